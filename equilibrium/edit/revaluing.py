"""Give an economy new values, and end the targets that solved for them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from attrs import evolve

from equilibrium.declare.composition import Composition, Contents, contents, scope_of
from equilibrium.declare.estimation_setup import copy_of
from equilibrium.declare.parts.parameters import Inventory, Parameter, with_values
from equilibrium.declare.region import Region
from equilibrium.declare.statements import Target
from equilibrium.errors import unknown
from equilibrium.notes import Note

C = TypeVar("C", bound=Composition)


def fields_for(names: Collection[str], inside: Contents) -> dict[str, Parameter]:
    """Every parameter by its name and by its field's path, or an error if a name is neither."""
    fields = {key: p for p in inside.parameters for key in (p.name, p.path)}
    for name in names:
        if name not in fields and name not in inside.numberless:
            raise unknown("parameter", name, (*fields, *inside.numberless))
    return fields


def revalued(economy: C, values: Mapping[str, Any], inside: Contents | None = None) -> C:
    """The economy with new values, and no other change. ``inside`` is its ``contents``."""
    inside, listed = inside or contents(economy), {market.name for market in economy.markets}
    numberless = not values.keys() <= {p.name for p in inside.parameters}

    def new(old: Inventory) -> Any:
        concerned = any(p.name in values or p.path in values for p in old.parameters)
        if not concerned and not numberless:
            return old.root
        root = with_values(old.root, values)
        return _revalued_region(root, values) if isinstance(root, Region) else root

    markets = ((old, new(old)) for old in inside.markets)
    return evolve(
        economy,
        sectors=list(map(new, inside.sectors)),
        markets=[market for old, market in markets if market is not old.root or old.name in listed],
        observables=list(map(new, inside.observables)),
        trend=None if inside.trend is None else new(inside.trend),
    )


def _revalued_region(region: Region, values: Mapping[str, Any]) -> Region:
    inside, names = contents(region.economy), scope_of(region)
    fields = [*(key for p in inside.parameters for key in (p.name, p.path)), *inside.numberless]
    own = {key: values[names.name(key)] for key in fields if names.name(key) in values}
    return evolve(region, economy=revalued(region.economy, own, inside)) if own else region


def targets_ended(
    targets: Sequence[Target], names: Collection[str], fields: Sequence[Parameter]
) -> dict[str, Target]:
    """The targets whose parameters are set, by the one of ``names`` that sets each.

    A shared parameter is set by its own name, or by setting all of its fields.
    """
    ended = {}
    for target in targets:
        theirs = [p for p in fields if target.frees in (p.name, p.path)]
        setters = [p.path if p.path in names else p.name for p in theirs] or [target.frees]
        if all(name in names for name in setters):
            ended[setters[0]] = target
    return ended


def without_targets(
    economy: C, ended: Mapping[str, Target], sectors_targets: Sequence[Target]
) -> C:
    """The economy without the targets that have ``ended``, and with a note on each."""
    notes = (
        Note(f"{name} is set, so the target '{target}' no longer holds.", "held", name)
        for name, target in ended.items()
    )
    freed = [*ended, *(target.frees for target in ended.values())]
    return evolve(holding(economy, freed, sectors_targets), notes=(*economy.notes, *notes))


def holding(economy: C, names: Collection[str], sectors_targets: Sequence[Target]) -> C:
    """The economy without the targets that solve for these parameters."""
    held = [target.frees for target in sectors_targets if target.frees in names]
    return evolve(
        economy,
        targets=[target for target in economy.targets if target.frees not in names],
        held=list(dict.fromkeys([*economy.held, *held])),
        start={name: value for name, value in economy.start.items() if name not in names},
    )


def with_copies_held(economy: C) -> C:
    """Estimates move none of what a Dynare file has computed once from their parameters."""
    values = {p.name: p.value for p in contents(economy).parameters}
    estimated = economy.priors.keys() - {target.frees for target in economy.targets}
    free = values.keys() - set(economy.held)
    copies = {copy_of(x): values[x] for x in sorted(estimated) if copy_of(x) in free}
    return evolve(revalued(economy, copies), held=[*economy.held, *copies]) if copies else economy


def without_notes(economy: Composition, kind: str, about: Collection[str | None]) -> list[str]:
    """The economy's notes, but for those of this ``kind`` that are ``about`` these names."""
    return [
        note
        for note in economy.notes
        if not (isinstance(note, Note) and note.kind == kind and note.about in about)
    ]
