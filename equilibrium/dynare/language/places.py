"""The lines of a user's files, and refusals that show them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from equilibrium.errors import InputError
from equilibrium.files import decoded

LARGEST = 2_000_000
"""Bytes in a file, and letters in all of a model once its macros are expanded."""

_MOST_LINES = 100_000
_SHOWN = 120  # letters of a line


class Place(NamedTuple):
    """One line of a file, as its author wrote it."""

    file: Path
    line: int
    text: str

    def __str__(self) -> str:
        return f"line {self.line} of {self.file.name}"

    def refusal(self, why: str) -> InputError:
        message = f"{self.file}, line {self.line}: {why}\n    {shortened(self.text)}"
        return InputError(message, file=self.file, line=self.line, why=why)


def shortened(text: str, most: int = _SHOWN) -> str:
    """As one line that is safe to print."""
    words = "".join(c if c.isprintable() else " " for c in text[: 50 * most]).split()
    line = " ".join(words)
    return line if len(line) <= most else f"{line[: most - 3]}..."


def lines_of(path: Path) -> list[Place]:
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    if len(content) > LARGEST:
        raise InputError(f"{path} is too large. The limit for a model is {LARGEST:,} bytes.")
    text = decoded(content)[0].replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"{path} is too long. The limit for a file is {_MOST_LINES:,} lines.")
    return [Place(path, number, line) for number, line in enumerate(text.split("\n"), 1)]
