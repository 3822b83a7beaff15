"""What the ledger says of each holding that lasts from one period to the next."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from equilibrium.algebra.expressions import Expression, total
from equilibrium.assemble.accounts.regions import OTHERS
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model

Owners = dict[str, dict[str, float]]  # for each sector, its owners and their shares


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


def net_worths(model: Model, point: Array) -> dict[str, float]:
    holdings, worths = holdings_of(model), defaultdict[str, float](float)
    for key, value in zip(holdings.keys, holdings.amounts.values(point), strict=False):
        worths[key.sector] += value
    return worths


def owners_of(model: Model, point: Array) -> Owners:
    """For each sector, the shares of those in its region with whom its dividends end up.

    A sector that pays none, or pays them abroad, counts as its own owner.
    """
    system, sectors = model.system, list(dict.fromkeys(e.sector for e in model.system.entries))
    shares, kinds = np.eye(len(sectors)), dict(system.graph.nodes(data="kind"))
    for region in model.regions or [""]:
        payers, receipts = defaultdict(list), defaultdict[str, dict[str, Expression]](dict)
        for entry in system.ledger(region).entries:
            sector, link = entry.sector, entry.market
            if entry.flow != "dividends" or not system.graph.has_edge(sector, link):
                continue
            if "receives" in system.graph.edges[sector, link]["roles"]:
                receipts[link][sector] = entry.amount + receipts[link].get(sector, 0)
            else:
                payers[link].append(sector)
        # A market, as between a retail and a wholesale bank, says who owns a sector only if no
        # link of ownership reaches that sector.
        links = [link for link in {*payers, *receipts} if kinds[link] == "link"]
        linked = {sector for link in links for sector in (*payers[link], *receipts[link])}
        for link, names in payers.items():
            paying = [sectors.index(x) for x in names if link in links or x not in linked]
            if not (paying and receipts[link]):
                continue
            # Dividends may be zero at rest, so the shares are read from how receipts move.
            amounts = model.at_rest(resting(x, system.carried) for x in receipts[link].values())
            moves = amounts.jacobian(point)
            if (split := moves @ moves.sum(axis=0)).any():
                shares[paying] = 0
                receivers = [sectors.index(name) for name in receipts[link]]
                shares[np.ix_(paying, receivers)] = split / split.sum()
    final = np.linalg.matrix_power(shares, len(sectors))
    return {
        sector: {sectors[j]: row[j] for j in np.flatnonzero(row)}
        for sector, row in zip(sectors, final, strict=True)
    }
