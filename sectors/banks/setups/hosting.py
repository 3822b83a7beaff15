"""Make room for a bank in an economy that has none."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
from attrs import evolve

from equilibrium import AssemblyError, Credit, Host, Market, Part, Sector, names_in, replace_in
from sectors.banks.bank import Bank
from sectors.capital.financing import Financing
from sectors.capital.stock import Capital
from sectors.contracts.markets import Bills, Bonds, Claims, Deposits, Facility, Loans, Policy
from sectors.households.household import Household


def room_for_banks(host: Host) -> tuple[list[Sector], list[Market], str]:
    """The sectors with a frictionless bank among them, the markets that change, and what was done.

    Savers hold deposits in place of what they lent. If nobody borrowed, capital is paid for by
    claims. Neither changes the equilibrium, unless interest is taxed.
    """
    markets = {market.name: market for market in host.markets}
    monetary = any(isinstance(market, Policy) for market in host.markets)
    sectors, borrowers = list(host.sectors), borrowers_by_market(host.sectors)
    if financed := not borrowers:
        sectors = [replace_in(sector, Capital, _financed) for sector in sectors]
        borrowers = borrowers_by_market(sectors)
    if not borrowers:
        raise AssemblyError(
            "banks cannot work in this economy: nobody borrows or holds capital for a bank to "
            "finance. Give the firms loans='loans', or some Capital.",
            sector="banks",
        )

    savers = _savers(sectors)
    others = {name for s in sectors if not isinstance(s, Household) for name, _ in _named(s)}
    lent = [name for saver in savers for name in _savings(saver)]
    # The government's bills stay with the savers. Its bonds are for banks, as everywhere.
    stay = {
        x for x in lent if x in others and x not in borrowers and isinstance(markets.get(x), Bills)
    }
    stay |= {x for x in lent if not isinstance(markets.get(x), Bills | Bonds | Loans)}
    like = next(
        (m for x in lent if isinstance(m := markets.get(x), Credit) and x not in stay), None
    )
    contract = like.contract if like else "nominal" if monetary else "real"

    changed: list[Market] = [_as_loans(markets[x]) for x in borrowers if x in markets]
    if financed:
        changed.append(Claims("claims", contract=contract))
    accounts = [m.name for m in host.markets if isinstance(m, Deposits | Facility)]
    account = next(iter(accounts), "deposits" if "deposits" not in stay else "bank_deposits")
    if not accounts:
        own = markets.get(account)
        changed.append(Deposits(account, contract=getattr(own, "contract", contract)))
    banked = {s.name: evolve(s, deposits=account, bonds=_kept(s, stay - {account})) for s in savers}
    bank = Bank(
        goods=savers[0].goods if isinstance(savers[0].goods, str) else "goods",
        policy=Bank().policy if monetary else None,
        owners=savers[0].owns or "owners",
    )
    who = ", ".join(dict.fromkeys(name for names in borrowers.values() for name in names))
    does = "holds claims on all the capital of" if financed else "lends to"
    note = (
        f"The economy had no bank. {', '.join(banked)} now save in its {account}, and it {does} "
        f"{who}, in the market{'s' if len(borrowers) > 1 else ''} {', '.join(borrowers)}."
    )
    return [*(banked.get(s.name, s) for s in sectors), bank], changed, note


def _savers(sectors: Sequence[Sector]) -> list[Household]:
    """The households that lend, or else the first that owns firms."""
    households = [sector for sector in sectors if isinstance(sector, Household)]
    savers = [x for x in households if _savings(x)] or [x for x in households if x.owns][:1]
    if not savers:
        raise AssemblyError(
            "banks cannot work in this economy: it has no Household whose savings they could take. "
            "Give your savers a market for Deposits, and add Bank() yourself.",
            sector="banks",
        )
    return savers


def _savings(household: Household) -> tuple[str, ...]:
    return (*names_in(household.bonds), *names_in(household.deposits))


def _kept(household: Household, stay: set[str]) -> tuple[str, ...] | None:
    return tuple(name for name in _savings(household) if name in stay) or None


def borrowers_by_market(sectors: Sequence[Sector]) -> dict[str, list[str]]:
    """The names of the sectors that borrow, by loan market."""
    borrowers: dict[str, list[str]] = {}
    for sector in sectors:
        for name, kind in _named(sector):
            if issubclass(kind, Loans) and "." not in name:
                borrowers.setdefault(name, []).append(sector.name)
    return borrowers


def _named(value: Any) -> Iterator[tuple[str, type[Market]]]:
    """The markets in a part's fields, each with the kind that the field takes it for."""
    if isinstance(value, Mapping):
        for item in value.values():
            yield from _named(item)
    elif isinstance(value, Part):
        for field in attrs.fields(type(value)):
            item = getattr(value, field.name)
            if "market" in field.metadata and isinstance(item, str | tuple):
                yield from ((name, field.metadata["market"]) for name in names_in(item))
            else:
                yield from _named(item)


def _financed(capital: Capital) -> Capital:
    return evolve(capital, financing=Financing())


def _as_loans(market: Market) -> Market:
    if isinstance(market, Loans | Bonds):
        return market
    if type(market) is not Bills:
        raise AssemblyError(
            f"banks cannot work in this economy: {market.name} is a market for "
            f"{type(market).__name__}, and they lend in Loans. List it as a kind of Loans.",
            market=market.name,
        )
    return Loans(**attrs.asdict(market, recurse=False))
