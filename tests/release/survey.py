"""What a release shows its users, for ``write_record.py`` to store and the tests to compare."""

import csv
import io
import json
import tempfile
import warnings
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path

import pandas as pd
import shipped

import equilibrium as eq
from equilibrium import FittedSampler, Sampler, SectoralError, SMCSampler, estimate
from equilibrium.present.cli import main
from equilibrium.registry import banking_setups

RECORD = Path(__file__).with_name("record")
# Written by commits 2b5e219 and 7d76473, and never written again.
RELEASES = ("0.1.0", "0.2.0")
FIRST, SECOND = (RECORD / release for release in RELEASES)
DATA = FIRST / "textbook.csv"
PERIODS = [0, 1, 4, 12]
COMMANDS = [
    "list",
    "describe textbook",
    "describe deak",
    "steady gerali",
    "irf textbook --periods 2",
    "irf textbook --shock monetary --periods 2",
    "moments textbook",
    "variance textbook",
    "transition textbook --shock monetary --periods 2",
    "transition deak --experiment interest_rate --periods 2",
    "transition deak --experiment interest_rate --periods 2 --signs",
    "check textbook",
    "compare gerali --banks frictionless,capital",
    "likelihood textbook --data {record}/textbook.csv",
    "estimate textbook --data {record}/textbook.csv --draws 0",
    "steady textbook --names output,households.habit",
    "steady two_countries",
    "irf textbook --shock monetary --periods 2 --order 2",
    "irf textbook --shock technology --periods 2 --ramsey",
    "irf gerali --shock monetary --periods 2 --piecewise --names output,loans",
    "irf {runs}/walk_finished --shock monetary --periods 2 --bands 0.9",
    "moments textbook --order 2",
    "moments textbook --filter hp",
    "moments textbook --data {record}/textbook.csv",
    "moments textbook --filter hp --lags 1 --data {record}/textbook.csv",
    "variance textbook --horizon 4",
    "transition textbook --scenario {runs}/scenarios/guidance.toml --units percent --periods 4",
    "transition gerali --shock monetary --periods 2 --piecewise --names output,loans",
    "check textbook --order 2",
    "compare textbook gali --periods 2",
    "compare textbook --vary households.habit=0.5,0.7 --periods 2",
    "compare textbook --banks frictionless,sticky --data {record}/textbook.csv",
    "sweep textbook --vary central_bank.inflation_response=0.5:2:2 --show output",
    "sweep textbook --vary households.habit=0.5,0.7 --vary central_bank.smoothing=0.5,0.7",
    "sweep textbook --vary households.habit=0.5,0.7 --shock monetary --periods 2",
    "welfare textbook --set central_bank.inflation_response=3 --hold-calibration",
    "welfare gali gali:sticky_wages",
    "optimise textbook --free central_bank.inflation_response --loss inflation=1,policy_rate=2",
    "optimise textbook --free central_bank.smoothing --welfare households"
    " --bounds central_bank.smoothing=0:0.9",
    "likelihood {runs}/fitted_finished",
]
# What ``sectoral estimate -o`` is given, to see the files that it writes.
STORED = {
    "stored": "--draws 100",
    "stored fitted": "--chains 2 --effective-size 20 --r-hat 1.5",
    "stored smc": "--particles 200",
}
SAMPLER = Sampler(draws=1500, warmup=1000, chains=2, seed=3, workers=1)
SAMPLERS = {
    "walk": SAMPLER,
    "fitted": FittedSampler(effective_size=400, chains=2, seed=3, workers=1),
    "smc": SMCSampler(particles=200, seed=3, workers=1),
}
# The ``attrs`` of a table that are for its reader.
ATTRS = ("calibration_held", "method", "standard_error", "units")


def rounded(values):
    return {name: float(f"{value:.12g}") for name, value in values.items()}


