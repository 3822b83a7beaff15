"""What an edit did besides what it was asked to do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from equilibrium.errors import NoSteadyStateError, SectoralError, listing, notes_only
from equilibrium.notes import Note
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.steady.search import steady_solver
from equilibrium.solve.steady.state import SteadyState, steady_state

HOLD = (
    "For a change of policy, hold such parameters: call as_calibrated() before the edit, or give "
    "--hold-calibration."
)

_APART = 1e-4  # the relative difference from which two steady states are not the same one


def on_edits(rest: SteadyEconomy) -> list[str]:
    return [*_recalibrated(rest), *other_branch(rest)]


def _recalibrated(rest: SteadyEconomy) -> Iterator[str]:
    moved = [
        f"{target.frees} from {before:.5g} to {rest.parameters[target.frees]:.5g} ({target})"
        for target, before in rest.recalibrated()
    ]
    if moved:
        text = f"To keep its targets after the edit, calibration moved {listing(moved, 20)}."
        yield Note(f"{text} {HOLD}", "doubt")


def other_branch(rest: SteadyEconomy) -> Iterator[str]:
    """A note if the steady state before the edits leads to another than the one that was found."""
    other = _reached_from_numbers(rest) if rest.replaced_by_formulas else _reached_from_before(rest)
    if other is None:
        return
    here, there = rest.steady.variables, other.variables
    apart = abs(there - here) / np.maximum(abs(there) + abs(here), 1e-3)
    if apart[j := int(apart.argmax())] > _APART:
        name = rest.model.variables[j]
        yield Note(
            f"There is more than one steady state. This one has {name} = {here[j]:.5g}, but the "
            f"one before the edit leads to {there[j]:.5g}. For that, give the economy "
            f"start={{{name!r}: {there[j]:.5g}}}.",
            "doubt",
        )


def _reached_from_before(rest: SteadyEconomy) -> SteadyState | None:
    if (before := rest.steady_before_edits()) is None:
        return None
    try:
        return steady_state(rest.model, rest.given, along=before, briefly=True)
    except NoSteadyStateError:
        return None


def _reached_from_numbers(rest: SteadyEconomy) -> SteadyState | None:
    """Where a formula took a number's place, the unknowns differ, so they are matched by name."""
    numbers = rest.replaced_by_formulas | rest.replaced_by_numbers
    try:
        with notes_only():
            levels = rest.edited(numbers).steady_state().to_dict() | numbers
    except SectoralError:
        return None
    present = zip(rest.model.variables, rest.steady.variables, strict=True)
    guess = np.array([levels.get(name, value) for name, value in present])
    return steady_solver(rest.model).from_afar(SteadyState(guess, rest.steady.parameters))
