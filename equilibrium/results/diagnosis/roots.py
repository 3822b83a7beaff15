"""Say in economic words why an economy has no unique stable solution."""

from __future__ import annotations

from typing import Any

import numpy as np

from equilibrium.algebra.expressions import ref
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError, listing
from equilibrium.results.diagnosis.cures import LARGEST, Trials, cures
from equilibrium.results.diagnosis.inputs import Inputs
from equilibrium.solve.first_order import linearised
from equilibrium.solve.linear.klein import UNIT_BAND, klein
from equilibrium.solve.linear.pencil import equilibrate
from equilibrium.solve.steady.failures import sectors_among, trend_advice
from equilibrium.solve.steady.state import SteadyState


def explained(
    error: SolutionError,
    model: Model,
    steady: SteadyState,
    inputs: Inputs | None = None,
    origin: SteadyState | None = None,
) -> SolutionError:
    """The solver's error again, with the variables, sectors and parameters behind it.

    The advice starts from what the user changed: in the economy's ``inputs`` or, if ``steady`` is
    where a transition ends, since its ``origin``.
    """
    evidence = dict(vars(error))
    if isinstance(error, IndeterminacyError | NoStableSolutionError):
        trials = Trials(model, steady, isinstance(error, IndeterminacyError), inputs, origin)
        lines = _blanchard_kahn(trials, evidence)
        return type(error)("\n".join(lines), **evidence)
    lines = [str(error)]
    if (weights := evidence.get("equations")) is not None:
        conditions = [model.conditions[i] for i in _leading(weights, 1e-8)]
        evidence["equations"] = [condition.name for condition in conditions]
        evidence["sectors"] = sectors_among(model, [condition.owner for condition in conditions])
        lines.append(f"The equations at fault are {listing(evidence['equations'])}.")
    if (direction := evidence.get("direction")) is not None:
        moves = direction / np.maximum(abs(steady.variables), 0.1)
        evidence["variables"] = [model.variables[j] for j in _leading(moves, 1e-8)]
        lines.append(f"They leave {listing(evidence['variables'])} free to move.")
    return type(error)(" ".join(lines), **evidence)


def _blanchard_kahn(trials: Trials, evidence: dict[str, Any]) -> list[str]:
    """The lines of the message. What they name is added to ``evidence``."""
    model, many = trials.model, trials.many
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
        return lines + _advice(trials, root, evidence)
    matrices = linearised(model, trials.steady)
    small = len(model.variables) <= LARGEST
    if many and small and (stocks := _misdated(matrices)):
        evidence["variables"] = [model.variables[j] for j in stocks]
        owners = [model.system.variables[j].owner for j in stocks]
        evidence["sectors"] = sectors_among(model, owners)
        return lines + [_dating_advice(model, j, i) for j, i in stocks.items()]

    shares = _participation(matrices, root) if small else evidence["direction"]
    behind = [_synonyms(model, model.variables[j]) for j in _leading(shares, 0.1)]
    evidence["variables"] = [name for names in behind for name in names]
    owners = [stem for name in evidence["variables"] for stem in _stems(name)]
    evidence["sectors"] = sectors_among(model, owners)
    lines[-1] += (
        f" The likeliest has modulus {abs(root):.7g}, and belongs mostly to "
        f"{listing([' = '.join(names) for names in behind])}."
    )
    lines += filter(None, (trend_advice(model, names[0]) for names in behind if not many))
    return lines + _advice(trials, root, evidence)


def _advice(trials: Trials, root: complex, evidence: dict[str, Any]) -> list[str]:
    if not (working := cures(trials, root)):
        rules = [c.owner for c in trials.model.conditions if c.name in trials.model.system.rules]
        typed = trials.inputs.typed_in([*rules, *evidence["sectors"]]) if trials.inputs else []
        hint = f" Check what is not at its default: {listing(typed, 12)}." if typed else ""
        return [f"No modest change in one parameter was found to cure it.{hint}"]
    evidence["parameters"] = [name for cure in working for name in cure.names]
    evidence["boundaries"] = {c.names[0]: c.boundary for c in working if c.boundary is not None}
    some = "This change" if len(working) == 1 else "Any one of these changes"
    return [f"{some} gives a unique stable solution:", *(f"  {cure.text}" for cure in working)]


def _leading(weights: Array, least: float) -> list[int]:
    """The places of the largest few weights, down to ``least`` of the largest."""
    size = abs(weights)
    return [int(i) for i in np.argsort(-size, kind="stable")[:6] if size[i] >= least * size.max()]


def _stems(name: str) -> list[str]:
    """The sectors that a name might belong to."""
    return [name[:i] for i, letter in enumerate(name) if letter == "."]


def _synonyms(model: Model, variable: str) -> list[str]:
    """A variable's name in each sector that has it, as borrower and lender both have one debt."""
    same = (name for name, q in model.named.items() if q.formula == ref(variable))
    owned = (name for name in same if sectors_among(model, _stems(name)))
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
