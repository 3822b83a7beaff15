"""Price and wage setting, against Phillips curves and against sums over every vintage of price."""

import numpy as np
import pytest
from scipy.optimize import fsolve
from small_economies import assert_equal, assert_same_responses, sticky

from equilibrium import ref
from equilibrium.testing import assert_same_behaviour
from sectors import Calvo, Government, Kimball, KingPlosserRebelo, Leisure, Rotemberg, Taxes, Unions

SLOPE = 0.25 * (1 - 0.99 * 0.75) / 0.75
NAMES = ["output", "inflation", "wage", "hours"]


def responses(economy, *names):
    """Log deviations, if each name is a gross rate or a level."""
    solution = economy.solve()
    moves = (
        solution.irf("monetary", 12, units="level", names=names)
        / solution.steady_state[list(names)]
    )
    return moves.to_numpy().T


@pytest.mark.parametrize(
    ("retailers", "divisor"),
    [
        ({"returns_to_scale": 0.7}, 1 + 6 * 0.3 / 0.7),
        ({"pricing": Kimball(curvature=10)}, 1 + 10 * 0.2),
        ({"pricing": Kimball(curvature=6)}, 1 + 6 * 0.2),  # where its power is zero
        ({"pricing": Kimball(curvature=5)}, 1 + 5 * 0.2),  # and where it is one
        ({"pricing": Kimball(curvature=10), "returns_to_scale": 0.7}, 3 + 6 * 0.3 / 0.7),
    ],
)
def test_real_rigidities_flatten_the_phillips_curve(retailers, divisor):
    pi, cost = responses(sticky(retailers=retailers), "prices.inflation", "wholesale_goods.price")
    assert_equal(pi[:-1], 0.99 * pi[1:] + SLOPE / divisor * cost[:-1], 1e-12)


def test_kimball_without_curvature_is_calvo_in_levels_too():
    calvo, kimball = (
        sticky(retailers={"pricing": pricing}, bank={"inflation_target": 1.005})
        for pricing in (Calvo(indexation=0.3), Kimball(indexation=0.3, curvature=0))
    )
    assert_same_behaviour(calvo, kimball)


def test_kimball_under_trend_inflation_is_the_sellers_optimum():
    rest = sticky(
        retailers={"pricing": Kimball(curvature=10)}, bank={"inflation_target": 1.004}
    ).steady_state()
    age, k = np.arange(250), 6 - 10
    share = 0.25 * 0.75**age

    def demand(x):
        return 1 + 6 * (x**-k - 1) / k

    def gaps(unknowns):
        reset, index, cost = unknowns

        def profit(price):
            prices = price / 1.004**age
            return (0.99 * 0.75) ** age @ ((prices - cost) * demand(prices / index))

        prices = reset / 1.004**age
        slope = profit(reset + 1e-20j).imag / 1e-20
        return (
            slope,
            share @ (prices / index) ** (1 - k) - 1,
            share @ (prices * demand(prices / index)) - 1,
        )

    reset, index, cost = fsolve(gaps, [1, 1, 0.8], xtol=1e-12)
    assert rest["wholesale_goods.price"] == pytest.approx(cost, abs=1e-10)
    spread = share @ demand(reset / 1.004**age / index)
    assert rest["firms.output"] / rest["output"] == pytest.approx(spread, abs=1e-10)


def test_diminishing_returns_under_trend_inflation_sum_over_sellers():
    rest = sticky(
        retailers={"returns_to_scale": 0.7}, bank={"inflation_target": 1.004}
    ).steady_state()
    age = np.arange(400)
    share, drift = 0.25 * 0.75**age, 1.004**-age
    prices = drift * (share @ drift**-5) ** (1 / 5)
    sales = prices**-6 * rest["output"]
    assert rest["hours"] == pytest.approx(share @ sales ** (1 / 0.7), rel=1e-10)
    marginal_cost = rest["wage"] / 0.7 * sales ** (1 / 0.7 - 1)
    assert (0.99 * 0.75) ** age @ (sales * (prices - 1.2 * marginal_cost)) == pytest.approx(
        0, abs=1e-10
    )


