"""Say in economic words why an economy has no steady state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from equilibrium.algebra.expressions import atom, symbol
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.parts.fields import Range
from equilibrium.errors import InputError, NoSteadyStateError, SectoralError, listing
from equilibrium.solve.steady.newton import Subsystem

_EDGE = 12  # in logs: an unknown this far out is leaving its domain
_FEW = 4
PINNED = 1e-9  # the largest gap in a pinned condition that counts as rounding

ANY_SIGN = "If it may, and the sector is your own, declare it with between=REAL."
_DETREND = (
    "A level that grows or shrinks for ever must be divided out: give the economy a Trend, and "
    "write quantities relative to it."
)


def broken_pins(model: Model, variables: Array, parameters: Array) -> list[str]:
    """The conditions that a pin stood in for, and that do not hold at the steady state it gave."""
    names, residuals = model.pinned
    gaps = residuals.values(model.point(variables, parameters))
    return [name for name, gap in zip(names, gaps, strict=True) if not abs(gap) < PINNED]


def left_open(model: Model, columns: Iterable[int], rows: Iterable[int]) -> SectoralError:
    """The error for unknowns that nothing determines, and equations that are one too many."""
    rows = list(rows)
    free, surplus = [model.static_columns[j] for j in columns], [model.static_rows[i] for i in rows]
    parameters = [name for name in free if name in model.calibrated_names]
    targets = [model.static_rows[i] for i in rows if i >= len(model.conditions)]
    if parameters and targets:
        return InputError(
            f"The calibration cannot identify {listing(parameters)}: {listing(targets)} "
            "cannot be moved independently by the free parameters. Free a parameter that "
            "moves each target, or choose other targets.",
            parameters=parameters,
            targets=targets,
        )
    return NoSteadyStateError(
        f"There is no single steady state. At rest, one of {listing(surplus, 6)} repeats or "
        f"contradicts the rest, and so nothing determines {listing(free, 6)}. Replace an equation "
        "that is redundant. A stock or a price level with a unit root needs a pin. Of two savers "
        "in one market, one needs a borrowing limit or a cost of holding. " + _DETREND,
        unknowns=free,
        equations=surplus,
        sectors=_sectors(model, rows),
    )


def at_an_edge(block: Subsystem, point: Array) -> int | None:
    """The unknown of the block that the solver drove to the edge of its domain, if any."""
    with np.errstate(all="ignore"):
        distance = np.where(block.bounded, np.nan_to_num(abs(block.coordinates(point))), 0)
    return int(distance.argmax()) if distance.max() >= _EDGE else None


def unsolved(model: Model, block: Subsystem, point: Array) -> NoSteadyStateError:
    """The error for the first block without a solution. ``point`` is the solver's best attempt."""
    with np.errstate(all="ignore"):
        sizes = block.row_sizes(np.nan_to_num(block.slopes(point, np.ones(block.size))))
        misses = np.nan_to_num(abs(block.residuals(point)) / sizes, nan=np.inf)
    rows = block.rows[np.argsort(-misses, kind="stable")]
    equations = [model.static_rows[i] for i in rows]
    unknowns = [model.static_columns[j] for j in block.columns]
    sectors = _sectors(model, rows)
    place = f"is in {listing(sectors)}. It " if sectors else ""
    lines = [
        "No steady state was found.",
        f"The first block without a solution {place}solves {listing(equations, _FEW)} for "
        f"{listing(unknowns, _FEW)}.",
    ]
    names = _names_in(model, rows)
    variables = [name for name in model.variables if name in names and name not in unknowns]
    if block.size <= _FEW and variables:
        values = [f"{name} = {point[model.variables.index(name)]:.6g}" for name in variables]
        lines.append(f"Earlier blocks give it {listing(values, 6)}.")
    if (j := at_an_edge(block, point)) is not None:
        line = f"{unknowns[j]} would have to leave {Range(block.low[j], block.high[j])}"
        targets = [f" to meet '{t}'" for t in model.targets if t.frees == unknowns[j]]
        lines.append(f"{line}{''.join(targets)}.")
        if trend := trend_advice(model, unknowns[j]):
            lines.append(trend)
        elif not targets:
            lines.append(ANY_SIGN)
    parameters = [name for name in names if name in model.parameter_index and name not in unknowns]
    if parameters:
        lines.append(f"Check the parameters in it: {listing(parameters, 12)}.")
    return NoSteadyStateError(
        " ".join(lines),
        equations=equations,
        unknowns=unknowns,
        sectors=sectors,
        parameters=parameters,
    )


def trend_advice(model: Model, name: str) -> str | None:
    """What to say of an unknown that is a multiple of its own past, and so rests only at zero."""
    leaf = symbol("dated", name)
    for condition, static in zip(model.conditions, model.static.formulas, strict=False):
        dates = {a.date for a in condition.residual.atoms() if a.name == name}
        factor = static.diff(leaf)
        if len(dates) > 1 and factor != 0 and (static - factor * leaf).expand() == 0:
            found = f"By {condition.name}, the only steady state of {name} is 0."
            return f"{found} Is it a trend? {_DETREND}"
    return None


def branch_ends(model: Model, known: Array, reached: Array, wanted: Array) -> NoSteadyStateError:
    advice = _where_it_ends(model, known, reached, wanted)
    return NoSteadyStateError(
        f"No steady state was found at the new parameter values. {advice}", advice=advice
    )


def _where_it_ends(model: Model, known: Array, reached: Array, wanted: Array) -> str:
    """How far the parameters got from those of a known steady state towards the ``wanted``."""
    changed = np.setdiff1d(np.flatnonzero(known != wanted), model.calibrated)
    if not changed.size:
        return "Try a smaller change."
    before, last = (
        listing([f"{model.parameters[i]} = {values[i]:.{digits}g}" for i in changed], 6)
        for values, digits in ((known, 6), (reached, 4))
    )
    return f"A steady state exists at {before}, and could be followed as far as {last}."


def _names_in(model: Model, rows: Iterable[int]) -> list[str]:
    """The variables and parameters of some rows, those of the first row first."""
    each = (sorted(atom(leaf).name for leaf in model.static.formulas[i].free_symbols) for i in rows)
    return list(dict.fromkeys(name for names in each for name in names))


def _sectors(model: Model, rows: Sequence[int] | Array) -> list[str]:
    conditions = model.conditions
    return sectors_among(model, [conditions[i].owner for i in rows if i < len(conditions)])


def sectors_among(model: Model, owners: list[str]) -> list[str]:
    """Those of the `owners` that are sectors, each once."""
    kinds = dict(model.system.graph.nodes(data="kind"))
    return [owner for owner in dict.fromkeys(owners) if kinds.get(owner) == "sector"]
