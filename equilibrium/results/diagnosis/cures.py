"""Which parameters restore a unique stable solution, and at what value."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from attrs import evolve, frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.parts.fields import Range
from equilibrium.errors import NoSteadyStateError, SolutionError
from equilibrium.solve.first_order import first_order, linearised
from equilibrium.solve.linear.klein import UNIT_BAND, roots
from equilibrium.solve.steady.state import SteadyState, steady_state

_TRIED, _SHOWN = 10, 3
_FURTHEST = 100  # predicted steps longer than this many times a parameter's scale are ignored
_UNMOVED = 1e-6  # a change in the root, for a large one in a parameter
_ELSEWHERE = 0.6 + 1.7j  # a point that is no root


@frozen
class Cure:
    """A parameter, the ``step`` predicted to cure the economy, and the value found to do so."""

    name: str
    value: float
    step: float
    boundary: float | None = None

    def __str__(self) -> str:
        verb, side = ("raise", "above") if self.step > 0 else ("lower", "below")
        goal = "" if self.boundary is None else f" to just {side} {self.boundary:.5g}"
        return f"{verb} {self.name} from {self.value:.6g}{goal}"


def levers(model: Model, steady: SteadyState, root: complex, many: bool) -> list[Cure]:
    """The parameters that cure the economy by the smallest change, or else the most promising.

    ``root`` is on the wrong side of the unit circle: inside it if there are ``many`` equilibria.
    """
    with np.errstate(all="ignore"):
        candidates, movers = _candidates(model, steady, root)
    moving = {lever.name for lever in movers}
    cures = []
    for lever in sorted(candidates, key=lambda lever: lever.name not in moving)[:_TRIED]:
        if (boundary := _boundary(model, steady, lever, many)) is not None:
            cures.append(evolve(lever, boundary=boundary))
        if len(cures) == _SHOWN:
            break
    return cures or movers[:_SHOWN]


def _candidates(model: Model, steady: SteadyState, root: complex) -> tuple[list[Cure], list[Cure]]:
    """Parameters by the Newton step that would put a root on the unit circle next to ``root``, and
    those that move ``root`` itself, by how much.

    The step is taken on the characteristic polynomial. The root's own slope would mislead, because
    slow roots crowd near one and repel each other. Dividing by the polynomial's value elsewhere
    cancels the units of equations and variables, which move with the steady state.
    """
    crossing = (root / abs(root) if root else 1) * (1 + 10 * UNIT_BAND)

    def polynomials(state: SteadyState) -> Array:
        lead, current, lag, _ = linearised(model, state)
        return np.array([(lead * z + current) * z + lag for z in (crossing, _ELSEWHERE, root)])

    base, (lead, current, _, _) = polynomials(steady), linearised(model, steady)
    try:
        inverses = np.linalg.inv(base[:2])
    except np.linalg.LinAlgError:
        return [], []
    left, _, right = np.linalg.svd(base[2])
    left, right = left[:, -1].conj(), right[-1].conj()
    pull = -(crossing.conjugate()) / (left @ (2 * root * lead + current) @ right)
    ranked, movers = [], []
    for i, (name, allowed) in enumerate(model.ranges.items()):
        value = float(steady.parameters[i])
        scale = _scale(value, allowed)
        nudge = 1e-6 * scale * (1 if value < allowed.high else -1)
        if i in model.calibrated or (nearby := _moved(model, steady, name, value + nudge)) is None:
            continue
        change = (polynomials(nearby) - base) / nudge
        here, there = np.einsum("kij,kji->k", inverses, change[:2]).real
        if abs(here - there) * scale * _FURTHEST > 1 and value + 1 / (there - here) in allowed:
            step = float(1 / (there - here))
            ranked.append((abs(step) / scale, Cure(name, value, step)))
        if abs(slope := (pull * (left @ change[2] @ right)).real) * scale > _UNMOVED:
            step = float((1 - abs(root)) / slope)
            if value + np.sign(step) * abs(nudge) in allowed:
                movers.append((abs(step) / scale, Cure(name, value, step)))
    return _in_order(ranked), _in_order(movers)


def _in_order(ranked: list[tuple[float, Cure]]) -> list[Cure]:
    return [lever for _, lever in sorted(ranked, key=lambda pair: pair[0])]


def _scale(value: float, allowed: Range) -> float:
    """What counts as a large change in a parameter."""
    if allowed.low == 0 and abs(value - 1) < 0.01 and allowed.high > 1:  # perhaps a gross rate
        return 0.01
    size = max(abs(value), 0.1) if allowed.low < 0 else value  # a response may well change sign
    distances = (size, value - allowed.low, allowed.high - value)
    return min(distance or 0.1 for distance in distances)


def _moved(model: Model, steady: SteadyState, name: str, value: float) -> SteadyState | None:
    parameters = steady.parameters.copy()
    parameters[model.parameter_index[name]] = value
    try:
        state = steady_state(model, parameters, along=steady, briefly=True)
    except NoSteadyStateError:
        return None
    # A pinned equation is left out of the steady state, but must hold there all the same.
    gaps = model.dynamic.values(model.point(state.variables, state.parameters))
    pinned = [condition.pin is not None for condition in model.conditions]
    return state if (abs(gaps[pinned]) < 1e-9).all() else None


def _boundary(model: Model, steady: SteadyState, lever: Cure, many: bool) -> float | None:
    """The value at which the solution becomes unique, if a few trials along the step find one."""
    from scipy.optimize import brentq

    def at(value: float) -> SteadyState:
        if (state := _moved(model, steady, lever.name, value)) is None:
            raise NoSteadyStateError(f"There is no steady state at {lever.name} = {value}.")
        return state

    def margin(value: float) -> float:
        """How far the root that decides the count is outside the unit circle."""
        lead, current, lag, _ = linearised(model, at(value))
        moduli = np.r_[0, abs(roots(lead, current, lag)), 1e10]
        deciding = min(int(lag.any(axis=0).sum()) + many, len(moduli) - 1)
        return float(moduli[deciding]) - 1 - UNIT_BAND

    for stretch in (1.25, 0.6, 2.5, 5):
        value = lever.value + stretch * lever.step
        if value in model.ranges[lever.name]:
            # ValueError is brentq's, where the count was right and the rank condition failed.
            with suppress(SolutionError, ValueError):
                first_order(model, at(value))
                found = float(brentq(margin, lever.value, value, xtol=1e-12, rtol=1e-7))
                first_order(model, at(found + 0.01 * (value - found)))
                return found
    return None
