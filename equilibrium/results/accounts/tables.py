"""The accounts of a solution, evaluated from the ledger, and their audit."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.assemble.accounts.gdp import FACTORS, gdp_sign
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.ledger import FINAL_USES, PURCHASES, TRADE, Ledger
from equilibrium.errors import InputError, unknown
from equilibrium.results.accounts.audit import NO_ACCOUNTS, Audit, audit
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.second_order import SecondOrder


class Accounts:
    """Who pays whom and who holds what, in the unit of account.

    ``period`` counts along a transition. A solution has only its steady state. With
    regions, these are the world's accounts, per head of all and in the first one's unit.
    """

    def __init__(
        self,
        model: Model,
        points: Array,
        first_order: FirstOrder | None = None,
        region: str = "",
        second_order: SecondOrder | None = None,
    ) -> None:
        if not model.has_accounts:
            raise InputError(NO_ACCOUNTS)
        self._model, self._region, self._ledger = model, region, model.system.ledger(region)
        self._points, self._first_order, self._second_order = points, first_order, second_order

    def region(self, name: str) -> Accounts:
        """One region's accounts, per head and in its own unit. The others are one column there."""
        if name not in self._model.regions:
            raise unknown("region", name, self._model.regions)
        return Accounts(self._model, self._points, self._first_order, name, self._second_order)

    @cached_property
    def _levels(self) -> Array:
        return self._model.ledger(self._region).values(self._points)

    @property
    def _entries(self) -> Array:
        return self._levels[:, : len(self._ledger.entries)]

    def transactions(self, period: int = 0) -> pd.DataFrame:
        """Receipts less payments: a row for each flow and market, a column for each sector.

        Every row sums to zero, and so does every column.
        """
        keys = [
            (("purchases" if e.flow in TRADE else e.flow, e.market), e.sector)
            for e in self._ledger.entries
        ]
        return _table(keys, self._at(period)[: len(keys)], ["flow", "market"])

    def balance_sheets(self, period: int = 0) -> pd.DataFrame:
        """Assets less liabilities: a row for each market, a column for each sector.

        Holdings are at the end of the period; those repaid inside it are marked. The last row is
        net worth at the end of the period.
        """
        stocks = self._ledger.stocks
        values = self._at(period)[len(self._ledger.entries) :]
        keys = [
            (f"{s.market} (within the period)" if s.within else s.market, s.sector) for s in stocks
        ]
        kept = [i for i, stock in enumerate(stocks) if not stock.within]
        keys += [("net worth", stocks[i].sector) for i in kept]
        return _table(keys, np.r_[values, values[kept]], ["holding"])

    def revaluations(self, period: int = 0) -> pd.DataFrame:
        """Gains on what was brought in: a row for each market, a column for each sector.

        They come from prices, inflation and growth. With what ``transactions`` shows as paid for
        assets, they make up the change in ``balance_sheets``. A debt's row sums to zero.
        """
        self._require(period)
        stocks = [stock for stock in self._ledger.stocks if not stock.within]
        gains = self._model.functions(stock.revalued for stock in stocks)
        values = gains.values(self._points[period : period + 1])[0]
        return _table([(s.market, s.sector) for s in stocks], values, ["holding"])

    def gdp(self) -> pd.DataFrame:
        """GDP by expenditure, production and income, with components. A row for each period."""
        weights = _gdp_weights(self._ledger, self._entries[0])
        table = pd.DataFrame(self._entries @ weights.to_numpy(), columns=weights.columns)
        return table.rename_axis("period")

    def balance_of_payments(self, *, gross: bool = False) -> pd.DataFrame:
        """Residents' net receipts from abroad, by flow. A row for each period; rows sum to zero.

        Exports and imports are gross. With ``gross``, so are incomes and transfers. The world's
        table has a group of columns for each region, in that region's units.
        """
        if (regions := self._model.regions) and not self._region:
            tables = {name: self.region(name).balance_of_payments(gross=gross) for name in regions}
            return pd.concat(tables, axis=1, names=["region", "flow"])
        flows: dict[str, Any] = defaultdict(float)
        for entry, amounts in zip(self._ledger.entries, self._entries.T, strict=True):
            if entry.sector not in self._ledger.foreign:
                continue
            if gross and entry.flow not in _ABROAD:
                flows[f"{entry.flow} received"] += np.maximum(-amounts, 0)
                flows[f"{entry.flow} paid"] -= np.maximum(amounts, 0)
            else:
                flows[_ABROAD.get(entry.flow, entry.flow)] -= amounts
        if not flows:
            raise InputError("This economy is closed. Add a foreign sector to trade with.")
        return pd.DataFrame(flows).rename_axis("period")

    def check(self) -> Audit:
        """Evaluate every accounting identity on the solved values."""
        if len(self._points) > 1:
            return audit(self._model, None, path=self._points)
        return audit(self._model, self._points, self._first_order, second=self._second_order)

    def _at(self, period: int) -> Array:
        self._require(period)
        return self._levels[period]

    def _require(self, period: int) -> None:
        if not 0 <= period < len(self._points):
            raise InputError(f"period is {period}; choose from 0 to {len(self._points) - 1}.")


_ABROAD = {"sales": "imports", **dict.fromkeys(PURCHASES, "exports"), "assets": "financial account"}


def _table(keys: list[tuple[Any, str]], values: Array, names: list[str]) -> pd.DataFrame:
    rows = {row: i for i, row in enumerate(dict.fromkeys(row for row, _ in keys))}
    sectors = {sector: j for j, sector in enumerate(dict.fromkeys(sector for _, sector in keys))}
    cells = np.zeros((len(rows), len(sectors)))
    for (row, sector), value in zip(keys, values, strict=True):
        cells[rows[row], sectors[sector]] += value
    index = pd.Index(list(rows)).set_names(names)
    return pd.DataFrame(cells, index, pd.Index(list(sectors), name="sector"))


def _gdp_weights(ledger: Ledger, amounts: Array) -> pd.DataFrame:
    """The weight of each entry (a row) in each measure and component (a column).

    ``amounts`` tells who pays wages, rent and taxes, and who earns them.
    """
    flow = np.array([entry.flow for entry in ledger.entries])
    home = np.array([entry.sector not in ledger.foreign for entry in ledger.entries])
    totals = {
        measure: np.array(
            [gdp_sign(measure, e, e.sector in ledger.foreign) for e in ledger.entries]
        )
        for measure in ("expenditure", "production", "income")
    }
    spent = {use: -1.0 * (home & (flow == use)) for use in FINAL_USES}
    # What is earned at home, by residents or by commuters, and not what residents earn abroad.
    earned = {name: 1.0 * ((flow == name) & (~home | (amounts > 0))) for name in FACTORS}
    earned["product taxes"] = 1.0 * ((flow == "product taxes") & (amounts > 0))
    measures = {
        "expenditure": {**spent, "net exports": totals["expenditure"] - sum(spent.values())},
        "production": {name: 1.0 * (home & (flow == name)) for name in ("sales", "intermediate")},
        "income": {**earned, "operating surplus": totals["income"] - sum(earned.values())},
    }
    return pd.DataFrame(
        {
            (measure, component): weights
            for measure, components in measures.items()
            for component, weights in {**components, "total": 1.0 * totals[measure]}.items()
        }
    )
