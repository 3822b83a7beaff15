"""Open economies against their limit cases, and the signs that two_countries should have."""

import math

import pytest
from attrs import evolve
from shipped import economy, solved
from worlds import COUNTRY, gap, world

from equilibrium import Economy, Experiment, Formula, Region, Shock, Trend, exp, log_deviation
from models import deak, gali, gerali, rbc, schmitt_grohe_uribe
from sectors import (
    Abroad,
    Bank,
    BankCapital,
    Branches,
    Calvo,
    CentralBank,
    Flexible,
    FlexiblePrices,
    ForeignAssets,
    ForeignTransfers,
    Government,
    LoanBranch,
    Peg,
    Retailers,
    Taxes,
    Trade,
)

NAMES = ["consumption", "hours", "wage", "inflation", "policy_rate", "loan_rate", "loans"]
REGIONS = ("home", "foreign")


def everywhere(solution, shock, region, names=NAMES):
    """The responses to the same shock in both regions."""
    shocks = [shock] if shock in solution.shocks else [f"{name}.{shock}" for name in REGIONS]
    return sum(solution.irf(x, units="level", names=names, region=region) for x in shocks)


@pytest.mark.parametrize("size", [0.5, 0.4])
@pytest.mark.parametrize("variant", ["national_banks", "floating", "union"])
def test_a_common_shock_gives_the_closed_economy(variant, size):
    closed, values = COUNTRY, {"home.size": size, "foreign.size": 1 - size}
    if variant != "national_banks":
        capital = BankCapital(loss_shock=Shock("bank_capital_loss", sd=0.1))
        closed = COUNTRY.replace(banks=Bank(lending=LoanBranch(markup=1.5), capital=capital))
        claim = 0.09 * closed.steady_state()["loans"]
        values |= {"banks.funding_cost": 0, "banks.usual_claim": claim}
    closed, two = closed.solve(), economy("two_countries", variant).with_parameters(values).solve()
    names = ["output", "deposits", *NAMES]
    for shock in set(closed.shocks) - {"price_markup"}:
        expected = closed.irf(shock, units="level", names=names)
        assert max(gap(everywhere(two, shock, name, names), expected) for name in REGIONS) < 1e-11
    drifts = any("Foreign assets have a unit root" in note for note in two.notes)
    assert drifts == (variant != "national_banks")


def test_the_signs_and_sizes_of_two_countries():
    solution = solved("two_countries")
    levels = solution.steady_state
    tight, loss, boom, spree = (
        solution.irf(shock)
        for shock in ("home.monetary", "bank_capital_loss", "home.technology", "home.preference")
    )
    found = [
        *tight.loc[0, ["depreciation", "real_exchange_rate", "home.output", "foreign.output"]],
        *loss.loc[0, ["home.loan_rate", "foreign.loan_rate", "home.output", "foreign.output"]],
        *boom.loc[0, ["home.output", "foreign.output", "real_exchange_rate"]],
        100 * spree.loc[0, "home.net_exports"] / levels["home.output"],
    ]
    expected = [-0.53, -0.2, -0.44, 0.01, 0.67, 0.65, -0.077, -0.073, 0.43, 0.04, 0.15, -0.24]
    assert found == pytest.approx(expected, abs=0.005)
    lost = 100 * tight.loc[0, "revaluation"] / levels["bank_capital"], loss.loc[0, "bank_capital"]
    assert lost == pytest.approx((-1.1, -9.4), abs=0.05)
    assert (loss[["home.loan_rate", "foreign.loan_rate"]] > 0).all(axis=None)
    assert (loss[["home.output", "foreign.output"]] < 0).all(axis=None)


