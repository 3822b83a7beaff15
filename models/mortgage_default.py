"""Households and firms may default, and a bust in house prices reaches the bank's capital."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Experiment, Report, Shared, Shock, Target, ref
from equilibrium.errors import unknown

VARIANTS = {
    "baseline": "loan rates are fixed in advance",
    "insured": "loan rates are contingent on the state, so the bank bears no surprise in default",
    "buffer": "baseline, with a capital requirement that falls when loans do",
}

HOUSING = s.Housing(
    housing_weight=Shared("housing_weight", 0.25), shock=Shock("housing", persistence=0.95, sd=0.07)
)
PATIENT = s.Household(
    name="patient", habit=Shared("habit", 0.8), housing=HOUSING, labour="patient_labour"
)
MORTGAGE = s.Collateral(loan_to_value=None, debt_adjustment_cost=1.5, loans="loans_households")
SECTORS = [
    PATIENT,
    evolve(
        PATIENT,
        name="impatient",
        discount=0.975,
        housing=evolve(HOUSING, mortgage=MORTGAGE),
        labour="impatient_labour",
        deposits=None,
        owns=None,
    ),
    *(
        s.Unions(
            name=f"{kind}_unions",
            markup=Shared("union_markup", 1.25),
            pricing=s.Rotemberg(adjustment_cost=Shared("wage_adjustment_cost", 500)),
            labour=f"{kind}_labour",
        )
        for kind in ("patient", "impatient")
    ),
    s.Firm(
        production=s.Production(
            labour_share=0.64,
            labour={"patient_labour": 0.75, "impatient_labour": 0.25},
            inputs={"entrepreneurs_labour": 0.01},
            rental="capital_services",
            shock=Shock("technology", persistence=0.95, sd=0.0065),
        ),
        loans=None,
    ),
    s.Investors(name="entrepreneurs", labour="entrepreneurs_labour", loans="loans_firms"),
    s.CapitalProducers(adjustment_cost=2),
    s.Retailers(markup=1.1, pricing=s.Calvo(stickiness=0.87)),
    s.Bank(capital=s.BankCapital(capital_requirement=0.09, leverage_cost=80, retention=0.2)),
    s.Government(spending_share=0.2),
    s.Recapitalisation(shock=Shock("recapitalisation", sd=0.01)),
    s.CentralBank(smoothing=0.85, inflation_response=1.5, shock=Shock("monetary", sd=0.000625)),
]
AUTHORITY = s.Macroprudential(risk_weights={"loans_households": 0.5, "loans_firms": 1})
DEFAULTS = {
    "loans_households": s.Default(
        dispersion=0.12,
        recovery_cost=0.23,
        paid_in="fees",
        surprise_shock=Shock("housing_risk", persistence=0.97, sd=0.07),
    ),
    "loans_firms": s.Default(
        dispersion=0.42, surprise_shock=Shock("risk_surprise", persistence=0.97, sd=0.07)
    ),
}
TARGETS = [
    Target("default_rate_households", 0.0025, frees="loans_households.dispersion"),
    Target("loan_to_value", 0.7, frees="loans_households.recovery_cost"),
    Target("default_rate_firms", 0.0075, frees="loans_firms.dispersion"),
    Target("leverage", 1.5, frees="entrepreneurs.survival"),
    Target(
        ref("entrepreneurs.expected_return") - ref("loans_firms.rate"),
        0.005,
        frees="loans_firms.recovery_cost",
        meaning="a premium of 0.005 over what lenders ask",
    ),
]
BOOKS = ("households", "firms")
REPORTS = [
    *("output", "consumption", "investment", "capital"),
    Report("capital_price", "capital_goods.price"),
    *("hours", "wage", "inflation", "policy_rate", "deposit_rate"),
    Report("house_price", "houses.price"),
    Report("housing_impatient", "impatient.housing"),
    *(Report(f"consumption_{kind}", f"{kind}.consumption") for kind in ("patient", "impatient")),
    "net_worth",
    Report("leverage", "entrepreneurs.leverage"),
    Report(
        "loan_to_value",
        ref("impatient.loans") / (ref("houses.price") * ref("impatient.housing")),
        "ratio",
    ),
    *("loans", "loans_households", "loans_firms", "deposits"),
    *(f"loan_rate_{book}" for book in BOOKS),
    *(
        Report(f"spread_{book}", ref(f"loan_rate_{book}") - ref("policy_rate"), "annualised")
        for book in BOOKS
    ),
    *(Report(f"wholesale_rate_{book}", f"loans_{book}.rate", "rate") for book in BOOKS),
    *(f"default_rate_{book}" for book in BOOKS),
    *("loan_losses", "loan_losses_households", "loan_losses_firms", "bank_capital", "bank_profits"),
    Report("risk_weighted_loans", "banks.risk_weighted_assets"),
    "capital_ratio",
    Report("required_ratio", "banks.required_ratio", "ratio"),
]
BUST = Experiment(
    meaning="an unforeseen fall in the taste for housing, which takes 10% off house prices",
    shocks={"housing": -0.62 / 0.07},
)


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of mortgage_default", variant, VARIANTS)
    rate = "contingent" if variant == "insured" else "fixed"
    return Economy(
        [*SECTORS, evolve(AUTHORITY, buffer_response=0.1 if variant == "buffer" else 0)],
        markets=[s.Loans(name, default=evolve(x, rate=rate)) for name, x in DEFAULTS.items()],
        targets=TARGETS,
        reports=REPORTS,
        experiments={"housing_bust": BUST},
        main_shock="housing",
        title=f"Mortgage default ({variant})",
        headline=[
            *("output", "consumption", "investment", "house_price"),
            *("hours", "wage", "inflation", "policy_rate"),
        ],
        description=__doc__,
        departures=[
            "Its cost of bank capital is far above the evidence. One more point of requirement, "
            "phased in over four years, lowers output by up to 2.2%, twelve times the 0.19% of the "
            "BIS's Macroeconomic Assessment Group (2010). Its banks cannot fail. For the size of "
            "an effect, use euro_area.",
            "It follows no one paper. The parameters were chosen to make the channel visible, and "
            "are not estimates.",
            "Every mortgage is drawn up afresh each quarter, which makes large busts too costly.",
        ],
    )
