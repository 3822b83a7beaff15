"""The accounts of a solution, evaluated from the ledger, and their audit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.analyse.national import gdp_weights
from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.declare.ledger import FINAL_USES
from equilibrium.errors import AccountingError, InputError
from equilibrium.solve.first_order import FirstOrder

TOLERANCE = 1e-10
"""The largest gap that counts as rounding, as a share of GDP."""

HORIZON = 24
"""Periods of each response over which the first-order solution is audited."""


@frozen(eq=False, repr=False)
class Audit:
    """The result of ``Accounts.check``. It is true if every identity holds.

    Attributes
    ----------
    gaps : DataFrame
        The largest gap of each identity as a share of GDP: a row for each kind of identity and
        each sector or market, a column for each place where it was evaluated.
    """

    gaps: pd.DataFrame

    @property
    def failures(self) -> list[str]:
        """A sentence for each identity that fails. Sectors come first, as the likely cause."""
        lines = []
        for (identity, where), gaps in self.gaps.iterrows():
            sizes = [f"{100 * g:.3g}% of GDP {k}" for k, g in gaps.items() if not g <= TOLERANCE]
            if sizes:
                lines.append(f"{_COMPLAINTS[identity].format(where)}: {'; '.join(sizes)}.")
        return lines

    def __bool__(self) -> bool:
        return bool((self.gaps.to_numpy() <= TOLERANCE).all())

    def require(self) -> None:
        """Raise ``AccountingError`` unless the books close."""
        if not self:
            raise AccountingError(str(self), audit=self)

    def __repr__(self) -> str:
        if not self:
            return "\n".join(["The books do not close.", *self.failures])
        worst = self.gaps.to_numpy().max()
        return f"The books close: {len(self.gaps)} identities, largest gap {worst:.1e} of GDP."


_COMPLAINTS = {
    "budget": "The budget of {} leaks (look for a payment that its conditions omit or misdate)",
    "stock and flow": "The stock {} does not move by its flows and revaluations",
    "not imposed": "{}, which should follow from the rest, fails",
    "payments": "In {}, payments and receipts differ",
    "claims": "In {}, assets and liabilities differ",
    "gdp": "GDP by {} differs from GDP by production",
}


@lru_cache(maxsize=32)
def _ledger(model: Model) -> Functions:
    """Entries, then stocks, their acquisitions and revaluations, then the checks."""
    system = model.system
    stocks = [getattr(s, side) for side in ("value", "acquired", "revalued") for s in system.stocks]
    checks = [check.residual for check in system.checks]
    return model.functions([*(entry.amount for entry in system.entries), *stocks, *checks])


class Accounts:
    """Who pays whom and who holds what, in the unit of account.

    ``period`` counts along a transition. A first-order solution has only its steady state.
    """

    def __init__(self, model: Model, points: Array, first_order: FirstOrder | None = None) -> None:
        self._model, self._system, self._first_order = model, model.system, first_order
        self._levels = _ledger(model).values(points)
        self._entries = self._levels[:, : len(self._system.entries)]
        self._gdp = gdp_weights(self._system, self._entries[0])

    def transactions(self, period: int = 0) -> pd.DataFrame:
        """Receipts less payments: a row for each flow and market, a column for each sector.

        Every row sums to zero, and so does every column.
        """
        bought = ("sales", "intermediate", *FINAL_USES)
        keys = [
            (("purchases" if e.flow in bought else e.flow, e.market), e.sector)
            for e in self._system.entries
        ]
        return _table(keys, self._at(period)[: len(keys)], ["flow", "market"])

    def balance_sheets(self, period: int = 0) -> pd.DataFrame:
        """Assets less liabilities: a row for each market, a column for each sector.

        Holdings are at the end of the period; those repaid inside it are marked. The last row is
        net worth at the end of the period.
        """
        stocks = self._system.stocks
        values = self._at(period)[len(self._system.entries) :][: len(stocks)]
        keys = [(s.market + " (within the period)" * s.within, s.sector) for s in stocks]
        kept = [i for i, stock in enumerate(stocks) if not stock.within]
        keys += [("net worth", stocks[i].sector) for i in kept]
        return _table(keys, np.r_[values, values[kept]], ["holding"])

    def gdp(self) -> pd.DataFrame:
        """GDP by expenditure, production and income, with components. A row for each period."""
        table = pd.DataFrame(self._entries @ self._gdp.to_numpy(), columns=self._gdp.columns)
        return table.rename_axis("period")

    def balance_of_payments(self) -> pd.DataFrame:
        """Residents' net receipts from abroad, by flow. A row for each period; rows sum to zero."""
        flows: dict[str, Any] = defaultdict(float)
        for entry, amounts in zip(self._system.entries, self._entries.T, strict=True):
            if entry.sector in self._system.foreign:
                flows[_ABROAD.get(entry.flow, entry.flow)] -= amounts
        if not flows:
            raise InputError("This economy is closed. Add a foreign sector to trade with.")
        return pd.DataFrame(flows).rename_axis("period")

    def check(self) -> Audit:
        """Evaluate every accounting identity on the solved values."""
        levels = self._levels
        scenes = {"along the path": levels}
        if len(levels) == 1:
            scenes = {"in the steady state": np.r_[levels, levels]}
        if self._first_order is not None and self._model.shocks:
            moves = self._first_order.responses(_ledger(self._model), HORIZON)
            scenes["at first order"] = np.r_[0 * moves[:1], moves]
        size = abs(self.gdp()["production", "total"].iloc[0]) or 1.0
        gaps = {
            scene: {key: abs(gap).max() / size for key, gap in self._identities(values)}
            for scene, values in scenes.items()
        }
        return Audit(pd.DataFrame(gaps).rename_axis(["identity", "where"]))

    def _at(self, period: int) -> Array:
        if not 0 <= period < len(self._levels):
            raise InputError(f"period is {period}; choose from 0 to {len(self._levels) - 1}.")
        return self._levels[period]

    def _identities(self, values: Array) -> Iterator[tuple[tuple[str, str], Array]]:
        """Each identity's gap. Time is the first axis of ``values``, and the ledger the last."""
        system = self._system
        cuts = len(system.entries) + len(system.stocks) * np.arange(4)
        amounts, held, acquired, revalued, checks = np.split(np.moveaxis(values, -1, 0), cuts)
        sums: dict[tuple[str, str], Any] = defaultdict(float)
        for entry, amount in zip(system.entries, amounts, strict=True):
            sums["budget", entry.sector] += amount
        changes = np.diff(held, axis=1) - (acquired + revalued)[:, 1:]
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
            weights = self._gdp[measure, "total"] - self._gdp["production", "total"]
            yield ("gdp", measure), np.tensordot(weights.to_numpy(), amounts, 1)


_ABROAD = {
    "sales": "imports",
    "intermediate": "exports",
    "consumption": "exports",
    "assets": "financial account",
}


def _table(keys: list[tuple[Any, str]], values: Array, names: list[str]) -> pd.DataFrame:
    rows = {row: i for i, row in enumerate(dict.fromkeys(row for row, _ in keys))}
    sectors = {sector: j for j, sector in enumerate(dict.fromkeys(sector for _, sector in keys))}
    cells = np.zeros((len(rows), len(sectors)))
    for (row, sector), value in zip(keys, values, strict=True):
        cells[rows[row], sectors[sector]] += value
    index = pd.Index(list(rows)).set_names(names)
    return pd.DataFrame(cells, index, pd.Index(list(sectors), name="sector"))
