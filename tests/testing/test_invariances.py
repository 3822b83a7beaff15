"""The published properties hold in the library, and each catches a sector that breaks it."""

import itertools

import pytest
import shipped
from attrs import evolve, frozen
from hypothesis import HealthCheck, assume, given, reject, settings
from hypothesis import strategies as st
from small_sectors import Farmer, sector

from equilibrium import GROWTH, Economy, InputError, Property, SolutionError, Trend, deviation, ref
from equilibrium.edit import revaluing
from equilibrium.registry import banking_setups
from equilibrium.testing import (
    assert_edits_equal_typing,
    assert_halves_change_nothing,
    assert_same_behaviour,
    assert_trend_of_one_changes_nothing,
    assert_units_change_nothing,
)
from sectors import (
    Bank,
    BankCapital,
    Collateral,
    Deposits,
    Government,
    Household,
    Housing,
    LoanBranch,
    Loans,
    Unions,
)
from sectors.testing import assert_indexed_equals_real, assert_money_is_neutral, economies

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

TEXTBOOK = shipped.economy("textbook")
FRICTIONLESS = TEXTBOOK.replace(banks=Bank())
SEEDED = settings(
    max_examples=8, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)


def solvable(economy):
    try:
        return economy.solve().economy
    except SolutionError:
        reject()


def with_contracts(economy, loans, deposits):
    markets = [Loans("loans", contract=loans), Deposits("deposits", contract=deposits)]
    return evolve(economy, markets=markets)


def with_mortgages():
    borrowers = Household(
        name="borrowers",
        discount=0.95,
        housing=Housing(mortgage=Collateral(loans="mortgages")),
        deposits=None,
        owns=None,
    )
    savers = evolve(TEXTBOOK["households"], housing=Housing())
    return FRICTIONLESS.replace(households=savers).add(borrowers)


def spending(amount):
    """The frictionless economy, with a state that buys ``amount`` of goods."""

    def declare(self, me):
        me.buys("goods", amount, use="government")
        me.pays("owners", -me.variable("taxes"), "taxes")

    return FRICTIONLESS.add(sector(declare))


@frozen(kw_only=True)
class Naive(Bank):
    """Takes the nominal policy rate for the funding cost of every contract."""

    def set_rates(self, me, sheet, policy, wholesale):
        for where in (*sheet.loans, *sheet.deposits):
            me.condition(where.name, where.rate, policy)
        return {}


@pytest.mark.parametrize("bank", sorted(set(banking_setups()) - {"reserves", "services"}))
def test_money_is_neutral_under_each_bank_that_needs_no_reserves(bank):
    assert_money_is_neutral(TEXTBOOK.replace(banks=bank))


def test_money_is_neutral_with_collateral_capital_and_unions():
    assert_money_is_neutral(shipped.economy("gerali"))


@pytest.mark.parametrize(
    "economy",
    [spending(0.1 + deviation("policy_rate")), shipped.economy("romano")],
    ids=["a nominal rate in a real decision", "money as an input"],
)
def test_money_that_is_not_neutral_is_caught(economy):
    with pytest.raises(AssertionError, match="Money is not neutral"):
        assert_money_is_neutral(economy)


def test_neutrality_needs_a_shock_that_moves_inflation():
    with pytest.raises(InputError, match="does not move inflation"):
        assert_money_is_neutral(TEXTBOOK.with_parameters({"monetary.sd": 0}))


@pytest.mark.parametrize(
    ("loans", "deposits"), list(itertools.product(["nominal", "indexed", "real"], repeat=2))
)
def test_a_bank_prices_any_contracts_by_the_fisher_equation(loans, deposits):
    """One household is on both sides of every debt, so who bears a surprise is immaterial."""
    impact = with_contracts(FRICTIONLESS, loans, deposits).solve().irf("monetary")["output"][0]
    assert impact == pytest.approx(-0.415, abs=5e-4)


@pytest.mark.parametrize("model", ["textbook", "gerali", "christoffel_schabert", "deak"])
def test_indexed_and_real_debts_give_one_equilibrium(model):
    assert_indexed_equals_real(shipped.economy(model).replace(banks="frictionless"))


@SEEDED
@given(economies())
def test_indexed_and_real_debts_give_one_equilibrium_in_generated_economies(host):
    assume(not host["loans"].within)
    assert_indexed_equals_real(solvable(host.replace(banks=Bank())))


def assert_the_quote_changes_nothing(economy, name):
    other = evolve(economy[name], quote="rate" if economy[name].quote == "discount" else "discount")
    quoted = evolve(economy, markets=[other, *(m for m in economy.markets if m.name != name)])
    assert_same_behaviour(economy, quoted, names=["output", "policy_rate", "loan_rate"])


