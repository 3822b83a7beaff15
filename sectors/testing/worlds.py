"""Several drawn economies as regions, under a drawn regime."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve

import sectors as s
from equilibrium import Economy, Region, Sector, Shock
from sectors.testing.picker import Picker


def open_economy(
    pick: Picker, closed: Callable[[Picker], Economy], most: int, varied: bool = False
) -> Economy:
    """A single region trades with an outside world, and several with one another.

    If ``varied``, markets may be complete, and the prices of imports and exports sticky.
    """
    names = [f"region_{i + 1}" for i in range(pick.one(*range(1, most + 1)))]
    regime, first = pick.one("float", "peg", "union"), closed(pick)
    countries = [first, *(first if pick.one(True, False) else closed(pick) for _ in names[1:])]
    countries = [evolve(country, trend=first.trend) for country in countries]
    trade = s.Trade(openness=pick.one(0.4, 0.1, 0.9), elasticity=pick.one(1.5, 1.0, 4.0))
    shared: list[Sector] = [_with_traders(pick, trade, countries) if varied else trade]
    if insured := varied and all(map(_can_be_insured, countries)) and pick.one(False, True):
        shared.append(s.CompleteMarkets())
    elif len(names) > 1 and all(map(_can_host_branches, countries)) and pick.one(False, True):
        countries = [_without(country, "banks") for country in countries]
        shared.append(_international_bank(pick, pick.one(*names)))
    elif pick.one(True, True, True, False):
        closure = pick.one({"premium": 0.02}, {"premium": 0, "portfolio_cost": 0.02})
        currency = pick.one(*names) if len(names) > 1 else None
        shared.append(s.ForeignAssets(usual_assets=pick.one(0, -0.2), currency=currency, **closure))
    if len(names) == 1:
        abroad = evolve(_abroad(pick), lender=None) if insured else _abroad(pick)
        countries, shared = [_with(first, *shared, abroad)], []

    rules = [x for country in countries for x in country.sectors if isinstance(x, s.CentralBank)]
    if len(rules) == len(names) and regime == "peg":
        peg = s.Peg(to=names[0] if len(names) > 1 else None, shock=pick.shock("devaluation", 0.001))
        countries[-1] = _with(_without(countries[-1], "central_bank"), peg)
    elif len(rules) == len(names) and regime == "union":
        countries = [_without(country, "central_bank") for country in countries]
        target = pick.one(1.0, 1.002)
        shared.append(s.CentralBank(inflation_target=target, shock=Shock("monetary", sd=0.0005)))
    common = [name for name in first.parameters if name.startswith("trend.")]  # all grow alike
    common += ["households.discount"] if insured else []
    regions = [
        Region(name, country, size=pick.one(1.0, 0.1, 3.0), common=common)
        for name, country in zip(names, countries, strict=True)
    ]
    return Economy([*regions, *shared], title="Generated economy")


def _with(economy: Economy, *sectors: Sector) -> Economy:
    return evolve(economy, sectors=[*economy.sectors, *sectors])


def _without(economy: Economy, key: str) -> Economy:
    return evolve(economy, sectors=[x for x in economy.sectors if key not in (x.name, x.group)])


def _with_traders(pick: Picker, trade: s.Trade, countries: list[Economy]) -> s.Trade:
    if not all(any(x.name == "central_bank" for x in country.sectors) for country in countries):
        return trade
    pricing = pick.one(s.Calvo(stickiness=0.5), s.Rotemberg(adjustment_cost=10))
    importers = s.Importers(pricing=pricing, markup_shock=pick.shock("import_markup"))
    exporters = s.Exporters(pricing=pricing)
    return evolve(trade, importers=pick.maybe(importers), exporters=pick.maybe(exporters))


def _can_be_insured(economy: Economy) -> bool:
    savers = economy["households"]
    return isinstance(savers, s.Household) and isinstance(savers.discount, float)


def _can_host_branches(economy: Economy) -> bool:
    loans = [market for market in economy.markets if isinstance(market, s.Loans)]
    return (
        bool(loans)
        and not loans[0].within
        and any(x.name == "central_bank" for x in economy.sectors)
        and not any(isinstance(x, s.Deposits) and x.default for x in economy.markets)
    )


def _international_bank(pick: Picker, head_office: str) -> Sector:
    capital = s.BankCapital(
        retention=pick.one(1.0, 0.5), loss_shock=pick.shock("bank_capital_loss")
    )
    pricing = pick.one(s.Flexible(), s.Rotemberg(adjustment_cost=10))
    return s.Bank(
        lending=s.LoanBranch(markup=1.5, pricing=pricing),
        capital=pick.maybe(capital),
        branches=s.Branches(
            head_office=head_office, funding_cost=0.02, usual_claim=pick.one(0, 0.05)
        ),
    )


def _abroad(pick: Picker) -> s.Abroad:
    return s.Abroad(
        exports=s.ForeignDemand(shock=pick.shock("world_demand")),
        imports=s.ForeignSupply(shock=pick.shock("import_price")),
        lender=s.ForeignLender(shock=pick.shock("world_rate", 0.0005)),
        transfers=pick.maybe(s.ForeignTransfers(transfers=0.01)),
    )
