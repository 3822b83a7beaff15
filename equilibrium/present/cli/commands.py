"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

import re
from pathlib import Path
from typing import Annotated

import typer

from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.present.changes import statement
from equilibrium.present.cli import options as o
from equilibrium.present.cli.estimation_commands import posterior_bands
from equilibrium.present.cli.loading import load, solved
from equilibrium.present.cli.output import (
    PICTURES,
    chosen_format,
    drawn,
    note,
    show,
    suffix,
    write,
)
from equilibrium.present.writing.formats import formatted
from equilibrium.present.writing.terminal import hanging, paragraphs

Shock = Annotated[str | None, typer.Option("--shock", metavar="NAME", help="One shock only.")]
# Likely names for a model, under which Dynare would call that function and not the file.
_FUNCTIONS = {"union", "open", "system", "test", "run", "mode", "filter", "gamma", "beta", "dynare"}
Force = Annotated[bool, typer.Option("--force", help="Solve even if the books cannot close.")]


def list_(format_: o.Format = None, output: o.Output = None) -> None:
    """List the models, their variants and the banking setups."""
    from equilibrium.registry import banking_setups, model_entries

    def summary(thing: object) -> str:
        return (thing.__doc__ or "").strip().partition("\n")[0]

    rows = []
    for name, entry in model_entries().items():
        try:
            module = entry.load()
        except Exception as error:  # another package's broken model should not hide the rest
            note(f"Warning: the model {name} cannot be imported: {error}")
            continue
        rows.append(("model", name, summary(module)))
        rows += [("variant", f"{name}:{key}", text) for key, text in module.VARIANTS.items()]
    rows += [("bank", name, summary(setup)) for name, setup in banking_setups().items()]
    if chosen_format(format_, output) != "table":
        import pandas as pd

        table = pd.DataFrame(rows, columns=["kind", "name", "about"]).set_index("kind")
        show(table, format_, output)
        return
    lines = ["Models and their variants, of which the first is the default"]
    for kind, name, text in rows:
        if kind == "model":
            lines += ["", paragraphs(f"{name}: {text}")]
        elif kind == "variant":
            lines += hanging(name, text, 28)
    lines += ["", "Banking setups, for --banks", ""]
    lines += [
        line for kind, name, text in rows if kind == "bank" for line in hanging(name, text, 18)
    ]
    write("\n".join(lines) + "\n", output)


def describe(
    model: o.Model,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
) -> None:
    """Show a model's sectors, markets, parameters, shocks and equations."""
    economy = load(model, set_, banks, hold)
    from equilibrium.declare.gathering import gathered
    from equilibrium.pipeline import model_of
    from equilibrium.present import tables

    system = model_of(economy).system
    size = f"{len(system.stated)} equations, {len(system.shocks)} shocks"
    note(
        f"{economy.title}: {size}. {economy.description}".strip(),
        *gathered(economy).notes,
        *system.notes,
        "",
    )
    derived = tables.derived_parameters(economy)
    parts = {
        "Sectors": tables.sectors(economy),
        "Markets": tables.markets(economy),
        "Parameters (those that are solved for are at their starts)": tables.parameters(economy),
        **({"Parameters that are formulas": derived} if len(derived) else {}),
        "Shocks": tables.shocks(economy),
        "Experiments": tables.experiments(economy),
        "Reported": tables.formulas(economy, system.reported),
        "Observables": tables.formulas(economy, system.observables),
        "Equations": tables.equations(economy),
    }
    show(parts, format_, output)


