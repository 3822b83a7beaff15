"""In an open economy the library's `output` is domestic spending, and policy rules read it too.
Right: real GDP, unless a model gives the name another meaning, as deak does for the paper's Y."""

from attrs import evolve

from models import deak

economy = deak.economy()
others = [report for report in economy.reports if getattr(report, "name", report) != "output"]
values = evolve(economy, reports=others).steady_state()
assert abs(values["output"] / values["gdp"] - 1) < 1e-9, values[["output", "gdp"]].to_dict()
