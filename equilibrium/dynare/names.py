"""The names that a file declares."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import Factory, define

from equilibrium.dynare.language.keywords import DECLARATIONS, REFUSED
from equilibrium.dynare.language.places import Place
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import Declared
from equilibrium.errors import unknown

MOST_NAMES = 3000
"""Of each kind."""

_LONGEST = 200  # letters


@define
class Names:
    """Each kind is in the file's order. ``places`` has the line that declares each."""

    variables: dict[str, Declared] = Factory(dict)
    shocks: dict[str, Declared] = Factory(dict)
    parameters: dict[str, Declared] = Factory(dict)
    predetermined: list[str] = Factory(list)
    observed: list[str] = Factory(list)
    places: dict[str, Place] = Factory(dict)

    def require(self, name: str, statement: Statement, *kinds: str) -> None:
        """``kinds`` are among "variable", "shock" and "parameter"."""
        known = [other for kind in kinds for other in getattr(self, f"{kind}s")]
        if name in known:
            return
        wanted = " or ".join(kinds)
        if name in self.places:
            raise statement.refusal(f"{name} is not a {wanted}: see {self.places[name]}.", name)
        raise statement.refusal(str(unknown(wanted, name[:_LONGEST], known)), name)


def names_declared(statements: Sequence[Statement]) -> Names:
    names = Names()
    for statement in statements:
        if statement.keyword in DECLARATIONS:
            _declare(names, statement)
        elif statement.keyword in ("predetermined_variables", "varobs"):
            listed = names.observed if statement.keyword == "varobs" else names.predetermined
            for declared in statement.parsed("declaration"):
                names.require(declared.name, statement, "variable")
                listed += [] if declared.name in listed else [declared.name]
    return names


def _declare(names: Names, statement: Statement) -> None:
    if statement.text.lstrip().startswith("("):
        raise statement.refusal(
            f"Options of {statement.keyword} are not read. {REFUSED['trend_var']}"
        )
    tables = {"var": names.variables, "parameters": names.parameters}
    table = tables.get(statement.keyword, names.shocks)
    for declared in statement.parsed("declaration"):
        name = declared.name
        if name in DECLARATIONS or name == "model":
            raise statement.refusal(f"Syntax error: is a semicolon missing before {name}?", name)
        if name in names.places and name not in table:
            raise statement.refusal(f"{name} is declared as another kind in {names.places[name]}.")
        if len(table) >= MOST_NAMES or len(name) > _LONGEST:
            raise statement.refusal(
                f"The limits are {MOST_NAMES:,} names of each kind, and {_LONGEST} letters in one."
            )
        table.setdefault(name, declared)
        names.places.setdefault(name, statement.place)
