"""Each sector's discounted utility at second order, and what it is worth in consumption."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
from attrs import frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import InputError, finite_number, listing, unknown
from equilibrium.policy.growth import require_given_growth
from equilibrium.policy.inheritance.past import Past
from equilibrium.results.accounts.audit import audit
from equilibrium.solve.paths.transition import Scenario, fixed_horizon
from equilibrium.solve.second_order import Expansion, SecondOrder

_SHORTEST, _LONGEST = 100, 3000  # periods of a transition, before second order takes over
_LEFT = 1e-6  # the discounted square of the share of the way that is then left
_NUDGE, _SOLVED, _STEPS = 1e-6, 1e-11, 40  # in the log of consumption


def require_utility(model: Model) -> None:
    if model.as_given:
        raise InputError(
            "A Dynare file states no utility, so it has no welfare and no Ramsey planner. Define "
            "welfare as a variable and read its mean at second order, or port the model to sectors."
        )
    if not (system := model.system).utilities:
        sectors = system.consumers or list(dict.fromkeys(e.sector for e in system.entries))
        raise InputError(
            f"This economy has no welfare, for want of a utility in {listing(sectors)}. A sector "
            "states one with me.maximises(utility, discount=...).",
            sectors=sectors,
        )
    require_given_growth(model)


def weights_of(model: Model, weights: Mapping[str, float] | str) -> dict[str, float]:
    """The sectors that count in an objective, from their weights or the name of one."""
    given = {weights: 1.0} if isinstance(weights, str) else weights
    return positive_weights(given, "sector with a utility", model.system.utilities)


def positive_weights(weights: object, kind: str, known: Collection[str]) -> dict[str, float]:
    if not isinstance(weights, Mapping):
        raise InputError(f"Give a weight for each {kind}, as in {{name: 1}}, and not {weights!r}.")
    for name, weight in weights.items():
        if name not in known:
            raise unknown(kind, name, known)
        if finite_number(f"The weight of {name}", weight) < 0:
            raise InputError(f"The weight of {name} is {weight:g}. It cannot be negative.")
    if not (positive := {name: float(x) for name, x in weights.items() if x}):
        raise InputError(f"Give some {kind} a positive weight.")
    return positive


@frozen(eq=False)
class Lifetime:
    """Every array has an entry for each of the ``sectors``."""

    second: SecondOrder

    @property
    def sectors(self) -> list[str]:
        return list(self.second.first.model.system.utilities)

    @property
    def steady(self) -> Array:
        return self._unscaled[0]

    def expected(self, conditional: bool, scales: Array | None = None) -> Array:
        """From the steady state, or on average. ``scales`` multiply each sector's consumption."""
        levels, expansion = self._unscaled if scales is None else self._solved(scales)
        return levels + (expansion.risk / 2 if conditional else self.second.mean(expansion))

    def path(self, past: Past) -> Array | None:
        """The arguments of dynamic functions on the nonlinear way from ``past``, if it differs."""
        if past.is_steady:
            return None
        first = self.second.first
        model, steady, size = first.model, first.steady, len(first.model.variables)
        scenario = Scenario(
            model=model,
            origin=steady,
            inherited=past.point[:size],
            parameters=steady.parameters,
            innovations=np.zeros((0, len(model.shocks))),
            past=past.point,
        )
        points = fixed_horizon(scenario, first, self._horizon).points
        # In period 0, owners make up what a new bank lacks, whatever its rule for dividends.
        audit(model, None, path=points[1:]).require()
        return points

    def along(self, points: Array | None) -> Array:
        """Conditional welfare: that of a ``path``, and what risk takes from it."""
        if points is None:
            return self.expected(conditional=True)
        first, (levels, expansion) = self.second.first, self._unscaled
        model, steady, size = first.model, first.steady, len(first.model.variables)
        ones = np.ones((len(points), len(levels)))
        flows, discounts = np.hsplit(model.utilities.values(np.hstack([points, ones])), 2)
        weights = np.cumprod(np.vstack([ones[0], discounts]), axis=0)
        left = (points[-1, size : 2 * size] - steady.variables)[first.states]
        later = levels + expansion.at(np.r_[left, np.zeros(len(model.shocks))])
        certain = (weights[:-1] * flows).sum(axis=0) + weights[-1] * (later - expansion.risk / 2)
        return certain + expansion.risk / 2

    def equivalents(self, goals: Array, conditional: bool) -> Array:
        """The per cent more consumption, for ever, that brings welfare to ``goals``; or NaN.

        The secant method, in the log of consumption, in which log utility is linear.
        """
        gaps, slopes = self.expected(conditional) - goals, self._slopes
        logs, moving = np.zeros(len(gaps)), np.isfinite(gaps) & (slopes > 0)
        with np.errstate(all="ignore"):
            logs[~moving] = np.nan
            for _ in range(_STEPS):
                step = np.where(moving, np.clip(-gaps / slopes, -0.5, 0.5), 0)
                logs += step
                if not (moving := abs(step) > _SOLVED).any():
                    break
                scales = np.exp(np.nan_to_num(logs))
                before, gaps = gaps, self.expected(conditional, scales) - goals
                slopes = (gaps - before) / step
                moving &= gaps != before
        return 100 * np.expm1(np.where(moving, np.nan, logs)) + 0.0

    def flows(self, point: Array) -> Array:
        """Each utility and then each discount, at rest at these variables and parameters."""
        model = self.second.first.model
        at_rest = model.point(*np.split(point, [len(model.variables)]))
        return model.utilities.values(np.r_[at_rest, np.ones(len(self.sectors))])

    @property
    def _horizon(self) -> int:
        first = self.second.first
        slowest = abs(first.policy.roots[: len(first.policy.states)]).max(initial=0)
        fading = self.flows(first.steady.point)[len(self.sectors) :].max() * min(slowest, 1) ** 2
        return int(np.clip(np.log(_LEFT) / np.log(max(fading, 0.5)), _SHORTEST, _LONGEST))

    @cached_property
    def _unscaled(self) -> tuple[Array, Expansion]:
        return self._solved(np.ones(len(self.sectors)))

    @cached_property
    def _slopes(self) -> Array:
        """Of welfare at rest in the log of consumption."""
        first = self.second.first
        more = np.r_[first.point, np.full(len(self.sectors), 1 + _NUDGE)]
        flows, discounts = np.split(first.model.utilities.values(more), 2)
        return (flows / (1 - discounts) - self.steady) / _NUDGE

    def _solved(self, scales: Array) -> tuple[Array, Expansion]:
        first = self.second.first
        return self.second.discounted(first.model.utilities, np.r_[first.point, scales])
