"""Write a result to a file."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from equilibrium.errors import InputError
from equilibrium.files import replace_patiently

_PAUSES = (0.05, 0.15, 0.5)  # seconds, for a virus scanner or a previewer to let go of a file


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole.

    Text is written as UTF-8, with the same line ends on every system.
    """
    path = Path(path)
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        require_place(path)
        if path.is_symlink() or (path.exists() and not path.is_file()):  # such as /dev/stdout
            path.write_bytes(data)
            return
        draft = path.with_name(f".sectoral-{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            if path.exists():
                shutil.copymode(path, draft)
            _replace(path, draft)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def require_place(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


def _replace(path: Path, draft: Path) -> None:
    """Windows refuses to replace a file that is open. The result then gets a name of its own."""
    with suppress(PermissionError):
        replace_patiently(draft, path, _PAUSES)
        return
    spares = (path.with_stem(f"{path.stem}_{i}") for i in count(2))
    spare = next(name for name in spares if not os.path.lexists(name))
    draft.rename(spare)
    raise InputError(
        f"Cannot replace {path}: it is open in another program, or protected. It is unchanged, "
        f"and the new result is in {spare}."
    )
