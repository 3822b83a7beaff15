"""Estimation folders of format 1, as the first release wrote them."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import survey
from attrs import evolve, fields, frozen
from survey import FIRST

from equilibrium import (
    Beta,
    InputError,
    InverseGamma1,
    Range,
    Sampler,
    estimate,
    load_estimate,
    parameter,
)
from sectors import CentralBank

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]

TEXTBOOK = survey.estimated_economy("textbook")
PRIORS = {
    "households.habit": Beta(mean=0.5, sd=0.15),
    "central_bank.smoothing": Beta(mean=0.75, sd=0.1),
    "monetary.sd": InverseGamma1(mean=0.0025, degrees_of_freedom=2.0),
}
DATA = pd.read_csv(FIRST / "textbook.csv", index_col=0)


def copy_of(name, tmp_path, scrambled=False, without=()):
    folder = shutil.copytree(FIRST / name, tmp_path / name, ignore=shutil.ignore_patterns(*without))
    if scrambled:
        run = json.loads((folder / "run.json").read_text())
        run["identity"] = {key: digest[::-1] for key, digest in run["identity"].items()}
        (folder / "run.json").write_text(json.dumps(run))
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


def resume(folder, economy=TEXTBOOK, data=DATA, priors=PRIORS, sampler=survey.SAMPLER):
    return estimate(evolve(economy, priors=priors), data, sampler, folder=folder, resume=True)


@pytest.mark.parametrize("scrambled", [False, True])
@pytest.mark.parametrize("name", ["textbook_finished", "textbook_interrupted", "gerali_finished"])
def test_a_released_folder_gives_the_posterior_that_it_gave(name, scrambled, tmp_path):
    model = name.partition("_")[0]
    result = survey.run(model, copy_of(name, tmp_path, scrambled))
    then = pd.read_csv(FIRST / f"{model}_summary.csv", index_col=0)
    pd.testing.assert_frame_equal(result.summary[then.columns], then, rtol=1e-6)


@pytest.mark.parametrize("model", ["textbook", "gerali"])
def test_a_released_folder_opens_whole_and_gets_its_data_by_resuming(model, tmp_path):
    folder, economy = copy_of(f"{model}_finished", tmp_path), survey.estimated_economy(model)
    then, before = pd.read_csv(FIRST / f"{model}_summary.csv", index_col=0), contents(folder)
    with pytest.raises(InputError, match="Name the parameters that were held still"):
        load_estimate(folder, economy)
    bare = load_estimate(folder, economy, fixed=survey.fixed(model))
    whole = load_estimate(folder, economy, fixed=survey.fixed(model), data=FIRST / f"{model}.csv")
    assert contents(folder) == before
    assert "could not be checked" in " ".join(bare.notes)
    with pytest.raises(InputError, match="stored without its data"):
        bare.forecast()
    survey.run(model, folder)
    for result in (bare, whole, load_estimate(folder, economy)):
        pd.testing.assert_frame_equal(result.summary[then.columns], then, rtol=1e-6)
    pd.testing.assert_series_equal(bare.log_marginal_likelihood, whole.log_marginal_likelihood)
    assert whole.history.log_likelihood == result.history.log_likelihood


def test_an_interrupted_folder_opens_as_far_as_it_got_and_resumes_with_no_sampler(tmp_path):
    folder, economy = copy_of("textbook_interrupted", tmp_path), evolve(TEXTBOOK, priors=PRIORS)
    part, whole = load_estimate(folder, economy), resume(folder, sampler=None)
    assert whole.draws.shape == (3000, 3)
    pd.testing.assert_frame_equal(part.draws, whole.draws.iloc[:1000], check_index_type=False)


def test_a_folder_without_data_is_not_opened_under_other_names(tmp_path):
    swapped = evolve(TEXTBOOK, priors={name: PRIORS[name] for name in (SMOOTHING, HABIT, SIZE)})
    with pytest.raises(InputError, match="in another order"):
        load_estimate(copy_of("textbook_finished", tmp_path), swapped)


def one_value_mistyped():
    data = DATA.copy()
    data.iloc[20, 0] *= 1.01
    return data


HABIT, SMOOTHING, SIZE = PRIORS
RESCALED = evolve(TEXTBOOK.observables[0], formula=1.001 * TEXTBOOK.observables[0].formula)
CHANGES = {
    "a value": ({"data": one_value_mistyped()}, "different data or"),
    "the sample": ({"data": DATA.iloc[:-1]}, "different data or"),
    "a prior": ({"priors": PRIORS | {HABIT: Beta(0.5, 0.21)}}, "priors"),
    "a fixed value": (
        {"economy": TEXTBOOK.with_parameters({"households.discount": 0.9901})},
        "different parameter values",
    ),
    "an equation": (
        {"economy": evolve(TEXTBOOK, observables=[RESCALED, *TEXTBOOK.observables[1:]])},
        "equations. The log posterior at",
    ),
    "the order": ({"priors": {n: PRIORS[n] for n in (SMOOTHING, HABIT, SIZE)}}, "priors"),
    "the number": ({"priors": {HABIT: PRIORS[HABIT]}}, "has 3 estimated parameters, not 1"),
    "the set": (
        {"priors": {"retailers.stickiness" if n == SMOOTHING else n: p for n, p in PRIORS.items()}},
        "priors",
    ),
}


@pytest.mark.parametrize("without", [(), ("chains",), ("mode.json",)])
@pytest.mark.parametrize("change", CHANGES)
def test_a_folder_of_another_posterior_is_refused_and_left_as_it_is(change, without, tmp_path):
    folder = copy_of("textbook_interrupted", tmp_path, without=without)
    before, (changed, message) = contents(folder), CHANGES[change]
    with pytest.raises(InputError, match=f"Cannot resume.*{message}"):
        resume(folder, **changed)
    assert contents(folder) == before


def test_a_folder_with_only_a_mode_keeps_it(tmp_path):
    folder = copy_of("textbook_finished", tmp_path, scrambled=True, without=["chains"])
    stored = json.loads((folder / "mode.json").read_text())["values"]
    assert resume(folder).mode.tolist() == stored


def test_a_folder_with_nothing_to_lose_is_taken_over(tmp_path):
    folder = copy_of("textbook_finished", tmp_path, without=["chains", "mode.json"])
    shorter = resume(folder, data=DATA.iloc[:30])
    afresh = estimate(evolve(TEXTBOOK, priors=PRIORS), DATA.iloc[:30], Sampler(draws=0))
    np.testing.assert_array_equal(shorter.mode, afresh.mode)
    with pytest.raises(InputError, match="different data"):
        resume(folder)


def test_chains_that_were_drawn_within_another_range_are_refused(tmp_path):
    @frozen(kw_only=True)
    class Narrower(CentralBank):
        smoothing: float = parameter(0.8, between=Range(0, 0.99))

    old = TEXTBOOK["central_bank"]
    new = Narrower(**{f.alias: getattr(old, f.name) for f in fields(CentralBank)})
    with pytest.raises(InputError, match=r"different ranges \(central_bank.smoothing\)"):
        resume(copy_of("textbook_interrupted", tmp_path), TEXTBOOK.replace(central_bank=new))
