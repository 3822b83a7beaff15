"""Households' demand for deposits and for kinds of money."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy
from small_economies import Path, assert_equal, sticky

import sectors as s
from equilibrium import AssemblyError, Experiment, Shock, Trend
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

RATE, TEXTBOOK = 1 / 0.99 - 1, economy("textbook")
TASTE = s.LiquidAssets(
    money_weights={"cash": 0.3, "coin": 0.2},
    liquidity_weight=0.002,
    liquidity_curvature=3,
    liquidity_elasticity=2.5,
    shock=Shock("flight", persistence=0.5, sd=0.1),
)
PRESSURE = "households.coin_limit_multiplier"


def host(family=None, taste=TASTE, **coin):
    """Households hold deposits, cash, a ``coin`` with these fields, and bills that none issue."""
    households = s.Household(liquidity=taste, bonds="bills", **family or {})
    return evolve(TEXTBOOK.replace(households=households), markets=[s.Money("coin", **coin)])


def balances(family=None, **money):
    saver = {"real_balances": s.RealBalances(money_curvature=2), **(family or {})}
    return sticky(saver=saver, markets=[s.Money("money", **money)])


def assert_demands(x, paid, heads=1, pressure=0, kept=1):
    """Each asset's marginal service is worth the interest, after tax, that it gives up."""
    weights = [1, 0.3 * np.exp(x("flight.shock")), 0.2 * np.exp(x("flight.shock"))]
    amounts = [x(name) / heads for name in ("deposits", "cash", "coin")]
    services = sum(w**0.4 * a**0.6 for w, a in zip(weights, amounts, strict=True)) ** (1 / 0.6)
    worth, bills = 0.002 * services**-3 * x("consumption") / heads, kept * x("bills.rate")
    costs = [(bills - rate) / (1 + bills) for rate in (kept * x("deposit_rate"), 0, paid)]
    costs[2] = costs[2] + pressure
    assert_equal(x("liquidity_services"), heads * services)
    for weight, amount, cost in zip(weights, amounts, costs, strict=True):
        assert_equal(worth * (weight * services / amount) ** 0.4, cost, 1e-10)


@pytest.mark.parametrize(
    ("share", "spread"), [(None, None), (0.5, None), (None, 0.002), (1, 0.003)]
)
def test_each_asset_is_held_until_its_services_are_worth_the_interest_lost(share, spread):
    x = Path(host(pass_through=share, spread=spread), size=0.5)
    assert_demands(x, (share or 0) * x("policy_rate") - (spread or 0))


def test_the_demands_are_per_head_and_hold_under_growth_and_inflation():
    grown = evolve(host({"mass": 2.5}, pass_through=0.5), trend=Trend(productivity=1.004))
    x = Path(grown.with_parameters({"central_bank.inflation_target": 1.005}), size=0.5)
    assert_demands(x, 0.5 * x("policy_rate"), heads=2.5)


def test_a_tax_on_interest_falls_on_a_money_that_pays_some():
    taxed = host(pass_through=0.5).add(s.Government(taxes=s.Taxes(interest_tax=0.3)))
    x = Path(taxed, size=0.5)
    assert_demands(x, 0.7 * 0.5 * x("policy_rate"), kept=0.7)


def test_a_money_that_pays_the_deposit_rate_is_held_in_proportion_to_its_weight():
    x = Path(host(pass_through=1), size=0.5)
    assert_equal(x("coin"), 0.2 * np.exp(x("flight.shock")) * x("deposits"))


def test_a_money_of_no_weight_is_one_that_does_not_exist():
    unloved = host(pass_through=0.5).with_parameters({"households.money_weights.coin": 0})
    absent = evolve(host(taste=evolve(TASTE, money_weights={"cash": 0.3})), markets=[])
    assert_same_behaviour(unloved, absent)
    assert_equal(Path(unloved, size=0.5)("coin"), 0, 1e-14)


def test_the_central_bank_pays_the_interest_on_its_money():
    solution = host(pass_through=1, spread=0.002).solve()
    at, flows = solution.steady_state, solution.accounts.transactions().loc["interest", "coin"]
    paid = (at["policy_rate"] - 0.002) * at["coin"]
    assert_equal(flows[["households", "central_bank"]], [paid, -paid])


def test_a_binding_limit_is_per_head_and_its_multiplier_fills_the_gap_in_the_demand():
    x = Path(host({"mass": 2}, pass_through=1, holding_limit=0.05), size=0.5)
    assert_equal(x("coin"), 0.1)
    assert x(PRESSURE).min() > 1e-4
    assert_demands(x, x("policy_rate"), heads=2, pressure=x(PRESSURE))


def test_a_slack_limit_changes_nothing_until_a_flight_reaches_it():
    free = host(pass_through=1)
    limit = 1.1 * free.steady_state()["coin"]
    limited = host(pass_through=1, holding_limit=limit)
    assert_same_behaviour(free, limited)
    flight = Experiment(shocks={"flight": 4})
    path = limited.transition(flight, 8, horizon=40, piecewise=True).levels
    assert path[PRESSURE][0] > 1e-4 and path["coin"][7] < 0.95 * limit
    assert_equal(np.minimum(limit - path["coin"], path[PRESSURE]), 0)
    assert_demands(path.get, path["policy_rate"], pressure=path[PRESSURE])
    notes = limited.transition(flight, 8, horizon=40).notes
    assert any("coin_limit is solved as slack, but is broken" in x for x in notes)


def test_a_limit_binds_on_a_currency_that_people_would_hold_without_end():
    values = {"digital_currency.pass_through": 1, "digital_currency.holding_limit": 0.3}
    at = economy("digital_currency").with_parameters(values).steady_state()
    assert at["digital_currency"] == pytest.approx(0.3)


def test_a_currency_can_be_introduced_under_a_limit():
    before = economy("digital_currency", "none")
    limited = before.with_parameters({"digital_currency.holding_limit": 0.25})
    path = limited.transition("introduction", 4, piecewise=True).levels
    assert_equal(path["digital_currency"], 0.25)


@pytest.mark.parametrize(("share", "spread"), [(None, None), (0.5, 0.001)])
def test_real_balances_follow_the_interest_that_money_gives_up(share, spread):
    x = Path(balances(pass_through=share, spread=spread), size=0.5)
    lost = (1 - (share or 0)) * x("policy_rate") + (spread or 0)
    assert_equal(0.01 * x("real_balances") ** -2 * x("consumption"), lost / (1 + x("policy_rate")))


def test_real_balances_keep_to_a_limit_for_each_head():
    at = balances({"mass": 2}, holding_limit=0.5).steady_state()
    worth = 0.01 * 0.5**-2 * at["consumption"] / 2
    assert at["real_balances"] == pytest.approx(1)
    assert at["households.money_limit_multiplier"] == pytest.approx(worth - RATE / (1 + RATE))


def test_money_that_nobody_holds_gets_a_note():
    def idle(economy):
        return [x for x in economy.solve().notes if "no sector wants any" in x]

    assert "supply coin on demand" in idle(evolve(TEXTBOOK, markets=[s.Money("coin")]))[0]
    assert not idle(host())


def test_a_taste_for_liquid_assets_needs_deposits():
    with pytest.raises(AssemblyError, match="taste for liquidity, but no deposits"):
        sticky(saver={"liquidity": TASTE}).solve()
