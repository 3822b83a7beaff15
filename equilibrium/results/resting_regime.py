"""Find which of an economy's tentative inequalities bind in its steady state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial

from attrs import evolve

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError, SectoralError, listing
from equilibrium.results.stages import CompiledEconomy, compiled_from
from equilibrium.solve.paths.piecewise import ROUNDING
from equilibrium.solve.steady.state import SteadyState, steady_state

_TRIES = 12


def in_resting_regime(guess: CompiledEconomy) -> CompiledEconomy:
    """The economy compiled for a regime that its steady state bears out.

    It is an error if a limit is broken and cannot hold. If no regime has a steady state at all, the
    first ``guess`` stays, and its solution then says what is wrong with it.
    """
    found = _search(guess, CompiledEconomy.steady_state)
    return guess if found is None else found[0]


def follow(
    base: CompiledEconomy,
    known: SteadyState,
    parameters: Array,
    calibrate: bool = True,
    repeated: bool = False,
) -> tuple[CompiledEconomy, SteadyState]:
    """Follow a ``known`` steady state to other ``parameters``, into another regime if need be."""
    solve = partial(steady_state, parameters=parameters, calibrate=calibrate)
    if not any(switch.tentative for switch in base.model.switches):
        return base, solve(base.model, along=known, repeated=repeated)
    latest: SteadyState | None = None

    def reached(compiled: CompiledEconomy) -> SteadyState:
        nonlocal latest
        if compiled.model.variables != base.model.variables:
            raise NoSteadyStateError("The limits cannot switch, for each has leads of its own.")
        # Where the last regime came to rest is often nearer than the known steady state.
        if latest is not None:
            with suppress(NoSteadyStateError):
                return solve(compiled.model, along=latest, briefly=True)
        latest = solve(compiled.model, along=known, repeated=repeated and compiled is base)
        return latest

    if (found := _search(base, reached)) is None:
        raise NoSteadyStateError("At these values there is no steady state that keeps every limit.")
    return found


def binding_together(model: Model) -> Iterator[str]:
    """A sentence on each sector that rests against several of its tentative limits at once."""
    binding = [switch for switch in model.switches if switch.tentative and switch.binds]
    for owner in dict.fromkeys(switch.owner for switch in binding):
        if len(names := [switch.name for switch in binding if switch.owner == owner]) > 1:
            yield (
                f"{' and '.join(names)} bind together in the steady state, which may be the "
                "cause of what follows. Make one tighter or looser, so that it binds alone, or let "
                "another sector hold the asset that is pledged."
            )


def _search(
    guess: CompiledEconomy, rests_at: Callable[[CompiledEconomy], SteadyState]
) -> tuple[CompiledEconomy, SteadyState] | None:
    """Each try switches the inequalities that the last one broke."""
    owners = {switch.name: switch.owner for switch in guess.model.switches if switch.tentative}
    waiting, tried = [frozenset[str]()] if owners else [], set[frozenset[str]]()
    counts, broken, failures = Counter(owners.values()), set[str](), []
    while waiting and len(tried) < _TRIES:
        if (switched := waiting.pop()) in tried:
            continue
        tried.add(switched)
        try:
            compiled = _with_switched(guess, switched)
            steady = rests_at(compiled)
        except SectoralError as error:
            failures.append(error)
            # A sector's only limit may be all that gives the economy a steady state.
            waiting.insert(0, frozenset(x for x in owners if counts[owners[x]] == 1))
            continue
        if not (broken := _broken(compiled.model, steady)):
            return compiled, steady
        # Two limits on one sector may be unable to bind together, so then the other must give way.
        rivals = {x for x in owners if owners[x] in {owners[name] for name in broken}}
        waiting += [switched ^ rivals, switched ^ broken]
    if not (broken and failures):
        return None
    failure = failures[0]
    failure.args = (
        f"The steady state would break {listing(sorted(broken))}, and none was found in which that "
        "holds. Loosen it, or let go of a target or another limit that fixes the same quantity: "
        f"as_calibrated() ends all targets.\n{failure}",
    )
    raise failure


@lru_cache(maxsize=32)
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
    return compiled_from(compiled.economy, evolve(compiled.declarations, sectors=sectors))


def _broken(model: Model, steady: SteadyState) -> set[str]:
    margins = model.margins.values(model.point(steady.variables, steady.parameters))
    pairs = zip(model.switches, margins, strict=True)
    return {switch.name for switch, margin in pairs if switch.tentative and margin < -ROUNDING}