def report(
    model: o.Model,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    output: o.Output = None,
) -> None:
    """Solve, audit and write one self-contained page, by default MODEL.html."""
    economy = load(model, set_, banks, hold)
    from equilibrium.present.report.economy import report

    name = re.sub(r"(\.py)?([:@]|$)", "_", Path(model).absolute().name, flags=re.IGNORECASE)
    path = output or Path(f"{name.rstrip('_')}.html")
    if suffix(path) in (*PICTURES, ".py", ".csv", ".json", ".docx", ".tex", ".xlsx"):
        raise InputError(f"The report is a web page, not a {suffix(path)} file. Name it *.html.")
    report(economy, path)
    note(f"Wrote {path}")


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
) -> None:
    """Show impulse responses. Period 0 is impact. -o FILE.png draws them."""
    if bands is not None:
        changed = set_ or hold or banks or piecewise or ramsey
        if changed or (size, units, order) != (1, "percent", 1):
            raise InputError("--bands takes only --shock, --periods, --names, --format and -o.")
        posterior_bands(model, shock, periods, o.names(names), bands, format_, output)
        return
    solution = solved(load(model, set_, banks, hold), order, ramsey)
    with notes_only():
        table = solution.irf(
            shock, periods, size=size, units=units, names=o.names(names), piecewise=piecewise
        )
    if drawn(table, output):
        return
    for name in solution.shocks if shock is None else [shock]:
        if solution.parameters[f"{name}.sd"] == 0:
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
    force: Force = False,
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
    if signs and units is not None:
        raise InputError("--signs are those of changes in per cent, so they take no --units.")
    with notes_only():
        path = economy.transition(chosen, periods, force=force, piecewise=piecewise)
    note(*path.notes)
    for name in path.experiment.baseline.keys() & o.assignments("--set", set_).keys():
        note(f"Warning: the experiment's baseline sets {name}, so --set does not.")
    if signs:
        show(calendar(economy, path.signs(names=o.names(names)).T).T, format_, output)
        return
    table = path.changes_in(units, o.names(names))
    if len(path.experiment.paths) or len(path.experiment.levels):
        shocks = path.shocks.reindex(table.index, fill_value=0.0).add_suffix(".innovation")
        table.attrs["units"] |= dict.fromkeys(shocks, "standard deviations")
        table = table.assign(**shocks.drop(columns=table.columns, errors="ignore"))
    table = titled(path, table)
    if not drawn(table, output):
        show(table, format_, output, path.notes)


def check(
    model: o.Model,
    force: Force = False,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    format_: o.Format = None,
    output: o.Output = None,
    order: o.Order = 1,
) -> None:
    """Audit the accounts and determinacy. The status is 0 only if all hold."""
    economy = load(model, set_, banks, hold)
    from equilibrium.present.cli.checking import examine

    audits, fault = examine(economy, force, order)
    audit = audits[-1]
    gaps = audits[0].gaps.join([further.gaps for further in audits[1:]])
    verdicts = [str(audit), fault or "The equilibrium is determinate: one stable solution exists."]
    if chosen_format(format_, output) == "table":
        worst = gaps.groupby("identity", sort=False).max().map("{:.1e}".format)
        text = formatted({"Largest gaps, as shares of GDP": worst}, "table", (), statement(economy))
        write("\n".join([str(text), *map(paragraphs, verdicts), ""]), output)
    else:
        show(gaps, format_, output, verdicts)
        note(*verdicts)
    if fault or not audit:
        note("Error: the economy fails its check.")
        raise typer.Exit(1)


def export(
    model: o.Model,
    to: Annotated[str | None, typer.Option("--to", metavar="dynare|latex")] = None,
    set_: o.Set = None,
    hold: o.Hold = False,
    banks: o.Banks = None,
    output: o.Output = None,
) -> None:
    """Write a Dynare file that runs, or a LaTeX file that typesets, as it is."""
    implied = {".mod": "dynare", ".tex": "latex"}.get(suffix(output))
    to = to or implied
    if to is None:
        raise InputError("Say what to export to: --to dynare or --to latex.")
    if to not in ("dynare", "latex"):
        raise unknown("export format", to, ("dynare", "latex"))
    if implied not in (None, to):
        raise InputError(f"--to {to} disagrees with the name {output}. Drop or change one.")
    if suffix(output) == ".py":
        raise InputError(f"An export is not Python. Name it *.mod or *.tex, not {output}.")
    economy = load(model, set_, banks, hold)
    if to == "dynare":
        from equilibrium.present.export.dynare import to_dynare

        write(to_dynare(economy), output)
        if output is not None and not (output.stem.isascii() and output.stem.isidentifier()):
            note(f"Warning: Dynare runs only files named like my_model.mod. Rename {output.name}.")
        elif output is not None and output.stem in _FUNCTIONS:
            note(f"Warning: {output.stem} is a function in MATLAB or Octave. Rename {output.name}.")
    else:
        from equilibrium.present.export.latex import to_latex

        write(to_latex(economy), output)
