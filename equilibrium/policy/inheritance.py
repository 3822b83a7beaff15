"""Restate the steady state of one economy as the past of another.

Names give a first answer, in the heir's units of account. The ledger then corrects it, so that
every holding keeps its value and its yield, whatever contract it is now counted in.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from equilibrium.algebra.expressions import atom, is_initial, ref
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.assemble.planner import PLANNER
from equilibrium.assemble.zones import PRICES
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.regions.borders import unit_price
from equilibrium.errors import NoSteadyStateError, listing
from equilibrium.results.paths.holdings import Holding, holdings_of
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.steady.state import steady_state

_SAME = 1e-9  # a relative difference
_SETTLED, _STEPS = 1e-11, 50  # a gap, as a share of the largest holding; and steps to close it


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
    """

    point: Array
    is_steady: bool
    lacking: list[str]
    restated: set[str]
    doubts: list[str]


class _Account(NamedTuple):
    """Holdings of the old economy, and those of the new one that are to be worth as much.

    ``with_yield``, they are also to repay as much.
    """

    old: list[Holding]
    new: list[Holding]
    with_yield: bool = True


def inherit(a: SteadyEconomy, b: SteadyEconomy) -> Past:
    """What ``b`` starts from if it takes the place of ``a`` without warning."""
    model, own, size = b.model, b.steady.point, len(b.model.variables)
    contracts = [size + model.parameter_index[name] for name in holdings_of(model).contracts]
    if a.model is model and np.array_equal(a.steady.point[contracts], own[contracts]):
        return Past(a.steady.point, _is_steady(b, a.steady.point), [], set(), list(_resized(a, b)))

    levels = {name: x for name, x in a.levels.items() if np.isfinite(x)} | a.parameters
    renamed = _renamed(a, b, levels)
    levels |= {_under(renamed, name): x for name, x in levels.items()}
    by_name = _by_name(b, levels)
    known = ~np.isnan(by_name)
    point = np.where(known, by_name, own)
    point[contracts] = own[contracts]
    units = _unit_prices(b, levels)
    doubts = [*_resized(a, b), *_convert_units(b, point, known, levels, units)]
    doubts += _keep_values(a, b, point, renamed, units)
    restated = ~np.isclose(point, np.where(known, by_name, own), rtol=_SAME, atol=_SAME / 100)
    _complete(b, point, restated)

    variables = model.system.variables
    lacking = [
        variables[j].name
        for j in model.lagged
        if not (known[j] or restated[j] or variables[j].name in model.system.carried)
        and variables[j].owner not in (SHOCKS, PRICES, PLANNER)
    ]
    changed = {model.variables[j] for j in np.flatnonzero(restated[:size])}
    return Past(point, _is_steady(b, point), lacking, changed, doubts)


def _is_steady(b: SteadyEconomy, point: Array) -> bool:
    model = b.model
    earlier = np.array([x.date < 0 and not is_initial(x) for x in model.other_dates], bool)
    read = np.r_[model.lagged, model.sources[earlier]]
    return np.allclose(point[read], b.steady.point[read], rtol=_SAME, atol=_SAME / 100)


def _resized(a: SteadyEconomy, b: SteadyEconomy) -> Iterator[str]:
    names = [f"{region}.size" for region in b.model.regions if region in a.model.regions]
    if not names:
        return
    old, new = (x.parameters | x.levels.to_dict() for x in (a, b))
    ratios = [new[name] / old[name] for name in names]
    if np.ptp(ratios) > _SAME:
        yield (
            "The regions differ in size between a and b. Stocks pass on per head, so their totals "
            "jump, and conditional welfare counts that. Compare unconditional welfare."
        )


def _renamed(a: SteadyEconomy, b: SteadyEconomy, levels: Mapping[str, float]) -> dict[str, str]:
    """Pair the sectors and markets that only ``a`` has with the likest that only ``b`` has."""
    from scipy.optimize import linear_sum_assignment

    def alone(own: SteadyEconomy, other: SteadyEconomy) -> list[tuple[str, str]]:
        nodes = own.model.system.graph.nodes(data="kind")
        return sorted(node for node in nodes if node[0] not in other.model.system.graph)

    def members(owner: str, values: Mapping[str, float]) -> dict[str, float]:
        stem = f"{owner}."
        return {name.removeprefix(stem): x for name, x in values.items() if name.startswith(stem)}

    old, new, new_levels = alone(a, b), alone(b, a), b.levels.dropna().to_dict() | b.parameters
    old_members = [members(name, levels) for name, _ in old]
    new_members = [members(name, new_levels) for name, _ in new]
    likeness = np.zeros((len(old), len(new)))
    for i, j in np.ndindex(likeness.shape):
        x, y = old_members[i], new_members[j]
        shared = x.keys() & y.keys()
        if old[i][1] == new[j][1] and 2 * len(shared) > len(x.keys() | y.keys()):
            gaps = (abs(x[k] - y[k]) / (abs(x[k]) + abs(y[k]) + _SAME) for k in shared)
            likeness[i, j] = sum(2 - gap for gap in gaps)
    pairs = zip(*linear_sum_assignment(likeness, maximize=True), strict=True)
    return {old[i][0]: new[j][0] for i, j in pairs if likeness[i, j]}


