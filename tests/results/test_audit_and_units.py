"""One audit and one meaning: GDP, trade, units, pooling, and what a result leans on."""

import re

import numpy as np
import pytest
from attrs import evolve, frozen
from shipped import economy, solved
from small_sectors import Farmer, sector

from equilibrium import (
    AccountingError,
    AssemblyError,
    Asset,
    Economy,
    Experiment,
    Goods,
    Report,
    SectoralWarning,
    Shock,
    compare,
    deviation,
    log,
    ref,
)
from sectors import Capital, Firm, Household, Production

TIGHTENING = Experiment(shocks={"monetary": 1})


def dropping(amount):
    """The textbook economy, with money paid out of nothing."""

    def declare(self, me):
        me.pays("owners", amount)
        me.implies_budget()

    return economy("textbook").add(sector(declare))


@pytest.mark.parametrize("size", [0.1, 1e-9])
@pytest.mark.parametrize(
    "ask",
    [
        Economy.steady_state,
        Economy.solve,
        Economy.as_calibrated,
        lambda e: e.transition(TIGHTENING),
    ],
    ids=["steady_state", "solve", "as_calibrated", "transition"],
)
def test_nothing_returns_numbers_from_books_that_leak(ask, size):
    with pytest.raises(AccountingError, match="The budget of extra leaks"):
        ask(dropping(size))


def test_a_leak_that_starts_late_is_found():
    with pytest.raises(AccountingError, match=r"extra leaks .* at first order"):
        dropping(deviation("output")(-40)).solve()


def test_an_asset_that_nobody_owes_is_refused():
    @frozen(kw_only=True)
    class Claims(Asset):
        outside_supply = 1.0

    def declare(self, me):
        me.sells("goods", 1)
        eaten, held = me.buys("goods", "c", use="consumption"), me.holds("claims", "held")
        me.maximises(log(eaten) + 0.1 * log(held), discount=0.95)

    unbacked = Economy([Farmer(), sector(declare)], markets=[Claims("claims")])
    with pytest.raises(AccountingError, match="In claims, the assets and liabilities"):
        unbacked.solve()
    assert not unbacked.solve(force=True).accounts.check()


def test_capital_that_is_bought_as_goods_is_investment():
    plant = Production(capital=Capital(capital_goods="goods"), product="goods", shock=Shock("luck"))
    solution = Economy([Household(deposits=None), Firm(production=plant, loans=None)]).solve()
    assert solution.steady_state["output"] == pytest.approx(solution.steady_state["firms.output"])
    moves = solution.irf("luck", names=["output", "firms.output"])
    np.testing.assert_allclose(moves["output"], moves["firms.output"])


def test_output_is_gdp_in_an_open_economy():
    others = [r for r in economy("deak").reports if getattr(r, "name", r) != "output"]
    levels = evolve(economy("deak"), reports=others).steady_state()
    assert levels["output"] == pytest.approx(levels["gdp"], rel=1e-9)
    assert solved("deak").steady_state["output"] != pytest.approx(levels["gdp"], rel=0.01)


def test_output_leaves_out_a_change_of_relative_prices():
    """Two endowments never change, while a shift of taste moves the price of one."""

    def declare(self, me):
        me.sells("goods", 1)
        me.sells("fish", 2)
        bread, fish = (me.buys(good, good, use="consumption") for good in ("goods", "fish"))
        me.maximises(log(bread) + self.taste * log(fish), discount=0.95)

    island = Economy([sector(declare, taste=1.0)], markets=[Goods("goods"), Goods("fish")])
    levels = island.transition(Experiment(set={"extra.taste": 2}, duration=2), 3).levels
    np.testing.assert_allclose(levels["fish.price"], [1, 1, 0.5])
    np.testing.assert_allclose(levels["output"], 2)
    for_good = island.transition(Experiment(set={"extra.taste": 2}, start=1), 3)
    np.testing.assert_allclose(for_good.levels["output"], 2)
    assert any("prices of the initial steady state" in note for note in for_good.notes)


def test_output_leaves_out_a_gain_from_the_terms_of_trade():
    """An island sells all its fish abroad for bread, at a price that then doubles."""

    def island(self, me):
        me.sells("fish", 2)
        me.reports("bread", me.buys("goods", me.variable("bread"), use="consumption"))

    def world(self, me):
        me.condition("price", me.market("fish").price, self.price)
        me.buys("fish", me.variable("fish"))
        me.sells("goods", me.variable("bread"))

    abroad = sector(world, "world", price=0.5)
    type(abroad).foreign = True
    trading = Economy([sector(island), abroad], markets=[Goods("goods"), Goods("fish")])
    levels = trading.transition(Experiment(scale={"world.price": 2}, start=1), 2).levels
    np.testing.assert_allclose(levels["bread"], [1, 2])
    np.testing.assert_allclose(levels["output"], 1)


def test_exports_and_imports_are_gross():
    accounts, levels = solved("deak").accounts, solved("deak").steady_state
    shares = accounts.balance_of_payments().iloc[0] / accounts.gdp()["production", "total"][0]
    exports = levels["goods_exports"] + levels["service_exports"]
    assert shares["exports"] == pytest.approx(exports / levels["gdp"])
    assert (round(shares["exports"], 2), round(shares["imports"], 2)) == (0.95, -0.78)


