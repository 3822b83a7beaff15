"""The edits that an economy remembers, in the words of the command line."""

from __future__ import annotations

from collections.abc import Mapping

from equilibrium.declare.composition import Composition
from equilibrium.notes import Note

HELD = "calibration held"


def swaps_and_holds(gathered: Composition) -> list[str]:
    """As in ``["banks=calvo", "calibration held"]``."""
    notes = [note for note in gathered.notes if isinstance(note, Note)]
    changes = [f"{note.about}={note.item}" for note in notes if note.kind == "setup"]
    holds = [note for note in notes if note.kind == "held" and note.about not in gathered.replaced]
    if holds:  # said once, with the remark of any hold that came late
        changes.append(HELD + max(note.item for note in holds))
    return changes


def spelled(values: Mapping[str, float]) -> str:
    """As the command line takes them, with numbers that read back exactly."""
    return ", ".join(f"{name}={value!r}".removesuffix(".0") for name, value in values.items())


def under_labels(changes: Mapping[str, list[str]]) -> list[str]:
    """Each change once, with the labels that have it, unless all do or the label says it."""
    holders: dict[str, list[str]] = {}
    for label, own in changes.items():
        for change in own:
            if not {change, change.removeprefix("banks=")} & set(str(label).split(", ")):
                holders.setdefault(change, []).append(str(label))
    return [
        change if len(labels) == len(changes) else f"{change} (in {' and '.join(labels)})"
        for change, labels in holders.items()
    ]
