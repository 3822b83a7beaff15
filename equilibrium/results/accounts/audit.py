"""Evaluate the accounting identities on solved values, and say where the books leak."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.assemble.accounts.identities import Key
from equilibrium.assemble.system import System
from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.errors import AccountingError, listing
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.second_order import SecondOrder

TOLERANCE = 1e-10
"""The largest gap that counts as rounding, as a share of GDP."""

_GIANT = 100  # times GDP: beyond it, gaps are judged against the largest amount in the books

AT_REST, FIRST_ORDER, ON_PATH = "in the steady state", "at first order", "along the path"
SECOND_ORDER = "at second order"

NO_ACCOUNTS = (
    "The accounts are unavailable: this economy has no markets, so nothing says who pays whom."
)


@frozen(eq=False, repr=False)
class Audit:
    """The result of ``Accounts.check``. It is true if every identity holds.

    Attributes
    ----------
    gaps : DataFrame
        The largest gap of each identity as a share of GDP: a row for each kind of identity and
        each sector or market, a column for each place where it was evaluated.
    failures : tuple of str
        A sentence for each fault, and a last one for the identities that fail only in consequence.
    sectors : tuple of str
        The sectors whose books hold the faults.
    """

    failures: tuple[str, ...]
    sectors: tuple[str, ...]
    _keys: Sequence[Key]
    _largest: Mapping[str, Array]
    _has_accounts: bool

    @cached_property
    def gaps(self) -> pd.DataFrame:
        index = pd.MultiIndex.from_tuples(self._keys, names=["identity", "where"])
        return pd.DataFrame(self._largest, index)

    def __bool__(self) -> bool:
        return not self.failures

    def require(self) -> None:
        """Raise ``AccountingError`` unless the books close."""
        if not self:
            raise AccountingError(str(self), audit=self, sectors=self.sectors) from None

    def __repr__(self) -> str:
        if not self:
            return "\n".join(["The books do not close.", *self.failures])
        if not self._has_accounts:
            return NO_ACCOUNTS
        worst = self.gaps.to_numpy().max()
        return f"The books close: {len(self.gaps)} identities, largest gap {worst:.1e} of GDP."


def audit(
    model: Model,
    at_rest: Array | None,
    first: FirstOrder | None = None,
    path: Array | None = None,
    *,
    second: SecondOrder | None = None,
    deviations: Array | None = None,
) -> Audit:
    """The one audit: at a steady state, at first and second order for all periods, and on a path.

    ``at_rest`` and ``path`` are arguments of dynamic functions, with a row for each period. A
    linear path is given as the ``deviations`` of those from rest.
    """
    scenes: dict[str, Callable[[Functions], Array]] = {}
    if at_rest is not None:
        scenes[AT_REST] = lambda functions: functions.values(at_rest)
    if first is not None and model.shocks:
        scenes[FIRST_ORDER] = first.probed
    if second is not None and model.shocks:
        scenes[SECOND_ORDER] = lambda functions: second.paths(functions, noise(second.first))
    if path is not None:
        scenes[ON_PATH] = lambda functions: functions.values(path)
    if deviations is not None and at_rest is not None:
        scenes[ON_PATH] = lambda functions: deviations @ functions.compact_jacobian(at_rest[0]).T
    by_scene = {scene: values(model.books) for scene, values in scenes.items()}
    size = abs(next(iter(by_scene.values()))[0, -1]) or 1.0

    keys, largest = list(model.system.identities), {}
    failed: dict[Key, dict[str, Array]] = defaultdict(dict)
    for scene, values in by_scene.items():
        gaps = leaks = values[:, :-1] / size
        if not (abs(gaps) <= TOLERANCE).all():  # NaN is not small
            if first is not None and scene == FIRST_ORDER:
                gaps, leaks = _by_shock(first, size)
            else:
                leaks = _beyond_rounding(gaps, scenes[scene](model.ledger()) / size)
            for column in np.flatnonzero(leaks.any(axis=0)):
                failed[keys[column]][scene] = leaks[:, column]
        largest[scene] = abs(gaps).max(axis=0, initial=0)
    verdict = _verdict(model.system, {key: failed[key] for key in keys if key in failed})
    return Audit(*verdict, keys, largest, model.has_accounts)


def noise(first: FirstOrder) -> Array:
    """Innovations in every period, so that each product of two states takes a value."""
    return np.random.default_rng(0).normal(size=(first.probe.periods, len(first.model.shocks)))


def _beyond_rounding(gaps: Array, amounts: Array) -> Array:
    """Where a shock or a stock dwarfs GDP, so does its rounding error."""
    giant = np.nan_to_num(abs(amounts), posinf=0).max(initial=0) / _GIANT
    return np.where(abs(gaps) <= TOLERANCE * max(1, giant), 0, gaps)


def _by_shock(first: FirstOrder, size: float) -> tuple[Array, Array]:
    """The largest gaps after each shock, and those of them that are leaks. A row for each."""
    model, gaps, leaks = first.model, [], []
    for shock in range(len(model.shocks)):
        innovations = np.zeros((first.probe.periods, len(model.shocks)))
        innovations[0, shock] = 1
        gaps.append(abs(first.paths(model.books, innovations)[:, :-1]).max(axis=0) / size)
        leaks.append(_beyond_rounding(gaps[-1], first.paths(model.ledger(), innovations) / size))
    return np.array(gaps), np.array(leaks)


_COMPLAINTS = {
    "budget": "The budget of {where} leaks {sizes}. {hint}",
    "stock and flow": "The stock {where} misses its flows and revaluations by {sizes}. Its market "
    "must date and deflate value, brought_in and revaluation alike.",
    "not imposed": "{where}, which should follow from the other equations, is out by {sizes}.",
    "payments": "In {where}, the payments and receipts of {who} differ by {sizes}. A cost needs a "
    "recipient or must use up a good, and an income needs a payer.",
    "claims": "In {where}, the assets and liabilities of {who} differ by {sizes}.",
    "gdp": "GDP by {where} differs from GDP by production by {sizes}.",
    "balance of payments": "The balance of payments of {where} is out by {sizes}.",
    "world": "The {where} of all regions sum to {sizes}, and not to zero.",
}

_SUMS = {  # any leak shows in these
    "gdp": "GDP by {}",
    "balance of payments": "the balance of payments of {}",
    "world": "the world's {}",
}

# By the first scene in which a budget leaks.
_HINTS = {
    AT_REST: "It {direction}: look for a dividend, a cost or interest that is posted nowhere.",
    FIRST_ORDER: "It balances at rest, so look for a payment in the wrong period, a stock that is "
    "not deflated, or a profit that is zero only at rest.",
    SECOND_ORDER: "It balances at first order, so look for a cost that nobody receives, such as "
    "one of adjustment, or for a product of two deviations.",
    ON_PATH: "Look for a payment that is missing or misdated. If the first-order solution passes, "
    "it is one of second order, such as an adjustment cost that nobody receives.",
}


def _verdict(
    system: System, failed: Mapping[Key, Mapping[str, Array]]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Sentences and sectors. Any leak ends up in the dropped equation, which is not its cause."""
    if not failed:
        return (), ()
    dropped = system.checks[0]
    budgets = {("not imposed", f"{where}.budget") for kind, where in failed if kind == "budget"}
    keys = [key for key in failed if key not in budgets]
    by_walras = (dropped.name, dropped.owner) if system.entries else ()
    effects = [key for key in keys if key[0] in _SUMS or key[1] in by_walras]
    causes = [key for key in keys if key not in effects]
    lines, sectors = [], []
    for key in causes or effects:
        scenes = failed[key]
        first, who = next(iter(scenes)), _sectors(system, key)
        direction = "pays out more than it takes in"
        if scenes[first].sum() > 0:
            direction = "takes in more than it pays out or saves"
        lines.append(
            _COMPLAINTS[key[0]].format(
                where=key[1],
                who=listing(who),
                sizes=", and ".join(_size(system, *scene) for scene in scenes.items()),
                hint=_HINTS[first].format(direction=direction),
            )
        )
        sectors += who
    if causes and effects:
        names = [_SUMS[kind].format(where) for kind, where in effects if kind in _SUMS]
        if len(names) < len(effects):
            names.insert(0, f"{dropped.name} (dropped by Walras' law)")
        lines.append(f"These fail as a result: {listing(names)}.")
    return tuple(lines), tuple(dict.fromkeys(sectors))


def _sectors(system: System, key: Key) -> list[str]:
    kind, where = key
    if kind == "budget":
        return [where]
    if kind == "stock and flow":
        return [s.sector for s in system.stocks if where == f"{s.market} of {s.sector}"]
    if kind == "not imposed":
        where = next(check.owner for check in system.checks if check.name == where)
    concerned = (
        e.sector for e in system.entries if kind not in _SUMS and where in (e.sector, e.market)
    )
    return list(dict.fromkeys(concerned))


def _size(system: System, scene: str, gap: Array) -> str:
    worst = abs(gap).argmax()
    text = f"{100 * abs(gap[worst]):.3g}% of GDP {scene}"
    if scene == FIRST_ORDER:
        return f"{text} (most after the shock {system.shocks[worst]})"
    return f"{text} (most in period {worst})" if scene == ON_PATH else text
