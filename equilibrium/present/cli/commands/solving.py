"""The commands that show one economy's steady state, paths and moments."""

from pathlib import Path
from typing import Annotated, Any

import typer

import equilibrium
from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.present.cli import options as o
from equilibrium.present.cli.commands.estimating import posterior_bands
from equilibrium.present.cli.loading import load, solved
from equilibrium.present.cli.output import Destination, note

Shock = Annotated[str | None, typer.Option("--shock", metavar="NAME", help="One shock only.")]


def steady(
    model: o.Model,
    names: o.Names = None,
    *,
    changes: o.Changes,
    destination: Destination,
) -> None:
    """Show the steady state. Rates are net and per period."""
    economy = load(model, changes)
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
    how = "the file's units" if rest.model.as_given else "model units. Rates are net and per period"
    values.attrs["caption"] = f"The steady state, in {how}."
    destination.show(values, caveats)


def irf(
    model: o.Model,
    shock: Shock = None,
    size: Annotated[float, typer.Option(metavar="X", help="In standard deviations.")] = 1.0,
    periods: o.Periods = 20,
    units: o.Units = None,
    names: o.Names = None,
    *,
    changes: o.Changes,
    destination: Destination,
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
        changed = any(changes) or piecewise or ramsey
        if changed or (size, order) != (1, 1) or units not in (None, "percent"):
            raise InputError(
                "--bands takes only --shock, --periods, --names, --trend, --format and -o."
            )
        posterior_bands(model, shock, periods, o.names(names), bands, trend, destination)
        return
    solution = solved(load(model, changes), order, ramsey)
    with notes_only():
        table = solution.irf(
            shock,
            periods,
            size=size,
            units=o.units(units),
            names=o.names(names),
            piecewise=piecewise,
            trend=trend,
        )
    if destination.drawn(table):
        return
    from equilibrium.present.tables import shock_sizes

    for name, sd in shock_sizes(solution).items():
        if sd == 0 and shock in (None, name):
            note(f"The shock {name} has a size of zero. Give it one with --set {name}.sd=0.01")
    if shock is not None:
        import pandas as pd

        table = pd.concat({shock: table}, names=["shock"])
    destination.show(table, solution.notes)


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
    *,
    changes: o.Changes,
    destination: Destination,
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
    economy = load(model, changes)
    from equilibrium.present.tables import calendar, experiments, titled

    if sum(x is not None for x in (experiment, shock, scenario)) != 1:
        known = ", ".join(experiments(economy).index)
        other = f", or --experiment and one of: {known}" if known else "; it has no experiments"
        raise InputError(f"Give this economy either --shock NAME or --scenario FILE{other}.")
    chosen: equilibrium.Experiment | Path | str = scenario or experiment or ""
    if shock is not None:
        chosen = equilibrium.Experiment(shocks={shock: 1.0 if size is None else size})
    elif size is not None:
        raise InputError("--size goes with --shock. An experiment has its own size.")
    if signs and units is not None:
        raise InputError("--signs are those of changes in per cent, so they take no --units.")
    with notes_only():
        path = economy.transition(chosen, periods, force=force, piecewise=piecewise)
    note(*path.notes)
    overruled = path.experiment.baseline.keys() - path.experiment.set.keys()
    for name in overruled & o.assignments("--set", changes.settings).keys():
        note(f"Warning: the experiment's baseline sets {name}, so --set does not.")
    if signs:
        with notes_only():
            table = path.signs(names=o.names(names), trend=trend)
        destination.show(calendar(economy, table.T).T)
        return
    with notes_only():
        table = path.changes_in(units, o.names(names), trend=trend)
    if len(path.experiment.paths) or len(path.experiment.levels):
        shocks = path.shocks.reindex(table.index, fill_value=0.0).add_suffix(".innovation")
        table.attrs["units"] |= dict.fromkeys(shocks, "standard deviations")
        table = table.assign(**shocks.drop(columns=table.columns, errors="ignore"))
    table = titled(path, table)
    if not destination.drawn(table):
        destination.show(table, path.notes)


def moments(
    model: o.Model,
    lags: Annotated[int, typer.Option(metavar="N", help="How many autocorrelations.")] = 2,
    units: o.Units = None,
    names: o.Names = None,
    *,
    changes: o.Changes,
    destination: Destination,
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
    reading: o.Reading,
    trend: o.Trend = False,
) -> None:
    """Show standard deviations, correlations and autocorrelations.

    --order 2 adds each mean: as a deviation from the steady state, and in levels.
    """
    if data is None and (data_in or any(reading)):
        raise InputError("The options about series need --data FILE.")
    if data is not None and trend and filter_ is None:
        raise InputError("With its trend, a quantity has no moments. Add --filter hp.")
    if data is not None and units == "level":
        raise InputError("The data's moments are in per cent and annual points. Drop --units.")
    solution = solved(load(model, changes), order, ramsey)
    from equilibrium.present.tables import missing_moments

    how: dict[str, Any] = {"lags": lags, "filter": filter_, "smoothing": smoothing}
    if data is None:
        with notes_only():
            table = solution.moments(units=o.units(units), names=o.names(names), trend=trend, **how)
        table = table.drop(columns="stationary")
    else:
        from equilibrium.results.units import PER_CENT

        series = reading.read(data)
        with notes_only():
            table = equilibrium.compare_moments(
                solution, series, names=o.names(names), data_in=data_in, **how
            )
        for name, recipe in o.assignments("--column", reading.column).items():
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
    destination.show(table, solution.notes)


def variance(
    model: o.Model,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", help="Of the forecast error; 1 is impact.")
    ] = None,
    names: o.Names = None,
    *,
    changes: o.Changes,
    destination: Destination,
    trend: o.Trend = False,
) -> None:
    """Show each shock's share of the variance, in per cent. -o FILE.png draws them."""
    solution = solved(load(model, changes))
    from equilibrium.present.tables import missing_moments

    with notes_only():
        table = solution.variance(horizon, names=o.names(names), trend=trend)
    if horizon is None:
        note(*missing_moments(table, solution, trend=trend))
    if not destination.drawn(table):
        what = "variance" if horizon is None else f"variance of a forecast {horizon} periods ahead"
        caption = f"Shares of the {what}, in per cent. {table.attrs.get('caption', '')}"
        table.attrs["caption"] = caption.strip()
        for_reading = destination.chosen_format() in ("table", "tex")
        destination.show(table.round(2) if for_reading else table, solution.notes)