@pytest.mark.parametrize("kind", [Calvo, Rotemberg, Kimball])
def test_full_indexation_makes_trend_inflation_irrelevant(kind):
    pricing = kind(indexation=0.4, trend_indexation=1)
    low, high = (
        sticky(
            Unions(pricing=pricing), retailers={"pricing": pricing}, bank={"inflation_target": pi}
        )
        for pi in (1.0, 1.02)
    )
    names = ["output", "wage", "prices.inflation"]
    assert_equal(low.steady_state()[names[:2]], high.steady_state()[names[:2]])
    if kind is not Rotemberg:  # whose cost is of a difference of gross rates, not of their ratio
        assert_same_responses(low, high, names)


@pytest.mark.parametrize(("members", "power"), [("specialised", 3), ("pooled", 1)])
def test_unequal_wages_cost_utility(members, power):
    """A union's optimum and the effort of its members, summed over every vintage of wage."""
    economy = sticky(
        Unions(members=members), saver={"inverse_frisch": 2}, bank={"inflation_target": 1.003}
    )
    rest, age = economy.steady_state(), np.arange(400)
    share, drift = 0.25 * 0.75**age, 1.003**-age
    wages = drift * (share @ drift**-5) ** (1 / 5)
    hours = wages**-6 * rest["hours"]
    assert rest["unions.price_dispersion"] == pytest.approx(share @ wages ** (-6 * power))
    asked = (hours if members == "specialised" else share @ hours) ** 2 * rest["consumption"]
    gain = (0.99 * 0.75) ** age @ (hours * (wages * rest["wage"] - 1.2 * asked))
    assert gain == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("saver", "members", "inverse_frisch"),
    [
        ({"preferences": Leisure()}, "specialised", lambda n: n / (1 - n)),
        ({"preferences": Leisure()}, "pooled", lambda n: 0),
        (
            {"preferences": KingPlosserRebelo(), "risk_aversion": 2},
            "specialised",
            lambda n: 1 + n**2 / 2,
        ),
    ],
)
def test_the_wage_phillips_curve_has_the_members_frisch_elasticity(saver, members, inverse_frisch):
    economy = sticky(Unions(members=members), Government(taxes=Taxes(labour_tax=0.3)), saver=saver)
    pi, w, c, n = responses(economy, "prices.inflation", "wage", "consumption", "hours")
    hours = economy.steady_state()["hours"]
    asked = c + (hours / (1 - hours) if isinstance(saver["preferences"], Leisure) else 1) * n
    growth = pi + np.diff(w, prepend=0)
    slope = SLOPE / (1 + 6 * inverse_frisch(hours))
    assert_equal(growth[:-1], 0.99 * growth[1:] + slope * (asked - w)[:-1], 1e-12)


def test_wages_indexed_to_their_own_past_have_a_hybrid_phillips_curve():
    own_past = 1 + ref("unions.wage_inflation")(-1)
    unions = Unions(pricing=Calvo(indexation=0.6), indexed_to=own_past, members="pooled")
    pi, w, c, n = responses(sticky(unions), "prices.inflation", "wage", "consumption", "hours")
    growth = pi + np.diff(w, prepend=0)
    net = growth - 0.6 * np.r_[0, growth[:-1]]
    assert_equal(net[:-1], 0.99 * net[1:] + SLOPE * (c + n - w)[:-1], 1e-12)


def test_rotemberg_wages_do_not_depend_on_the_size_of_the_population():
    one, two = (
        sticky(Unions(pricing=Rotemberg()), saver={"mass": m, "steady_hours": 0.8})
        for m in (None, 3.0)
    )
    assert_same_responses(one, two, NAMES)
