"""The commands that set economies side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import equilibrium
from equilibrium.errors import InputError, notes_only
from equilibrium.present.changes import record, statement
from equilibrium.present.cli import options as o
from equilibrium.present.cli.commands.estimating import Errors, Omitted, compare_on_data
from equilibrium.present.cli.loading import economies_named, economy_named, load, values_of
from equilibrium.present.cli.output import PAGES, PICTURES, Destination, note, suffix, write
from equilibrium.present.files import require_place
from equilibrium.present.writing.formats import FOR_PROGRAMS

if TYPE_CHECKING:
    from equilibrium.economy import Economy

Shock = Annotated[
    str | None, o.option("--shock", "NAME", "For responses; by default the economy's main one.")
]
_VALUES = "Values of a parameter: X,Y,Z, or FROM:TO:COUNT for evenly spaced ones."
_MOST_VALUES = 10_000


def compare(
    model: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...", help="Names, variants, Python or .mod files, or runs' folders."
        ),
    ],
    banks: Annotated[str | None, o.option("--banks", "A,B,C", "Banking setups to put in.")] = None,
    vary: Annotated[list[str] | None, o.option("--vary", "NAME=X,Y", _VALUES)] = None,
    shock: Shock = None,
    periods: o.Periods = 20,
    names: o.Names = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    define: o.Define = None,
    maps: Annotated[
        list[Path] | None,
        o.option("--map", "FILE", "A .mod file's names in ours. One for all, or one for each."),
    ] = None,
    scale: Annotated[
        str | None, o.option("--scale", "NAME=VALUE", "Size each shock to this effect on impact.")
    ] = None,
    *,
    destination: Destination,
    data: Annotated[
        Path | None, o.option("--data", "FILE", "Estimate each, for Bayes factors.")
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
    """Compare models, banks, or values of a parameter. -o FILE.html or .png draws responses."""
    from equilibrium.results.limits import require_periods

    setups, axes = None if banks is None else o.listed("--banks", banks), _axes(vary, set_)
    require_periods(periods, 1)
    if (output := destination.output) is None or suffix(output) not in PAGES:
        destination.require_table_or_picture()
    else:
        require_place(output)
    if data is None and (column or sample or omit or error or sheet or draws or scheduler):
        raise InputError("The options about series and draws need --data FILE.")
    if len(set(model)) < len(model):
        raise InputError("A model is named twice. For two values of a parameter, use --vary.")
    from equilibrium.policy.comparing import kind_of, solved, varied
    from equilibrium.present import comparisons

    labels = {name if len(model) > 1 else "": name for name in model}
    hosts = economies_named(labels, o.Changes(set_, defines=define))
    kind = kind_of(len(model), setups is not None, bool(axes))
    economies = _under_each_bank(hosts, values_of(set_), setups, hold)
    economies = varied(economies, axes) if axes else economies
    with notes_only():
        by_label = _maps_by_label(maps or [], hosts, economies)
        compared = solved(economies, kind, by_label, _effect(scale))
    if chosen := o.names(names):
        compared = compared.showing(chosen)
    note(*compared.notes)
    if shock is not None:
        with notes_only():
            compared.irf(shock, periods)  # refuses an unknown shock
    more = {}
    if data is not None:
        reading = o.Reading(column, sample, sheet, decimal, encoding)
        evidence = compare_on_data(
            economies,
            data,
            reading,
            draws=draws,
            chains=chains,
            seed=seed,
            scheduler=scheduler,
            omit=omit,
            errors=error,
        )
        more["Evidence (log marginal likelihoods and Bayes factors)"] = evidence.T
    if suffix(output) in PAGES:
        from equilibrium.present.report.comparison import comparison_page

        write(comparison_page(compared, shock, periods, more, bool(chosen)), output)
        return
    destination = destination.after_drawing(compared, shock=shock, periods=periods)
    # Programs read the CSV and JSON of a comparison of banks, so those keep their rows and tables.
    whole = kind != "setups" or destination.chosen_format() not in FOR_PROGRAMS or bool(scale)
    compared = comparisons.in_full(compared) if whole and not chosen else compared
    tables = comparisons.tables_of(compared, shock, periods, brief=not whole)
    destination.show(tables | more, compared.notes)


def _maps_by_label(
    maps: list[Path], hosts: Mapping[str, "Economy"], economies: Mapping[str, "Economy"]
) -> dict[str, Path]:
    """The maps go with the Dynare files in their order, and with each variant of one."""
    from equilibrium.declare.composition import equation_list_in

    files = [listed.listing for host in hosts.values() if (listed := equation_list_in(host))]
    if maps and (not files or len(maps) not in (1, len(files))):
        raise InputError(
            f"There are {len(maps)} map(s) for {len(files)} Dynare file(s). Give one for all of "
            "them, or one for each, in their order."
        )
    return {
        label: maps[files.index(listed.listing) % len(maps)]
        for label, economy in economies.items()
        if maps and (listed := equation_list_in(economy))
    }


def _effect(scale: str | None) -> dict[str, float]:
    texts = o.assignments("--scale", [scale] if scale is not None else None)
    return {name: o.number(f"--scale {name}", text) for name, text in texts.items()}


def verify(
    model: o.Model,
    other: Annotated[str, typer.Argument(metavar="OTHER", help="As a rule, a .mod file.")],
    maps: Annotated[
        Path | None, o.option("--map", "FILE", "The .mod file's names and shocks, in ours.")
    ] = None,
    set_: o.Set = None,
    define: o.Define = None,
    periods: Annotated[int, o.option("--periods", "N", "Of the responses to compare.")] = 40,
    tolerance: Annotated[float, o.option("--tolerance", "X", "The largest relative gap.")] = 1e-6,
    *,
    destination: Destination,
) -> None:
    """Check that two models are the same. The status is 0 only if they are.

    It compares the steady state and the responses. If they differ, it names the equations of OTHER
    that the solution of MODEL does not satisfy. --set applies to whichever has the parameter.
    """
    kind = destination.chosen_format()
    labels = {model: model, other if other != model else f"{other} again": other}
    hosts = economies_named(labels, o.Changes(set_, defines=define))
    mine, theirs = _under_each_bank(hosts, values_of(set_), None, hold=False, quiet=True).values()
    with notes_only():
        result = equilibrium.verify(mine, theirs, maps, periods=periods, tolerance=tolerance)
    note(*result.notes)
    if kind == "table":
        lines = [statement(result), *str(result).splitlines()]
        write("".join(f"{line}\n" for line in lines if line), destination.output)
    else:
        note(str(result))
        destination.show(result.gaps, result.notes)
    if not result:
        raise typer.Exit(1)


def _under_each_bank(
    hosts: Mapping[str, "Economy"],
    values: Mapping[str, float],
    banks: list[str] | None,
    hold: bool,
    quiet: bool = False,
) -> dict[str, "Economy"]:
    """Each host under each bank, by label. It is given the values of the parameters it has."""
    from equilibrium.policy import variations
    from equilibrium.results.changes import spelled

    economies, lacking = {}, dict[str, list[str]]()
    for label, host in hosts.items():
        for bank in banks or [None]:  # type: ignore[list-item]
            before, after = variations.around_a_swap(host, values, bank, hold)
            name = variations.joined(label, bank or "")
            with variations.about(label and f"With {label}"):
                economy = variations.prepared(host, before, bank, hold)
                own = variations.only(after, variations.settable(economy))
                economies[name] = economy.with_parameters(own) if own else economy
            for absent in after.keys() - own.keys():
                lacking.setdefault(absent, []).append(name)
    nowhere = (name for name, who in lacking.items() if len(who) == len(economies))
    variations.require_parameters(nowhere, economies.values())
    record(*variations.in_words({}, None, hold))
    for name, value in values.items():
        setting = spelled({name: value})
        if name in lacking and not quiet:
            note(f"{name} is not set in {'; '.join(lacking[name])}: no such parameter.")
            setting += f" (not in {' or '.join(lacking[name])})"
        record(setting)
    return economies


def sweep(
    model: o.Model,
    vary: Annotated[
        list[str], o.option("--vary", "NAME=FROM:TO:COUNT", f"{_VALUES} Once or twice.")
    ],
    show_: Annotated[
        str | None,
        o.option("--show", "A,B", "Variables, parameters or welfare; by default three names."),
    ] = None,
    shock: Shock = None,
    periods: Annotated[int, o.option("--periods", "N", "In which to look for the peak.")] = 20,
    *,
    changes: o.Changes,
    destination: Destination,
) -> None:
    """Solve over a grid of one or two parameters. -o FILE.png draws the result.

    Each variable has its steady state, its standard deviation, and its first and its largest
    response to the shock.
    """
    axes = _axes(vary, changes.settings)
    destination.require_table_or_picture()
    economy = load(model, changes)
    from equilibrium.policy.sweeps import SOLVED, sweep

    table = sweep(economy, axes, o.names(show_, "--show"), shock=shock, periods=periods)
    note(*(notes := table.attrs["notes"]))
    if (solved := table["status"] == SOLVED).any():
        destination = destination.after_drawing(table)
    if suffix(destination.output) not in PICTURES:
        if destination.chosen_format() in ("table", "tex"):  # the notes have the causes
            marks = [] if solved.all() else ["status"]
            table = table[[*marks, *table.attrs["units"]]]
        destination.show(table, notes)
    if not solved.any():
        raise InputError("No point of the sweep could be solved.")


def explore(
    model: o.Model,
    shock: Shock = None,
    names: o.Names = None,
    periods: o.Periods = 20,
    *,
    changes: o.Changes,
    port: Annotated[int, o.option("--port", "N", "On this computer; 0 is any that is free.")] = 0,
    no_browser: Annotated[bool, o.option("--no-browser", None, "Only print the address.")] = False,
) -> None:
    """Open a page with sliders, on which responses redraw. Ctrl-C stops it."""
    values, host = values_of(changes.settings), economy_named(model, changes)
    from equilibrium.present.explore.explorer import Choice, Explorer
    from equilibrium.present.explore.server import require_server, run

    require_server()
    shown = tuple(o.names(names) or ())
    first = Choice(banks=changes.banks, hold=changes.hold, values=values, shock=shock, names=shown)
    defines = (word for item in changes.defines or () for word in ("--define", item))
    run(Explorer(host, first, periods, model, *defines), port, not no_browser)


def _axes(vary: list[str] | None, settings: list[str] | None) -> dict[str, list[float]]:
    texts = o.assignments("--vary", vary)
    if both := texts.keys() & values_of(settings).keys():
        raise InputError(f"{min(both)} is both set and varied. Keep either --set or --vary for it.")
    return {name: _values(f"--vary {name}", text) for name, text in texts.items()}


def _values(option: str, text: str) -> list[float]:
    if ":" not in text:
        return [o.number(option, part) for part in text.split(",")]
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or not 2 <= float(count) <= _MOST_VALUES:
        raise InputError(
            f"{option} takes FROM:TO:COUNT, where COUNT is how many values, from 2 to "
            f"{_MOST_VALUES:,}, and not the step. Write 0:1:11, say, and not {text!r}."
        )
    first, last = (o.number(option, end) for end in ends)
    steps = int(count) - 1
    # Rounded, so that 0.3 is the 0.3 that a user would type.
    return [float(f"{(first * (steps - i) + last * i) / steps:.12g}") for i in range(steps + 1)]
