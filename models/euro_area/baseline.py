"""The sectors and their calibration. Estimated parameters are at their posterior medians."""

from typing import Any

from attrs import evolve

import sectors as s
from equilibrium import Economy, Formula, Report, Shared, Shock, Target, exp, log_deviation, ref
from equilibrium.errors import unknown
from models.euro_area.estimation import OBSERVABLES, PRIORS, SHOCK_GROUPS
from models.euro_area.experiments import EXPERIMENTS

VARIANTS = {
    "baseline": "70% of mortgages have a fixed rate",
    "variable_rates": "every mortgage pays the current rate",
}

HABIT = Shared("habit", 0.624)
PREFERENCE = Shock("preference", persistence=0.46, sd=0.00702)
PATIENT = s.Household(
    name="patient",
    mass=0.75,
    discount=0.999,
    habit=HABIT,
    inverse_frisch=Shared("inverse_frisch", 2),
    consumption_shock=PREFERENCE,
    labour="patient_labour",
    transfers="taxes",
)
MORTGAGE = s.Collateral(
    loan_to_value=0.5,
    shock=Shock("lending_limit", persistence=0.646, sd=0.00793),
    loans="loans_households",
)
IMPATIENT = evolve(
    PATIENT,
    name="impatient",
    mass=0.25,
    discount=0.97,
    housing=s.Housing(shock=Shock("housing", persistence=0.592, sd=0.0252), mortgage=MORTGAGE),
    liquidity=s.Liquidity(liquidity_curvature=4),
    labour="impatient_labour",
    owns=None,
)
UNIONS = s.Unions(
    markup=Shared("union_markup", 1.25),
    pricing=s.Rotemberg(
        adjustment_cost=Shared("wage_adjustment_cost", 980),
        indexation=Shared("wage_indexation", 0.201),
    ),
    markup_shock=Shock("wage_markup", persistence=0.571, sd=0.0767),
)
_BORROWING = Shock("firms_borrowing", persistence=0.776, sd=0.00663)
BORROWED_SHARE: Any = Formula(lambda level=0.29, shock=_BORROWING: level * exp(shock))
PRODUCTION = s.Production(
    labour={"patient_labour": 0.55, "impatient_labour": 0.45},
    capital=s.Capital(
        depreciation=0.02,
        financing=s.Financing(financed_share=BORROWED_SHARE, claims="loans_firms"),
    ),
    shock=Shock("technology", persistence=0.718, sd=0.00768),
)
BANK = s.Bank(
    lending={
        "loans_households": s.LoanBranch(
            markup=1.001,
            marks_up="gross",
            operating_cost=0.002,
            pricing=s.Rotemberg(adjustment_cost=542, cost_is="perceived"),
            shock=Shock("loan_markup_households", persistence=0.81, sd=0.00149),
        ),
        "loans_firms": s.LoanBranch(
            markup=1.0005,
            marks_up="gross",
            operating_cost=0.0003,
            pricing=s.Rotemberg(adjustment_cost=1250, cost_is="perceived"),
            shock=Shock("loan_markup_firms", persistence=0.704, sd=0.000481),
        ),
    },
    deposit_taking=s.DepositBranch(
        margin=0.0007,
        operating_cost=0.002,
        pricing=s.Rotemberg(adjustment_cost=29.4, cost_is="perceived"),
        friction_on="gross",
    ),
    capital=s.BankCapital(
        capital_requirement=0.08,
        leverage_cost=25,
        excess_limit=0.003,
        retention=0.9,
        loss_is="transfer",
        loss_shock=Shock("bank_capital_loss", persistence=0.8, sd=0.005),
    ),
)
SECTORS = [
    PATIENT,
    IMPATIENT,
    evolve(UNIONS, name="patient_unions", labour="patient_labour"),
    evolve(UNIONS, name="impatient_unions", labour="impatient_labour"),
    s.Firm(production=PRODUCTION, loans=None),
    s.CapitalProducers(
        adjustment_cost=4.36,
        efficiency_shock=Shock(
            "investment", persistence=0.584, sd=0.0295, correlation={"preference": 0.333}
        ),
    ),
    s.Retailers(
        markup=1.2,
        pricing=s.Rotemberg(adjustment_cost=217, indexation=0.329),
        markup_shock=Shock("price_markup", persistence=0.531, sd=0.0184),
    ),
    BANK,
    s.Macroprudential(buffer=0.025, risk_weights={"loans_households": 0.35}),
    s.LiquidityRequirement(ratio=0.16, premium=0.001, haircuts={"bonds": 0.25}),
    s.DurationCharge(),
    s.DepositInsurance(coverage=0.6),
    s.Government(
        spending_share=0.2,
        debt_ratio=1.2,
        bonds="bonds",
        tax_rule=Formula(lambda debt, debt_response: debt_response * debt),
        taxpayers="taxes",
    ),
    s.CentralBank(
        inflation_target=1.005,
        smoothing=0.694,
        inflation_response=1.74,
        growth_response=0.272,
        shock=Shock("monetary", sd=0.000432),
        operations=s.Operations(
            bond_share=0.3, retention=0.9, shock=Shock("bond_purchases", persistence=0.95, sd=0.02)
        ),
    ),
]

