"""What every reader and writer of files needs: bytes as text, and a file replaced in one step."""

from __future__ import annotations

import time
from collections.abc import Iterable
from pathlib import Path

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def decoded(content: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text of a user's file, and whether its encoding is a guess, for not being Unicode.

    A byte-order mark outranks the ``encoding`` that is given.
    """
    from charset_normalizer import from_bytes

    # No text is too untidy to be data, and any bytes are Latin-1, so there is always a match.
    matches = from_bytes(content, threshold=1e9, cp_isolation=_ENCODINGS)
    match = matches[0]
    if not match.encoding.startswith("utf"):  # a short name in Cyrillic scores worse than garble
        match = next((other for other in matches if other.encoding == "utf_8"), match)
    if encoding is not None and not match.bom:
        return content.decode(encoding), False
    return str(match), not match.encoding.startswith("utf")


def replace_patiently(draft: Path, path: Path, pauses: Iterable[float]) -> None:
    """Try again after each pause, in seconds, and then let the ``PermissionError`` through.

    Windows refuses while a reader, or a virus scanner, has either file open.
    """
    for pause in pauses:
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)
