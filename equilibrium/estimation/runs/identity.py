"""Whether a folder holds a run of this very posterior.

The test is the log posterior, computed again at the stored mode, at stored draws, and at stored
proposals that had none. That outlasts any change in how equations are written, and a move to
another processor. What run.json describes serves to word a refusal; of it, only the parameters'
names and ranges decide anything. Only a folder without data must be told by its priors.
"""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.declare.composition import parameter_table
from equilibrium.errors import InputError, listing
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.estimation.mode.search import Mode
from equilibrium.estimation.runs.checkpoints import Checkpoints, reading
from equilibrium.estimation.runs.draws import Block
from equilibrium.notes import Note

# What rounding may do to a log posterior, between processors and between back ends.
_ABSOLUTE, _RELATIVE = 1e-6, 1e-8
_NUDGES = (1e-10, 1e-8, 1e-6)  # in posterior standard deviations
_STEEPEST = 100  # log points to one standard deviation, beside a boundary
_RANGES = "ranges"
_COORDINATES = "Its chains move in coordinates that depend on the ranges."
_SPREAD = 24  # evenly spaced draws that are tried
_REFUSED = 200  # and proposals that had no solution


def describe(problem: Problem) -> dict[str, Any]:
    """What run.json says of a run. ``estimated`` has a few numbers for each name of each kind."""
    density, likelihood = problem.density, problem.likelihood
    table = parameter_table(problem.economy)
    given = {name: p.value for name, p in table.items() if name not in problem.priors}
    calibrated = likelihood.model.calibrated_names  # their values are only starts
    bounds = zip(density.names, density.low.tolist(), density.high.tolist(), strict=True)
    estimated = {
        "data": dict(zip(problem.data, map(_checksums, likelihood.data.T), strict=True)),
        "parameter values": {n: [value] for n, value in given.items() if n not in calibrated},
        "priors": {
            n: [p.mean, *_finite(p.sd), p.log_density(p.mean)] for n, p in problem.priors.items()
        },
        _RANGES: {name: _finite(low, high) for name, low, high in bounds},
    }
    first_date = "".join(map(str, problem.data.index[:1]))
    # Older folders have only these digests. Equal ones clear a suspect; others prove nothing.
    digested = {
        "data": (list(problem.data), first_date, likelihood.data.tolist()),
        "parameter values": given,
        "priors": problem.priors,
    }
    identity = {key: hashlib.sha256(repr(x).encode()).hexdigest() for key, x in digested.items()}
    described = {"identity": identity, "parameters": list(density.names), "estimated": estimated}
    return described | {"data": _data_as_json(problem.data)}


def describe_notes(notes: Sequence[str]) -> dict[str, Any]:
    """What run.json keeps of the notes that were made before the search."""
    kinds = {str(note): [note.kind, note.about] for note in notes if isinstance(note, Note)}
    return {"notes": list(notes), "note_kinds": kinds}


def stored_notes(store: Checkpoints) -> list[str]:
    with reading(store.run_file):
        texts, kinds = map(str, store.stored.get("notes", ())), store.stored.get("note_kinds", {})
        return [Note(text, *kinds[text]) if text in kinds else text for text in texts]


def _data_as_json(data: pd.DataFrame) -> dict[str, Any]:
    dates = data.index
    series = {name: _finite(*column.tolist()) for name, column in data.items()}
    frequency = dates.freqstr if isinstance(dates, pd.PeriodIndex) else None
    return {
        "dates": list(map(str, dates)),
        "frequency": frequency,
        "index": dates.name,
        "series": series,
    }


def stored_data(store: Checkpoints) -> pd.DataFrame | None:
    """The series that a run used, by their observables' names, if its folder has them."""
    if "data" not in store.stored:
        return None
    with reading(store.run_file):
        data = store.stored["data"]
        if data["frequency"]:
            dates = pd.PeriodIndex(data["dates"], freq=data["frequency"])
        else:
            dates = pd.Index(list(map(int, data["dates"])))
        return pd.DataFrame(data["series"], dates.rename(data["index"]), dtype=float)


def recognise(store: Checkpoints, density: Density) -> Mode | None:
    """The stored mode, if there is one. Refuses a folder that holds another posterior."""
    mode, blocks = store.load_mode(), [_telling_draws(block) for block in store.every_block()]
    if mode is None and not blocks:
        return None
    _require_same_parameters(store, density, mode, blocks)
    if mode is not None:
        mode = _confirmed(store, density, mode)
        density = density.around(mode.values) if blocks else density  # as the chains had it
    if blocks:
        _confirm_draws(store, density, blocks)
    _require_same_coordinates(store, density, blocks)
    return mode


