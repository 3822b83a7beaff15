"""What readers and writers of files need: bytes as text, TOML, and a file replaced in one step."""

from __future__ import annotations

import time
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from equilibrium.errors import InputError

T = TypeVar("T")

_LARGEST = 10**7  # bytes of TOML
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


def read_toml(path: Path, what: str, version: int, build: Callable[[dict[str, Any]], T]) -> T:
    """What ``build`` makes of a user's TOML file, less its ``format``. Errors name the file."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise InputError(f"In {path}: The file is too large to be a {what}.")
        table = tomllib.loads(decoded(content)[0].replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not TOML: {error}. Write each line as name = value, with a point in "
            "decimals, straight quotes around text, and lists in square brackets."
        ) from None
    if (found := table.pop("format", version)) != version:
        raise InputError(f"In {path}: It has format {found!r}, and this version reads {version}.")
    try:
        return build(table)
    except InputError as error:
        error.args = (f"In {path}: {error}",)
        raise


def flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """To TOML, a name with full stops is a table inside a table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", x) for name, x in flattened(value))
        else:
            yield key, value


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
