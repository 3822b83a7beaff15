"""From the command line's MODEL, ``--set`` and ``--banks`` to an economy."""

from __future__ import annotations

import contextlib
import re
import runpy
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import equilibrium
from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.present.changes import only_in, record
from equilibrium.present.cli.options import Changes, assignments, number
from equilibrium.present.cli.output import note
from equilibrium.present.cli.runs import Origin, Run, is_a_dynare_file

if TYPE_CHECKING:
    from equilibrium.economy import Economy
    from equilibrium.results.solution import Solution

PLANNER = "a Ramsey planner in place of the policy rule"
# Where the user's own code lives, so that an error can point into it.
_folders: list[Path] = []


def load(model: str, changes: Changes) -> Economy:
    """The economy that a command is about."""
    return edited(economy_named(model, changes), changes)


def solved(economy: Economy, order: int = 1, planned: bool = False) -> Solution:
    """The solution of an economy that has shocks, with its notes shown."""
    from equilibrium.pipeline import compile_economy, require_order, solve_around

    compiled = compile_economy(economy)
    if not compiled.model.shocks:
        known = ", ".join(compiled.gathered.experiments)
        hint = f"Try `sectoral transition` with an --experiment: {known}."
        raise InputError(f"This economy has no shocks. {hint if known else 'Give a sector one.'}")
    require_order(compiled.model, order)
    with notes_only():
        if planned:
            solution = equilibrium.ramsey(economy, order=order)
            record(PLANNER)
        else:
            solution = solve_around(compiled.at_rest(), order=order)
    note(*solution.notes)
    return solution


def economy_of(origin: Origin) -> Economy:
    """The economy that ``sectoral estimate`` is about."""
    return with_errors(load(origin.model, origin.changes), origin.errors)


def estimated_in(run: Run) -> Economy:
    """The economy that a run estimated, at its starting values."""
    origin = run.origin()
    economy = economy_named(origin.model, origin.changes)
    try:
        return with_errors(edited(economy, origin.changes), origin.errors)
    except InputError as error:
        error.args = (
            f"{run.folder} was estimated with options that {origin.model} does not take. {error}",
        )
        raise


def edited(economy: Economy, changes: Changes) -> Economy:
    from equilibrium.policy import variations

    values = values_of(changes.settings)
    record(*variations.in_words(values, changes.banks, changes.hold))
    return variations.edited(economy, values, changes.banks, changes.hold)


def with_errors(economy: Economy, errors: list[str] | None) -> Economy:
    """Give observables, named as in the model or as in the data, an error in the data's units."""
    if not errors:
        return economy
    from equilibrium.declare.gathering import gathered
    from equilibrium.edit.revaluing import revalued

    series, sizes = gathered(economy).observables, {}
    places: dict[str, list[int]] = {}
    for i, observable in enumerate(series):
        if observable.column:
            places.setdefault(observable.column, []).append(i)
    places |= {observable.name: [i] for i, observable in enumerate(series)}
    for name, text in assignments("--error", errors).items():
        if name not in places:
            raise unknown("observable", name, places)
        size = number(f"--error {name}", text)
        record(f"a measurement error of {size:g} in {name}")
        for i in places[name]:
            sizes[f"{series[i].name}.error"] = size * abs(series[i].scale)
    return revalued(economy, sizes)


def place_of(error: BaseException) -> str | None:
    """The last line of the user's own files that led to an error, if there is one."""
    frames = [(f.filename, f.lineno, f.line) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno, error.text))
    for file, row, line in reversed(frames[1:]):
        path = Path(file)
        if path.is_file() and path.resolve().parent in _folders:
            return f"{path.name}, line {row}: {(line or '').strip()}"
    return None


def values_of(settings: list[str] | None) -> dict[str, float]:
    texts = assignments("--set", settings)
    return {name: number(f"--set {name}", text) for name, text in texts.items()}


def economy_named(model: str, changes: Changes) -> Economy:
    """The economy that MODEL stands for. Of the options, only a Dynare file reads any as yet."""
    return economies_named({"": model}, changes)[""]


