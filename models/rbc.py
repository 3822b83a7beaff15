"""Real business cycles: no money, no banks, and households that own the capital."""

import math

from equilibrium import STEADY_GROWTH, Economy, Shock, Trend, ref, steady
from equilibrium.errors import unknown
from sectors import Firm, Government, Household, Indivisible, Leisure, Production, RentedCapital

VARIANTS = {
    "baseline": "after King and Rebelo, with growth and government spending",
    "hansen": "Hansen's indivisible labour",
}


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of rbc", variant, VARIANTS)
    return _hansen() if variant == "hansen" else _king_rebelo()


def _king_rebelo() -> Economy:
    # Investment is a quarter of output, and capital is 10.4 quarters of it.
    depreciation = 0.25 / 10.4 - (STEADY_GROWTH - 1)
    rental_rate = (1 - ref("firms.labour_share")) / 10.4
    in_logs = steady(ref("government_spending"))
    return Economy(
        [
            Household(
                discount=STEADY_GROWTH / (rental_rate + 1 - ref("households.depreciation")),
                preferences=Leisure(),
                steady_hours=0.33,
                capital=RentedCapital(depreciation=depreciation),
                deposits=None,
            ),
            _firms(0.67, Shock("technology", persistence=0.97, sd=0.0066)),
            Government(
                spending_share=0.2038,
                shock=Shock("spending", persistence=0.989, sd=0.0104, scale=in_logs),
            ),
        ],
        trend=Trend(productivity=1.0055, population=1.0027),
        main_shock="technology",
        title="Real business cycles (King and Rebelo)",
        description=__doc__,
    )


def _hansen() -> Economy:
    households = Household(
        preferences=Indivisible(),
        labour_weight=-2 * math.log(0.47) / 0.53,
        capital=RentedCapital(depreciation=0.025),
        deposits=None,
    )
    return Economy(
        [households, _firms(0.64, Shock("technology", persistence=0.95, sd=0.00712))],
        main_shock="technology",
        title="Real business cycles (Hansen)",
        description=__doc__,
    )


def _firms(labour_share: float, shock: Shock) -> Firm:
    production = Production(
        labour_share=labour_share, rental="capital_services", product="goods", shock=shock
    )
    return Firm(production=production, loans=None)
