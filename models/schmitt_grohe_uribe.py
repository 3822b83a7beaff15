"""A small open economy with one good, whose interest rate rises with its debt. Annual and real."""

import sectors as s
from equilibrium import Economy, Report, Shock, ref, steady
from equilibrium.errors import unknown

VARIANTS = {"baseline": "their model 2, with a debt-elastic premium"}


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of schmitt_grohe_uribe", variant, VARIANTS)
    # Their cost is on the change in the stock, and the library's on its rate of change.
    adjustment = s.CapitalAdjustment(adjustment_cost=0.028 * steady(ref("capital")))
    production = s.Production(
        labour_share=0.68,
        rental="capital_services",
        product="goods",
        shock=Shock("technology", persistence=0.42, sd=0.0129),
    )
    return Economy(
        [
            s.Household(
                discount=1 / 1.04,
                preferences=s.GreenwoodHercowitzHuffman(),
                risk_aversion=2,
                inverse_frisch=0.455,
                capital=s.RentedCapital(depreciation=0.1, investment=adjustment),
                deposits=None,
            ),
            s.Firm(production=production, loans=None),
            s.ForeignAssets(premium=0.000742, usual_assets=-0.7442),
            s.Abroad(exports=None, imports=None, lender=s.ForeignLender(world_rate=0.04)),
        ],
        reports=[
            *("output", "consumption", "investment", "capital", "hours"),
            Report("foreign_debt", -ref("net_foreign_assets"), "ratio"),
            Report("interest_rate", "foreign_assets.rate", "rate"),
            Report("trade_balance_ratio", ref("net_exports") / ref("output"), "ratio"),
            Report("current_account_ratio", ref("current_account") / ref("output"), "ratio"),
        ],
        periods_per_year=1,
        main_shock="technology",
        title="Schmitt-Grohé and Uribe",
        description=__doc__,
    )
