"""Economies that mix the parts freely: with a bank, with only a bond, or with no money."""

from __future__ import annotations

from typing import Any

from attrs import evolve, frozen

import sectors as s
from equilibrium import (
    Economy,
    Expression,
    Formula,
    Market,
    Predetermined,
    Sector,
    Shock,
    Trend,
    Value,
    deviation,
    exp,
    isoelastic,
    log,
    log_deviation,
    ref,
    steady,
)
from sectors.testing.banking import banks, contracts
from sectors.testing.picker import Picker


@frozen(kw_only=True)
class _Outline:
    """The choices that several sectors must agree on."""

    finance: str
    capital: str | None
    other: str | None
    bundler: str | None
    one_wage: bool
    unions: bool
    houses: bool
    government: bool
    structures: bool

    @property
    def nominal(self) -> bool:
        return self.finance != "real"

    @property
    def credit(self) -> str:
        return "mortgages" if self.finance == "bank" else "bonds"


def mixed_economy(pick: Picker) -> Economy:
    capital = pick.one(None, "rented", "built", "bought")
    plan = _Outline(
        finance=pick.one("real", "bills", "bills", "bank"),
        capital=capital,
        structures=capital == "rented" and pick.one(False, False, True),
        other=pick.one(None, "spenders", "borrowers"),
        bundler=pick.one(None, None, "households", "sector"),
        one_wage=pick.one(True, False),
        unions=pick.one(False, True),
        houses=pick.one(False, False, True),
        government=pick.one(False, True, True),
    )
    sectors = [*_households(pick, plan), *_producers(pick, plan)]
    markets: list[Market] = []
    if plan.finance == "bank":
        loans = ["loans", *(["mortgages"] if plan.other == "borrowers" else [])]
        sectors += banks(pick, loans, cash=False, entrepreneurs=True)
        markets = contracts(pick, loans, cash=False)
    else:
        contract = pick.one("nominal", "indexed", "real") if plan.nominal else "real"
        markets = [s.Bills("bonds", contract=contract, quote=pick.one("rate", "discount"))]
    if plan.nominal:
        sectors.append(_central_bank(pick, plan))
    if plan.government:
        sectors.append(_government(pick, plan))
    moving = Formula(lambda shock=Shock("growth", persistence=0.3, sd=0.002): 1.002 * exp(shock))
    trend = pick.one(None, None, {"population": 1.002}, {"productivity": moving})
    late = pick.one(*[None] * 5, Predetermined("retailers.price_setting", "inflation"))
    return Economy(
        sectors,
        markets=markets,
        trend=trend and Trend(**trend),
        overrides=[late] if late and plan.nominal else [],
        title="Generated economy",
    )


def _shock(pick: Picker, name: str, sd: float = 0.004) -> Shock | None:
    """Any kind of process. The economy always has the shock ``technology`` to lean on."""
    law = pick.one(
        {},
        {"autoregressive": [1.1, -0.3]},
        {"persistence": 0.7, "moving_average": [-0.4]},
        {"persistence": 0.7, "news": {3: sd}},
        {"persistence": 0.5, "correlation": {"technology": 0.3}},
        {"spillover": 0.2 * ref("technology.innovation")},
    )
    return pick.one(None, None, Shock(name, sd=sd, **law))


def _own_utility(
    consumption: Expression, hours: Expression, risk_aversion: Value, weight: float = 1.5
) -> Expression:
    return isoelastic(consumption * (1 - hours) ** weight, risk_aversion)


def _household(pick: Picker, plan: _Outline, name: str, **fields: Any) -> s.Household:
    form = pick.one(
        s.Separable(),
        s.Leisure(),
        s.GreenwoodHercowitzHuffman(),
        s.KingPlosserRebelo(),
        s.JaimovichRebelo(wealth_effect=0.1),
        Formula(_own_utility),
        # Two perfectly elastic supplies of one labour, or none of the hand to mouth, fix no hours.
        s.Indivisible() if plan.other is None else s.Separable(),
    )
    goods = s.Bundle(weights={"goods": 0.7, "services": 0.3}, elasticity=pick.one(1.0, 0.5))
    fixed = not plan.unions and pick.one(*[False] * 5, True)
    shares_hours = plan.unions and plan.one_wage and name != "households"
    return s.Household(
        name=name,
        preferences=form,
        risk_aversion=pick.one(1.0, 1.5),
        habit=pick.one(0.0, 0.5),
        habit_is=pick.one("external", "internal"),
        labour_weight=2.0,
        steady_hours=None if fixed or shares_hours or isinstance(form, Formula) else 0.3,
        fixed_hours=0.3 if fixed else None,
        durables=pick.one(None, None, s.Durables(durables_weight=0.05)),
        housing=s.Housing(housing_weight=0.05) if plan.houses else None,
        preference_shock=_shock(pick, f"{name}_preference"),
        goods=goods if plan.bundler == "households" else "goods",
        transfers="taxpayers",
        **fields,
    )


