"""The notes that come with a result."""

from __future__ import annotations

from typing import Any, Literal

NoteKind = Literal["doubt", "bound", "setup", "held", "detail"]


class Note(str):
    """A note that code can tell by its ``kind``, whatever its words.

    An edit leaves one on a "setup" of banks or a "held" parameter, and it goes when an edit undoes
    what it is ``about``. A solution makes one on a sector's "bound" that fails.
    """

    kind: NoteKind
    about: str

    def __new__(cls, text: str, kind: NoteKind, about: str) -> Note:
        self = super().__new__(cls, text)
        self.kind, self.about = kind, about
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.kind, self.about)


class Notes(tuple[str, ...]):
    """A result's notes: a tuple of strings."""
