"""What the ledger says of each holding that lasts from one period to the next."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from equilibrium.algebra.expressions import Expression, total
from equilibrium.assemble.accounts.regions import OTHERS
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.compile.functions import Functions
from equilibrium.compile.model import Model


class Holding(NamedTuple):
    """A sector's position in a market, or a real asset of its own that has no market."""

    sector: str
    market: str
    region: str
    financial: bool


class Holdings(NamedTuple):
    """All holdings of an economy, each in the unit of account of its sector's region.

    Attributes
    ----------
    amounts
        At rest: the value of each holding, and then what each repays with its interest.
    market_rows
        The rows of ``Model.static`` that are the conditions of the holdings' markets.
    contracts
        The parameters that say what one unit of a holding is, each with its market.
    """

    keys: list[Holding]
    amounts: Functions
    market_rows: list[int]
    contracts: dict[str, str]


@lru_cache(maxsize=8)
def holdings_of(model: Model) -> Holdings:
    system = model.system
    values, payoffs = defaultdict(list), defaultdict[Holding, list[Expression]](list)
    for region in model.regions or [""]:
        entries, stocks, _ = system.ledger(region)
        for stock in stocks:
            if not stock.within and stock.sector != OTHERS:
                key = Holding(stock.sector, stock.market, region, stock.financial)
                values[key].append(stock.value)
                payoffs[key].append(stock.value - stock.acquired)
        for entry in entries:
            key = Holding(entry.sector, entry.market, region, True)
            if entry.flow == "interest" and not entry.transfer and key in values:
                payoffs[key].append(entry.amount)
    amounts = [resting(total(x), system.carried) for x in (*values.values(), *payoffs.values())]
    markets = {key.market for key in values if key.market in system.graph}
    rows = [i for i, condition in enumerate(model.conditions) if condition.owner in markets]
    contracts = {
        a.name: market
        for formula in (*amounts, *(model.conditions[i].residual for i in rows))
        for a in formula.atoms()
        if a.kind == "parameter" and (market := a.name.rpartition(".")[0]) in markets
    }
    return Holdings(list(values), model.at_rest(amounts), rows, contracts)
