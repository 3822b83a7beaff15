"""The sectors, at the authors' posterior mode. Formulas restate their parameters."""

from collections.abc import Callable
from typing import Any

import sectors as s
from equilibrium import (
    STEADY_GROWTH,
    Economy,
    Expression,
    Formula,
    Report,
    Shared,
    Shock,
    Trend,
    Value,
    log_deviation,
    ref,
    steady,
)
from equilibrium.errors import unknown
from models.smets_wouters.estimation import OBSERVABLES, PRIORS

VARIANTS = {"baseline": "sticky prices and wages, habit, and seven shocks"}

DEPARTURES = [
    "In the authors' file, the investment shock moves capital by less than the investment decision "
    "assumes. No technology does that, so here it moves both alike.",
    "Standard deviations are fractions, not per cent. That raises the log prior by 7 log 100.",
]


def _of(name: str, value: float, formula: Callable[[Expression], Value]) -> Any:
    """A formula of a parameter of the paper's, which is set and estimated under ``name``."""
    return Formula(lambda x=Shared(name, value): formula(x))


def _markup_shock(name: str, sector: str, law: tuple[float, float, float], index: Value) -> Shock:
    """In the units of its Phillips curve, whose slope on the markup it is divided by."""
    (persistence, sd, offset), keeps = law, ref(f"{sector}.stickiness")
    rigidity = 1 + ref(f"{sector}.curvature") * (ref(f"{sector}.markup") - 1)
    slope = (1 - keeps) * (1 - _DISCOUNT * keeps) / keeps / rigidity
    return Shock(
        name,
        persistence=persistence,
        sd=sd,
        moving_average=[_of(f"{name}_offset", offset, lambda weight: -weight)],
        scale=(1 + index * _DISCOUNT) / slope,
    )


def _rule(
    rate: Expression,
    inflation: Expression,
    output: Expression,
    smoothing: Value,
    inflation_response: Value,
    output_response: Value,
    growth_response: Value,
) -> Expression:
    aim = inflation_response * inflation + output_response * output
    return smoothing * rate(-1) + (1 - smoothing) * aim + growth_response * (output - output(-1))


_DISCOUNT, _SIGMA = ref("households.discount"), ref("households.risk_aversion")
_HABIT, _COST = ref("households.habit"), ref("households.adjustment_cost")

_CAPITAL = s.RentedCapital(
    depreciation=0.025,
    utilisation=s.Utilisation(
        utilisation_curvature=_of("utilisation_cost", 0.5472, lambda x: x / (1 - x))
    ),
    investment=s.InvestmentAdjustment(
        adjustment_cost=_of("investment_cost", 5.4882, lambda cost: cost * STEADY_GROWTH**2),
        shock=Shock("investment", persistence=0.7096, sd=0.004501, scale=(1 + _DISCOUNT) * _COST),
    ),
)

SECTORS = [
    s.Household(
        discount=_of(
            "discount_rate", 0.1607, lambda r: STEADY_GROWTH ** (1 - _SIGMA) / (1 + r / 100)
        ),
        preferences=s.KingPlosserRebelo(),
        risk_aversion=1.3952,
        inverse_frisch=1.9199,
        habit=_of("habit", 0.7124, lambda habit: habit / STEADY_GROWTH),
        capital=_CAPITAL,
        deposits=None,
        bonds="bonds",
    ),
    s.Unions(
        markup=1.5,
        members="pooled",
        pricing=s.Kimball(stickiness=0.7375, indexation=0.592, trend_indexation=1),
        markup_shock=_markup_shock("wage_markup", "unions", (0.9719, 0.002444, 0.8881), 1),
    ),
    s.Firm(
        production=s.Production(
            labour_share=_of("capital_share", 0.1928, lambda share: 1 - share),
            fixed_cost=(ref("retailers.markup") - 1) * steady(ref("firms.output")),
            rental="capital_services",
            shock=Shock("technology", persistence=0.9588, sd=0.004518),
        ),
        loans=None,
    ),
    s.Retailers(
        markup=1.615,
        pricing=s.Kimball(stickiness=0.6563, indexation=0.2284, trend_indexation=1),
        markup_shock=_markup_shock(
            "price_markup", "retailers", (0.9038, 0.001411, 0.7449), ref("retailers.indexation")
        ),
    ),
    s.Government(
        spending_share=0.18,
        shock=Shock(
            "spending",
            persistence=0.9762,
            sd=0.0052,
            scale=steady(ref("output")),
            spillover=_of("spillover", 0.5261, lambda x: x * ref("technology.innovation")),
        ),
    ),
    s.CentralBank(
        inflation_target=_of("steady_inflation", 0.818, lambda x: 1 + x / 100),
        smoothing=0.8153,
        inflation_response=2.0295,
        output_response=0.0847,
        growth_response=0.2229,
        rule=Formula(_rule),
        output_measure="output",
        potential=log_deviation("flexible.output"),
        shock=Shock("monetary", persistence=0.1271, sd=0.002398),
        premium_shock=Shock(
            "risk_premium",
            persistence=0.1824,
            sd=0.002425,
            scale=-_SIGMA * (1 + _HABIT) / (1 - _HABIT),
        ),
    ),
    s.FlexiblePrices(),
]


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of smets_wouters", variant, VARIANTS)
    return Economy(
        SECTORS,
        trend=Trend(productivity=_of("trend_growth", 0.432, lambda x: 1 + x / 100)),
        reports=[Report("output", "retailers.sales")],
        observables=OBSERVABLES,
        priors=PRIORS,
        title="Smets and Wouters",
        description="The estimated US economy of 2007. Its rule reads the gap between output, "
        "which includes the cost of utilisation, and that of a twin with flexible prices.",
        departures=DEPARTURES,
    )
