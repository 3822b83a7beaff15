import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from scipy import linalg, optimize, stats

from equilibrium import (
    REAL,
    DataError,
    IndeterminacyError,
    InputError,
    NoSteadyStateError,
    Observable,
    Sector,
    Shock,
    SolutionError,
    log,
    log_change,
    parameter,
    ref,
)
from equilibrium.declare.composition import parameter_table
from equilibrium.estimation.likelihood import kalman
from equilibrium.estimation.likelihood.function import Likelihood
from equilibrium.pipeline import model_of
from equilibrium.solve import first_order
from models import christoffel_schabert, gerali, liberati, romano, smets_wouters, textbook

RESPONSE = "central_bank.inflation_response"


def simulated(economy, parameters, observables, periods=30):
    """A likelihood on the economy's own data, and the values that generated them."""
    values = np.array([economy.parameters[name] for name in parameters])
    blank = np.zeros((1, len(observables)))
    space = Likelihood(economy, parameters, observables, blank).state_space(values)
    state, rows, rng = np.zeros(len(space.transition)), [], np.random.default_rng(0)
    for _ in range(periods):
        state = space.transition @ state + space.impact @ rng.normal(size=space.impact.shape[1])
        rows.append(space.constant + space.design @ state)
    return Likelihood(economy, parameters, observables, np.array(rows)), values


def outcome(function, values):
    try:
        return function(values)
    except SolutionError as error:
        return type(error).__name__


@pytest.fixture
def plain_calls(monkeypatch):
    """Counts how often a compiled step gives up, and QZ or the plain filter must decide."""
    pytest.importorskip("numba")
    calls = []

    def counted(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: calls.append(name) or function(*given))

    def plain(likelihood, values):
        before = len(calls)
        try:
            return likelihood.plain(values)
        finally:
            del calls[before:]

    counted(first_order, "klein")
    counted(kalman, "unconditional")
    return calls, plain


def test_dynares_value_for_gerali(shared_data):
    economy = gerali.economy().with_parameters({"bank_capital_loss.sd": 0})
    data = pd.read_csv(shared_data / "gerali_observables.csv", index_col=0)
    likelihood = Likelihood(economy, [], [f"{name}_obs" for name in data], data)
    assert likelihood([]) == pytest.approx(2005.4085167, abs=1e-6)
    assert likelihood.plain([]) == pytest.approx(2005.4085167, abs=1e-6)


@pytest.mark.parametrize("model", [gerali, christoffel_schabert, liberati])
def test_the_two_paths_agree_when_parameters_and_the_steady_state_move(model, plain_calls):
    economy, (calls, plain) = model.economy(), plain_calls
    solved = model_of(economy).calibrated_names
    names = [n for n, p in parameter_table(economy).items() if p.info.prior and n not in solved]
    names += [n for n in economy.parameters if n.endswith("inverse_frisch")]
    likelihood, centre = simulated(economy, names, ["output", "inflation", "loan_rate"])
    rng, finite = np.random.default_rng(0), 0
    calls.clear()
    for spread in np.geomspace(1e-3, 0.2, 25):
        values = centre * np.exp(spread * rng.normal(size=centre.size) - spread)
        expected = outcome(lambda v: plain(likelihood, v), values)
        if isinstance(expected, float):
            finite, expected = finite + 1, pytest.approx(expected, rel=1e-8)
        assert outcome(likelihood, values) == expected
    assert finite >= 15
    assert len(calls) <= 2


def test_the_two_paths_agree_near_geralis_determinacy_boundary(plain_calls):
    calls, plain = plain_calls
    likelihood, _ = simulated(gerali.economy(), [RESPONSE], ["output", "inflation"])
    calls.clear()

    def side(response):
        return 1 if isinstance(outcome(lambda v: plain(likelihood, v), [response]), float) else -1

    boundary = optimize.bisect(side, 1.6, 1.8, xtol=1e-10)
    assert boundary == pytest.approx(1.6784, abs=1e-4)
    for distance in np.geomspace(0.1, 1e-9, 17):
        with pytest.raises(IndeterminacyError):
            likelihood([boundary - distance])
        inside = [boundary + distance]
        assert likelihood(inside) == pytest.approx(plain(likelihood, inside), rel=1e-9)
        assert not calls or distance < 1e-7


