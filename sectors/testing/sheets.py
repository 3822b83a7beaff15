"""Economies with long loans, liquid assets, and a central bank that has a balance sheet."""

from __future__ import annotations

from attrs import evolve

import sectors as s
from equilibrium import Economy, Market, Sector, Shock, Trend
from sectors.testing.picker import Picker


def balance_sheet_economy(pick: Picker) -> Economy:
    """Borrowers have mortgages, and firms borrow for their wages or for their capital."""
    liquid = pick.one(False, True)
    operates = liquid and pick.one(True, True, False)
    need = pick.one("wages", "capital", "collateral", "wages within the period")
    contract = pick.one("nominal", "nominal", "indexed", "real")
    markets: list[Market] = [
        _long_loans(pick, "mortgages", contract),
        s.Loans("loans", timing="within")
        if need == "wages within the period"
        else pick.one(s.Loans("loans", contract=contract), _long_loans(pick, "loans", contract)),
        s.Deposits("deposits", contract=contract),
    ]
    if liquid:
        markets.append(_currency(pick))
    sectors = [
        *_households(pick, liquid, operates),
        *_producers(pick, need),
        *_banks(pick, operates),
        *_authorities(pick, operates),
    ]
    if operates:
        markets.append(s.Bonds("bonds", decay=pick.one(0.9, 0.8)))
    trend = pick.one(None, None, Trend(productivity=1.002, population=1.001))
    return Economy(sectors, markets=markets, trend=trend, title="Generated economy")


def _long_loans(pick: Picker, name: str, contract: str) -> s.Loans:
    return s.Loans(
        name,
        contract=contract,
        quote=pick.one("rate", "rate", "discount"),
        amortisation=pick.one(0.05, 0.25),
        fixed_share=pick.one(None, 0.5, 0.0),
    )


def _currency(pick: Picker) -> s.Money:
    return pick.one(
        s.Money("currency"),
        s.Money("currency", pass_through=0.5, spread=0.002),
        s.Money("currency", holding_limit=0.01),
        s.Money("currency", holding_limit=50.0),
    )


def _households(pick: Picker, liquid: bool, holds_bills: bool) -> list[Sector]:
    assets = s.LiquidAssets(
        money_weights={"currency": 0.1},
        # Without bills to buy, banks offer few deposits. A strong taste would make rates negative.
        liquidity_weight=0.05 if holds_bills else 0.0005,
        shock=pick.shock("flight", 0.02),
    )
    savers = s.Household(
        discount=0.993,
        habit=pick.one(0.0, 0.5),
        housing=pick.maybe(s.Housing(housing_weight=0.1)),
        liquidity=assets if liquid else None,
        bonds="bills" if holds_bills else None,
    )
    limits = pick.one(
        {},
        {"loan_to_value": None, "debt_service_to_income": 0.2},
        {"debt_service_to_income": 5.0},  # far from binding
    )
    mortgage = s.Collateral(loans="mortgages", shock=pick.shock("lending_limit", 0.001), **limits)
    borrowers = s.Household(
        name="borrowers",
        discount=0.96,
        housing=s.Housing(mortgage=mortgage, shock=pick.shock("housing")),
        labour="borrowers_labour",
        deposits=None,
        owns=None,
    )
    return [savers, borrowers]


def _producers(pick: Picker, need: str) -> list[Sector]:
    financing = s.Financing(financed_share=0.3, claims="loans") if need == "capital" else None
    production = s.Production(
        labour_share=0.7,
        capital=s.Capital(financing=financing) if need in ("capital", "collateral") else None,
        shock=Shock("technology", persistence=0.9, sd=0.005),
        labour={"labour": 0.8, "borrowers_labour": 0.2},
    )
    sectors: list[Sector] = [
        s.Entrepreneur(name="firms", discount=0.96, production=production)
        if need == "collateral"
        else s.Firm(production=production, loans=None if financing else "loans"),
        s.Retailers(pricing=pick.one(s.Rotemberg(), s.Calvo())),
    ]
    return sectors if production.capital is None else [*sectors, s.CapitalProducers()]


def _banks(pick: Picker, holds_bills: bool) -> list[Sector]:
    sticky = s.Rotemberg(adjustment_cost=5)
    lending = s.LoanBranch(
        markup=pick.one(1.3, 1.0),
        margin=pick.one(0.003, 0.005),
        pricing=pick.one(s.Flexible(), sticky),
    )
    deposits = s.DepositBranch(
        markdown=0.5 if holds_bills else 1.0,  # else savers would rather have deposits than bills
        margin=pick.maybe(0.001),
        floor=pick.maybe(-0.005),
        pricing=pick.one(s.Flexible(), sticky),
    )
    capital = s.BankCapital(
        retention=pick.one(1.0, 0.5),
        marked_to_market=pick.one(False, True),
        loss_shock=pick.shock("bank_capital_loss"),
    )
    bank = s.Bank(
        lending=lending,
        deposit_taking=deposits,
        capital=pick.one(None, capital, capital),
        securities="bills" if holds_bills else None,
    )
    return list(bank.split()) if pick.one(False, False, False, True) else [bank]


def _authorities(pick: Picker, operates: bool) -> list[Sector]:
    central_bank = s.CentralBank(
        inflation_target=pick.one(1.0, 1.004),
        inflation_response=2.5,
        shock=Shock("monetary", sd=0.0005),
    )
    limits = s.Macroprudential(loan_to_value={"mortgages": 0.6})
    bodies: list[Sector] = [limits] if pick.one(False, False, False, True) else []
    if not operates:
        return [central_bank, *bodies]
    operations = s.Operations(
        bond_share=0.5, retention=pick.one(0.0, 0.5), shock=pick.shock("bond_purchases", 0.01)
    )
    government = s.Government(spending_share=0.1, fixed_debt={"bonds": 0.4, "bills": 4.0})
    requirement = s.LiquidityRequirement(haircuts=pick.maybe({"bonds": 0.25}))
    return [evolve(central_bank, operations=operations), government, requirement, *bodies]
