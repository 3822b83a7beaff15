"""Find which of an economy's tentative inequalities bind in its steady state."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from equilibrium.assemble.assembler import assemble
from equilibrium.assemble.graph import market_graph
from equilibrium.compile.model import Model, compile_system
from equilibrium.errors import NoSteadyStateError
from equilibrium.results.stages import CompiledEconomy
from equilibrium.solve.paths.piecewise import ROUNDING

_TRIES = 12


def in_resting_regime(guess: CompiledEconomy) -> CompiledEconomy:
    """The economy compiled for a regime that its steady state bears out.

    Each try switches the inequalities that the last one broke. If no regime is found, the first
    ``guess`` stays, and its solution then says what is wrong with it.
    """
    owners = {switch.name: switch.owner for switch in guess.model.switches if switch.tentative}
    waiting, tried = [frozenset[str]()] if owners else [], set[frozenset[str]]()
    while waiting and len(tried) < _TRIES:
        if (switched := waiting.pop()) in tried:
            continue
        tried.add(switched)
        compiled = _with_switched(guess, switched)
        try:
            broken = _broken(compiled)
        except NoSteadyStateError:
            continue
        if not broken:
            return compiled
        # Two limits on one sector may be unable to bind together, so then the other must give way.
        rivals = {x for x in owners if owners[x] in {owners[name] for name in broken}}
        waiting += [switched ^ rivals, switched ^ broken]
    return guess


def binding_together(model: Model) -> Iterator[str]:
    """A sentence on each sector that rests against several of its tentative limits at once."""
    binding = [switch for switch in model.switches if switch.tentative and switch.binds]
    for owner in dict.fromkeys(switch.owner for switch in binding):
        if len(names := [switch.name for switch in binding if switch.owner == owner]) > 1:
            yield (
                f"{' and '.join(names)} bind together in the steady state, which may be the cause "
                "of what follows. Make one of them tighter or looser, so that it binds alone."
            )


def _with_switched(compiled: CompiledEconomy, names: frozenset[str]) -> CompiledEconomy:
    if not names:
        return compiled
    sectors = [
        evolve(
            sector,
            inequalities=[
                x._replace(binds=x.binds != (x.name in names)) for x in sector.inequalities
            ],
        )
        for sector in compiled.declarations.sectors
    ]
    declared = evolve(compiled.declarations, sectors=sectors)
    return CompiledEconomy(
        compiled.economy, declared, compile_system(assemble(market_graph(declared)))
    )


def _broken(compiled: CompiledEconomy) -> set[str]:
    model, steady = compiled.model, compiled.steady_state()
    margins = model.margins.values(model.point(steady.variables, steady.parameters))
    pairs = zip(model.switches, margins, strict=True)
    return {switch.name for switch, margin in pairs if switch.tentative and margin < -ROUNDING}
