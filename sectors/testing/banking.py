"""Economies with banks of every kind, and plain households and firms."""

from __future__ import annotations

from attrs import evolve

import sectors as s
from equilibrium import Economy, Market, Sector, Shock, Trend
from sectors.testing.picker import Picker


def banking_economy(pick: Picker) -> Economy:
    cash = pick.one(False, False, False, True)
    mortgages = not cash and pick.one(False, True)
    entrepreneurs = not cash and pick.one(False, False, True)
    bonds = not cash and pick.one(False, False, True)
    loans = ["loans", "mortgages"] if mortgages else ["loans"]
    sectors = [
        *_households(pick, cash, mortgages),
        *_producers(pick, entrepreneurs, mortgages),
        *banks(pick, loans, cash, entrepreneurs),
        *_authorities(pick, bonds),
    ]
    markets = contracts(pick, loans, cash)
    if bonds:
        markets.append(s.Bonds("bonds", decay=pick.one(0.0, 0.95)))
    trend = pick.maybe(Trend(productivity=1.002, population=1.001))
    return Economy(sectors, markets=markets, trend=trend, title="Generated economy")


def _households(pick: Picker, cash: bool, mortgages: bool) -> list[Sector]:
    savers = s.Household(
        discount=0.993,
        risk_aversion=pick.one(1.0, 1.5),
        habit=pick.one(0.0, 0.5),
        inverse_frisch=1.5,
        steady_hours=pick.maybe(0.8),
        housing=s.Housing(shock=pick.shock("housing")) if mortgages else None,
        liquidity=None if cash else pick.one(None, None, s.Liquidity(liquidity_weight=0.001)),
        preference_shock=pick.shock("preference"),
        money="cash" if cash else None,
    )
    sectors: list[Sector] = [savers]
    if mortgages:
        mortgage = s.Collateral(loans="mortgages", shock=pick.shock("loan_to_value", 0.001))
        borrowers = s.Household(
            name="borrowers",
            discount=0.95,
            housing=s.Housing(mortgage=mortgage),
            labour="borrowers_labour",
            deposits=None,
            owns=None,
        )
        sectors.append(borrowers)
    if pricing := pick.one(None, None, s.Flexible(), s.Rotemberg(), s.Calvo(stickiness=0.6)):
        sectors.append(s.Unions(pricing=pricing, markup_shock=pick.shock("wage_markup")))
    return sectors


def _producers(pick: Picker, entrepreneurs: bool, mortgages: bool) -> list[Sector]:
    capital = s.Capital(utilisation=pick.maybe(s.Utilisation(utilisation_curvature=0.5)))
    production = s.Production(
        capital=capital if entrepreneurs else pick.maybe(capital),
        shock=Shock("technology", persistence=0.9, sd=0.005),
        labour={"labour": 0.8, "borrowers_labour": 0.2} if mortgages else "labour",
    )
    sectors: list[Sector] = [
        s.Entrepreneur(name="firms", discount=0.95, production=production)
        if entrepreneurs
        else s.Firm(production=production, markup=pick.one(1.0, 1.1)),
        s.Retailers(
            pricing=pick.one(s.Rotemberg(), s.Calvo(), s.Calvo(indexation=0.5), s.Flexible()),
            markup_shock=pick.shock("price_markup"),
        ),
    ]
    if production.capital is not None:
        sectors.append(s.CapitalProducers(efficiency_shock=pick.shock("investment")))
    return sectors


def banks(pick: Picker, loans: list[str], cash: bool, entrepreneurs: bool) -> list[Sector]:
    if not cash and pick.one(*[False] * 7, True):
        elasticity = pick.one(None, 0.04)
        return [s.ReserveBank(reserve_elasticity=elasticity, cost_shock=pick.shock("banking_cost"))]
    lending = {name: _lending(pick, name, name == "loans" and not entrepreneurs) for name in loans}
    pricing = pick.one(s.Flexible(), s.Rotemberg(adjustment_cost=3.5))
    deposits = pick.one(s.DepositBranch(), s.DepositBranch(markdown=0.7, pricing=pricing))
    capital = s.BankCapital(
        retention=pick.one(1.0, 0.5), loss_shock=pick.shock("bank_capital_loss")
    )
    # Capital is built from profit, which competitive lending does not make.
    profitable = all(isinstance(r, s.LoanBranch) and r.markup != 1 for r in lending.values())
    bank = s.Bank(
        lending=lending,
        deposit_taking=deposits,
        capital=pick.maybe(capital) if profitable else None,
    )
    if len(loans) == 1 or pick.one(True, False):
        return [bank]
    rival = s.Bank(
        name="mortgage_banks", lending={"mortgages": lending["mortgages"]}, deposit_taking=None
    )
    return [evolve(bank, lending={"loans": lending["loans"]}), rival]


def _lending(pick: Picker, market: str, earns_rent: bool) -> s.Lending:
    rules = [
        s.LoanBranch(),
        s.LoanBranch(markup=1.3),
        s.LoanBranch(markup=1.3, pricing=s.Rotemberg(adjustment_cost=10)),
        s.LoanBranch(markup=1.005, marks_up="gross", pricing=s.Calvo(stickiness=0.5)),
        s.LoanBranch(markup=1.3, spread=0.008),
        s.RiskyLending(recovery=0.995),
        s.SmoothedLending(efficiency=0.995),
    ]
    if earns_rent:
        rules += [s.SearchLending(), s.SearchLending(inertia=0.5)]
    return evolve(pick.one(*rules), shock=pick.shock(f"{market}_markup", 0.0005))


def _authorities(pick: Picker, bonds: bool) -> list[Sector]:
    central_bank = s.CentralBank(
        inflation_target=pick.one(1.0, 1.004),
        inflation_response=2.5,
        output_response=pick.one(0.0, 0.05),
        shock=Shock("monetary", sd=0.001),
    )
    if not bonds and pick.one(True, False):
        return [central_bank]
    shock = pick.shock("government", 0.002)
    return [central_bank, s.Government(bonds="bonds" if bonds else None, shock=shock)]


def contracts(pick: Picker, loans: list[str], cash: bool) -> list[Market]:
    if cash:
        within = [s.Loans("loans", timing="within"), s.Deposits("deposits", timing="within")]
        return [*within, s.Injections("injections")]
    contract = pick.one("nominal", "nominal", "indexed", "real")
    quote = pick.one("rate", "rate", "discount")
    markets = [s.Loans(name, contract=contract, quote=quote) for name in loans]
    return [*markets, s.Deposits("deposits", contract=contract, quote=quote)]
