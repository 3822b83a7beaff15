"""A floor under the deposit rate, with flexible and with sticky rates."""

from functools import cache

import numpy as np
import pytest
from attrs import evolve
from scipy.optimize import lsq_linear
from shipped import economy
from small_economies import assert_equal

import sectors as s
from equilibrium import Experiment
from equilibrium.testing.invariances import assert_same_solution

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

PRICINGS = {
    "flexible": s.Flexible(),
    "rotemberg": s.Rotemberg(adjustment_cost=3.5),
    "calvo": s.Calvo(stickiness=0.6),
}
PRESSURE = "banks.deposits.floor_multiplier"
NAMES = ["deposit_rate", "policy_rate", PRESSURE]
MARKDOWN = 1.46 / 2.46
each_pricing = pytest.mark.parametrize("pricing", PRICINGS)


def with_deposits(host, **fields):
    bank = host["banks"]
    return host.replace(banks=evolve(bank, deposit_taking=evolve(bank.deposit_taking, **fields)))


@cache
def gerali(pricing, floor):
    return with_deposits(economy("gerali"), pricing=PRICINGS[pricing], floor=floor)


def linear(host, size, periods=200):
    solution = host.solve()
    moves = solution.irf("monetary", periods, size=size, piecewise=True, names=NAMES, units="level")
    return moves + solution.steady_state[NAMES]


def nonlinear(host, size, periods=20):
    cut = Experiment(shocks={"monetary": size})
    return host.transition(cut, periods, horizon=80, piecewise=True).levels


def new_rates(rates, start):
    """What those who reset must have offered, to first order, for the average to move as it did."""
    return (rates - 0.6 * np.r_[start, rates[:-1]]) / 0.4


def assert_complementary(room, pressure):
    assert_equal(np.minimum(room, pressure), 0, 1e-10)
    assert pressure.max() > 1e-4 and room.max() > 1e-4


@each_pricing
@pytest.mark.parametrize(("floor", "size"), [(0.005, -4), (0.0, -20)])
def test_on_a_linear_path_either_the_floor_holds_or_it_exerts_no_pressure(pricing, floor, size):
    host = gerali(pricing, floor)
    path = linear(host, size)
    rates = offered = path["deposit_rate"].to_numpy()
    if pricing == "calvo":
        offered = new_rates(rates, host.steady_state()["deposit_rate"])
    assert rates.min() > floor - 1e-12 and MARKDOWN * path["policy_rate"].min() < floor
    assert_complementary(offered - floor, path[PRESSURE].to_numpy())


@pytest.mark.parametrize(
    ("pricing", "floor", "shocks"),
    [
        *((pricing, 0.005, {"monetary": -4}) for pricing in PRICINGS),
        ("flexible", 0.0, {"monetary": -10}),
        pytest.param("rotemberg", 0.0, {"technology": 6}, marks=pytest.mark.long),
        pytest.param("calvo", 0.0, {"monetary": -20}, marks=pytest.mark.long),
    ],
)
def test_on_a_nonlinear_path_the_rate_stays_above_the_floor(pricing, floor, shocks):
    host = gerali(pricing, floor)
    path = host.transition(Experiment(shocks=shocks), 20, horizon=60, piecewise=True).levels
    room, pressure = path["deposit_rate"].to_numpy() - floor, path[PRESSURE].to_numpy()
    assert room.min() > -1e-12 and pressure.min() > -1e-12
    assert MARKDOWN * path["policy_rate"].min() < floor
    if pricing == "calvo":
        assert pressure.max() > 1e-4 and abs(pressure[-1]) < 1e-12
    else:
        assert_complementary(room, pressure)


@pytest.mark.parametrize("path", [linear, nonlinear])
def test_a_flexible_rate_is_the_larger_of_the_floor_and_the_marked_down_policy_rate(path):
    found = path(gerali("flexible", 0.0), -20)
    assert found["policy_rate"].min() < -0.01
    assert_equal(found["deposit_rate"], np.maximum(0, MARKDOWN * found["policy_rate"]))


