"""Restate the steady state of one economy as the past of another.

Names give a first answer, in the heir's units of account. The ledger then corrects it, so that
everyone's wealth keeps its value and its yield, whatever contract it is now counted in. Wealth
includes the firms and banks that one owns, whose first dividend settles what they gain or lack.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import attrs
import numpy as np
from scipy.linalg import pinv

from equilibrium.algebra.expressions import Symbolic, atom, atoms, is_initial, ref
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.assemble.planner import PLANNER
from equilibrium.assemble.zones import PRICES
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import placed
from equilibrium.declare.parts.fields import Part
from equilibrium.declare.regions.borders import unit_price
from equilibrium.errors import NoSteadyStateError, listing
from equilibrium.results.paths.holdings import Holding, holdings_of, owners_of
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.steady.state import steady_state

_SAME = 1e-9  # a relative difference
_STEPS = 50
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


class _Account(NamedTuple):
    """Shares of an economy's holdings, and the value and the repayment that they should sum to.

    Any value beyond the goal is to repay ``gross_rate`` for each unit.
    """

    shares: Array
    goal: Array
    gross_rate: float = 0.0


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
    renewed = _renewed(a, b, renamed)
    held = _names_in(holdings_of(model).amounts.formulas)
    for j, variable in enumerate(model.system.variables):
        if variable.owner in renewed and variable.name not in held:
            by_name[j] = np.nan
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
    return Past(point, _is_steady(b, point), lacking, changed, doubts, renewed)


def far_from_rest(b: SteadyEconomy, past: Past) -> Iterator[str]:
    """Name each sector that inherits a net worth far from the one that it has at rest.

    That of an owner includes what it owns.
    """
    starts, steady = (_net_worths(b.model, point) for point in (past.point, b.steady.point))
    for worths in (starts, steady):
        for sector, shares in owners_of(b.model, b.steady.point).items():
            for owner in shares.keys() - {sector}:
                worths[owner] += shares[owner] * worths[sector]
    for sector, worth in steady.items():
        matters = worth > 0.01 * max(steady.values()) + _SAME and sector not in past.renewed
        if matters and abs((share := starts[sector] / worth) - 1) > _FAR:
            yield (
                f"In b, {sector} starts with {share:.0%} of its steady net worth, since it keeps "
                "what it had in a. Conditional welfare counts the way from there."
            )


def _net_worths(model: Model, point: Array) -> dict[str, float]:
    holdings, worths = holdings_of(model), defaultdict[str, float](float)
    for key, value in zip(holdings.keys, holdings.amounts.values(point), strict=False):
        worths[key.sector] += value
    return worths


def _lenders(b: SteadyEconomy) -> set[str]:
    """The sectors that others own, and that both lend and borrow but have no real asset."""
    holdings, owners = holdings_of(b.model), owners_of(b.model, b.steady.point)
    values = list(zip(holdings.keys, holdings.amounts.values(b.steady.point), strict=False))
    lend, borrow = ({k.sector for k, x in values if sign * x > _SAME} for sign in (1, -1))
    real = {key.sector for key in holdings.keys if not key.financial}
    return {name for name in (lend & borrow) - real if name not in owners[name]}


def _renewed(a: SteadyEconomy, b: SteadyEconomy, renamed: Mapping[str, str]) -> list[str]:
    """The lenders of ``b`` that had no net worth in ``a``, or a part of another kind.

    Two kinds of bank may call their capital the same, but need quite different amounts of it.
    """
    old, new = ({s.name: s for s in x.economy.sectors} | placed(x.economy) for x in (a, b))
    old = {renamed.get(name, name): sector for name, sector in old.items()}
    worths = {renamed.get(k, k): x for k, x in _net_worths(a.model, a.steady.point).items()}

    def differs(name: str) -> bool:
        before, after = (attrs.asdict(x[name], recurse=False) for x in (old, new))
        parts = [(before[field], after[field]) for field in before.keys() & after.keys()]
        parts = [pair for pair in parts if all(isinstance(x, Part) for x in pair)]
        return any(type(x) is not type(y) for x, y in parts)

    return sorted(
        name
        for name in _lenders(b)
        if abs(worths.get(name, 0)) < _SAME or (name in old and name in new and differs(name))
    )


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
    """Move claims and asset prices in ``point`` until everyone has the wealth that they had."""
    model, old, new = b.model, holdings_of(a.model), holdings_of(b.model)
    amounts = old.amounts.values(a.steady.point).reshape(2, -1).T
    scale = max(abs(amounts).max(initial=0), 1)
    held = {}
    for key, amount in zip(old.keys, amounts, strict=True):
        sector, market = (renamed.get(name, name) for name in key[:2])
        region = next((r for r in model.regions if sector.startswith(f"{r}.")), key.region)
        if abs(amount[0]) > _SAME * scale:
            held[Holding(sector, market, region, key.financial)] = amount / units.get(region, 1)
    owners = owners_of(model, b.steady.point)
    old_owners = {
        renamed.get(sector, sector): {renamed.get(name, name): x for name, x in shares.items()}
        for sector, shares in owners_of(a.model, a.steady.point).items()
    }

    # A real asset with no market is counted in things, which pass as they are.
    things = [not key.financial and key.market not in model.system.graph for key in new.keys]
    kept = {
        key: _Account(row, held[key], held[key][1] / held[key][0])
        for key, row, thing in zip(new.keys, np.eye(len(things)), things, strict=True)
        if key in held and not thing
    }
    wealth = defaultdict[tuple[str, bool], _Account](
        lambda: _Account(np.zeros(len(things)), np.zeros(2))
    )
    for key in (key for key in held if key.financial or key not in new.keys):
        for owner, share in old_owners[key.sector].items():
            wealth[owner, key.financial].goal[:] += share * held[key]
    for i, key in enumerate(new.keys):
        if key.financial or key not in held:
            for owner, share in owners[key.sector].items():
                wealth[owner, key.financial].shares[i] = share

    # Where not every holding can stay as it is, those of lenders and their owners give way.
    yielding = {name for lender in _lenders(b) for name in (lender, *owners[lender])}
    ranks = [
        [*wealth.values(), *(x for key, x in kept.items() if not key.financial)],
        [x for key, x in kept.items() if key.sector not in yielding],
        [x for key, x in kept.items() if key.sector in yielding],
    ]
    fixed = _names_in(x for x, thing in zip(new.amounts.formulas, things, strict=False) if thing)
    _fit(model, point, ranks, _ties(a.model, model, renamed), fixed)

    passed = new.amounts.values(point).reshape(2, -1).T
    if short := {
        (owner, financial)
        for (owner, financial), x in wealth.items()
        if not np.allclose(x.shares @ passed, x.goal, 0, 100 * _SAME * scale)
    }:
        keys = [
            key
            for key in {*held, *new.keys}
            if any((x, key.financial) in short for x in (old_owners | owners)[key.sector])
        ]
        keys = [key for key in keys if key not in kept] or keys
        names = sorted(f"{key.market} of {key.sector}" for key in keys)
        yield (
            f"Some stocks cannot pass from a to b at their value: {listing(names, 5)}. Conditional "
            "welfare counts what their holders gain or lose by that. Let the same sectors hold "
            "them in both economies, or compare unconditional welfare."
        )


def _names_in(formulas: Iterable[Symbolic]) -> set[str]:
    return {x.name for formula in formulas for x in atoms(formula)}


def _ties(old: Model, new: Model, renamed: Mapping[str, str]) -> list[int]:
    """The new conditions that only relate holdings, as claims on capital are to that capital."""
    held = _names_in(holdings_of(new).amounts.formulas)
    known = {_under(renamed, condition.name) for condition in old.conditions}
    return [
        i
        for i, condition in enumerate(new.conditions)
        if condition.name not in known
        if all(
            x.kind == "parameter" or (x.name in held and not x.date)
            for x in condition.residual.atoms()
        )
    ]


def _fit(
    model: Model, point: Array, ranks: list[list[_Account]], ties: list[int], fixed: set[str]
) -> None:
    """Change ``point`` just enough to settle accounts, each rank as far as earlier ones allow.

    Markets clear before all else, and the ``ties`` come after the first rank.
    """
    new = holdings_of(model)
    sectors = {name for key in new.keys for name in (key.sector, key.market)}
    variables = enumerate(model.system.variables)
    free = [j for j, x in variables if x.owner in sectors and x.name not in fixed]
    for _ in range(_STEPS):  # the Gauss-Newton method
        amounts, moves = new.amounts.values(point), new.amounts.jacobian(point)
        aims = []
        for rank in ranks:
            shares = np.reshape([x.shares for x in rank], (len(rank), len(new.keys)))
            sums, goals = np.kron(np.eye(2), shares), np.ravel([x.goal for x in rank], "F")
            net = np.eye(len(goals)) - np.kron(
                [[0, 0], [1, 0]], np.diag([x.gross_rate for x in rank])
            )
            aims.append((net @ (sums @ amounts - goals), net @ sums @ moves))
        residuals, jacobian = model.static.values(point), model.static.jacobian(point)
        aims.insert(1, (residuals[ties], jacobian[ties]))
        aims.insert(0, (residuals[new.market_rows], jacobian[new.market_rows]))
        step, left = np.zeros(len(free)), np.eye(len(free))
        for gaps, slopes in ((gaps, slopes[:, free]) for gaps, slopes in aims):
            if not (np.isfinite(gaps).all() and np.isfinite(slopes).all()):
                return
            inverse = pinv(slopes @ left, atol=_SAME, rtol=_SAME)
            step -= inverse @ (gaps + slopes @ step)
            left -= inverse @ slopes @ left
        point[free] += step
        if abs(step).max(initial=0) < _SAME:
            return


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
