"""A short, distinct symbol for every variable and parameter of an economy."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from equilibrium.declare.expressions import Atom
from equilibrium.declare.markets import Labour
from equilibrium.economy import Economy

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

# The letters that economists expect. Any other name is shortened to its initials.
_USUAL = {
    "bonds": "b",
    "capital": "k",
    "consumption": "c",
    "deposits": "d",
    "dividend": "Pi",
    "hours": "n",
    "housing": "h",
    "inflation": "pi",
    "investment": "i",
    "labour": "n",
    "loans": "l",
    "marginal_utility": "lambda",
    "money": "m",
    "multiplier": "mu",
    "output": "y",
    "price": "p",
    "price_dispersion": "Delta",
    "profit": "Pi",
    "rate": "r",
    "sales": "y",
    "shock": "u",
    "wage": "w",
}
_PIECE = r"\{?\\?([A-Za-z0-9]+|\*)\}?"
_GIVEN = re.compile(rf"\\?([A-Za-z]+)(?:_{_PIECE})?(?:\^{_PIECE})?")


class Symbol(NamedTuple):
    """A letter and its indices. Each piece is ASCII letters and digits, or a name in ``GREEK``."""

    letter: str
    below: tuple[str, ...] = ()
    above: tuple[str, ...] = ()


class Notation:
    """Variables carry their sector above, and leave room below for a date. Parameters carry it
    below. Either has it only if another would otherwise look the same."""

    def __init__(self, economy: Economy) -> None:
        system = economy._model.system
        atoms = (a for c in system.stated for side in (c.left, c.right) for a in side.atoms())
        used = {a.name for a in atoms if a.kind in ("dated", "steady")}
        names = [name for name in system.quantities if name in used]
        wages = {f"{m.name}.price" for m in economy._all_markets if isinstance(m, Labour)}
        owners = [sector.name for sector in economy.sectors]
        owners += [name.rpartition(".")[0] for name in (*names, *economy._parameters)]
        tags = {
            **_tags(owners),
            **_tags(m.name for m in economy._all_markets),
            **{
                name: tag.upper()
                for name, tag in _tags(o for o in owners if _is_own(o, economy)).items()
            },
            **_tags(system.shocks),
        }
        wanted = {name: Symbol("w" if name in wages else _usual(name)) for name in names}
        self.variables = _distinct(wanted, tags, "above")
        wanted = {name: _given(p.info.symbol, name) for name, p in economy._parameters.items()}
        self.parameters = _distinct(wanted, tags, "below")
        self.innovations = {name: Symbol("varepsilon", (), (tags[name],)) for name in system.shocks}

    def __getitem__(self, leaf: Atom) -> Symbol:
        tables = {"parameter": self.parameters, "innovation": self.innovations}
        return tables.get(leaf.kind, self.variables)[leaf.name]


def _is_own(owner: str, economy: Economy) -> bool:
    return any(owner.partition(".")[0] == sector.name for sector in economy.sectors)


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|\d+", letters.lower()) or ["x"]


def _initials(name: str, first: int = 1) -> str:
    head, *rest = _words(name)
    text = head[:first] + "".join(word if word.isdigit() else word[0] for word in rest)[:4]
    return text + "x" * (text in GREEK)


def _tags(names: Iterable[str]) -> dict[str, str]:
    """Distinct abbreviations, as short as they can be."""
    tags: dict[str, str] = {"": ""}
    taken = set()
    for name in dict.fromkeys(filter(None, names)):
        options = (*(_initials(name, n) for n in (1, 2, 3)), f"{_initials(name)}{len(tags)}")
        tags[name] = next((tag for tag in options if tag not in taken), f"x{len(tags)}x")
        taken.add(tags[name])
    return tags


def _usual(name: str) -> str:
    word = name.rpartition(".")[2]
    keys = (word, word.rpartition("_")[2], word.partition("_")[0] if "loans_" in word else "")
    return next((_USUAL[key] for key in keys if key in _USUAL), _initials(word))


def _given(symbol: str | None, name: str) -> Symbol:
    """The declared symbol, if it is a letter with indices. Other LaTeX is never passed on."""
    if found := _GIVEN.fullmatch(symbol or ""):
        letter, below, above = found.groups()
        return Symbol(letter, (below,) if below else (), (above,) if above else ())
    return Symbol(_initials(name.rpartition(".")[2]))


def _distinct(wanted: dict[str, Symbol], tags: dict[str, str], side: str) -> dict[str, Symbol]:
    """Tell equal symbols apart by their owner, then by their name, and at last by a number."""
    marks = (
        {name: tags[name.rpartition(".")[0]] for name in wanted},
        {name: _initials(name.rpartition(".")[2]) for name in wanted},
        {name: str(i) for i, name in enumerate(wanted, 1)},
    )
    symbols = dict(wanted)
    for mark in marks:
        counts = Counter(symbols.values())
        for name, symbol in symbols.items():
            if counts[symbol] > 1 and mark[name]:
                symbols[name] = symbol._replace(**{side: (*getattr(symbol, side), mark[name])})
    return symbols
