"""Evaluate the accounting identities on solved values, and say where the books leak."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.assemble.matching import listing
from equilibrium.assemble.system import System
from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.errors import AccountingError
from equilibrium.solve.first_order import FirstOrder

TOLERANCE = 1e-10
"""The largest gap that counts as rounding, as a share of GDP."""

_GIANT = 100  # times GDP: beyond it, gaps are judged against the largest amount in the books

HORIZON = 24
"""Periods of each response over which the first-order solution is audited."""

AT_REST, FIRST_ORDER, ON_PATH = "in the steady state", "at first order", "along the path"

Key = tuple[str, str]
"""A kind of identity, and the sector, market or condition that it is about."""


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

    gaps: pd.DataFrame
    failures: tuple[str, ...]
    sectors: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.failures

    def require(self) -> None:
        """Raise ``AccountingError`` unless the books close."""
        if not self:
            raise AccountingError(str(self), audit=self, sectors=self.sectors) from None

    def __repr__(self) -> str:
        if not self:
            return "\n".join(["The books do not close.", *self.failures])
        worst = self.gaps.to_numpy().max()
        return f"The books close: {len(self.gaps)} identities, largest gap {worst:.1e} of GDP."


@lru_cache(maxsize=32)
def ledger(model: Model) -> Functions:
    """Entries, then stocks, their acquisitions and revaluations, then the checks."""
    system = model.system
    stocks = [getattr(s, side) for side in ("value", "acquired", "revalued") for s in system.stocks]
    checks = [check.residual for check in system.checks]
    return model.functions([*(entry.amount for entry in system.entries), *stocks, *checks])


def surely_closes(first: FirstOrder) -> bool:
    """A test that is far cheaper than the audit. Where it fails, the audit must decide."""
    checks = first.model.checks
    gaps = np.r_[checks.values(first.point), first.responses(checks, HORIZON).ravel()]
    return _stocks_add_up(first.model) and bool((abs(gaps) <= TOLERANCE / 100).all())


@lru_cache(maxsize=32)
def _stocks_add_up(model: Model) -> bool:
    """Whether algebra alone shows that every stock moves by its flows and revaluations."""
    stocks = (stock for stock in model.system.stocks if not stock.within)
    gaps = (s.value - s.value(-1) - s.acquired - s.revalued for s in stocks)
    return all(gap.symbolic.expand() == 0 for gap in gaps)


def audit(system: System, scenes: Mapping[str, Array], gdp: pd.DataFrame) -> Audit:
    """Audit values of the ``ledger``, given the weights of its entries in ``gdp``.

    In each scene time is the first axis and the ledger the last. The first scene is in levels.
    """
    entries = next(iter(scenes.values()))[0, : len(system.entries)]
    size = abs(entries @ gdp["production", "total"].to_numpy()) or 1.0
    largest: dict[Key, list[float]] = defaultdict(list)
    failed: dict[Key, dict[str, Array]] = defaultdict(dict)
    for scene, values in scenes.items():
        # Where a shock or a stock dwarfs GDP, so does its rounding error.
        giant = np.nan_to_num(abs(values), posinf=0).max(axis=(0, -1)) / _GIANT
        allowed = TOLERANCE * np.maximum(size, giant)
        for key, gap in _identities(system, values, gdp):
            largest[key].append(abs(gap).max() / size)
            if not (small := abs(gap) <= allowed).all():  # NaN is not small
                failed[key][scene] = np.where(small, 0, gap / size)
    index = pd.MultiIndex.from_tuples(largest, names=["identity", "where"])
    gaps = pd.DataFrame(list(largest.values()), index, list(scenes))
    return Audit(gaps, *_verdict(system, {key: failed[key] for key in largest if key in failed}))


def _identities(system: System, values: Array, gdp: pd.DataFrame) -> Iterator[tuple[Key, Array]]:
    cuts = len(system.entries) + len(system.stocks) * np.arange(4)
    amounts, held, acquired, revalued, checks = np.split(np.moveaxis(values, -1, 0), cuts)
    sums: dict[Key, Any] = defaultdict(float)
    for entry, amount in zip(system.entries, amounts, strict=True):
        sums["budget", entry.sector] += amount
    changes = held - np.roll(held, 1, axis=1) - acquired - revalued
    changes[:, 0] = 0  # the first period has no earlier stock to compare with
    for stock, change in zip(system.stocks, changes, strict=True):
        if not stock.within:
            sums["stock and flow", f"{stock.market} of {stock.sector}"] += change
    for check, gap in zip(system.checks, checks, strict=True):
        sums["not imposed", check.name] += gap
    for entry, amount in zip(system.entries, amounts, strict=True):
        sums["payments", entry.market] += amount
    for stock, value in zip(system.stocks, held, strict=True):
        if stock.financial:
            sums["claims", stock.market] += value
    yield from sums.items()
    for measure in ("expenditure", "income"):
        weights = gdp[measure, "total"] - gdp["production", "total"]
        yield ("gdp", measure), np.tensordot(weights.to_numpy(), amounts, 1)


_COMPLAINTS = {
    "budget": "The budget of {where} leaks {sizes}. {hint}",
    "stock and flow": "The stock {where} misses its flows and revaluations by {sizes}. Its market "
    "must date and deflate value, brought_in and revaluation alike.",
    "not imposed": "{where}, which should follow from the other equations, is out by {sizes}.",
    "payments": "In {where}, the payments and receipts of {who} differ by {sizes}. A cost needs a "
    "recipient or must use up a good, and an income needs a payer.",
    "claims": "In {where}, the assets and liabilities of {who} differ by {sizes}.",
    "gdp": "GDP by {where} differs from GDP by production by {sizes}.",
}

# By the first scene in which a budget leaks.
_HINTS = {
    AT_REST: "It {direction}: look for a dividend, a cost or interest that is posted nowhere.",
    FIRST_ORDER: "It balances at rest, so look for a payment in the wrong period, a stock that is "
    "not deflated, or a profit that is zero only at rest.",
    ON_PATH: "Look for a payment that is missing or misdated. If the first-order solution passes, "
    "it is one of second order, such as an adjustment cost that nobody receives.",
}


def _verdict(
    system: System, failed: Mapping[Key, Mapping[str, Array]]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Sentences and sectors. Any leak ends up in the dropped equation, which is not its cause."""
    dropped = system.checks[0]
    budgets = {("not imposed", f"{where}.budget") for kind, where in failed if kind == "budget"}
    keys = [key for key in failed if key not in budgets]
    effects = [k for k in keys if k[0] == "gdp" or k[1] in (dropped.name, dropped.owner)]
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
        names = [f"{dropped.name} (dropped by Walras' law)"] * any(k[0] != "gdp" for k in effects)
        names += [f"GDP by {where}" for kind, where in effects if kind == "gdp"]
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
        e.sector for e in system.entries if kind != "gdp" and where in (e.sector, e.market)
    )
    return list(dict.fromkeys(concerned))


def _size(system: System, scene: str, gap: Array) -> str:
    worst = np.unravel_index(abs(gap).argmax(), gap.shape)
    text = f"{100 * abs(gap[worst]):.3g}% of GDP {scene}"
    if scene == FIRST_ORDER:
        return f"{text} (most after the shock {system.shocks[worst[1]]})"
    return text + f" (most in period {worst[0]})" * (scene == ON_PATH)
