"""The forms of utility over consumption and work. Their parameters are the household's."""

from __future__ import annotations

from typing import ClassVar, NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    Agent,
    Expression,
    Part,
    Range,
    Value,
    derivative,
    exp,
    isoelastic,
    parameter,
    steady,
)


class Tastes(NamedTuple):
    """What a household hands to its preferences: quantities per head, and its parameters.

    Attributes
    ----------
    consumption
        Net of any habit.
    consumption_weight, labour_weight
        With their shocks. The first is 1 in the steady state.
    """

    consumption: Expression
    hours: Expression
    risk_aversion: Value
    inverse_frisch: Value
    consumption_weight: Value
    labour_weight: Value

    @property
    def effort(self) -> Expression:
        """``labour_weight * hours**(1 + inverse_frisch) / (1 + inverse_frisch)``"""
        power = 1 + self.inverse_frisch
        return self.labour_weight * self.hours**power / power

    def enjoyment(self, quantity: Expression) -> Expression:
        """Utility with the household's risk aversion, which is the log at 1."""
        return self.consumption_weight * isoelastic(quantity, self.risk_aversion)


@frozen(kw_only=True)
class Preferences(Part):
    """The base of the forms of utility. A new form needs only ``utility``."""

    hours_start: ClassVar[float] = 0.3
    work_is_separate: ClassVar[bool] = False  # whether its cost is simply subtracted

    def remember(self, me: Agent, consumption: Expression) -> None:
        """Declare any stock that ``utility`` reads with ``me.named``, such as a slow habit."""

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        """One period's utility. It is called again for each union, so it declares no unknown."""
        raise NotImplementedError(f"{type(self).__name__} must define utility(self, me, tastes).")


class Separable(Preferences):
    """``u(c) - labour_weight * n**(1 + inverse_frisch) / (1 + inverse_frisch)``"""

    hours_start = 1.0
    work_is_separate = True

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        return tastes.enjoyment(tastes.consumption) - tastes.effort


@frozen(kw_only=True)
class Leisure(Preferences):
    """``u(c) + labour_weight * v(time - n)``, where ``v`` is the log at a curvature of 1."""

    work_is_separate = True
    leisure_curvature: float = parameter(
        1.0, "curvature of the utility of leisure", between=NON_NEGATIVE, symbol="nu"
    )
    time: float = parameter(1.0, "hours that there are", between=POSITIVE, symbol="T")

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        leisure = isoelastic(self.time - tastes.hours, self.leisure_curvature)
        return tastes.enjoyment(tastes.consumption) + tastes.labour_weight * leisure


class Indivisible(Preferences):
    """``u(c) - labour_weight * n``: people work full time or not at all, by lottery (Hansen)."""

    work_is_separate = True

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        return tastes.enjoyment(tastes.consumption) - tastes.labour_weight * tastes.hours


class GreenwoodHercowitzHuffman(Preferences):
    """``u(c - labour_weight * n**(1 + inverse_frisch) / (1 + inverse_frisch))``

    Wealth does not affect hours.
    """

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        return tastes.enjoyment(tastes.consumption - tastes.effort)


class KingPlosserRebelo(Preferences):
    """``u(c * exp(-labour_weight * n**(1 + inverse_frisch) / (1 + inverse_frisch)))``

    Hours have no trend at any risk aversion. At 1 it is ``Separable``.
    """

    hours_start = 1.0

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        return tastes.enjoyment(tastes.consumption * exp(-tastes.effort))


@frozen(kw_only=True)
class JaimovichRebelo(Preferences):
    """``u(c - x * labour_weight * n**(1 + inverse_frisch) / (1 + inverse_frisch))``

    The household knows that ``x = c**wealth_effect * x(-1)**(1 - wealth_effect)``. Near 0, wealth
    affects hours only in the long run.
    """

    wealth_effect: float = parameter(
        0.001, "how fast wealth reaches hours", between=Range(0, 1, "(]"), symbol="gamma"
    )

    def remember(self, me: Agent, consumption: Expression) -> None:
        standard = me.chooses("living_standard")
        law = consumption**self.wealth_effect * (standard(-1) / GROWTH) ** (1 - self.wealth_effect)
        me.subject_to("living_standard_law", standard, law, equal=True)

    def utility(self, me: Agent, tastes: Tastes) -> Expression:
        return tastes.enjoyment(tastes.consumption - me.named("living_standard") * tastes.effort)


def inverse_frisch(utility: Expression, consumption: Expression, hours: Expression) -> Expression:
    """The elasticity of the wage asked to hours, where consumption keeps its marginal utility."""
    if (pain := derivative(utility, hours)).is_zero:
        return pain
    curvature, cross = derivative(pain, hours), derivative(pain, consumption)
    if not cross.is_zero:
        curvature -= cross**2 / derivative(derivative(utility, consumption), consumption)
    elasticity = hours * curvature / pain
    constant = all(a.kind == "parameter" for a in elasticity.atoms())
    return elasticity if constant else steady(elasticity)
