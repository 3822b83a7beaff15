"""Which folders a run goes on with, and what a refusal says."""

import errno
import json

import numpy as np
import pytest
from attrs import evolve, frozen
from test_estimate import MODE, TEXTBOOK, simulated

from equilibrium import Beta, InputError, Normal, Sampler, SectoralWarning, estimate, parameter
from equilibrium.errors import IndeterminacyError
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode
from equilibrium.estimation.runs.checkpoints import Checkpoints, claimed
from equilibrium.estimation.runs.identity import recognise
from sectors import CentralBank

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

RESPONSE, SMOOTHING = "central_bank.inflation_response", "central_bank.smoothing"
PRIORS = {RESPONSE: Normal(2, 0.3), SMOOTHING: Beta(0.5, 0.2)}
ECONOMY = evolve(TEXTBOOK, priors=PRIORS)
DATA = simulated(TEXTBOOK, 60)


def within(low, high):
    @frozen(kw_only=True)
    class Bounded(CentralBank):
        inflation_response: float = parameter(1.1, between=(low, high))

    return evolve(TEXTBOOK.replace(central_bank=Bounded(output_response=0.1)), priors=PRIORS)


def without_description(folder):
    run = json.loads((folder / "run.json").read_text())
    kept = {key: run[key] for key in ("format", "identity", "settings")}
    (folder / "run.json").write_text(json.dumps(kept))


@pytest.mark.parametrize("described", [True, False])
@pytest.mark.parametrize(("high", "draws"), [(10, 100), (1.2, 0)])
def test_a_wider_range_is_refused_for_chains_and_for_a_mode_at_its_end(
    high, draws, described, tmp_path
):
    sampler = Sampler(draws=draws, chains=1, workers=1)
    first = estimate(within(1, high), DATA, sampler, folder=tmp_path)
    assert draws or first.mode[RESPONSE] == pytest.approx(high, abs=1e-3)
    if not described:
        without_description(tmp_path)
    with pytest.raises(InputError, match=rf"different ranges \({RESPONSE}\)"):
        estimate(within(1, 1000), DATA, sampler, folder=tmp_path, resume=True)
    again = estimate(within(1, high), DATA, sampler, folder=tmp_path, resume=True)
    assert again.summary.equals(first.summary)


def test_a_refusal_names_what_differs(tmp_path):
    estimate(ECONOMY, DATA, MODE, folder=tmp_path)
    first, *others = ECONOMY.observables
    rescaled = [evolve(first, formula=1.01 * first.formula), *others]
    for economy, data, message in [
        (ECONOMY, DATA.assign(inflation_obs=-DATA["inflation_obs"]), r"data \(inflation_obs\)\."),
        (ECONOMY, DATA.drop(columns="inflation_obs"), r"data \(inflation_obs\)\."),
        (ECONOMY.with_parameters({"monetary.sd": 0.1}), DATA, r"values \(monetary.sd\)\."),
        (evolve(ECONOMY, priors=PRIORS | {RESPONSE: Normal(2, 1)}), DATA, rf"priors \({RESPONSE}"),
        (evolve(ECONOMY, priors=dict(reversed(PRIORS.items()))), DATA, "in another order"),
        (evolve(ECONOMY, priors={RESPONSE: Normal(2, 0.3)}), DATA, f"It estimates {SMOOTHING}"),
        (evolve(ECONOMY, observables=rescaled), DATA, r"with different equations\."),
    ]:
        with pytest.raises(InputError, match=message):
            estimate(economy, data, MODE, folder=tmp_path, resume=True)


def test_rounding_and_another_start_leave_the_posterior_the_same(tmp_path):
    first = estimate(ECONOMY, DATA, MODE, folder=tmp_path)
    elsewhere = ECONOMY.with_parameters({RESPONSE: 2.5})
    again = estimate(elsewhere, DATA * (1 + 1e-13), MODE, folder=tmp_path, resume=True)
    assert again.mode.equals(first.mode)


def test_a_mode_on_a_boundary_survives_rounding_but_not_a_move_of_the_boundary(tmp_path):
    def walled(edge):
        def likelihood(x):
            if x[0] + x[1] < edge:
                raise IndeterminacyError("passive policy")
            return 0.0

        return Density({name: Normal(0, 1) for name in "abc"}, likelihood)

    description = {"identity": {}}
    mode = find_mode(walled(1), np.ones(3))
    with claimed(tmp_path, description, resume=False) as store:
        store.save_mode(mode)
    store, edge = Checkpoints(tmp_path, description), mode.values[:2].sum()
    beyond = walled(edge + 1e-9)
    found = recognise(store, beyond)
    assert beyond.log_posterior(found.values) == pytest.approx(mode.log_posterior, abs=1e-7)
    with pytest.raises(InputError, match="does not exist now"):
        recognise(store, walled(edge + 1e-3))


def failing_lock(monkeypatch, error):
    def acquire(*_, **__):
        raise error

    monkeypatch.setattr("filelock.FileLock.acquire", acquire)


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOLCK, ""), OSError(errno.ENOTSUP, ""), NotImplementedError()]
)
def test_a_folder_that_has_no_locks_is_written_with_a_warning(error, monkeypatch, tmp_path):
    failing_lock(monkeypatch, error)
    with pytest.warns(SectoralWarning, match="cannot be locked"), claimed(tmp_path, {}, False):
        assert Checkpoints.holds_a_run(tmp_path)


def test_a_lock_that_may_be_anothers_is_respected(monkeypatch, tmp_path):
    with (
        claimed(tmp_path, {}, False),
        pytest.raises(InputError, match=r"killed on another computer, delete .*\.lock and resume"),
        claimed(tmp_path, {}, True),
    ):
        pass
    failing_lock(monkeypatch, OSError(errno.EACCES, "Permission denied"))
    with pytest.raises(InputError, match="Permission denied"), claimed(tmp_path, {}, True):
        pass
