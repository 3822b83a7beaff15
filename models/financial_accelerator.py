"""Entrepreneurs may default, so the cost of their loans falls as their net worth rises."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Report, Shock, Target, ref
from equilibrium.errors import unknown

VARIANTS = {
    "baseline": "the loan rate is contingent on the state, so the bank bears no risk",
    "frictionless": "default costs nothing, so capital earns no premium",
    "bank_losses": "the loan rate is fixed, and surprises in default fall on bank capital",
}

SECTORS = [
    s.Household(inverse_frisch=1 / 3),
    s.Firm(
        production=s.Production(
            labour_share=0.64,
            inputs={"entrepreneurs_labour": 0.01},
            rental="capital_services",
            shock=Shock("technology", persistence=0.95, sd=0.0065),
        ),
        loans=None,
    ),
    s.Investors(name="entrepreneurs", labour="entrepreneurs_labour"),
    s.CapitalProducers(adjustment_cost=4),
    s.Retailers(markup=1.1, pricing=s.Calvo(stickiness=0.75)),
    s.Government(spending_share=0.2, shock=Shock("government", persistence=0.95, sd=0.01)),
    s.CentralBank(smoothing=0.9, inflation_response=1.1, shock=Shock("monetary", sd=0.000625)),
]
DEFAULT = s.Default(
    dispersion=0.27,
    rate="contingent",
    risk_shock=Shock("risk", persistence=0.97, sd=0.07),
    surprise_shock=Shock("risk_surprise", persistence=0.97, sd=0.07),
)
RETURN = ref("entrepreneurs.expected_return")
TARGETS = [
    Target("default_rate", 0.0075, frees="loans.dispersion"),
    Target("entrepreneurs.leverage", 2, frees="entrepreneurs.survival"),
    Target(
        RETURN - ref("loans.rate"),
        0.005,
        frees="loans.recovery_cost",
        meaning="a premium of 0.005 over what lenders ask",
    ),
]

DEPARTURES = [
    "The contract is solved from the chapter's targets: 3% of firms fail a year, leverage is 2, "
    "and capital earns a premium of 2 points a year. Its printed parameters do not give those.",
    "Monitoring costs stay in the goods market and in net worth.",
    "Debt is nominal and the cost of adjustment is on investment, as in Christiano, Motto and "
    "Rostagno. Prices are not set in advance, and technology is stationary. So the responses are "
    "not those of the chapter's figures.",
]


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of financial_accelerator", variant, VARIANTS)
    banks, default, targets = s.Bank(), DEFAULT, TARGETS
    if variant == "frictionless":
        default, targets = evolve(DEFAULT, recovery_cost=0), TARGETS[:2]
    elif variant == "bank_losses":
        banks, default = s.Bank(capital=s.BankCapital()), evolve(DEFAULT, rate="fixed")
    return Economy(
        [*SECTORS, banks],
        markets=[s.Loans("loans", default=default)],
        targets=targets,
        reports=[
            *("output", "consumption", "investment", "capital"),
            Report("capital_price", "capital_goods.price"),
            *("hours", "wage", "inflation", "policy_rate", "deposit_rate"),
            *("loans", "deposits", "loan_rate"),
            Report("spread", ref("loan_rate") - ref("policy_rate"), "annualised"),
            Report("premium", RETURN - ref("policy_rate"), "annualised"),
            *("default_rate", "loan_losses"),
            Report("monitoring_costs", "recovery_costs"),
            "net_worth",
            Report("leverage", "entrepreneurs.leverage"),
        ],
        title=f"Bernanke, Gertler and Gilchrist ({variant})",
        description=__doc__,
        departures=DEPARTURES,
    )
