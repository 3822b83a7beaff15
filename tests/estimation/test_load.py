"""A stored run, opened from Python and standing for MODEL."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from scipy import stats
from test_estimate import MODE, TEXTBOOK, simulated

from equilibrium import (
    Beta,
    FittedSampler,
    InputError,
    Normal,
    Observable,
    Sampler,
    Sector,
    Shock,
    SMCSampler,
    bayes_factors,
    estimate,
    load_estimate,
    parameter,
)
from equilibrium.estimation.likelihood.problem import priors_of
from equilibrium.present.cli.commands import estimating as estimation_commands

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]

RESPONSE, SMOOTHING = "central_bank.inflation_response", "central_bank.smoothing"
PRIORS = {
    RESPONSE: Normal(2, 0.3),
    SMOOTHING: Beta(0.5, 0.2),
    "retailers.stickiness": Beta(0.5, 0.2),
}
ECONOMY = evolve(TEXTBOOK, priors=PRIORS)
DATA = simulated(TEXTBOOK, 40).rename_axis("date")
DATA.iloc[:3, 0] = np.nan
SAMPLERS = {
    "walk": Sampler(draws=600, warmup=500, workers=1),
    "fitted": FittedSampler(effective_size=100, r_hat=1.05, chains=2, workers=1),
    "smc": SMCSampler(particles=400, workers=1),
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def estimated(folder, sampler=None):
    return estimate(
        ECONOMY, DATA, sampler, fixed=["retailers.stickiness"], folder=folder, resume=True
    )


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    return {kind: (folder / kind, estimated(folder / kind, s)) for kind, s in SAMPLERS.items()}


@pytest.mark.parametrize("kind", SAMPLERS)
def test_a_run_opens_as_it_ended_and_is_left_untouched(runs, kind):
    folder, then = runs[kind]
    before, now = contents(folder), load_estimate(folder, ECONOMY)
    assert contents(folder) == before
    pd.testing.assert_frame_equal(now.draws, then.draws)
    pd.testing.assert_frame_equal(now.history.data, DATA)
    pd.testing.assert_series_equal(now.log_marginal_likelihood, then.log_marginal_likelihood)
    assert (now.notes, now.parameters) == (then.notes, then.parameters)
    assert now.history.log_likelihood == then.history.log_likelihood
    pd.testing.assert_frame_equal(estimated(folder).draws, then.draws)  # with the stored sampler


def test_the_samplers_agree_on_the_marginal_likelihood_of_an_economy(runs):
    table = bayes_factors({kind: result for kind, (_, result) in runs.items()})
    assert table.attrs["method"] == "smc and harmonic_mean"
    assert table["log_bayes_factor"].min() > -0.4


@pytest.mark.parametrize(
    ("kind", "lost", "said"),
    [
        ("walk", "chains/1/000001.npz", "unfinished: it has 2 chain(s) of 500 draws, of 2 of 600"),
        ("walk", "chains/*/*.npz", "has only its mode so far"),
        ("smc", "particles/3/000001.npz", "has only its mode so far"),
    ],
)
def test_an_unfinished_run_says_so(runs, kind, lost, said, tmp_path):
    folder = shutil.copytree(runs[kind][0], tmp_path / "run")
    for path in folder.glob(lost):
        path.unlink()
    assert said in " ".join(load_estimate(folder, ECONOMY).notes)
    (folder / "mode.json").unlink()
    with pytest.raises(InputError, match="has no result yet"):
        load_estimate(folder, ECONOMY)


def test_another_sampler_shares_the_folder_and_loses_nothing(runs, tmp_path):
    folder = shutil.copytree(runs["fitted"][0], tmp_path / "run")
    for kind in ("walk", "fitted"):
        estimated(folder, SAMPLERS[kind])
        pd.testing.assert_frame_equal(load_estimate(folder, ECONOMY).draws, runs[kind][1].draws)


def test_another_economy_is_refused(runs, tmp_path):
    folder, (first, *others) = runs["fitted"][0], ECONOMY.observables
    for economy, message in [
        (ECONOMY.with_parameters({"retailers.stickiness": 0.5}), r"values \(retailers.stickiness"),
        (evolve(ECONOMY, priors=PRIORS | {RESPONSE: Normal(2, 1)}), rf"priors \({RESPONSE}"),
        (evolve(ECONOMY, priors={RESPONSE: Normal(2, 0.3)}), f"It estimates {SMOOTHING}"),
        (evolve(ECONOMY, observables=others), f"on {first.name}, and .* has no such observable"),
        (ECONOMY.replace(banks="sticky"), "different"),
    ]:
        with pytest.raises(InputError, match=message):
            load_estimate(folder, economy)
    with pytest.raises(InputError, match="There is no estimation in"):
        load_estimate(tmp_path, ECONOMY)


@frozen(kw_only=True)
class Mirror(Sector):
    """The data see only the square of `gain`, which must stay below `cap`."""

    gain: float = parameter(1.0)
    cap: float = parameter(9.0)
    storm: Shock = Shock("storm", sd=1.0)

    def declare(self, me):
        me.defines("x", self.gain * me.shock(self.storm), "level")
        me.requires(self.cap - self.gain, "the gain is above its cap")


def mirror(**values):
    observables, priors = [Observable("x", "mirror.x")], {"mirror.gain": Normal(0.3, 1)}
    return evolve(TEXTBOOK.add(Mirror(**values)), observables=observables, priors=priors)


SEEN = simulated(mirror(), 60)


@pytest.mark.parametrize("cap", [1.1, 1.3])
def test_a_limit_that_moves_in_or_out_is_refused_though_the_mode_stays(cap, tmp_path):
    sampler = Sampler(draws=1000, chains=1, workers=1)
    first = estimate(mirror(cap=1.15), SEEN, sampler, folder=tmp_path)
    moved = estimate(mirror(cap=cap), SEEN, MODE)
    assert moved.mode_log_posterior == pytest.approx(first.mode_log_posterior, abs=1e-6)
    with pytest.raises(InputError, match=r"mirror.cap.*(does not exist now|have one now)"):
        estimate(mirror(cap=cap), SEEN, sampler, folder=tmp_path, resume=True)


@pytest.mark.parametrize(
    "sampler",
    [SMCSampler(particles=900, workers=1), FittedSampler(workers=1)],
    ids=["smc", "fitted"],
)
def test_two_modes_are_named_and_the_marginal_likelihood_is_that_of_quadrature(sampler):
    result = estimate(mirror(gain=1), SEEN, sampler)
    grid = np.linspace(-3, 3, 3000)
    heights = stats.norm.logpdf(SEEN.to_numpy(), scale=abs(grid)).sum(axis=0)
    masses = np.exp(heights) * stats.norm.pdf(grid, 0.3) * (grid[1] - grid[0])
    share = masses[grid > 0].sum() / masses.sum()
    assert (result.draws > 0).to_numpy().mean() == pytest.approx(share, abs=0.07)
    assert "has 2 separate modes. In mirror.gain" in " ".join(result.notes)
    assert result.mode.item() == pytest.approx(grid[masses.argmax()], abs=0.01)
    assert result.parameters["mirror.gain"] == pytest.approx(result.mode.item(), abs=0.04)
    drawn = result.log_marginal_likelihood.drop("laplace")
    assert drawn.tolist() == pytest.approx([np.log(masses.sum())] * len(drawn), abs=0.15)


HELD = "--fix households.habit --fix retailers.stickiness --fix price_markup.persistence"
OWN = "open('ran', 'w').close()\nfrom models.textbook import economy\n"


@pytest.fixture
def run(run, no_estimation_page):
    """With data at hand, and without the report, which takes long to draw."""
    DATA.to_csv("data.csv")
    return run


def test_a_folder_stands_for_the_model_as_it_was_set(run, tmp_path):
    options = "--set households.discount=0.98 --banks sticky --error inflation_obs=0.001"
    ran = run(
        f"estimate textbook --data data.csv -o out --most-draws 250 --chains 1 {options} {HELD}"
    )
    assert "1 chain(s) of 188 draws" in ran.err
    medians = pd.read_csv("out/posterior.csv", index_col=0)["median"]
    by_hand = " ".join(f"--set {name}={value!r}" for name, value in medians.items())
    expected = run(
        f"irf textbook --set households.discount=0.98 --banks sticky {by_hand} --format csv"
    )
    for model in ("out", "textbook@out", tmp_path / "out"):
        found = run("irf --format csv", model)
        pd.testing.assert_frame_equal(found.table(0, 1), expected.table(0, 1), atol=1e-9)
    assert "at their posterior medians" in found.err
    assert "ended at 250 draws a chain" in found.err
    assert run("steady out --names households.discount --set households.discount=0.97").out.count(
        "0.97"
    )
    assert run("report out").status == 0
    assert "at their posterior medians" in (tmp_path / "out.html").read_text(encoding="utf-8")

    bands = run("irf out --shock monetary --names output --bands 0.8 --format csv").table(0, 1)
    assert (bands["lower"] < bands["median"]).all()
    assert (
        "1 chain(s) of 375 draws" in run("estimate out --resume --most-draws 500 --workers 1").err
    )
    assert "keeps its economy" in run("estimate out --resume --set monetary.sd=1").err

    assert "was estimated with options that rbc does not take" in run("steady rbc@out").err
    shutil.copytree("out", "rbc")
    assert "rbc is the model. For the run" in run("steady rbc").err
    assert "posterior medians" in run("steady ./rbc").err


def test_a_folder_brings_its_series_and_what_it_estimated(run):
    first = run(f"estimate textbook --data data.csv --omit inflation_obs -o a --draws 0 {HELD}")
    height = pytest.approx(float(first.err.split("at the mode: ")[1].split()[0]), abs=1e-3)
    assert json.loads(run("likelihood a --format json").out)["log_posterior"] == height
    assert (
        float(run("estimate a -o b --draws 0").err.split("at the mode: ")[1].split()[0]) == height
    )
    assert "--data FILE" in run("likelihood textbook").err


def test_a_folder_never_makes_code_run(run, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    assert run(f"estimate own.py --data data.csv -o out --draws 0 {HELD}").status == 0
    (tmp_path / "ran").unlink()
    (tmp_path / "out" / "own.py").write_text(OWN)
    stored = json.loads((tmp_path / "out" / "run.json").read_text())
    for named in (
        "own.py",
        "out/own.py",
        "textbook:../own.py",
        "textbook:x.py",
        "own.py@out",
        "out",
    ):
        stored["model"]["model"] = named
        (tmp_path / "out" / "run.json").write_text(json.dumps(stored))
        for command in ("irf out", "estimate out --resume"):
            assert "name it yourself, as in FILE.py@out" in run(command).err
    assert not (tmp_path / "ran").exists()
    assert "at their posterior mode" in run("irf own.py@out").err


@pytest.mark.parametrize(
    "damage",
    [
        {"model": 3},
        {"model": {"model": "textbook", "settings": 3}},
        {"data": {"dates": []}},
        {"settings": {"workers": 2}},
        {"sampler": "other", "settings": {"seed": 1}},
        {"estimated": {}},
        {"notes": 1},
    ],
)
def test_a_damaged_folder_is_named(run, tmp_path, damage):
    fixed = " ".join(f"--fix {name}" for name in list(priors_of(TEXTBOOK))[1:])
    run(f"estimate textbook --data data.csv -o out --draws 0 {fixed}")
    path = tmp_path / "out" / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    assert "run.json is damaged" in run("irf out").err


def test_options_choose_the_sampler():
    choose, stored = estimation_commands._sampler, {"walk": Sampler(draws=500, warmup=7, seed=4)}
    assert choose(None, {}, draws=None, seed=2) == FittedSampler(seed=2)
    assert choose(None, {}, warmup=50) == Sampler(warmup=50)
    assert choose("walk", {}) == Sampler()
    assert choose(None, {}, particles=500) == SMCSampler(particles=500)
    assert choose(None, stored, chains=3) == evolve(stored["walk"], chains=3)
    assert choose(None, stored, effective_size=50) == FittedSampler(effective_size=50)
    with pytest.raises(InputError, match="do not go together: --sampler smc, --draws"):
        choose("smc", {}, draws=100)


@pytest.mark.parametrize(
    "sampler",
    [
        FittedSampler(effective_size=5000, most_draws=250, workers=1),
        Sampler(draws=20, workers=1),
        SMCSampler(particles=200, workers=1),
    ],
    ids=["fitted", "walk", "smc"],
)
def test_a_reopened_run_has_the_notes_and_the_checks_that_it_had(sampler, tmp_path):
    result = estimate(ECONOMY, DATA.assign(spare=1.0), sampler, folder=tmp_path)
    opened = load_estimate(tmp_path, ECONOMY)
    assert opened.summary.equals(result.summary)
    assert opened.notes == result.notes
    kinds = [[getattr(note, "kind", None) for note in each.notes] for each in (opened, result)]
    assert kinds[0] == kinds[1]
    assert "detail" in kinds[0]
    if isinstance(sampler, FittedSampler):
        sizes = result.summary["effective_size"]
        assert f"size of {sizes.idxmin()} is {sizes.min():.0f}, of" in " ".join(opened.notes)
