"""The default sampler finds other modes, and gives each its probability."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from known import Bumps, conjugate, sample, truncated
from scipy import linalg, special

from equilibrium import (
    Beta,
    Economy,
    FittedSampler,
    Normal,
    Observable,
    Sampler,
    Shock,
    Uniform,
    estimate,
    load_estimate,
    log_deviation,
)
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode
from equilibrium.estimation.samplers.other_modes import with_other_modes
from sectors import Firm, Household, Production

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


def searched(density, start, threads=1):
    with ThreadPoolExecutor(threads) as executor:
        return with_other_modes(density, find_mode(density, np.array(start, float)), 0, executor)


@pytest.mark.parametrize(
    ("density", "start"),
    [
        (conjugate(), [0.5, 1]),
        (truncated(), [1, 1, 1]),
        (Density({"a": Beta(0.2, 0.25)}, lambda x: -200 * (x[0] - 0.5) ** 2), [0.5]),
    ],
    ids=["inside", "on a boundary", "beside a spike of the prior"],
)
def test_a_lone_mode_stays_as_it_was(density, start):
    mode, first = searched(density, start), find_mode(density, np.array(start, float))
    assert (mode.values.tolist(), mode.others) == (first.values.tolist(), ())
    assert mode.total_laplace == first.laplace


def test_a_sign_flip_has_the_odds_of_its_priors_on_any_workers():
    def likelihood(x):
        return -(((x[0] * x[1] - 1) / 0.03) ** 2 + ((x[0] / x[1] - 2) / 0.05) ** 2) / 2

    density = Density({name: Normal(0.2, 1) for name in "ab"}, likelihood)
    mode = searched(density, [-1, -1])
    assert mode.values == pytest.approx([2**0.5, 0.5**0.5], abs=0.01)
    assert mode.others[0].values == pytest.approx(-mode.values, abs=0.01)
    assert mode.share == pytest.approx(special.expit(0.4 * (2**0.5 + 0.5**0.5)), abs=0.005)
    assert searched(density, [-1, -1], threads=3).values.tolist() == mode.values.tolist()


@pytest.mark.long
@pytest.mark.parametrize(
    "bumps",
    [
        Bumps([[-1] * 6, [1] * 6], [0.05, 0.1], [0.3, 0.7]),
        Bumps([[-1, -1, *[0.3] * 28], [1, 1, *[0.3] * 28]], [0.05, 0.05], [0.3, 0.7]),
    ],
    ids=["a lower and wider one, apart in all", "apart in 2 of 30"],
)
def test_the_draws_and_laplace_cover_both_modes(bumps):
    mode = searched(bumps.density, bumps.means[0])
    assert mode.total_laplace == pytest.approx(bumps.evidence, abs=0.01)
    chains = sample(bumps.density, mode, FittedSampler(workers=1))
    assert (chains.values[..., 0] < 0).mean() == pytest.approx(bumps.shares[0], abs=0.05)


@pytest.mark.long
def test_three_moving_averages_have_eight_modes():
    """Each has the autocovariances of a root at 0.4, and so of one at 2.5, with 2.5 to 1 on it."""

    def likelihood(x):
        root, variance = x[::2], x[1::2] ** 2
        gaps = (variance * (1 + root**2) - 1.16) / 0.05, (variance * root - 0.4) / 0.02
        return -np.square(gaps).sum() / 2

    priors = {f"x{i}": Uniform(0.1, 2) if i % 2 else Uniform(0, 4) for i in range(6)}
    density = Density(priors, likelihood)
    mode = searched(density, [0.4, 1] * 3)
    assert len(mode.with_others) == 8
    roots = sample(density, mode, FittedSampler(workers=1)).values[..., ::2]
    assert (roots > 1).mean(axis=(0, 1)) == pytest.approx(2.5 / 3.5, abs=0.05)


ROOT = "z.moving_average.1"
PLANT = Production(labour_share=1, product="goods", shock=Shock("z", moving_average=[-0.5], sd=0.1))
ECONOMY = Economy(
    [Household(deposits=None, fixed_hours=1), Firm(production=PLANT, loans=None)],
    observables=[Observable("y", log_deviation("output"))],
    priors={ROOT: Normal(-1.8, 0.8), "z.sd": Uniform(0.01, 0.2)},
)
NOISE = np.random.default_rng(3).normal(0, 0.1, 151)
DATA = pd.DataFrame({"y": NOISE[1:] - 0.5 * NOISE[:-1]})


def exact_posterior():
    """The probability of a root below -1, and the log marginal likelihood, by quadrature."""
    count, roots, sizes = len(DATA), np.arange(-5.995, 1, 0.01), np.arange(0.01025, 0.2, 0.0005)
    logs = []
    for root in roots:
        factor = linalg.cholesky_banded([[root] * count, [1 + root**2] * count])
        squares = DATA["y"] @ linalg.cho_solve_banded((factor, False), DATA["y"])
        constant = ECONOMY.priors[ROOT].log_density(root) - np.log(factor[1]).sum()
        logs.append(constant - count * np.log(sizes * math.tau**0.5) - squares / sizes**2 / 2)
    evidence = special.logsumexp(logs) + math.log(0.01 * 0.0005 / 0.19)
    return special.softmax(logs)[roots < -1].sum(), evidence


@pytest.mark.long
def test_an_estimate_moves_to_the_higher_mode_and_keeps_both(tmp_path):
    (beyond, evidence), sampler = exact_posterior(), FittedSampler(workers=1)
    local = estimate(ECONOMY, DATA, Sampler(draws=0), folder=tmp_path)
    result = estimate(ECONOMY, DATA, sampler, folder=tmp_path, resume=True)
    assert result.mode[ROOT] == pytest.approx(1 / local.mode[ROOT], rel=0.05)
    assert result.parameters[ROOT] == pytest.approx(result.mode[ROOT], rel=0.05)
    assert (result.draws[ROOT] < -1).mean() == pytest.approx(beyond, abs=0.03)
    assert result.log_marginal_likelihood.to_numpy() == pytest.approx(evidence, abs=0.08)
    assert any("2 separate modes" in note for note in result.notes)

    opened = load_estimate(tmp_path, ECONOMY)
    assert opened.log_marginal_likelihood.equals(result.log_marginal_likelihood)
    for block in tmp_path.glob("fitted/*/00000[1-9].npz"):
        block.unlink()
    assert estimate(ECONOMY, DATA, sampler, folder=tmp_path, resume=True).draws.equals(result.draws)


@pytest.mark.long
def test_a_run_that_never_searched_does_so_only_if_it_draws_again(monkeypatch, tmp_path):
    short = FittedSampler(most_draws=250, workers=1)
    with monkeypatch.context() as patch:
        patch.setattr("equilibrium.estimation.estimating.with_other_modes", lambda _, x, *__: x)
        old = estimate(ECONOMY, DATA, short, folder=tmp_path)
    assert json.loads((tmp_path / "mode.json").read_text())["others"] is None
    again = estimate(ECONOMY, DATA, short, folder=tmp_path, resume=True)
    assert again.summary.equals(old.summary)
    longer = evolve(short, most_draws=50_000)
    draws = estimate(ECONOMY, DATA, longer, folder=tmp_path, resume=True).draws
    assert (draws[ROOT] < -1).mean() == pytest.approx(exact_posterior()[0], abs=0.04)
