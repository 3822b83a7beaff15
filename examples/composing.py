"""Adding or removing a sector is one line."""

import pandas as pd
from attrs import evolve

from models import christoffel_schabert, gerali, textbook
from sectors import (
    Bank,
    Collateral,
    Government,
    Household,
    Housing,
    InternationalBank,
    LoanBranch,
    RestOfWorld,
    Unions,
)

small, large = textbook.economy(), gerali.economy()
mortgaged = Housing(mortgage=Collateral(loans="mortgages"))
borrowers = Household(name="borrowers", discount=0.97, housing=mortgaged, deposits=None, owns=None)
business_banks = evolve(large["banks"], lending={"loans_firms": LoanBranch(markup=1.47)})
mortgage_banks = Bank(
    name="mortgage_banks",
    lending={"loans_households": LoanBranch(markup=1.56)},
    deposit_taking=None,
)

economies = {
    "textbook": small,
    "  with a government": small.add(Government()),
    "  with unions": small.add(Unions()),
    "  with a second kind of borrower": small.add(borrowers),
    "  with an international bank": small.add(InternationalBank(), RestOfWorld()),
    "gerali": large,
    "  without unions": large.remove("patient_unions", "impatient_unions"),
    "  with two banks side by side": large.replace(banks=[business_banks, mortgage_banks]),
    "christoffel_schabert": christoffel_schabert.economy(),
    "  without its government": christoffel_schabert.economy().remove("government"),
}

if __name__ == "__main__":
    troughs = {
        label: economy.solve().irf("monetary")[["output", "inflation", "loans"]].min()
        for label, economy in economies.items()
    }
    print("Troughs after a monetary shock, in per cent and points a year")
    print(pd.DataFrame(troughs).T.round(3))
