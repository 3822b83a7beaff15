"""The commands on second moments. Each imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated, Any

import typer

from equilibrium.errors import InputError, notes_only
from equilibrium.present.cli import options as o
from equilibrium.present.cli.loading import load, solved
from equilibrium.present.cli.output import chosen_format, drawn, note, show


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
) -> None:
    """Show standard deviations, correlations and autocorrelations.

    --order 2 adds each mean: as a deviation from the steady state, and in levels.
    """
    if data is None and (data_in or column or sample or sheet or decimal or encoding):
        raise InputError("The options about series need --data FILE.")
    if data is not None and units == "level":
        raise InputError("The data's moments are in per cent and annual points. Drop --units.")
    solution = solved(load(model, set_, banks, hold), order, ramsey)
    from equilibrium.present.tables import missing_moments

    how: dict[str, Any] = {"lags": lags, "filter": filter_, "smoothing": smoothing}
    if data is None:
        table = solution.moments(units=units, names=o.names(names), **how).drop(
            columns="stationary"
        )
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
    gaps = missing_moments(modelled, solution, filter_, smoothing)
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
) -> None:
    """Show each shock's share of the variance, in per cent. -o FILE.png draws them."""
    solution = solved(load(model, set_, banks, hold))
    from equilibrium.present.tables import missing_moments

    table = solution.variance(horizon, names=o.names(names))
    if horizon is None:
        note(*missing_moments(table, solution))
    if not drawn(table, output):
        what = "variance" if horizon is None else f"variance of a forecast {horizon} periods ahead"
        caption = f"Shares of the {what}, in per cent. {table.attrs.get('caption', '')}"
        table.attrs["caption"] = caption.strip()
        for_reading = chosen_format(format_, output) in ("table", "tex")
        show(table.round(2) if for_reading else table, format_, output, solution.notes)
