"""An observable with an error gets what its twin, with the error written as a shock, gets."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen

from equilibrium import (
    Observable,
    Sector,
    Shared,
    Shock,
    log,
    log_change,
    plot,
    ref,
    smooth,
    steady,
)
from models import textbook

ERROR = "measurement error"
GROWTH = log_change("output")
NAMES = ["growth", "output", "inflation"]


@frozen(kw_only=True)
class Statisticians(Sector):
    noise: Shock = Shock("noise", sd=0.01)

    def declare(self, me):
        me.defines("noise", me.shock(self.noise), "level")


def observing(*observables):
    return evolve(textbook.economy(), observables=observables)


noisy = observing(Observable("growth", GROWTH, error=0.01))
exact = observing(Observable("growth", GROWTH))
twin = evolve(
    exact.add(Statisticians()),
    observables=[Observable("growth", GROWTH + ref("statisticians.noise"))],
)


@pytest.mark.parametrize("order", [1, 2])
def test_moments_are_the_twins(order):
    ours, theirs = noisy.solve(order=order), twin.solve(order=order)
    for names in (NAMES, NAMES[::-1]):
        found, expected = (x.moments(names=names, lags=3) for x in (ours, theirs))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=1e-12)
    assert ours.moments()["std"]["growth"] == pytest.approx(0.0132, abs=5e-5)


@pytest.mark.parametrize("horizon", [None, 1, 5])
def test_shares_are_the_twins(horizon):
    found = noisy.solve().variance(horizon, names=NAMES)
    expected = twin.solve().variance(horizon, names=NAMES).rename(columns={"noise": ERROR})
    assert found.columns[-1] == ERROR
    pd.testing.assert_frame_equal(found, expected, check_like=True, rtol=1e-9, atol=1e-12)
    assert found.sum(axis=1).to_numpy() == pytest.approx(100)


def test_the_column_is_there_only_if_a_row_has_an_error():
    assert ERROR not in noisy.solve().variance(names="output")
    assert ERROR not in noisy.with_parameters({"growth.error": 0}).solve().variance()


@pytest.mark.parametrize("order", [1, 2])
def test_simulation_adds_white_noise_and_changes_nothing_else(order):
    found, before = (x.solve(order=order).simulate(5000, names=NAMES) for x in (noisy, exact))
    assert found[NAMES[1:]].equals(before[NAMES[1:]])
    assert found.attrs == before.attrs
    errors = found["growth"] - before["growth"]
    assert errors.std() == pytest.approx(0.01, rel=0.04)
    assert max(abs(errors.autocorr()), abs(errors.corr(before["growth"]))) < 0.05


def test_errors_are_independent_and_do_not_depend_on_what_else_is_asked_for():
    solution = observing(*(Observable(name, GROWTH, error=1.0) for name in "ab")).solve()
    both = solution.simulate(2000, seed=3, names=["a", "b"])
    assert abs(both["a"].corr(both["b"])) < 0.08
    assert solution.simulate(50, seed=3, names="b")["b"].to_numpy() == pytest.approx(both["b"][:50])
    assert solution.moments(names=["a", "b"])["corr_a"].tolist() == pytest.approx([1, 0], abs=1e-3)


def test_scale_converts_the_data_and_not_the_error():
    scaled = observing(Observable("growth", GROWTH, error=0.01, scale=0.01)).solve()
    assert scaled.moments().equals(noisy.solve().moments())
    assert scaled.simulate(names="growth").equals(noisy.solve().simulate(names="growth"))


def test_an_error_is_all_that_moves_a_constant_and_gives_no_value_to_what_has_none():
    still, undefined = steady(ref("output")), log(-ref("output"))
    economy = observing(Observable("a", still, error=0.5), Observable("b", undefined, error=0.5))
    with pytest.warns(Warning, match="no finite value"):
        solution = economy.solve()
    assert solution.moments(lags=1).loc["a"].tolist() == [0.5, 1, 0, True]
    assert solution.variance()[ERROR]["a"] == 100
    assert solution.variance().loc["b"].isna().all()
    assert np.isnan(solution.simulate(3, names="b")["b"]).all()


def test_commands_reports_and_plots_show_the_error(run, tmp_path):
    (tmp_path / "noisy.py").write_text(
        "from attrs import evolve\n"
        "from equilibrium import Observable, log_change\n"
        "from models import textbook\n"
        "growth = Observable('growth', log_change('output'), error=0.01)\n"
        "economy = evolve(textbook.economy(), observables=[growth])\n"
    )
    shares = run("variance noisy.py --format csv").table(0)
    assert shares["monetary"]["growth"] == pytest.approx(14.2, abs=0.05)
    assert shares[ERROR]["output"] == 0
    moments = run("moments noisy.py --format csv").table(0)
    assert moments["std"]["growth"] == pytest.approx(0.0132, abs=5e-5)
    run("report noisy.py -o noisy.html")
    assert ERROR in (tmp_path / "noisy.html").read_text().lower()
    legend = plot(noisy.solve().variance()).legends[0]
    assert legend.get_texts()[-1].get_text().lower() == ERROR


def test_a_shared_error_is_the_error_of_each():
    def both(error):
        series = {"growth": GROWTH, "prices": ref("inflation")}
        return observing(*(Observable(name, x, error=error) for name, x in series.items()))

    own, shared = both(0.02), both(Shared("noise", 0.01)).with_parameters({"noise": 0.02})
    pd.testing.assert_frame_equal(shared.solve().moments(), own.solve().moments())
    data = own.solve().simulate(20, names=["growth", "prices"])
    assert smooth(shared, data).log_likelihood == smooth(own, data).log_likelihood
    assert shared.solve().notes == own.solve().notes
