"""Restatements of an economy that must change nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.declare.composition import regions_of
from equilibrium.declare.markets import Trend
from equilibrium.declare.region import Region
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import InputError, notes_only
from equilibrium.results.paths.transition import Transition
from equilibrium.results.solution import Solution
from equilibrium.results.units import ABSOLUTE
from equilibrium.testing.books import trial_path

_PERIODS = 12
_RELATIVE, _ABSOLUTE = 1e-8, 1e-10  # gaps that count as rounding
_ON_A_PATH = 1e-7  # each horizon is only checked to 1e-8


def assert_same_behaviour(
    first: Economy, second: Economy, *, names: Sequence[str] | None = None
) -> None:
    """Assert that two economies have one steady state, and one response to every shock.

    Responses are compared at first order, and along the path of ``assert_books_close``. The
    ``names`` default to those that both report. An ``AssertionError`` names the largest gap.
    """
    with notes_only():
        one, other = first.solve(), second.solve()
        names = assert_same_solution(one, other, names)
        _assert_same_path(first, second, lambda path: path.levels[names])


def assert_trend_of_one_changes_nothing(economy: Economy) -> None:
    """Assert that an economy without a trend is the same with one that does not grow."""
    assert_same_behaviour(economy, _with_a_trend(economy))


def _with_a_trend(economy: Economy) -> Economy:
    if economy.trend is not None:
        raise InputError("This economy has a trend. Test evolve(economy, trend=None) instead.")
    if not regions_of(economy):
        return evolve(economy, trend=Trend())
    sectors = (
        evolve(x, economy=_with_a_trend(x.economy)) if isinstance(x, Region) else x
        for x in economy.sectors
    )
    return evolve(economy, sectors=sectors)


def assert_halves_change_nothing(economy: Economy, half: Sector) -> None:
    """Assert that two copies of ``half`` can stand in for the sector of that name."""
    halves = [evolve(half, name=f"{half.name}_{i}") for i in (1, 2)]
    assert_same_behaviour(economy, economy.replace(**{half.name: halves}))


def assert_units_change_nothing(economy: Economy, values: Mapping[str, float]) -> None:
    """Assert that parameter ``values`` which only change units leave responses in per cent alone.

    Names whose responses are not in per cent or in points are left out.
    """
    restated = economy.with_parameters(values)
    with notes_only():
        one, other = economy.solve(), restated.solve()
        if np.allclose(one.steady_state, other.steady_state[one.steady_state.index]):
            raise InputError(f"No level moves with {', '.join(values)}, so nothing was tested.")
        labels = zip(one.reported, one.units(one.reported)[1], strict=True)
        names = [name for name, label in labels if label not in (ABSOLUTE, "deviation")]
        _assert_equal("At first order", *(s.irf(None, _PERIODS, names=names) for s in (one, other)))
        _assert_same_path(economy, restated, lambda path: path.changes[names])


def assert_same_solution(
    one: Solution, other: Solution, names: Sequence[str] | None = None
) -> list[str]:
    """Compare steady states and first-order responses. Returns the names compared."""
    if names is None:
        names = [name for name in one.reported if name in other.reported]
    if not (names := [names] if isinstance(names, str) else list(names)):
        raise InputError("There is no reported name that both economies have. Give names=.")
    if odd := set(one.shocks) ^ set(other.shocks):
        raise AssertionError(f"Only one of the economies has the shock {min(odd)}.")
    first, second = (s.irf(None, _PERIODS, units="level", names=names) for s in (one, other))
    levels = (s.steady_state[names].to_frame().T for s in (one, other))
    _assert_equal("In the steady state", *levels)
    _assert_equal("At first order", first, second.reindex(first.index))
    return names


def _assert_same_path(
    first: Economy, second: Economy, read: Callable[[Transition], pd.DataFrame]
) -> None:
    if (path := trial_path(first)) is None:
        return
    scene, trial = "On a nonlinear path", (path.experiment, path.periods)
    try:
        _assert_equal(scene, read(path), read(second.transition(*trial, horizon=path.horizon)))
    except AssertionError:
        # A short path ends in the linear solution, whose error depends on how equations are put.
        whole = [read(economy.transition(*trial)) for economy in (first, second)]
        _assert_equal(scene, whole[0], whole[1], _ON_A_PATH)


def _assert_equal(
    scene: str, first: pd.DataFrame, second: pd.DataFrame, relative: float = _RELATIVE
) -> None:
    one, other = first.to_numpy(), second.to_numpy()
    allowed = _ABSOLUTE + relative * np.nan_to_num(abs(one)).max(initial=0)
    gaps = np.where(np.isnan(one) & np.isnan(other), 0, abs(one - other))
    if (gaps <= allowed).all():
        return
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
    labels = first.index.to_frame().iloc[row].items() if len(first) > 1 else ()
    when = "".join(f", {kind} {label}" for kind, label in labels)
    raise AssertionError(
        f"{scene}{when}: {first.columns[column]} is {one[row, column]:.10g} in the first economy "
        f"and {other[row, column]:.10g} in the second."
    )
