"""The public names, signatures and flags, a line each."""

import inspect
import re
from importlib import import_module

import attrs
import survey
import typer
from survey import RECORD, RELEASES

from equilibrium import registry
from equilibrium.present.cli.program import app
from models.liberati.stability import stability_map

MODULES = ("equilibrium", "equilibrium.testing", "sectors", "sectors.testing")
NEVER_CONSTRUCTED = {"Agent", "Estimate", "Expression", "Solution", "Transition"}
EXPORTED = {name for module in MODULES for name in import_module(module).__all__}
# Not promised: the assembler's view of formulas, and how the library's parts call one another.
PLUMBING = {"atoms", "map", "residual", "rewrite", "symbolic"}
PLUMBING |= {"boundaries", "causes", "chains", "problem"}  # what reports read from an estimate
PLUMBING |= {
    "first_order",
    "second_order",
    "formulas",
    "rest",
    "undefined",
    "units",
}  # and from other results
EXTENDED = {"BalanceSheet", "Bonds", "CapitalProducers", "Desk", "Lending"}


def signature(function):
    def plain(p):
        simple = p.default is None or isinstance(p.default, str | int | float)
        default = p.default if simple or p.default is p.empty else ...
        return p.replace(annotation=p.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    shown = [plain(p) for p in parameters if p.name != "self" and not p.name.startswith("_")]
    return str(inspect.Signature(shown)).replace("Ellipsis", "...")


def describe(name, value, constructed=True):
    if not inspect.isclass(value):
        yield name + (signature(value) if inspect.isroutine(value) else "")
        return
    yield name + (signature(value) if constructed and not issubclass(value, Exception) else "")
    fields = {field.name for field in attrs.fields(value)} if attrs.has(value) else set()
    ours = (base for base in value.__mro__ if re.match("equilibrium|sectors", base.__module__))
    # What a public base class has is recorded there.
    own = (base for base in ours if base is value or base.__name__ not in EXPORTED)
    for member in sorted({member for base in own for member in vars(base)}):
        plumbing = member in PLUMBING or (
            name.startswith("sectors") and value.__name__ not in EXTENDED
        )
        if not (member.startswith("_") or plumbing or (constructed and member in fields)):
            yield from describe(f"{name}.{member}", getattr(value, member))


def interface():
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__):
            value = getattr(module, name)
            yield from describe(f"{module.__name__}.{name}", value, name not in NEVER_CONSTRUCTED)
    for name, result in survey.unexported_results().items():
        yield from describe(f"result {name}", type(result), constructed=False)
    yield f"equilibrium.registry.model_entries(): {', '.join(sorted(registry.model_entries()))}"
    yield f"equilibrium.registry.banking_setups(): {', '.join(registry.banking_setups())}"
    for name in sorted(registry.model_entries()):
        model = import_module(f"models.{name}")
        yield f"models.{name}.economy{signature(model.economy)}: {', '.join(model.VARIANTS)}"
    yield from describe("models.liberati.stability.stability_map", stability_map)
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        yield f"sectoral {name} {' '.join('/'.join(p.opts) for p in command.params)}".strip()


def released(release):
    return (RECORD / release / "interface.txt").read_text(encoding="utf-8").splitlines()


def additions():
    """The lines that are new since the last release, or have gained an argument, flag or name."""
    last = released(RELEASES[-1])
    return [line for line in interface() if line not in last]


if __name__ == "__main__":
    lines = (f"{line}\n" for line in additions())
    (RECORD / "added.txt").write_text("".join(lines), encoding="utf-8")
