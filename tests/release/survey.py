"""What a release shows its users. Run this file under a release to write its record.

The files in ``record`` were written by commit 2b5e219. They are never written again.
"""

import csv
import io
import json
import shutil
import tempfile
import warnings
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import shipped

from equilibrium import Sampler, SectoralError, estimate
from equilibrium.present.cli import main

RECORD = Path(__file__).with_name("record")
PERIODS = [0, 1, 4, 12]
BANKS = [
    *("frictionless", "monopolistic", "sticky", "capital", "reserves", "markup"),
    *("smoothing", "calvo", "search", "sticky_search", "services"),
]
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
]
ESTIMATED = {
    "textbook": ["households.habit", "central_bank.smoothing", "monetary.sd"],
    "gerali": ["habit", "banks.leverage_cost", "bank_balance_sheet.sd"],
}
SAMPLER = Sampler(draws=1500, warmup=1000, chains=2, seed=3, workers=1)


def rounded(values):
    return {name: float(f"{value:.12g}") for name, value in values.items()}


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


def swaps(model):
    """The steady state under each bank that the model takes."""
    found = {}
    for bank in BANKS:
        with suppress(SectoralError):
            solution = shipped.economy(model).replace(banks=bank).solve()
            found[bank] = rounded(solution.steady_state[list(solution.reported)])
    return found


def output_of(command, format_="json"):
    words = [word.format(record=RECORD) for word in command.split()]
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


def layouts(command):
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
    return json.loads((RECORD / "fixed.json").read_text())[model]


def run(model, folder, sampler=SAMPLER):
    economy, data = estimated_economy(model), RECORD / f"{model}.csv"
    return estimate(economy, data, sampler, fixed=fixed(model), folder=folder, resume=True)


def _write(name, content):
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    (RECORD / name).parent.mkdir(exist_ok=True)
    (RECORD / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _write_runs():
    from equilibrium.estimation.problem import priors_of

    economies = {model: estimated_economy(model) for model in ESTIMATED}
    kept = {m: [p for p in priors_of(e) if p not in ESTIMATED[m]] for m, e in economies.items()}
    _write("fixed.json", kept)
    for model, economy in economies.items():
        solution = economy.solve()
        data = solution.simulate(40, names=solution.observables[:6])
        data.index = [f"{2000 + t // 4}Q{t % 4 + 1}" for t in range(40)]
        data.to_csv(RECORD / f"{model}.csv", index_label="date", float_format="%.8g")
        run(model, RECORD / f"{model}_finished").summary.to_csv(RECORD / f"{model}_summary.csv")
    # What a kill leaves: the first blocks of each chain.
    shutil.copytree(RECORD / "textbook_finished", RECORD / "textbook_interrupted")
    for block in ("0/000002", "1/000001", "1/000002"):
        (RECORD / "textbook_interrupted" / "chains" / f"{block}.npz").unlink()


def stored_layouts():
    """The files that ``sectoral estimate -o`` writes beside its checkpoints."""
    with tempfile.TemporaryDirectory() as folder:
        fix = " ".join(f"--fix {name}" for name in fixed("textbook"))
        options = f"--draws 100 --workers 1 -o {folder}/run {fix}"
        output_of(f"estimate textbook --data {{record}}/textbook.csv {options}")
        summary = json.loads(Path(folder, "run", "summary.json").read_text())
        header = Path(folder, "run", "posterior.csv").read_text().splitlines()[0]
    return {"csv": header.split(","), "json": shape(summary) | {"notes": []}}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _write_runs()
    for model, variant in shipped.variants():
        _write(f"{model}/{variant}.json", numbers(model, variant))
    for model in shipped.MODELS:
        _write(f"{model}/swaps.json", swaps(model))
    _write("layouts.json", {c: layouts(c) for c in COMMANDS} | {"stored": stored_layouts()})