@pytest.mark.parametrize("variant", ["floating", "union", "national_banks"])
def test_two_countries_stays_determinate(variant):
    base = economy("two_countries", variant)
    slope = "foreign_assets.portfolio_cost" if variant == "national_banks" else "banks.funding_cost"
    rules = [name for name in base.parameters if name.endswith("inflation_response")]
    moves = [{"home.size": x, "foreign.size": 1 - x} for x in (0.1, 0.9)]
    moves += [dict.fromkeys(rules, x) for x in (1.2, 4)]
    ends = {"trade.openness": (0.1, 0.9), "trade.elasticity": (0.8, 4), slope: (0.001, 0.1)}
    moves += [{name: x} for name, pair in ends.items() for x in pair]
    for values in moves:
        assert not base.with_parameters(values).solve().first_order.policy.unit_roots
    roots = abs(base.solve().roots)
    assert roots[roots < 1].max() == pytest.approx(0.96, abs=0.005)


@pytest.mark.parametrize("regime", ["float", "peg", "union"])
def test_swapping_the_regions_names_and_order_changes_nothing(regime):
    small, large = COUNTRY.with_parameters({"households.habit": 0.5}), COUNTRY

    def solution(a, b, order):
        regions = [Region(a, small, size=0.3), Region(b, large, size=0.7)][::order]
        bank = Bank(
            lending=LoanBranch(markup=1.5),
            capital=BankCapital(),
            branches=Branches(head_office=b, usual_claim=0.1),
        )
        found = Economy([*regions, Trade()]).remove("banks").add(bank)
        if regime == "peg":
            found = found.replace(central_bank={a: Peg(to=b)})
        if regime == "union":
            found = found.remove("central_bank").add(CentralBank(output_response=0.1))
        return found.solve()

    one, other = solution("north", "south", 1), solution("south", "north", -1)
    for first, second in (("north", "south"), ("south", "north")):
        found = one.irf("north.technology", region=first)
        assert gap(found, other.irf("south.technology", region=second)[found.columns]) < 1e-10


@pytest.mark.parametrize("pegs", [False, True])
@pytest.mark.parametrize("closure", [{"premium": 0.01}, {"premium": 0, "portfolio_cost": 0.01}])
def test_a_vanishing_region_is_the_small_open_economy(closure, pegs):
    assets = ForeignAssets(usual_assets=-0.5, **closure)
    tiny = world(COUNTRY, COUNTRY, Trade(), evolve(assets, currency="foreign"), size=1e-9)
    small = COUNTRY.add(Trade(), assets, Abroad(usual_exchange_rate=None))
    demand = 0.4 * COUNTRY.steady_state()["consumption"]
    small = small.with_parameters({"abroad.export_demand": demand})
    if pegs:
        tiny = tiny.replace(central_bank={"home": Peg(to="foreign")})
        small = small.replace(central_bank=Peg())
    tiny, small = tiny.solve(), small.solve()
    for shock in small.shocks:
        found = tiny.irf(f"home.{shock}", names=small.reported, region="home", units="level")
        assert gap(found, small.irf(shock, units="level")) < 1e-9
    assert abs(tiny.irf("home.technology", names=NAMES, region="foreign")).max(axis=None) < 1e-7


def test_one_region_is_the_economy_itself():
    alone, inside = gerali.economy().solve(), Economy([Region("euro", gerali.economy())]).solve()
    assert inside.shocks == tuple(f"euro.{shock}" for shock in alone.shocks)
    assert inside.observables == tuple(f"euro.{name}" for name in alone.observables)
    assert list(inside.irf(region="euro")) == list(alone.reported)
    assert gap(inside.irf(region="euro"), alone.irf()) < 1e-9


def test_a_regions_targets_starts_and_experiments_come_along():
    name = next(iter(deak.economy().experiments))
    alone = deak.economy().transition(name, 3, horizon=30)
    inside = Economy([Region("lux", deak.economy())]).transition(f"lux.{name}", 3, horizon=30)
    assert gap(inside.changes, alone.changes) < 1e-8


def test_splitting_a_region_in_two_changes_nothing():
    halves = [Region(name, COUNTRY, size=0.3, common="technology") for name in ("east", "west")]
    three = Economy([Region("home", COUNTRY, size=0.4), *halves, Trade(), ForeignAssets()])
    # Each half buys the other's good as it does its own, so their bundles are the whole's.
    two = world(COUNTRY, COUNTRY, Trade(), ForeignAssets())
    expected = two.solve().irf("foreign.technology", region="home")
    assert gap(three.solve().irf("technology", region="home"), expected) < 1e-10


