"""Rewrite the generated tables of the manual: ``python docs/generate.py``.

With ``--check``, fail if they are out of date instead. With ``--pictures``, redraw the gallery.
"""

import inspect
import re
import sys
import warnings
from pathlib import Path

import attrs

import equilibrium
import sectors
from equilibrium import (
    AssemblyError,
    Market,
    NoStableSolutionError,
    Part,
    Sector,
    SectoralWarning,
    Shock,
    Term,
    plot,
)
from equilibrium.registry import banking_setups, model_entries


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def bank_matrix():
    """Every bank in every host: solved and audited, or refused with its cause."""
    causes, rows = {}, []
    for host, entry in sorted(model_entries().items()):
        economy, cells = entry.load().economy(), [f"`{host}`"]
        for bank in banking_setups():
            cause = _refusal(economy, bank)
            cells.append(f"({causes.setdefault(cause, len(causes) + 1)})" if cause else "yes")
        rows.append(cells)
    listed = "\n".join(f"{i}. {cause[0].upper()}{cause[1:]}." for cause, i in causes.items())
    return f"{table(['Host', *banking_setups()], rows)}\n\n{listed}"


def _refusal(economy, bank):
    try:
        with warnings.catch_warnings(action="ignore", category=SectoralWarning):
            economy.replace(banks=bank).solve().accounts.check().require()
    except AssemblyError as refusal:
        return re.sub(r".*? in this economy: ", "", str(refusal)).partition(". ")[0].rstrip(".")
    except NoStableSolutionError:
        return "it has no stable solution at these parameters, and the error says which to change"
    return None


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
    written = inspect.getdoc(kind).partition("\n\nParameters\n")[0]  # those have a table
    text, _, attributes = written.replace("``", "`").partition("\n\nAttributes\n")
    items = re.findall(r"^(\S.*)\n((?: .*\n?)+)", attributes, re.MULTILINE)
    listed = (
        f"- `{names.replace(', ', '`, `')}`: {' '.join(meaning.split())}"
        for names, meaning in items
    )
    return "\n\n".join(filter(None, [text, "\n".join(listed)]))


def _entry(kind):
    parameters, markets, others = [], [], []
    for field in attrs.fields(kind):
        if info := field.metadata.get("parameter") or field.metadata.get("parameters"):
            meaning = info.meaning + (" (a dictionary)" if "parameters" in field.metadata else "")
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


def _exported(package, base):
    values = (getattr(package, name) for name in package.__all__)
    return [x for x in values if isinstance(x, type) and issubclass(x, base)]


def _kinds_of_market(kind=Market):
    """Every one, with those that sectors open for themselves."""
    _exported(sectors, Part)  # loads the library
    own = kind.__module__.startswith(("equilibrium.declare.markets", "sectors."))
    below = (_kinds_of_market(x) for x in kind.__subclasses__())
    return (
        {kind.__name__: kind} | {k: x for kinds in below for k, x in kinds.items()} if own else {}
    )


def _market_entry(name):
    for package in (sectors, equilibrium):
        if name in package.__all__:
            origin = "" if package is sectors else "\n\nImport it from `equilibrium`."
            return _entry(getattr(package, name)) + origin
    return _entry(_kinds_of_market()[name]) + "\n\nThe sectors that use it open it themselves."


BASES = {
    "Amortising",
    "Defaultable",
}  # what they add is listed with the kinds that derive from them


def library():
    kinds = [kind for kind in _exported(sectors, Part) if not issubclass(kind, Market)]
    groups = {
        "Sectors": [_entry(kind) for kind in kinds if issubclass(kind, Sector)],
        "Parts": [_entry(kind) for kind in kinds if not issubclass(kind, Sector)],
        "Markets": [_market_entry(name) for name in sorted(_kinds_of_market().keys() - BASES)],
    }
    return "\n\n".join(
        f"## {title}\n\n" + "\n\n".join(entries) for title, entries in groups.items()
    )


