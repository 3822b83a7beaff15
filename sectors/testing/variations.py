"""A drawn economy with search, generations, recursive utility and other ways to build and pay."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from attrs import evolve

import sectors as s
from equilibrium import Economy, Formula, Sector, Shock, Trend, exp, replace_in
from sectors.testing.picker import Picker


def varied_economy(closed: Callable[[Picker], Economy], pick: Picker) -> Economy:
    """Each variation is drawn where the host has room for it."""
    host = closed(pick)
    if _can_monitor(host) and pick.one(False, True):
        host = _with_projects(host)
    sectors = [_varied(pick, host, sector) for sector in host.sectors]
    host = evolve(host, sectors=sectors)
    trend = evolve(host.trend or Trend(), investment=1.002, capital_share=0.3)
    return evolve(
        host, sectors=[*sectors, *_added(pick, host)], trend=pick.one(host.trend, host.trend, trend)
    )


def _can_monitor(host: Economy) -> bool:
    brief = any(
        m.name == "loans" and m.within and not m.default
        for m in host.markets
        if isinstance(m, s.Loans)
    )
    builds = any(isinstance(sector, s.CapitalProducers) for sector in host.sectors)
    return brief and builds and type(host["firms"].production.technology) is s.CobbDouglas


def _with_projects(host: Economy) -> Economy:
    """The firms rent the makers' own capital beside theirs."""
    plant = host["firms"].production
    plant = evolve(plant, inputs={**(plant.inputs or {}), "projects_capital": 0.01})
    projects = s.MonitoredProjects(rental="projects_capital")
    new = {"firms": evolve(host["firms"], production=plant), "capital_producers": projects}
    return evolve(host, sectors=[new.get(sector.name, sector) for sector in host.sectors])


def _varied(pick: Picker, host: Economy, sector: Sector) -> Sector:
    sector = replace_in(sector, s.Investment, lambda x: evolve(x, time_to_build=pick.one(1, 1, 3)))
    if isinstance(sector, s.Household) and sector.name == "households":
        return _savers(pick, sector)
    if isinstance(sector, s.Firm) and sector.name == "firms":
        return _firm(pick, host, sector)
    if isinstance(sector, s.Entrepreneur):
        return evolve(
            sector, epstein_zin=pick.maybe(s.EpsteinZin()), risk_aversion=pick.one(1.0, 0.5)
        )
    if isinstance(sector, s.CapitalProducers):
        laws = (
            s.CapitalAdjustment(),
            s.ConcaveInvestment(),
            s.InvestmentAdjustment(time_to_build=2),
        )
        built = evolve(sector, investment=pick.one(*laws), cost_shock=None)
        return evolve(pick.one(sector, built), profit_is=pick.one("paid", "paid", "used up"))
    if isinstance(sector, s.Investors):
        premium = Formula(lambda leverage, slope=0.01: (leverage / 2) ** slope - 1)
        return evolve(sector, **_turnover(pick), premium=pick.maybe(premium))
    if isinstance(sector, s.NonBank):
        return evolve(sector, rivalry=s.Rivalry(cost_on=pick.one("share", "quantity")))
    if isinstance(sector, s.AssetPurchases):
        return evolve(sector, buys=pick.one("share", "quantity"))
    if isinstance(sector, s.Bank | s.WholesaleBank):
        return evolve(sector, capital=_bank_capital(pick, host, sector.capital))
    return sector


def _turnover(pick: Picker) -> dict[str, Any]:
    return {"leavers_wealth": pick.one("owners", "consumed"), "gift": pick.maybe(0.0002)}


def _savers(pick: Picker, old: s.Household) -> Sector:
    if old.money is not None:
        cash = s.CashInAdvance(money=old.money, cash_share=pick.one(1.0, 0.9))
        return evolve(old, money=None, cash_in_advance=cash)
    holdings = (old.capital, old.liquidity, old.real_balances, old.transfers)
    if not any(holdings) and pick.one(False, False, False, True):
        weight = pick.one(0.0, 0.05)
        return s.Cohorts(discount=0.993, survival=0.99, durables_weight=weight, bonds=old.bonds)
    return evolve(old, epstein_zin=pick.one(None, None, s.EpsteinZin()))