def test_a_union_whose_bank_follows_one_member_is_a_peg():
    pegged = world(size=1e-9).replace(central_bank={"home": Peg(to="foreign")}).solve()
    united = world(size=1e-9).remove("central_bank").add(COUNTRY["central_bank"]).solve()
    names = ["output", "inflation", "loan_rate", "depreciation"]
    found = united.irf("monetary", names=names, region="home")
    assert gap(found, pegged.irf("foreign.monetary", names=names, region="home")) < 1e-7
    assert abs(found["depreciation"]).max() < 1e-12


def test_with_one_good_a_vanishing_region_is_schmitt_grohe_and_uribes():
    small = schmitt_grohe_uribe.economy()
    country = evolve(small, sectors=small.sectors[:2], reports=[])
    assets = evolve(small["foreign_assets"], currency="foreign")
    tiny = world(country, country, Trade(elasticity=None), assets, size=1e-10).solve()
    names = ["output", "consumption", "investment", "net_exports", "current_account"]
    found = tiny.irf("home.technology", names=names, region="home")
    assert gap(found, small.solve().irf("technology", names=names)) < 1e-6


def test_each_closure_removes_the_unit_root_and_changes_little():
    base = schmitt_grohe_uribe.economy().with_parameters({"foreign_assets.premium": 0})
    drifting = base.solve()
    assert any("(premium)" in note and "(impatience)" in note for note in drifting.notes)
    assert drifting.steady_state["foreign_debt"] == pytest.approx(0.7442)
    for name in (
        "foreign_assets.premium",
        "foreign_assets.portfolio_cost",
        "households.impatience",
    ):
        closed = base.with_parameters({name: 0.001}).solve()
        assert closed.moments()["stationary"].all() and not closed.notes
        assert gap(*(x.irf("technology", 4, names="output") for x in (closed, drifting))) < 0.01


def test_a_random_walk_elsewhere_is_not_blamed_on_foreign_assets():
    values = {"technology.persistence": 1, "foreign_assets.premium": 0}
    values["households.impatience"] = 0.1
    notes = schmitt_grohe_uribe.economy().with_parameters(values).solve().notes
    assert "a unit root" in notes[0] and not any("Foreign" in note for note in notes)


def test_the_impatient_borrow_until_the_premium_makes_up_the_difference():
    levels = world().with_parameters({"foreign.households.discount": 0.989}).steady_state()
    premium = 0.01 * math.expm1(-levels["foreign.net_foreign_assets"])
    assert premium == pytest.approx(1 / 0.989 - 1 / 0.99)


def test_transfers_pay_for_a_trade_deficit():
    aided = COUNTRY.add(Trade(), Abroad(lender=None, transfers=ForeignTransfers(transfers=0.05)))
    solution = aided.solve()
    assert solution.steady_state["net_exports"] == pytest.approx(-0.05)
    assert solution.accounts.balance_of_payments().loc[0, "transfers"] == pytest.approx(0.05)


def test_a_shock_to_one_regions_growth_changes_its_weight_for_ever():
    trend = Trend(productivity=Formula(lambda g=Shock("growth", sd=0.01): 1.005 * exp(g)))
    country = evolve(rbc.economy("hansen"), trend=trend)
    solution = world(country, country).solve()  # which audits the books at first order
    level = solution.irf("foreign.growth", names="foreign.trend.level_beside_home")
    assert gap(level, 1.0) < 1e-10 and not any("Foreign assets" in x for x in solution.notes)
    path = world(country, country).transition(Experiment(shocks={"home.growth": 3}), 4, horizon=20)
    assert gap(path.levels["foreign.trend.level_beside_home"], math.exp(-0.03)) < 1e-10


