"""The report's sections on equations and parameters."""

from __future__ import annotations

import re
from functools import lru_cache

import pandas as pd
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from equilibrium.economy import Economy
from equilibrium.present import tables
from equilibrium.present.equations.typeset import Box, Typesetter
from equilibrium.present.report.page import details, paragraph, table, tag
from equilibrium.present.report.results import rounded
from equilibrium.present.style import label
from equilibrium.results.solution import Solution


@lru_cache(maxsize=4096)
def _math(box: Box, follows: bool = False) -> Markup:
    """The LaTeX is made of symbols and numbers only, so no user's text is in it."""
    latex = "{}" + box.latex if follows else box.latex  # or its sign would be spaced as a prefix
    return Markup(_shortened(re.sub("^<math [^>]*>", "<math>", convert(latex))))


def _shortened(mathml: str) -> str:
    """The same formula in about a third less text, since equations are much of a large page."""
    mathml = re.sub(r"&#x(\w+);", lambda code: escape(chr(int(code[1], 16))), mathml)
    # A name of several letters is upright by itself.
    mathml = re.sub(
        r'(?:<mi mathvariant="normal">\w</mi>){2,}',
        lambda letters: f"<mi>{re.sub('<.*?>', '', letters[0])}</mi>",
        mathml,
    )
    return re.sub(r"<mrow>(<m[in][^>]*>[^<]*</m[in]>)</mrow>", r"\1", mathml)


def equations_of(setter: Typesetter, solution: Solution) -> list[Markup]:
    def line(name: str, terms: list[Box]) -> Markup:
        formula = tag(
            "div", *(_math(term, i > 0) for i, term in enumerate(terms)), class_="terms-of"
        )
        return tag("div", tag("span", name, class_="name"), formula, class_="equation")

    about = (
        "A stock carries the date on which it is chosen, and a condition with a later date holds "
        "in expectation. A bar marks the steady state."
    )
    if solution.rest.model.has_accounts:
        about += (
            " A first-order condition is named after its choice. By Walras' law, "
            f"{solution.rest.model.system.checks[0].name} is checked, not imposed."
        )
    blocks = [paragraph(about)]
    for place, (group, equations) in enumerate(setter.equations().items()):
        rows = []
        for equation in equations:
            name = label(equation.name.replace(".", ": "))
            rows += [line(name, equation.terms), *(line("where", w) for w in equation.where)]
            if equation.remark:
                rows.append(tag("figcaption", equation.remark))
        blocks.append(details(label(group), rows, shown=place == 0))
    symbols = setter.variables()
    legend = pd.DataFrame(
        {"Variable": list(symbols)}, [_math(box) for box in symbols.values()], dtype=object
    )
    legend["Steady state"] = solution.steady_state[list(symbols)].to_numpy()
    return [*blocks, details("The symbols of the variables", [table(rounded(legend))])]


def parameters_of(economy: Economy, setter: Typesetter, solution: Solution) -> list[Markup]:
    listing = tables.parameters(economy, solution.parameters).drop(columns="range").reset_index()
    symbols = setter.parameters()
    listing.index = pd.Index([_math(symbols[name]) for name in listing["parameter"]], dtype=object)
    blocks = []
    for group, names in tables.grouped(economy, solution.shocks, listing["parameter"]).items():
        rows = listing[listing["parameter"].isin(names).to_numpy()]
        blocks.append(details(label(group), [table(rows.rename(columns=label))]))
    return blocks
