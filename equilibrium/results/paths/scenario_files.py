"""Read an experiment from a TOML file, whose keys are the fields of ``Experiment``."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from equilibrium.declare.experiment import Experiment
from equilibrium.errors import InputError, unknown
from equilibrium.files import decoded

_FORMAT = 1
_LARGEST = 10**7  # bytes
_HINT = (
    "Write each line as name = value, with a point in decimals, straight quotes around text, and "
    "lists in square brackets."
)


def read_scenario(path: str | os.PathLike[str]) -> Experiment:
    path = Path(path)
    try:
        return _experiment(tomllib.loads(_text(path)))
    except OSError as error:
        raise InputError(f"Cannot read the scenario {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not TOML: {error}. {_HINT}") from None
    except InputError as error:
        error.args = (f"In {path}: {error}",)
        raise


def _text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(_LARGEST + 1)
    if len(content) > _LARGEST:
        raise InputError("The file is too large to be a scenario.")
    text, _ = decoded(content)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _experiment(content: dict[str, Any]) -> Experiment:
    if (version := content.pop("format", _FORMAT)) != _FORMAT:
        raise InputError(f"It has format {version!r}, and this version reads {_FORMAT}.")
    if not content.keys() - {"meaning"}:
        raise InputError("It changes nothing. Give it a table such as [set], [shocks] or [paths].")
    fields, given = attrs.fields_dict(Experiment), dict[str, Any]()
    tables = [name for name, field in fields.items() if isinstance(field.default, attrs.Factory)]  # type: ignore[arg-type]
    for key, value in content.items():
        if key not in fields:
            raise unknown("key", key, fields)
        if (key in tables) != isinstance(value, dict):
            form = f"as a table: [{key}], and then name = value" if key in tables else "one value"
            raise InputError(f"Give {key} {form}.")
        given[key] = _table(key, value, fields) if key in tables else value
    if not isinstance(given.get("meaning", ""), str):
        raise InputError("meaning is a text, in quotes.")
    return Experiment(**given)


def _table(title: str, table: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in _flattened(table):
        if name in fields:  # TOML puts whatever follows a heading inside it
            raise InputError(f"{name} stands under [{title}]. Move it above the first heading.")
        if name in values:
            raise InputError(f"[{title}] gives {name} twice. Keep one.")
        values[name] = tuple(value) if isinstance(value, list) else value
    return values


def _flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """To TOML, a name with full stops is a table inside a table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", x) for name, x in _flattened(value))
        else:
            yield key, value