@cache
def numbers(model, variant):
    economy, solution = shipped.economy(model, variant), shipped.solved(model, variant)
    described = json.loads(output_of(f"describe {model}:{variant}"))
    found = {
        "reported": list(solution.reported),
        "observables": list(solution.observables),
        "conditions": [row["name"] for row in described["equations"]],
        "priors": {name: repr(prior) for name, prior in economy.priors.items()},
        "given": rounded(economy.parameters),
        "solved": rounded(solution.calibration["value"]),
        "steady state": rounded(solution.steady_state),
    }
    for shock in solution.shocks:
        found |= _by_period(f"irf {shock}", solution.irf(shock, 13))
    for name in list(economy.experiments)[:7:3]:
        found |= _by_period(f"transition {name}", economy.transition(name, 13).changes)
    with suppress(SectoralError):
        found["interest rates"] = list(solution.pass_through().index)
    return found


def _by_period(title, table):
    """Lists in the order of the reported names, which keeps the record small."""
    return {f"{title} {t}": list(rounded(table.loc[t]).values()) for t in PERIODS}


def table(result):
    """A table or a series by its labels, so that rows and columns may be added."""
    frame = pd.DataFrame(result)
    cells = {
        str(column): {str(row): _plain(value) for row, value in values.items()}
        for column, values in frame.items()
    }
    attrs = {key: _plain(result.attrs[key]) for key in ATTRS if key in result.attrs}
    return {"index": list(frame.index.names), "attrs": attrs, "cells": cells}


def _plain(value):
    if isinstance(value, float):
        return None if pd.isna(value) else float(f"{value:.12g}")
    return value.item() if hasattr(value, "item") else value


def statistics(model, variant):
    """Moments, variance shares, second-order means and welfare, where the model has them."""
    economy, solution = shipped.economy(model, variant), shipped.solved(model, variant)
    names, found = list(solution.reported[:3]), {}
    with suppress(SectoralError):
        found["moments"] = table(solution.moments(lags=1, names=names))
    with suppress(SectoralError):
        found["filtered"] = table(solution.moments(lags=1, names=names, filter="hp")["std"])
    with suppress(SectoralError):
        found["variance"] = table(solution.variance(names=names[:1]).T)
    with suppress(SectoralError):
        second = economy.solve(order=2)
        found["means"] = table(second.means[names])
        lifetime = eq.welfare(second, second)
        found["welfare"] = table(lifetime[["steady_a", "conditional_a", "unconditional_a"]])
    return found


@cache
def unexported_results():
    """Results whose classes have no public name, each from the call that gives it to a user."""
    economy, accounts = shipped.economy("textbook"), shipped.solved("textbook").accounts
    with warnings.catch_warnings(action="ignore", category=eq.SectoralWarning):
        return {
            "Accounts": accounts,
            "Audit": accounts.check(),
            "Comparison": eq.compare(economy, vary={"households.habit": [0.5, 0.7]}),
            "History": eq.smooth(economy, DATA),
            "OptimalRule": eq.optimal_rule(
                economy, ["central_bank.inflation_response"], {"inflation": 1, "policy_rate": 2}
            ),
            "StabilityMap": eq.stability_map(economy, 16, workers=1),
        }


