"""The accounts of regions, from the public tables and by hand."""

import pytest
from attrs import evolve
from shipped import economy
from worlds import COUNTRY, gap, world

from equilibrium import AccountingError, Experiment, Override, ref
from sectors import Bundle, Government, Taxes

SHOCKS = {"home.monetary": 3.0, "foreign.technology": -2.0}


@pytest.fixture(scope="module")
def path():
    shocked = Experiment(shocks=SHOCKS | {"bank_capital_loss": 1.0})
    return economy("two_countries").transition(shocked, 12, horizon=12)


def test_one_regions_exports_are_the_others_imports(path):
    levels, payments = path.levels, path.accounts.balance_of_payments()
    in_home_units = 1.5 * levels["real_exchange_rate"]
    for own, theirs in (("exports", "imports"), ("dividends",) * 2, ("financial account",) * 2):
        assert gap(payments["home", own], -in_home_units * payments["foreign", theirs]) < 1e-12
    price = levels["real_exchange_rate"] * levels["foreign.producer_price"]
    assert (
        gap(payments["home", "imports"], -0.24 * price**-0.5 * levels["home.trade.bundle"]) < 1e-12
    )
    assert abs(payments["home"].sum(axis=1)).max() < 1e-12


def test_foreign_assets_move_by_the_current_account_and_their_revaluation(path):
    levels = path.levels
    assets, before = levels["home.net_foreign_assets"], levels["home.net_foreign_assets"].shift()
    carried = before * (1 + levels["depreciation"]) / (1 + levels["home.inflation"])
    assert gap(assets[1:], (carried + levels["home.current_account"])[1:]) < 1e-12
    by_hand = levels["depreciation"] * before / (1 + levels["home.inflation"])
    assert gap(levels["revaluation"][1:], by_hand[1:]) < 1e-12


def test_the_worlds_gdp_is_the_regions_by_their_sizes(path):
    levels, accounts = path.levels, path.accounts
    home, foreign = (accounts.region(name).gdp() for name in ("home", "foreign"))
    for measure in ("expenditure", "production", "income"):
        own = levels["home.output"] * levels["home.producer_price"]
        assert gap(home[measure, "total"], own) < 1e-12
        both = 0.4 * own + 0.6 * levels["real_exchange_rate"] * foreign[measure, "total"]
        assert gap(accounts.gdp()[measure, "total"], both) < 1e-12
    for books in (accounts, accounts.region("foreign")):
        payments = books.transactions(1)
        assert abs(payments.sum()).max() < 1e-12
        assert abs(payments.groupby("market").sum().sum(axis=1)).max() < 1e-12


def test_a_loan_in_foreign_money_is_repaid_at_the_new_exchange_rate():
    borrowers = evolve(COUNTRY["firms"], loans="foreign.loans")
    savers = evolve(COUNTRY["households"], deposits=None, bonds="bonds")
    home = evolve(
        COUNTRY, sectors=[savers, borrowers, COUNTRY["retailers"], COUNTRY["central_bank"]]
    )
    path = world(home).transition(Experiment(shocks=SHOCKS), 4, horizon=12)
    before, now = path.levels.loc[0], path.levels.loc[1]
    owed = before["home.firms.loans"] * (1 + before["foreign.loans.rate"])
    owed *= (1 + now["home.depreciation"]) / (1 + now["home.inflation"])
    paid = path.accounts.region("home").transactions(1)["home.firms"].xs("foreign.loans", level=1)
    assert paid.sum() == pytest.approx(now["home.firms.loans"] - owed, abs=1e-12)
    lent = now["foreign.firms.loans"] + now["home.firms.loans"] / (
        1.5 * now["home.real_exchange_rate"]
    )
    assert now["foreign.loans"] == pytest.approx(lent, abs=1e-12)
    gross = path.accounts.region("home").balance_of_payments(gross=True).loc[1]
    assert gross["interest paid"] < 0 and gross.sum() == pytest.approx(0, abs=1e-12)


def test_a_household_that_imports_for_itself_pays_its_own_governments_tax():
    def country(other, rate):
        goods = Bundle(weights={"goods": 0.8, f"{other}.goods": 0.2}, elasticity=2)
        government = Government(taxes=Taxes(consumption_tax=rate))
        shoppers = evolve(COUNTRY["households"], goods=goods)
        return evolve(COUNTRY, sectors=[shoppers, *COUNTRY.sectors[1:], government])

    two = world(country("foreign", 0.2), country("home", 0.0)).remove("trade")
    levels = two.solve().steady_state
    imports = levels["home.real_exchange_rate"] * levels["home.households.foreign.goods"]
    assert levels["home.tax_revenue"] == pytest.approx(
        0.2 * (levels["home.households.goods"] + imports)
    )
    assert levels["foreign.tax_revenue"] == 0


def test_a_leak_shows_in_the_balance_of_payments_and_in_the_worlds_sums():
    index = ref("home.own_goods.price"), 1.01
    leaking = evolve(world(), overrides=[Override("home.trade.price_index", *index)])
    with pytest.raises(AccountingError, match=r"budget of home\.trade leaks") as refusal:
        leaking.solve()
    gaps = refusal.value.audit.gaps["in the steady state"]
    assert min(gaps["balance of payments"].max(), gaps["world", "net exports"]) > 1e-4