def reporting(*reports):
    def reporter(index, value, unit, weight):
        return sector(lambda self, me: me.reports("x", value, unit, weight=weight), f"s{index}")

    return Economy([Farmer(), *(reporter(i, *report) for i, report in enumerate(reports))])


def test_reports_add_up_or_average_as_they_declare():
    assert reporting((1, "percent", None), (4, "percent", None)).steady_state()["x"] == 5
    assert reporting((1, "percent", 2), (4, "percent", 1)).steady_state()["x"] == 2


@pytest.mark.parametrize(
    ("reports", "message"),
    [
        ([(1, "percent", 2), (4, "percent", None)], "s0 gives a weight.*s1 gives none"),
        ([(1, "rate", None), (4, "rate", None)], "rates do not add up"),
        ([(1, "rate", 1), (4, "ratio", 1)], "Use one unit"),
    ],
)
def test_reports_that_neither_add_nor_average_are_refused(reports, message):
    with pytest.raises(AssemblyError, match=message):
        reporting(*reports).solve()


@pytest.mark.parametrize("periods", [1, 4, 12])
def test_rates_are_annualised_by_the_length_of_a_period(periods):
    solution = evolve(economy("textbook"), periods_per_year=periods).solve()
    rates = ["policy_rate", "inflation"]
    shown, raw = (solution.irf(names=rates, units=units) for units in ("percent", "level"))
    np.testing.assert_allclose(shown, 100 * periods * raw)
    spread = 100 * periods * 0.5 * (1 / 0.99 - 1)
    assert solution.pass_through().loc["loan_rate", "spread"] == pytest.approx(spread)


def test_pass_through_goes_by_units_and_not_by_names():
    named = [Report("mortgage", "loan_rate", "rate"), Report("tax_rate", "inflation", "annualised")]
    rows = evolve(economy("textbook"), reports=named).solve().pass_through().index
    assert "mortgage" in rows
    assert not {"tax_rate", "inflation"} & set(rows)


def test_a_negative_level_that_rises_has_a_positive_response():
    owing = evolve(economy("textbook"), reports=[Report("debt", -ref("output"))])
    for moves in (owing.solve().irf("monetary"), owing.transition(TIGHTENING).changes):
        assert moves["debt"][0] > 0.1
        np.testing.assert_allclose(moves["debt"], -moves["output"], atol=1e-12)
    assert (owing.solve().moments(names="debt")["std"] > 0).all()


def test_a_comparison_has_one_unit_for_each_column():
    comparison = compare(economy("textbook"), ["frictionless", "calvo"])
    table = comparison.irf("monetary", 2)
    level = comparison.solutions["calvo"].irf("monetary", 2, units="level")["bank_profits"]
    assert table.attrs["units"]["bank_profits"] == "100 x deviation"
    np.testing.assert_allclose(table.loc["calvo", "bank_profits"], 100 * level)


def test_rounding_error_has_no_moments_but_a_small_number_has():
    still = solved("romano")
    assert still.variance(names="firms.profit").isna().all(axis=None)
    assert still.moments(names="firms.profit").iloc[0]["std"] == 0
    assert np.isnan(still.moments(names="firms.profit").iloc[0]["autocorr_1"])
    tiny = evolve(economy("textbook"), reports=[Report("tiny", 1e-9 * ref("output"))])
    shares = tiny.solve().variance(names=["tiny", "output"])
    np.testing.assert_allclose(shares.loc["tiny"], shares.loc["output"])


@pytest.mark.parametrize(
    ("model", "words", "name", "per_cent"),
    [
        ("gerali", "entrepreneurs.collateral", "entrepreneurs.collateral_multiplier", 48),
        ("textbook", "the policy rate is negative", "policy_rate", 32),
    ],
)
def test_an_inequality_that_would_often_fail_is_noted(model, words, name, per_cent):
    louder = {"preference.sd": 0.08} if model == "textbook" else {}
    solution = economy(model).with_parameters(louder).solve()
    (note,) = (note for note in solution.notes if words in note)
    assert int(re.search(r"(\d+)% of periods", note)[1]) == per_cent
    sample = solution.simulate(50_000, units="level", names=name)[name]
    assert 100 * (sample < -solution.steady_state[name]).mean() == pytest.approx(per_cent, abs=1.5)


def test_a_result_that_leans_on_nothing_has_no_notes():
    assert solved("textbook").notes == ()


def test_a_report_without_a_steady_state_is_named_and_spoils_no_other():
    undefined = evolve(
        economy("textbook"), reports=[Report("log_inflation", log(ref("inflation")))]
    )
    with pytest.warns(SectoralWarning, match="log_inflation has no finite value in the steady"):
        solution = undefined.solve()
    moments = solution.moments()
    assert np.isnan(moments.loc["log_inflation", "std"])
    np.testing.assert_allclose(moments["std"].dropna(), solved("textbook").moments()["std"])
    assert not any("unit root" in note for note in solution.notes)
