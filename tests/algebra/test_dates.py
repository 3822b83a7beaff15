"""A date belongs to a value: expectations, long leads and lags, and parameters on a path."""

import numpy as np
import pytest
from attrs import evolve, frozen
from shipped import economy
from small_sectors import ALPHA, BETA, SD, Farmer, sector

from equilibrium import (
    REAL,
    AssemblyError,
    Economy,
    Experiment,
    Goods,
    Observable,
    Report,
    Sector,
    Shock,
    exp,
    expected,
    given,
    log_change,
    market,
    ref,
    steady,
)

INFLATION = ref("inflation")


def by_report():
    forecast = Report("forecast", INFLATION(+1), "rate")
    surprise = Report("surprise", INFLATION - ref("forecast")(-1), "rate")
    return evolve(economy("textbook"), reports=[forecast, surprise])


def watching(forecast):
    def declare(self, me):
        surprise = me.variable("surprise", 0.0, REAL)
        me.condition("surprise", surprise, INFLATION - forecast(me)(-1))
        me.reports("surprise", surprise, "rate")

    return lambda: economy("textbook").add(sector(declare))


def as_variable(me):
    forecast = me.variable("forecast", 0.0, REAL)
    me.condition("forecast", forecast, INFLATION(+1))
    return forecast


def as_offer(me):
    me.offers("policy", "forecast", INFLATION(+1))
    return me.asks("policy", "forecast")


@pytest.mark.parametrize(
    "build",
    [
        by_report,
        watching(as_variable),
        watching(as_offer),
        watching(lambda me: me.defines("forecast", INFLATION(+1))),
        watching(lambda me: expected(INFLATION(+1))),
    ],
    ids=["report", "variable", "offer", "definition", "expected"],
)
def test_the_lag_of_a_forecast_is_the_last_forecast(build):
    moves = build().solve().irf("monetary", 4, names=["inflation", "surprise"])
    assert moves["inflation"][0] == pytest.approx(-0.7064, abs=5e-5)
    np.testing.assert_allclose(moves["surprise"], [moves["inflation"][0], 0, 0, 0], atol=1e-10)


def test_an_old_forecast_knows_only_the_shocks_of_its_time():
    """As under sticky information."""
    old = [Report(f"old{k}", expected(ref("seed")(+k))(-k)) for k in (1, 3)]
    moves = Economy([Farmer()], reports=old).solve().irf("harvest", 6)
    for k in (1, 3):
        np.testing.assert_allclose(moves[f"old{k}"], moves["seed"] * (moves.index >= k), atol=1e-12)


def test_a_forecast_on_a_path_misses_a_surprise_and_not_an_announcement():
    for surprise in (True, False):
        tightening = Experiment(shocks={"monetary": 1}, start=2, surprise=surprise)
        levels = by_report().transition(tightening, 5).levels
        missed = levels["inflation"][2] if surprise else 0
        np.testing.assert_allclose(levels["surprise"][1:], [0, missed, 0, 0], atol=1e-10)


def test_a_lag_and_a_lead_of_200_periods():
    def declare(self, me):
        x, z = me.variable("x", 0.0, REAL, "level"), ref("harvest.shock")
        me.condition("x", x, 0.5 * x(+200) + z)

    farm = Farmer(harvest=Shock("harvest", persistence=0.99, sd=SD))
    late = Observable("late", ref("seed")(-200))
    solution = Economy([farm, sector(declare)], observables=[late]).solve()
    moves = solution.irf("harvest", 205, units="level", names=["extra.x", "seed", "late"])
    np.testing.assert_allclose(moves["extra.x"], SD * 0.99**moves.index / (1 - 0.5 * 0.99**200))
    np.testing.assert_allclose(moves["late"], moves["seed"].shift(200, fill_value=0), atol=1e-12)


def test_a_lag_beyond_the_limit_is_refused_with_the_limit():
    with pytest.raises(AssemblyError, match=r"seed\(-5000\).*1000 periods"):
        Economy([Farmer()], reports=[Report("old", ref("seed")(-5000))]).solve()


