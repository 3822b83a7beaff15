"""The commands that list, describe, check and export whole economies."""

import re
from pathlib import Path
from typing import Annotated

import typer

import equilibrium
from equilibrium.errors import InputError, unknown
from equilibrium.present.changes import statement
from equilibrium.present.cli import options as o
from equilibrium.present.cli.loading import load
from equilibrium.present.cli.output import PICTURES, Destination, note, suffix, write
from equilibrium.present.writing.formats import formatted
from equilibrium.present.writing.terminal import hanging, paragraphs

# Likely names for a model, under which Dynare would call that function and not the file.
_FUNCTIONS = {"union", "open", "system", "test", "run", "mode", "filter", "gamma", "beta", "dynare"}


def list_(destination: Destination) -> None:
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
    if destination.chosen_format() != "table":
        import pandas as pd

        table = pd.DataFrame(rows, columns=["kind", "name", "about"]).set_index("kind")
        destination.show(table)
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
    write("\n".join(lines) + "\n", destination.output)


def describe(model: o.Model, changes: o.Changes, destination: Destination) -> None:
    """Show a model's sectors, markets, parameters, shocks and equations."""
    economy = load(model, changes)
    from equilibrium.declare.composition import equation_list_in
    from equilibrium.declare.gathering import gathered
    from equilibrium.pipeline import model_of
    from equilibrium.present import tables

    compiled = model_of(economy)
    equations = tables.equations(economy)
    size = f"{len(equations)} equations, {len(compiled.shocks)} shocks"
    note(
        f"{economy.title}: {size}. {economy.description}".strip(),
        *gathered(economy).notes,
        *compiled.system.notes,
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
        "Reported": tables.formulas(economy, compiled.reported),
        "Observables": tables.formulas(economy, compiled.observables),
        "Equations": equations,
    }
    if listed := equation_list_in(economy):
        parts = tables.of_a_file(listed, parts)
    destination.show(parts)


def report(model: o.Model, changes: o.Changes, output: o.Output = None) -> None:
    """Solve, audit and write one self-contained page, by default MODEL.html."""
    economy = load(model, changes)
    name = re.sub(r"(\.py|\.mod)?([:@]|$)", "_", Path(model).absolute().name, flags=re.IGNORECASE)
    path = output or Path(f"{name.rstrip('_')}.html")
    if suffix(path) in (*PICTURES, ".py", ".mod", ".csv", ".json", ".docx", ".tex", ".xlsx"):
        raise InputError(f"The report is a web page, not a {suffix(path)} file. Name it *.html.")
    equilibrium.report(economy, path)
    note(f"Wrote {path}")


def check(
    model: o.Model,
    force: o.Force = False,
    *,
    changes: o.Changes,
    destination: Destination,
    order: o.Order = 1,
) -> None:
    """Audit the accounts and determinacy. The status is 0 only if all hold."""
    economy = load(model, changes)
    from equilibrium.present.cli.checking import examine

    audits, fault = examine(economy, force, order)
    audit = audits[-1]
    gaps = audits[0].gaps.join([further.gaps for further in audits[1:]])
    verdicts = [str(audit), fault or "The equilibrium is determinate: one stable solution exists."]
    if destination.chosen_format() == "table":
        worst = gaps.groupby("identity", sort=False).max().map("{:.1e}".format)
        text: str | bytes = statement(economy)
        if len(worst):
            text = formatted({"Largest gaps, as shares of GDP": worst}, "table", (), str(text))
        write("\n".join([str(text), *map(paragraphs, verdicts), ""]), destination.output)
    else:
        destination.show(gaps, verdicts)
        note(*verdicts)
    if fault or not audit:
        note("Error: the economy fails its check.")
        raise typer.Exit(1)


def export(
    model: o.Model,
    to: Annotated[str | None, typer.Option("--to", metavar="dynare|latex")] = None,
    *,
    changes: o.Changes,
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
    economy = load(model, changes)
    if to == "dynare":
        write(equilibrium.to_dynare(economy), output)
        if output is not None and not (output.stem.isascii() and output.stem.isidentifier()):
            note(f"Warning: Dynare runs only files named like my_model.mod. Rename {output.name}.")
        elif output is not None and output.stem in _FUNCTIONS:
            note(f"Warning: {output.stem} is a function in MATLAB or Octave. Rename {output.name}.")
    else:
        write(equilibrium.to_latex(economy), output)
