"""A map from a Dynare file's names and units to those of a composed economy."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from attrs import field, frozen

from equilibrium.algebra.derivatives import derivative
from equilibrium.algebra.expressions import Expression, ref
from equilibrium.declare.equation_list import EquationList
from equilibrium.dynare.equations import formula_in
from equilibrium.dynare.formulas import FormulaError
from equilibrium.errors import InputError, unknown
from equilibrium.files import flattened, read_toml

MapSource = str | os.PathLike[str] | Mapping[str, Any]

_FORMAT = 1
_TABLES = ("levels", "responses", "shocks")


@frozen(kw_only=True)
class NameMap:
    """Each table is by our name.

    Attributes
    ----------
    levels, responses
        Formulas in the file's names: for the quantity, or for its response as ``irf`` has it.
    shocks
        The file's shock, and how many of its standard deviations make one of ours.
    ignore
        Names and shocks, of either model, that are not to be compared.
    """

    levels: Mapping[str, str] = field(factory=dict)
    responses: Mapping[str, str] = field(factory=dict)
    shocks: Mapping[str, tuple[str, float]] = field(factory=dict)
    ignore: frozenset[str] = frozenset()
    periods_per_year: int | None = None

    def size_of(self, shock: str) -> float:
        return self.shocks[shock][1] if shock in self.shocks else 1.0

    def formulas(self, listed: EquationList) -> dict[str, Expression]:
        own = [x.name for x in listed.listing.variables], [x.name for x in listed.constants]
        return {k: _formula(k, text, *own) for k, text in {**self.levels, **self.responses}.items()}

    def paired_shocks(
        self, ours: Collection[str], theirs: Collection[str], long_names: Mapping[str, str]
    ) -> dict[str, str]:
        """Their name for each of ours: as mapped, or the same, or by its long name."""
        pairs = {name: other for name, (other, _) in self.shocks.items()}
        for other in (other for other in pairs.values() if other not in theirs):
            raise unknown("shock of the file, in the map:", other, theirs)
        for other in (other for other in theirs if other not in (*pairs.values(), *self.ignore)):
            name = other if other in ours else long_names.get(other, "")
            if name in ours and name not in self.ignore:
                pairs.setdefault(name, other)
        return pairs


def respelt(listed: EquationList) -> dict[str, str]:
    """The file's variables by their names, or by the long ones that an export had to respell."""
    names, words = {}, listed.listing.long_names
    for name in (variable.name for variable in listed.listing.variables):
        letters = re.sub(r"[^A-Za-z0-9]+", "_", words.get(name, name))
        names[words.get(name, name) if re.fullmatch(rf"{letters}(_\d+)?", name) else name] = name
    return names


def read_map(source: MapSource) -> NameMap:
    if isinstance(source, Mapping):
        return _name_map(dict(source))
    return read_toml(Path(source), "map", _FORMAT, _name_map)


def _name_map(content: dict[str, Any]) -> NameMap:
    for key in (key for key in content if key not in (*_TABLES, "ignore", "periods_per_year")):
        error = unknown("key", key, (*_TABLES, "ignore", "periods_per_year"))
        raise InputError(f"{error} A name belongs under [levels], [responses] or [shocks].")
    levels, responses, shocks = (_table(key, content.get(key, {})) for key in _TABLES)
    for name in levels.keys() & responses.keys():
        raise InputError(f"{name} is under both [levels] and [responses]. Keep one.")
    ignore = content.get("ignore", [])
    if not isinstance(ignore, list | tuple | set) or not all(isinstance(x, str) for x in ignore):
        raise InputError('ignore is a list of names, as in ignore = ["hours", "e_g"].')
    for name in set(ignore) & {*levels, *responses, *shocks}:
        raise InputError(f"{name} is both mapped and ignored. Keep one.")
    pairs = {name: _shock(name, text) for name, text in shocks.items()}
    if len({other for other, _ in pairs.values()}) < len(pairs):
        raise InputError("[shocks] uses one of the file's shocks twice. Give each to one of ours.")
    per_year = content.get("periods_per_year")
    if per_year is not None and (type(per_year) is not int or per_year < 1):
        raise InputError(f"periods_per_year is a whole number, such as 1 or 4, not {per_year!r}.")
    return NameMap(
        levels=levels,
        responses=responses,
        shocks=pairs,
        ignore=frozenset(ignore),
        periods_per_year=per_year,
    )


def _table(title: str, table: object) -> dict[str, str]:
    if not isinstance(table, Mapping):
        raise InputError(f'Give {title} as a table: [{title}], and then name = "formula".')
    for name, text in (entries := dict(flattened(table))).items():
        if name in ("ignore", "periods_per_year", "format"):
            raise InputError(f"{name} stands under [{title}]. Move it above the first heading.")
        if not isinstance(text, str):
            raise InputError(f"Under [{title}], give {name} a formula in quotes, not {text!r}.")
    return entries


def _formula(
    name: str, text: str, variables: Collection[str], others: Collection[str]
) -> Expression:
    try:
        return formula_in(text, variables, others)
    except FormulaError as error:
        raise InputError(f'The map has {name} = "{text}", where {error}.') from None


def _shock(name: str, text: str) -> tuple[str, float]:
    words = re.findall(r"(?<![\w.])[A-Za-z_]\w*", text)
    formula = _formula(name, text, words, ())
    size = derivative(formula, ref(words[0])) if len(words) == 1 else formula
    if size.atoms() or size.is_zero or not (formula - size * ref([*words, ""][0])).is_zero:
        raise InputError(
            f'The map has {name} = "{text}". A shock is one of the file\'s, or a multiple of one, '
            'as in "-e" or "0.5 * e".'
        )
    return words[0], float(size.symbolic)
