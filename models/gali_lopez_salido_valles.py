"""Government spending raises consumption where half the people live from hand to mouth."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Formula, Report, Shared, Shock, Target, ref, steady
from equilibrium.errors import unknown

VARIANTS = {"baseline": "Galí, López-Salido and Vallés (2007), with unions that set the wage"}

OUTPUT = steady(ref("output"))
FAMILY = s.Household(inverse_frisch=Shared("inverse_frisch", 0.2), deposits=None)
SPENDERS = evolve(FAMILY, name="spenders", mass=0.5, owns=None, transfers=("taxpayers", "relief"))
SAVERS = evolve(
    FAMILY,
    name="savers",
    mass=1 - ref("spenders.mass"),
    capital=s.RentedCapital(depreciation=0.025, investment=s.ConcaveInvestment(curvature=0)),
    bonds="bonds",
    transfers="taxpayers",
)
GOVERNMENT = s.Government(
    spending_share=0.2,
    bonds="bonds",
    debt_ratio=0,
    tax_rule=Formula(
        lambda debt, spending, on_debt=0.33, on_spending=0.1: (
            on_debt * debt(-1) + on_spending * spending
        )
    ),
    taxpayers="taxpayers",
    transfers={"relief": 0.1},
    shock=Shock("spending", persistence=0.9, sd=0.01, scale=OUTPUT),
)
EQUAL = Target("spenders.consumption", "savers.consumption", frees="government.transfers.relief")


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of gali_lopez_salido_valles", variant, VARIANTS)
    return Economy(
        [
            SAVERS,
            SPENDERS,
            s.Unions(markup=1, pricing=s.Flexible()),
            s.Firm(
                production=s.Production(labour_share=0.67, rental="capital_services"), loans=None
            ),
            s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.75)),
            GOVERNMENT,
            s.CentralBank(smoothing=0, inflation_response=1.5, shock=None),
        ],
        targets=[EQUAL],
        reports=[
            "output",
            *(Report(x, ref(x) / OUTPUT, "ratio") for x in ("public_debt", "taxes")),
        ],
        main_shock="spending",
        title="Galí, López-Salido and Vallés",
        description=__doc__,
    )
