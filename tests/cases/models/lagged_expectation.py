"""The lag of a named expectation is today's outcome, so the surprise in inflation is always 0."""

from attrs import evolve

from equilibrium import Report, ref
from models import textbook

economy = evolve(
    textbook.economy(),
    reports=[
        Report("expected", ref("inflation")(+1), "rate"),
        Report("surprise", ref("inflation") - ref("expected")(-1), "rate"),
    ],
)

if __name__ == "__main__":
    table = economy.solve().irf("monetary", 3, names=["inflation", "expected", "surprise"])
    print(table.assign(right=table["inflation"] - table["expected"].shift(fill_value=0)).round(4))
