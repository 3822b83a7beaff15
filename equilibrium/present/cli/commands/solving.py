"""The commands that show one economy's steady state, paths and moments."""

from pathlib import Path
from typing import Annotated, Any

import typer

from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.present.cli import options as o
from equilibrium.present.cli.commands.estimating import posterior_bands
from equilibrium.present.cli.loading import load, solved
from equilibrium.present.cli.output import chosen_format, drawn, note, show

Shock = Annotated[str | None, typer.Option("--shock", metavar="NAME", help="One shock only.")]


def steady(
    model: o.Model,
    names: o.Names = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
) -> None:
    """Show the steady state. Rates are net and per period."""
    economy = load(model, set_, banks, hold)
    from equilibrium.pipeline import compile_economy
    from equilibrium.results.notes import notes

    rest = compile_economy(economy).at_rest().audited()
    values = rest.levels
    shown = o.names(names) or list(rest.model.reported or values.index)
    if set(shown) - set(values.index):  # parameters too, the calibrated ones as solved
        for name, value in rest.parameters.items():
            values[name] = value
    for name in shown:
        if name not in values:
            raise unknown("variable", name, values.index)
    caveats = [*notes.on_the_economy(rest), *notes.on_edits(rest), *notes.doubts(rest)]
    note(*caveats)
    values = values[shown]
    values.attrs["caption"] = "The steady state, in model units. Rates are net and per period."
    show(values, format_, output, caveats)


def irf(
    model: o.Model,
    shock: Shock = None,
    size: Annotated[float, typer.Option(metavar="X", help="In standard deviations.")] = 1.0,
    periods: o.Periods = 20,
    units: o.Units = "percent",
    names: o.Names = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
    order: o.Order = 1,
    piecewise: o.Piecewise = False,
    ramsey: o.Ramsey = False,
    bands: Annotated[
        float | None, typer.Option(metavar="0.9", help="For a run's folder: posterior bands.")
    ] = None,
    trend: o.Trend = False,
) -> None:
    """Show impulse responses. Period 0 is impact. -o FILE.png draws them."""
    if bands is not None:
        changed = set_ or hold or banks or piecewise or ramsey
        if changed or (size, units, order) != (1, "percent", 1):
            raise InputError(
                "--bands takes only --shock, --periods, --names, --trend, --format and -o."
            )
        posterior_bands(model, shock, periods, o.names(names), bands, format_, output, trend)
        return
    solution = solved(load(model, set_, banks, hold), order, ramsey)
    with notes_only():
        table = solution.irf(
            shock,
            periods,
            size=size,
            units=units,
            names=o.names(names),
            piecewise=piecewise,
            trend=trend,
        )
    if drawn(table, output):
        return
    from equilibrium.present.tables import shock_sizes

    for name, sd in shock_sizes(solution).items():
        if sd == 0 and shock in (None, name):
            note(f"The shock {name} has a size of zero. Give it one with --set {name}.sd=0.01")
    if shock is not None:
        import pandas as pd

        table = pd.concat({shock: table}, names=["shock"])
    show(table, format_, output, solution.notes)


def transition(
    model: o.Model,
    experiment: Annotated[
        str | None, typer.Option(metavar="NAME", help="One of the model's experiments.")
    ] = None,
    shock: Annotated[
        str | None, typer.Option(metavar="NAME", help="Or an innovation to this shock.")
    ] = None,
    size: Annotated[
        float | None, typer.Option(metavar="X", help="Its standard deviations.")
    ] = None,
    periods: o.Periods = 20,
    signs: Annotated[bool, typer.Option("--signs", help="Show +, ++ and +++ only.")] = False,
    force: o.Force = False,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Or the experiment of this TOML file.")
    ] = None,
    names: o.Names = None,
    units: Annotated[
        str | None,
        typer.Option(
            metavar="percent|gdp|level", help="As for irf. Without it, rates are in per cent."
        ),
    ] = None,
    piecewise: o.Piecewise = False,
    trend: o.Trend = False,
) -> None:
    """Show a nonlinear path, in per cent of the first steady state. -o FILE.png draws it."""
    economy = load(model, set_, banks, hold)
    from equilibrium.declare.experiment import Experiment
    from equilibrium.present.tables import calendar, experiments, titled

    if sum(x is not None for x in (experiment, shock, scenario)) != 1:
        known = ", ".join(experiments(economy).index)
        other = f", or --experiment and one of: {known}" if known else "; it has no experiments"
        raise InputError(f"Give this economy either --shock NAME or --scenario FILE{other}.")
    chosen: Experiment | Path | str = scenario or experiment or ""
    if shock is not None:
        chosen = Experiment(shocks={shock: 1.0 if size is None else size})
    elif size is not None:
        raise InputError("--size goes with --shock. An experiment has its own size.")
    if signs and (units is not None or trend):
        raise InputError(
            "--signs are those of the plain changes, so they take no --units or --trend."
        )
    with notes_only():
        path = economy.transition(chosen, periods, force=force, piecewise=piecewise)
    note(*path.notes)
    for name in path.experiment.baseline.keys() & o.assignments("--set", set_).keys():
        note(f"Warning: the experiment's baseline sets {name}, so --set does not.")
    if signs:
        show(calendar(economy, path.signs(names=o.names(names)).T).T, format_, output)
        return
    with notes_only():
        table = path.changes_in(units, o.names(names), trend=trend)
    if len(path.experiment.paths) or len(path.experiment.levels):
        shocks = path.shocks.reindex(table.index, fill_value=0.0).add_suffix(".innovation")
        table.attrs["units"] |= dict.fromkeys(shocks, "standard deviations")
        table = table.assign(**shocks.drop(columns=table.columns, errors="ignore"))
    table = titled(path, table)
    if not drawn(table, output):
        show(table, format_, output, path.notes)


