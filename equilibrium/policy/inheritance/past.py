"""Restate the steady state of one economy as the past of another.

Names give a first answer, in the heir's units of account. The ledger then corrects it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import attrs
import numpy as np

from equilibrium.algebra.expressions import atom, is_initial, ref
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.assemble.planner import PLANNER
from equilibrium.assemble.zones import PRICES
from equilibrium.compile.functions import Array
from equilibrium.declare.composition import placed
from equilibrium.declare.parts.fields import Part
from equilibrium.declare.regions.borders import unit_price
from equilibrium.errors import NoSteadyStateError, listing
from equilibrium.policy.inheritance.names import SAME, from_kin, new_names, under
from equilibrium.policy.inheritance.wealth import keep_values, lenders, names_in_formulas
from equilibrium.results.paths.holdings import Owners, holdings_of, net_worths, owners_of
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.steady.state import steady_state

_FAR = 0.2  # from a sector's steady net worth, as a share of it


class Past(NamedTuple):
    """Another economy's steady state, in the variables and parameters of this one.

    Attributes
    ----------
    is_steady
        Whether all that this economy remembers of it is as in its own steady state.
    lacking
        The states that the other economy does not have, which start from this one's steady state.
    restated
        The variables whose number changed, so that what they stand for would not.
    doubts
        What could not be passed on at its value.
    renewed
        The lenders that are new, or of another kind, and start with their own steady net worth.
    """

    point: Array
    is_steady: bool
    lacking: list[str]
    restated: set[str]
    doubts: list[str]
    renewed: Sequence[str] = ()


def inherit(a: SteadyEconomy, b: SteadyEconomy) -> Past:
    """What ``b`` starts from if it takes the place of ``a`` without warning."""
    model, own, size = b.model, b.steady.point, len(b.model.variables)
    contracts = [size + model.parameter_index[name] for name in holdings_of(model).contracts]
    if a.model is model and np.array_equal(a.steady.point[contracts], own[contracts]):
        return Past(a.steady.point, _is_steady(b, a.steady.point), [], set(), list(_resized(a, b)))

    levels = {name: x for name, x in a.levels.items() if np.isfinite(x)} | a.parameters
    renamed = new_names(a, b, levels)
    levels |= {under(renamed, name): x for name, x in levels.items()}
    by_name = _by_name(b, from_kin(a, b, levels) | levels)
    owners = owners_of(model, own)
    renewed = _renewed(a, b, renamed, owners)
    held = names_in_formulas(holdings_of(model).amounts.formulas)
    for j, variable in enumerate(model.system.variables):
        if variable.owner in renewed and variable.name not in held:
            by_name[j] = np.nan
    known = ~np.isnan(by_name)
    point = np.where(known, by_name, own)
    point[contracts] = own[contracts]
    units = _unit_prices(b, levels)
    doubts = [*_resized(a, b), *_convert_units(b, point, known, levels, units)]
    doubts += keep_values(a, b, point, renamed, units, owners)
    restated = ~np.isclose(point, np.where(known, by_name, own), rtol=SAME, atol=SAME / 100)
    _complete(b, point, restated)

    variables = model.system.variables
    lacking = [
        variables[j].name
        for j in model.lagged
        if not (known[j] or restated[j] or variables[j].name in model.system.carried)
        and variables[j].owner not in (SHOCKS, PRICES, PLANNER)
    ]
    changed = {model.variables[j] for j in np.flatnonzero(restated[:size])}
    return Past(point, _is_steady(b, point), lacking, changed, doubts, renewed)


def far_from_rest(b: SteadyEconomy, past: Past) -> Iterator[str]:
    """Name each sector that inherits a net worth far from the one that it has at rest.

    That of an owner includes what it owns.
    """
    starts, steady = (net_worths(b.model, point) for point in (past.point, b.steady.point))
    for sector, shares in owners_of(b.model, b.steady.point).items():
        for owner in shares.keys() - {sector}:
            for worths in (starts, steady):
                worths[owner] += shares[owner] * worths[sector]
    for sector, worth in steady.items():
        matters = worth > 0.01 * max(steady.values()) + SAME and sector not in past.renewed
        if matters and abs((share := starts[sector] / worth) - 1) > _FAR:
            yield (
                f"In b, {sector} starts with {share:.0%} of its steady net worth, since it keeps "
                "what it had in a. Conditional welfare counts the way from there."
            )


def _renewed(
    a: SteadyEconomy, b: SteadyEconomy, renamed: Mapping[str, str], owners: Owners
) -> list[str]:
    """The lenders of ``b`` that had no net worth in ``a``, or a part of another kind.

    Two kinds of bank may call their capital the same, but need quite different amounts of it.
    """
    old, new = ({s.name: s for s in x.economy.sectors} | placed(x.economy) for x in (a, b))
    old = {renamed.get(name, name): sector for name, sector in old.items()}
    worths = {renamed.get(k, k): x for k, x in net_worths(a.model, a.steady.point).items()}

    def differs(name: str) -> bool:
        before, after = (attrs.asdict(x[name], recurse=False) for x in (old, new))
        parts = [(before[field], after[field]) for field in before.keys() & after.keys()]
        parts = [pair for pair in parts if all(isinstance(x, Part) for x in pair)]
        return any(type(x) is not type(y) for x, y in parts)

    known = {under(renamed, name) for name in a.model.variables}
    changed = {x.owner for x in b.model.system.variables if x.name not in known}
    return sorted(
        name
        for name in lenders(b, owners) & changed
        if worths.get(name, 0) < SAME or (name in old and name in new and differs(name))
    )


def _is_steady(b: SteadyEconomy, point: Array) -> bool:
    model = b.model
    earlier = np.array([x.date < 0 and not is_initial(x) for x in model.other_dates], bool)
    read = np.r_[model.lagged, model.sources[earlier]]
    return np.allclose(point[read], b.steady.point[read], rtol=SAME, atol=SAME / 100)


def _resized(a: SteadyEconomy, b: SteadyEconomy) -> Iterator[str]:
    names = [f"{region}.size" for region in b.model.regions if region in a.model.regions]
    if not names:
        return
    old, new = (x.parameters | x.levels.to_dict() for x in (a, b))
    ratios = [new[name] / old[name] for name in names]
    if np.ptp(ratios) > SAME:
        yield (
            "The regions differ in size between a and b. Stocks pass on per head, so their totals "
            "jump, and conditional welfare counts that. Compare unconditional welfare."
        )


def _by_name(b: SteadyEconomy, levels: Mapping[str, float]) -> Array:
    """Each variable by its own name, or else by another that it is reported under, or else NaN."""
    model, by_alias = b.model, {}
    for name, quantity in model.named.items():
        tree = quantity.formula.symbolic
        if name in levels and tree.is_Symbol and atom(tree)[::2] == ("dated", 0):
            by_alias[atom(tree).name] = levels[name]
    values = by_alias | dict(levels)
    return np.array([values.get(name, np.nan) for name in (*model.variables, *model.parameters)])


def _unit_prices(b: SteadyEconomy, levels: Mapping[str, float]) -> dict[str, float]:
    """What each region's numeraire in ``b`` cost in the other economy's unit of account."""
    return {zone.name: levels.get(f"{zone.numeraire}.price", 1.0) for zone in b.declarations.zones}


def _convert_units(
    b: SteadyEconomy,
    point: Array,
    known: Array,
    levels: Mapping[str, float],
    units: Mapping[str, float],
) -> Iterator[str]:
    """Put ``point`` in the numeraires of ``b``, and its exchange rates against its first region."""
    model, size = b.model, len(b.model.variables)
    if any(price != 1 for price in units.values()):
        # No variable says whether it is a sum of money. That shows in where b would rest
        # with the other economy's parameters.
        guide = b.steady
        with suppress(NoSteadyStateError):
            guide = steady_state(model, point[size:].copy(), along=b.steady, calibrate=False)
        factors = np.array([1.0, *units.values(), *(1 / price for price in units.values())])
        options = point[:size, None] * factors
        best = options[range(size), abs(options - guide.variables[:, None]).argmin(axis=1)]
        point[:size] = np.where(known[:size], best, guide.variables)
        unsure = ~np.isclose(point[:size], guide.variables, rtol=1e-6)
        if names := [model.variables[j] for j in model.lagged if unsure[j]]:
            yield (
                f"The economies have different numeraires, and {listing(names, 5)} may not pass "
                "from a to b in the right unit. Give both the same numeraire."
            )
    if len(regions := list(model.regions)) > 1:
        names = [unit_price(region).atoms()[0].name for region in regions]
        rates = [levels.get(n, np.nan) * units[r] for n, r in zip(names, regions, strict=True)]
        for name, rate in zip(names[1:], np.divide(rates[1:], rates[0]), strict=True):
            if np.isfinite(rate) and (column := model.unknown_named(name)) is not None:
                point[column] = rate


def _complete(b: SteadyEconomy, point: Array, restated: Array) -> None:
    """Restate in twins what was restated in the economy, and fill in carriers of leads and lags."""
    model, carried = b.model, b.model.system.carried
    places = {name: j for j, name in enumerate(model.variables)}
    for twin in model.twins:
        for name, j in places.items():
            if restated[j] and f"{twin}.{name}" in places:
                point[places[f"{twin}.{name}"]] = point[j]
    if carried:
        carriers = model.at_rest(resting(ref(name), carried) for name in carried)
        point[[places[name] for name in carried]] = carriers.values(point)
