"""The ``sectoral`` command: its parts, and what a user sees when something goes wrong."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from equilibrium.errors import SectoralError
from equilibrium.present.cli.commands import comparing, describing, estimating, policy, solving
from equilibrium.present.cli.loading import place_of
from equilibrium.present.cli.options import GuardedCommand, with_groups
from equilibrium.present.cli.output import Destination, note, prepare_stdout, write

# Plain help, because loading rich would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _command in (
    describing.list_,
    describing.describe,
    describing.report,
    solving.steady,
    solving.irf,
    solving.moments,
    solving.variance,
    solving.transition,
    describing.check,
    comparing.compare,
    comparing.verify,
    comparing.sweep,
    comparing.explore,
    policy.welfare,
    policy.optimise,
    estimating.likelihood,
    estimating.estimate,
    describing.export,
):
    _summary = (_command.__doc__ or "").partition(". ")[0].partition("\n")[0].rstrip(".") + "."
    _register = app.command(_command.__name__.rstrip("_"), short_help=_summary, cls=GuardedCommand)
    _register(with_groups(_command))


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        write(f"sectoral {version('sectoral')}\n")
        raise typer.Exit


@app.callback()
def _sectoral(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Compose DSGE economies from sectors. Start with:  sectoral report gerali -o gerali.html"""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. With SECTORAL_DEBUG=1, errors keep their tracebacks."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    prepare_stdout()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            if arguments == ["list"]:  # setting up the parser would add a third to its time
                describing.list_(Destination())
                sys.exit(0)
            app(arguments, prog_name="sectoral")
    except Exception as error:
        if os.environ.get("SECTORAL_DEBUG"):
            raise
        note(f"Error: {_explanation(error)}")
        sys.exit(1)


def _explanation(error: Exception) -> str:
    detail = error.msg if isinstance(error, SyntaxError) else str(error)
    text = detail if isinstance(error, SectoralError) else f"{type(error).__name__}: {detail}"
    if place := place_of(error):
        return f"{text}\n  in {place}"
    if isinstance(error, SectoralError | OSError):
        return text
    if isinstance(error, MemoryError):
        return "There is not enough memory. Ask for fewer periods or draws."
    return f"{text}\nThis was not foreseen. Set SECTORAL_DEBUG=1 to see where it happened."
