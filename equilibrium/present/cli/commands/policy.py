"""The commands that judge a policy, or look for the best one."""

from typing import Annotated

import typer

import equilibrium
from equilibrium.errors import InputError, notes_only
from equilibrium.present.changes import only_in, record
from equilibrium.present.cli import options as o
from equilibrium.present.cli.loading import PLANNER, economy_named, edited, load
from equilibrium.present.cli.output import Destination, note


def welfare(
    model: o.Model,
    other: Annotated[
        str | None,
        typer.Argument(metavar="[OTHER]", help="The economy to move to, if it is not MODEL."),
    ] = None,
    *,
    changes: o.Changes,
    ramsey: o.Ramsey = False,
    destination: Destination,
) -> None:
    """Show what a change is worth to each sector, in per cent of consumption.

    Economy a is MODEL as it stands. Economy b is OTHER, or MODEL again, with the options applied.
    -o FILE.png draws the result.
    """
    if not (other or changes.settings or changes.banks or ramsey):
        raise InputError("Say what changes: a second model, --set NAME=VALUE, --banks or --ramsey.")
    if changes.defines and not other:
        raise InputError("--define is for a Dynare file, which has no utility and so no welfare.")
    destination.require_table_or_picture()
    with only_in("a" if other else ""):
        a = economy_named(model, o.Changes())
    with only_in("b"):
        b = economy_named(other, changes) if other else a
        # Held before a swap too, or fitting the new bank would move the host's parameters.
        b = edited(b.as_calibrated() if changes.hold else b, changes)
        if other:
            record(f"{other} in place of {model}")
        if ramsey:
            record(PLANNER)
    with notes_only():
        table = equilibrium.welfare(a, equilibrium.ramsey(b) if ramsey else b)
    note(*table.attrs["notes"])
    destination = destination.after_drawing(table)
    if (kind := destination.chosen_format()) in ("table", "tex"):
        table = table.filter(like="_equivalent")
    if kind not in ("csv", "json"):
        gain = "per cent of consumption, for ever. A positive figure means that b is better"
        table.attrs["units"] = dict.fromkeys(table.filter(like="_equivalent"), gain)
    destination.show(table, table.attrs["notes"])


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
    *,
    changes: o.Changes,
    destination: Destination,
) -> None:
    """Find the best values of a policy's parameters. -o FILE.png draws the loss around them."""
    destination.require_table_or_picture()
    ends = {name: _ends(name, text) for name, text in _pairs("--bounds", bounds, "=?").items()}
    variances, sectors = _weights("--loss", loss), _weights("--welfare", welfare)
    economy = load(model, changes)
    with notes_only():
        rule = equilibrium.optimal_rule(
            economy,
            o.listed("--free", free),
            variances,
            welfare=sectors,
            conditional=not unconditional,
            bounds=ends,
        )
    note(*rule.notes)
    destination.after_drawing(rule).show(rule.table, rule.notes)


def _pairs(option: str, items: list[str] | None, default: str) -> dict[str, str]:
    parts = (part for item in items or () for part in o.listed(option, item))
    return o.assignments(option, [x if "=" in x else x + default for x in parts])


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
