"""Tell investment from intermediate inputs, in what sectors buy."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import evolve

from equilibrium.algebra.derivatives import gradient
from equilibrium.algebra.expressions import Expression, atoms, ref
from equilibrium.declare.declaration import Declaration, Offer, Purchase
from equilibrium.declare.ledger import FINAL_USES
from equilibrium.declare.terms import FINAL_DEMAND


def with_investment(sectors: Sequence[Declaration]) -> tuple[list[Declaration], list[str]]:
    """The sectors with what they add to their capital booked as investment, and any doubts.

    An installer, such as a capital producer, books as investment the goods that it turns into
    capital, so its buyers book nothing more. Where that would not do, they book what they buy, and
    the installer's sales are taken off its investment.
    """
    installed = {market: d.sector for d in sectors for market in _installs_in(d)}
    netted = {market for market in installed if _needs_netting(market, sectors)}
    installed = {market: by for market, by in installed.items() if market not in netted}
    doubts = [doubt for declared in sectors for doubt in _doubts(declared, installed)]
    booked = []
    for declared in sectors:
        entries, offers = list(declared.entries), list(declared.offers)
        for purchase in declared.inputs:
            entry = entries[purchase.entry]
            if entry.market not in installed and _adds_to_a_stock(declared, purchase):
                entries[purchase.entry] = evolve(entry, flow="investment")
                offers.append(
                    Offer(entry.market, FINAL_DEMAND, purchase.quantity, True, optional=True)
                )
        resold = netted and netted & _installs_in(declared)
        for i, entry in enumerate(entries):
            if entry.flow == "sales" and entry.market in resold:
                entries[i] = evolve(entry, flow="investment")
        booked.append(evolve(declared, entries=entries, offers=offers))
    return booked, [*doubts, *_counted_twice(booked, {*installed, *netted})]


def _counted_twice(sectors: Sequence[Declaration], settled: Collection[str]) -> Iterator[str]:
    """A maker of capital that keeps some too is no installer, so its buyers book what they buy."""
    bought = {e.market for d in sectors for e in d.entries if e.flow == "investment"}
    for declared in sectors:
        flows = _invested(declared) & {variable.name for variable in declared.variables}
        for sale in (e for e in declared.entries if e.flow == "sales" and e.market in bought):
            if sale.market not in settled and flows & {a.name for a in sale.amount.atoms()}:
                yield (
                    f"{declared.sector} books as investment the goods from which it makes "
                    f"{sale.market}, and its buyers book those too, so GDP counts them twice. "
                    'Drop its use="investment".'
                )


def _installs_in(declared: Declaration) -> set[str]:
    """Where a sector sells, if it buys for investment elsewhere and keeps no capital itself."""
    bought = [entry for entry in declared.entries if entry.flow == "investment"]
    if not bought or declared.foreign or _stocks(declared) - _invested(declared):
        return set()
    sold = {entry.market for entry in declared.entries if entry.flow == "sales"}
    return sold - {entry.market for entry in bought}


def _invested(declared: Declaration) -> set[str]:
    """The names of the flows that a sector buys as investment.

    A cost of changing investment puts last period's flow in the sales, but that makes it no stock.
    """
    uses = [a for e in declared.entries if e.flow == "investment" for a in e.amount.atoms()]
    return {a.name for a in uses} - {a.name for a in uses if a.date < 0}


def _needs_netting(market: str, sectors: Sequence[Declaration]) -> bool:
    """Whether GDP is wrong if the installers' investment stands for all purchases in a market.

    It is if a buyer books a final use too, if another kind of seller supplies part of the market,
    or if the market spans regions. Sales can be netted only if they are made of nothing else.
    """
    trades = [(d, entry.flow) for d in sectors for entry in d.entries if entry.market == market]
    sellers = [d for d, flow in trades if flow == "sales"]
    installers = [d for d in sellers if market in _installs_in(d)]
    return all(_sells_only_what_it_invests(d, market) for d in installers) and (
        any(flow in FINAL_USES for _, flow in trades)
        or len(installers) < len(sellers)
        or len({(d.region, d.foreign) for d, _ in trades}) > 1
    )


def _sells_only_what_it_invests(declared: Declaration, market: str) -> bool:
    sales = (e.amount for e in declared.entries if e.flow == "sales" and e.market == market)
    used = {a.name for amount in sales for a in amount.atoms()}
    own = used & {variable.name for variable in declared.variables}
    return bool(own) and own <= _invested(declared)


def _stocks(declared: Declaration) -> set[str]:
    """The unknowns that the sector owns as real assets, or inherits and produces with."""
    owned = (a for s in declared.stocks if not s.financial for a in s.value.atoms())
    sales = (a for e in declared.entries if e.flow == "sales" for a in e.amount.atoms())
    names = {a.name for a in owned} | {a.name for a in sales if a.date < 0}
    return names & {variable.name for variable in declared.variables}


def _adds_to_a_stock(declared: Declaration, purchase: Purchase) -> bool:
    return any(_accumulates(purchase.quantity, stock) for stock in _stocks(declared))


def _accumulates(formula: Expression, stock: str) -> bool:
    """Whether a formula is like ``k - (1 - depreciation) * k(-1)``, and not a cost of adjusting."""
    today, before = ref(stock).symbolic, ref(stock)(-1).symbolic
    slopes = gradient(formula.symbolic, lambda leaf: leaf in (today, before))
    return len(slopes) == 2 and all(a.name != stock for a in atoms(slopes[today]))


def _doubts(declared: Declaration, installed: Mapping[str, str]) -> Iterator[str]:
    for entry in declared.entries:
        if entry.flow == "investment" and entry.market in installed:
            yield (
                f"{declared.sector} buys {entry.market} as investment, and "
                f"{installed[entry.market]} books as investment what it makes that from. If these "
                'are the same goods, GDP counts them twice: drop one use="investment".'
            )
    for purchase in declared.inputs:
        good, market = purchase.quantity, declared.entries[purchase.entry].market
        if market in installed or not good.symbolic.is_Symbol:
            continue
        laws = (c.residual for c in declared.conditions if good.atoms()[0] in c.residual.atoms())
        if any(_moves(law, stock) for law in laws for stock in _stocks(declared)):
            yield (
                f"{declared.sector} builds a stock from {good}, but buys that as an intermediate "
                'input, which GDP leaves out. If it is investment, give me.buys use="investment".'
            )


def _moves(law: Expression, stock: str) -> bool:
    return {a.date for a in law.atoms() if a.name == stock} >= {0, -1}
