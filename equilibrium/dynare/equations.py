"""The model block, as conditions."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    Value,
    as_expression,
    expected,
    ref,
    steady,
    symbol,
)
from equilibrium.assemble.equations.standard_form import FURTHEST
from equilibrium.declare.statements import Condition
from equilibrium.dynare.formulas import FUNCTIONS, FormulaError, Measured, evaluated, made_of
from equilibrium.dynare.language.keywords import REFUSED
from equilibrium.dynare.language.parsing import parsed
from equilibrium.dynare.language.places import Place, shortened
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import (
    Call,
    Declared,
    Equation,
    Local,
    Name,
    Node,
    dynare_parser,
)
from equilibrium.dynare.names import Names
from equilibrium.errors import InputError, listing, unknown

SECTOR = "model"
"""The name of the one sector. No file can use it for anything else."""

_LONGEST = 10_000_000  # terms in all equations, with their locals written out
# A tag names its equation, unless the name might be that of one which is added to the file's.
_RESERVED = re.compile(r"^equation |\.(shock|loading_on_)|_(lead\d|lag\d|expectation)")
_OPERATORS = ("steady_state", "expectation()", "diff")


class Equations(NamedTuple):
    """``statements`` has the source of each condition, by its name."""

    conditions: list[Condition]
    statements: dict[str, Statement]

    @property
    def atoms(self) -> set[Atom]:
        return {a for c in self.conditions for x in c.formulas().values() for a in x.atoms()}

    @property
    def sources(self) -> dict[str, str]:
        return {k: f"{x.place}: {shortened(x.text, 300)}" for k, x in self.statements.items()}


def equations_in(blocks: Sequence[Statement], names: Names, levels: Collection[str]) -> Equations:
    """``levels`` are the shocks that do not rest at zero."""
    reader, conditions, statements = (
        _Reader(names, levels),
        list[Condition](),
        dict[str, Statement](),
    )
    stated = list(reader.equations(line for block in blocks for line in block.body))
    pins = [left - right for _, tags, left, right in stated if "static" in tags]
    if len(pins) != sum("dynamic" in tags for _, tags, _, _ in stated):
        raise blocks[0].refusal("Each [static] equation needs a [dynamic] one, and the reverse.")
    for statement, tags, left, right in (x for x in stated if "static" not in x[1]):
        name = number = f"equation {len(conditions) + 1}"
        if tag := shortened(tags.get("name", ""), 80).replace("?", ""):
            name = f"{number} ({tag})" if tag in statements or _RESERVED.search(tag) else tag
        conditions.append(
            Condition(name, SECTOR, left, right, pins.pop(0) if "dynamic" in tags else None)
        )
        statements[name] = statement
    equations = Equations(conditions, statements)
    _require_square(equations, names, blocks[0])
    return equations


def formula_in(text: str, variables: Collection[str], parameters: Collection[str]) -> Expression:
    """A formula in a model's names, from outside its file. Raises ``FormulaError``."""
    place, names = Place(Path(), 1, text), Names()
    for own, table in ((variables, names.variables), (parameters, names.parameters)):
        table |= {name: Declared(name, "", "") for name in own}
        names.places |= dict.fromkeys(own, place)
    try:
        return _Reader(names, ()).side(parsed(dynare_parser(), text, "expression", lambda _: place))
    except InputError as error:
        raise FormulaError(error.why.rstrip(".")) from None


def _require_square(equations: Equations, names: Names, block: Statement) -> None:
    used = {a.name for a in equations.atoms if a.kind == "dated"}
    absent = [name for name in names.variables if name not in used]
    counts = len(equations.conditions), len(names.variables)
    if absent or counts[0] != counts[1] or not all(counts):
        hint = f" No equation has {listing(absent)}." if absent else ""
        raise block.refusal(
            f"The model has {counts[0]} equations for {counts[1]} variables, and needs one for "
            f"each.{hint}"
        )


