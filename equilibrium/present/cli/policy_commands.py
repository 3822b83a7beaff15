"""The commands that set economies side by side, or look for the best one."""

from pathlib import Path
from typing import Annotated

import typer

from equilibrium.errors import InputError, SolutionError, notes_only
from equilibrium.present.cli import options as o
from equilibrium.present.cli.estimation_commands import Errors, Omitted, compare_on_data
from equilibrium.present.cli.loading import edited, load, swapped_in
from equilibrium.present.cli.output import (
    PICTURES,
    chosen_format,
    drawn,
    note,
    suffix,
    write,
    write_table,
    write_tables,
)


def compare(
    model: o.Model,
    banks: Annotated[str, typer.Option("--banks", metavar="A,B,C", help="The banking setups.")],
    shock: Annotated[
        str | None, typer.Option(metavar="NAME", help="For responses; monetary by default.")
    ] = None,
    periods: o.Periods = 20,
    set_: o.Set = None,
    hold: o.Hold = False,
    format_: o.Format = None,
    output: o.Output = None,
    data: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Estimate each, for Bayes factors.")
    ] = None,
    column: o.Column = None,
    sample: o.Sample = None,
    omit: Omitted = None,
    error: Errors = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    draws: o.Draws = None,
    chains: o.Chains = None,
    seed: o.Seed = 0,
    scheduler: o.Scheduler = None,
) -> None:
    """Compare banking setups in one economy. -o FILE.html or FILE.png overlays responses."""
    from equilibrium.analyse.limits import require_periods

    names = o.listed("--banks", banks)
    require_periods(periods, 1)
    if suffix(output) not in (".html", ".htm"):
        _require_table_or_picture(format_, output)
    if data is None and (column or sample or omit or error or sheet or draws or scheduler):
        raise InputError("The options about series and draws need --data FILE.")
    from equilibrium.policy.comparison import Comparison
    from equilibrium.present import tables

    solutions = {}
    economies = swapped_in(load(model), set_, names, hold)
    for name, economy in economies.items():
        try:
            with notes_only():
                solutions[name] = economy.solve()
        except SolutionError as failure:
            failure.args = (f"With the banks {name!r}: {failure}",)
            raise
    compared, more = Comparison(solutions), {}
    note(*tables.compared_notes(compared))
    if shock is not None:
        compared.irf(shock, periods)  # refuses an unknown shock
    if data is not None:
        file = o.DataFile(data, column, sample, sheet, decimal, encoding)
        evidence = compare_on_data(
            economies,
            file,
            draws=draws,
            chains=chains,
            seed=seed,
            scheduler=scheduler,
            omit=omit,
            errors=error,
        )
        more["Evidence (log marginal likelihoods and Bayes factors)"] = evidence.T
    if suffix(output) in (".html", ".htm") and output is not None:
        from equilibrium.present.report.comparison import comparison_page

        write(comparison_page(compared, shock, periods, more), output)
        return
    shock = shock or tables.compared_shock(compared)
    if suffix(output) in PICTURES:
        drawn(compared, output, shock=shock, periods=periods)
        write_tables(tables.comparison(compared, shock) | more, format_)
    else:
        write_tables(tables.comparison(compared, shock) | more, format_, output)


def welfare(
    model: o.Model,
    other: Annotated[
        str | None,
        typer.Argument(metavar="[OTHER]", help="The economy to move to, if it is not MODEL."),
    ] = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    ramsey: o.Ramsey = False,
    format_: o.Format = None,
    output: o.Output = None,
) -> None:
    """Show what a change is worth to each sector, in per cent of consumption.

    Economy a is MODEL as it stands. Economy b is OTHER, or MODEL again, with the options applied.
    -o FILE.png draws the result.
    """
    if not (other or set_ or banks or ramsey):
        raise InputError("Say what changes: a second model, --set NAME=VALUE, --banks or --ramsey.")
    _require_table_or_picture(format_, output)
    a = load(model)
    b = load(other) if other else a
    # Held before a swap too, or fitting the new bank would move the host's parameters.
    b = edited(b.as_calibrated() if hold else b, set_, banks, hold)
    from equilibrium.policy.ramsey import ramsey as planned
    from equilibrium.policy.welfare import welfare

    with notes_only():
        table = welfare(a, planned(b) if ramsey else b)
    note(*table.attrs["notes"])
    for_reading = chosen_format(format_, None if drawn(table, output) else output) == "table"
    if for_reading:
        note("Units: per cent of consumption, for ever. A positive figure means that b is better.")
    shown = table.filter(like="_equivalent") if for_reading else table
    write_table(shown, format_, None if suffix(output) in PICTURES else output)


def optimise(
    model: o.Model,
    free: Annotated[str, typer.Option(metavar="A,B", help="The parameters to choose.")],
    loss: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=WEIGHT,...", help="Minimise these variances, in irf's units."),
    ] = None,
    welfare: Annotated[
        list[str] | None,
        typer.Option(metavar="SECTOR[=WEIGHT],...", help="Or maximise these sectors' welfare."),
    ] = None,
    unconditional: Annotated[
        bool, typer.Option("--unconditional", help="Their long-run welfare, with no transition.")
    ] = False,
    bounds: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW:HIGH,...", help="Either end may be left out."),
    ] = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
) -> None:
    """Find the best values of a policy's parameters. -o FILE.png draws the loss around them."""
    _require_table_or_picture(format_, output)
    ends = {name: _ends(name, text) for name, text in _pairs("--bounds", bounds, "=?").items()}
    variances, sectors = _weights("--loss", loss), _weights("--welfare", welfare)
    economy = load(model, set_, banks, hold)
    from equilibrium.policy.rules import optimal_rule

    with notes_only():
        found = optimal_rule(
            economy,
            o.listed("--free", free),
            variances,
            welfare=sectors,
            conditional=not unconditional,
            bounds=ends,
        )
    note(*found.notes)
    write_table(found.table, format_, None if drawn(found, output) else output)


def _require_table_or_picture(format_: str | None, output: Path | None) -> None:
    """Before the work, which may be long."""
    chosen_format(format_, None if suffix(output) in PICTURES else output)


def _pairs(option: str, items: list[str] | None, default: str) -> dict[str, str]:
    parts = (part for item in items or () for part in o.listed(option, item))
    return o.assignments(option, [x + default * ("=" not in x) for x in parts])


def _weights(option: str, items: list[str] | None) -> dict[str, float] | None:
    pairs = _pairs(option, items, default="=1")
    return {name: o.number(f"{option} {name}", text) for name, text in pairs.items()} or None


def _ends(name: str, text: str) -> tuple[float | None, float | None]:
    if text.count(":") != 1:
        raise InputError(
            f"--bounds takes NAME=LOW:HIGH, not {name}={text}".removesuffix("=?") + "."
        )
    low, high = (o.number(f"--bounds {name}", x) if x.strip() else None for x in text.split(":"))
    return low, high
