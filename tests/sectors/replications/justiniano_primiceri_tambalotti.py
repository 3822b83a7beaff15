"""Justiniano, Primiceri and Tambalotti (2011): shocks to investment and to its trend."""

import math

import sectors as s
from equilibrium import (
    GROWTH,
    INFLATION,
    STEADY_GROWTH,
    Economy,
    Formula,
    Shock,
    Trend,
    exp,
    log_deviation,
    ref,
    steady,
)

ALPHA, BETA, HABIT = 0.167, 100 / 100.149, 0.858
G, CHEAPER = math.exp(0.003), math.exp(0.00596)


def slope(kept):
    return (1 - kept) * (1 - BETA * kept) / kept


def markup_shock(name, persistence, average, sd, its_slope):
    return Shock(
        name, persistence=persistence, moving_average=[-average], sd=sd, scale=1 / its_slope
    )


PRICES = markup_shock("price_markup", 0.975, 0.984, 0.00222, slope(0.787) / (1 + 0.131 * BETA))
WAGES = markup_shock(
    "wage_markup", 0.962, 0.827, 0.00316, slope(0.777) / (1 + BETA) / (1 + 4.492 * 1.144 / 0.144)
)
UNIT = (G * HABIT + G**2 + BETA * HABIT**2) / (
    (1 - 0.614) * (G - HABIT * BETA * 0.614) * (G - HABIT)
)
TASTE = Shock("preference", persistence=0.614, sd=0.00034, scale=UNIT)
NEUTRAL = Shock("productivity", persistence=0.287, sd=0.00943)
SPECIFIC = Shock("investment_trend", persistence=0.163, sd=0.00629)
SPENDING = Shock("spending", persistence=0.989, sd=0.00369)
EFFICIENCY = Shock("investment", persistence=0.813, sd=0.05786)


def spending(shock=SPENDING):
    """A share of today's production, where the library's is of steady output."""
    return (1 - 0.78 * exp(-shock)) * ref("firms.output") / steady(ref("output"))


def rule(rate, inflation, output):
    return (
        0.86 * rate(-1)
        + 0.14 * (1.688 * inflation + 0.046 * output)
        + 0.211 * (output - output(-1))
    )


CAPITAL = s.RentedCapital(
    investment=s.InvestmentAdjustment(adjustment_cost=3.142 * (G * CHEAPER) ** 2, shock=EFFICIENCY),
    utilisation=s.Utilisation(utilisation_curvature=5.672),
)
PLANT = s.Production(
    labour_share=1 - ALPHA, rental="capital_services", fixed_cost=0.18 * steady(ref("firms.output"))
)

economy = Economy(
    [
        s.Household(
            discount=BETA,
            habit=HABIT / G,
            habit_is="internal",
            inverse_frisch=4.492,
            capital=CAPITAL,
            preference_shock=TASTE,
            deposits=None,
            bonds="bonds",
        ),
        s.Firm(production=PLANT, loans=None),
        s.Retailers(
            markup=1.18, pricing=s.Calvo(stickiness=0.787, indexation=0.131), markup_shock=PRICES
        ),
        s.Unions(
            markup=1.144,
            pricing=s.Calvo(stickiness=0.777, indexation=0.092),
            markup_shock=WAGES,
            indexed_to=(INFLATION * GROWTH / STEADY_GROWTH)(-1),
        ),
        s.Government(spending_share=Formula(spending)),
        s.CentralBank(
            rule=Formula(rule),
            potential=log_deviation("flexible.output"),
            shock=Shock("monetary", sd=0.0021),
        ),
        s.FlexiblePrices(),
    ],
    trend=Trend(
        productivity=Formula(
            lambda shock=NEUTRAL: G / CHEAPER ** (ALPHA / (1 - ALPHA)) * exp(shock)
        ),
        investment=Formula(lambda shock=SPECIFIC: CHEAPER * exp(shock)),
        capital_share=ALPHA,
    ),
    main_shock="investment",
    title="Justiniano, Primiceri and Tambalotti",
    description=__doc__,
)
