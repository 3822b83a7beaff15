"""Put a finished draft in the place of a file."""

from __future__ import annotations

import time
from collections.abc import Iterable
from pathlib import Path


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
