"""The commands that take an economy to data."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import equilibrium
from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.present.changes import record
from equilibrium.present.cli import options as o
from equilibrium.present.cli.loading import economy_of, estimated_in, with_errors
from equilibrium.present.cli.output import Destination, note, suffix
from equilibrium.present.cli.runs import Origin, Run
from equilibrium.present.files import require_place, write_file
from equilibrium.present.writing.formats import formatted

if TYPE_CHECKING:
    import pandas as pd

    from equilibrium.economy import Economy
    from equilibrium.estimation.posterior import Estimate
    from equilibrium.estimation.runs.settings import AnySampler


Errors = Annotated[
    list[str] | None, o.option("--error", "SERIES=SD", "Add a measurement error. Repeatable.")
]
Omitted = Annotated[
    list[str] | None, o.option("--omit", "COLUMN", "Leave a series out. Repeatable.")
]
Folder = Annotated[
    Path | None,
    o.option(
        "--output -o",
        "FOLDER",
        "For checkpoints, summary.json and report.html. FILE.tex or FILE.xlsx gets the table only.",
    ),
]
Series = Annotated[
    Path | None,
    o.option("--data", "FILE", "Text, Excel, Stata or MATLAB. A run or a .mod has its own."),
]
Kind = Annotated[
    str | None,
    o.option("--sampler", "fitted|walk|smc", "fitted, unless another option implies one."),
]
Size = Annotated[
    int | None, o.option("--effective-size", "N", "fitted: draw until every parameter has 400.")
]
RHat = Annotated[float | None, o.option("--r-hat", "X", "fitted: and an R-hat of at most 1.01.")]
Most = Annotated[
    int | None, o.option("--most-draws", "N", "fitted: give up at 50000 draws a chain.")
]
Draws = Annotated[
    int | None,
    o.option("--draws", "N", "walk: keep 20000 in each chain, or 0 to stop at the mode."),
]
Warmup = Annotated[int | None, o.option("--warmup", "N", "walk: tuning draws, half of --draws.")]
Particles = Annotated[int | None, o.option("--particles", "N", "smc: 10000 at each stage.")]
Chains = Annotated[int | None, o.option("--chains", "K", "How many: 4 if fitted, and 2 in a walk.")]
Seed = Annotated[int | None, o.option("--seed", "S", "The same seed gives the same draws.")]
Workers = Annotated[int | None, o.option("--workers", "N", "Local processes: one a core.")]
Fixed = Annotated[
    list[str] | None, o.option("--fix", "NAME", "Do not estimate this parameter. Repeatable.")
]
Resume = Annotated[bool, o.option("--resume", None, "Go on with the run in FOLDER, or extend it.")]


class Sampling(NamedTuple):
    """The options that choose a sampler. All but ``kind`` are named after a sampler's fields."""

    kind: Kind = None
    effective_size: Size = None
    r_hat: RHat = None
    most_draws: Most = None
    draws: Draws = None
    warmup: Warmup = None
    particles: Particles = None
    chains: Chains = None
    seed: Seed = None


def likelihood(
    model: o.Model,
    data: Series = None,
    set_: o.Set = None,
    banks: o.Banks = None,
    hold: o.Hold = False,
    define: o.Define = None,
    omit: Omitted = None,
    error: Errors = None,
    *,
    reading: o.Reading,
    destination: Destination,
) -> None:
    """The log likelihood of the data, and the log prior, at the model's own parameter values."""
    destination.chosen_format()
    economy = economy_of(Origin(model, set_, banks, hold, error, define))
    import pandas as pd

    frame = _without(_series(model, economy, data, reading), omit, [economy])
    economy = _with_all_rows(economy) if reading.sample else economy
    history = equilibrium.smooth(economy, frame)
    if outside := history.problem.ruled_out:
        note(f"Warning: the log prior is minus infinity, because of {', '.join(outside)}.")
    values = {"log_likelihood": history.log_likelihood, "log_prior": history.log_prior}
    destination.show(pd.Series({**values, "log_posterior": sum(values.values())}))


