"""An economy of as many industries as one likes, each with its own bank, from the library."""

from equilibrium import Economy, Sector, Shock
from sectors import (
    Bank,
    BankCapital,
    Capital,
    CapitalProducers,
    CentralBank,
    Collateral,
    DepositBranch,
    Entrepreneur,
    Household,
    LoanBranch,
    Production,
    Retailers,
    Rotemberg,
)


def industry(i: int, count: int) -> list[Sector]:
    """Entrepreneurs with their own specialists, capital goods and bank. No two are alike."""
    rank = i / count
    return [
        Household(name=f"workers_{i}", labour=f"skills_{i}", deposits=None, owns=None),
        Entrepreneur(
            name=f"industry_{i}",
            habit=0.5 + 0.3 * rank,
            production=Production(
                labour_share=0.7,
                labour={"labour": 0.8, f"skills_{i}": 0.2},
                capital=Capital(depreciation=0.02 + 0.01 * rank, capital_goods=f"machines_{i}"),
                shock=Shock(f"technology_{i}", persistence=0.8 + 0.15 * rank),
            ),
            collateral=Collateral(loan_to_value=0.3 + 0.1 * rank, loans=f"loans_{i}"),
        ),
        CapitalProducers(name=f"builders_{i}", capital_goods=f"machines_{i}"),
        Bank(
            name=f"bank_{i}",
            lending={
                f"loans_{i}": LoanBranch(
                    markup=1.5, pricing=Rotemberg(adjustment_cost=5 + 5 * rank)
                )
            },
            deposit_taking=None if i else DepositBranch(),
            capital=BankCapital(),
        ),
    ]


def economy(count: int = 5) -> Economy:
    """Industries that share savers, a labour market, retailers, a deposit rate and a policy."""
    return Economy(
        [
            Household(labour_weight=1 / count**2),
            *(industry(i, count) for i in range(count)),
            Retailers(),
            CentralBank(),
        ],
        title=f"{count} industries",
    )
