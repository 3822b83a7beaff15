"""From a Dynare file to an economy."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from equilibrium.algebra.expressions import without_garbage_collection
from equilibrium.dynare.language.macros import expanded
from equilibrium.dynare.language.statements import statements_in
from equilibrium.dynare.names import names_declared
from equilibrium.dynare.script.running import followed, refuse_features
from equilibrium.dynare.translation import economy_from
from equilibrium.economy import Economy
from equilibrium.errors import InputError, finite_number, listing


class Read(NamedTuple):
    """An economy, and the user's macro variables that its file has no use for."""

    economy: Economy
    unused: list[str]


def read_dynare(
    path: str | os.PathLike[str],
    define: Mapping[str, object] | None = None,
    *,
    values: Mapping[str, float] | None = None,
) -> Economy:
    """The model of a ``.mod`` file, as it stands at the file's first run.

    Variables, shocks and parameters keep their names, and results are in the file's own units. A
    shock's size is the parameter ``NAME.sd``. The economy has no markets, and so no accounts.
    MATLAB is never run: what needs it is refused, with its line and a way round.

    Parameters
    ----------
    define
        Macro variables, as for Dynare's ``-D``. Each outranks the file's first ``@#define`` of it.
    values
        Parameters to set, among them those that the file leaves to MATLAB.
    """
    values = dict(values or {})
    economy, unused = read(Path(path), define or {}, values)
    if unused:
        raise unused_macros(unused, [Path(path)])
    return economy.with_parameters(values) if values else economy


@without_garbage_collection()
def read(path: Path, define: Mapping[str, object], values: Mapping[str, float]) -> Read:
    """Of the ``values``, this uses only those that the file cannot do without."""
    given = {name: finite_number(f"The value of {name}", x) for name, x in values.items()}
    lines, unused, notes = expanded(path.expanduser(), define)
    statements = statements_in(lines)
    refuse_features(statements)
    stop = followed(statements, names_declared(statements), given)
    return Read(economy_from(path.expanduser(), statements, stop, notes), unused)


def unused_macros(names: list[str], paths: list[Path]) -> InputError:
    where = " or ".join(map(str, paths)) or "a Dynare file, and none is named here"
    return InputError(
        f"{listing(names)} would have no effect: it is not used as a macro variable in {where}. "
        "Check the name. A parameter is changed with --set."
    )
