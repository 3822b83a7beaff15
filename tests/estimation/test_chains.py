import json
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from attrs import evolve
from scipy import special, stats

from equilibrium.declare.priors import Beta, Gamma, Normal
from equilibrium.errors import IndeterminacyError, InputError, SectoralError
from equilibrium.estimation.chains import Sampler, check_size, sample
from equilibrium.estimation.checkpoints import Checkpoints
from equilibrium.estimation.density import Density
from equilibrium.estimation.diagnostics import effective_size, harmonic_mean, r_hat
from equilibrium.estimation.mode import find_mode

DESCRIPTION = {"parameters": ["share", "rate"]}
SHORT = Sampler(draws=2300, warmup=1200, chains=2, seed=3, workers=1)


def conjugate():
    """30 successes in 100 trials under Beta(2, 2); 40 events in 10 years under Gamma(4, 1/2)."""
    priors = {"share": Beta(0.5, math.sqrt(0.05)), "rate": Gamma(2, 1)}
    return Density(
        priors,
        lambda x: 30 * math.log(x[0]) + 70 * math.log1p(-x[0]) + 40 * math.log(x[1]) - 10 * x[1],
    )


@pytest.fixture(scope="module")
def problem():
    density = conjugate()
    return density, find_mode(density, np.array([0.5, 1.0]))


@pytest.fixture(scope="module")
def reference(problem):
    return sample(*problem, SHORT)


def test_draws_and_both_marginal_likelihoods_match_a_closed_form(problem):
    density, mode = problem
    chains = sample(density, mode, Sampler(draws=10_000, workers=1))
    for index, exact in enumerate([stats.beta(32, 72), stats.gamma(44, scale=1 / 12)]):
        draws = chains.values[..., index]
        assert abs(draws.mean() - exact.mean()) < 4 * exact.std() / effective_size(draws) ** 0.5
        assert draws.std() == pytest.approx(exact.std(), rel=0.05)
        assert r_hat(draws) < 1.01
    evidence = special.betaln(32, 72) - special.betaln(2, 2)
    evidence += math.lgamma(44) - 44 * math.log(12) - math.lgamma(4) + 4 * math.log(2)
    assert mode.laplace == pytest.approx(evidence, abs=0.02)
    assert harmonic_mean(density, chains) == pytest.approx(evidence, abs=0.03)
    assert chains.acceptance == pytest.approx(0.234, abs=0.04)


def test_chains_start_and_mix_from_a_mode_on_the_boundary():
    def likelihood(x):
        if x[0] < 0.5:
            raise IndeterminacyError("passive policy")
        return 0.0

    density = Density({name: Normal(0, 1) for name in "abc"}, likelihood)
    chains = sample(density, find_mode(density, np.ones(3)), Sampler(draws=12_000, workers=1))
    assert chains.values[..., 0].mean() == pytest.approx(stats.truncnorm(0.5, 50).mean(), abs=0.05)
    assert r_hat(chains.values[..., 0]) < 1.02
    assert chains.failures["IndeterminacyError"] > 1000
    assert harmonic_mean(density, chains) == pytest.approx(stats.norm.logsf(0.5), abs=0.05)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_diagnostics_agree_with_arviz(reference):
    arviz = pytest.importorskip("arviz")
    draws = reference.values[..., 0]
    for case in (draws, draws + np.array([[0.0], [0.02]]), draws[:, :501]):
        assert r_hat(case) == pytest.approx(arviz.rhat(case), rel=1e-9)
        assert effective_size(case) == pytest.approx(arviz.ess(case), rel=0.03)
    assert r_hat(np.ones((2, 50))) == math.inf


def test_a_seed_gives_the_same_draws_on_any_workers(problem, reference):
    with ThreadPoolExecutor(2) as threads:
        for workers in (2, threads):
            chains = sample(*problem, evolve(SHORT, workers=workers))
            np.testing.assert_array_equal(chains.values, reference.values)
    assert not np.array_equal(reference.values[0], reference.values[1])
    assert not np.array_equal(sample(*problem, evolve(SHORT, seed=4)).values, reference.values)


