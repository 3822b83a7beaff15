"""One economy over a grid of one or two parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    NoSteadyStateError,
    SectoralError,
    listing,
    notes_only,
    unknown,
)
from equilibrium.notes import Note, Notes
from equilibrium.pipeline import compile_economy
from equilibrium.policy import variations
from equilibrium.policy.comparison import captions
from equilibrium.policy.welfare import solved_for_welfare, welfare
from equilibrium.progress import progress
from equilibrium.results import rounding
from equilibrium.results.changes import spelled
from equilibrium.results.highlights import leading_names, leading_shock, peaks
from equilibrium.results.limits import require_periods
from equilibrium.results.notes import notes
from equilibrium.results.notes.sizes import too_large
from equilibrium.results.solution import Solution
from equilibrium.results.stages import CompiledEconomy
from equilibrium.results.trend import is_moving
from equilibrium.results.units import in_common_units, with_units

MOST = 10_000  # points
SOLVED, WELFARE = "solved", "welfare"
_OPENING = 40  # letters, by which two doubts count as one
_FAILURES = {
    IndeterminacyError: "many equilibria",
    NoStableSolutionError: "no stable solution",
    NoSteadyStateError: "no steady state",
    AccountingError: "books do not close",
    InputError: "out of range",
    SectoralError: "refused",
}


class _Point(NamedTuple):
    """What is kept of one solution. A whole one for each point might not fit in memory."""

    levels: pd.Series
    moves: pd.DataFrame
    calibration: pd.Series
    gains: Mapping[str, float]


def sweep(
    economy: Economy,
    vary: Mapping[str, Iterable[float]],
    show: Names = None,
    *,
    shock: str | None = None,
    periods: int = 20,
) -> pd.DataFrame:
    """Solve the economy at each value of one parameter, or at each pair of values of two.

    Parameters
    ----------
    vary
        As in ``{"banks.leverage_cost": [2, 10, 40]}``. Calibration is done again at each point,
        unless the economy is ``as_calibrated()``.
    show
        Variables, parameters, or "welfare". By default, three of the economy's headline.
    shock, periods
        Of the responses. By default the economy's main shock.

    Returns
    -------
    pandas.DataFrame
        A row for each point. A variable has the columns ``name.steady_state``, in levels;
        ``name.std``, under all shocks; and ``name.impact`` and ``name.peak``, its first and its
        largest response, in the units "gdp" of ``irf``. "welfare" gives each sector the columns
        ``sector.welfare.conditional`` and ``sector.welfare.unconditional``: the equivalents of
        ``welfare``, for a move to that point from the economy as given. ``status`` is "solved",
        or else says why the row is NaN, and ``note`` has the whole cause, or a doubt. ``attrs`` has
        "notes", "units" and the "changes" that were made to the economy.
    """
    if not isinstance(economy, Economy):
        raise InputError(f"A sweep is of an Economy, not a {type(economy).__name__}.")
    points = variations.grid(vary, MOST)
    if len(vary) > 2:
        raise InputError(f"A sweep varies one parameter or two, not {len(vary)}.")
    variations.require_parameters(vary, [economy])
    require_periods(periods, 1000)
    compiled = compile_economy(economy)
    names, shock = _chosen(compiled, names_in(show), shock)
    today = None
    if WELFARE in names and WELFARE not in (*compiled.model.named, *compiled.model.parameters):
        with notes_only():
            today = solved_for_welfare(economy, "The economy from which welfare is counted")
        names.remove(WELFARE)

    solved: dict[int, _Point] = {}
    caveats: list[str] = []
    verdicts = []
    with progress(quiet=3) as tell, notes_only():
        for i, values in enumerate(points):
            tell(f"Solving point {i + 1:,} of {len(points):,}", i, len(points))
            try:
                solution = economy.with_parameters(values).solve()
            except SectoralError as error:
                verdicts.append((_status_of(error), [_on_one_line(error)]))
                continue
            gains, doubts = ({}, []) if today is None else _gains(today, solution)
            solved[i] = _measured(solution, names, shock, periods, gains)
            verdicts.append((SOLVED, list(dict.fromkeys([*_doubts(solution, shock), *doubts]))))
            caveats = caveats or _caveats(solution, values)

    table = _table(solved, names, len(points))
    table[["status", "note"]] = [(status, " ".join(lines)) for status, lines in verdicts]
    table.index = pd.DataFrame(points).set_index(list(vary)).index
    table.attrs["kind"] = "sweep"
    changes = variations.changes_to(economy)
    table.attrs["changes"] = [x for x in changes if x.partition("=")[0] not in vary]
    if shock is not None and names:
        theirs = captions(point.moves for point in solved.values())
        own = f"Impact and peak are after one standard deviation of {shock}."
        table.attrs["caption"] = " ".join([own, *theirs])
    if today is not None:
        caveats.append("Welfare is that of a move from the economy as given (a) to each point (b).")
    table.attrs["notes"] = Notes(
        [*caveats, *_on_calibration(solved.values()), *_on_points(points, verdicts)]
    )
    return table


def _status_of(error: SectoralError) -> str:
    return next(status for kind, status in _FAILURES.items() if isinstance(error, kind))


def _on_one_line(error: SectoralError) -> str:
    return " ".join(str(error).replace(":\n  ", ": ").replace("\n  ", "; ").split())


def _chosen(
    compiled: CompiledEconomy, show: Sequence[str], shock: str | None
) -> tuple[list[str], str | None]:
    model = compiled.model
    known = [*model.named, *model.parameters, WELFARE]
    for name in show:
        if name not in known:
            raise unknown("variable", name, known)
    if shock is not None and shock not in model.shocks:
        raise unknown("shock", shock, model.shocks)
    names = list(dict.fromkeys(show)) or leading_names(compiled)[:3]
    return names, shock or leading_shock(compiled.economy, model.shocks)


def _gains(today: Solution, there: Solution) -> tuple[dict[str, float], list[str]]:
    """What moving ``there`` is worth to each sector, by column, and the doubts about that."""
    try:
        table = welfare(today, there)
    except SectoralError as error:
        return {}, [f"There is no welfare. {_on_one_line(error)}"]
    gains = {
        f"{sector}.{WELFARE}.{kind}": table.at[sector, f"{kind}_equivalent"]
        for sector in table.index
        for kind in ("conditional", "unconditional")
    }
    return gains, [x for x in table.attrs["notes"] if isinstance(x, Note) and x.kind == "doubt"]


def _measured(
    solution: Solution,
    names: list[str],
    shock: str | None,
    periods: int,
    gains: Mapping[str, float],
) -> _Point:
    levels, parameters = solution.steady_state, solution.parameters
    variables = [name for name in names if name in levels and shock is not None]
    moves = pd.DataFrame()
    if variables:
        path = solution.irf(shock, periods, units="level", names=variables, trend=False)
        std = solution.moments(lags=1, units="level", names=variables, trend=False)["std"]
        moves = pd.DataFrame({"std": std, "impact": path.iloc[0], "peak": peaks(path)}).T
        moves = with_units(moves, *solution.units(variables, "gdp"))
        if is_moving(solution.rest.model):
            moves.attrs["caption"] = "What grows with the trend, which shocks move, is net of it."
    rest, named = solution.rest, [name for name in names if name in levels]
    levels[named] = rounding.levels(rest.model, rest.steady, rest.model.quantities(named))
    shown = {name: (levels if name in levels else parameters).get(name, np.nan) for name in names}
    return _Point(pd.Series(shown), moves, solution.calibration["value"], gains)


def _table(solved: Mapping[int, _Point], names: list[str], count: int) -> pd.DataFrame:
    moves = in_common_units({str(i): point.moves for i, point in solved.items()})
    rows, units = {}, {}
    for i, point in solved.items():
        row, own = {}, moves[str(i)]
        for name in names:
            row[f"{name}.steady_state"], units[f"{name}.steady_state"] = point.levels[name], "level"
            for measure, value in own.get(name, {}).items():
                row[f"{name}.{measure}"] = value
                units[f"{name}.{measure}"] = own.attrs["units"][name]
        rows[i] = row | dict(point.gains)
        units |= dict.fromkeys(point.gains, "per cent of consumption")
    table = pd.DataFrame.from_dict(rows, "index").reindex(range(count))
    table.attrs = {"units": units}
    return table


def _doubts(solution: Solution, shock: str | None) -> list[str]:
    rest, sizes = solution.rest, {} if shock is None else {shock: 1.0}
    large = too_large(rest, solution.first_order, sizes)
    return [*notes.doubts(rest), *notes.other_branch(rest), *large]


def _caveats(solution: Solution, values: Mapping[str, float]) -> list[str]:
    """The caveats of the first point that solves, which stands for the others."""
    per_year = solution.economy.periods_per_year
    lines = notes.on_the_economy(solution.rest) + notes.on_the_dynamics(
        solution.first_order, per_year
    )
    return [f"At {spelled(values)}, and perhaps elsewhere: {line}" for line in lines]


def _on_calibration(points: Iterable[_Point]) -> Iterator[str]:
    table = pd.DataFrame([point.calibration for point in points])
    moved = [
        f"{name} between {x.min():.5g} and {x.max():.5g}"
        for name, x in table.items()
        if not np.isclose(x.min(), x.max(), rtol=1e-6, atol=1e-12)
    ]
    if moved:
        yield f"To keep its targets, calibration moved {listing(moved, 20)}. {notes.HOLD}"


def _on_points(
    points: Sequence[Mapping[str, float]], verdicts: Sequence[tuple[str, Sequence[str]]]
) -> Iterator[str]:
    """How many points fail in each way, or raise each doubt, and the first of each in full."""
    kinds: dict[tuple[str, str], dict[int, str]] = {}
    for i, (status, lines) in enumerate(verdicts):
        for line in lines:
            opening = re.sub(r"[\d.]", "", line)[:_OPENING] if status == SOLVED else ""
            kinds.setdefault((status, opening), {}).setdefault(i, line)
    for (status, _), places in kinds.items():
        what = "Solved with a doubt" if status == SOLVED else status.capitalize()
        first = min(places)
        yield (
            f"{what} at {len(places):,} of {len(points):,} points. The first is "
            f"{spelled(points[first])}: {places[first]}"
        )
