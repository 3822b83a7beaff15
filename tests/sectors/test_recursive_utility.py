"""Epstein-Zin utility, against closed forms for an endowment whose growth is random."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import assert_equal, assert_same_responses, real, sticky

import sectors as s
from equilibrium import Economy, Formula, InputError, Shock, Trend, exp, ramsey, ref, welfare

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

SD = 0.01


def endowment(curvature, aversion, shock=None, **settings):
    recursive = s.EpsteinZin(relative_risk_aversion=aversion)
    family = s.Household(
        risk_aversion=curvature, epstein_zin=recursive, fixed_hours=1, deposits=None, bonds="bonds"
    )
    plant = s.Production(labour_share=1, product="goods", productivity=1, shock=shock)
    bonds = s.Bills("bonds", contract="real")
    return Economy([family, s.Firm(production=plant, loans=None)], markets=[bonds], **settings)


@pytest.mark.parametrize("curvature", [0.5, 1, 2])
def test_risk_lowers_the_safe_rate_as_weil_has_it(curvature):
    growth = Formula(lambda shock=Shock("growth", sd=SD): exp(shock))
    host = endowment(curvature, 10, trend=Trend(productivity=growth))
    discount = 0.99 * ref("trend.growth")(+1) ** (1 - curvature)
    solution = host.with_parameters({"households.discount": discount}).solve(order=2)
    change = solution.moments(names=["bonds.rate"], units="level")["mean"].item()
    assert change * 0.99 == pytest.approx(-(SD**2) / 2 * (10 * (1 + curvature) - curvature))


@pytest.mark.parametrize("curvature", [0.5, 1, 2])
def test_the_cost_of_a_random_walk_rises_with_risk_aversion_alone(curvature):
    walk = Shock("technology", persistence=1, sd=1e-3)
    safe, risky = (endowment(curvature, 30, evolve(walk, sd=sd)) for sd in (0, walk.sd))
    cost = welfare(safe, risky)["conditional_equivalent"].item()
    assert cost == pytest.approx(100 * 0.99 / 0.01 * (1 - 30) * walk.sd**2 / 2, rel=2e-3)


@pytest.mark.parametrize("curvature", [1, 3])
def test_a_tenth_more_consumption_is_worth_ten_per_cent_under_any_risk(curvature):
    host = endowment(curvature, 30, Shock("technology", persistence=0.99, sd=0.02))
    table = welfare(host, host.with_parameters({"firms.productivity": 1.1}))
    assert table["unconditional_equivalent"].item() == pytest.approx(10, rel=1e-6)


@pytest.mark.parametrize("habit", [0, 0.5])
def test_at_the_households_own_curvature_it_is_expected_utility(habit):
    tastes = {"risk_aversion": 2, "habit": habit}
    recursive = {"epstein_zin": s.EpsteinZin(relative_risk_aversion=2), **tastes}
    plain, same = (sticky(s.Unions(), saver=x) for x in (tastes, recursive))
    means = [x.solve(order=2).moments(names=["output", "inflation"])["mean"] for x in (plain, same)]
    assert_equal(*means)
    assert_equal(welfare(plain, same).filter(like="equivalent"), 0)


def test_it_changes_no_first_order_response():
    anxious = real(family={"risk_aversion": 2, "epstein_zin": s.EpsteinZin()})
    assert_same_responses(real(family={"risk_aversion": 2}), anxious, ["output", "investment"])


def test_a_firm_that_owns_the_capital_discounts_as_its_owners_would():
    tastes = {"risk_aversion": 2, "epstein_zin": s.EpsteinZin(relative_risk_aversion=40)}
    owned = {"capital": s.Capital(depreciation=0.1, investment=s.Investment()), "rental": None}
    hosts = [
        real(family=tastes),
        real(family=tastes | {"capital": None}, plant=owned),
        real(family={"risk_aversion": 2}),
    ]
    rented, own, calm = (x.solve(order=2).moments()["mean"]["capital"] for x in hosts)
    assert own == pytest.approx(rented) and not np.isclose(own, calm, rtol=0.1)


def test_a_planner_is_refused_and_a_number_is_no_part():
    with pytest.raises(InputError, match="Use optimal_rule"):
        ramsey(sticky(saver={"epstein_zin": s.EpsteinZin()}))
    with pytest.raises(InputError, match=r"Give epstein_zin=EpsteinZin\(...\)"):
        s.Household(epstein_zin=10)
