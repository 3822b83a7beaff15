"""Keep everyone's wealth at its value and its yield, whatever contract it is now counted in.

Wealth includes the firms and banks that one owns, whose first dividend settles what they gain or
lack.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.linalg import pinv

from equilibrium.algebra.expressions import Symbolic, atoms
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.statements import Condition
from equilibrium.errors import listing
from equilibrium.policy.inheritance.names import SAME, under
from equilibrium.results.paths.holdings import Holding, Owners, holdings_of, owners_of
from equilibrium.results.stages import SteadyEconomy

_STEPS = 50
_MARGIN = 0.005  # of the largest holding: the last period's profit of a lender that changes owners


class _Account(NamedTuple):
    """Shares of an economy's holdings, and the value and the repayment that they should sum to.

    Any value beyond the goal is to repay ``gross_rate`` for each unit.
    """

    shares: Array
    goal: Array
    gross_rate: float = 0.0


def lenders(b: SteadyEconomy, owners: Owners) -> set[str]:
    """The sectors that others own, and that both lend and borrow but have no real asset."""
    holdings = holdings_of(b.model)
    values = list(zip(holdings.keys, holdings.amounts.values(b.steady.point), strict=False))
    lend, borrow = ({k.sector for k, x in values if sign * x > SAME} for sign in (1, -1))
    real = {key.sector for key in holdings.keys if not key.financial}
    return {name for name in (lend & borrow) - real if name not in owners[name]}


def keep_values(
    a: SteadyEconomy,
    b: SteadyEconomy,
    point: Array,
    renamed: Mapping[str, str],
    units: Mapping[str, float],
    owners: Owners,
) -> Iterator[str]:
    """Move claims and asset prices in ``point`` until everyone has the wealth that they had."""
    model, old, new = b.model, holdings_of(a.model), holdings_of(b.model)
    amounts = old.amounts.values(a.steady.point).reshape(2, -1).T
    scale = max(abs(amounts).max(initial=0), 1)
    held = {}
    for key, amount in zip(old.keys, amounts, strict=True):
        sector, market = (renamed.get(name, name) for name in key[:2])
        region = next((r for r in model.regions if sector.startswith(f"{r}.")), key.region)
        if abs(amount).max() > SAME * scale:
            held[Holding(sector, market, region, key.financial)] = amount / units.get(region, 1)
    old_owners = {
        renamed.get(sector, sector): {renamed.get(name, name): x for name, x in shares.items()}
        for sector, shares in owners_of(a.model, a.steady.point).items()
    }

    # A real asset with no market is counted in things, which pass as they are.
    things = [not key.financial and key.market not in model.system.graph for key in new.keys]
    kept = {
        key: _Account(row, held[key], held[key][1] / held[key][0])
        for key, row, thing in zip(new.keys, np.eye(len(things)), things, strict=True)
        if key in held and not thing and abs(held[key][0]) > SAME * scale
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
    yielding = {name for lender in lenders(b, owners) for name in (lender, *owners[lender])}
    ranks = [
        [*wealth.values(), *(x for key, x in kept.items() if not key.financial)],
        [x for key, x in kept.items() if key.sector not in yielding],
        [x for key, x in kept.items() if key.sector in yielding],
    ]
    fixed = names_in_formulas(
        x for x, thing in zip(new.amounts.formulas, things, strict=False) if thing
    )
    _redefine(model, point)
    _fit(model, point, ranks, _ties(a.model, model, renamed), fixed)

    passed = new.amounts.values(point).reshape(2, -1).T
    allowed = scale * np.array([100 * SAME, _MARGIN])
    if short := {k for k, x in wealth.items() if any(abs(x.shares @ passed - x.goal) > allowed)}:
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


def names_in_formulas(formulas: Iterable[Symbolic]) -> set[str]:
    return {x.name for formula in formulas for x in atoms(formula)}


def _ties(old: Model, new: Model, renamed: Mapping[str, str]) -> list[int]:
    """The new conditions that only relate holdings, as claims on capital are to that capital."""
    held = names_in_formulas(holdings_of(new).amounts.formulas)
    rates = {x.name for x in new.system.variables if x.unit == "rate"}
    # A new limit, or a new rule for a rate, holds from now on and not for what is inherited.
    exempt = {under(renamed, x.name) for x in old.conditions} | {x.name for x in new.switches}

    def is_tie(condition: Condition) -> bool:
        unknowns = [x for x in condition.residual.atoms() if x.kind != "parameter"]
        of_holdings = all(x.name in held and not x.date for x in unknowns)
        return of_holdings and not all(x.name in rates for x in unknowns)

    return [i for i, x in enumerate(new.conditions) if x.name not in exempt and is_tie(x)]


def _redefine(model: Model, point: Array) -> None:
    """Work out anew what a market defines by a condition of the same name, such as an annuity.

    Under another contract its old number is wrong, and a fit would move real holdings to suit it.
    """
    named = {i: model.conditions[i].name for i in holdings_of(model).market_rows}
    rows = [i for i, name in named.items() if name in model.variables]
    columns = [model.variables.index(named[i]) for i in rows]
    for _ in range(_STEPS if rows else 0):  # Newton's method
        slopes = model.static.jacobian(point)[np.ix_(rows, columns)]
        point[columns] -= (step := pinv(slopes) @ model.static.values(point)[rows])
        if abs(step).max() < SAME:
            return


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
            inverse = pinv(slopes @ left, atol=SAME, rtol=SAME)
            step -= inverse @ (gaps + slopes @ step)
            left -= inverse @ slopes @ left
        point[free] += step
        if abs(step).max(initial=0) < SAME:
            return
