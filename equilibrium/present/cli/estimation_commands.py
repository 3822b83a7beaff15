"""The commands that take data. Each imports what it needs when it runs."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from equilibrium.errors import InputError, SectoralError, SectoralWarning, unknown
from equilibrium.present.cli import options as o
from equilibrium.present.cli.loading import load
from equilibrium.present.cli.output import chosen_format, note, write_table
from equilibrium.present.files import write_file

if TYPE_CHECKING:
    import pandas as pd

    from equilibrium.economy import Economy
    from equilibrium.estimation.chains import Sampler


def _option(flags: str, metavar: str | None, help: str) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=help)


Errors = Annotated[
    list[str] | None, _option("--error", "SERIES=SD", "Add a measurement error. Repeatable.")
]
Omitted = Annotated[
    list[str] | None, _option("--omit", "COLUMN", "Leave a series out. Repeatable.")
]
Folder = Annotated[
    Path | None, _option("--output -o", "FOLDER", "For checkpoints, summary.json and report.html.")
]
Draws = Annotated[
    int | None, _option("--draws", "N", "Kept in each chain: 20000, or 0 to stop at the mode.")
]
Chains = Annotated[int | None, _option("--chains", "K", "How many chains: 2 by default.")]
Warmup = Annotated[int | None, _option("--warmup", "N", "Tuning draws: half of --draws.")]
Seed = Annotated[int | None, _option("--seed", "S", "The same seed gives the same draws.")]
Workers = Annotated[int | None, _option("--workers", "N", "Local processes: one a core.")]
Fixed = Annotated[
    list[str] | None, _option("--fix", "NAME", "Do not estimate this parameter. Repeatable.")
]
Resume = Annotated[bool, _option("--resume", None, "Go on with the run in FOLDER, or extend it.")]


def likelihood(
    model: o.Model,
    data: o.Data,
    set_: o.Set = None,
    banks: o.Banks = None,
    hold: o.Hold = False,
    omit: Omitted = None,
    error: Errors = None,
    column: o.Column = None,
    sample: o.Sample = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    format_: o.Format = None,
    output: o.Output = None,
) -> None:
    """The log likelihood of the data, and the log prior, at the model's own parameter values."""
    chosen_format(format_, output)
    economy = _with_errors(load(model, set_, banks, hold), error)
    import pandas as pd

    from equilibrium.estimation.estimating import smooth

    history = smooth(
        economy, _read(o.DataFile(data, column, sample, sheet, decimal, encoding), omit)
    )
    if outside := history.problem.ruled_out:
        note(f"Warning: the log prior is minus infinity, because of {', '.join(outside)}.")
    values = {"log_likelihood": history.log_likelihood, "log_prior": history.log_prior}
    write_table(pd.Series({**values, "log_posterior": sum(values.values())}), format_, output)


def estimate(
    model: o.Model,
    data: o.Data,
    output: Folder = None,
    draws: Draws = None,
    chains: Chains = None,
    warmup: Warmup = None,
    seed: Seed = None,
    resume: Resume = False,
    workers: Workers = None,
    scheduler: o.Scheduler = None,
    set_: o.Set = None,
    banks: o.Banks = None,
    hold: o.Hold = False,
    fix: Fixed = None,
    omit: Omitted = None,
    error: Errors = None,
    column: o.Column = None,
    sample: o.Sample = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    format_: o.Format = None,
) -> None:
    """Find the posterior mode, run Metropolis chains, and write a report."""
    chosen_format(format_, None)
    if workers is not None and scheduler is not None:
        raise InputError("Give either --workers or --scheduler, not both.")
    economy = _with_errors(load(model, set_, banks, hold), error)
    from equilibrium.estimation import estimating as estimation
    from equilibrium.estimation.checkpoints import stored_settings, write_json

    sampler = _sampler(
        stored_settings(output) if resume and output else {},
        draws=draws,
        chains=chains,
        warmup=warmup,
        seed=seed,
        workers=scheduler or workers,
    )
    frame = _read(o.DataFile(data, column, sample, sheet, decimal, encoding), omit)
    if output is None and sampler.draws and not resume:
        note("Without -o FOLDER, the draws are not saved and no report is written.")
    result = estimation.estimate(
        economy, frame, sampler, fixed=fix or (), folder=output, resume=resume
    )
    note(f"Log posterior at the mode: {result.mode_log_posterior:.4f}")
    for method, value in result.log_marginal_likelihood.dropna().items():
        note(f"Log marginal likelihood ({method.replace('_', ' ')}): {value:.2f}")
    if output is not None:
        from equilibrium.present.report.estimation import estimation_page, summary

        write_json(output / "summary.json", summary(result))
        write_table(result.summary, "csv", output / "posterior.csv")
        note(f"Wrote summary.json and posterior.csv in {output}. Drawing report.html there.")
        write_file(output / "report.html", estimation_page(result))
    write_table(result.summary, format_)


