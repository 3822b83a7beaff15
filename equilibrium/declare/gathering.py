"""What an economy and its regions say about their sectors, together and under full names."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from attrs import evolve

from equilibrium.declare.composition import Composition, regions_of, scope_of
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.parts.fields import altered, names_in
from equilibrium.declare.regions import renaming
from equilibrium.declare.regions.scope import Scope
from equilibrium.declare.statements import Observable
from equilibrium.errors import InputError
from equilibrium.notes import Note


def gathered(economy: Composition) -> Composition:
    """A copy to read such fields from. It must not be solved, for its regions still say it all."""
    if not (regions := regions_of(economy)):
        return economy
    stated = [_statements(region.economy, scope_of(region, economy)) for region in regions]
    fields: dict[str, Any] = {}
    for key in stated[0]:
        parts = [*(each[key] for each in stated), getattr(economy, key)]
        if isinstance(parts[0], Mapping):
            fields[key] = {name: value for part in parts for name, value in part.items()}
        else:
            fields[key] = tuple(item for part in parts for item in part)
    for name, prior in (pair for each in stated for pair in each["priors"].items()):
        if name not in economy.priors and fields["priors"][name] != prior:
            raise InputError(
                f"The regions have {name} in common, but give it the priors {prior} and "
                f"{fields['priors'][name]}. Give it one, in the economy that lists them."
            )
    # To the whole economy, a region's targets are as a sector's: it may hold or outrank them.
    off = {*economy.held, *(target.frees for target in economy.targets)}
    theirs = (target for each in stated for target in each["targets"])
    fields["targets"] = (*(t for t in theirs if t.frees not in off), *economy.targets)
    fields["replaced"] = {
        **economy.replaced,
        **{k: x for s in stated for k, x in s["replaced"].items()},
    }
    for key in ("notes", "departures"):
        fields[key] = _once(fields[key], [region.name for region in regions])
    return altered(economy, fields)


def _statements(inner: Composition, scope: Scope) -> dict[str, Any]:
    def keyed(table: Mapping[str, Any], name: Callable[[str], str] = scope.name) -> dict[str, Any]:
        return {name(key): value for key, value in table.items()}

    def experiment(old: Experiment) -> Experiment:
        named = ("set", "scale", "add", "initial", "baseline", "paths", "levels")
        tables: dict[str, Any] = {key: keyed(getattr(old, key)) for key in named}
        using = tuple(map(scope.shock_name, names_in(old.using)))
        return evolve(old, shocks=keyed(old.shocks, scope.shock_name), using=using, **tables)

    def observable(old: Observable) -> Observable:
        names = {"name": scope.own(old.name), "column": old.column and scope.own(old.column)}
        return altered(scope.record(old), names)

    def note(old: str) -> str:
        text = f"In {scope.prefix}: {old}"
        if not isinstance(old, Note):
            return text
        return Note(text, old.kind, scope.name(old.about), item=old.item)

    groups = {k: tuple(map(scope.shock_name, group)) for k, group in inner.shock_groups.items()}
    return {
        "markets": [altered(market, {"name": scope.own(market.name)}) for market in inner.markets],
        "targets": [renaming.target(target, scope) for target in inner.targets],
        "overrides": [renaming.override(override, scope) for override in inner.overrides],
        "reports": [renaming.report(report, scope) for report in inner.reports],
        "observables": list(map(observable, inner.observables)),
        "headline": list(map(scope.own, inner.headline)),
        "held": list(map(scope.name, inner.held)),
        "departed": list(map(scope.name, inner.departed)),
        "notes": list(map(note, inner.notes)),
        "departures": list(map(note, inner.departures)),
        "start": keyed(inner.start),
        "priors": keyed(inner.priors),
        "replaced": keyed(inner.replaced),
        "shock_groups": keyed(groups, scope.own),
        "experiments": {scope.own(k): experiment(e) for k, e in inner.experiments.items()},
    }


def _once(lines: tuple[str, ...], regions: list[str]) -> tuple[str, ...]:
    """What all regions say alike is said once."""
    prefixes, shown = [f"In {region}: " for region in regions], []
    for line in lines:
        text = next((line.removeprefix(p) for p in prefixes if line.startswith(p)), None)
        alike = type(line) is str and all(f"{prefix}{text}" in lines for prefix in prefixes)
        shown.append(f"In each region: {text}" if alike and len(regions) > 1 else line)
    return tuple(dict.fromkeys(shown))
