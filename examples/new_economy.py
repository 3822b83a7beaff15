"""An economy in none of the papers: mortgages, working capital, public debt and two banks."""

from equilibrium import Economy, Shock
from sectors import (
    Bank,
    BankCapital,
    Bonds,
    Calvo,
    Capital,
    CapitalProducers,
    CentralBank,
    Collateral,
    Firm,
    Government,
    Household,
    Housing,
    LoanBranch,
    Production,
    Retailers,
    SearchLending,
    Unions,
)

economy = Economy(
    [
        Household(name="savers", habit=0.6, housing=Housing()),
        Household(
            name="borrowers",
            discount=0.975,
            habit=0.6,
            housing=Housing(mortgage=Collateral(loans="loans_mortgages")),
            labour="borrowers_labour",
            deposits=None,
            owns=None,
        ),
        Unions(),
        Firm(
            production=Production(
                labour={"labour": 0.8, "borrowers_labour": 0.2},
                capital=Capital(),
                shock=Shock("technology", persistence=0.9),
            ),
            loans="loans_firms",
        ),
        CapitalProducers(),
        Retailers(),
        Bank(name="business_banks", lending={"loans_firms": SearchLending(spread=0.008)}),
        Bank(
            name="mortgage_banks",
            lending={
                "loans_mortgages": LoanBranch(markup=1.005, marks_up="gross", pricing=Calvo())
            },
            deposit_taking=None,
            capital=BankCapital(loss_shock=Shock("mortgage_losses", persistence=0.8, sd=0.05)),
        ),
        Government(bonds="bonds", shock=Shock("spending", persistence=0.9)),
        CentralBank(),
    ],
    markets=[Bonds("bonds", decay=0.95)],
    title="Two banks and a government",
)

if __name__ == "__main__":
    solution = economy.solve()
    print(solution.accounts.check())
    print(solution.accounts.balance_sheets().round(2).to_string())
    print(solution.pass_through().round(2))