@pytest.mark.parametrize(
    ("model", "market"),
    [("romano", "loans"), ("romano", "savings"), ("liberati", "loans"), ("liberati", "deposits")],
)
def test_principals_and_face_values_give_one_equilibrium(model, market):
    assert_the_quote_changes_nothing(shipped.economy(model), market)


@SEEDED
@given(economies(), st.sampled_from(["loans", "deposits"]))
def test_principals_and_face_values_give_one_equilibrium_in_generated_economies(economy, market):
    assert_the_quote_changes_nothing(solvable(economy), market)


def test_debt_without_a_face_value_refuses_one():
    with pytest.raises(InputError, match="quote"):
        evolve(shipped.economy("deak")["offshore_loans"], quote="discount")


def test_an_economy_without_debt_cannot_test_its_contracts():
    with pytest.raises(InputError, match="nothing would be tested"):
        assert_indexed_equals_real(Economy([Farmer()]))


def test_a_bank_that_ignores_the_contract_is_caught():
    with pytest.raises(AssertionError, match="At first order, shock"):
        assert_indexed_equals_real(TEXTBOOK.replace(banks=Naive()))


@SEEDED
@given(economies())
def test_a_trend_of_one_changes_nothing(economy):
    assert_trend_of_one_changes_nothing(solvable(evolve(economy, trend=None)))


def test_a_trend_that_is_not_one_changes_something():
    with pytest.raises(AssertionError, match="In the steady state"):
        assert_same_behaviour(TEXTBOOK, evolve(TEXTBOOK, trend=Trend(productivity=1.001)))


def test_a_mortgage_is_secured_on_a_house_whose_price_grows():
    """Undetrended, the sum that falls due is the pledged share of next period's value."""
    growing = evolve(with_mortgages(), trend=Trend(productivity=1.01))
    levels = growing.with_parameters({"central_bank.inflation_target": 1.005}).steady_state()
    due = (1 + levels["mortgages.rate"]) * levels["borrowers.loans"]
    worth = 1.005 * 1.01 * levels["houses.price"] * levels["borrowers.housing"]
    assert levels[str(GROWTH)] == 1.01
    assert due / worth == pytest.approx(0.7, rel=1e-10)


def test_the_units_of_hours_and_houses_change_nothing():
    assert_units_change_nothing(TEXTBOOK.add(Government()), {"households.labour_weight": 9})
    housed = evolve(with_mortgages(), markets=[Property("houses")])
    assert_units_change_nothing(housed, {"houses.supply": 100})


def test_a_constant_that_has_units_is_caught():
    with pytest.raises(AssertionError, match="At first order"):
        assert_units_change_nothing(spending(0.1), {"households.labour_weight": 9})
    with pytest.raises(InputError, match="nothing was tested"):
        assert_units_change_nothing(TEXTBOOK, {"monetary.sd": 0.01})


def test_two_halves_of_a_household_change_nothing():
    whole = with_mortgages()
    # With log utility and a unit Frisch elasticity, it works half as much at four times the cost.
    assert_halves_change_nothing(whole, evolve(whole["borrowers"], labour_weight=4))


def test_two_firms_with_diminishing_returns_are_more_than_one():
    with pytest.raises(AssertionError, match="In the steady state: output is"):
        assert_halves_change_nothing(TEXTBOOK, TEXTBOOK["firms"])


def test_a_price_that_is_reported_without_a_weight_is_caught_by_halving():
    watcher = sector(lambda self, me: me.reports("pay", ref("labour.price")))
    with pytest.raises(AssertionError, match="In the steady state: pay is"):
        assert_halves_change_nothing(TEXTBOOK.add(watcher), watcher)


def calibrated():
    bank = Bank(lending=LoanBranch(spread=0.005), capital=BankCapital())
    return TEXTBOOK.replace(households=Household(steady_hours=1 / 3), banks=bank)


@pytest.mark.long
def test_any_sequence_of_edits_is_the_economy_typed_afresh():
    others = [Household(habit=0.5), Government(), Unions(), TEXTBOOK["banks"]]
    assert_edits_equal_typing(calibrated(), others, examples=12)


@pytest.mark.long
def test_an_edit_that_loses_a_value_is_caught(monkeypatch):
    def forgetful(self, **sectors):
        return evolve(replace(self, **sectors), held=())

    economy, replace = calibrated().as_calibrated(), Economy.replace
    economy = revaluing.revalued(economy, {"households.labour_weight": 3.0})
    monkeypatch.setattr(Economy, "replace", forgetful)
    with pytest.raises(AssertionError, match="In the steady state"):
        assert_edits_equal_typing(economy, examples=10, steps=2)
