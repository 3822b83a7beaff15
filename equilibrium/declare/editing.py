"""Swap sectors, and decide what of a model's other statements goes with them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from attrs import evolve

from equilibrium.declare.composition import Composition, Experiment, parameter_table
from equilibrium.declare.parameters import parameters_of
from equilibrium.declare.sector import Sector, market_fields
from equilibrium.declare.statements import Report, identity

C = TypeVar("C", bound=Composition)


def swap(before: C, old: Sequence[Sector], new: Sequence[Sector], fresh_priors: bool = False) -> C:
    """Put ``new`` where ``old`` stood.

    Reports, observables and targets are only marked as inherited: assembly drops those that then
    name something absent. With ``fresh_priors``, a new parameter takes its default prior even if
    an old one had its name.
    """
    gone = {sector.name for sector in old}
    place = next((i for i, s in enumerate(before.sectors) if s.name in gone), len(before.sectors))
    staying = [sector for sector in before.sectors if sector.name not in gone]
    sectors = [*staying[:place], *new, *staying[place:]]
    abandoned = _markets_named(old) - _markets_named(sectors)
    ended = [o for o in before.overrides if o.condition.partition(".")[0] in gone]
    said: list[Any] = [*before.targets, *before.overrides, *before.reports, *before.observables]
    after = evolve(
        before,
        sectors=sectors,
        markets=[market for market in before.markets if market.name not in abandoned],
        overrides=[override for override in before.overrides if override not in ended],
        reports=[r for r in before.reports if not (isinstance(r, Report) and r.sector in gone)],
        notes=[
            *before.notes,
            *(f"The override of {o.condition} left with its sector." for o in ended),
        ],
        _released=frozenset(p for p in before._released if p.partition(".")[0] not in gone),
        _inherited=frozenset(map(identity, said)),
    )
    lost = parameter_table(before).keys() - parameter_table(after).keys()
    priors = {name: prior for name, prior in before.priors.items() if name not in lost}
    if before.priors:  # otherwise every sector's defaults apply already
        for p in (p for sector in new for p in parameters_of(sector)):
            if fresh_priors or p.name not in parameter_table(before):
                priors.pop(p.name, None)
                priors |= {} if p.prior is None else {p.name: p.prior}
    experiments = {name: e for name, e in before.experiments.items() if not lost & _changed_by(e)}
    return evolve(after, priors=priors, experiments=experiments)


def _markets_named(sectors: Iterable[Sector]) -> set[str]:
    return {name for sector in sectors for name, _, _ in market_fields(sector)}


def _changed_by(experiment: Experiment) -> set[str]:
    shocks = (f"{shock}.sd" for shock in experiment.shocks)
    return {*experiment.set, *experiment.scale, *experiment.add, *experiment.baseline, *shocks}