def economies_named(models: Mapping[str, str], changes: Changes) -> dict[str, Economy]:
    """By label. Each ``--define`` must be of use to one of them."""
    define, economies = assignments("--define", changes.defines), {}
    unused, files = list(define), []
    for label, model in models.items():
        with only_in(label):
            if not is_a_dynare_file(model):
                if define and len(models) == 1 and Run.named_by(model):
                    raise InputError(
                        "A run keeps the macros that it was estimated with. Drop --define."
                    )
                economies[label] = _composed(model)
                continue
            from equilibrium.dynare.reader import read

            files.append(Path(model))
            economies[label], idle = read(Path(model), define, values_of(changes.settings))
            unused = [name for name in unused if name in idle]
            record(*(f"@#define {name}={x}" for name, x in define.items() if name not in idle))
    if unused:
        from equilibrium.dynare.reader import unused_macros

        raise unused_macros(unused, files)
    return economies


def _composed(model: str) -> Economy:
    from equilibrium.policy.variations import changes_to
    from equilibrium.registry import model_entries

    if run := Run.named_by(model):
        record(f"parameters as estimated in {run.folder}")
        return run.posterior(estimated_in(run))
    if file := re.fullmatch(r"(.+\.py)(?::(.*))?", model, re.IGNORECASE):
        economy = _from_file(Path(file[1]), file[2])
        record(*changes_to(economy))
        return economy
    name, colon, variant = model.partition(":")
    entries = model_entries()
    if name not in entries:
        # A colon before a backslash is a Windows drive's, and names no variant.
        error = unknown("model", model if variant[:1] in ("\\", "/") else name, entries)
        if "@" in model or Path(model).is_dir():
            folder = model.rpartition("@")[2]
            error.args = (f"{error} Nor is {folder} the folder of an estimation, with a run.json.",)
        elif Path(model).suffix or Path(model).name != model:
            own = "a Python file, ending in .py, or a Dynare file, ending in .mod"
            error.args = (f"{error} A model of your own is {own}.",)
        elif files := [x for x in (f"{name}.py", f"{name}.mod") if Path(x).is_file()]:
            error.args = (f"{error} For your own file, write {files[0]}.",)
        raise error
    if Path(model, "run.json").is_file():
        note(f"{model} is the model. For the run in the folder of that name, write ./{model}.")
    try:
        module = entries[name].load()
    except ImportError as error:
        raise InputError(
            f"The model {name} cannot be imported: {error}. Another package may have overwritten "
            "or shadowed it; install it again in an environment of its own."
        ) from error
    return module.economy(variant) if colon else module.economy()


def _from_file(path: Path, variant: str | None) -> Economy:
    if not path.is_file():
        raise InputError(f"There is no model file {path}.")
    folder = path.resolve().parent
    _folders.append(folder)
    # Last on the path: the file can import its neighbours, but they cannot hide a library.
    sys.path.append(str(folder))
    _mention_shadows(folder)
    with contextlib.redirect_stdout(sys.stderr):  # what the file prints is no part of a table
        try:
            economy: Any = runpy.run_path(str(path), run_name="sectoral_model").get("economy")
        except SystemExit:  # its status would pass for the command's
            raise InputError(
                f'{path} exits while it is loaded. Put that under  if __name__ == "__main__":'
            ) from None
        if callable(economy):
            economy = economy() if variant is None else economy(variant)
        elif variant is not None and economy is not None:
            raise InputError(f"{path} has no variants. For them, define economy(variant) in it.")
    if not isinstance(economy, equilibrium.Economy):
        what = "nothing" if economy is None else f"a value of type {type(economy).__name__}"
        raise InputError(
            f"{path} must define `economy`: an Economy, or a function that returns one. It gives "
            f"{what}. Write, for example:  economy = Economy([...])"
        )
    return economy


def _mention_shadows(folder: Path) -> None:
    if folder == Path(__file__).resolve().parents[2]:
        return
    for name in ("equilibrium", "sectors", "models"):
        for rival in (folder / f"{name}.py", folder / name / "__init__.py"):
            if rival.is_file():
                note(
                    f"Warning: {rival} has the name of Sectoral's package {name!r}. Here "
                    f"`import {name}` gives Sectoral's; under plain Python yours would shadow it. "
                    "Rename yours."
                )
