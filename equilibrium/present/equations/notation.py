"""A short, distinct symbol for every variable and parameter of an economy."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import chain, count
from typing import NamedTuple

from equilibrium.algebra.expressions import Atom
from equilibrium.declare.composition import equation_list_in, parameter_table
from equilibrium.declare.declarations import MarketDeclaration
from equilibrium.declare.markets import Labour
from equilibrium.economy import Economy
from equilibrium.pipeline import model_of
from equilibrium.present.style import GREEK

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
    "population": "N",
    "productivity": "A",
    "profit": "Pi",
    "rate": "r",
    "sales": "y",
    "shock": "u",
    "tax": "tau",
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
        system = model_of(economy).system
        atoms = (a for c in system.stated for side in (c.left, c.right) for a in side.atoms())
        used = {a.name for a in atoms if a.kind in ("dated", "steady")}
        names = [name for name in system.quantities if name in used]
        values = dict(system.graph.nodes(data="value"))
        markets = {name: x.market for name, x in values.items() if isinstance(x, MarketDeclaration)}
        wages = {f"{name}.price" for name, market in markets.items() if isinstance(market, Labour)}
        sectors = [name for name in values if name not in markets]
        owners = [name.rpartition(".")[0] for name in (*names, *parameter_table(economy))]
        branches = [owner for owner in owners if owner.rpartition(".")[0] in sectors]
        # Sectors are in capitals, so that they cannot be taken for markets or shocks.
        tags = _tags([*markets, *owners])
        tags |= {name: tag.upper() for name, tag in _tags([*sectors, *branches]).items()}
        tags |= _tags(system.shocks)
        given = {name: "w" if name in wages else None for name in names}
        if listed := equation_list_in(economy):
            given |= {name: listed.listing.symbols.get(name) for name in listed.listing.shown}
        spelt = listed.labels if listed else {}
        self.variables = _symbols({n: given[n] for n in names}, tags, "above", spelt)
        given = {name: p.info.symbol for name, p in parameter_table(economy).items()}
        self.parameters = _symbols(given, tags, "below", spelt)
        self.innovations = {name: Symbol("varepsilon", (), (tags[name],)) for name in system.shocks}

    def __getitem__(self, leaf: Atom) -> Symbol:
        tables = {"parameter": self.parameters, "innovation": self.innovations}
        return tables.get(leaf.kind, self.variables)[leaf.name]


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
    taken = {"t"}  # the date
    for name in dict.fromkeys(filter(None, names)):
        options = (*(_initials(name, n) for n in (1, 2, 3)), f"{_initials(name)}{len(tags)}")
        tags[name] = next((tag for tag in options if tag not in taken), f"x{len(tags)}x")
        taken.add(tags[name])
    return tags


def _candidates(word: str, given: str | None, side: str) -> Iterator[Symbol]:
    """Symbols for a name, from the most wanted to the least."""
    words = _words(word)
    if symbol := next(_declared(given or ""), None):
        yield from (symbol, _marked(symbol, side, _initials(word)))
    elif word in _USUAL:
        yield Symbol(_USUAL[word])
    elif known := [w for w in words if w in _USUAL]:
        rest = "_".join(w for w in words if w != known[-1])
        for length in (1, 3):
            yield _marked(Symbol(_USUAL[known[-1]]), side, _initials(rest, length))
    if _initials(word) not in (*_USUAL.values(), "e", "t"):
        yield Symbol(_initials(word))
    yield Symbol(_initials(word, 3))
    yield Symbol(_initials(word) + words[-1][1:3])
    yield from (_marked(Symbol(_initials(word)), side, str(n)) for n in count(2))


def _declared(latex: str) -> Iterator[Symbol]:
    """A declared symbol counts if it is a letter with indices. Other LaTeX is never passed on."""
    if match := _GIVEN.fullmatch(latex):
        letter, below, above = match.groups()
        yield Symbol(letter, (below,) if below else (), (above,) if above else ())


def _as_written(latex: str, name: str) -> Iterator[Symbol]:
    yield from _declared(re.sub(r"^\{(.*)\}$", r"\1", latex.strip()))
    first, *rest = re.findall("[A-Za-z0-9]+", name) or ["x"]
    yield Symbol(first, tuple(rest))


def _marked(symbol: Symbol, side: str, mark: str) -> Symbol:
    if side == "above":
        return symbol._replace(above=(*symbol.above, mark))
    return symbol._replace(below=(*symbol.below, mark))


def _symbols(
    given: dict[str, str | None], tags: dict[str, str], side: str, spelt: Container[str]
) -> dict[str, Symbol]:
    """Distinct symbols: first within each owner, and then, by the owner's tag, among them all.

    A name that is ``spelt`` as its author did is its own symbol, unless it is given another.
    """
    symbols, taken = {}, set()
    for name in sorted(given, key=lambda name: given[name] is None):
        owner, _, word = name.rpartition(".")
        options = _candidates(word, given[name], side)
        if name in spelt:
            options = chain(_as_written(given[name] or "", name), options)
        free = (s for s in options if (owner, s) not in taken)
        symbols[name] = next(free)
        taken.add((owner, symbols[name]))
    owners = {name: tags[name.rpartition(".")[0]] for name in given}
    for marks in (owners, {name: str(i) for i, name in enumerate(given, 1)}):
        counts = Counter(symbols.values())
        for name, symbol in symbols.items():
            if counts[symbol] > 1 and marks[name]:
                symbols[name] = _marked(symbol, side, marks[name])
    return {name: symbols[name] for name in given}
