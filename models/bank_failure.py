"""Banks can fail, and part of their deposits is insured. So capital has a benefit and a cost."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Report, Shock, Target, log, ref
from equilibrium.errors import unknown

VARIANTS = {
    "baseline": "banks need capital of 8%, and 60% of deposits are insured; calibrated here",
    "uninsured": "no deposit insurance",
    "high_requirement": "banks need capital of 10.5%",
    "buffer": "the requirement rises by a point when loans rise by 10%",
}
CHANGES: dict[str, dict[str, float]] = {
    "uninsured": {"deposit_insurance.coverage": 0},
    "high_requirement": {"banks.capital_requirement": 0.105},
    "buffer": {"macroprudential.buffer_response": 0.1},
}

SECTORS = [
    s.Household(),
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
    s.CapitalProducers(adjustment_cost=2),
    s.Retailers(markup=1.1, pricing=s.Calvo(stickiness=0.75)),
    s.Bank(capital=s.MinimumCapital(capital_requirement=0.08, survival=0.975)),
    s.NonBank(rivalry=s.Rivalry(market_share=0.2, share_cost=0.02)),
    s.DepositInsurance(coverage=0.6),
    s.Macroprudential(),
    s.CentralBank(smoothing=0.8, inflation_response=1.5, shock=Shock("monetary", sd=0.000625)),
]
FIRMS_DEFAULT = s.Default(
    dispersion=0.27, surprise_shock=Shock("risk_surprise", persistence=0.9, sd=0.05)
)
BANKS_FAIL = s.Default(
    dispersion=0.03, recovery_cost=0.3, surprise_shock=Shock("bank_risk", persistence=0.9, sd=0.1)
)
TARGETS = [
    Target("bank_failure_rate", 0.005, frees="deposits.dispersion"),
    Target("default_rate", 0.0075, frees="loans.dispersion"),
    Target("leverage", 2, frees="entrepreneurs.survival"),
    Target(
        ref("entrepreneurs.expected_return") - ref("loans.rate"),
        0.005,
        frees="loans.recovery_cost",
        meaning="a premium of 0.005 over what lenders ask",
    ),
]
REPORTS = [
    *("output", "consumption"),
    Report("consumption_households", "households.consumption"),
    *("investment", "capital"),
    Report("capital_price", "capital_goods.price"),
    *("hours", "wage", "inflation", "policy_rate", "deposit_rate", "loans"),
    Report("bank_loans", ref("loans") - ref("non_bank_loans")),
    *("non_bank_loans", "deposits", "loan_rate"),
    Report("spread", ref("loan_rate") - ref("policy_rate"), "annualised"),
    *("default_rate", "loan_losses"),
    Report("monitoring_costs", "recovery_costs"),
    "net_worth",
    Report("leverage", "entrepreneurs.leverage"),
    Report("bank_dividend", "banks.dividend"),
    Report("utility", log(ref("households.consumption")) - ref("hours") ** 2 / 2, "level"),
]


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of bank_failure", variant, VARIANTS)
    baseline = Economy(
        SECTORS,
        markets=[
            s.Loans("loans", default=FIRMS_DEFAULT),
            s.Deposits("deposits", default=BANKS_FAIL),
        ],
        targets=TARGETS,
        reports=REPORTS,
        main_shock="bank_risk",
        title=f"Bank failure ({variant.replace('_', ' ')})",
        headline=[
            *("output", "investment", "loans", "bank_capital"),
            *("bank_failure_rate", "inflation", "policy_rate", "loan_rate"),
        ],
        description=__doc__,
        departures=[
            "It is in the manner of Clerc et al. (2015) and of Mendicino, Nikolov, Suarez and "
            "Supera (2018). It reproduces neither, and its parameters are not estimates."
        ],
    )
    if variant == "baseline":
        return baseline
    changed = baseline.as_calibrated().with_parameters(CHANGES[variant])
    return evolve(changed, replaced={}, notes=())