def estimate(
    model: o.Model,
    data: Series = None,
    output: Folder = None,
    *,
    sampling: Sampling,
    resume: Resume = False,
    workers: Workers = None,
    scheduler: o.Scheduler = None,
    set_: o.Set = None,
    banks: o.Banks = None,
    hold: o.Hold = False,
    define: o.Define = None,
    fix: Fixed = None,
    omit: Omitted = None,
    error: Errors = None,
    reading: o.Reading,
    format_: o.Format = None,
) -> None:
    """Find the posterior mode, draw from the posterior, and write a report.

    To go on with a run as it was:  sectoral estimate FOLDER --resume
    """
    file = None
    if output is not None and suffix(output) in (".tex", ".xlsx") and not output.is_dir():
        file, output = output, None
        require_place(file)
    destination = Destination(format_, file)
    destination.chosen_format()
    if workers is not None and scheduler is not None:
        raise InputError("Give either --workers or --scheduler, not both.")
    from equilibrium.estimation.estimating import estimated, pose
    from equilibrium.estimation.load import opened, stored_problem
    from equilibrium.estimation.runs.checkpoints import Checkpoints
    from equilibrium.estimation.runs.settings import only_the_mode

    origin, run = Origin(model, set_, banks, hold, error, define), Run.named_by(model)
    continued = run is not None and resume and output in (None, run.folder)
    if run and continued:
        if set_ or banks or hold or error or fix or define:
            raise InputError("A resumed run keeps its economy. Drop the options that change it.")
        origin, output = run.origin(), run.folder
    economy = economy_of(origin)
    stored = Checkpoints(output).samplers if resume and output else {}
    chosen = _sampler(stored=stored, **sampling._asdict(), workers=scheduler or workers)
    frame = _without(_series(model, economy, data, reading), omit, [economy])
    economy = _with_all_rows(economy) if reading.sample else economy
    if output and continued:
        asked_anew = data or omit or reading.column or reading.sample
        problem = stored_problem(opened(output), economy, frame if asked_anew else None)
    else:
        problem = pose(economy, frame, fix or ())
    if output is None and not only_the_mode(chosen) and not resume:
        note("Without -o FOLDER, the draws are not saved and no report is written.")
    result = estimated(
        problem, chosen, output, resume, origin.stored(), lambda x: _announce(x, output)
    )
    destination.show(result.summary, result.notes)


def _announce(result: "Estimate", folder: Path | None) -> None:
    note(f"Log posterior at the mode: {result.mode_log_posterior:.4f}")
    evidence = result.log_marginal_likelihood
    for method, value in evidence.dropna().items():
        doubt = (
            f", standard error {evidence.attrs['standard_error']:.2f}" if method == "smc" else ""
        )
        note(f"Log marginal likelihood ({method.replace('_', ' ')}): {value:.2f}{doubt}")
    if result.chains is not None:
        (count, draws), checks = result.chains.log_posterior.shape, result.summary
        note(
            f"{count} chain(s) of {draws:,} draws. The smallest effective size is "
            f"{checks['effective_size'].min():,.0f}, and the largest R-hat "
            f"{checks['r_hat'].max():.3f}."
        )
    if folder is not None:
        from equilibrium.estimation.runs.checkpoints import write_json
        from equilibrium.present.report.estimation import estimation_page, summary

        if _is_current(folder, summary(result)):
            return
        write_json(folder / "summary.json", summary(result))
        write_file(folder / "posterior.csv", formatted({"": result.summary}, "csv"))
        note(f"Wrote summary.json and posterior.csv in {folder}. Drawing report.html there.")
        write_file(folder / "report.html", estimation_page(result))


def _is_current(folder: Path, summary: dict[str, Any]) -> bool:
    """Whether a resumed run had ended already. Its report takes long to draw again."""
    try:
        times = [
            (folder / x).stat().st_mtime for x in ("summary.json", "posterior.csv", "report.html")
        ]
        return times == sorted(times) and summary == json.loads(
            (folder / "summary.json").read_bytes()
        )
    except (OSError, ValueError):
        return False


def posterior_bands(
    model: str,
    shock: str | None,
    periods: int,
    names: list[str] | None,
    level: float,
    trend: bool,
    destination: Destination,
) -> None:
    """``irf --bands``."""
    if (run := Run.named_by(model)) is None or shock is None:
        raise InputError("--bands needs a run's folder in the place of MODEL, and a --shock.")
    estimate = run.estimate(estimated_in(run))
    record(f"parameters as estimated in {run.folder}")
    note(*estimate.notes)
    table = estimate.irf(shock, periods, names=names, level=level, trend=trend)
    if not destination.drawn(table):
        rows = table.stack("name", future_stack=True).rename_axis(columns=None)
        rows.attrs = table.attrs
        destination.show(rows, estimate.notes)


