"""The accounts of a solution, evaluated from the ledger, and their audit."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.analyse.audit import AT_REST, FIRST_ORDER, HORIZON, ON_PATH, Audit, audit, ledger
from equilibrium.analyse.national import gdp_weights
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.ledger import FINAL_USES
from equilibrium.errors import InputError
from equilibrium.solve.first_order import FirstOrder


class Accounts:
    """Who pays whom and who holds what, in the unit of account.

    ``period`` counts along a transition. A first-order solution has only its steady state.
    """

    def __init__(self, model: Model, points: Array, first_order: FirstOrder | None = None) -> None:
        self._model, self._system, self._first_order = model, model.system, first_order
        self._levels = ledger(model).values(points)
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
        scenes = {ON_PATH: levels} if len(levels) > 1 else {AT_REST: np.r_[levels, levels]}
        if self._first_order is not None and self._model.shocks:
            moves = self._first_order.responses(ledger(self._model), HORIZON)
            scenes[FIRST_ORDER] = np.r_[0 * moves[:1], moves]
        return audit(self._system, scenes, self._gdp)

    def _at(self, period: int) -> Array:
        if not 0 <= period < len(self._levels):
            raise InputError(f"period is {period}; choose from 0 to {len(self._levels) - 1}.")
        return self._levels[period]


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
