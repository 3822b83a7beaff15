"""What an edit did besides what it was asked to do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from equilibrium.compile.functions import Array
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
    moved = []
    for target, before in rest.recalibrated():
        after = rest.parameters[target.frees]
        digits = 5 if f"{before:.5g}" != f"{after:.5g}" else 8
        moved.append(f"{target.frees} from {before:.{digits}g} to {after:.{digits}g} ({target})")
    if moved:
        text = f"To keep its targets after the edit, calibration moved {listing(moved, 20)}."
        yield Note(f"{text} {HOLD}", "doubt")


def other_branch(rest: SteadyEconomy) -> Iterator[str]:
    """A note if the steady state before the edits leads to another than the one that was found."""
    other = (
        _reached_from_numbers(rest)
        if rest.inputs.replaced_by_formulas
        else _reached_from_before(rest)
    )
    if other is None:
        return
    gaps = _gaps(rest.steady, other)
    if gaps[j := int(gaps.argmax())] > _APART:
        yield Note(
            f"There is more than one steady state. This one has {rest.model.variables[j]} = "
            f"{rest.steady.variables[j]:.5g}, but the one before the edit leads to "
            f"{round(other.variables[j], 12):.5g}.{_advice_on_start(rest, other)}",
            "doubt",
        )


def _gaps(one: SteadyState, other: SteadyState) -> Array:
    size = np.maximum(abs(one.variables) + abs(other.variables), 1e-3)
    return abs(one.variables - other.variables) / size


def _advice_on_start(rest: SteadyEconomy, other: SteadyState) -> str:
    """A sentence with a short ``start`` that does lead to the ``other`` steady state, if any."""
    model, furthest = rest.model, np.argsort(-_gaps(rest.steady, other), kind="stable")
    values = {model.variables[j]: float(f"{other.variables[j]:.5g}") for j in furthest}
    usable = [(name, x) for name, x in values.items() if name in model.named and abs(x) > 1e-12]
    for count in (1, 2, 4, 8, 16):
        start = dict(usable[:count])
        with suppress(SectoralError):
            if _gaps(steady_state(model, rest.given, start=start), other).max() < _APART:
                return f" For that, give the economy start={start}."
    return ""


def _reached_from_before(rest: SteadyEconomy) -> SteadyState | None:
    if (before := rest.inputs.steady_before_edits()) is None:
        return None
    try:
        return steady_state(rest.model, rest.given, along=before, briefly=True)
    except NoSteadyStateError:
        return None


def _reached_from_numbers(rest: SteadyEconomy) -> SteadyState | None:
    """Where a formula took a number's place, the unknowns differ, so they are matched by name."""
    numbers = rest.inputs.replaced_by_formulas | rest.inputs.replaced_by_numbers
    try:
        with notes_only():
            levels = rest.inputs.economy_with(numbers).steady_state().to_dict() | numbers
    except SectoralError:
        return None
    present = zip(rest.model.variables, rest.steady.variables, strict=True)
    guess = np.array([levels.get(name, value) for name, value in present])
    return steady_solver(rest.model).from_afar(SteadyState(guess, rest.steady.parameters))
