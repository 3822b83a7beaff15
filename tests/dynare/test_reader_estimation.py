"""A file's priors, sample and filter give Dynare's posterior."""

import numpy as np
import pandas as pd
import pytest
from dynare_runner import run_dynare
from mod_files import numbers_of, read_text, small

from equilibrium import InputError, estimate, smooth, to_dynare
from equilibrium.estimation.estimating import pose

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Dynare would stop updating the filter's gain once it moves by less than 1e-6.
POSTERIOR = """verbatim;
options_.qz_criterium = 1 + 1e-6 * (2 * (options_.lik_init > 1) - 1);
options_.riccati_tol = 0;
at = get_all_parameters(estim_params_, M_);
p = bayestopt_;
extra.prior = priordens(at, p.pshape, p.p6, p.p7, p.p3, p.p4);
extra.posterior = -dsge_likelihood(at, dataset_, dataset_info, options_, M_, estim_params_, p, ...
                                   prior_bounds(p, 0), oo_);
end;"""
A = "a, beta_pdf, 0.6, 0.1;"
BOTH = {"observed": "y x", "x": "x = 0.3*x(-1) + y(-1) + u"}
PROGRAM = "steady_state_model; b = 0.4*(1 - a)^2; y = b/(1 - a); x = 2*y; end;"


def estimation(lines=A, options="", observed="y", more="", **parts):
    quiet = "mode_compute=0, mh_replic=0, plot_priors=0, nograph"
    return small(
        then=f"varobs {observed}; estimated_params; {lines} end; {more}",
        run=f"estimation(datafile='series.csv', {quiet}{options and ', '}{options});",
        **parts,
    )


