"""What does bank capital cost the euro area, what does it save, and how much of it is best?"""

import pandas as pd
from matplotlib.figure import Figure

from equilibrium import Experiment, optimal_rule, welfare
from models import euro_area

REQUIREMENT, BUFFER = "banks.capital_requirement", 2.5  # the regulator adds the buffer, in per cent
SECTORS = {"savers": "patient", "borrowers": "impatient"}
GRID = (0.07, 0.075, 0.08, 0.085, 0.09, 0.095, 0.1, 0.11, 0.12, 0.13)

# Held, so that calibration cannot meet a new requirement by changing anything else.
today = euro_area.economy().as_calibrated()


def outcome(requirement):
    """The cost, the benefit and the balance of a move from today's requirement."""
    print(f"Solving for capital of {100 * requirement + BUFFER:.1f}%", flush=True)
    other = today.with_parameters({REQUIREMENT: requirement})
    rest, gains = other.steady_state(), welfare(today, other)["conditional_equivalent"]
    row = {
        "failures a year": 400 * rest["bank_failure_rate"],
        "resolution costs, of GDP": 100 * rest["resolution_costs"] / rest["output"],
        **{who: gains[sector] for who, sector in SECTORS.items()},
    }
    if requirement > today["banks"].capital.capital_requirement:
        path = today.transition(Experiment(set={REQUIREMENT: requirement}, phase_in=16), periods=60)
        moves = path.changes_in("percent")
        row["largest loss of output"] = -moves["output"].min()
        row["largest rise of the loan spread"] = (moves["loan_rate"] - moves["policy_rate"]).max()
    return row


def best(who):
    """The requirement that a sector prefers, with the transition counted."""
    print(f"Searching for the requirement that {who} prefer", flush=True)
    bounds = {REQUIREMENT: (GRID[0], GRID[-1])}
    return optimal_rule(today, REQUIREMENT, welfare=SECTORS[who], bounds=bounds)


PANELS = {
    "The cost of four years' phase-in": [
        "largest loss of output",
        "largest rise of the loan spread",
    ],
    "The benefit in the long run": ["failures a year", "resolution costs, of GDP"],
    "The gain, in consumption": list(SECTORS),
}

if __name__ == "__main__":
    table = pd.DataFrame({100 * x + BUFFER: outcome(x) for x in GRID}).T
    figure = Figure((12, 3.8), layout="constrained")
    for ax, (title, columns) in zip(figure.subplots(1, 3), PANELS.items(), strict=True):
        ax.plot(table[columns], "o-", markersize=3, label=columns)
        ax.set(title=title, xlabel="capital required, with the buffer, per cent", ylabel="per cent")
        ax.legend(frameon=False)
    for who in SECTORS:
        optimum = best(who)
        ratio, gain = 100 * optimum.parameters[REQUIREMENT] + BUFFER, -optimum.loss
        ax.plot(ratio, gain, "k*", markersize=10)
        print(f"Best for {who}: {ratio:.1f}% with the buffer, worth {gain:.2f}% of consumption")
    figure.savefig("capital_requirements.png", dpi=130)