@pytest.mark.parametrize(("floor", "size"), [(0.005, -4), (0.0, -20)])
def test_a_rate_that_is_costly_to_change_takes_the_best_path_above_the_floor(floor, size):
    host = gerali("rotemberg", floor)
    path, start = linear(host, size), host.steady_state()["deposit_rate"]
    # The branch minimises its discounted squared misses, and its squared steps times their cost.
    weights = np.diag((1 + start) ** (-np.arange(len(path)) / 2))
    steps = np.sqrt((1 - MARKDOWN) * 3.5) * (np.eye(len(path)) - np.eye(len(path), k=-1))
    wanted = weights @ (MARKDOWN * path["policy_rate"] - start)
    problem = np.r_[weights, weights @ steps], np.r_[wanted, 0 * wanted]
    best = lsq_linear(*problem, bounds=(floor - start, np.inf), method="bvls", tol=1e-14).x
    assert_equal(path["deposit_rate"][:40], start + best[:40], 1e-10)


@pytest.mark.parametrize(("floor", "size"), [(0.005, -4), (0.0, -20)])
def test_those_who_reset_offer_the_floor_or_the_mean_of_what_they_will_want(floor, size):
    host = gerali("calvo", floor)
    path, start = linear(host, size), host.steady_state()["deposit_rate"]
    wanted, ahead = MARKDOWN * path["policy_rate"].to_numpy(), 0.6 / (1 + start)
    means = [(1 - ahead) * ahead ** np.arange(100) @ wanted[t : t + 100] for t in range(40)]
    offered = new_rates(path["deposit_rate"].to_numpy(), start)
    assert_equal(offered[:40], np.maximum(floor, means), 1e-10)


@each_pricing
def test_a_floor_that_is_not_reached_changes_nothing_at_first_order(pricing):
    floored, free = gerali(pricing, 0.0).solve(), gerali(pricing, None).solve()
    assert_same_solution(floored, free)
    assert_equal(*(x.irf("monetary", size=-1, piecewise=True) for x in (floored, free)))


def test_a_floor_that_is_not_reached_leaves_a_flexible_rate_alone_on_a_nonlinear_path():
    rise = Experiment(shocks={"monetary": 4})
    paths = (gerali("flexible", x).transition(rise, 8, horizon=60).levels for x in (0.0, None))
    assert_equal(*(path["deposit_rate"] for path in paths))


def test_a_deeply_negative_policy_rate_pulls_a_sticky_rate_to_the_floor_on_a_nonlinear_path():
    path = nonlinear(gerali("rotemberg", 0.0), -20)
    # On a linear path the floor is reached at a policy rate that is far less negative.
    assert path["policy_rate"][0] < -0.02
    assert path["deposit_rate"][0] == pytest.approx(0, abs=1e-10)


def test_the_floor_is_on_the_nominal_rate_of_a_real_deposit():
    host = evolve(economy("textbook"), markets=[s.Deposits("deposits", contract="real")])
    host = host.with_parameters({"central_bank.inflation_target": 1.005})
    host = with_deposits(host, floor=0.0145)
    path = nonlinear(host, -0.7)
    nominal = ((1 + path["deposit_rate"]) * (1 + path["inflation"].shift(-1)) - 1)[:-1]
    assert path["policy_rate"].min() < 0.0145
    assert_equal(nominal, np.maximum(0.0145, path["policy_rate"][:-1]))


def test_the_floor_holds_under_a_margin_a_liquidity_requirement_and_a_split():
    host = with_deposits(economy("digital_currency"), floor=0.0028, margin=0.0003)
    whole, tiers = (nonlinear(x, -5) for x in (host, host.replace(banks=host["banks"].split())))
    saved = whole["facility_rate"] - 4 / 3 * whole["liquidity_premium"] * whole["liquidity_ratio"]
    assert whole[PRESSURE][0] > 1e-4
    assert_equal(whole["deposit_rate"], np.maximum(0.0028, 0.4 * saved - 0.0003))
    assert_equal(whole[NAMES[:2]], tiers[NAMES[:2]])


def test_results_that_ignore_the_floor_say_so():
    assert any(
        "floor applies to piecewise paths" in x for x in gerali("flexible", 0.0).solve().notes
    )
    cut = Experiment(shocks={"monetary": -10})
    notes = gerali("flexible", 0.0).transition(cut, 4, horizon=40).notes
    assert any("the deposit rate is below its floor" in x for x in notes)