def moments(
    model: o.Model,
    lags: Annotated[int, typer.Option(metavar="N", help="How many autocorrelations.")] = 2,
    units: o.Units = "percent",
    names: o.Names = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
    order: o.Order = 1,
    ramsey: o.Ramsey = False,
    filter_: Annotated[
        str | None, o.option("--filter", "hp", "Moments of the Hodrick-Prescott cycle.")
    ] = None,
    smoothing: Annotated[
        float | None, o.option("--smoothing", "X", "Of that filter; 1600 for quarters.")
    ] = None,
    data: Annotated[
        Path | None, o.option("--data", "FILE", "Put this file's moments beside the model's.")
    ] = None,
    data_in: Annotated[
        str | None,
        o.option("--data-in", "levels|logs|percent", "How it gives output and the like; levels."),
    ] = None,
    column: o.Column = None,
    sample: o.Sample = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    trend: o.Trend = False,
) -> None:
    """Show standard deviations, correlations and autocorrelations.

    --order 2 adds each mean: as a deviation from the steady state, and in levels.
    """
    if data is None and (data_in or column or sample or sheet or decimal or encoding):
        raise InputError("The options about series need --data FILE.")
    if data is not None and trend and filter_ is None:
        raise InputError("With its trend, a quantity has no moments. Add --filter hp.")
    if data is not None and units == "level":
        raise InputError("The data's moments are in per cent and annual points. Drop --units.")
    solution = solved(load(model, set_, banks, hold), order, ramsey)
    from equilibrium.present.tables import missing_moments

    how: dict[str, Any] = {"lags": lags, "filter": filter_, "smoothing": smoothing}
    if data is None:
        with notes_only():
            table = solution.moments(units=units, names=o.names(names), trend=trend, **how)
        table = table.drop(columns="stationary")
    else:
        from equilibrium.estimation.sample_moments import compare_moments
        from equilibrium.results.units import PER_CENT

        series = o.DataFile(data, column, sample, sheet, decimal, encoding).read()
        with notes_only():
            table = compare_moments(solution, series, names=o.names(names), data_in=data_in, **how)
        for name, recipe in o.assignments("--column", column).items():
            if not data_in and "log(" in recipe and table.attrs["units"].get(name) == PER_CENT:
                raise InputError(
                    f"The recipe for {name} takes a log, which would be taken again. Leave it out, "
                    "or say what results: --data-in logs, percent or levels."
                )
    if order == 2:
        table.insert(1, "mean_level", solution.means[table.index])
    modelled = table.loc[:, ~table.columns.str.endswith(("_data", "observations"))]
    gaps = missing_moments(modelled, solution, filter_, smoothing, trend)
    carried = (*table.attrs.get("notes", ()), *gaps)
    table.attrs["notes"] = [line for line in carried if line not in solution.notes]
    show(table, format_, output, solution.notes)


def variance(
    model: o.Model,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", help="Of the forecast error; 1 is impact.")
    ] = None,
    names: o.Names = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
    trend: o.Trend = False,
) -> None:
    """Show each shock's share of the variance, in per cent. -o FILE.png draws them."""
    solution = solved(load(model, set_, banks, hold))
    from equilibrium.present.tables import missing_moments

    with notes_only():
        table = solution.variance(horizon, names=o.names(names), trend=trend)
    if horizon is None:
        note(*missing_moments(table, solution, trend=trend))
    if not drawn(table, output):
        what = "variance" if horizon is None else f"variance of a forecast {horizon} periods ahead"
        caption = f"Shares of the {what}, in per cent. {table.attrs.get('caption', '')}"
        table.attrs["caption"] = caption.strip()
        for_reading = chosen_format(format_, output) in ("table", "tex")
        show(table.round(2) if for_reading else table, format_, output, solution.notes)