def _under(renamed: Mapping[str, str], name: str) -> str:
    """A name, with the new name of the sector or market that it belongs to."""
    owner = max((old for old in renamed if name.startswith(f"{old}.")), key=len, default=None)
    return name if owner is None else renamed[owner] + name.removeprefix(owner)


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


def _keep_values(
    a: SteadyEconomy,
    b: SteadyEconomy,
    point: Array,
    renamed: Mapping[str, str],
    units: Mapping[str, float],
) -> Iterator[str]:
    """Move quantities and asset prices in ``point`` until holdings are worth what they were."""
    model, old, new = b.model, holdings_of(a.model), holdings_of(b.model)
    amounts = old.amounts.values(a.steady.point).reshape(2, -1).T
    tiny = _SAME * max(abs(amounts).max(initial=0), 1)
    held = {}
    for key, amount in zip(old.keys, amounts, strict=True):
        sector, market = (renamed.get(name, name) for name in key[:2])
        region = next((r for r in model.regions if sector.startswith(f"{r}.")), key.region)
        if abs(amount[0]) > tiny:
            held[Holding(sector, market, region, key.financial)] = amount / units.get(region, 1)

    accounts, unpassed = _accounts(model, list(held), new.keys)

    def net_claims(field: str, name: str) -> _Account:
        sides = (
            [k for k in keys if k.financial and getattr(k, field) == name]
            for keys in (held, new.keys)
        )
        return _Account(next(sides), next(sides), with_yield=False)

    abroad = [net_claims("region", name) for name in model.regions if name in a.model.regions]
    if not _fit(model, point, held, [*accounts, *abroad]):
        # A sector that has come or gone was the other side of some claims. Then let people keep
        # only their net wealth, or failing that take the difference, as that sector's owners.
        people = sorted(_people(model))
        firms = [account for account in accounts if account.new[0].sector not in people]
        wealth = [net_claims("sector", name) for name in people]
        settled = _fit(model, point, held, [*firms, *wealth, *abroad])
        if not (settled or (_fit(model, point, held, firms) and len(people) == 1)):
            unpassed += [key for account in accounts for key in account.new]
    if unpassed:
        names = sorted({f"{key.market} of {key.sector}" for key in unpassed})
        yield (
            f"Some stocks cannot pass from a to b at their value: {listing(names, 5)}. Conditional "
            "welfare counts what their holders gain or lose by that. Let the same sectors hold "
            "them in both economies, or compare unconditional welfare."
        )


def _people(model: Model) -> set[str]:
    """The sectors with whom all gains and losses end up."""
    return {*model.system.consumers, *model.system.foreign}


def _accounts(
    model: Model, old: list[Holding], new: list[Holding]
) -> tuple[list[_Account], list[Holding]]:
    """The accounts in which old holdings become new ones, and the holdings that cannot pass.

    A holding passes to the same sector in the same market. Failing that, a sector's other claims
    pass as one sum. What a firm or a bank is then left with, or without, falls on its owners.
    """
    # A real asset with no market is counted in things, which pass as they are.
    traded = [key for key in new if key.market in model.system.graph]
    accounts = [_Account([key], [key]) for key in traded if key in old]
    unmatched = [key for key in (*old, *new) if (key in old) != (key in new)]
    claims = [key for key in unmatched if key.financial]
    unpassed = [key for key in unmatched if not key.financial]
    for sector in dict.fromkeys(key.sector for key in claims):
        before = [key for key in claims if key.sector == sector and key in old]
        after = [key for key in claims if key.sector == sector and key in new]
        if after and (before or sector in _people(model)):
            accounts.append(_Account(before, after))
        elif sector in _people(model):
            unpassed += before
    return accounts, unpassed


def _fit(
    model: Model, point: Array, held: Mapping[Holding, Array], accounts: list[_Account]
) -> bool:
    """Change ``point`` just enough to settle the accounts and clear markets. False if none does."""
    new, trial = holdings_of(model), point.copy()
    members = np.array([[key in account.new for key in new.keys] for account in accounts], float)
    sums = np.kron(np.eye(2), members.reshape(len(accounts), len(new.keys)))
    goals = np.array([sum((held[key] for key in x.old), np.zeros(2)) for x in accounts]).T.ravel()
    kept = np.array([*(True for _ in accounts), *(x.with_yield for x in accounts)], bool)
    sums, goals = sums[kept], goals[kept]
    owners = {name for key in new.keys for name in (key.sector, key.market)}
    free = [j for j, variable in enumerate(model.system.variables) if variable.owner in owners]
    for _ in range(_STEPS):  # the Gauss-Newton method
        gaps = np.r_[
            sums @ new.amounts.values(trial) - goals, model.static.values(trial)[new.market_rows]
        ]
        if abs(gaps).max(initial=0) < _SETTLED * abs(goals).max(initial=1):
            point[:] = trial
            return True
        slopes = np.vstack(
            [sums @ new.amounts.jacobian(trial), model.static.jacobian(trial)[new.market_rows]]
        )[:, free]
        if not (np.isfinite(gaps).all() and np.isfinite(slopes).all()):
            break
        trial[free] -= np.linalg.lstsq(slopes, gaps, rcond=1e-10)[0]
    return False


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
