"""The notes that come with a result: the weightiest first, and like ones in one line."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from typing import Any, Literal

NoteKind = Literal["doubt", "setup", "held", "recalibrated", "bound", "detail"]

_RANKS = {"doubt": 0, "bound": 2, "detail": 3}
_ORDINARY = 1  # the rank of the other kinds, and of a plain string
_IN_A_PLACE = re.compile(r"In (\w+): (.+)", re.DOTALL)


class Note(str):
    """A note that code can tell by its ``kind``, whatever its words.

    A "doubt" changes the answer, a "bound" is an inequality that often fails, and a "detail" is
    background. An edit leaves a note on a "setup" of banks, or on a "held" or "recalibrated"
    parameter, which goes when another edit undoes what it is ``about``.

    Notes with the same ``heading`` are shown as one line: that heading, and then each ``item``.
    The ``item`` of an edit's note is what it adds to the line "Changed: ...".
    """

    kind: NoteKind
    about: str
    heading: str
    item: str
    parts: tuple[str, ...] = ()  # the notes that were merged into this one

    def __new__(
        cls, text: str, kind: NoteKind, about: str = "", heading: str = "", item: str = ""
    ) -> Note:
        self = super().__new__(cls, text)
        self.kind, self.about, self.heading, self.item = kind, about, heading, item
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.kind), vars(self)


class Notes(tuple[str, ...]):
    """A tuple of strings that prints as a list, with the notes that change the answer first.

    Notes of one rank keep their order. Repeats are dropped, and like notes become one.
    """

    def __new__(cls, notes: Iterable[str] = ()) -> Notes:
        separate = [part for note in notes for part in getattr(note, "parts", ()) or [note]]
        alike: dict[tuple[str, str], list[str]] = {}
        for note in dict.fromkeys(sorted(separate, key=_rank)):
            alike.setdefault(_likeness(note), []).append(note)
        return super().__new__(cls, map(_merged, alike.values()))

    def __repr__(self) -> str:
        return "\n".join(f"- {note}" for note in self) or "No notes."

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(note)}</li>" for note in self)
        return f"<ul>{items}</ul>" if self else "<p>No notes.</p>"


def _rank(note: str) -> int:
    return _RANKS.get(note.kind, _ORDINARY) if isinstance(note, Note) else _ORDINARY


def _likeness(note: str) -> tuple[str, str]:
    """What the notes that make one line have in common."""
    if isinstance(note, Note) and note.heading:
        return "heading", note.heading
    if placed := _IN_A_PLACE.fullmatch(note):
        return "place", placed[2]
    return "text", note


def _merged(notes: list[str]) -> str:
    first = notes[0]
    if len(notes) == 1:
        return first
    likeness, common = _likeness(first)
    if likeness == "heading":
        text = f"{common}: {'; '.join(note.item for note in notes if isinstance(note, Note))}."
    else:
        places = [note.removeprefix("In ").partition(":")[0] for note in notes]
        text = f"In {', '.join(places)}: {common}"
    if not isinstance(first, Note):
        return text
    merged = Note(text, first.kind)
    merged.parts = tuple(notes)
    return merged
