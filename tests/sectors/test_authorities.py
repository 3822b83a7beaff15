"""Taxes, fiscal rules and monetary rules, against closed forms and equivalences."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import Path, assert_equal, assert_same_responses, real, sticky
from small_sectors import sector

from equilibrium import (
    INFLATION,
    AssemblyError,
    Formula,
    Shock,
    deviation,
    log,
    log_change,
    log_deviation,
    ref,
)
from equilibrium.testing import assert_same_behaviour
from models import christoffel_schabert, liberati
from sectors import (
    Bills,
    Bonds,
    Facility,
    Flexible,
    Government,
    Household,
    Infrastructure,
    RealBalances,
    Taxes,
    Unions,
)

REAL = ["output", "consumption", "hours"]


def taxing(**rates):
    return Government(taxes=Taxes(**rates))


@pytest.mark.parametrize("allowed", [None, 0.0])
def test_taxes_enter_the_conditions_and_the_revenue_as_by_hand(allowed):
    rates = {"consumption_tax": 0.1, "labour_tax": 0.2, "payroll_tax": 0.15, "capital_tax": 0.3}
    x = Path(real(taxing(**rates, depreciation_allowance=allowed)))
    c, n, w, refund = x("consumption"), x("hours"), x("wage"), 0.03 * (allowed is None)
    assert_equal(0.8 * w, 1.1 * c * n)
    assert_equal(1.15 * w, 0.6 * x("output") / n)
    assert_equal(
        x("consumption", 1) / c, 0.96 * (0.7 * x("capital_services.price", 1) + 0.9 + refund)
    )
    on_capital = (0.3 * x("capital_services.price") - refund) * x("capital", -1)
    assert_equal(x("tax_revenue"), 0.1 * c + 0.35 * w * n + on_capital)
    assert_equal(x("tax_revenue") + x("taxes"), x("government_spending"))


@pytest.mark.parametrize("more", [[], [Unions()]], ids=["market", "union"])
@pytest.mark.parametrize(
    "rates",
    [
        {"consumption_tax": 0.25},
        {"payroll_tax": 0.25},
        {"sales_tax": 0.2, "markets": "goods"},
        {"sales_tax": 0.2, "markets": "wholesale_goods"},
    ],
)
def test_without_capital_it_does_not_matter_who_pays_a_tax(rates, more):
    on_wages, other = sticky(taxing(labour_tax=0.2), *more), sticky(taxing(**rates), *more)
    assert_same_behaviour(on_wages, other, names=[*REAL, "inflation"])
    assert (
        on_wages.steady_state()["hours"]
        < 0.95 * sticky(Government(), *more).steady_state()["hours"]
    )


@pytest.mark.filterwarnings("ignore:To keep its targets")
def test_under_cash_in_advance_the_tax_is_paid_in_cash_too():
    rest = liberati.economy().add(taxing(consumption_tax=0.1, labour_tax=0.2)).steady_state()
    in_hand = rest["households.money"] / rest["prices.inflation"] - rest["households.deposits"]
    assert 1.1 * rest["consumption"] == pytest.approx(in_hand + 0.8 * rest["wage"] * rest["hours"])


def test_a_sector_of_ones_own_pays_a_markets_tax_with_no_code():
    def guards(self, me):
        me.buys("labour", 0.1)
        me.distributes("owners")

    rest = real(sector(guards, "guards"), taxing(payroll_tax=0.2)).steady_state()
    assert rest["guards.profit"] == pytest.approx(-0.12 * rest["wage"])


@pytest.mark.filterwarnings("ignore:To keep its targets")
def test_an_override_that_a_tax_does_not_reach_is_noted():
    economy = christoffel_schabert.economy()
    taxed = economy.replace(government=evolve(economy["government"], taxes=Taxes(payroll_tax=0.02)))
    said = "The override of firms.hours leaves out government.payroll_tax"
    assert any(note.startswith(said) for note in taxed.solve().notes)
    assert not any("leaves out" in note for note in economy.solve().notes)


def test_each_market_can_have_its_own_rate():
    poor = Household(name="poor", labour="odd_jobs", deposits=None, owns=None)
    taxes = {
        "high": Taxes(labour_tax=0.4, markets="labour"),
        "low": Taxes(labour_tax=0.1, markets="odd_jobs"),
    }
    economy = real(
        poor, Government(taxes=taxes), plant={"labour": {"labour": 0.75, "odd_jobs": 0.25}}
    )
    rest = economy.with_parameters({"government.low.labour_tax": 0.2}).steady_state()
    assert rest["tax_revenue"] == pytest.approx(0.6 * (0.4 * 0.75 + 0.2 * 0.25) * rest["output"])


def test_a_tax_on_nominal_interest_raises_the_rate():
    rest = sticky(taxing(interest_tax=0.25), bank={"inflation_target": 1.005}).steady_state()
    assert 0.75 * rest["policy_rate"] == pytest.approx(1.005 / 0.99 - 1)


@pytest.mark.parametrize("debt", [2.0, 0.0, -0.5])
@pytest.mark.parametrize("rule", [None, Formula(lambda debt, output: 0.2 * debt(-1) + output)])
def test_debt_is_neutral_under_lump_sum_taxes(debt, rule):
    state = Government(shock=Shock("spending", persistence=0.8))
    indebted = sticky(evolve(state, bonds="bonds", debt_ratio=debt, tax_rule=rule))
    assert_same_behaviour(sticky(state), indebted, names=[*REAL, "inflation"])


def test_a_long_bond_is_priced_by_its_holders():
    state = Government(bonds="long", debt_ratio=2)
    x = Path(
        sticky(state, saver={"bonds": ("bonds", "long")}, markets=[Bonds("long", decay=0.9)]), 1
    )
    assert_equal(x("long.price") * (1 + x("policy_rate")), 1 + 0.9 * x("long.price", 1))


def test_a_rule_on_a_tax_rate_services_the_debt():
    rule = Formula(lambda response=0.3: 0.2 + response * deviation("public_debt")(-1))
    state = Government(taxes=Taxes(labour_tax=rule), bonds="bonds", tax_rule=0)
    x = Path(real(state, family={"bonds": "bonds"}, markets=[Bills("bonds", contract="real")]))
    rate, debt = x("government.labour_tax"), x("public_debt", -1)
    assert_equal(np.diff(rate), 0.3 * np.diff(debt))
    assert_equal((1 - rate) * x("wage"), x("consumption") * x("hours"))
    deficit = x("government_spending") - x("taxes")[0] - rate * x("wage") * x("hours")
    assert_equal(x("public_debt"), (1 + x("bonds.rate")) * (debt + deficit))


@pytest.mark.parametrize("delay", [0, 1])
def test_infrastructure_raises_productivity(delay):
    roads = Infrastructure(investment_share=0.25, depreciation=0.2, delay=delay)
    x = Path(real(Government(infrastructure=roads, shock=Shock("spending", persistence=0.5))))
    assert_equal(
        x("infrastructure"), 0.8 * x("infrastructure", -1) + 0.25 * x("government_spending")
    )
    private = np.exp(x("technology.shock")) * x("hours") ** 0.6 * x("capital", -1) ** 0.4
    assert_equal(x("output"), x("infrastructure", -delay) ** 0.05 * private)


@pytest.mark.parametrize("horizon", [-1, 0, 1])
def test_a_rule_looks_back_or_ahead(horizon):
    economy = sticky(bank={"horizon": horizon, "output_response": 0.1})
    x = Path(economy, 1)
    rate, before = (np.log(0.99 * (1 + x("policy_rate", t))) for t in (0, -1))
    gap = np.log(x("output", horizon) / economy.steady_state()["output"])
    assert_equal(
        rate, 0.75 * before + 0.25 * (2 * np.log(x("prices.inflation", horizon)) + 0.1 * gap)
    )


def test_a_rule_as_a_formula_reads_any_reported_name():
    def rule(rate, inflation, smoothing, on_spending=0.1):
        return smoothing * rate(-1) + 0.25 * (
            2 * inflation + on_spending * log_deviation("consumption")
        )

    assert_same_behaviour(
        sticky(bank={"output_response": 0.1}), sticky(bank={"rule": Formula(rule)})
    )


def test_strict_inflation_targeting_gives_the_flexible_price_allocation():
    strict = sticky(bank={"instrument": "inflation", "rule": 0, "shock": None})
    assert_same_responses(strict, sticky(retailers={"pricing": Flexible()}), REAL, "technology")


def test_with_flexible_prices_a_jump_in_money_is_a_jump_in_prices():
    rule = {"instrument": log_change("real_balances") + log(INFLATION), "rule": 0}
    economy = sticky(
        saver={"real_balances": RealBalances()}, retailers={"pricing": Flexible()}, bank=rule
    )
    assert_equal(economy.solve().irf("monetary", 3)["inflation"], [400 * 0.0025, 0, 0])


def test_wages_borrowed_within_the_period_give_a_cost_channel():
    economy = sticky(markets=[Facility("advances", timing="within")])
    x = Path(economy.replace(firms=evolve(economy["firms"], loans="advances")), 1)
    product = 0.7 * x("wholesale_goods.price") * x("firms.output") / x("hours")
    assert_equal(product, (1 + x("policy_rate")) * x("wage"))


def test_a_risk_premium_is_a_wedge_in_the_euler_equation():
    x = Path(sticky(bank={"premium_shock": Shock("premium", persistence=0.7, sd=0.002)}), 1)
    real_return = np.exp(x("premium.shock")) * (1 + x("policy_rate")) / x("prices.inflation", 1)
    assert_equal(x("consumption", 1) / x("consumption"), 0.99 * real_return)


@pytest.mark.parametrize(
    ("economy", "message"),
    [
        (real(taxing(sales_tax=0.1)), "Give its markets"),
        (real(taxing(labour_tax=0.1, markets="labor")), "'labor', which is no market"),
        (real(Government(taxes={"labour_tax": 0.2})), r"given as Taxes\(labour_tax"),
        (real(Government(tax_rule=0)), "give it bonds"),
        (sticky(bank={"rule": 2 * ref("inflation"), "horizon": 1}), "put the horizon there"),
    ],
)
def test_a_policy_that_cannot_work_says_why(economy, message):
    with pytest.raises(AssemblyError, match=message):
        economy.solve()