def compare_on_data(
    economies: Mapping[str, "Economy"],
    file: o.DataFile,
    *,
    draws: int | None,
    chains: int,
    seed: int,
    scheduler: str | None,
    omit: list[str] | None = None,
    errors: list[str] | None = None,
) -> "pd.DataFrame":
    """Bayes factors between banking setups, on the series that all of them can measure.

    Without `draws`, chains are run only if some mode has no Laplace approximation.
    """
    import tempfile

    from equilibrium.estimation.columns import match_columns
    from equilibrium.estimation.estimating import bayes_factors

    sampler = _sampler({}, draws=draws, chains=chains, seed=seed, workers=scheduler)
    economies = {name: _with_errors(economy, errors) for name, economy in economies.items()}
    data = _read(file, omit)
    used = [set(match_columns(economy, data).values()) for economy in economies.values()]
    if partial := sorted(set.union(*used) - set.intersection(*used)):
        note(f"Left out, since not every setup can measure them: {', '.join(partial)}.")
        data = data.drop(columns=partial)
    with tempfile.TemporaryDirectory() as folder:  # so that no mode is searched for twice
        found = _estimates(economies, data, _sampler({}, draws=0), Path(folder))
        lacking = [k for k, e in found.items() if e.log_marginal_likelihood.isna()["laplace"]]
        if lacking and draws is None:
            note(f"{', '.join(lacking)}: no Laplace approximation, so chains are run for all.")
        if draws or (lacking and draws is None):
            found = _estimates(economies, data, sampler, Path(folder))
    for line in dict.fromkeys(line for result in found.values() for line in result.notes):
        about = [name for name, result in found.items() if line in result.notes]
        note(f"Warning ({', '.join(about)}): {line}")
    table = bayes_factors(found)
    note(f"The Bayes factors use the {table.attrs['method'].replace('_', ' ')} estimates.")
    return table.dropna(axis=1, how="all")


def _estimates(
    economies: Mapping[str, "Economy"], data: "pd.DataFrame", sampler: "Sampler", folder: Path
) -> dict[str, Any]:
    import warnings

    from equilibrium.estimation import estimating as estimation

    found = {}
    for index, (name, economy) in enumerate(economies.items()):
        note(f"{'Drawing' if sampler.draws else 'Finding the mode'} with the banks {name!r}.")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SectoralWarning)  # told once, with the results
                place = folder / str(index)
                found[name] = estimation.estimate(economy, data, sampler, folder=place, resume=True)
        except SectoralError as error:
            error.args = (f"With the banks {name!r}: {error}",)
            raise
    return found


def _read(file: o.DataFile, omit: list[str] | None) -> "pd.DataFrame":
    from equilibrium.estimation.columns import find_column

    data, omitted = file.read(), []
    for name in omit or ():
        if (column := find_column(name, data.columns)) is None:
            raise unknown("column", name, data.columns)
        omitted.append(column)
    return data.drop(columns=omitted)


def _sampler(stored: Mapping[str, int], **given: Any) -> "Sampler":
    from equilibrium.estimation.chains import Sampler

    return Sampler(**{**stored, **{k: value for k, value in given.items() if value is not None}})


def _with_errors(economy: "Economy", errors: list[str] | None) -> "Economy":
    """Give observables, named as in the model or as in the data, an error in the data's units."""
    if not errors:
        return economy
    from equilibrium.declare.gathering import gathered
    from equilibrium.editing import revalued

    series, sizes = gathered(economy).observables, {}
    places: dict[str, list[int]] = {}
    for i, observable in enumerate(series):
        if observable.column:
            places.setdefault(observable.column, []).append(i)
    places |= {observable.name: [i] for i, observable in enumerate(series)}
    for name, text in o.assignments("--error", errors).items():
        if name not in places:
            raise unknown("observable", name, places)
        try:
            size = float(text)
        except ValueError:
            raise InputError(f"--error {name} needs a number, not {text!r}.") from None
        for i in places[name]:
            sizes[f"{series[i].name}.error"] = size * abs(series[i].scale)
    return revalued(economy, sizes)
