"""Tables and responses, made ready for any page."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from markupsafe import Markup

from equilibrium.declare.composition import Composition, regions_of
from equilibrium.present import tables
from equilibrium.present.report import charts
from equilibrium.present.report.page import (
    paragraph,
    tag,
)
from equilibrium.present.style import label

_PANELS = 40  # beyond this many reported names, charts show the first half as many


def headed(frame: pd.DataFrame) -> pd.DataFrame:
    """Names as words, in the rows and in the columns."""
    names = [label(name or "") for name in frame.index.names]
    return frame.rename(index=label, columns=label).rename_axis(names)


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.mask(frame.map(lambda x: isinstance(x, float) and abs(x) < 1e-12), 0.0)


def charted(frames: Mapping[str, pd.DataFrame]) -> Markup:
    undefined = {name for frame in frames.values() for name in frame if frame[name].isna().any()}
    frames = {key: frame.drop(columns=list(undefined)) for key, frame in frames.items()}
    count = len(next(iter(frames.values())).columns)
    if count <= _PANELS:
        return charts.responses(frames)
    drawn = charts.responses({key: frame.iloc[:, : _PANELS // 2] for key, frame in frames.items()})
    return drawn + tag("figcaption", f"The first {_PANELS // 2} of {count} reported names.")


def charted_by_region(frame: pd.DataFrame, economy: Composition) -> Markup:
    """A line for each region in the panels that all of them have, and then the other names."""
    regions, units = [region.name for region in regions_of(economy)], frame.attrs["units"]
    words = dict.fromkeys(name.partition(".")[2] for name in frame)
    common = [word for word in words if all(f"{region}.{word}" in frame for region in regions)]
    if len(regions) < 2 or not common:
        return charted({"": frame})
    lines = {}
    for region in regions:
        names = {f"{region}.{word}": word for word in common}
        lines[region] = frame[list(names)].rename(columns=names)
        lines[region].attrs = {"units": {word: units[name] for name, word in names.items()}}
    others = frame.drop(columns=[f"{region}.{word}" for region in regions for word in common])
    return charted(lines) + (charted({"": others}) if len(others.columns) else "")


def timing(economy: Composition) -> Markup:
    return paragraph(
        "Deviations from the steady state after an innovation of one standard deviation, at first "
        f"order. The horizontal axis counts {tables.period_name(economy)}s from impact."
    )
