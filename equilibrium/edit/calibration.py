"""Follow an economy's calibration across edits, and keep its earlier values in ``replaced``."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from attrs import evolve

from equilibrium.declare.composition import Composition, regions_of, scope_of
from equilibrium.declare.declaring import declare
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.parameters import Parameter
from equilibrium.declare.region import Region
from equilibrium.declare.statements import Target
from equilibrium.edit.revaluing import C
from equilibrium.errors import SectoralError
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.results.stages import SteadyEconomy

_WEAK = 1 / 3  # the relative gain below which a parameter is plainly not the one for a target


class Estimates(dict[str, float]):
    """Values from an estimation. Calibration followed them there, and so it may without a note."""


def at_rest(economy: Composition) -> SteadyEconomy | None:
    """The steady state, if the economy is calibrated. Between two edits it may well have none."""
    try:
        declarations = declare(economy)
        if not economy.targets and not declarations.sectors_targets:
            return None
        from equilibrium.pipeline import compile_economy

        return compile_economy(economy, declarations).at_rest(force=True)
    except SectoralError:
        return None


def paired(economy: C, count: int) -> C:
    """The economy whose last ``count`` targets each free a parameter that moves them.

    Pairs change no solution, but say which target ends when a parameter is set or leaves. They are
    judged by Bristol's relative gains, which are free of units: 1 for the only parameter that can
    meet a target, and 0 for one that cannot.
    """
    if count < 2 or (rest := at_rest(economy)) is None:
        return economy
    import numpy as np
    from scipy.optimize import linear_sum_assignment

    model, new = rest.model, economy.targets[-count:]
    places = [model.static_columns.index(rest.declarations.paths[t.frees]) for t in new]
    with suppress(np.linalg.LinAlgError):  # a steady state that is not unique has no slopes
        slopes = np.linalg.inv(model.static.jacobian(rest.steady.point))[places][:, places]
        gains = abs(slopes * np.linalg.inv(slopes).T)
        if gains.diagonal().min() < _WEAK:
            _, best = linear_sum_assignment(np.log(gains + 1e-12), maximize=True)
            new = [evolve(new[i], frees=t.frees) for i, t in zip(best, new, strict=True)]
    return evolve(economy, targets=[*economy.targets[:-count], *new])


def resting_at(economy: C, rest: SteadyEconomy) -> C:
    """The economy, with a ``start`` if without one it would not find the steady state ``rest``."""
    from equilibrium.pipeline import compile_economy

    known = dict(zip(rest.model.variables, rest.steady.variables.tolist(), strict=True))
    try:
        reached = compile_economy(economy).at_rest().steady.variables
    except SectoralError:
        reached = None
    if reached is not None and all(
        math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)
        for a, b in zip(reached, known.values(), strict=True)
    ):
        return economy
    return evolve(economy, start={n: x for n, x in known.items() if n in rest.model.named})


def remembered(economy: Composition, rest: SteadyEconomy | None) -> dict[str, float]:
    """``replaced``, with the calibration that an edit of the equations is about to disturb."""
    return {**economy.replaced, **(rest.calibration_before_edits() if rest else {})}


def ready_for_an_edit(economy: C) -> C:
    """The economy with its calibration on record, so that the next edit is compared with that.

    What earlier edits did to the calibration becomes a note, so that it is neither lost nor blamed
    on the next one.
    """
    whole = gathered(economy)
    if not whole.replaced or (rest := at_rest(economy)) is None:
        return economy
    noted = {x.about for x in whole.notes if isinstance(x, Note) and x.kind == "recalibrated"}
    heading = "Earlier edits had already changed the calibration"
    items = {t.frees: f"{t.frees} was {x:.5g} before them ({t})" for t, x in rest.recalibrated()}
    notes = [
        Note(f"{heading}: {item}.", "recalibrated", name, heading, item)
        for name, item in items.items()
        if name not in noted
    ]
    return evolve(recorded(economy, rest), notes=[*economy.notes, *notes])


def recorded(economy: C, rest: SteadyEconomy | None) -> C:
    """The economy whose ``replaced`` has the calibrated parameters as they are at ``rest``."""
    if rest is None:
        return economy
    solved = {name: rest.parameters[name] for name in rest.model.calibrated_names}

    def without_older_values(region: Region) -> Region:
        names, replaced = scope_of(region), region.economy.replaced
        others = {key: x for key, x in replaced.items() if names.name(key) not in solved}
        return evolve(region, economy=evolve(region.economy, replaced=others))

    sectors = [without_older_values(s) if isinstance(s, Region) else s for s in economy.sectors]
    return evolve(economy, sectors=sectors, replaced={**economy.replaced, **solved})


def is_on_record(
    economy: Composition, targets: Sequence[Target], fields: Mapping[str, Parameter]
) -> bool:
    """Whether an earlier edit recorded a calibrated parameter, or anything in a region."""
    calibrated = (fields[target.frees].name for target in targets if target.frees in fields)
    in_a_region = any(region.economy.replaced for region in regions_of(economy))
    return in_a_region or any(name in economy.replaced for name in calibrated)


def replaced_by(
    values: Mapping[str, Any],
    before: Composition,
    fields: Mapping[str, Parameter],
    ends_targets: bool,
) -> dict[str, float]:
    """The new ``replaced``, once these ``values`` are set. The oldest value of each name stays.

    Where a target ends, the earlier value is the one that was solved, and not its first guess.
    """
    earlier = {name: fields[name].value for name in values if name in fields}
    if ends_targets:
        solved = remembered(before, at_rest(before))
        earlier |= solved | {n: solved.get(fields[n].name, x) for n, x in earlier.items()}
    earlier |= before.replaced
    return {name: x for name, x in earlier.items() if x != values.get(name)}