def test_targets_are_met_again_as_in_a_new_economy():
    economy, name, series = gerali.economy(), "banks.loans_firms.markup", ["output", "loans"]
    likelihood, _ = simulated(economy, [name], series)
    changed = economy.with_parameters({name: 2.5})
    assert likelihood([2.5]) == pytest.approx(Likelihood(changed, [], series, likelihood.data)([]))
    steady = likelihood.first_order([2.5]).steady
    assert steady.parameters == pytest.approx(changed.solve().parameters.to_numpy())
    assert np.sum(abs(steady.parameters - economy.solve().parameters.to_numpy()) > 1e-4) > 1


def test_a_value_depends_on_nothing_that_came_before():
    names = [RESPONSE, "households.discount"]
    likelihood, _ = simulated(textbook.economy(), names, ["output_growth"])
    first = likelihood([1.7, 0.98])
    likelihood([3, 0.9])
    assert likelihood([1.7, 0.98]) == first == pickle.loads(pickle.dumps(likelihood))([1.7, 0.98])


def test_starting_from_other_values_changes_only_the_rounding():
    names = ["banks.loans.entry_cost", "banks.loans.firm_power", "banks.loans.vacancy_elasticity"]
    likelihood, _ = simulated(liberati.economy(), names, ["output", "loan_rate"])
    moved, far = likelihood.around([70, 0.95, 0.5]), [75, 0.96, 0.55]
    assert moved(far) == pytest.approx(likelihood(far), rel=1e-10)
    assert moved(far) == pytest.approx(likelihood.plain(far), rel=1e-10)
    assert moved(far) == pickle.loads(pickle.dumps(moved))(far)


def test_constants_lags_and_measurement_errors():
    noisy = Observable("growth", log_change("output"), constant=0.5, error=0.01)
    economy = evolve(textbook.economy(), observables=[noisy])
    likelihood, _ = simulated(economy, ["growth.constant", "growth.error"], ["growth"])
    space = likelihood.state_space([0.4, 0.2], also=["output"])
    assert [*space.constant, *space.measurement_variance] == pytest.approx([0.4, 0.04])
    assert likelihood([0.4, 0.2]) == pytest.approx(kalman.log_likelihood(space, likelihood.data))
    growth, output = kalman.smooth(space, likelihood.data).states[:, -2:].T
    assert growth[1:] == pytest.approx(np.diff(output) / economy.steady_state()["output"])


def test_a_unit_root_gets_the_diffuse_filter():
    likelihood, values = simulated(romano.economy(), ["technology.sd"], ["price_level"])
    shifted = Likelihood(
        likelihood.economy, ["technology.sd"], ["price_level"], likelihood.data + 1
    )
    assert likelihood(values) == pytest.approx(shifted(values), abs=1e-6)


@pytest.mark.parametrize(
    ("model", "walks", "series"),
    [
        (romano, [], ["output"]),
        (romano, [], ["price_level"]),
        (smets_wouters, ["technology"], ["output_growth", "hours_obs", "inflation_obs"]),
        (smets_wouters, ["technology", "monetary"], ["hours_obs", "output", "inflation_obs"]),
    ],
)
def test_unit_roots_take_the_compiled_path(model, walks, series, plain_calls):
    calls, plain = plain_calls
    economy = model.economy().with_parameters({f"{name}.persistence": 1 for name in walks})
    whole, _ = simulated(economy, [], series)
    broken = np.where(np.random.default_rng(0).random(whole.data.shape) < 0.3, np.nan, whole.data)
    calls.clear()
    for likelihood in (whole, Likelihood(economy, [], series, broken)):
        assert likelihood([]) == pytest.approx(plain(likelihood, []), rel=1e-8)
    assert not calls


