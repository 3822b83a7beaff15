"""Tables and responses, made ready for any page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from markupsafe import Markup

from equilibrium.declare.composition import Composition, regions_of
from equilibrium.policy.comparison import ONE_DEVIATION
from equilibrium.present import tables
from equilibrium.present.plots.inline import panel, stroke
from equilibrium.present.report.page import join, number, paragraph, tag
from equilibrium.present.style import label
from equilibrium.present.writing.cells import remarks_on
from equilibrium.results.processes import process_of
from equilibrium.results.solution import Solution
from equilibrium.results.units import PER_CENT, STILL

_PANELS = 40  # beyond this many names, charts show the first half as many
_FAR = 25  # per cent, from which any one linear response is marked


def headed(frame: pd.DataFrame) -> pd.DataFrame:
    """Names as words, in the rows and in the columns."""
    names = [label(name or "") for name in frame.index.names]
    return frame.rename(index=label, columns=label).rename_axis(names)


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.mask(frame.map(lambda x: isinstance(x, float) and abs(x) < 1e-12), 0.0)


def charted(
    frames: Mapping[str, pd.DataFrame | None],
    names: Sequence[str] | None = None,
    *,
    linear: bool = True,
    still_too: bool = False,
) -> Markup:
    """A panel for each name that moves, with a curve for each frame that has it.

    A frame that is ``None`` only keeps its colour from the others.
    """
    drawn = {i: frame for i, frame in enumerate(frames.values()) if frame is not None}
    if names is None:
        names = list(dict.fromkeys(name for frame in drawn.values() for name in frame))
    shown = names if len(names) <= _PANELS or still_too else names[: _PANELS // 2]
    times = {i: frame.index.to_numpy() for i, frame in drawn.items()}
    columns = {i: dict(zip(x, x.to_numpy(float).T, strict=True)) for i, x in drawn.items()}
    panels, still = [], []
    for name in shown:
        paths = {i: x[name] for i, x in columns.items() if name in x and np.isfinite(x[name]).all()}
        if not paths:
            continue
        if (size := max(abs(path).max() for path in paths.values())) < STILL and not still_too:
            still.append(label(name))
            continue
        first = next(iter(paths))
        unit = drawn[first].attrs["units"][name]
        far = linear and unit == PER_CENT and size > _FAR
        doubt = tag("em", ", too large to be linear") if far else ""
        about = f"{label(name)}: from {number(paths[first][0])} to {number(paths[first][-1])}"
        drawing = panel({i: (times[i], path) for i, path in paths.items()}, about)
        title = [tag("b", label(name)), tag("small", unit, doubt)]
        panels.append(tag("div", *title, drawing, data_name=name))
    captions = remarks_on(drawn.values())
    if still:
        captions.append(f"Unchanged: {', '.join(still)}.")
    if len(shown) < len(names):
        captions.append(f"These are the first {len(shown)} of {len(names)} names.")
    keys = [_key(i, name) for i, name in enumerate(frames) if i in drawn and len(frames) > 1]
    blocks = [tag("div", *keys, class_="key")] if keys else []
    blocks.append(tag("div", *panels, class_="panels"))
    return join([*blocks, *(tag("figcaption", text) for text in captions)])


def _key(index: int, name: str) -> Markup:
    sample = Markup('<svg viewBox="0 0 20 8"><path class="curve" d="M1 4H19" {}/></svg>')
    return tag("span", sample.format(stroke(index)), name)


def charted_by_region(frame: pd.DataFrame, economy: Composition, *, linear: bool = True) -> Markup:
    """A line for each region in the panels that all of them have, and then the other names."""
    regions, units = [region.name for region in regions_of(economy)], frame.attrs["units"]
    words = dict.fromkeys(name.partition(".")[2] for name in frame)
    common = [word for word in words if all(f"{region}.{word}" in frame for region in regions)]
    # One panel has one unit.
    common = [w for w in common if len({units[f"{region}.{w}"] for region in regions}) == 1]
    if len(regions) < 2 or not common:
        return charted({"": frame}, linear=linear)
    lines = {}
    for region in regions:
        names = {f"{region}.{word}": word for word in common}
        lines[region] = frame[list(names)].rename(columns=names)
        lines[region].attrs["units"] = {word: units[name] for name, word in names.items()}
    others = frame.drop(columns=[f"{region}.{word}" for region in regions for word in common])
    others.attrs = {"units": units}  # the caption and notes stand under the first panels
    apart = {**dict.fromkeys(regions), "other series": others}  # in a colour that no region has
    rest = charted(apart, linear=linear) if len(others.columns) else ""
    return charted(lines, linear=linear) + rest


def timing(economy: Composition, unit: str = "", size: str = ONE_DEVIATION) -> Markup:
    return paragraph(
        f"Deviations from the steady state after a shock {size}, in the linear solution. The "
        f"horizontal axis counts {unit or tables.period_name(economy)}s from impact."
    )


def shock_size(solution: Solution, shock: str) -> str:
    process = process_of(solution, shock)
    text = f"s.d. {number(process.sd)}"
    if process.scale != 1:
        text += f" times a scale of {number(process.scale)}"
    # A Dynare file has a shock's persistence in its equations.
    if process.lags.keys() <= {("level", 1)} and not solution.rest.model.as_given:
        text += f", persistence {number(process.lags.get(('level', 1), 0))}"
    return text
