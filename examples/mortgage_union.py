"""One rate rise, two kinds of mortgage: fixed rates in the north, and variable ones in the south.

In the south borrowers pay for it from the next quarter. In the north the banks do, since their
deposits cost more and their loans earn the same.
"""

from equilibrium import Economy, Region, plot
from models import long_mortgages
from sectors import ForeignAssets, Trade

host = long_mortgages.economy()
north = host.remove("central_bank")
south = north.with_parameters({"loans.fixed_share": 0})
economy = Economy(
    [
        Region("north", north, size=0.6),
        Region("south", south, size=0.4),
        Trade(openness=0.4),
        ForeignAssets(),
        host["central_bank"],
    ],
    title="Fixed and variable mortgages in one union",
)

if __name__ == "__main__":
    solution = economy.solve()
    names = ["loan_rate", "debt_service", "consumption_impatient", "bank_profits", "output"]
    paths = {
        name: solution.irf("monetary", names=names, region=name) for name in ("north", "south")
    }
    plot(paths).savefig("mortgage_union.png")
    print("A quarter after the rise, in per cent (the loan rate in points a year)")
    for name, path in paths.items():
        print(name, path.loc[1].round(2).to_dict())