def _households(pick: Picker, plan: _Outline) -> list[Sector]:
    banked = plan.finance == "bank"
    owned: Any = _capital(pick, s.RentedCapital)
    if plan.structures:
        owned = {"equipment": owned, "structures": s.RentedCapital(rental="space")}
    savers = _household(
        pick,
        plan,
        "households",
        discount=pick.one(0.993, Formula(lambda real_rate=0.03: (1 + real_rate) ** -0.25)),
        mass=pick.one(None, 2.0) if plan.other is None else 0.7,
        capital=owned if plan.capital == "rented" else None,
        real_balances=pick.one(None, s.RealBalances(money_weight=0.002)) if plan.nominal else None,
        deposits="deposits" if banked else None,
        bonds=None if banked else "bonds",
    )
    sectors: list[Sector] = [savers]
    jobs = ["labour"] if plan.one_wage else ["labour", "other_labour"]
    if plan.other is None and not plan.one_wage:
        both = s.Bundle(weights=dict.fromkeys(jobs, 0.5), elasticity=2.0)
        sectors = [evolve(savers, labour=both, fixed_hours=None)]
    if plan.other is not None:
        fields = {"mass": 0.3, "labour": jobs[-1], "deposits": None, "owns": None}
        other = _household(pick, plan, plan.other, discount=0.96, **fields)
        if plan.other == "borrowers":
            assets = [name for name in ("housing", "durables") if getattr(other, name)]
            against = pick.one(
                "income", Formula(lambda income, years=1.0: 4 * years * income), *assets
            )
            other = evolve(other, collateral=s.Collateral(against=against, loans=plan.credit))
        sectors.append(other)
    for job in jobs if plan.unions else ():
        members = pick.one("specialised", "pooled")
        pricing = _pricing(pick, plan)
        union = s.Unions(name=f"{job}_unions", labour=job, members=members, pricing=pricing)
        own_past = 1 + ref(f"{union.name}.wage_inflation")(-1)
        sectors.append(evolve(union, indexed_to=pick.maybe(own_past)))
    return sectors


def _capital(pick: Picker, kind: type[s.Capital], built: bool = True) -> s.Capital:
    concave = Formula(
        lambda investment, capital, power=0.9: 0.7 * investment**power * capital ** (1 - power)
    )
    investment = pick.one(
        s.Investment(),
        s.InvestmentAdjustment(cost_shock=pick.shock("investment_cost")),
        s.CapitalAdjustment(paid_in=pick.one("goods", "capital")),
        s.ConcaveInvestment(curvature=pick.one(0.0, 0.5)),
        s.Investment(makes=concave),
    )
    used = s.Utilisation(utilisation_curvature=1.0, paid_in=pick.one("goods", "capital"))
    return kind(
        investment=evolve(investment, shock=_shock(pick, "investment")) if built else None,
        utilisation=pick.maybe(used),
        quality_shock=_shock(pick, "capital_quality", 0.001),
    )


def _own_technology(hours: Expression, capital: Expression, drag: float = 0.5) -> Expression:
    return hours**0.7 * capital**0.3 * (1 - drag / 2 * log(hours / hours(-1)) ** 2)