def results():
    """The tables that the public calls return."""
    economy, solution = shipped.economy("textbook"), shipped.solved("textbook")
    accounts, audit, comparison, history, rule, stability = unexported_results().values()
    posterior = eq.load_estimate(SECOND / "walk_finished", economy)
    other = eq.load_estimate(SECOND / "fitted_finished", economy)
    habits, names = {"households.habit": [0.5, 0.7]}, ["output", "inflation"]
    found = {
        "sweep": eq.sweep(economy, habits, names),
        "sweep of a response": eq.sweep(economy, habits, names, shock="monetary"),
        "welfare": eq.welfare(economy, economy.replace(banks="sticky")),
        "ramsey": eq.ramsey(economy).irf("technology", 3, names=names),
        "compare_moments": eq.compare_moments(economy, DATA, filter="hp"),
        "bayes_factors": eq.bayes_factors({"walk": posterior, "fitted": other}),
        "Solution.pass_through": solution.pass_through(),
        "Solution.variance": solution.variance(4),
        "Accounts.balance_sheets": accounts.balance_sheets(),
        "Accounts.gdp": accounts.gdp(),
        "Accounts.transactions": accounts.transactions(),
        "Audit.gaps": audit.gaps,
        "Comparison.irf": comparison.showing(names).irf("monetary", 2),
        "Comparison.steady_state": comparison.steady_state,
        "Comparison.volatility": comparison.volatility(),
        "History.counterfactual": history.counterfactual(["monetary"], names).tail(2),
        "History.decomposition": history.decomposition("output").tail(2),
        "History.forecast": history.forecast(2, names=names),
        "History.shocks": history.shocks.tail(2),
        "History.smoothed": history.smoothed(names).tail(2),
        "OptimalRule.table": rule.table,
        "StabilityMap.shares": stability.shares,
        "Estimate.forecast": posterior.forecast(2, names=names),
        "Estimate.history": posterior.history.shocks.tail(2),
        "Estimate.irf": posterior.irf("monetary", 2, names=names),
    }
    return {name: table(result) for name, result in found.items()}


def scenario(file):
    path = shipped.economy("textbook").transition(str(file), 13)
    changes = path.changes[["output", "inflation", "policy_rate", "loan_rate"]]
    return {"changes": table(changes), "shocks": table(path.shocks.head(5))}


def posterior(result):
    found = {"mode": table(result.mode), "summary": table(result.summary)}
    found["evidence"] = table(result.log_marginal_likelihood)
    with suppress(SectoralError):
        found |= {"count": len(result.draws), "draws": table(result.draws.iloc[[0, 99, -1]])}
    return found


@cache
def swaps(model):
    """The steady state under each bank that the model takes."""
    found = {}
    for bank in banking_setups():
        with suppress(SectoralError):
            solution = shipped.economy(model).replace(banks=bank).solve()
            found[bank] = rounded(solution.steady_state[list(solution.reported)])
    return found


def output_of(command, format_="json"):
    words = [word.format(record=FIRST, runs=SECOND) for word in command.split()]
    text = io.StringIO()
    with redirect_stdout(text), redirect_stderr(io.StringIO()), suppress(SystemExit):
        main([*words, "--format", format_])
    return text.getvalue()


def shape(value):
    """The keys and types of a JSON value, with a list standing for its first item."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return [shape(item) for item in value[:1]]
    return "number" if type(value) in (int, float) else type(value).__name__


@cache
def layouts(command):
    if command in STORED:
        return _stored_layouts(STORED[command])
    header = next(csv.reader(io.StringIO(output_of(command, "csv"))))
    return {"csv": header, "json": shape(json.loads(output_of(command)))}


def estimated_economy(model):
    return (
        shipped.economy(model)
        if model == "textbook"
        else shipped.economy(model).replace(banks="capital")
    )


def fixed(model):
    """Every parameter with a prior but a few, so that a run is quick."""
    return json.loads((FIRST / "fixed.json").read_text())[model]


def run(model, folder, sampler=SAMPLER):
    economy, data = estimated_economy(model), FIRST / f"{model}.csv"
    return estimate(economy, data, sampler, fixed=fixed(model), folder=folder, resume=True)


def run_command(options, folder):
    fix = " ".join(f"--fix {name}" for name in fixed("textbook"))
    data = "--data {record}/textbook.csv"
    output_of(f"estimate textbook {data} {options} --workers 1 -o {folder} {fix}")


def _stored_layouts(options):
    """The files that ``sectoral estimate -o`` writes beside its checkpoints."""
    with tempfile.TemporaryDirectory() as folder:
        run_command(options, f"{folder}/run")
        summary = json.loads(Path(folder, "run", "summary.json").read_text())
        header = Path(folder, "run", "posterior.csv").read_text().splitlines()[0]
    return {"csv": header.split(","), "json": shape(summary) | {"notes": []}}