CASES = {
    "shapes": estimation(
        f"{A} b, normal_pdf, 0.1, 2; stderr e, inv_gamma_pdf, 0.3, inf; "
        "stderr u, 0.4, INV_GAMMA2_PDF, 0.5, 1; stderr y, gamma_pdf, 0.2, 0.1; "
        "corr e, u, 0.1, uniform_pdf, 0, 0.4;"
    ),
    "third and fourth parameters": estimation(
        "a, 0.4, , , uniform_pdf, , , 0, 0.8; b, , 0, 3, gamma_pdf, 1, 0.2, 0.5; "
        "stderr e, 0.3, 0.01, 5, inv_gamma2_pdf, 0.5, 1, 0.1; "
        "stderr u, inv_gamma1_pdf, 0.5, 0.2, 0.1; corr u, e, beta_pdf, 0.1, 0.3, -1, 1, 0.5;"
    ),
    "starts and bounds of their own": estimation(
        "a, beta_pdf, b/2, b/10;",
        more="estimated_params_init; a, 0.3; end; estimated_params_bounds; a, 0.2, 0.7; end;",
    ),
    "use_calibration": estimation(
        f"{A} stderr e, inv_gamma_pdf, 0.3, 2; b, 0.3, normal_pdf, 0, 1;",
        more="estimated_params_init(use_calibration); end;",
    ),
    "a calibrated correlation": estimation(
        "stderr e, inv_gamma_pdf, 0.3, 2;", shocks="var e = 0.1; var u = 0.2; corr e, u = 0.4;"
    ),
    "a calibrated error": estimation(observed="y x", shocks="var e = 0.1; var x; stderr 0.3;"),
    "a sample": estimation(options="first_obs=3, nobs=20, presample=2", **BOTH),
    "prefilter": estimation(options="prefilter=1, first_obs=5", before="b = 0;"),
    "noconstant, which Dynare overrides": estimation(options="noconstant"),
    "a wide start": estimation(
        options="lik_init=2", observed="x", x="x = 0.3*x(+2) + y(-3) + e(-2) + EXPECTATION(-1)(y)"
    ),
    "with prefilter": estimation(options="lik_init=2, prefilter=1", before="b = 0;", **BOTH),
    "a parameter computed once": estimation(before="b = a/2;"),
    "and one at each draw": estimation(after=PROGRAM),
    "a shock's level": estimation(after="initval; e = -0.8; end;"),
    "a unit root": estimation(
        f"{A} b, normal_pdf, 0.2, 1;",
        "lik_init=2",
        "x",
        y="y = y(-1) + e",
        x="x = a*x(-1) + y^2 + u",
        after="steady_state_model; y = b; x = b^2/(1 - a); end;",
    ),
    "after a first run": estimation(
        f"{A} stderr u, inv_gamma_pdf, 0.3, 1; corr e, u, 0.2, normal_pdf, 0, 1;",
        shocks="var e = 1;",
        more="stoch_simul(order=1, irf=0, noprint);",
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("estimation")
    series = np.random.default_rng(0).normal(0.2, 0.5, (30, 2))
    pd.DataFrame(series, columns=["y", "x"]).to_csv(folder / "series.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def theirs(dynare, folder):
    return run_dynare(dynare, folder, CASES, append=POSTERIOR)


@pytest.mark.long
@pytest.mark.parametrize("case", CASES)
def test_the_posterior_at_the_start_is_dynares(theirs, folder, case):
    history, expected = smooth(read_text(folder, CASES[case])), theirs[case].extra
    assert history.log_prior == pytest.approx(expected["prior"], abs=1e-8)
    posterior = history.log_prior + history.log_likelihood
    assert posterior == pytest.approx(expected["posterior"], abs=1e-7)


@pytest.mark.parametrize(
    "case", ["shapes", "with prefilter", "and one at each draw", "a unit root"]
)
@pytest.mark.long
def test_the_repeated_likelihood_is_the_plain_one(folder, case):
    problem = pose(read_text(folder, CASES[case]), None)
    points = np.array(problem.start) * np.random.default_rng(1).uniform(
        0.7, 1.2, (4, len(problem.start))
    )
    repeated = [problem.likelihood(point) for point in points]
    assert len(set(repeated)) == len(points)
    assert repeated == pytest.approx([problem.likelihood.plain(x) for x in points], abs=1e-7)


@pytest.mark.parametrize(
    "case", ["a parameter computed once", "and one at each draw", "a unit root"]
)
@pytest.mark.long
def test_a_draw_gives_what_a_start_there_gives(folder, case):
    problem = pose(read_text(folder, CASES[case]), None)
    draw = np.array([0.3, *problem.start[1:]])
    moved = smooth(read_text(folder, CASES[case].replace(A, "a, 0.3, beta_pdf, 0.6, 0.1;")))
    assert problem.likelihood(draw) == pytest.approx(moved.log_likelihood, abs=1e-7)


def test_what_is_fixed_keeps_the_files_value_as_if_its_prior_were_deleted(folder):
    other = "b, 0.2, normal_pdf, 0.1, 2;"
    fixed = pose(read_text(folder, estimation(f"{A} {other}")), None, ["a"])
    deleted = pose(read_text(folder, estimation(other)), None)
    assert fixed.likelihood(fixed.start) == pytest.approx(deleted.likelihood(deleted.start))


def test_the_note_on_the_sample_has_the_option_that_chooses_it(folder):
    notes = pose(read_text(folder, CASES["a sample"]), None).notes
    assert any("20 of 30 rows, as with --sample 2:21" in note for note in notes)


def test_prefilter_leaves_the_models_constant_as_dynare_does(folder):
    with pytest.raises(InputError, match="steady state of y is not zero"):
        pose(read_text(folder, estimation(options="prefilter=1")), None)
    text = estimation("b, 0, normal_pdf, 0.1, 2;", "prefilter=1")
    likelihood = pose(read_text(folder, text), None).likelihood
    assert likelihood(np.array([1.0])) < likelihood(np.array([0.0])) - 100


def test_what_is_computed_from_an_estimated_parameter_follows_all_but_an_estimate(folder):
    text = estimation(before="b = a/2;", shocks="var e; stderr a/5;")
    economy, edited = read_text(folder, text), read_text(folder, text.replace("0.5;", "0.8;"))
    changed = economy.with_parameters({"a": 0.8})
    assert numbers_of(changed).to_dict() == pytest.approx(numbers_of(edited).to_dict())
    assert smooth(changed).log_likelihood == pytest.approx(
        smooth(edited.with_parameters({"a": 0.8})).log_likelihood
    )

    fit = estimate(economy, sampler=None)
    assert any("b (from a, line 3)" in note for note in fit.notes)
    solution = economy.with_parameters(fit.parameters).solve()
    assert abs(solution.parameters["a"] - 0.5) > 0.01
    assert solution.parameters["b"] == pytest.approx(0.25)
    assert solution.irf("e").loc[0, "y"] == pytest.approx(0.1)
    again = read_text(folder, to_dynare(economy)).with_parameters({"a": 0.8})
    assert again.solve().steady_state["y"] == pytest.approx(0.25 / 0.2)


def test_bounds_cut_the_prior_and_do_not_scale_it(folder):
    cut = pose(read_text(folder, estimation("a, 0.6, 0.2, 0.7, beta_pdf, 0.6, 0.1;")), None)
    whole = pose(read_text(folder, estimation()), None)
    assert cut.log_prior(np.array([0.5])) == whole.log_prior(np.array([0.5]))
    assert cut.log_prior(np.array([0.75])) == -np.inf < whole.log_prior(np.array([0.75]))


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (estimation("a, weibull_pdf, 0.5, 0.1;"), 10, "Choose from beta_pdf"),
        (estimation("a, 0.4;"), 10, "Give a a prior"),
        (estimation("a, 2, 0, 1, normal_pdf, 0, 1;"), 10, "outside its bounds"),
        (estimation("a, normal_pdf, own(1), 1;"), 10, "Write its number"),
        (estimation(A + A), 10, "Keep one line"),
        (estimation(more="observation_trends; y(b); end;"), 10, "or remove it"),
        (estimation(more="b.prior(shape=normal, mean=1, stdev=1);"), 10, "in estimated_params"),
        (estimation(more="options_.lik_init = 2;"), 10, "options of estimation"),
        (estimation(options="loglinear"), 11, "give the data in logs"),
        (estimation(options="nobs=[10:20]"), 11, "one whole number"),
        (estimation(options="order=2"), 11, "must be 1"),
        (estimation().replace("series.csv", "absent"), 11, "--data FILE"),
        (estimation("b, normal_pdf, 1, 1;", after=PROGRAM), 8, "undoes each draw"),
        (estimation(more="stoch_simul; b = 2;"), 10, "Remove the runs before"),
        (
            estimation(observed="y x", shocks="var e = 1; var y = 1; var x = 1; corr y, x = 0.5;"),
            9,
            "Add them as shocks",
        ),
    ],
    ids=lambda x: "file" if "\n" in str(x) else None,
)
def test_a_fault_in_the_estimation_stops_only_that(folder, text, line, words):
    economy = read_text(folder, text)
    assert economy.solve().irf("e", 1, names=["y"]).iloc[0, 0] > 0
    with pytest.raises(InputError, match=rf"model\.mod, line {line}: .*{words}"):
        smooth(economy)
