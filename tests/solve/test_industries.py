"""The benchmark's economy of many industries, which is large enough to be solved by doubling."""

import runpy

import numpy as np
import pytest
from shipped import ROOT

from equilibrium import ref, total
from equilibrium.compile.functions import Compiled, Functions
from equilibrium.pipeline import model_of
from equilibrium.solve.linear import klein

economy = runpy.run_path(ROOT / "benchmarks" / "industries.py")["economy"]


def test_doubling_gives_the_responses_of_qz(monkeypatch):
    large = economy(14)
    with monkeypatch.context() as patch:
        patch.delattr("scipy.linalg.lapack.dgges")
        doubled = large.solve().irf(units="level")
    monkeypatch.setattr(klein, "_LARGE", np.inf)
    assert doubled.to_numpy() == pytest.approx(large.solve().irf(units="level"), abs=1e-10)


@pytest.mark.parametrize("persistence", [0.9, 1])
def test_doubling_gives_the_moments_and_shares_of_qz(monkeypatch, persistence):
    def tables():
        solution = economy(14).with_parameters({"technology_3.persistence": persistence}).solve()
        names = list(solution.steady_state.index)
        shares = [solution.variance(horizon, names=names) for horizon in (None, 1, 6)]
        return [*shares, solution.moments(lags=3, names=names).astype(float)]

    monkeypatch.setattr("equilibrium.compile.functions._MANY_CELLS", 0)
    doubled = tables()
    monkeypatch.undo()
    monkeypatch.setattr(klein, "_LARGE", np.inf)
    for found, expected in zip(doubled, tables(), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


def test_moments_and_shares_are_sums_over_the_responses():
    solution = economy(2).solve()
    names = [name for name in solution.steady_state.index if name.startswith("bank_1.")]
    paths = solution.irf(periods=1500, names=names, units="level").to_numpy()
    paths = paths.reshape(len(solution.shocks), 1500, len(names))
    moments = solution.moments(lags=3, names=names, units="level")
    moving = (moments["std"] > 0).to_numpy()
    whole = (paths**2).sum(axis=(0, 1))
    assert moments["std"].to_numpy() == pytest.approx(whole**0.5, rel=1e-10, abs=1e-13)
    for lag in (1, 2, 3):
        expected = (paths[:, lag:] * paths[:, :-lag]).sum(axis=(0, 1))[moving] / whole[moving]
        assert moments[f"autocorr_{lag}"][moving].to_numpy() == pytest.approx(expected, 1e-10)
    for horizon in (None, 2, 7):
        parts = (paths[:, :horizon, moving] ** 2).sum(axis=1)
        found = solution.variance(horizon, names=names)[moving].to_numpy()
        assert found == pytest.approx((100 * parts / parts.sum(axis=0)).T, abs=1e-9)


def test_sparse_loadings_give_the_responses_of_dense_ones(monkeypatch):
    dense = economy(2).solve().irf()
    monkeypatch.setattr("equilibrium.compile.functions._MANY_CELLS", 0)
    assert economy(2).solve().irf().to_numpy() == pytest.approx(dense, abs=1e-12)


def test_interpreter_and_machine_code_agree_with_substitution_across_pieces():
    model = model_of(economy(4))
    formulas = [slope for *_, slope in model.dynamic.derivatives]
    assert len(formulas) > 400
    function = Compiled(formulas, model._position)
    rest = economy(4).solve().rest.point
    points = rest + np.random.default_rng(0).uniform(0, 1e-3, (100, len(rest)))
    values = dict(zip(model._position, points[1], strict=True))
    expected = pytest.approx([float(formula.subs(values)) for formula in formulas], rel=1e-10)
    assert function(points[1]) == expected
    assert function.native(points[1]) == expected
    assert function(points[:2])[1] == expected
    assert function(points)[1] == expected


def test_a_very_long_sum_and_its_slopes_are_added_up_in_pieces():
    names = [ref(f"x{i}") for i in range(1000)]
    place = {name.symbolic: i for i, name in enumerate(names)}
    formulas = [names[0], names[1] - 2 * total(x**2 for x in names), names[2]]
    functions = Functions([formula.symbolic for formula in formulas], place, place)
    x = np.linspace(1, 2, 1000)
    values = [x[0], x[1] - 2 * x @ x, x[2]]
    np.testing.assert_allclose(functions.values(x), values)
    np.testing.assert_allclose(functions.values(np.array([x, 0 * x])), [values, [0, 0, 0]])
    np.testing.assert_allclose(functions.jacobian(x)[1], np.eye(1000)[1] - 4 * x)


def test_the_slopes_of_a_long_weighted_average():
    names = [ref(f"x{i}") for i in range(250)]
    place = {name.symbolic: i for i, name in enumerate(names)}
    average = total(x**2 for x in names) / total(names) + names[0]
    functions = Functions([names[1].symbolic, average.symbolic], place, place)
    x, unit = np.linspace(1, 2, 250), np.eye(250)
    slopes = 2 * x / x.sum() - x @ x / x.sum() ** 2 + unit[0]
    np.testing.assert_allclose(functions.jacobian(x), [unit[1], slopes])