@pytest.mark.parametrize("variant", ["sticky_prices", "sticky_wages"])
def test_the_twins_gap_is_the_textbooks_formula(variant):
    edited = gali.economy(variant).add(FlexiblePrices())
    solution = edited.with_parameters({"households.risk_aversion": 2}).solve()
    paths = solution.irf(names=["output", "output_gap", "flexible_output"])  # the book's gap
    assert gap(paths["output"] - paths["flexible_output"], paths["output_gap"]) < 1e-9


def test_the_gap_at_rest_is_what_unindexed_inflation_costs():
    inflating = COUNTRY.with_parameters({"central_bank.inflation_target": 1.02})
    sticky = inflating.replace(retailers=Retailers(pricing=Calvo(trend_indexation=0)))
    flexible = inflating.replace(retailers=Retailers(pricing=Flexible()))
    cost = math.log(sticky.steady_state()["output"] / flexible.steady_state()["output"])
    assert abs(cost) > 1e-3
    assert gap(sticky.add(FlexiblePrices()).steady_state()["output_gap"], cost) < 1e-10


def test_the_twin_of_a_world_is_that_world_with_flexible_prices():
    rule = CentralBank(output_response=0.5, potential=log_deviation("flexible.output"))
    home = COUNTRY.add(FlexiblePrices()).replace(central_bank=rule)
    twin = FlexiblePrices()
    flexible = evolve(COUNTRY, sectors=list(map(twin.counterpart, COUNTRY.sectors)))
    solution, typed = world(home).solve(), world(flexible, flexible).solve()
    expected = typed.irf("foreign.technology", names="home.output")
    assert gap(solution.irf("foreign.technology", names="home.flexible_output"), expected) < 1e-10
    assert not [name for name in solution.accounts.transactions() if "flexible." in name]
    assert abs(solution.irf("home.monetary")["home.flexible_output"]).max() < 1e-12


def test_the_twin_inherits_what_the_economy_does():
    real = rbc.economy("hansen").add(FlexiblePrices())
    poorer = Experiment(initial={"households.capital": 10.0})
    levels = real.transition(poorer, 3, horizon=20).levels
    assert abs(levels["output_gap"]).max() < 1e-12 < abs(levels["output"].diff()).min()


@pytest.mark.parametrize("small", [False, True])
def test_a_tariff_raises_the_price_that_buyers_pay(small):
    taxed = COUNTRY.add(Government(taxes=Taxes(tariff=0.25)))
    if small:
        solution, prefix = taxed.add(Trade(), Abroad(lender=None)).solve(), ""
        accounts, share = solution.accounts, 0.4
    else:
        solution, prefix = world(taxed).solve(), "home."
        accounts, share = solution.accounts.region("home"), 0.24
    levels, imports = solution.steady_state, -accounts.balance_of_payments().loc[0, "imports"]
    price = levels["imports.price" if small else "foreign.producer_price"]
    price *= 1 if small else levels["home.real_exchange_rate"]
    assert imports == pytest.approx(
        price * share * (1.25 * price) ** -1.5 * levels[f"{prefix}trade.bundle"]
    )
    assert accounts.gdp().loc[0, ("income", "product taxes")] == pytest.approx(0.25 * imports)


def test_the_world_does_not_pay_a_tax_on_its_sales():
    taxed = COUNTRY.add(Government(taxes=Taxes(sales_tax=0.2, markets="imports")))
    assert taxed.add(Trade(), Abroad()).steady_state()["imports.price"] == pytest.approx(1 / 0.8)


def test_two_unions_of_twins_are_two_floating_countries():
    country = COUNTRY.remove("central_bank")
    regions = [Region(name, country) for name in "abcd"]
    rules = [
        evolve(COUNTRY["central_bank"], name=name, members=members, shock=Shock(name, sd=0.0025))
        for name, members in (("west", ("a", "b")), ("east", ("c", "d")))
    ]
    four = Economy([*regions, *rules, Trade(), FlexiblePrices()]).solve()
    expected = world(COUNTRY, COUNTRY, Trade(), size=0.5).solve()
    for one, other in (("b", "home"), ("c", "foreign")):
        found = four.irf("west", names=NAMES, region=one)
        assert gap(found, expected.irf("home.monetary", names=NAMES, region=other)) < 1e-10
