"""The notes that results draw on, and those on the economy itself and its steady state."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from equilibrium.declare.statements import Bound
from equilibrium.errors import listing
from equilibrium.notes import Note, Notes
from equilibrium.results.notes.dynamics import OFTEN, on_the_dynamics, too_large, unit_roots
from equilibrium.results.notes.edits import HOLD, on_edits, other_branch
from equilibrium.results.notes.unused_input import unused_input
from equilibrium.results.stages import SteadyEconomy

__all__ = [
    "HOLD",
    "OFTEN",
    "doubts",
    "no_value",
    "on_a_bound",
    "on_edits",
    "on_the_dynamics",
    "on_the_economy",
    "other_branch",
    "own_notes",
    "too_large",
    "undefined_at_rest",
    "unit_roots",
]


def on_the_economy(rest: SteadyEconomy) -> list[str]:
    """The economy's own notes, those of its assembly, and which of its input had no effect."""
    system = rest.model.system
    notes = [*own_notes(rest), *system.notes, *unused_input(rest)]
    if skipped := list(dict.fromkeys(skip.what for skip in system.skipped)):
        text = f"Left out, for a name that went with a sector: {', '.join(skipped)}."
        notes.append(Note(text, "detail"))
    return notes


def own_notes(rest: SteadyEconomy) -> Notes:
    """Those of ``economy.notes`` that are still true, and are news to whoever made the economy.

    That ``as_calibrated`` holds parameters is no news. That setting one ends its target is.
    """
    paths = rest.declarations.paths
    targeted = {target.frees for target in rest.declarations.sectors_targets}
    without_target = set(rest.gathered.held) - targeted
    notes: list[str] = []
    for note in rest.gathered.notes:
        if not isinstance(note, Note) or note.kind not in ("held", "recalibrated"):
            notes.append(note)
        elif note.kind == "recalibrated":
            if note.about in rest.model.calibrated_names:
                notes.append(note)
        elif note.about in paths and note.about not in without_target:
            value = f"{rest.parameters[paths[note.about]]:.5g}"
            heading = "These calibrated parameters are set, so their targets no longer hold"
            text, item = f"{note} Its value is {value}.", f"{note.about} = {value}"
            notes.append(Note(text, "doubt", note.about, heading, item))
    return Notes(notes)


def doubts(rest: SteadyEconomy) -> list[str]:
    """Notes on what should be positive, or finite, in the steady state and is not."""
    model, point = rest.model, rest.point
    broken = [
        on_a_bound(bound, f"{value:.4g} in the steady state")
        for bound, value in zip(model.system.bounds, model.bounds.values(point), strict=True)
        if not bound.required and not value > 0
    ]
    return [*broken, *undefined_at_rest(rest)]


def on_a_bound(bound: Bound, evidence: str) -> Note:
    """The note on an inequality that fails in the result itself, and not just by chance."""
    return Note(f"In {bound.owner}, {bound.message} ({evidence}).", "doubt", bound.owner)


def undefined_at_rest(rest: SteadyEconomy) -> Iterator[str]:
    shown = (*rest.model.reported, *rest.model.observables)
    finite = np.isfinite(rest.model.quantities(shown).values(rest.point))
    if undefined := [name for name, ok in zip(shown, finite, strict=True) if not ok]:
        yield no_value(undefined)


def no_value(names: list[str]) -> str:
    return Note(
        f"{listing(names)} {'has' if len(names) == 1 else 'have'} no finite value in the steady "
        "state, or no finite slope there, and so no responses or moments. Look for a logarithm, a "
        "root or a ratio of something that rests at zero; inflation and rates are net.",
        "doubt",
    )
