"""The page that sets economies side by side."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from markupsafe import Markup

from equilibrium.declare.statements import A_YEAR
from equilibrium.errors import InputError
from equilibrium.policy.comparison import Comparison, united
from equilibrium.present import comparisons
from equilibrium.present.report.page import (
    Section,
    bullets,
    details,
    heading,
    page,
    paragraph,
    table,
    tag,
)
from equilibrium.present.report.results import charted, headed, rounded, shock_size, timing
from equilibrium.present.style import capitalised, label, with_labels
from equilibrium.present.tables import labels_of
from equilibrium.results.highlights import leading_names
from equilibrium.results.solution import Solution
from equilibrium.results.units import share_of_gdp

_MOST_PERIODS = 400


def comparison_page(
    compared: Comparison,
    shock: str | None = None,
    periods: int = 20,
    more: Mapping[str, pd.DataFrame] | None = None,
    chosen: bool = False,
) -> str:
    """A page of responses to ``shock``, or to all common shocks, and tables, with ``more``.

    Unless its names were ``chosen``, it also has those that only some economies report.
    """
    if periods > _MOST_PERIODS:
        raise InputError(f"periods is {periods:,}. The limit for a page is {_MOST_PERIODS}.")
    with with_labels(labels_of(compared)):
        return _page(compared, shock, periods, more, chosen)


def _page(
    compared: Comparison,
    shock: str | None,
    periods: int,
    more: Mapping[str, pd.DataFrame] | None,
    chosen: bool,
) -> str:
    if not chosen and list(compared.names) == compared.reported:
        compared = comparisons.in_full(compared)
    leading = shock or comparisons.compared_shock(compared)
    shocks = [shock] if shock else comparisons.common_shocks(compared)
    shocks.sort(key=lambda name: name != leading)
    first = next(iter(compared.solutions.values())).economy
    overlays = [paragraph("These economies share no shock.")]
    if shocks:
        clocks = {s.economy.periods_per_year for s in compared.solutions.values()}
        overlays = [timing(first, "year" if len(clocks) > 1 else "", compared.size_in_words)]
    for name in shocks:
        overlays.append(
            details(label(name), _responses(compared, name, periods), shown=name == leading)
        )
    sections = [
        Section("The economies", _described(compared)),
        Section("Responses", overlays),
        Section("Caveats", [bullets(compared.notes)]),
    ]
    _, *others = comparisons.tables_of(compared, leading, periods).items()
    about = "Steady state (in model units, unless a row says otherwise)"
    for title, frame in [(about, _steady_state(compared)), *others, *(more or {}).items()]:
        name, _, about = title.partition(" (")
        rows = frame if name == "Calibration" else headed(rounded(frame))
        caption = capitalised(about.removesuffix(")")) + "."
        sections.append(Section(name, [table(rows.set_axis(frame.columns, axis=1), caption)]))
    labels = "; ".join(compared.solutions)
    if compared.kind == "models":
        return page(compared, "Economies side by side", labels, sections)
    under = "under the banks" if compared.kind == "setups" else "with"
    return page(compared, first.title, f"One economy {under} {labels}.", sections)


def _described(compared: Comparison) -> list[Markup]:
    if compared.kind != "models":
        return []
    items = (
        tag("li", tag("b", name), f": {s.economy.title}. {s.economy.description}")
        for name, s in compared.solutions.items()
    )
    return [tag("ul", *items)]


def _responses(compared: Comparison, shock: str, periods: int) -> list[Markup]:
    try:
        paths = comparisons.paths_of(compared, shock, periods, "gdp")
    except InputError as error:  # of all the shocks, some may not move the name that scales them
        return [paragraph(str(error))]
    frames = {name: paths.get(name) for name in compared.solutions}
    sizes: dict[str, list[str]] = {}
    for name in paths:
        size, times = shock_size(compared.solutions[name], shock), compared.size_of(name, shock)
        sizes.setdefault(size + f", taken {times:.4g} times" * (times != 1), []).append(name)
    phrases = [
        size + (f" in {' and '.join(who)}" if len(sizes) > 1 else "") for size, who in sizes.items()
    ]
    first = united(leading_names(s.rest) for s in compared.solutions.values())
    names = [x for x in dict.fromkeys([*first, *compared.names]) if x in compared.names]
    common = [name for name in names if all(name in frame for frame in paths.values())]
    blocks = [tag("figcaption", f"The shock has {'; '.join(phrases)}.")]
    blocks += [charted(frames, common)] if common else []
    if own := [x for x in names if x not in common and any(x in f for f in paths.values())]:
        blocks += [heading("What only some of them have"), charted(frames, own)]
    return blocks


def _steady_state(compared: Comparison) -> pd.DataFrame:
    """Rates, ratios and balances in per cent, where that is how every economy means the name."""
    rows = {}
    for name, levels in compared.steady_state.iterrows():
        scales = {k: _scale(s, name) for k, s in compared.solutions.items() if pd.notna(levels[k])}
        if len(units := {unit for _, unit in scales.values()}) == 1:
            name += units.pop()
            levels = levels * pd.Series({k: x for k, (x, _) in scales.items()}, levels.index)
        rows[name] = levels
    return pd.DataFrame(rows, compared.steady_state.columns).T.rename_axis("name")


def _scale(solution: Solution, name: str) -> tuple[float, str]:
    model = solution.rest.model
    if share := share_of_gdp(model, name, solution.rest.point):
        return 100 * share, ", per cent of GDP"
    if (unit := model.named[name].unit) in A_YEAR:
        return 100 * solution.economy.periods_per_year, ", per cent a year"
    return (100, ", per cent") if unit == "ratio" else (1, "")
