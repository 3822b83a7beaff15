"""Which changes restore a unique stable solution. Each is tried before it is offered."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
from attrs import frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError, SolutionError, listing
from equilibrium.results.diagnosis import suspects
from equilibrium.results.diagnosis.inputs import Inputs
from equilibrium.results.diagnosis.suspects import Values
from equilibrium.solve.first_order import first_order, linearised
from equilibrium.solve.linear.klein import UNIT_BAND, roots
from equilibrium.solve.steady.failures import broken_pins
from equilibrium.solve.steady.state import SteadyState, steady_state

LARGEST = 400
"""The number of unknowns up to which boundaries are located, and all parameters are looked at."""

_SHOWN = 3
_FEWEST_TRIALS = 10
_EFFORT = 3000  # trials times unknowns, which allows a small economy more of them
_ELSEWHERE = 0.6 + 1.7j  # a point that is no root


class Cure(NamedTuple):
    """A change in some parameters, in words, and the value from which it works if that is known."""

    names: list[str]
    text: str
    boundary: float | None = None


@frozen
class Trials:
    """An economy with ``many`` stable solutions at ``steady``, or none, to try other values in.

    If ``steady`` is the end of a transition from an ``origin``, calibration does not follow them.
    """

    model: Model
    steady: SteadyState
    many: bool
    inputs: Inputs | None
    origin: SteadyState | None

    @property
    def values(self) -> Values:
        return dict(zip(self.model.parameters, self.steady.parameters.tolist(), strict=True))

    @property
    def earlier(self) -> Values:
        """The values that the user's experiment, or else the user's edits, replaced."""
        values = self.values
        if self.origin is not None:
            earlier = dict(zip(values, self.origin.parameters.tolist(), strict=True))
        else:
            earlier = self.inputs.replaced_by_numbers if self.inputs else {}
        return {name: x for name, x in earlier.items() if values.get(name, x) != x}

    def at(self, values: Mapping[str, float], briefly: bool = False) -> SteadyState:
        """The steady state with these values, or a ``NoSteadyStateError``."""
        model, parameters = self.model, np.array([*(self.values | dict(values)).values()])
        state = steady_state(
            model, parameters, along=self.steady, calibrate=self.origin is None, briefly=briefly
        )
        if broken := broken_pins(model, state.variables, state.parameters):
            raise NoSteadyStateError(f"{listing(broken)} cannot hold at rest.")
        return state

    def works(self, values: Mapping[str, float]) -> bool:
        try:
            first_order(self.model, self.at(values))
        except SolutionError:
            return False
        return True

    def cure(self, values: Values, undoes: bool = False) -> Cure:
        """The words for moving to ``values``, which work. ``undoes`` says they were the earlier."""
        (name, end), *others = values.items()
        start = self.values[name]
        if others and len({(self.values[n], x) for n, x in values.items()}) > 1:
            return Cure(list(values), f"put {suspects.undoing(values)}")
        boundary = self._boundary(list(values), start, end)
        verb, side = ("raise", "above") if end > start else ("lower", "below")
        text = f"{verb} {listing(list(values), 4)} from {start:.6g}"
        if boundary is None:
            text += f" {'back to' if undoes else 'to'} {end:.6g}"
        else:
            text += f" to just {side} {boundary:.5g}"
            text += f" (it was {end:.6g} before your change)" if undoes else ""
        return Cure(list(values), text, None if others else boundary)

    def _boundary(self, names: list[str], start: float, end: float) -> float | None:
        """The value between ``start`` and ``end`` from which the solution is unique."""
        from scipy.optimize import brentq

        def margin(value: float) -> float:
            """How far the root that decides the count is outside the unit circle."""
            lead, current, lag, _ = linearised(self.model, self.at(dict.fromkeys(names, value)))
            moduli = np.r_[0, abs(roots(lead, current, lag)), 1e10]
            deciding = min(int(lag.any(axis=0).sum()) + self.many, len(moduli) - 1)
            return float(moduli[deciding]) - 1 - UNIT_BAND

        if len(self.model.variables) <= LARGEST:
            # ValueError is brentq's, where the count was right and the rank condition failed.
            with suppress(SolutionError, ValueError):
                boundary = float(brentq(margin, start, end, xtol=1e-12, rtol=1e-7))
                if self.works(dict.fromkeys(names, boundary + 0.01 * (end - boundary))):
                    return boundary
        return None


def cures(trials: Trials, root: complex) -> list[Cure]:
    """First those that undo the user's changes, and then a few that an economist would consider.

    ``root`` is the one that is most likely on the wrong side of the unit circle.
    """
    inputs = trials.inputs
    working = [trials.cure(x, True) for x in suspects.culprits(trials.earlier, trials.works)]
    if inputs and not working:
        working = [
            Cure(list(numbers), f"put {suspects.undoing(numbers)}, in place of the formula")
            for numbers in suspects.guilty_formulas(inputs, dynamic=True)
        ]
    if inputs and not working:
        working = _tried(trials, suspects.typed_values(inputs, trials.values), [])
    # Beside a cure for an explosive root, another would only push a sound root inside the circle.
    if trials.many or not working:
        working = _tried(trials, _predicted(trials, root), working)
    return working


def _tried(trials: Trials, candidates: Iterator[Values], known: list[Cure]) -> list[Cure]:
    """The ``known`` cures, and then those ``candidates`` for other parameters that work."""
    working, size = list(known), len(trials.model.variables)
    for values in islice(candidates, max(_FEWEST_TRIALS, _EFFORT // size)):
        if len(working) >= (_SHOWN if size <= LARGEST else 1):
            break
        offered = {name for cure in working for name in cure.names}
        if offered.isdisjoint(values) and trials.works(values):
            working.append(trials.cure(values))
    return working


def _predicted(trials: Trials, root: complex) -> Iterator[Values]:
    """Reasonable values that are predicted to cure the economy, by the size of the change."""
    model, values = trials.model, trials.values
    if trials.inputs is None or len(model.variables) > LARGEST or not np.isfinite(root):
        return
    with np.errstate(all="ignore"):
        steps = _newton_steps(trials, root)
    sizes = {n: abs(step) / suspects.scale(values[n], model.ranges[n]) for n, step in steps.items()}
    for name in sorted(steps, key=sizes.__getitem__):
        low, high = suspects.reasonable(trials.inputs, name, values[name])
        if low < values[name] + 0.6 * steps[name] < high:
            # The prediction is rough, so the trials go beyond it, as far as is reasonable.
            ends = (float(np.clip(values[name] + x * steps[name], low, high)) for x in (1.25, 5))
            yield from ({name: end} for end in dict.fromkeys(ends) if end in model.ranges[name])


def _newton_steps(trials: Trials, root: complex) -> Values:
    """For each parameter, the step that would put a root on the unit circle next to ``root``.

    The step is taken on the characteristic polynomial. The root's own slope would mislead, because
    slow roots crowd near one and repel each other. Dividing by the polynomial's value elsewhere
    cancels the units of equations and variables, which move with the steady state.
    """
    model, crossing = trials.model, (root / abs(root) if root else 1) * (1 + 10 * UNIT_BAND)

    def polynomials(state: SteadyState) -> Array:
        lead, current, lag, _ = linearised(model, state)
        return np.array([(lead * z + current) * z + lag for z in (crossing, _ELSEWHERE)])

    base, steps = polynomials(trials.steady), {}
    try:
        inverses = np.linalg.inv(base)
    except np.linalg.LinAlgError:
        return {}
    for name, value in trials.values.items():
        if name in model.calibrated_names:
            continue
        scale = suspects.scale(value, allowed := model.ranges[name])
        nudge = 1e-6 * scale * (1 if value < allowed.high else -1)
        with suppress(NoSteadyStateError):
            change = (polynomials(trials.at({name: value + nudge}, briefly=True)) - base) / nudge
            here, there = np.einsum("kij,kji->k", inverses, change).real
            if np.isfinite(step := 1 / (there - here)):
                steps[name] = float(step)
    return steps
