"""The words and colours that plots and pages have in common."""

from __future__ import annotations

import colorsys
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_PALETTE = (
    *("#1f6fb2", "#d9731a", "#1b8a5a", "#c23b4b", "#7d5bb0", "#8a6240", "#d070b0", "#5d6877"),
    *("#b0a318", "#22a7b8", "#9cc3e6", "#f3bd88", "#9bd1ab", "#eda3a9", "#c5b3e0", "#c9ced6"),
)
_ACRONYMS = {"gdp", "ltv", "tfp", "cpi"}
_WHOSE = re.compile(
    r"\b(rate|loans|consumption|hours|wage|bill|housing|LTV|markup|employment) "
    r"(?=(households|firms|entrepreneurs|(im)?patient|(non)?resident)$)"
)
_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def _letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


GREEK = {name: _letter(name) for name in f"{_SMALL} {_CAPITAL}".split()} | {
    "varepsilon": _letter("epsilon"),
    "epsilon": "\N{GREEK LUNATE EPSILON SYMBOL}",
    "varphi": _letter("phi"),
    "phi": "\N{GREEK PHI SYMBOL}",
    "varrho": "\N{GREEK RHO SYMBOL}",
    "vartheta": "\N{GREEK THETA SYMBOL}",
    "varsigma": "\N{GREEK SMALL LETTER FINAL SIGMA}",
}
"""LaTeX's names for the letters."""


def colour(index: int) -> str:
    """Distinct colours, as many as are needed."""
    if index < len(_PALETTE):
        return _PALETTE[index]
    red, green, blue = (round(255 * x) for x in colorsys.hls_to_rgb(index * 0.618 % 1, 0.5, 0.5))
    return f"#{red:02x}{green:02x}{blue:02x}"


_own_labels: ContextVar[Mapping[str, str]] = ContextVar("labels")


@contextmanager
def with_labels(labels: Mapping[str, str]) -> Iterator[None]:
    """Meanwhile these names keep their spelling, since in a Dynare file y and Y are two things."""
    token = _own_labels.set(labels)
    try:
        yield
    finally:
        _own_labels.reset(token)


def has_own_label(name: object) -> bool:
    return str(name).partition(".")[0] in _own_labels.get({})


def label(name: object) -> str:
    """A name as a heading: ``loan_rate_firms`` is "Loan rate, firms"."""
    if has_own_label(name):
        return _own_labels.get().get(str(name), str(name))
    words = (w.upper() if w in _ACRONYMS else w for w in str(name).replace("_", " ").split(" "))
    text = _WHOSE.sub(r"\1, ", " ".join(words))
    text = re.sub(r"(?<=\w)\.(?=[a-z])", ": ", text)  # home.output is "Home: output"
    text = re.sub(" obs$", " (observed)", text)
    return capitalised(text)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