@frozen(kw_only=True)
class Lags(Sector):
    """The reduction makes one state of the lags of `a` and `b`, and rescales it."""

    persistence: float = parameter(0.9)
    first: Shock = Shock("first", sd=0.5)
    second: Shock = Shock("second", sd=0.3)

    def declare(self, me):
        level, a, b = (me.variable(name, 0.0, REAL) for name in ("level", "a", "b"))
        first, second = me.shock(self.first), me.shock(self.second)
        me.condition("level", level, self.persistence * level(-1) + first, pin=(level, 0))
        me.condition("a", a, 0.3 * a(-1) + 0.004 * b(-1) + 0.2 * a(+1) + level)
        me.condition("b", b, 50 * a + 20 * second)


def with_lags(persistence, **options):
    """A lagged unknown with an error, a past value, and an unknown that is never lagged."""
    series = [
        Observable("now", ref("lags.a"), error=0.2),
        Observable("before", ref("lags.b")(-1)),
        Observable("made", ref("output")),
    ]
    economy = evolve(textbook.economy().add(Lags()), observables=series)
    names = ["lags.persistence"], [x.name for x in series]
    data = simulated(economy, *names, periods=12)[0].data
    data[0, 2] = data[2] = data[5, 0] = np.nan
    return Likelihood(economy, *names, data, **options), np.array([persistence])


def dense(likelihood, values):
    """The log density after the presample, from the covariance of the whole sample."""
    space, data = likelihood.state_space(values), likelihood.data
    (size, shocks), (periods, series) = space.impact.shape, data.shape
    model, variance = likelihood.model, likelihood.initial_variance
    if variance is None:
        start = linalg.solve_discrete_lyapunov(space.transition, space.impact @ space.impact.T)
    else:
        own = np.eye(size)[:, [*model.lagged, size - 2, size - 1]]
        own[size - 3] = own[model.variables.index("lags.a")]
        start = variance * own @ own.T
    state, rows = np.eye(size, size + periods * shocks), []
    for t in range(periods):
        rows.append(space.design @ state)
        state = space.transition @ state
        state[:, size + t * shocks : size + (t + 1) * shocks] = space.impact
    rows = np.vstack(rows)
    covariance = rows @ linalg.block_diag(start, np.eye(periods * shocks)) @ rows.T
    covariance += np.diag(np.tile(space.measurement_variance, periods))
    deviations = (data - space.constant).ravel()
    seen = np.flatnonzero(~np.isnan(deviations))
    root = np.linalg.cholesky(covariance[np.ix_(seen, seen)])
    terms = stats.norm.logpdf(np.linalg.solve(root, deviations[seen])) - np.log(root.diagonal())
    return terms[seen >= likelihood.presample * series].sum()


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize("presample", [0, 1, 4])
@pytest.mark.parametrize(("persistence", "variance"), [(0.7, None), (0.7, 10.0), (1, 10.0)])
def test_a_presample_and_an_initial_variance(persistence, variance, presample, repeated):
    likelihood, values = with_lags(persistence, presample=presample, initial_variance=variance)
    assert likelihood(values, repeated) == pytest.approx(dense(likelihood, values), rel=1e-8)


@pytest.mark.parametrize("repeated", [False, True])
def test_a_presample_after_a_diffuse_start(repeated):
    steps = np.random.default_rng(0).normal(size=12)
    economy = evolve(
        textbook.economy().add(Lags(persistence=1)),
        observables=[Observable("walk", ref("lags.level"))],
    )
    for presample in (0, 1, 4):
        walk = Likelihood(economy, [], ["walk"], steps.cumsum()[:, None], presample=presample)
        expected = stats.norm.logpdf(steps[max(presample, 1) :], scale=0.5).sum()
        assert walk([], repeated) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("persistence", [0.7, 1])
