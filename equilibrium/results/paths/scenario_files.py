"""Read an experiment from a TOML file, whose keys are the fields of ``Experiment``."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from equilibrium.declare.experiment import Experiment
from equilibrium.errors import InputError, unknown
from equilibrium.files import flattened, read_toml

_FORMAT = 1


def read_scenario(path: str | os.PathLike[str]) -> Experiment:
    return read_toml(Path(path), "scenario", _FORMAT, _experiment)


def _experiment(content: dict[str, Any]) -> Experiment:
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
    for name, value in flattened(table):
        if name in fields:  # TOML puts whatever follows a heading inside it
            raise InputError(f"{name} stands under [{title}]. Move it above the first heading.")
        if name in values:
            raise InputError(f"[{title}] gives {name} twice. Keep one.")
        values[name] = tuple(value) if isinstance(value, list) else value
    return values