def _firm(pick: Picker, host: Economy, old: s.Firm) -> Sector:
    plant = old.production
    simple = plant.capital is None and plant.rental is None and plant.labour == "labour"
    if simple and _can_bargain(host) and pick.one(False, True):
        union = s.Bargaining(employer="firms", commuters=None)
        level = Formula(lambda shock=plant.shock: exp(shock))
        inputs = s.Inputs(unions=union, loans=old.loans)
        return s.Producer(name="firms", productivity=level, inputs=inputs)  # type: ignore[arg-type]
    if plant.shock is not None and pick.one(False, False, True):
        size = Formula(lambda risk=Shock("volatility", persistence=0.8, sd=0.1): 0.004 * exp(risk))
        plant = evolve(plant, shock=evolve(plant.shock, sd=size))  # type: ignore[arg-type]
    if plant.capital and (funds := plant.capital.financing):
        if getattr(host[funds.claims], "is_long", False):
            funds = evolve(funds, pays_for=pick.one("capital", "investment"))
        plant = evolve(plant, capital=evolve(plant.capital, financing=funds))
    bills = [plant.rental or "investment"] if plant.rental or plant.capital else []
    return evolve(
        old,
        production=evolve(plant, inventories=pick.one(None, None, s.Inventories())),
        prepaid=pick.maybe(dict.fromkeys(bills, 0.2)) if old.loans else None,
        dividend_cost=pick.one(None, None, 0.1),
    )


def _can_bargain(host: Economy) -> bool:
    """Whether the firms are the only ones who deal with the workers, and borrow safely."""
    names = {sector.name for sector in host.sectors}
    plain = {"households", "firms", "retailers", "banks", "central_bank", "deposit_insurance"}
    return (
        names <= plain and not getattr(host["loans"], "default", None)
        if "banks" in names
        else False
    )


def _bank_capital(pick: Picker, host: Economy, old: s.CapitalRule | None) -> s.CapitalRule | None:
    if isinstance(old, s.Leverage | s.MinimumCapital):
        return evolve(old, **_turnover(pick))
    if old is None or host["deposits"].within:
        return old
    chosen = s.ChosenCapital(
        patience=0.98, requirement_on=pick.one("assets", "payoff"), dividend_cost=pick.one(0.0, 0.2)
    )
    return pick.one(old, old, chosen)


def _added(pick: Picker, host: Economy) -> Iterator[Sector]:
    names = {sector.name for sector in host.sectors}
    workers = [x for x in host.sectors if isinstance(x, s.Household) and x.labour == "labour"]
    # Workers in one market have equal hours, so only one of them can have a target for those.
    set_apart = (
        any(x.fixed_hours for x in workers) or sum(bool(x.steady_hours) for x in workers) > 1
    )
    has_wage_setter = isinstance(host["firms"], s.Producer) or any("unions" in x for x in names)
    if not set_apart and not has_wage_setter and pick.one(False, False, True):
        # Costly hiring makes labour inelastic, and long mortgages are then often unstable.
        has_long_loans = any(getattr(market, "is_long", False) for market in host.markets)
        yield s.LabourSearch(
            hiring_cost=0.03 if has_long_loans else pick.one(0.14, 0.03),
            replacement=pick.one(0.0, 0.3),
            rigidity=pick.one(0.0, 0.5),
            wage_norm=pick.one("real", "steady"),
            jobs_start=pick.one("at_once", "next_period"),
            new_jobs_can_end=pick.one(False, True),
            matching_shock=pick.shock("matching"),
        )
    if "government" not in names and not isinstance(host["firms"], s.Producer):
        jobs = pick.maybe(
            s.PublicJobs(employment_share=0.1, shock=pick.shock("public_jobs", 0.001))
        )
        relief = s.Government(spending_share=0.1, taxes=s.Taxes(interest_deduction=0.1), jobs=jobs)
        yield from pick.one([], [], [s.WelfareState(capital_tax=0.1)], [relief])
