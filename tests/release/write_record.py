"""Write a release's record, with that release's checkout and its tests first on the path.

    PYTHONPATH=CHECKOUT:CHECKOUT/tests python tests/release/write_record.py VERSION

The scenario files are typed, and must be in ``record/VERSION/scenarios`` first.
"""

import ast
import itertools
import json
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import interface
import numpy as np
import shipped
import survey

import equilibrium
from equilibrium.registry import model_entries

# The smc folders come from Python, and so do not name their model.
OPTIONS = {
    "walk": "--draws 1500 --warmup 1000 --chains 2 --seed 3",
    "fitted": "--effective-size 400 --chains 2 --seed 3",
}
BLOCKS_BEFORE_CTRL_C = {"walk": 5, "fitted": 5, "smc": 35}
IMPORT = re.compile(
    r"\bfrom (?:equilibrium|sectors|models)[\w.]* import (?:\([^)]*\)|\w+(?:, \w+)*)"
    r"|^ *import (?:equilibrium|sectors|models)[\w.]*",
    re.MULTILINE,
)


def imports(checkout):
    """Those that the manual and the examples show, a name a line."""
    places = ("README.md", "docs/**/*.md", "docs/*.py", "examples/*.py")
    files = [file for place in places for file in checkout.glob(place)]
    found = set()
    for text in (x for file in files for x in IMPORT.findall(file.read_text(encoding="utf-8"))):
        node = ast.parse(text.strip()).body[0]
        start = f"from {node.module} " if isinstance(node, ast.ImportFrom) else ""
        found |= {f"{start}import {alias.name}" for alias in node.names}
    return sorted(found)


def write_lines(path, lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def write(path, content):
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    write_lines(path, ["{", ",\n".join(lines), "}"])


def write_run(kind, folder, blocks=None):
    """A run that is interrupted once it has saved that many blocks."""
    count, save = itertools.count(), np.savez_compressed

    def saving(*arguments, **arrays):
        if next(count) == blocks:
            raise KeyboardInterrupt
        save(*arguments, **arrays)

    with patch("numpy.savez_compressed", saving), suppress(KeyboardInterrupt):
        if kind in OPTIONS:
            survey.run_command(OPTIONS[kind], folder)
        else:
            survey.run("textbook", folder, survey.SAMPLERS[kind])
    for name in ("report.html", ".lock"):
        (folder / name).unlink(missing_ok=True)
    return survey.posterior(equilibrium.load_estimate(folder, shipped.economy("textbook")))


def write_record(record):
    if (record / "interface.txt").exists():
        sys.exit(f"{record} is written already.")
    runs = {}
    for kind, blocks in BLOCKS_BEFORE_CTRL_C.items():
        for name, stop in ((f"{kind}_finished", None), (f"{kind}_interrupted", blocks)):
            runs[name] = write_run(kind, record / name, stop)
    write(record / "posteriors.json", runs)
    write(record / "results.json", survey.results())
    scenarios = sorted(record.glob("scenarios/*.toml"))
    write(record / "scenarios.json", {file.name: survey.scenario(file) for file in scenarios})
    commands = [*survey.COMMANDS, *survey.STORED]
    write(record / "layouts.json", {command: survey.layouts(command) for command in commands})
    variants = shipped.variants(sorted(model_entries()))
    for model, variant in variants:
        write(record / model / f"{variant}.json", survey.numbers(model, variant))
    for model in model_entries():
        write(record / model / "swaps.json", survey.swaps(model))
    write(record / "statistics.json", {":".join(x): survey.statistics(*x) for x in variants})
    write_lines(record / "imports.txt", imports(Path(equilibrium.__file__).parents[1]))
    write_lines(record / "interface.txt", interface.interface())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with patch("equilibrium.present.report.estimation.estimation_page", lambda _: ""):
        write_record(survey.RECORD / sys.argv[1])
