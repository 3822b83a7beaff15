"""Rewrite the generated tables of the manual: ``python docs/generate.py``. Tests keep them true."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import attrs

import sectors
from equilibrium import AssemblyError, Market, Part, Sector, Shock
from equilibrium.registry import banking_setups

HOSTS = ("textbook", "gerali", "liberati", "christoffel_schabert", "romano", "deak")


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def bank_matrix():
    """Every bank in every host: solved and audited, or refused with its cause."""
    hosts = [import_module(f"models.{name}").economy() for name in HOSTS]
    causes, rows = [], []
    for name in banking_setups():
        cells = [f"`{name}`"]
        for host in hosts:
            try:
                host.replace(banks=name).solve().accounts.check().require()
                cells.append("yes")
            except AssemblyError as refusal:
                cause = re.sub(r".*? in this economy: ", "", str(refusal)).partition(". ")[0]
                cause = cause.rstrip(".")
                causes += [cause] * (cause not in causes)
                cells.append(f"no ({causes.index(cause) + 1})")
        rows.append(cells)
    listed = "\n".join(f"{i}. {cause[0].upper()}{cause[1:]}." for i, cause in enumerate(causes, 1))
    return f"{table(['Bank', *HOSTS], rows)}\n\n{listed}"


def bank_names():
    rows = [
        [f"`{name}`", inspect.getdoc(f).splitlines()[0]] for name, f in banking_setups().items()
    ]
    return table(["Name", "Bank"], rows)


def _default(value):
    if isinstance(value, Shock):
        return f'`Shock("{value.name}")`'
    if isinstance(value, Part):
        return f"`{type(value).__name__}(...)`"
    if isinstance(value, attrs.Factory):
        return "derived from the others"
    return "" if value is attrs.NOTHING else f"`{value!r}`"


def _described(kind):
    """The docstring, with its attributes as a list."""
    text, _, attributes = inspect.getdoc(kind).replace("``", "`").partition("\n\nAttributes\n")
    items = re.findall(r"^(\S.*)\n((?: .*\n?)+)", attributes, re.MULTILINE)
    listed = (
        f"- `{names.replace(', ', '`, `')}`: {' '.join(said.split())}" for names, said in items
    )
    return "\n\n".join(filter(None, [text, "\n".join(listed)]))


def _entry(kind):
    parameters, markets, others = [], [], []
    for field in attrs.fields(kind):
        if info := field.metadata.get("parameter") or field.metadata.get("parameters"):
            meaning = info.meaning + " (a dictionary)" * ("parameters" in field.metadata)
            parameters.append(
                [f"`{field.name}`", _default(field.default), str(info.range), meaning]
            )
        elif "market" in field.metadata:
            markets.append(f"`{field.name}` ({_default(field.default)})")
        elif field.name != "name":
            others.append(f"`{field.name}` ({_default(field.default) or 'required'})")
    blocks = [f"### {kind.__name__}", _described(kind)]
    if parameters:
        blocks.append(table(["Parameter", "Default", "Range", "Meaning"], parameters))
    lists = {"Markets": markets, "Options": others}
    blocks.append(
        " ".join(f"{label}: {', '.join(items)}." for label, items in lists.items() if items)
    )
    return "\n\n".join(filter(None, blocks))


def library():
    kinds = [k for name in sectors.__all__ if issubclass(k := getattr(sectors, name), Part)]
    groups = {"Sectors": [], "Parts": [], "Markets": []}
    for kind in kinds:
        group = (
            "Sectors"
            if issubclass(kind, Sector)
            else "Markets"
            if issubclass(kind, Market)
            else "Parts"
        )
        groups[group].append(_entry(kind))
    return "\n\n".join(
        f"## {title}\n\n" + "\n\n".join(entries) for title, entries in groups.items()
    )


GENERATED = {"banks.md": (bank_names, bank_matrix), "sectors.md": (library,)}


def regenerated(page):
    """The page's text with each generated table up to date."""
    text = (Path(__file__).parent / page).read_text(encoding="utf-8")
    for make in GENERATED[page]:
        start, end = f"<!-- {make.__name__} -->", "<!-- end -->"
        before, after = text.split(start)
        text = f"{before}{start}\n{make()}\n{after[after.index(end) :]}"
    return text


if __name__ == "__main__":
    for page in GENERATED:
        (Path(__file__).parent / page).write_text(regenerated(page), encoding="utf-8")