def recognise_without_data(store: Checkpoints, density: Density) -> Mode | None:
    """The same for a folder that lacks its data, as far as it can be told: by the priors."""
    mode, blocks = store.load_mode(), [_telling_draws(block) for block in store.every_block()]
    if mode is not None:
        if len(mode.values) != len(density.names):
            raise InputError(
                f"Cannot open {store.folder}: it estimated {len(mode.values)} parameters, and does "
                f"not say which. This economy has priors for {len(density.names)}. Name the "
                "parameters that were held still, with fixed=[...]."
            )
        # A prior that was computed, as from a steady state, may have other last digits here.
        if not same_priors(store) and not re.search(r"\d{12}", repr(density.priors)):
            raise InputError(
                f"Cannot open {store.folder}: it was estimated with other priors, or with these in "
                "another order. If they are the same, give the data too, with data=FILE, and the "
                "run is checked by its log posterior."
            )
        _require_same_parameters(store, density, mode, blocks)
        _require_same_coordinates(store, density, blocks)
    return mode


def same_priors(store: Checkpoints) -> bool:
    """Whether the stored run's priors are this estimation's, to the last digit."""
    with reading(store.run_file):
        return store.stored["identity"]["priors"] == store.description["identity"]["priors"]


def _require_same_parameters(
    store: Checkpoints, density: Density, mode: Mode | None, blocks: list[Block]
) -> None:
    names = list(density.names)
    sizes = {block.values.shape[1] for block in blocks} | ({len(mode.values)} if mode else set())
    if sizes != {len(names)} or store.stored.get("parameters", names) != names:
        raise _refusal(store, _other_parameters(store.stored.get("parameters"), sizes, names))
    if _RANGES in _differences(store):
        raise _refusal(store, _COORDINATES)


def _require_same_coordinates(store: Checkpoints, density: Density, blocks: list[Block]) -> None:
    """A walk's block ends with one point in both coordinates, which shows the ranges it had."""
    for block in (block for block in blocks if "position" in block.state):
        last, spread = block.values[-1], block.values.std(axis=0)
        moved = abs(density.to_values(block.state["position"]) - last) > 1e-9 * (abs(last) + spread)
        if moved.any():
            raise _refusal(store, _COORDINATES, np.array(density.names)[moved].tolist())


def _telling_draws(block: Block) -> Block:
    """The block with only its outermost draws, its best and its last."""
    rows = np.union1d(
        _outermost(block.values), [block.log_posterior.argmax(), len(block.values) - 1]
    )
    state = {name: x for name, x in block.state.items() if name == "position"}
    return evolve(
        block, values=block.values[rows], log_posterior=block.log_posterior[rows], state=state
    )


def _outermost(values: np.ndarray) -> np.ndarray:
    return np.union1d(values.argmin(axis=0), values.argmax(axis=0))


def _confirmed(store: Checkpoints, density: Density, mode: Mode) -> Mode:
    """The mode, moved by a hair if rounding has left it on the wrong side of its boundary."""
    height = -math.inf
    for values, slack in _nudged(density, mode):
        if math.isfinite(height := density.height_at(values)):
            if _agree(height, mode.log_posterior, slack):
                _require_same_ends(store, density, mode)
                return evolve(mode, values=values)
            break
    raise _refusal(store, _disagreement("its mode", mode.log_posterior, height))


def _nudged(density: Density, mode: Mode) -> Iterator[tuple[np.ndarray, float]]:
    """The mode, then points ever further from it, each with what the move may do to its height."""
    yield mode.values, 0.0
    boundaries = [names for kind, names in mode.boundaries if kind != "prior"]
    crossing = np.isin(density.names, [name for names in boundaries for name in names])
    free = density.to_free(mode.values)
    if not crossing.any() or np.isnan(free).any():
        return
    steps = np.diag(np.sqrt(mode.covariance.diagonal()))[crossing]
    # In a corner between boundaries, no parameter alone need lead inside.
    mixed = np.random.default_rng(0).uniform(-1, 1, (8 * len(boundaries), len(steps))) @ steps
    for nudge in _NUDGES:
        for step in (*steps, *-steps, *mixed):
            moved = np.where(crossing, density.to_values(free + nudge * step), mode.values)
            yield moved, _STEEPEST * nudge


def _require_same_ends(store: Checkpoints, density: Density, mode: Mode) -> None:
    """A mode at the end of a range keeps its height when the range grows, but is a mode no more."""
    if "estimated" in store.stored or not mode.converged:
        return
    for index in np.flatnonzero(np.isin(density.names, mode.at_range_end)):
        value, ends = mode.values[index], np.array([density.low[index], density.high[index]])
        prior = density.priors[density.names[index]]
        width = prior.quantile(0.75) - prior.quantile(0.25)
        if abs(ends - value).min() < 1e-3 * width:
            continue
        for step in width * np.array([1e-3, -1e-3, 1e-2, -1e-2, 0.1, -0.1]):
            values = mode.values.copy()
            values[index] += step
            if density.height_at(values) > mode.log_posterior + 0.01:
                evidence = f"Its mode lies where the range of {density.names[index]} used to end."
                raise _refusal(store, evidence, [density.names[index]])