@frozen(kw_only=True)
class Crusoe(Sector):
    """Uzawa's preferences: he who eats more grows impatient."""

    knows: bool
    by_hand: bool = False
    luck: Shock = Shock("luck", persistence=0.9)
    goods: str = market(Goods, "goods")

    def declare(self, me):
        new = me.variable if self.by_hand else me.chooses
        c, k, luck = me.buys(self.goods, new("c"), use="consumption"), new("k", 5), self.luck
        me.buys(self.goods, k - 0.9 * k(-1), use="investment")
        made = me.sells(self.goods, exp(me.shock(luck)) * k(-1) ** 0.3)
        if not self.by_hand:
            me.maximises(-1 / c, discount=(1 + (c if self.knows else given(c))) ** -0.11)
            return
        value, worth, beta = me.variable("value", -10, REAL), me.variable("worth"), (1 + c) ** -0.11
        me.condition("value", value, -1 / c + beta * value(+1))
        me.condition("worth", worth, c**-2 - self.knows * 0.11 * beta / (1 + c) * value(+1))
        me.condition("euler", worth, beta * worth(+1) * (0.3 * made(+1) / k + 0.9))


def test_a_discount_factor_that_depends_on_a_choice_is_differentiated():
    def eaten(**options):
        return Economy([Crusoe(**options)]).solve().irf("luck", names="crusoe.c")

    for knows in (True, False):
        np.testing.assert_allclose(eaten(knows=knows), eaten(knows=knows, by_hand=True), atol=1e-10)
    assert abs(eaten(knows=True) - eaten(knows=False)).max(axis=None) > 0.01


def test_a_firm_cannot_move_its_owners_discount_factor():
    def declare(self, me):
        hours = me.buys("labour", "hours")
        me.sells("goods", hours**0.5)
        me.maximises_profit(0.99 / (1 + hours))

    with pytest.raises(AssemblyError, match=r"extra\.hours.*given\(\)"):
        economy("textbook").add(sector(declare)).solve()


def test_a_lag_on_a_path_has_the_parameters_of_its_own_period():
    growing = evolve(economy("textbook"), reports=[Report("growth", log_change("firms.output"))])
    levels = growing.transition(Experiment(set={"firms.labour_share": 0.65}), 3).levels
    made = [growing.steady_state()["firms.output"], *levels["firms.output"]]
    np.testing.assert_allclose(levels["growth"], np.diff(np.log(made)), atol=1e-12)


def test_a_derived_condition_foresees_next_periods_parameter():
    """The saving rate obeys s / (1 - s) = discount * capital_share(+1) / (1 - s(+1))."""
    change = Experiment(set={"farmer.capital_share": 0.4}, start=3, duration=2)
    levels = Economy([Farmer()]).transition(change, 7).levels
    saving = [ALPHA * BETA]
    for share in (ALPHA, ALPHA, 0.4, 0.4, ALPHA, ALPHA):  # of periods 6 to 1
        odds = BETA * share / (1 - saving[0])
        saving.insert(0, odds / (1 + odds))
    np.testing.assert_allclose(levels["seed"] / levels["output"], saving, rtol=1e-8)


def test_a_parameter_can_be_dated_by_hand():
    share = ref("farmer.capital_share")
    dated = [Report("next", share(+1)), Report("last", share(-2)), Report("rest", steady(share))]
    change = Experiment(set={"farmer.capital_share": 0.4}, start=2, duration=1)
    levels = Economy([Farmer()], reports=dated).transition(change, 6).levels
    assert list(levels["next"]) == [ALPHA, 0.4, ALPHA, ALPHA, ALPHA, ALPHA]
    assert list(levels["last"]) == [ALPHA, ALPHA, ALPHA, ALPHA, 0.4, ALPHA]
    assert list(levels["rest"]) == [ALPHA] * 6
