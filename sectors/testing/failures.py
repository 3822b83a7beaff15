"""Economies whose banks can fail, and whose long loans may default."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve

import sectors as s
from equilibrium import Economy, Market, Sector
from sectors.testing.picker import Picker


def failing_economy(closed: Callable[[Picker], Economy], pick: Picker) -> Economy:
    """A drawn economy with a bank that can fail in place of its own banks."""
    host = closed(pick)
    while host["deposits"].within:
        host = closed(pick)
    default = s.Default(
        dispersion=pick.one(0.025, 0.02),
        recovery_cost=pick.one(0.3, 0.1),
        paid_in=pick.one("goods", "fees"),
        risk_shock=pick.shock("bank_risk", 0.01),
        surprise_shock=pick.shock("bank_risk_surprise", 0.01),
    )
    markets = [_with_default(pick, m) for m in host.markets if m.name != "deposits"]
    markets.append(evolve(host["deposits"], default=default))
    insurer = s.DepositInsurance(
        coverage=pick.one(0.6, 1.0),
        premium=pick.maybe(0.0001),
        paid_by=pick.one("taxpayers", "banks"),
    )
    sectors = [x for x in host.sectors if x.group != "banks"] + _banks(pick, host)
    if any(isinstance(m, s.Bonds) for m in markets) and pick.one(False, True):
        sectors.append(s.DurationCharge(slope=0.005))
    return evolve(host, sectors=sectors + pick.one([insurer], []), markets=markets)


def _with_default(pick: Picker, market: Market) -> Market:
    if not (isinstance(market, s.Loans) and market.is_long):
        return market
    default = s.Default(
        rate=pick.one("fixed", "fixed", "contingent"),
        surprise_shock=pick.shock(f"{market.name}_risk", 0.01),
    )
    return evolve(market, default=pick.one(default, default, None))


def _banks(pick: Picker, host: Economy) -> list[Sector]:
    capital = s.BankCapital(
        retention=pick.one(1.0, 0.5),
        excess_limit=pick.maybe(0.005),
        marked_to_market=pick.one(False, True),
        loss_shock=pick.shock("bank_capital_loss"),
    )
    old = next(x for x in host.sectors if x.group == "banks")
    securities = getattr(old, "securities", None)
    pricing = pick.one(s.Flexible(), s.Rotemberg(adjustment_cost=5, cost_is="perceived"))
    bank = s.Bank(
        lending=s.LoanBranch(margin=0.005, operating_cost=pick.maybe(0.001), pricing=pricing),
        deposit_taking=s.DepositBranch(markdown=0.5 if securities else 1.0),
        capital=capital,
        securities=securities,
    )
    has_fund = any(isinstance(x, s.NonBank) for x in host.sectors)
    if has_fund and pick.one(True, False):  # a binding requirement needs a lender beside the bank
        bank = evolve(bank, lending=s.LoanBranch(), capital=s.MinimumCapital())
    return pick.one([bank], [bank], list(bank.split()))
