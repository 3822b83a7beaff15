"""Write a result to a file."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from equilibrium.errors import InputError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    path = Path(path)
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.is_symlink() or (path.exists() and not path.is_file()):  # such as /dev/stdout
            path.write_bytes(data)
            return
        draft = path.with_name(f".sectoral-{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
