"""House prices and borrowing limits: savers lend to households and firms against real estate."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Report, Shared, Shock, ref
from equilibrium.errors import unknown

VARIANTS = {"baseline": "the full model of Iacoviello (2005)"}

TASTE = Shock("housing", persistence=0.85, sd=0.2489)
FAMILY = s.Household(
    inverse_frisch=Shared("inverse_frisch", 0.01),
    housing=s.Housing(housing_weight=Shared("housing_weight", 0.1), shock=TASTE),
    deposits=None,
)
MORTGAGE = s.Collateral(loan_to_value=0.55, loans="debt")
PATIENT = evolve(FAMILY, name="patient", discount=0.99, labour="patient_labour", bonds="debt")
IMPATIENT = evolve(
    FAMILY,
    name="impatient",
    discount=0.95,
    labour="impatient_labour",
    owns=None,
    collateral=MORTGAGE,
)
ENTREPRENEURS = s.Entrepreneur(
    discount=0.98,
    production=s.Production(
        labour_share=0.67,
        labour={"patient_labour": 0.64, "impatient_labour": 0.36},
        inputs={"houses": 0.03},
        capital=s.Capital(
            depreciation=0.03, investment=s.CapitalAdjustment(adjustment_cost=2 / 0.03)
        ),
        shock=Shock("technology", persistence=0.03, sd=0.0224),
    ),
    collateral=s.Collateral(loan_to_value=0.89, against="houses", loans="debt"),
)
# The paper adds its cost-push shock to the Phillips curve; the library moves the log markup.
KEPT = ref("retailers.stickiness")
SLOPE = (1 - KEPT) * (1 - ref("patient.discount") * KEPT) / KEPT
COST_PUSH = Shock("cost_push", persistence=0.59, sd=0.0017, scale=1 / SLOPE)
RETAILERS = s.Retailers(markup=1.05, pricing=s.Calvo(stickiness=0.75), markup_shock=COST_PUSH)
CENTRAL_BANK = s.CentralBank(
    smoothing=0.73,
    inflation_response=1.27,
    output_response=0.13,
    horizon=-1,
    shock=Shock("monetary", sd=0.0029),
)
CONSUMERS = ("entrepreneurs", "patient", "impatient")


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of iacoviello", variant, VARIANTS)
    return Economy(
        [PATIENT, IMPATIENT, ENTREPRENEURS, RETAILERS, CENTRAL_BANK],
        reports=[
            "output",
            *(Report(f"consumption_{name}", f"{name}.consumption") for name in CONSUMERS),
            Report("house_price", "houses.price"),
            Report("loans_firms", "entrepreneurs.loans"),
            Report("loans_households", "impatient.loans"),
        ],
        title="Iacoviello",
        headline=[
            *("output", "consumption", "investment", "house_price"),
            *("hours", "wage", "inflation", "policy_rate"),
        ],
        description=__doc__,
    )