def _confirm_draws(store: Checkpoints, density: Density, blocks: list[Block]) -> None:
    """Compute the log posterior again at stored draws, and at proposals that had none.

    A boundary that has moved in cuts off outer draws. One that has moved out admits such proposals.
    """
    values = np.vstack([block.values for block in blocks])
    heights = np.concatenate([block.log_posterior for block in blocks])
    # Far below the best, as among draws from the priors, rounding decides much and matters little.
    floor = heights.max() - 10 * (values.shape[1] + 2)
    values, heights = values[heights >= floor], heights[heights >= floor]
    for row in np.union1d(_outermost(values), _evenly(len(values), _SPREAD)):
        height = density.height_at(values[row])
        if not _agree(height, heights[row]):
            raise _refusal(store, _disagreement("one of its draws", heights[row], height))
    refused = np.vstack([block.refused for block in blocks])
    for row in _evenly(len(refused), _REFUSED):
        if density.height_at(refused[row]) > floor:
            raise _refusal(store, "Values that it found to have no solution have one now.")


def _evenly(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most), dtype=int)


def _agree(height: float, stored: float, slack: float = 0.0) -> bool:
    return abs(height - stored) <= _ABSOLUTE + _RELATIVE * abs(stored) + slack


def _disagreement(where: str, stored: float, height: float) -> str:
    today = f"is {height:.6f} now" if math.isfinite(height) else "does not exist now"
    return f"The log posterior at {where} was {stored:.6f}, and {today}."


def _other_parameters(stored: list[str] | None, sizes: set[int], names: list[str]) -> str:
    if stored is None or stored == names:
        return f"It has {max(sizes - {len(names)})} estimated parameters, not {len(names)}."
    if set(stored) == set(names):
        return f"It has the same parameters in another order: {listing(stored, 6)}."
    dropped, added = [n for n in stored if n not in names], [n for n in names if n not in stored]
    parts = {"It estimates": dropped, "It does not estimate": added}
    return " ".join(f"{verb} {listing(which, 6)}." for verb, which in parts.items() if which)


def _refusal(store: Checkpoints, evidence: str, ranges: list[str] | None = None) -> InputError:
    """`ranges` are the parameters whose ranges are known to have changed."""
    changed = {_RANGES: ranges} if ranges else _differences(store)
    if changed or "estimated" in store.stored:
        changed = changed or {"equations": []}
        what = " and ".join(
            f"different {kind} ({listing(names, 6)})" if names else f"different {kind}"
            for kind, names in changed.items()
        )
    else:
        stored, current = store.stored.get("identity", {}), store.description["identity"]
        changed = {key: [] for key in current if stored.get(key) != current[key]}
        changed["equations"] = []
        what = f"different {' or '.join(changed)}"
    return InputError(
        f"Cannot resume or open {store.folder}: it was estimated with {what}. {evidence} Restore "
        "what changed, or choose another folder.",
        changed=list(changed),
    )


def _differences(store: Checkpoints) -> dict[str, list[str]]:
    """By kind, the names whose descriptions differ. Empty if the folder has no description."""
    if "estimated" not in store.stored:
        return {}
    with reading(store.run_file):
        stored, current = store.stored["estimated"], store.description["estimated"]
        changed = {kind: _unequal(stored[kind], current[kind]) for kind in current}
        changed["data"] += sorted(stored["data"].keys() ^ current["data"].keys())
        changed["priors"] += sorted(stored["priors"].keys() ^ current["priors"].keys())
        changed = {kind: names for kind, names in changed.items() if names}
        if store.stored["parameters"] != store.description["parameters"]:
            changed.setdefault("priors", [])
        before, after = ({*part["parameter values"], *part["priors"]} for part in (stored, current))
        if before != after:  # other parameters exist, or are calibrated
            changed["equations"] = []
    return changed


def _unequal(stored: Mapping[str, list[Any]], current: Mapping[str, list[Any]]) -> list[str]:
    def same(first: list[Any], second: list[Any]) -> bool:
        return np.allclose(np.array(first, float), np.array(second, float), 1e-10, 0, True)

    return [name for name in current if name in stored and not same(stored[name], current[name])]


def _checksums(series: np.ndarray) -> list[float]:
    """Sums of terms that never cancel, so that rounding in the data stays rounding in them."""
    dates = np.flatnonzero(~np.isnan(series))
    values, weights = series[dates], 1.0 + dates
    sums = abs(values).sum(), abs(values) @ weights, (2 * abs(values) + values) @ weights
    return [*map(float, sums), float(weights.sum())]


def _finite(*numbers: float) -> list[float | None]:
    return [x if math.isfinite(x) else None for x in numbers]
