"""Which capital requirement and buffer do savers and borrowers each prefer? It takes a minute."""

import pandas as pd
from matplotlib.figure import Figure

from equilibrium import optimal_rule, welfare
from models import mortgage_default

BOUNDS = {"banks.capital_requirement": (0.06, 0.14), "macroprudential.buffer_response": (0, 0.5)}
SECTORS = {"savers": "patient", "borrowers": "impatient"}
KINDS = {"conditional": "From today, with the transition", "unconditional": "In the long run"}

# Held, so that calibration cannot meet a new requirement by changing anything else.
today = mortgage_default.economy().as_calibrated()


def preferred(sector, kind):
    conditional = kind == "conditional"
    return optimal_rule(today, list(BOUNDS), welfare=sector, conditional=conditional, bounds=BOUNDS)


def gains(requirement, response, kind):
    """Those of savers and of borrowers, in per cent of consumption."""
    other = today.with_parameters(dict(zip(BOUNDS, (requirement, response), strict=True)))
    return welfare(today, other).loc[list(SECTORS.values()), f"{kind}_equivalent"].to_numpy()


def draw(ax, kind, best):
    """One gain against the other as the requirement rises, with and without a buffer."""
    for response in (0, 0.25):
        points = {f"{x}%": gains(x / 100, response, kind) for x in (7, 9, 11, 14)}
        ax.plot(*zip(*points.values(), strict=True), "o-", label=f"buffer response {response}")
        for text, point in points.items():
            ax.annotate(text, point, xytext=(-20, -8), textcoords="offset points", size=8)
    for (who, optimum), marker in zip(best.items(), "*P", strict=True):
        point = gains(*optimum.parameters, kind)
        ax.plot(*point, marker, color="black", markersize=10, label=f"best for {who}")
    ax.set(title=KINDS[kind], xlabel="savers' gain, per cent", ylabel="borrowers' gain, per cent")
    ax.margins(0.1)


if __name__ == "__main__":
    figure = Figure((10, 4.2), layout="constrained")
    for ax, kind in zip(figure.subplots(1, 2), KINDS, strict=True):
        best = {who: preferred(sector, kind) for who, sector in SECTORS.items()}
        table = pd.DataFrame({f"best for {who}": x.table["optimum"] for who, x in best.items()})
        print(KINDS[kind], table.drop("loss").round(3), sep="\n")
        draw(ax, kind, best)
    ax.legend(frameon=False)
    figure.savefig("capital_requirements.png", dpi=130)
