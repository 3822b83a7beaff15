"""Two of Gerali's economies share one money. How does a bank's loss in one reach the other?

The core's output rises at first, since the lost capital is used up as goods, some of them imports.
"""

from equilibrium import Economy, Region, plot
from models import gerali
from sectors import ForeignAssets, Trade

euro_area = gerali.economy()
country = euro_area.remove("central_bank")
economy = Economy(
    [
        Region("core", country, size=0.65),
        Region("periphery", country, size=0.35),
        Trade(openness=0.5),
        ForeignAssets(),
        euro_area["central_bank"],
    ],
    title="A currency union",
).replace(banks={"core": "sticky"})  # these need no capital, and the periphery's do

if __name__ == "__main__":
    solution, shock = economy.solve(), "periphery.bank_capital_loss"
    names = ["output", "investment", "loans", "loan_rate", "inflation", "net_exports"]
    paths = {name: solution.irf(shock, names=names, region=name) for name in ("periphery", "core")}
    plot(paths).savefig("currency_union.png")
    print("Output after a loss of bank capital in the periphery, in per cent")
    print({name: path["output"].iloc[[0, 4, 12]].round(4).tolist() for name, path in paths.items()})
