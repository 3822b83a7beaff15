"""Estimation folders of format 2, of each sampler, as the second release wrote them."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import shipped
import survey
from holding import assert_within
from survey import SAMPLERS, SECOND

from equilibrium import load_estimate

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]

THEN = json.loads((SECOND / "posteriors.json").read_text())


def copy_of(name, tmp_path):
    return shutil.copytree(SECOND / name, tmp_path / name)


def contents(folder, pattern="[!.]*"):
    return {path: path.read_bytes() for path in folder.rglob(pattern) if path.is_file()}


def opened(folder):
    return load_estimate(folder, shipped.economy("textbook"))


def summary_of(name):
    return pd.DataFrame(THEN[name]["summary"]["cells"])


@pytest.mark.parametrize("name", THEN)
def test_a_folder_opens_whole_and_is_left_as_it_is(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before, result = contents(folder), opened(folder)
    assert_within(THEN[name], survey.posterior(result))
    np.testing.assert_allclose(result.history.data, pd.read_csv(survey.DATA, index_col=0))
    assert contents(folder) == before


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("kind", SAMPLERS)
def test_a_finished_folder_resumes_to_the_posterior_that_it_gave(kind, named, tmp_path):
    folder = copy_of(f"{kind}_finished", tmp_path)
    blocks, draws = contents(folder, "*.npz"), opened(folder).draws
    result = survey.run("textbook", folder, SAMPLERS[kind] if named else None)
    assert blocks.items() <= contents(folder).items()
    for each in (result, opened(folder)):
        assert_within(THEN[f"{kind}_finished"], survey.posterior(each))
        pd.testing.assert_frame_equal(each.draws, draws, check_exact=True)


@pytest.mark.parametrize("kind", SAMPLERS)
def test_an_interrupted_folder_keeps_its_draws_and_finishes(kind, tmp_path):
    """A sampler may improve, so the draws to come need only be from the same posterior."""
    folder = copy_of(f"{kind}_interrupted", tmp_path)
    blocks, part = contents(folder, "*.npz"), opened(folder)
    result, then = survey.run("textbook", folder, None), summary_of(f"{kind}_finished")
    assert blocks.items() < contents(folder, "*.npz").items()
    if kind != "smc":  # which keeps only its last stage
        assert (result.draws == part.draws.iloc[-1]).all(axis=1).any()
    if kind == "fitted":
        assert result.summary["effective_size"].min() >= SAMPLERS[kind].effective_size
    else:
        assert len(result.draws) == THEN[f"{kind}_finished"]["count"]
    assert ((result.summary["mean"] - then["mean"]).abs() < 0.5 * then["sd"]).all()
    pd.testing.assert_frame_equal(opened(folder).draws, result.draws)


@pytest.mark.parametrize(
    ("model", "kind"), [("", "walk"), ("", "fitted"), ("textbook@", "fitted"), ("textbook@", "smc")]
)
def test_a_folder_stands_for_its_model(model, kind, run, tmp_path):
    name = copy_of(f"{kind}_finished", tmp_path).name
    medians = summary_of(name)["median"]
    found = run(f"steady {model}{name} --format json --names", ",".join(medians.index))
    assert found.status == 0, found.err
    assert_within(medians.to_dict(), json.loads(found.out))


def test_the_command_line_resumes_a_folder_by_its_name(run, tmp_path, no_estimation_page):
    finished = copy_of("fitted_finished", tmp_path)
    table = run("estimate fitted_finished --resume --workers 1 --format csv").table(0)
    then = pd.read_csv(SECOND / finished.name / "posterior.csv", index_col=0)
    pd.testing.assert_frame_equal(table[then.columns], then, rtol=1e-6)
    folder = copy_of("fitted_interrupted", tmp_path)
    blocks = contents(folder, "*.npz")
    assert run("estimate fitted_interrupted --resume --workers 1").status == 0
    assert blocks.items() < contents(folder, "*.npz").items()
