"""Whatever moves the parameters finds the regime of a limit anew, as solving afresh does."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy

from equilibrium import Observable, Uniform, log_deviation, optimal_rule, smooth
from equilibrium.estimation.estimating import pose

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

LIMIT = "digital_currency.holding_limit"  # people would hold 0.44
SERIES = [Observable(f"{name}_gap", log_deviation(name)) for name in ("deposits", "output")]


def limited(limit):
    host = economy("digital_currency").with_parameters({LIMIT: limit})
    return evolve(host, observables=SERIES, priors={LIMIT: Uniform(0.1, 0.7)})


@pytest.mark.parametrize(("start", "drawn"), [(0.35, 0.6), (0.6, 0.35)])
def test_the_likelihood_is_that_of_the_regime_at_each_draw(start, drawn):
    names = [series.name for series in SERIES]
    data = limited(0.35).solve().simulate(40, names=names, units="level")
    likelihood = pose(limited(start), data).likelihood
    there, here = (smooth(limited(x), data).log_likelihood for x in (drawn, start))
    assert abs(there - here) > 0.01
    for function in (likelihood, likelihood.around(np.array([drawn]))):
        assert function.plain(np.array([drawn])) == pytest.approx(there, abs=1e-6)


@pytest.mark.parametrize("start", [0.3, 0.6])
def test_a_search_for_the_best_limit_crosses_the_point_at_which_it_binds(start):
    best = optimal_rule(limited(start), [LIMIT], {"deposits": 1}, bounds={LIMIT: (0.05, 0.8)})
    assert best.parameters[LIMIT] == pytest.approx(0.05)
    spread = limited(0.05).solve().moments(names=["deposits"]).loc["deposits", "std"]
    assert best.loss == pytest.approx(spread**2)
