"""Economies in which loans may default and claims may lose value, with policy and rival lenders."""

from __future__ import annotations

from attrs import evolve

import sectors as s
from equilibrium import Economy, Market, Sector, deviation
from sectors.testing.banking import banking_economy
from sectors.testing.picker import Picker


def risky_economy(pick: Picker) -> Economy:
    host = banking_economy(pick)
    lasting = not host["loans"].within
    sectors = [x for x in host.sectors if x.group != "banks" and x.name != "firms"]
    markets = [_with_default(pick, m) if isinstance(m, s.Loans) else m for m in host.markets]
    firms = host["firms"]
    capital = firms.production.capital if isinstance(firms, s.Firm) and lasting else None
    owner = "firms" if capital is None else pick.one("firms", "claims", "investors")
    if capital is not None and owner == "claims":
        financing = s.Financing(financed_share=pick.one(1.0, 0.5))
        capital = evolve(capital, financing=financing, quality_shock=pick.shock("quality"))
        firms = evolve(firms, production=evolve(firms.production, capital=capital))
        markets.append(s.Claims("claims", contract=host["loans"].contract))
    elif owner == "investors":
        renting = evolve(firms.production, capital=None, rental="capital_services")
        firms = evolve(firms, production=evolve(renting, inputs={"investors_labour": 0.01}))
        sectors.append(s.Investors(labour="investors_labour", loans="investors_loans"))
        markets.append(_with_default(pick, evolve(host["loans"], name="investors_loans")))
    sectors += [firms, *_lenders(pick, lasting), *_policy(pick, lasting)]
    return evolve(host, sectors=sectors, markets=markets)


def _with_default(pick: Picker, loans: s.Loans) -> Market:
    default = s.Default(
        dispersion=pick.one(0.15, 0.2),
        rate=pick.one("fixed", "contingent"),
        paid_in=pick.one("goods", "fees"),
        risk_shock=pick.shock(f"{loans.name}_risk", 0.01),
        surprise_shock=pick.shock(f"{loans.name}_surprise", 0.01),
    )
    return evolve(loans, default=default)


def _lenders(pick: Picker, lasting: bool) -> list[Sector]:
    loss = pick.shock("bank_capital_loss")
    required = s.BankCapital(
        marked_to_market=pick.one(False, True),
        paid_in=pick.one("goods", "fees"),
        loss_is=pick.one("transfer", "goods"),
        loss_shock=loss,
    )
    capital = pick.one(required, None, s.Leverage(loss_shock=loss) if lasting else required)
    # A limit that always binds needs a rate that can jump.
    sticky = not isinstance(capital, s.Leverage) and pick.one(False, True)
    pricing = s.Rotemberg(adjustment_cost=10) if sticky else s.Flexible()
    bank = s.Bank(lending=s.LoanBranch(markup=1.3, pricing=pricing), capital=capital)
    lenders: list[Sector] = pick.one([bank], [bank], list(bank.split()))
    return [*lenders, s.NonBank()] if lasting and pick.one(False, False, True) else lenders


def _policy(pick: Picker, lasting: bool) -> list[Sector]:
    authority = s.Macroprudential(
        buffer_response=0.05,
        risk_weights={"loans": 0.8},
        gap=pick.one("loans", "loans over output"),
    )
    bodies = [authority, s.Recapitalisation(support=-0.01 * deviation("output"))]
    if lasting:
        bodies.append(s.AssetPurchases(assets="loans", usual_share=0.05, spread_response=1))
    return [body for body in bodies if pick.one(False, False, True)]
