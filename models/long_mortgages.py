"""Mortgages that last for years. Their rate decides who bears a rise: borrowers, or the bank."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Report, Shared, Shock, ref
from equilibrium.errors import unknown

VARIANTS = {
    "fixed": "each mortgage keeps its rate, and the bank counts it at book value",
    "adjustable": "every mortgage pays the current rate",
    "marked_to_market": "fixed, with the bank's loans and capital at market value",
    "payment_limit": "fixed, with new loans limited by debt service to income, not by the house",
}

PATIENT = s.Household(
    name="patient", inverse_frisch=Shared("inverse_frisch", 0.5), labour="patient_labour"
)
MORTGAGE = s.Collateral(loan_to_value=0.8, shock=Shock("lending_limit", persistence=0.9, sd=0.01))
HOUSING = s.Housing(housing_weight=0.15, shock=Shock("housing", persistence=0.95, sd=0.07))
IMPATIENT = evolve(
    PATIENT, name="impatient", discount=0.975, labour="impatient_labour", deposits=None, owns=None
)
PRODUCTION = s.Production(
    labour_share=1,
    labour={"patient_labour": 0.8, "impatient_labour": 0.2},
    shock=Shock("technology", persistence=0.95, sd=0.0065),
)
CAPITAL = s.BankCapital(
    capital_requirement=0.09,
    leverage_cost=11,
    retention=0.8,
    loss_is="transfer",
    loss_shock=Shock("bank_capital_loss", sd=0.05),
)
REPORTS = [
    *("output", "consumption"),
    *(Report(f"consumption_{kind}", f"{kind}.consumption") for kind in ("patient", "impatient")),
    *("hours", "wage", "inflation", "policy_rate", "deposit_rate"),
    Report("house_price", "houses.price"),
    *("loans", "loan_rate"),
    Report(
        "loan_to_value",
        ref("impatient.loans") / (ref("houses.price") * ref("impatient.housing")),
        "ratio",
    ),
]


def economy(variant: str = "fixed") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of long_mortgages", variant, VARIANTS)
    mortgage = MORTGAGE
    if variant == "payment_limit":
        mortgage = evolve(MORTGAGE, loan_to_value=None, debt_service_to_income=0.2)
    return Economy(
        [
            PATIENT,
            evolve(IMPATIENT, housing=evolve(HOUSING, mortgage=mortgage)),
            s.Firm(production=PRODUCTION, loans=None),
            s.Retailers(markup=1.1, pricing=s.Calvo(stickiness=0.9)),
            s.Bank(
                lending=s.LoanBranch(markup=1.005, marks_up="gross"),
                capital=evolve(CAPITAL, marked_to_market=variant == "marked_to_market"),
            ),
            s.CentralBank(
                smoothing=0.85, inflation_response=1.5, shock=Shock("monetary", sd=0.000625)
            ),
        ],
        markets=[
            s.Loans("loans", amortisation=0.025, fixed_share=0 if variant == "adjustable" else 1)
        ],
        reports=REPORTS,
        title=f"Long mortgages ({variant.replace('_', ' ')})",
        headline=[
            *("output", "consumption_impatient", "house_price", "debt_service"),
            *("bank_capital", "inflation", "policy_rate", "loan_rate"),
        ],
        description=__doc__,
        departures=[
            "It follows no one paper, and its parameters are not estimates.",
            "Nobody repays early, refinances or defaults, and savers own no houses.",
        ],
    )
