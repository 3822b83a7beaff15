"""Where draws are made and how they are stored, for each sampler."""

import json
import math
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import cloudpickle
import numpy as np
import pytest
from attrs import evolve
from known import SHORT, conjugate, sample

from equilibrium import FittedSampler, InputError, Sampler, SectoralError, SMCSampler, files
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode
from equilibrium.estimation.runs import checkpoints
from equilibrium.estimation.runs.checkpoints import Checkpoints, claimed
from equilibrium.estimation.runs.settings import check_size, continuing, settings_of
from equilibrium.estimation.runs.workers import executor_for
from equilibrium.estimation.samplers.diagnostics import effective_size, r_hat

DESCRIPTION = {"parameters": ["share", "rate"]}
each_sampler = pytest.mark.parametrize("kind", SHORT)


@cache
def problem():
    density = conjugate()
    return density, find_mode(density, np.array([0.5, 1.0]))


@cache
def reference(kind):
    return sample(*problem(), SHORT[kind]).values


def cluster_of(workers):
    distributed = pytest.importorskip("distributed")
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_diagnostics_agree_with_arviz():
    arviz = pytest.importorskip("arviz")
    draws = reference("walk")[..., 0]
    for case in (draws, draws + np.array([[0.0], [0.02]]), draws[:, :501]):
        assert r_hat(case) == pytest.approx(arviz.rhat(case), rel=1e-9)
        assert effective_size(case) == pytest.approx(arviz.ess(case), rel=0.03)
    assert r_hat(np.ones((2, 50))) == math.inf


@pytest.mark.long
@each_sampler
def test_a_seed_gives_the_same_draws_on_any_workers(kind):
    with ThreadPoolExecutor(2) as threads:
        for workers in (2, threads):
            chains = sample(*problem(), evolve(SHORT[kind], workers=workers))
            np.testing.assert_array_equal(chains.values, reference(kind))
    assert not np.array_equal(reference(kind)[0], reference(kind)[1])
    other = sample(*problem(), evolve(SHORT[kind], seed=4))
    assert not np.array_equal(other.values[:, :30], reference(kind)[:, :30])


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_same_draws():
    with cluster_of(2) as cluster:
        with cluster.get_client() as client:
            victims = list(client.run(os.getpid).values())[:1]

        def kill_one(text, done, total):
            if done and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        for kind, sampler in SHORT.items():
            sampler = evolve(sampler, workers=cluster.scheduler_address)
            chains = sample(*problem(), sampler, show=kill_one)
            np.testing.assert_array_equal(chains.values, reference(kind))
    assert not victims


def test_a_cluster_without_workers_is_waited_for_aloud(capsys):
    with cluster_of(0) as cluster, executor_for(cluster.scheduler_address, 1) as executor:
        assert f"no workers. Start one with `dask worker {cluster.scheduler_address}`" in (
            capsys.readouterr().err
        )
        future = executor.submit(abs, -1)
        cluster.scale(1)
        assert future.result(60) == 1


def test_a_local_worker_that_dies_gives_a_message():
    density, mode = problem()
    parent = os.getpid()
    fatal = Density(
        density.priors, lambda x: density.likelihood(x) if os.getpid() == parent else os._exit(1)
    )
    with pytest.raises(SectoralError, match="resume"):
        sample(fatal, mode, evolve(SHORT["walk"], workers=2))


VICTIM = """
import sys, cloudpickle
from known import sample
from equilibrium.estimation.runs.checkpoints import claimed

density, mode, sampler, folder = cloudpickle.loads(sys.stdin.buffer.read())
with claimed(folder, {}, resume=False) as store:
    sample(density, mode, sampler, store)
"""


def alive(process):
    status = Path(f"/proc/{process}/stat")
    return status.exists() and status.read_text().split()[2] != "Z"