def test_a_cluster_that_loses_a_worker_gives_the_same_draws(problem, reference):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(done, total):
            if done and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        sampler = evolve(SHORT, workers=cluster.scheduler_address)
        chains = sample(*problem, sampler, progress=kill_one)
    assert not victims
    np.testing.assert_array_equal(chains.values, reference.values)


def test_a_local_worker_that_dies_gives_a_message(problem):
    density, mode = problem
    parent = os.getpid()
    fatal = Density(
        density.priors, lambda x: density.likelihood(x) if os.getpid() == parent else os._exit(1)
    )
    with pytest.raises(SectoralError, match="resume"):
        sample(fatal, mode, evolve(SHORT, workers=2))


def test_a_killed_run_resumes_to_the_same_draws(problem, reference, tmp_path):
    script = f"""
import sys, time
from equilibrium.estimation.chains import Sampler, sample
from equilibrium.estimation.checkpoints import Checkpoints
import cloudpickle
density, mode = cloudpickle.loads(sys.stdin.buffer.read())
store = Checkpoints({str(tmp_path)!r}, {DESCRIPTION!r}, resume=False)
sample(density, mode, {SHORT!r}, store, lambda done, total: time.sleep(60 * (done >= 3000)))
"""
    import cloudpickle

    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as child:
        child.stdin.write(cloudpickle.dumps(problem))
        child.stdin.close()
        while len(list(tmp_path.glob("chains/*/*.npz"))) < 3 and child.poll() is None:
            time.sleep(0.02)
        child.kill()
    seen = []
    store = Checkpoints(tmp_path, DESCRIPTION, resume=True)
    chains = sample(*problem, SHORT, store, lambda done, total: seen.append(done))
    assert (seen[0], seen[-1]) == (3000, 7000)
    np.testing.assert_array_equal(chains.values, reference.values)


def test_a_stored_run_can_grow_but_not_change(problem, reference, tmp_path):
    def resume(**changes):
        store = Checkpoints(tmp_path, DESCRIPTION, resume=True)
        return sample(*problem, evolve(SHORT, **changes), store)

    resume(draws=500, chains=1)
    np.testing.assert_array_equal(resume(warmup=None).values, reference.values)
    for change in ({"seed": 9}, {"warmup": 2000}, {"draws": 100}, {"chains": 1}):
        with pytest.raises(InputError, match=f"stored run has {next(iter(change))}"):
            resume(**change)

    block = tmp_path / "chains" / "1" / "000001.npz"
    block.write_bytes(block.read_bytes()[:200])
    with pytest.raises(InputError, match=r"000001\.npz is damaged"):
        resume()
    block.unlink()
    np.testing.assert_array_equal(resume().values, reference.values)


def test_folders_are_never_overwritten(problem, tmp_path):
    folder = tmp_path / "run"
    Checkpoints(folder, DESCRIPTION, resume=False).save_mode(problem[1])
    stored = Checkpoints(folder, DESCRIPTION, resume=True).load_mode()
    np.testing.assert_array_equal(stored.covariance, problem[1].covariance)
    with pytest.raises(InputError, match="already holds"):
        Checkpoints(folder, DESCRIPTION, resume=False)
    for taken in (tmp_path, folder / "run.json"):
        with pytest.raises(InputError, match="not an empty folder"):
            Checkpoints(taken, DESCRIPTION, resume=True)
    (folder / "run.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="format 99"):
        Checkpoints(folder, DESCRIPTION, resume=True)


@pytest.mark.parametrize(
    "settings", [{"draws": -1}, {"draws": 3}, {"draws": 1.5}, {"chains": 0}, {"workers": 0}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Sampler(**settings)


def test_a_run_too_large_for_memory_is_refused_with_the_limit():
    with pytest.raises(InputError, match="limit is 2 GB"):
        check_size(Sampler(draws=10**8), 38)
