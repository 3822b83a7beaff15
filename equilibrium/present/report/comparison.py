"""The page that sets banking setups side by side."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from equilibrium.analyse.units import in_common_units
from equilibrium.errors import InputError
from equilibrium.policy.comparison import Comparison
from equilibrium.present import tables
from equilibrium.present.report.page import (
    Section,
    bullets,
    details,
    page,
    table,
)
from equilibrium.present.report.results import charted, headed, rounded, timing
from equilibrium.present.style import label

_MOST_PERIODS = 400


def comparison_page(
    compared: Comparison, shock: str | None, periods: int, more: Mapping[str, pd.DataFrame]
) -> str:
    """A page that sets banking setups side by side: for ``shock``, or all that they share."""
    if periods > _MOST_PERIODS:
        raise InputError(f"periods is {periods:,}. The limit for a page is {_MOST_PERIODS}.")
    solutions = compared.solutions
    shocks = [shock] if shock else tables.common_shocks(compared)
    first = next(iter(solutions.values())).economy
    leading = tables.leading_shock(first, shocks)
    overlays = [timing(first)] * bool(shocks)
    for name in sorted(shocks, key=lambda name: name != leading):
        having = {key: s for key, s in solutions.items() if name in s.shocks}
        frames = {key: s.irf(name, periods, names=compared.reported) for key, s in having.items()}
        overlays.append(
            details(label(name), [charted(in_common_units(frames))], shown=name == leading)
        )
    sections = [
        Section("The banks", [bullets(tables.compared_notes(compared))]),
        Section("Responses", overlays),
    ]
    for title, frame in {**tables.comparison(compared, leading), **more}.items():
        name, _, about = title.partition(" (")
        shown = table(
            headed(rounded(frame)).set_axis(frame.columns, axis=1),
            about.removesuffix(")").capitalize(),
        )
        sections.append(Section(name, [shown]))
    return page(first.title, f"One economy under the banks {', '.join(solutions)}.", sections)
