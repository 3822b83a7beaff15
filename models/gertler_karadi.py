"""Banks hold the claims on capital, and their net worth limits how many. Policy can step in."""

from attrs import evolve

import sectors as s
from equilibrium import Credit, Economy, Report, Shock, ref, steady
from equilibrium.errors import unknown

VARIANTS = {
    "baseline": "banks hold all claims on capital",
    "credit_policy": "the central bank buys claims as the spread rises, and does not smooth rates",
    "frictionless": "households hold the claims, with no bank",
}

HOUSEHOLDS = s.Household(habit=0.815, habit_is="internal", inverse_frisch=0.276, steady_hours=1 / 3)
CAPITAL = s.Capital(
    depreciation=0.025,
    utilisation=s.Utilisation(utilisation_curvature=7.2, paid_in="capital", form="power"),
    upkeep="goods",
    financing=s.Financing(),
    quality_shock=Shock("capital_quality", persistence=0.66, sd=0.05),
)
TECHNOLOGY = Shock("technology", persistence=0.95, sd=0.01)
SPENDING = Shock("government", persistence=0.95, sd=0.01, scale=steady(ref("government.spending")))
OTHERS = [
    s.Firm(
        production=s.Production(labour_share=0.67, capital=CAPITAL, shock=TECHNOLOGY), loans=None
    ),
    s.CapitalProducers(adjustment_cost=1.728, paid_in="goods"),
    s.Retailers(markup=4.167 / 3.167, pricing=s.Calvo(stickiness=0.779, indexation=0.241)),
    s.Government(spending_share=0.2, shock=SPENDING),
]
BANKS = s.Bank(
    capital=s.Leverage(
        survival=0.97155955, solves_for="endowment", loss_shock=Shock("bank_capital_loss", sd=0.01)
    )
)
# The gap is that of marginal cost, which is the inverse of the retailers' markup.
CENTRAL_BANK = s.CentralBank(
    smoothing=0.8,
    inflation_response=1.5,
    output_response=0.125,
    output_measure="wholesale_goods.price",
    shock=Shock("monetary", sd=0.0025),
)

DEPARTURES = [
    "The calibration is that of the authors' code, whose targets are a leverage of 4 and a spread "
    "of 100 basis points a year. The rounded values of the paper's table give a leverage of 4.1.",
    "Wages follow from what firms make, not from what retailers sell, and price dispersion has its "
    "exact form. Neither matters to first order.",
    "A positive innovation raises each shock, so the crisis is capital_quality at -1 s.d.",
]


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of gertler_karadi", variant, VARIANTS)
    sectors = [HOUSEHOLDS, *OTHERS, BANKS, CENTRAL_BANK]
    savings: Credit = s.Deposits("deposits", contract="real")
    leverage = [Report("leverage", "bank_leverage")]
    if variant == "credit_policy":
        sectors[-1:] = [evolve(CENTRAL_BANK, smoothing=0), s.AssetPurchases(spread_response=10)]
    elif variant == "frictionless":
        sectors = [evolve(HOUSEHOLDS, bonds="claims"), *OTHERS, CENTRAL_BANK]
        savings, leverage = s.Bills("deposits", contract="real"), []
    return Economy(
        sectors,
        markets=[s.Claims("claims", contract="real"), savings],
        reports=[
            Report("output", "retailers.sales"),
            *("consumption", "investment", "government_spending", "capital", "hours", "wage"),
            *("inflation", "policy_rate"),
            Report("real_rate", "deposits.rate", "rate"),
            Report("capital_price", "capital_goods.price"),
            "capital_return",
            Report("spread", ref("claims.rate") - ref("deposits.rate"), "annualised"),
            Report("utilization", "firms.utilisation"),
            Report("retail_markup", 1 / ref("wholesale_goods.price")),
            *leverage,
        ],
        main_shock="capital_quality",
        title=f"Gertler and Karadi ({variant})",
        description=__doc__,
        departures=DEPARTURES,
    )
