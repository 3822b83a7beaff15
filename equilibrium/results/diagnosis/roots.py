"""Say in economic words why an economy has no unique stable solution."""

from __future__ import annotations

from typing import Any

import numpy as np

from equilibrium.algebra.expressions import ref
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError, listing
from equilibrium.results.diagnosis.cures import levers
from equilibrium.solve.first_order import linearised
from equilibrium.solve.linear.klein import UNIT_BAND, klein
from equilibrium.solve.linear.pencil import equilibrate
from equilibrium.solve.steady.failures import trend_advice
from equilibrium.solve.steady.state import SteadyState

_LARGEST = 400  # variables up to which the diagnosis may solve the economy again


def explained(error: SolutionError, model: Model, steady: SteadyState) -> SolutionError:
    """The solver's error again, with the variables, sectors and parameters behind it."""
    evidence = dict(vars(error))
    if isinstance(error, IndeterminacyError | NoStableSolutionError):
        lines = _blanchard_kahn(isinstance(error, IndeterminacyError), model, steady, evidence)
        return type(error)("\n".join(lines), **evidence)
    lines = [str(error)]
    if (weights := evidence.get("equations")) is not None:
        conditions = [model.conditions[i] for i in _leading(weights, 1e-8)]
        evidence["equations"] = [condition.name for condition in conditions]
        evidence["sectors"] = _sectors(model, [condition.owner for condition in conditions])
        lines.append(f"The equations at fault are {listing(evidence['equations'])}.")
    if (direction := evidence.get("direction")) is not None:
        moves = direction / np.maximum(abs(steady.variables), 0.1)
        evidence["variables"] = [model.variables[j] for j in _leading(moves, 1e-8)]
        lines.append(f"They leave {listing(evidence['variables'])} free to move.")
    return type(error)(" ".join(lines), **evidence)


def _blanchard_kahn(
    many: bool, model: Model, steady: SteadyState, evidence: dict[str, Any]
) -> list[str]:
    """The lines of the message. What they name is added to ``evidence``."""
    root, excess = evidence["root"], evidence["excess"]
    count = "one root" if excess == 1 else f"{excess} roots"
    if many:
        lines = [
            "There are many equilibria: the economy is indeterminate, and sunspots can move it.",
            f"The Blanchard-Kahn order condition fails, with {count} too many inside the unit "
            "circle.",
        ]
    else:
        why = f"with {count} too many outside the unit circle"
        if evidence["condition"] == "rank":
            why = "for no forward-looking variable can offset an explosive root"
        lines = [
            "There is no stable solution: every equilibrium path explodes.",
            f"The Blanchard-Kahn {evidence['condition']} condition fails, {why}.",
        ]
    evidence |= {"variables": [], "sectors": [], "parameters": [], "boundaries": {}}
    if not np.isfinite(root):
        return lines
    matrices = linearised(model, steady)
    small = len(model.variables) <= _LARGEST
    if many and small and (stocks := _misdated(matrices)):
        evidence["variables"] = [model.variables[j] for j in stocks]
        evidence["sectors"] = _sectors(model, [model.system.variables[j].owner for j in stocks])
        return lines + [_dating_advice(model, j, i) for j, i in stocks.items()]

    shares = _participation(matrices, root) if small else evidence["direction"]
    behind = [_synonyms(model, model.variables[j]) for j in _leading(shares, 0.1)]
    evidence["variables"] = [name for names in behind for name in names]
    evidence["sectors"] = _sectors(model, [x for n in evidence["variables"] for x in _stems(n)])
    lines[-1] += (
        f" The likeliest has modulus {abs(root):.7g}, and belongs mostly to "
        f"{listing([' = '.join(names) for names in behind])}."
    )
    lines += filter(None, (trend_advice(model, names[0]) for names in behind if not many))
    found = levers(model, steady, root, many) if small else []
    evidence["parameters"] = [lever.name for lever in found]
    if cures := [lever for lever in found if lever.boundary is not None]:
        evidence["boundaries"] = {lever.name: lever.boundary for lever in cures}
        lines.append("Any one of these changes gives a unique stable solution:")
        lines += [f"  {lever}" for lever in cures]
    elif found:
        lines.append("No one parameter was found to cure it. These move it most:")
        lines += [f"  {lever}" for lever in found]
    elif small:
        lines.append("No parameter moves that root.")
    return lines


def _leading(weights: Array, least: float) -> list[int]:
    """The places of the largest few weights, down to ``least`` of the largest."""
    size = abs(weights)
    return [int(i) for i in np.argsort(-size, kind="stable")[:6] if size[i] >= least * size.max()]


def _sectors(model: Model, owners: list[str]) -> list[str]:
    kinds = dict(model.system.graph.nodes(data="kind"))
    return [owner for owner in dict.fromkeys(owners) if kinds.get(owner) == "sector"]


def _stems(name: str) -> list[str]:
    """The sectors that a name might belong to."""
    return [name[:i] for i, letter in enumerate(name) if letter == "."]


def _synonyms(model: Model, variable: str) -> list[str]:
    """A variable's name in each sector that has it, as borrower and lender both have one debt."""
    same = (name for name, q in model.named.items() if q.formula == ref(variable))
    owned = (name for name in same if _sectors(model, _stems(name)))
    return list(dict.fromkeys([variable, *owned]))


def _participation(matrices: tuple[Array, ...], root: complex) -> Array:
    """Each variable's share in a root: how much it moves with the root, times how much it feeds it.

    Unlike the eigenvector, this is free of units, and is zero for what merely follows.
    """
    lead, current, lag, _ = matrices
    rows, columns = equilibrate(abs(lead) + abs(current) + abs(lag))
    lead, current, lag = (m * rows[:, None] * columns for m in (lead, current, lag))
    left, _, right = np.linalg.svd((lead * root + current) * root + lag)
    return abs(left[:, -1].conj() @ (2 * root * lead + current) * right[-1].conj())


def _misdated(matrices: tuple[Array, ...]) -> dict[int, int]:
    """Stocks written as ``k(+1) = (1 - delta) * k + ...``, each with its law of motion.

    Such a variable is never lagged, and decays by an equation with no other expectation. It is
    blamed only if dating it one period earlier does give a unique solution.
    """
    lead, current, lag, impact = (matrix.copy() for matrix in matrices)
    stocks = {}
    for i in np.flatnonzero(np.count_nonzero(lead, axis=1) == 1):
        j = int(abs(lead[i]).argmax())
        if not lag[:, j].any() and 0 < -current[i, j] / lead[i, j] < 1 - UNIT_BAND:
            stocks[j] = int(i)
    if not stocks:
        return {}
    for j in stocks:
        lag[:, j], current[:, j], lead[:, j] = current[:, j], lead[:, j], 0
    try:
        klein(lead, current, lag, impact)
    except SolutionError:
        return {}
    return stocks


def _dating_advice(model: Model, variable: int, equation: int) -> str:
    name = model.variables[variable]
    return (
        f"{name} looks like a stock dated wrongly: {model.conditions[equation].name} sets "
        f"{name}(+1), which leaves today's value free to jump. A stock carries the date on which "
        f"it is chosen. Write {name} for {name}(+1) and {name}(-1) for {name}, everywhere, and the "
        "solution is unique."
    )
