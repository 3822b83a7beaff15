"""What a policy is judged by, as a function of some parameters. The economy is declared once."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.economy import Economy
from equilibrium.errors import AssemblyError, InputError, SolutionError, listing
from equilibrium.pipeline import solve_around
from equilibrium.policy.growth import growth_laws, require_same_growth
from equilibrium.policy.inheritance.past import inherit
from equilibrium.policy.lifetime import Lifetime, positive_weights, weights_of
from equilibrium.policy.welfare import lifetime_of, welfare
from equilibrium.results.moments.covariances import covariances
from equilibrium.results.resting_regime import follow
from equilibrium.results.solution import Solution
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.second_order import second_order


class Examined(NamedTuple):
    """The loss of an economy; its parts, as given and there; and the notes."""

    loss: float
    parts: dict[str, list[float]]
    notes: tuple[str, ...]


class Objective:
    """Call it with values of the ``free`` parameters. It is infinite where nothing solves."""

    precision = 1e-7  # of a parameter's scale, to which its optimum is sought

    def __init__(self, rest: SteadyEconomy, free: Sequence[str]) -> None:
        self.rest, self._places = rest, [rest.model.parameter_index[name] for name in free]
        self.moves_steady_state = bool(rest.model.moves_steady_state[self._places].any())
        self._tried: dict[bytes, float | Exception] = {}

    def __call__(self, values: Array) -> float:
        outcome = self.outcome(values)
        return math.inf if isinstance(outcome, Exception) else outcome

    def outcome(self, values: Array) -> float | Exception:
        """The loss, or the reason why there is none."""
        if (key := values.tobytes()) not in self._tried:
            base, parameters = self.rest, self.rest.steady.parameters.copy()
            parameters[self._places] = values
            try:
                compiled, steady = follow(base, base.steady, parameters)
                rest = compiled.around(steady)
                self._tried[key] = self.of(rest, first_order(rest.model, rest.steady))
            except (SolutionError, AssemblyError) as error:
                self._tried[key] = error.with_traceback(None)
        return self._tried[key]

    def of(self, rest: SteadyEconomy, first: FirstOrder) -> float:
        raise NotImplementedError

    def examine(self, chosen: Economy) -> Examined:
        """Solve the chosen economy afresh, with every check and audit."""
        raise NotImplementedError


class Variances(Objective):
    """A weighted sum of unconditional variances, in the units of ``irf``."""

    def __init__(
        self, rest: SteadyEconomy, free: Sequence[str], weights: Mapping[str, float]
    ) -> None:
        super().__init__(rest, free)
        self.weights = positive_weights(weights, "name in the loss", rest.model.named)
        if not rest.model.shocks:
            raise InputError("This economy has no shocks, so nothing varies. Give a sector one.")

    def variances(self, rest: SteadyEconomy, first: FirstOrder) -> Array:
        names, solution = list(self.weights), Solution(rest, first)
        if undefined := solution.undefined(names):
            raise SolutionError(f"{listing(undefined)} has no value or slope in the steady state.")
        variances = covariances(first, rest.model.quantities(names), 0)[0].diagonal()
        if drifting := [name for name, x in zip(names, variances, strict=True) if np.isnan(x)]:
            raise SolutionError(
                f"{listing(drifting)} has no variance, because of a unit root. Put its growth in "
                "the loss instead."
            )
        return variances * solution.units(names)[0] ** 2

    def of(self, rest: SteadyEconomy, first: FirstOrder) -> float:
        return float(self.variances(rest, first) @ [*self.weights.values()])

    def examine(self, chosen: Economy) -> Examined:
        solution, base = chosen.solve(), self.rest
        after = self.variances(solution.rest, solution.first_order)
        try:
            before = self.variances(base, first_order(base.model, base.steady))
        except SolutionError:  # the search may set out from a rule that does not work
            before = np.full(len(after), np.nan)
        parts = {f"variance of {n}": x for n, *x in zip(self.weights, before, after, strict=True)}
        return Examined(self.of(solution.rest, solution.first_order), parts, solution.notes)


class Equivalents(Objective):
    """Minus a weighted sum of consumption equivalents, against the economy as it was given."""

    def __init__(
        self,
        rest: SteadyEconomy,
        free: Sequence[str],
        weights: Mapping[str, float] | str,
        conditional: bool,
    ) -> None:
        super().__init__(rest, free)
        self.weights, self.conditional = weights_of(rest.model, weights), conditional
        self.baseline = solve_around(rest, order=2)
        self._old = lifetime_of(self.baseline)
        self._counted = np.isin(self._old.sectors, list(self.weights))
        self._growth = growth_laws(self._old.second)
        self.precision = 1e-3 if conditional and self.moves_steady_state else 1e-6

    def of(self, rest: SteadyEconomy, first: FirstOrder) -> float:
        new = Lifetime(second_order(first))
        require_same_growth(self._growth, growth_laws(new.second))
        if self.conditional:
            reached = new.along(new.path(inherit(self.rest, rest)))
        else:
            reached = new.expected(conditional=False)
        gains = self._old.equivalents(np.where(self._counted, reached, np.nan), self.conditional)
        gain_of = dict(zip(new.sectors, gains, strict=True))
        if lacking := [name for name in self.weights if np.isnan(gain_of[name])]:
            raise SolutionError(
                f"{listing(lacking)} has no consumption equivalent. welfare(a, b) says why."
            )
        return -float(sum(weight * gain_of[name] for name, weight in self.weights.items()))

    def examine(self, chosen: Economy) -> Examined:
        table = welfare(self.baseline, chosen)
        kind = "conditional" if self.conditional else "unconditional"
        gains = table[f"{kind}_equivalent"]
        loss = -sum(weight * gains[name] for name, weight in self.weights.items())
        parts = {f"{kind} equivalent of {name}": [0.0, x] for name, x in gains.items()}
        return Examined(loss, parts, table.attrs["notes"])
