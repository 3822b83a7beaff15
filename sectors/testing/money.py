"""What any economy must say about money, whoever wrote its sectors."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

from attrs import evolve

from equilibrium import (
    Credit,
    Economy,
    InputError,
    Region,
    Sector,
    SectoralWarning,
    Shock,
    replace_in,
)
from equilibrium.testing import assert_same_behaviour
from sectors.contracts.markets import Bonds, Money, Reserves
from sectors.contracts.maturity import Amortising
from sectors.pricing import Flexible
from sectors.world.markets import ForeignDebt

_ROUNDING = 1e-8  # of the response of inflation


def assert_money_is_neutral(
    economy: Economy, shock: str = "monetary", *, names: Sequence[str] | None = None
) -> None:
    """Assert that, with flexible prices and real debts, a monetary shock moves only inflation.

    Every pricing friction of the library is made ``Flexible``, every debt real, and the shock
    persistent, so that it moves expected inflation too. The ``names`` default to the reported ones
    that are not rates. The assertion rightly fails where money is needed for trade: cash, reserves,
    a taste for liquidity, or loans repaid within the period.
    """
    flexible = _with_contracts(_flexible(economy, shock), "real", bonds=True)
    with warnings.catch_warnings(action="ignore", category=SectoralWarning):
        solution = flexible.solve()
    nominal = solution.irf(shock, names=_inflation(economy)).abs().max(axis=None)
    if not nominal > 1e-9:
        raise InputError(f"The shock {shock} does not move inflation. Name a monetary one.")
    moves = solution.irf(shock, names=names)
    if names is None:
        moves = moves[_not_rates(moves.attrs["units"])]
    peaks = moves.abs().max()
    if peaks.max() > _ROUNDING * nominal:
        name = peaks.idxmax()
        raise AssertionError(
            f"Money is not neutral: with flexible prices and real debts, the shock {shock} moves "
            f"{name} by {peaks[name]:.3g} ({moves.attrs['units'][name]}). Unless money is needed "
            "for trade, look for a nominal rate or a sum of money where a real one belongs. "
            "If it is itself a rate, give it the unit 'rate' or 'annualised'."
        )


def assert_indexed_equals_real(economy: Economy, *, names: Sequence[str] | None = None) -> None:
    """Assert that indexed and real one-period debts give one equilibrium.

    That holds under a frictionless bank: both pay a real return that is known in advance. ``Bonds``
    and long loans keep their contract, since a long indexed debt still bears news about later
    inflation. The ``names`` default to inflation and the reported ones that are not rates.
    """
    indexed, real = (_with_contracts(economy, kind, bonds=False) for kind in ("indexed", "real"))
    markets = [[place.markets for place in _places(x).values()] for x in (indexed, real)]
    if markets[0] == markets[1]:
        raise InputError("This economy has no one-period debt, so nothing would be tested.")
    if names is None:
        with warnings.catch_warnings(action="ignore", category=SectoralWarning):
            solution = indexed.solve()
        labels = dict(zip(solution.reported, solution.units(solution.reported)[1], strict=True))
        names = [*_not_rates(labels), *_inflation(economy)]
    assert_same_behaviour(indexed, real, names=names)


def _not_rates(units: Mapping[str, str]) -> list[str]:
    nominal = (name for name in units if name.rpartition(".")[2] == "depreciation")
    rates = {*nominal, *(name for name, unit in units.items() if unit == "points a year")}
    return [name for name in units if name not in rates]


def _places(economy: Economy) -> dict[str, Economy]:
    """Each region's economy by its prefix, or else the economy itself."""
    regions = {f"{x.name}.": x.economy for x in economy.sectors if isinstance(x, Region)}
    return regions or {"": economy}


def _inflation(economy: Economy) -> list[str]:
    return [f"{prefix}prices.inflation" for prefix in _places(economy)]


def _with_contracts(economy: Economy, contract: str, *, bonds: bool) -> Economy:
    """Debts are quoted as principals, since a face value has expected inflation in it."""
    markets = {
        name: economy[name] for name, kind in economy.graph.nodes(data="kind") if kind != "sector"
    }
    for name, market in markets.items():
        if isinstance(market, Bonds) or (isinstance(market, Amortising) and market.is_long):
            markets[name] = evolve(market, contract=contract, quote="rate") if bonds else market
        elif isinstance(market, Credit) and not isinstance(market, Money | Reserves | ForeignDebt):
            markets[name] = evolve(market, contract=contract, quote="rate")
    places = {
        prefix: evolve(place, markets=[x for name, x in markets.items() if name.startswith(prefix)])
        for prefix, place in _places(economy).items()
    }
    sectors = (
        evolve(x, economy=places[f"{x.name}."]) if isinstance(x, Region) else x
        for x in economy.sectors
    )
    return places.get("") or evolve(economy, sectors=sectors)


def _flexible(economy: Economy, shock: str) -> Economy:
    def changed(sector: Sector) -> Sector:
        if isinstance(sector, Region):
            own = shock.removeprefix(f"{sector.name}.")
            return evolve(sector, economy=_flexible(sector.economy, own))
        sector = replace_in(sector, Flexible, lambda _: Flexible())
        return replace_in(
            sector, Shock, lambda x: evolve(x, persistence=0.5) if x.name == shock else x
        )

    return evolve(economy, sectors=map(changed, economy.sectors))