class _Reader:
    def __init__(self, names: Names, levels: Collection[str]) -> None:
        self._names, self._levels = names, levels
        self._locals: dict[str, Measured] = {}
        self._length = 0

    def equations(
        self, statements: Iterator[Statement]
    ) -> Iterator[tuple[Statement, dict[str, str], Expression, Expression]]:
        for statement in statements:
            try:
                match statement.parsed("model_line"):
                    case Local(name, formula):
                        if name in self._names.places or name in self._locals:
                            raise FormulaError(f"the name {name} is taken already", name)
                        self._locals[name] = evaluated(formula, self._meaning)
                    case Equation(tags, left, right):
                        if switch := tags.keys() & {"mcp", "bind", "relax"}:
                            advice = REFUSED["occbin_constraints"].rstrip(".")
                            raise FormulaError(f"the tag {min(switch)} is not read. {advice}")
                        yield statement, tags, self.side(left), self.side(right)
            except FormulaError as error:
                raise statement.refusal(f"In the model, {error}.", error.word) from None

    def side(self, formula: Node) -> Expression:
        value, size, _ = evaluated(formula, self._meaning)
        self._length += size
        if self._length > _LONGEST:
            raise FormulaError(f"the equations pass the limit of {_LONGEST:,} terms")
        if isinstance(value, float) and value - value != 0:
            raise FormulaError("one side of this equation is not a finite number")
        return as_expression(value)

    def _meaning(self, tree: Name | Call) -> Measured | None:
        name, names = tree.name, self._names
        if name in names.places:
            date = self._date(tree) if isinstance(tree, Call) else 0
            return Measured(self._declared(name, date))
        if name in self._locals:
            if isinstance(tree, Call):
                raise FormulaError(f"the local {name} cannot have a date", name)
            return self._locals[name]
        if isinstance(tree, Name):
            hint = str(unknown("", name[:200], [*names.places, *self._locals])).partition(". ")[2]
            hint = f". {hint.rstrip('?')}" if hint.startswith("Did") else ""
            raise FormulaError(f"{name} is not declared{hint}", name)
        if name.lower() in _OPERATORS:
            return self._operator(tree)
        if name.lower() not in FUNCTIONS:
            raise FormulaError(
                f"{name.rstrip('()')} is neither declared nor a function that is known here. One "
                "of your own needs MATLAB: write its formula in the model, as a # local",
                name,
            )
        return None

    def _declared(self, name: str, date: int) -> Expression:
        if name in self._names.variables:
            return ref(name)(date - (name in self._names.predetermined))
        if name in self._names.parameters:
            return ref(name)
        return (ref(f"{name}.shock") + (ref(f"{name}.level") if name in self._levels else 0))(date)

    def _date(self, call: Call) -> int:
        date = evaluated(call.arguments[0], lambda _: None).value
        if len(call.arguments) > 1 or not float(date).is_integer() or abs(float(date)) >= FURTHEST:
            raise FormulaError(
                f"the date of {call.name.rstrip('()')} must be one whole number, within "
                f"{FURTHEST} periods. If a product is meant, it needs its *",
                call.name,
            )
        return int(float(date))

    def _operator(self, call: Call) -> Measured:
        word, arguments = call.name.lower(), call.arguments
        if len(arguments) != 1 + (word == "expectation()"):
            raise FormulaError(f"{call.name.rstrip('()')} takes one formula", call.name)
        inside = evaluated(arguments[-1], self._meaning)
        if word == "steady_state":
            return made_of([inside], lambda x: x if isinstance(x, float) else steady(x))
        if word == "diff":
            return made_of([inside, inside], lambda x, _: x - self._dated(x, -1) + 0.0)
        date = self._date(call._replace(arguments=arguments[:1]))
        return made_of([inside], lambda x: self._dated(_forecast(self._dated(x, -date)), date))

    def _dated(self, value: Value, periods: int) -> Value:
        """Parameters keep their date, as they do in Dynare."""

        def moved(a: Atom) -> Symbolic | None:
            stays = a.kind == "steady" or a.name in self._names.parameters
            return None if stays else symbol(a.kind, a.name, a.date + periods)

        return value.rewrite(moved) if isinstance(value, Expression) else value


def _forecast(value: Value) -> Value:
    return expected(value) if isinstance(value, Expression) else value
