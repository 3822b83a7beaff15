"""Romano: a monopolistically competitive banking sector, in the reading whose budgets hold."""

from equilibrium import Economy, Report, Shock, ref
from equilibrium.errors import unknown
from sectors import Bank, CentralBank, Facility, Household, LoanBranch, Loans, LoanUsingFirm

VARIANTS = {"repaired": "the printed system, closed by the central bank's budget"}

DISCOUNT, ELASTICITY = 0.9943, 3.12
PRICE_LEVEL = ref("firms.price_level")

DEPARTURES = [
    "The printed system has no unique steady state and no unique solution. The central bank's "
    "budget replaces the redundant price index, with no transfer to households.",
    "Deposits are a stock that earns the rate set when it was made, and the policy rule responds "
    "to current inflation and output.",
    "The paper gives no loan cost share. Its value of 0.75 was chosen so that the paper's twelve "
    "signs hold; it is not an estimate, and every magnitude depends on it.",
    "The monetary shock is 50 basis points a year, 22% of a rate that is itself a factor price, "
    "so its responses are very large.",
]


def economy(variant: str = "repaired") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of romano", variant, VARIANTS)
    return Economy(
        [
            Household(discount=DISCOUNT, deposits="savings"),
            LoanUsingFirm(
                elasticity=ELASTICITY,
                loan_share=0.75,
                technology_shock=Shock("technology", persistence=0.936, sd=0.006),
                elasticity_shock=Shock("loan_elasticity", persistence=0.82, sd=0.063 / ELASTICITY),
            ),
            Bank(lending=LoanBranch(markup=None)),
            CentralBank(
                rule_on="net",
                smoothing=0.77,
                inflation_response=2.01,
                growth_response=0.35,
                shock=Shock("monetary", sd=0.00125 / (1 / DISCOUNT - 1)),
                remits=False,
            ),
        ],
        markets=[
            Facility("savings"),
            Facility("refinancing", timing="within"),
            Loans("loans", timing="within"),
        ],
        reports=[
            *("output", "consumption", "hours", "wage"),
            Report("nominal_wage", PRICE_LEVEL * ref("wage")),
            *("price_level", "inflation", "policy_rate", "loan_rate"),
            # The paper keeps its accounts in money.
            Report("loans", PRICE_LEVEL * ref("loans")),
            Report("deposits", PRICE_LEVEL * ref("households.deposits")),
            Report("bank_profits", PRICE_LEVEL * ref("bank_profits")),
            Report("central_bank_transfer", 0, sector="central_bank"),
        ],
        title="Romano",
        description="Flexible prices, with bank loans as a factor of production. Banks borrow "
        "from the central bank and lend at a markup.",
        departures=DEPARTURES,
    )
