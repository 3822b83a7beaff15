"""The best values for the parameters of a policy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from html import escape
from numbers import Real

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.compile.functions import Array
from equilibrium.declare.composition import no_such_parameter
from equilibrium.declare.parts.fields import names_in
from equilibrium.economy import Economy
from equilibrium.errors import (
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    SolutionError,
    listing,
    notes_only,
    warn,
)
from equilibrium.notes import Note, Notes
from equilibrium.pipeline import compile_economy
from equilibrium.policy import search
from equilibrium.policy.lifetime import require_utility
from equilibrium.policy.objectives import Equivalents, Objective, Variances
from equilibrium.results.limits import require_periods
from equilibrium.results.notes import risk
from equilibrium.results.stages import SteadyEconomy

Bounds = Mapping[str, tuple[float | None, float | None]]
_FAR = 100  # times a parameter's size, at which a search without a bound stops
_INSIDE = 1e-6  # how far the search stays from an open end of a range
_MOVED = 1e-3  # of a parameter's scale, from which it counts as moving with another
_CAUSES: dict[type, str] = {
    IndeterminacyError: "there are many equilibria",
    NoStableSolutionError: "there is no stable solution",
}


@frozen(eq=False, repr=False)
class OptimalRule:
    """What ``optimal_rule`` found.

    Attributes
    ----------
    parameters, loss
        At the optimum. For welfare, the loss is minus the weighted equivalents, in per cent.
    table
        The parameters, the loss and its parts, under the rule as ``given`` and at the ``optimum``.
    economy
        With those parameters.
    edges
        The parameters that stop at a bound, or where the economy ceases to have one solution.
    """

    parameters: pd.Series
    loss: float
    table: pd.DataFrame
    economy: Economy
    edges: tuple[str, ...]
    notes: tuple[str, ...]
    _objective: Objective
    _box: search.Box

    def profile(self, points: int = 21) -> pd.DataFrame:
        """The loss as each parameter moves, with the others at the optimum. NaN if unsolvable."""
        points = require_periods(points, 1, "points")
        best, box, rows = self.parameters.to_numpy(), self._box, []
        for i, name in enumerate(self.parameters.index):
            given = self.table.loc[name, "given"]
            reach = max(box.scale[i], 1.2 * abs(given - best[i]))
            low, high = np.clip([best[i] - reach, best[i] + reach], box.low[i], box.high[i])
            for x in np.unique([*np.linspace(low, high, points), best[i]]):
                rows.append((name, x, self._objective(search.moved(best, i, x))))
        table = pd.DataFrame(rows, columns=["parameter", "value", "loss"])
        return table.replace(math.inf, math.nan).set_index(["parameter", "value"])

    def __repr__(self) -> str:
        return "\n".join([repr(self.table), *self.notes])

    def _repr_html_(self) -> str:
        return self.table.to_html() + "".join(f"<p>{escape(note)}</p>" for note in self.notes)


def optimal_rule(
    economy: Economy,
    free: Sequence[str] | str,
    loss: Mapping[str, float] | None = None,
    *,
    welfare: Mapping[str, float] | str | None = None,
    conditional: bool = True,
    bounds: Bounds | None = None,
) -> OptimalRule:
    """Choose the ``free`` parameters, among those values that give one stable solution.

    Parameters
    ----------
    loss
        Weights on variances, in the units of ``irf``: ``{"inflation": 1, "output": 0.5}``.
    welfare
        Or a sector's name, or weights on several sectors' consumption equivalents, which are
        ``conditional`` or not. It may be left out if only one sector has a utility.
    bounds
        ``{name: (low, high)}``, where ``None`` leaves an end to the parameter's own range.
    """
    names, start = _freed(economy, free, bounds or {})
    compiled = compile_economy(start)
    if loss is None:
        risk.require_second_order(compiled.model)
        require_utility(compiled.model)
    rest = compiled.at_rest().audited()
    with notes_only():
        objective = _objective(rest, names, loss, welfare, conditional)
    given = np.array([rest.parameters[name] for name in names])
    box, stated = _box(rest, names, given, bounds or {})

    best, edges, doubts = _searched(
        objective, names, box, stated, np.clip(given, box.low, box.high)
    )
    chosen = start.with_parameters(dict(zip(names, best.tolist(), strict=True)))
    again, parts, notes = objective.examine(chosen)
    if not math.isclose(again, objective(best), rel_tol=1e-4, abs_tol=1e-6):
        raise SolutionError(
            f"At the optimum the economy has another steady state, with a loss of {again:g} and "
            f"not {objective(best):g}. Give it a start=, or narrower bounds."
        )
    warn(doubts)
    rows = {name: pair for name, *pair in zip(names, given, best, strict=True)}
    rows["loss"] = [objective(given), objective(best)]
    table = pd.DataFrame(rows | parts, ["given", "optimum"]).T.replace(math.inf, math.nan)
    return OptimalRule(
        pd.Series(best, pd.Index(names, name="name"), name="value"),
        objective(best),
        table.rename_axis("name"),
        chosen,
        edges,
        Notes([*(Note(doubt, "doubt") for doubt in doubts), *notes]),
        objective,
        box,
    )


def _searched(
    loss: Objective, names: list[str], box: search.Box, stated: Array, given: Array
) -> tuple[Array, tuple[str, ...], list[str]]:
    """The best point, the parameters that stop at an edge, and what to warn of."""
    start = given
    if stated.all() or math.isinf(loss(given)):
        near = np.clip([given - 5 * box.scale, given + 5 * box.scale], box.low, box.high)
        low, high = np.where(stated, box[:2], near)
        start = search.scanned(loss, search.Box(low, high, box.scale), given)
    if isinstance(error := loss.outcome(start), Exception):
        raise SolutionError(
            f"No values of {listing(names)} were found at which to begin. At those given: {error} "
            "Start from a rule that works, or change the bounds."
        )
    minimum = search.minimise(loss, box, start, loss.precision)
    best, idle = search.without_idle(loss, box, minimum.point, given)
    edges = [e for e in search.edges(loss, box, best, loss.precision) if e.place not in idle]
    doubts = [_on_an_edge(edge, names, best, box, stated, loss) for edge in edges]
    if idle:
        doubts.append(
            f"Left as given, with no effect on the loss: {listing([names[i] for i in idle])}."
        )
    if not minimum.converged:
        doubts.append("The search had not settled when it was stopped. Run it again from here.")
    return best, tuple(dict.fromkeys(names[edge.place] for edge in edges)), doubts


def _freed(
    economy: Economy, free: Sequence[str] | str, bounds: Bounds
) -> tuple[list[str], Economy]:
    """The names, and the economy in which each is a parameter of its own that no target solves."""
    if not isinstance(economy, Economy):
        raise InputError(f"optimal_rule takes an Economy, not {economy!r}.")
    if isinstance(free, Mapping):
        raise InputError(
            "free is a list of names. Give their ranges as bounds={name: (low, high)}."
        )
    if not (names := list(dict.fromkeys(names_in(free)))):
        raise InputError("Name at least one free parameter.")
    if not isinstance(bounds, Mapping):
        raise InputError(f"Give bounds by name, as in {{{names[0]!r}: (1, 3)}}, not {bounds!r}.")
    if stray := [name for name in bounds if name not in names]:
        raise InputError(f"There are bounds for {listing(stray)}, which is not among those free.")
    compiled = compile_economy(economy)
    paths, solved = compiled.declarations.paths, compiled.model.calibrated_names
    if absent := [name for name in names if name not in paths]:
        raise no_such_parameter(economy, absent[0])
    if tied := [name for name in names if paths[name] != name or name in solved]:
        values = compiled.at_rest().parameters
        economy = economy.with_parameters({name: values[paths[name]] for name in tied})
    return names, economy


def _objective(
    rest: SteadyEconomy,
    names: list[str],
    loss: Mapping[str, float] | None,
    welfare: Mapping[str, float] | str | None,
    conditional: bool,
) -> Objective:
    if loss is not None:
        if welfare is not None:
            raise InputError("Give either a loss, or whose welfare counts, and not both.")
        if not conditional:
            raise InputError("A loss is always unconditional. That option is only for welfare.")
        return Variances(rest, names, loss)
    sectors = list(rest.model.system.utilities)
    if welfare is None and len(sectors) > 1:
        raise InputError(
            f"Say whose welfare counts: {listing(sectors)}, or a weight for each. Or give a loss."
        )
    try:
        return Equivalents(rest, names, sectors[0] if welfare is None else welfare, conditional)
    except SolutionError as error:
        error.args = (f"Welfare is measured against the economy as it is given. {error}",)
        raise


def _box(
    rest: SteadyEconomy, names: list[str], given: Array, bounds: Bounds
) -> tuple[search.Box, Array]:
    """The box, and for each of its low and high ends whether a bound or a range gave it."""
    ends = []
    for name in names:
        allowed, pair = rest.model.ranges[name], bounds.get(name, (None, None))
        if not (isinstance(pair, Sequence) and len(pair) == 2 and all(map(_is_end, pair))):
            raise InputError(f"The bounds of {name} are {pair!r}. Give two numbers: (low, high).")
        low = max(allowed.low + _INSIDE * (allowed.low not in allowed), _end(pair[0], -math.inf))
        high = min(allowed.high - _INSIDE * (allowed.high not in allowed), _end(pair[1], math.inf))
        if not low < high:
            raise InputError(
                f"The bounds of {name}, {tuple(pair)}, leave no room in its range {allowed}. Give "
                "a low one and then a higher one. To fix a parameter, set it instead."
            )
        ends.append((low, high))
    limits = np.array(ends).T
    stated, inside = np.isfinite(limits), np.clip(given, *limits)
    reach = _FAR * np.maximum(abs(inside), 1)
    limits = np.where(stated, limits, [inside - reach, inside + reach])
    scale = np.minimum(np.maximum(abs(inside), 0.5), (limits[1] - limits[0]) / 2)
    return search.Box(limits[0], limits[1], scale), stated


def _is_end(value: object) -> bool:
    return value is None or (isinstance(value, Real) and not math.isnan(value))


def _end(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else float(value)


def _on_an_edge(
    edge: search.Edge,
    names: list[str],
    best: Array,
    box: search.Box,
    stated: Array,
    loss: Objective,
) -> str:
    name, value = names[edge.place], best[edge.place]
    way, start = "higher" if edge.side > 0 else "lower", f"The optimum lies on an edge: {name}"
    if edge.kind == "wall":
        error = loss.outcome(edge.beyond)
        cause = _CAUSES.get(type(error), f"this fails: {str(error).rstrip('.')}")
        return f"{start} is {value:.5g}, and just {way} {cause}."
    if stated[int(edge.side > 0), edge.place]:
        return f"{start} is at its bound of {value:.5g}."
    text = f"{start} would go ever {way}, and the search stopped at {value:.5g}. Give it bounds."
    halfway = search.with_one_fixed(loss, box, best, edge.place, value / 2)
    if math.isinf(loss(halfway)):
        return text
    partners = [
        f"{other} at {halfway[i]:.5g}"
        for i, other in enumerate(names)
        if i != edge.place and abs(halfway[i] - best[i]) > _MOVED * box.scale[i]
    ]
    together = f", with {listing(partners)}," if partners else ""
    losses = f"{loss(halfway):.5g}, not {loss(best):.5g}"
    return f"{text} At half that value{together} the loss is {losses}."
