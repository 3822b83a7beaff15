"""The economy with the full bank (BK), at the paper's calibration and posterior medians."""

import sectors as s
from equilibrium import Economy, Report, Shared, Shock, ref
from models.gerali.estimation import OBSERVABLES, PRIORS, SHOCK_GROUPS


def markup(elasticity: float) -> float:
    return elasticity / (elasticity - 1)


def elasticity_shock(name: str, markup: str, persistence: float, sd: float) -> Shock:
    """The paper lowers a demand elasticity by so many units; the library moves the log markup."""
    gross = ref(markup)
    return Shock(name, persistence=persistence, sd=sd, scale=(gross - 1) ** 2 / gross)


def rate_shock(name: str, markup: str, persistence: float, sd: float) -> Shock:
    """The paper adds to a bank's markup; the library moves its log."""
    return Shock(name, persistence=persistence, sd=sd, scale=1 / ref(f"banks.{markup}"))


HABIT = Shared("habit", 0.86)
HOUSING_WEIGHT = Shared("housing_weight", 0.2)
PREFERENCE = Shock("preference", persistence=0.393, sd=0.026)
HOUSING = Shock("housing", persistence=0.921, sd=0.070)
WAGE_MARKUP = elasticity_shock("wage_markup", "union_markup", 0.640, 0.561)
WAGE_COSTS = s.Rotemberg(
    adjustment_cost=Shared("wage_adjustment_cost", 99.90),
    indexation=Shared("wage_indexation", 0.28),
)

SECTORS = [
    s.Household(
        name="patient",
        discount=0.9943,
        habit=HABIT,
        consumption_shock=PREFERENCE,
        housing=s.Housing(housing_weight=HOUSING_WEIGHT, shock=HOUSING),
        labour="patient_labour",
    ),
    s.Household(
        name="impatient",
        discount=0.975,
        habit=HABIT,
        consumption_shock=PREFERENCE,
        housing=s.Housing(
            housing_weight=HOUSING_WEIGHT,
            shock=HOUSING,
            mortgage=s.Collateral(
                loan_to_value=0.7,
                shock=Shock("ltv_households", persistence=0.929, sd=0.003),
                loans="loans_households",
            ),
        ),
        labour="impatient_labour",
        deposits=None,
        owns=None,
    ),
    *(
        s.Unions(
            name=f"{kind}_unions",
            markup=Shared("union_markup", markup(5)),
            pricing=WAGE_COSTS,
            markup_shock=WAGE_MARKUP,
            labour=f"{kind}_labour",
        )
        for kind in ("patient", "impatient")
    ),
    s.Entrepreneur(
        discount=0.975,
        habit=HABIT,
        production=s.Production(
            labour_share=0.75,
            labour={"patient_labour": 0.8, "impatient_labour": 0.2},
            capital=s.Capital(depreciation=0.025, utilisation=s.Utilisation()),
            shock=Shock("technology", persistence=0.939, sd=0.006),
        ),
        collateral=s.Collateral(
            loan_to_value=0.35,
            shock=Shock("ltv_firms", persistence=0.894, sd=0.007),
            loans="loans_firms",
        ),
        owns="capital_owners",
    ),
    s.CapitalProducers(
        profit_is="used up",  # no budget in the paper receives it, and its results need it spent
        adjustment_cost=10.18,
        cost_shock=Shock("investment", persistence=0.548, sd=0.019),
        owners="capital_owners",
    ),
    s.Retailers(
        markup=markup(6),
        pricing=s.Rotemberg(adjustment_cost=28.65, indexation=0.16),
        markup_shock=elasticity_shock("price_markup", "retailers.markup", 0.305, 0.598),
    ),
    s.Bank(
        lending={
            "loans_households": s.LoanBranch(
                markup=markup(2.79),
                pricing=s.Rotemberg(adjustment_cost=10.09),
                shock=rate_shock("loan_markup_households", "loans_households.markup", 0.819, 0.066),
            ),
            "loans_firms": s.LoanBranch(
                markup=markup(3.12),
                pricing=s.Rotemberg(adjustment_cost=9.36),
                shock=rate_shock("loan_markup_firms", "loans_firms.markup", 0.834, 0.063),
            ),
        },
        deposit_taking=s.DepositBranch(
            markdown=markup(-1.46),
            pricing=s.Rotemberg(adjustment_cost=3.50),
            shock=rate_shock("deposit_markdown", "deposits.markdown", 0.838, 0.032),
        ),
        capital=s.BankCapital(
            capital_requirement=0.09,
            leverage_cost=11.07,
            loss_shock=Shock("bank_capital_loss", persistence=0.813, sd=0.031),
            funding_shock=Shock("bank_balance_sheet", persistence=0.813, sd=0.031),
        ),
    ),
    s.CentralBank(
        smoothing=0.77,
        inflation_response=1.98,
        growth_response=0.35,
        shock=Shock("monetary", sd=0.002),
    ),
]

_WAGES = ref("patient_labour.price") + ref("impatient_labour.price")
REPORTS = [
    "output",
    Report("gross_output", "entrepreneurs.output"),
    *("consumption", "investment", "capital", "hours", "wage", "inflation"),
    Report("wage_inflation", ref("prices.inflation") * _WAGES / _WAGES(-1) - 1, "annualised"),
    *("policy_rate", "deposit_rate", "loan_rate", "loan_rate_households", "loan_rate_firms"),
    *("wholesale_rate", "loans", "loans_households", "loans_firms", "deposits"),
    *("bank_capital", "bank_profits", "capital_ratio"),
    Report("house_price", "houses.price"),
    Report("capital_price", "capital_goods.price"),
    Report("utilization", "entrepreneurs.utilisation"),
    Report("retail_markup", 1 / ref("wholesale_goods.price")),
    *(
        Report(f"consumption_{who}", f"{who}.consumption")
        for who in ("patient", "impatient", "entrepreneurs")
    ),
    Report("housing_impatient", "impatient.housing"),
    *(Report(f"hours_{who}", f"{who}.hours") for who in ("patient", "impatient")),
    *(Report(f"wage_{who}", f"{who}_labour.price") for who in ("patient", "impatient")),
]

DEPARTURES = [
    "Its cost of bank capital is far above the evidence. One more point of requirement lowers "
    "output by 1.0% for good, eleven times the median of 0.09% in Angelini et al. (2011), and its "
    "banks cannot fail, so capital has no benefit. For such questions, use euro_area.",
    "Bank capital and profits are deflated by inflation, as in the authors' code.",
    "Capital producers' profits reach no budget in the paper. Here they are spent on goods, which "
    "the published results need; the rebated variants pay them to entrepreneurs.",
    "The extra bank liability is held by patient households, and a loss of bank capital uses up "
    "goods. The paper gives neither a counterpart.",
    "The cost of managing bank capital is solved from the 9% ratio: 0.1034, not 0.1049.",
    "The policy rule responds to consumption plus investment, not to gross output.",
    "The price and wage markup shocks have the sign that their names suggest.",
    "Both collateral constraints are taken to bind, though the entrepreneurs' multiplier turns "
    "negative within one standard deviation of several shocks.",
]


def baseline() -> Economy:
    return Economy(
        SECTORS,
        reports=REPORTS,
        observables=OBSERVABLES,
        priors=PRIORS,
        shock_groups=SHOCK_GROUPS,
        title="Gerali, Neri, Sessa and Signoretti",
        description="Credit and banking in the euro area: households and entrepreneurs borrow "
        "against collateral from banks.",
        departures=DEPARTURES,
    )
