"""A small open economy with sticky prices, under three monetary regimes."""

import sectors as s
from equilibrium import INFLATION, Economy, Report, Shock, ref
from equilibrium.errors import unknown

VARIANTS = {
    "domestic_rule": "the rate responds to the inflation of home goods",
    "cpi_rule": "the rate responds to the inflation of consumer prices",
    "peg": "a fixed exchange rate",
}


def economy(variant: str = "domestic_rule") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of gali_monacelli", variant, VARIANTS)
    measure = "domestic_inflation" if variant == "domestic_rule" else None
    rule = s.CentralBank(smoothing=0, inflation_response=1.5, inflation_measure=measure, shock=None)
    technology = Shock("technology", persistence=0.9, sd=0.01)
    world_output = Shock("world_output", persistence=0.86, sd=0.01)
    price = ref("producer_price")
    return Economy(
        [
            s.Household(inverse_frisch=3, deposits=None, bonds="bonds"),
            s.Firm(production=s.Production(labour_share=1, shock=technology), loans=None),
            s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.75)),
            s.Trade(openness=0.4, elasticity=1),
            s.Abroad(exports=s.ForeignDemand(export_elasticity=1, shock=world_output), lender=None),
            s.Peg() if variant == "peg" else rule,
        ],
        reports=[
            *("output", "consumption", "hours", "wage", "inflation"),
            Report("domestic_inflation", INFLATION * price / price(-1) - 1, "annualised"),
            "policy_rate",
            Report("terms_of_trade", ref("imports.price") / price),
            "depreciation",
        ],
        main_shock="technology",
        title=f"Galí and Monacelli ({variant.replace('_', ' ')})",
        description=__doc__,
        departures=[
            "The paper has complete markets, and this economy no foreign asset. The two agree "
            "while risk aversion and both trade elasticities are 1, since trade then balances."
        ],
    )
