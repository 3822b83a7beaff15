"""Where does Liberati's economy have a unique stable solution? (Section 4.4 and Table 2)"""

from equilibrium import plot
from models.liberati.stability import stability_map

everywhere = stability_map()
print("Over the whole range of the priors, as in the paper:")
print(everywhere.shares.round(1).to_string(header=False))
print(everywhere.smirnov().round(3).to_string())

checked = stability_map(admissible=True)
print(f"{checked.shares['inadmissible']:.0f}% of those steady states are impossible. Of the rest:")
print(checked.admissible().shares.round(1).to_string(header=False))
plot(everywhere).savefig("stability.png")