def _producers(pick: Picker, plan: _Outline) -> list[Sector]:
    shares = {"labour": 0.7, "other_labour": 0.3}
    several = pick.one(shares, s.Bundle(weights=shares, elasticity=1.5))
    technology = pick.one(
        s.CobbDouglas(), s.CES(elasticity=0.9), s.NormalisedCES(), Formula(_own_technology)
    )
    inputs = pick.one(None, {"goods": 0.1}, {"houses": 0.03} if plan.houses else None)
    if isinstance(technology, Formula | s.NormalisedCES):
        inputs = None
    if plan.structures:
        technology, inputs = s.CobbDouglas(), {"space": 0.1}
    owns = plan.capital in ("built", "bought")
    made = "manufactures" if plan.bundler == "sector" else "goods"
    production = s.Production(
        labour_share=0.65,
        technology=technology,
        inputs=inputs,
        productivity=pick.maybe(1.2),
        fixed_cost=pick.one(None, None, 0.01, 0.1 * steady(ref("firms.output"))),
        capital=_capital(pick, s.Capital, plan.capital == "built") if owns else None,
        rental="capital_services" if plan.capital == "rented" else None,
        labour="labour" if plan.one_wage else several,
        shock=Shock("technology", persistence=0.9, sd=0.004),
    )
    loans = "loans" if plan.finance == "bank" else "bonds"
    firms: Any = s.Firm(
        production=production,
        markup=pick.one(1.0, 1.1),
        working_capital=pick.one(1.0, 0.5 if plan.finance == "bank" else 0.0),
        loans=loans if plan.finance == "bank" else pick.maybe(loans),
    )
    pledge = s.Collateral(loan_to_value=0.35, loans=loans, against=pick.maybe("capital"))
    owners = []
    if owns and pick.one(False, False, True):
        firms = s.Entrepreneur(
            name="firms", discount=0.96, production=production, collateral=pledge
        )
    elif owns and pick.one(*[False] * 3, True):
        firms = evolve(firms, loans=None, owners="shares", collateral=pledge)
        owners = [
            s.Household(name="founders", discount=0.96, labour=None, deposits=None, owns="shares")
        ]
    returns = pick.one(None, ref("firms.labour_share"))
    sectors = [
        firms,
        *owners,
        s.Retailers(
            goods=made,
            pricing=_pricing(pick, plan),
            returns_to_scale=returns,
            markup_shock=_shock(pick, "price_markup"),
        ),
    ]
    if plan.capital == "bought":
        sectors.append(s.CapitalProducers())
    if plan.bundler is not None:
        services = s.Production(labour=production.labour, product="services")
        sectors.append(s.Firm(name="service_firms", production=services, loans=None))
    if plan.bundler == "sector":
        weights = {made: 0.7, "services": 0.3}
        sectors.append(s.Bundler(bundle=s.Bundle(weights=weights, elasticity=pick.one(1.0, 2.0))))
    return sectors


def _pricing(pick: Picker, plan: _Outline) -> s.Flexible:
    if not plan.nominal:
        return s.Flexible()
    indexed = {"indexation": pick.one(0.0, 0.4), "trend_indexation": pick.one(1.0, 0.5, None)}
    return pick.one(
        s.Calvo(stickiness=0.6, **indexed),
        s.Rotemberg(**indexed),
        s.Kimball(stickiness=0.5, curvature=pick.one(5.0, 6.0), **indexed),
    )


def _own_rule(rate: Expression, inflation: Expression, on_hours: float = 0.02) -> Expression:
    return 0.7 * rate(-1) + 0.3 * (2.5 * inflation + on_hours * log_deviation("hours")(-1))


def _central_bank(pick: Picker, plan: _Outline) -> Sector:
    drifting = Formula(lambda shock=Shock("target", persistence=0.8, sd=0.0005): exp(shock))
    rule = pick.one(
        {},
        {"horizon": -1},
        {"horizon": 1},
        {"rule": Formula(_own_rule)},
        {"instrument": "inflation", "rule": 0},
    )
    return s.CentralBank(
        inflation_target=pick.one(1.0, 1.002, drifting),
        inflation_response=2.5,
        shock=Shock("monetary", sd=0.0005),
        premium_shock=_shock(pick, "risk_premium", 0.001) if plan.finance == "bills" else None,
        **rule,
    )


def _government(pick: Picker, plan: _Outline) -> Sector:
    cyclical = Formula(lambda response=0.1: 0.1 + response * deviation("hours")(-1))
    taxes = s.Taxes(
        consumption_tax=pick.maybe(0.1),
        labour_tax=pick.one(None, 0.2, cyclical),
        payroll_tax=pick.one(None, 0.1, -0.1),
        capital_tax=pick.maybe(0.2),
        depreciation_allowance=pick.maybe(0.5),
        interest_tax=pick.maybe(0.1),
    )
    sales = s.Taxes(sales_tax=0.05, markets="goods")
    borrows = pick.one(False, True)
    own_rule = Formula(lambda debt, response=0.15: response * debt(-1))
    return s.Government(
        spending_share=pick.one(0.15, 0.1),
        taxes=pick.one(None, taxes, {"income": taxes, "sales": sales}),
        transfers=pick.maybe({"taxpayers": 0.01}),
        infrastructure=pick.maybe(s.Infrastructure(delay=pick.one(1, 0, 2))),
        bonds="bonds" if borrows else None,
        debt_ratio=1.0 if plan.finance == "bank" else pick.one(1.0, 0.0),
        tax_rule=pick.maybe(own_rule) if borrows else None,
        taxpayers="taxpayers",
        shock=_shock(pick, "government", 0.001),
    )