MORTGAGES = s.Loans(
    "loans_households",
    amortisation=0.02,
    fixed_share=0.7,
    default=s.Default(dispersion=0.29, recovery_cost=0.2),
)
# Firms' loans are made afresh each quarter, so without this a slump would raise no defaults.
FIRMS_RISK = Shock(
    "firms_risk", persistence=0.603, sd=0.0155, spillover=-0.5 * log_deviation("output")
)
FIRMS_DEFAULT = s.Default(
    dispersion=0.44, recovery_cost=0.2, paid_in="fees", surprise_shock=FIRMS_RISK
)
BANKS_FAIL = s.Default(
    dispersion=0.027, recovery_cost=0.3, surprise_shock=Shock("bank_risk", persistence=0.9, sd=0.02)
)
MARKETS = [
    s.Loans("loans_firms", default=FIRMS_DEFAULT),
    s.Deposits("deposits", default=BANKS_FAIL),
    s.Bonds("bonds", decay=0.965),
]

# The model's page gives the source of each. Rates are per quarter.
YEARLY_OUTPUT, POLICY_RATE, WAGE = 4 * ref("output"), ref("policy_rate"), ref("wage")
TARGETS = [
    Target("policy_rate", 0.0317 / 4, frees="patient.discount"),
    Target(ref("investment") / ref("output"), 0.22, frees="firms.labour_share"),
    Target(ref("loans_households") / YEARLY_OUTPUT, 0.52, frees="impatient.housing_weight"),
    Target(ref("loans_firms") / YEARLY_OUTPUT, 0.81, frees="firms.financed_share.level"),
    Target(ref("impatient.deposits") / YEARLY_OUTPUT, 0.05, frees="impatient.liquidity_weight"),
    Target("spread_households", 0.0179 / 4, frees="banks.loans_households.markup"),
    Target("spread_firms", 0.0133 / 4, frees="banks.loans_firms.markup"),
    Target(POLICY_RATE - ref("deposit_rate"), 0.008 / 4, frees="banks.deposits.margin"),
    Target(ref("bond_yield") - POLICY_RATE, 0.0128 / 4, frees="duration_charge.slope"),
    Target(
        ref("bank_profits") / ref("bank_capital"), 0.11 / 4, frees="banks.deposits.operating_cost"
    ),
    Target("default_rate_households", 0.005 / 4, frees="loans_households.dispersion"),
    Target("default_rate_firms", 0.02 / 4, frees="loans_firms.dispersion"),
    Target("bank_failure_rate", 0.004 / 4, frees="deposits.dispersion"),
    Target(
        "liquidity_ratio",
        ref("liquidity_requirement.ratio"),
        frees="liquidity_requirement.ratio",
        meaning="a liquidity requirement that is just met",
    ),
]
REPORTS = [
    *("output", "consumption", "investment", "hours", "wage", "inflation"),
    Report("wage_inflation", ref("prices.inflation") * WAGE / WAGE(-1) - 1, "annualised"),
    *(Report(f"consumption_{kind}", f"{kind}.consumption") for kind in ("patient", "impatient")),
    *("policy_rate", "deposit_rate", "loan_rate", "loans"),
    *(
        Report(f"spread_{book}", ref(f"loan_rate_{book}") - POLICY_RATE, "annualised")
        for book in ("households", "firms")
    ),
    Report("house_price", "houses.price"),
    Report("bond_price", "bonds.price"),
    Report("bond_yield", 1 / ref("bonds.price") + ref("bonds.decay") - 1, "rate"),
    *("capital_ratio", "bank_failure_rate", "default_rate_households", "default_rate_firms"),
    Report("loan_to_value", ref("loans_households") / ref("house_price"), "ratio"),
]
DEPARTURES = [
    "It follows no one paper. Its steady state is calibrated, and its frictions and most of its "
    "shocks are estimated on 45 quarters, 1998Q1 to 2009Q1.",
    "The cost of a point of bank capital and the size of monetary policy's effects were aimed at, "
    "and so are no findings. The chance of failure and the cost of resolution are assumptions.",
    "It is closed, builds no houses, and has no runs or contagion. So a bust in house prices and a "
    "sale of bonds both cost less output than the evidence suggests.",
]


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of euro_area", variant, VARIANTS)
    mortgages = MORTGAGES if variant == "baseline" else evolve(MORTGAGES, fixed_share=0)
    return Economy(
        SECTORS,
        markets=[mortgages, *MARKETS],
        targets=TARGETS,
        reports=REPORTS,
        observables=OBSERVABLES,
        priors=PRIORS,
        shock_groups=SHOCK_GROUPS,
        experiments=EXPERIMENTS,
        title=f"Euro area ({variant.replace('_', ' ')})",
        headline=[
            *("output", "inflation", "policy_rate", "loan_rate"),
            *("loans", "investment", "capital_ratio", "bank_failure_rate"),
        ],
        description="The euro area: long mortgages, firms that default, and banks that can fail.",
        departures=DEPARTURES,
    )