def test_the_options_take_the_compiled_path_and_are_kept(persistence, plain_calls, monkeypatch):
    likelihood, values = with_lags(persistence, presample=4, initial_variance=10.0)
    expected, (calls, _) = likelihood.plain(values), plain_calls
    calls.clear()
    monkeypatch.delattr(kalman.Measured, "state_space")  # the way into the plain filter
    for same in (likelihood, likelihood.around([0.5]), pickle.loads(pickle.dumps(likelihood))):
        assert same(values) == pytest.approx(expected, rel=1e-8)
    assert not calls


def test_bad_options():
    for presample in (-1, 1.5):
        with pytest.raises(InputError, match="number of periods"):
            with_lags(0.9, presample=presample)
    with pytest.raises(DataError, match="no value after a presample of 12"):
        with_lags(0.9, presample=12)
    for variance in (0, np.inf, np.nan):
        with pytest.raises(InputError, match="positive number"):
            with_lags(0.9, initial_variance=variance)


def test_rejections_say_why():
    names = [RESPONSE, "impatient.discount"]
    likelihood, _ = simulated(gerali.economy(), names, ["output"])
    with pytest.raises(IndeterminacyError, match="inflation_response"):
        likelihood.state_space([1.6, 0.975])
    for value in (1.5, np.nan):
        with pytest.raises(SolutionError, match=r"impatient.discount is .* outside its range"):
            likelihood([2, value])
    likelihood, _ = simulated(gerali.economy(), ["banks.deposits.markdown"], ["output"])
    with pytest.raises(NoSteadyStateError):
        likelihood([3])  # banks make a loss, and can keep no capital


@frozen(kw_only=True)
class Walk(Sector):
    drift: float = parameter(0.0)
    weight: float = parameter(1.0)

    def declare(self, me):
        x = me.variable("x")
        me.condition("x", x, x(-1) + self.drift, pin=(x, 1))
        me.requires(self.weight, "the weight must be positive")


@pytest.mark.parametrize("repeated", [True, False])
def test_a_broken_pin_and_a_broken_requirement_are_rejected(repeated):
    economy = textbook.economy().add(Walk())
    likelihood, _ = simulated(economy, ["walk.drift", "walk.weight"], ["output"])
    assert np.isfinite(likelihood([0, 2], repeated))
    with pytest.raises(NoSteadyStateError, match=r"walk\.x cannot hold at rest"):
        likelihood([1e-6, 1], repeated)
    with pytest.raises(SolutionError, match="weight must be positive"):
        likelihood([0, -1], repeated)


def test_an_observable_that_is_undefined_is_rejected():
    broken = Observable("broken", log(-ref("output")))
    likelihood = Likelihood(evolve(textbook.economy(), observables=[broken]), [], ["broken"], [[1]])
    with pytest.raises(SolutionError, match="broken is not defined"):
        likelihood([])


def test_bad_requests():
    economy, data = gerali.economy(), np.zeros((3, 1))
    with pytest.raises(InputError, match="Did you mean 'habit'"):
        Likelihood(economy, ["habbit"], ["output"], data)
    with pytest.raises(InputError, match="calibration target"):
        Likelihood(economy, model_of(economy).calibrated_names, ["output"], data)
    with pytest.raises(InputError, match="Expected 1 values"):
        Likelihood(economy, ["habit"], ["output"], data)([0.5, 0.5])
    with pytest.raises(DataError, match="no value"):
        Likelihood(economy, [], ["output"], data * np.nan)


def test_without_numba():
    script = (
        "import sys; sys.modules['numba'] = None\n"
        "from equilibrium.estimation.likelihood.function import Likelihood\n"
        "from models import textbook\n"
        "print(Likelihood(textbook.economy(), [], ['output_growth'], [[0.01], [0]])([]))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script])
    here = Likelihood(textbook.economy(), [], ["output_growth"], [[0.01], [0]])
    assert float(printed) == pytest.approx(here([]))