@pytest.mark.long
@each_sampler
@pytest.mark.parametrize("where", ["processes", "cluster"])
def test_a_run_that_is_killed_loses_a_block_a_chain_and_resumes_to_the_same_draws(
    kind, where, tmp_path
):
    density, mode = problem()
    folder, tally, plain = tmp_path / "run", tmp_path / "tally", density.likelihood

    def counted(x):
        time.sleep(0.001)
        with tally.open("a") as file:
            file.write(f"{os.getpid()}\n")
        return plain(x)

    def evaluations():
        return tally.read_text().split() if tally.exists() else []

    moment = random.Random(f"{kind} {where}").uniform(0.4, 0.8) * reference(kind)[..., 0].size
    moment *= {"walk": 1.5, "fitted": 1.3, "smc": 3}[kind]  # with the draws that are not kept
    with cluster_of(2) if where == "cluster" else nullcontext() as cluster:
        sampler = evolve(SHORT[kind], workers=cluster.scheduler_address if cluster else 2)
        command, here = [sys.executable, "-c", VICTIM], Path(__file__).parent
        with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=here) as child:
            child.stdin.write(
                cloudpickle.dumps((Density(density.priors, counted), mode, sampler, folder))
            )
            child.stdin.close()
            while len(made := evaluations()) < moment:
                assert child.poll() is None
                time.sleep(0.02)
            with pytest.raises(InputError, match="Another estimation is writing"):  # noqa: SIM117
                with claimed(folder, {}, resume=True):
                    pass
            child.kill()
        saved = [len(block.values) for block in Checkpoints(folder).every_block()]
        assert len(made) - sum(saved) <= 2 * max(saved) + 10 < len(made) + sum(saved)
        written = {path: path.stat().st_mtime_ns for path in folder.rglob("*.npz")}
        with claimed(folder, {}, resume=True) as store:
            chains = sample(density, mode, sampler, store)
    np.testing.assert_array_equal(chains.values, reference(kind))
    assert written == {path: path.stat().st_mtime_ns for path in written}
    assert not any(map(alive, set(made)))


@each_sampler
def test_a_damaged_block_is_named_and_drawn_again(kind, tmp_path):
    store = Checkpoints(tmp_path)
    sample(*problem(), SHORT[kind], store)
    (block,) = tmp_path.glob("*/1/000001.npz")
    block.write_bytes(block.read_bytes()[:200])
    with pytest.raises(InputError, match=r"000001\.npz is damaged"):
        sample(*problem(), SHORT[kind], store)
    block.unlink()
    np.testing.assert_array_equal(sample(*problem(), SHORT[kind], store).values, reference(kind))


@pytest.mark.parametrize(
    ("kind", "smaller"),
    [
        ("walk", {"draws": 500, "chains": 1}),
        ("fitted", {"effective_size": 100}),
        ("fitted", {"most_draws": 600}),
    ],
)
def test_a_stored_run_grows_to_the_draws_of_a_longer_one(kind, smaller, tmp_path):
    store = Checkpoints(tmp_path)
    assert (
        sample(*problem(), evolve(SHORT[kind], **smaller), store).values.size < reference(kind).size
    )
    np.testing.assert_array_equal(sample(*problem(), SHORT[kind], store).values, reference(kind))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        *((kind, {"seed": 9}) for kind in SHORT),
        *(("walk", x) for x in ({"warmup": 2000}, {"draws": 100}, {"chains": 1})),
        ("fitted", {"chains": 3}),
        ("smc", {"particles": 500}),
    ],
)
def test_a_stored_run_cannot_change(kind, change):
    with pytest.raises(InputError, match=f"stored run has {next(iter(change))}"):
        continuing(evolve(SHORT[kind], **change), settings_of(SHORT[kind]))


def test_folders_are_never_overwritten(tmp_path):
    def claim(folder, resume):
        with claimed(folder, DESCRIPTION, resume) as store:
            return store

    folder, (_, mode) = tmp_path / "run", problem()
    claim(folder, resume=False).save_mode(mode)
    np.testing.assert_array_equal(
        claim(folder, resume=True).load_mode().covariance, mode.covariance
    )
    with pytest.raises(InputError, match="already holds"):
        claim(folder, resume=False)
    for taken in (tmp_path, folder / "run.json"):
        with pytest.raises(InputError, match="not an empty folder"):
            claim(taken, resume=True)
    (folder / "run.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="format 99"):
        claim(folder, resume=True)


def test_a_file_that_windows_holds_open_is_replaced_when_it_lets_go(tmp_path, monkeypatch):
    path, replace, refusals = tmp_path / "run.json", Path.replace, []

    def held(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    refusals += [PermissionError(13, "Access is denied")] * 3
    checkpoints.write_atomically(path, b"first")
    refusals += [PermissionError(13, "Access is denied")] * 30
    with pytest.raises(InputError, match=r"run\.json: Access is denied"):
        checkpoints.write_atomically(path, b"second")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"first"]


@pytest.mark.parametrize(
    ("sampler", "settings"),
    [
        *((Sampler, {"draws": x}) for x in (-1, 3, 1.5)),
        *((FittedSampler, {"r_hat": x}) for x in (1, 0.01, "1.01", math.nan)),
        (Sampler, {"chains": 0}),
        (Sampler, {"workers": 0}),
        (FittedSampler, {"effective_size": 0}),
        (SMCSampler, {"particles": 20}),
    ],
)
def test_bad_settings_are_refused(sampler, settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        sampler(**settings)


@pytest.mark.parametrize(
    "sampler", [Sampler(draws=10**8), FittedSampler(most_draws=10**8), SMCSampler(particles=10**8)]
)
def test_a_run_too_large_for_memory_is_refused_with_the_limit(sampler):
    with pytest.raises(InputError, match="limit is 2 GB"):
        check_size(sampler, 38)
