"""The arguments and options that commands share."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_type_hints

import typer
from typer.core import TyperCommand

import equilibrium
from equilibrium.errors import InputError
from equilibrium.present.changes import during_a_command

if TYPE_CHECKING:
    import pandas as pd


class GuardedCommand(TyperCommand):
    """Refuses what would lose something in silence: a repeated option, or an input overwritten."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = [argument.partition("=")[0] for argument in args]
        for option in self.params:
            if not option.multiple and sum(map(given.count, option.opts)) > 1:
                raise InputError(
                    f"{option.opts[0]} is given twice. Give it once; lists take commas."
                )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        output = ctx.params.get("output")
        if str(output) == "-":
            ctx.params["output"] = None
        elif output is not None and Path(output).is_file():
            given = filter(
                None, map(ctx.params.get, ("data", "model", "other", "scenario", "maps"))
            )
            for source in chain(*(x if isinstance(x, list | tuple) else [x] for x in given)):
                if Path(source).is_file() and Path(source).samefile(output):
                    raise InputError(f"-o would overwrite the input {source}. Name another file.")
        with during_a_command():
            return super().invoke(ctx)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a NamedTuple of options as one argument. Typer is shown its fields."""
    groups = {name: x for name, x in get_type_hints(command).items() if hasattr(x, "_fields")}

    @wraps(command)
    def grouping(**given: Any) -> None:
        values = {name: group(*map(given.pop, group._fields)) for name, group in groups.items()}
        command(**given, **values)

    hints: dict[str, Any] = {}
    for source in (command, *groups.values()):
        hints |= get_type_hints(source, include_extras=True)
    options = []
    for name, own in signature(command).parameters.items():
        fields = signature(groups[name]).parameters.values() if name in groups else [own]
        # Typer finds the flags in the signature, so its annotations must not be left as text.
        options += [
            x.replace(kind=Parameter.KEYWORD_ONLY, annotation=hints[x.name]) for x in fields
        ]
    grouping.__signature__ = Signature(options)  # type: ignore[attr-defined]
    grouping.__annotations__ = hints
    return grouping


def option(flags: str, metavar: str | None, help: str) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=help)


Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="A name (gerali), a variant (gerali:sr), a Python or .mod file, or a run's folder.",
    ),
]
Set = Annotated[list[str] | None, option("--set", "NAME=VALUE", "Set a parameter. Repeatable.")]
Define = Annotated[
    list[str] | None, option("--define", "NAME=VALUE", "Set a .mod file's macro variable.")
]
Hold = Annotated[
    bool,
    typer.Option("--hold-calibration", help="Keep calibrated parameters as they are before --set."),
]
Trend = Annotated[bool, typer.Option("--trend", help="Put back a trend that moves.")]
Banks = Annotated[
    str | None,
    option("--banks", "NAME", "Swap in a banking setup: everywhere, or as REGION=NAME."),
]
Format = Annotated[
    str | None,
    option("--format", "table|csv|json|tex", "By default a table, or as -o's suffix says."),
]
Output = Annotated[
    Path | None,
    option("--output -o", "FILE", "Write to this file. A table may be .csv, .json, .tex or .xlsx."),
]
Periods = Annotated[int, option("--periods", "N", "How many periods to show.")]
Units = Annotated[
    str | None,
    option(
        "--units",
        "percent|gdp|level",
        "Per cent and annual points; the same, with balances in per cent of GDP; or deviations. "
        "By default the first, and for a .mod file its own.",
    ),
]
Names = Annotated[
    str | None, option("--names", "A,B", "Show these, which may be any sector's variables.")
]

Order = Annotated[int, option("--order", "1|2", "Of the solution. At 2, risk matters.")]
Piecewise = Annotated[
    bool, typer.Option("--piecewise", help="Let constraints come and go, and keep to a floor.")
]
Force = Annotated[bool, typer.Option("--force", help="Solve even if the books cannot close.")]
Ramsey = Annotated[bool, typer.Option("--ramsey", help="Replace the policy rule by a planner.")]
Column = Annotated[
    list[str] | None,
    option("--column", "NAME=RECIPE", "Make an observable from the file's columns. Repeatable."),
]
Sample = Annotated[str | None, option("--sample", "FIRST:LAST", "Such as 1998Q1:2009Q1.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook.")]
Decimal = Annotated[str | None, option("--decimal", "MARK", "The decimal mark, if in doubt.")]
Encoding = Annotated[str | None, option("--encoding", "NAME", "The text encoding, if in doubt.")]
Draws = Annotated[int | None, option("--draws", "N", "Draws in each chain; 0 stops at the mode.")]
Chains = Annotated[int | None, option("--chains", "K", "How many chains.")]
Seed = Annotated[int, option("--seed", "S", "The same seed gives the same draws.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run the chains on this Dask cluster.")
]


class Changes(NamedTuple):
    """The options that change MODEL. With ``hold``, it is calibrated before it is set."""

    settings: Set = None
    hold: Hold = False
    banks: Banks = None
    defines: Define = None


def assignments(option: str, items: list[str] | None) -> dict[str, str]:
    """Repeated ``name=text`` options as a dictionary."""
    texts: dict[str, str] = {}
    for item in items or ():
        name, _, text = (part.strip() for part in item.partition("="))
        if not name or not text:
            raise InputError(f"{option} takes NAME=VALUE, not {item!r}.")
        if texts.setdefault(name, text) != text:
            raise InputError(f"{option} gives {name} twice: {texts[name]} and {text}. Keep one.")
    return texts


def number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} needs a number such as 0.5 or 1e-3, not {text!r}.") from None


def listed(option: str, text: str) -> list[str]:
    """The distinct names of a list with commas."""
    names = list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))
    if not names:
        raise InputError(f"{option} needs at least one name.")
    return names


def units(text: str | None) -> str:
    from equilibrium.results.units import USUAL

    return USUAL if text is None else text


def names(text: str | None, option: str = "--names") -> list[str] | None:
    return None if text is None else listed(option, text)


class Reading(NamedTuple):
    """The options that say how to read the file of ``--data``."""

    column: Column = None
    sample: Sample = None
    sheet: Sheet = None
    decimal: Decimal = None
    encoding: Encoding = None

    def read(self, path: Path) -> pd.DataFrame:
        options = self._asdict()
        recipes = assignments("--column", options.pop("column"))
        return equilibrium.read_data(path, recipes or None, **options)
