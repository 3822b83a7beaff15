"""Write an economy as a LaTeX document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from equilibrium.declare.composition import equation_list_in
from equilibrium.declare.gathering import gathered
from equilibrium.economy import Economy
from equilibrium.errors import AccountingError, SolutionError
from equilibrium.pipeline import compile_economy, model_of
from equilibrium.present import tables
from equilibrium.present.changes import statement
from equilibrium.present.equations.typeset import Box, Typesetter, lines
from equilibrium.present.style import label
from equilibrium.present.writing.tex import as_number, as_text

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper,margin=22mm]{geometry}
\usepackage[fleqn]{amsmath}
\usepackage{array,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\mathindent}{1em}
\sloppy
\newcommand{\condition}[1]{\par\textit{#1}\nopagebreak}
\begin{document}"""

_CONVENTIONS = (
    r"A stock carries the date on which it is chosen. A condition with a date after $t$ holds in "
    r"expectation at $t$. A bar marks the steady state, and $\mathcal{A}$ an abbreviation. "
    r"Innovations $\varepsilon$ have unit variance."
)
_COLUMNS = (("right", 17), ("right", 62), ("left", 21), ("right", 53))  # ragged side, and mm


def to_latex(economy: Economy) -> str:
    """A document for pdflatex: the equations by sector, and tables of their symbols."""
    setter, system, whole = Typesetter(economy), model_of(economy).system, gathered(economy)
    parts = [_PREAMBLE, rf"{{\LARGE\bfseries {as_text(economy.title)}\par}}\bigskip"]
    parts += [*map(as_text, (statement(economy), economy.description, *whole.notes)), _CONVENTIONS]
    for group, equations in setter.equations().items():
        parts.append(rf"\section{{{as_text(label(group))}}}")
        for equation in equations:
            about = " ".join([label(equation.name.replace(".", ": ")) + ".", equation.remark])
            rows = [_broken(equation.terms)]
            rows += [_broken(terms, r"\text{where }") + r" \notag" for terms in equation.where]
            body = " \\\\\n".join(rows)
            parts.append(
                f"\\condition{{{as_text(about)}}}\n\\begin{{align}}\n{body}\n\\end{{align}}"
            )
    if system.entries:
        dropped = system.checks[0].name
        parts.append(as_text(f"By Walras' law, {dropped} is not imposed, but checked."))

    values, known = _values(economy)
    words = listed.listing.long_names if (listed := equation_list_in(economy)) else {}
    rows = [
        _cells(symbol, name, values.get(name), words.get(name, ""))
        for name, symbol in setter.variables().items()
    ]
    parts += [r"\section{Variables}", _table(["", "Name", "Steady state", ""], rows)]
    meanings, unknowns = tables.parameters(economy)["meaning"], () if known else system.calibrated
    rows = [
        _cells(symbol, name, None if name in unknowns else values[name], meanings[name])
        for name, symbol in setter.parameters().items()
    ]
    parts += [r"\section{Parameters}", _table(["", "Name", "Value", "Meaning"], rows)]
    if not known:
        parts.append("No steady state was found at these values, or none whose books close.")
    if whole.departures:
        items = "".join(f"\\item {as_text(line)}\n" for line in whole.departures)
        parts.append(r"\section{Departures from the source}")
        parts.append(f"\\begin{{itemize}}\n{items}\\end{{itemize}}")
    return "\n\n".join(filter(None, [*parts, "\\end{document}\n"]))


def _values(economy: Economy) -> tuple[dict[str, float], bool]:
    """Parameters and the steady state, and whether there is one. Equations are read without."""
    try:
        rest = compile_economy(economy).at_rest(force=True).audited()
    except (SolutionError, AccountingError):
        return economy.parameters, False
    return rest.parameters | rest.levels.to_dict(), True


def _broken(terms: Sequence[Box], opening: str = "") -> str:
    rows = (" ".join(box.latex for box in line) for line in lines(terms))
    return f"& {opening}" + " \\notag \\\\*\n& \\qquad {} ".join(rows)


def _cells(symbol: Box, name: str, value: float | None, meaning: str) -> str:
    number = "" if value is None else as_number("0" if abs(value) < 1e-13 else f"{value:.5g}")
    breakable = as_text(name).replace(".", r".\allowbreak{}")
    return " & ".join([f"${symbol.latex}$", breakable, number, as_text(meaning)])


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    widths = "".join(rf">{{\ragged{side}\arraybackslash}}p{{{mm}mm}}" for side, mm in _COLUMNS)
    opening = rf"\begin{{longtable}}{{@{{}}{widths}@{{}}}}"
    body = "".join(f"{row} \\\\[1pt]\n" for row in rows)
    return f"{opening}\n{' & '.join(header)} \\\\ \\hline \\endhead\n{body}\\end{{longtable}}"