# These kinds of market belong to ``equilibrium``, and so cannot list the library's terms.
UNLISTED = {
    "Goods": "FINAL_DEMAND GDP UPKEEP ALREADY_INVESTED CAPITAL_IN_PLACE USUAL_INVESTMENT",
    "Labour": "DISCOUNT_FACTOR RESERVATION_WAGE INVERSE_FRISCH MEMBERS EQUAL_HOURS "
    "EFFORT_PER_HOUR WAGE_DISPERSION",
}


def _markets_of(constant, term):
    own = {name: vars(kind).get("terms", ()) for name, kind in sorted(_kinds_of_market().items())}
    kinds = [name for name, listed in own.items() if any(term is x for x in listed)]
    kinds += [name for name, listed in UNLISTED.items() if constant in listed.split()]
    if not kinds:
        raise LookupError(f"No kind of market lists the term {constant}.")
    return ", ".join(f"`{name}`" for name in kinds)


def terms():
    declared = {"FINAL_DEMAND": equilibrium.FINAL_DEMAND} | vars(sectors.terms)
    rows = [
        [
            f'`{constant}`, `"{term}"`',
            _markets_of(constant, term),
            *(term.meaning, term.unit, term.pooling, term.crossing),
            "" if term.default is None else str(term.default),
        ]
        for constant, term in declared.items()
        if isinstance(term, Term)
    ]
    return table(["Term", "Market", "Meaning", "Unit", "Pooling", "Crossing", "Default"], rows)


PICTURED = {
    "gerali": "output loans bank_capital",
    "deak": "gdp consumption international_bank_deposits",
    "romano": "output loans loan_rate",
    "rbc": "output consumption investment",
    "gali": "output inflation policy_rate",
    "iacoviello": "output house_price loans_households",
    "gali_lopez_salido_valles": "output consumption investment",
    "schmitt_grohe_uribe": "output investment trade_balance_ratio",
    "gali_monacelli": "output inflation terms_of_trade",
    "smets_wouters": "output inflation policy_rate",
    "two_countries": "home.output foreign.output real_exchange_rate",
    "gertler_karadi": "output bank_capital spread",
    "financial_accelerator": "investment net_worth premium",
    "mortgage_default": "house_price default_rate_households bank_capital",
    "long_mortgages": "consumption_impatient loan_rate bank_capital",
    "digital_currency": "deposits digital_currency remittances",
    "bank_failure": "bank_failure_rate bank_capital output",
    "euro_area": "output consumption_impatient loan_rate",
}


def draw_gallery():
    """Three responses to each model's main shock, or else its first experiment."""
    for name, entry in model_entries().items():
        economy = entry.load().economy()
        solution = economy.solve()
        names = PICTURED.get(name, "output inflation loan_rate").split()
        shown = solution if solution.shocks else economy.transition(next(iter(economy.experiments)))
        figure = plot(shown, names=names)
        figure.savefig(Path(__file__).parent / "models" / f"{name}.png", dpi=90)


GENERATED = {"banks.md": (bank_names, bank_matrix), "sectors.md": (library, terms)}


def regenerated(page, without=()):
    """The page's text with each generated table up to date, but for those named ``without``."""
    text = (Path(__file__).parent / page).read_text(encoding="utf-8")
    for make in (make for make in GENERATED[page] if make.__name__ not in without):
        start, end = f"<!-- {make.__name__} -->", "<!-- end -->"
        before, after = text.split(start)
        text = f"{before}{start}\n{make()}\n{after[after.index(end) :]}"
    return text


if __name__ == "__main__" and "--pictures" in sys.argv:
    draw_gallery()
elif __name__ == "__main__":
    for page in GENERATED:
        path, text = Path(__file__).parent / page, regenerated(page)
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8", newline="\n")
        elif text != path.read_text(encoding="utf-8"):
            sys.exit(f"docs/{page} is out of date. Run: python docs/generate.py")