def compare_on_data(
    economies: Mapping[str, "Economy"],
    path: Path,
    reading: o.Reading,
    *,
    draws: int | None,
    chains: int | None,
    seed: int,
    scheduler: str | None,
    omit: list[str] | None = None,
    errors: list[str] | None = None,
) -> "pd.DataFrame":
    """Bayes factors between economies, on the series that all of them can measure.

    Without `draws`, chains are run only if some mode has no Laplace approximation.
    """
    import tempfile

    from equilibrium.estimation.likelihood.columns import match_columns

    sampler = _sampler(None, {}, draws=draws, chains=chains, seed=seed, workers=scheduler)
    economies = {name: with_errors(economy, errors) for name, economy in economies.items()}
    if reading.sample:
        economies = {name: _with_all_rows(economy) for name, economy in economies.items()}
    data = _without(reading.read(path), omit, economies.values())
    used = [set(match_columns(economy, data).values()) for economy in economies.values()]
    if partial := sorted(set.union(*used) - set.intersection(*used)):
        note(f"Left out, since not every economy can measure them: {', '.join(partial)}.")
        data = data.drop(columns=partial)
    with tempfile.TemporaryDirectory() as folder:  # so that no mode is searched for twice
        estimates = _estimates(economies, data, _sampler(None, {}, draws=0), Path(folder))
        lacking = [k for k, e in estimates.items() if e.log_marginal_likelihood.isna()["laplace"]]
        if lacking and draws is None:
            note(f"{', '.join(lacking)}: no Laplace approximation, so chains are run for all.")
        if draws or (lacking and draws is None):
            estimates = _estimates(economies, data, sampler, Path(folder))
    for line in dict.fromkeys(line for result in estimates.values() for line in result.notes):
        about = [name for name, result in estimates.items() if line in result.notes]
        note(f"Warning ({', '.join(about)}): {line}")
    table = equilibrium.bayes_factors(estimates)
    note(f"The Bayes factors use the {table.attrs['method'].replace('_', ' ')} estimates.")
    return table.dropna(axis=1, how="all")


def _estimates(
    economies: Mapping[str, "Economy"], data: "pd.DataFrame", sampler: "AnySampler", folder: Path
) -> dict[str, Any]:
    from equilibrium.estimation.runs.settings import only_the_mode
    from equilibrium.policy.variations import about

    estimates, doing = {}, "Finding the mode" if only_the_mode(sampler) else "Drawing"
    for index, (name, economy) in enumerate(economies.items()):
        note(f"{doing} with {name}.")
        with about(f"With {name}"), notes_only():  # told once, with the results
            place = folder / str(index)
            estimates[name] = equilibrium.estimate(
                economy, data, sampler, folder=place, resume=True
            )
    return estimates


def _series(
    model: str, economy: "Economy", path: Path | None, reading: o.Reading
) -> "pd.DataFrame":
    """The series of ``--data``, or else those of the run or the Dynare file that is the model."""
    run, setup = Run.named_by(model), economy.estimation
    if setup.refusal:
        raise InputError(setup.refusal)
    if path is not None:
        return reading.read(path)
    if run is None and setup.data is not None:
        return reading._replace(sheet=reading.sheet or setup.sheet).read(setup.data)
    of_a_file = reading.sheet or reading.decimal or reading.encoding
    if run is None or of_a_file or (stored := run.data(economy)) is None:
        raise InputError(setup.data_refusal or "Give the series with --data FILE.")
    recipes = o.assignments("--column", reading.column)
    return equilibrium.as_data(stored, recipes or None, sample=reading.sample)


def _with_all_rows(economy: "Economy") -> "Economy":
    """``--sample`` takes the place of a Dynare file's own."""
    from attrs import evolve

    return evolve(economy, estimation=economy.estimation.with_all_rows())


def _without(
    data: "pd.DataFrame", omit: list[str] | None, economies: Iterable["Economy"]
) -> "pd.DataFrame":
    """The data without some series, which are named as in the file or as in the model."""
    from equilibrium.estimation.likelihood.columns import find_column, match_columns, observables_of

    omitted, aliases = [], dict[str, str]()
    for economy in economies if omit else ():
        observables = observables_of(economy)
        for name, matched in match_columns(economy, data).items():
            aliases |= dict.fromkeys([name, observables[name].column or name], matched)
    for name in omit or ():
        if (column := find_column(name, data.columns) or aliases.get(name)) is None:
            raise unknown("column", name, data.columns)
        omitted.append(column)
    return data.drop(columns=omitted)


def _sampler(kind: str | None, stored: Mapping[str, "AnySampler"], **options: Any) -> "AnySampler":
    """The one that is named; or the latest stored, or the first, that takes all the options."""
    from attrs import evolve, fields_dict

    from equilibrium.estimation.runs.settings import KINDS

    if kind is not None and kind not in KINDS:
        raise unknown("sampler", kind, KINDS)
    given = {name: value for name, value in options.items() if value is not None}
    for candidate in [kind] if kind else [*reversed(list(stored)), *KINDS]:
        if given.keys() <= fields_dict(KINDS[candidate]).keys():
            if candidate in stored:
                return evolve(stored[candidate], **given)
            return KINDS[candidate](**given)

    def flags(names: Iterable[str]) -> str:
        return ", ".join(f"--{x.replace('_', '-')}" for x in names if x not in ("seed", "workers"))

    takes = "; ".join(f"{name} takes {flags(fields_dict(type_))}" for name, type_ in KINDS.items())
    named = f"--sampler {kind}, " if kind else ""
    raise InputError(f"These do not go together: {named}{flags(given)}. The sampler {takes}.")
