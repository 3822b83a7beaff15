"""Perfect-foresight transitions against closed forms, the linear solution and Dynare."""

import numpy as np
import pytest
from attrs import frozen
from dynare_runner import run_dynare

from equilibrium import (
    REAL,
    AccountingError,
    Economy,
    Experiment,
    Goods,
    IndeterminacyError,
    InputError,
    NoSteadyStateError,
    NoTransitionError,
    Sector,
    SectoralWarning,
    Shock,
    exp,
    log,
    market,
    parameter,
)
from equilibrium.present.export.dynare import ModFile
from equilibrium.solve.paths import transition as solver
from models import christoffel_schabert, gerali, liberati, romano, textbook

ALPHA, BETA = 0.3, 0.96


@frozen(kw_only=True)
class Planter(Sector):
    """Brock and Mirman: whatever is foreseen, ``seed = alpha * beta * harvest``."""

    fertility: float = parameter(1.0, between=(0, 100))
    weather: Shock = Shock("weather", persistence=0.5, sd=0.1)
    goods: str = market(Goods, "goods")

    def declare(self, me):
        seed = me.chooses("seed", 0.2)
        harvest = self.fertility * exp(me.shock(self.weather)) * seed(-1) ** ALPHA
        me.sells(self.goods, harvest - seed)
        me.maximises(log(me.buys(self.goods, "food", use="consumption")), discount=BETA)
        me.reports("seed", seed)


@frozen(kw_only=True)
class Claim(Sector):
    """The price of a stream of dividends, and a root of 1 - dividend that can cease to exist."""

    dividend: float = parameter(0.1)
    patience: float = parameter(0.9)
    news: Shock = Shock("news", sd=1.0)

    def declare(self, me):
        price, root = me.variable("price", 1.0, REAL), me.variable("root")
        me.condition("price", price, self.dividend + self.patience * price(+1))
        me.condition("root", root**2, 1 - self.dividend - me.shock(self.news))
        me.reports("price", price)


def small(*more):
    return Economy([Planter(), *more])


def seeds(first, harvest_factors):
    path = [first]
    for factor in harvest_factors:
        path.append(ALPHA * BETA * factor * path[-1] ** ALPHA)
    return path[1:]


REST = (ALPHA * BETA) ** (1 / (1 - ALPHA))


@pytest.mark.parametrize("first", [1e-6, 0.01, 50.0])
def test_growth_from_any_initial_state_is_the_closed_form(first):
    path = small().transition(Experiment(initial={"seed": first}), 12)
    assert path.levels["seed"].tolist() == pytest.approx(seeds(first, [1] * 12), rel=1e-10)


def test_a_change_too_large_for_one_step_is_reached_by_continuation(monkeypatch):
    outcomes, newton = [], solver.solved_path
    monkeypatch.setattr(
        solver, "solved_path", lambda *a: outcomes.append(newton(*a)) or outcomes[-1]
    )
    path = small().transition(Experiment(shocks={"weather": -60}), 12)
    assert outcomes[0] is None
    expected = seeds(REST, np.exp(-6 * 0.5 ** np.arange(12)))
    assert path.levels["seed"].tolist() == pytest.approx(expected, rel=1e-9)


def test_a_permanent_change_leads_to_the_new_steady_state():
    path = small().transition(Experiment(scale={"planter.fertility": 3}), 30)
    assert path.levels["seed"].tolist() == pytest.approx(seeds(REST, [3] * 30), rel=1e-10)
    assert path.changes["seed"].iloc[-1] == pytest.approx(100 * (3 ** (1 / (1 - ALPHA)) - 1))


@pytest.mark.parametrize("surprise", [False, True])
def test_a_later_sequence_of_shocks_follows_an_initial_state(surprise):
    experiment = Experiment(
        shocks={"weather": (5, -3)}, start=2, surprise=surprise, initial={"seed": 0.05}
    )
    weather = [0, 0, 0.5, *(-0.05 * 0.5 ** np.arange(5))]
    path = small().transition(experiment, 8)
    assert path.levels["seed"].tolist() == pytest.approx(seeds(0.05, np.exp(weather)), rel=1e-10)


@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
@pytest.mark.parametrize("duration", [None, 4])
@pytest.mark.parametrize("surprise", [False, True])
def test_a_price_moves_when_a_change_is_learnt_of(surprise, duration):
    experiment = Experiment(
        add={"claim.dividend": 0.2}, start=3, duration=duration, surprise=surprise
    )
    extra = np.zeros(600)
    extra[3 : duration and 3 + duration] = 0.2
    expected = [1 + extra[t:] @ 0.9 ** np.arange(600 - t) for t in range(10)]
    if surprise:
        expected[:3] = [1, 1, 1]
    assert small(Claim()).transition(experiment, 10).levels["price"].tolist() == pytest.approx(
        expected
    )


def test_a_foreseen_change_in_a_parameter_has_its_date_in_derived_conditions():
    path = small().transition(Experiment(scale={"planter.fertility": 1.1}, start=2), 6).levels
    seed = small().steady_state()["seed"]
    for period in range(6):
        seed = ALPHA * BETA * (1.1 if period >= 2 else 1) * seed**ALPHA
        assert path["seed"][period] == pytest.approx(seed, rel=1e-10)


def test_a_foreseen_change_in_a_parameter_that_is_typed_without_a_date_has_a_warning():
    with pytest.warns(SectoralWarning, match="claim.patience at the value of their own period"):
        small(Claim()).transition(Experiment(set={"claim.patience": 0.8}, start=2))


def test_no_change_is_no_movement():
    path = textbook.economy().transition(Experiment(), 3)
    assert abs(path.changes).max().max() < 1e-10
    assert set(path.signs().to_numpy().ravel()) == {"0"}


@pytest.mark.parametrize(
    "model", [gerali, textbook, liberati, romano, christoffel_schabert], ids=lambda m: m.__name__
)
def test_a_tiny_shock_gives_the_first_order_response(model):
    economy, size = model.economy(), 1e-5
    solution = economy.solve()
    linear = solution.irf("monetary", units="level")
    path = economy.transition(Experiment(shocks={"monetary": size}))
    moved = (path.levels - solution.steady_state)[linear.columns] / size
    assert (abs(moved - linear).max() <= 2e-5 * abs(linear).max() + 1e-9).all()


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
def test_a_large_shock_in_gerali_agrees_with_dynare(dynare, tmp_path):
    economy, size = gerali.economy(), 5
    mod = ModFile(economy, reports=False, targets=False)
    # Dynare ends at the steady state, so it needs a long horizon, and bytecode to make that quick.
    text = mod.model().replace("\nmodel;", "\nmodel(bytecode);")
    text += f"""
    shocks(overwrite); var {mod.shocks["monetary"]}; periods 1; values {size}; end;
    perfect_foresight_setup(periods=1200);
    perfect_foresight_solver(no_homotopy, maxit=10, tolf=1e-9, tolx=1e-9);
    """
    theirs = run_dynare(dynare, tmp_path, {"": text}, timeout=180)[""].path
    theirs = theirs.iloc[1:41].reset_index(drop=True)
    ours = economy.transition(Experiment(shocks={"monetary": size}), 40).levels
    names = ours.columns.intersection(theirs.columns)
    assert len(names) > 50
    assert abs(ours[names] - theirs[names]).max().max() < 1e-8

    solution = economy.solve()
    linear = solution.irf("monetary", 40, size=size, units="level", names=list(names))
    assert abs(linear + solution.steady_state[names] - theirs[names]).max().max() > 0.1


def test_the_horizon_grows_until_the_periods_shown_do_not_depend_on_it():
    economy, experiment = gerali.economy(), Experiment(shocks={"monetary": 2})
    chosen, long = economy.transition(experiment), economy.transition(experiment, horizon=900)
    short = economy.transition(experiment, horizon=20)
    assert (long.horizon, short.horizon) == (900, 20)
    assert abs(chosen.levels - long.levels).max().max() < 1e-8
    assert abs(short.levels - long.levels).max().max() > 1e-6
    assert "not checked" in short.notes[-1]


def test_a_horizon_that_reaches_the_limit_unsettled_is_an_error(monkeypatch):
    monkeypatch.setattr("equilibrium.results.paths.transition.MOST_CELLS", 200_000)
    with pytest.raises(NoTransitionError, match="does not settle"):
        romano.economy().transition(Experiment(shocks={"monetary": 2}))


def test_a_new_inflation_target_ends_at_its_own_steady_state():
    economy, new = textbook.economy(), {"central_bank.inflation_target": 1.01}
    end = economy.transition(Experiment(set=new), 120).levels.iloc[-1]
    expected = economy.with_parameters(new).steady_state()
    assert end.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-8)


def test_an_indeterminate_destination_is_refused():
    with pytest.raises(IndeterminacyError, match="inflation_response"):
        textbook.economy().transition(Experiment(set={"central_bank.inflation_response": 0.5}))


def test_a_destination_that_does_not_exist_is_refused():
    with pytest.raises(NoSteadyStateError):
        small(Claim()).transition(Experiment(set={"claim.dividend": 2}))
    with pytest.raises(NoSteadyStateError, match="price_level"):
        romano.economy().transition(Experiment(set={"central_bank.inflation_target": 1.01}))


def test_failure_says_how_much_of_the_change_has_a_path():
    with pytest.raises(NoTransitionError, match=r"claim\.root in period 0") as caught:
        small(Claim()).transition(Experiment(shocks={"news": 3}))
    assert caught.value.reached == pytest.approx(0.9 / 3, abs=0.02)


def test_a_constraint_that_would_go_slack_has_a_warning():
    with pytest.warns(SectoralWarning, match="multiplier is not positive.*first in period 0"):
        gerali.economy().transition(Experiment(shocks={"ltv_firms": 2}), horizon=60)


def test_a_path_whose_books_do_not_close_is_refused_unless_forced():
    # Nobody is paid for the new houses.
    economy, experiment = gerali.economy(), Experiment(scale={"houses.supply": 1.001})
    with pytest.raises(AccountingError, match="houses"):
        economy.transition(experiment, horizon=40)
    assert not economy.transition(experiment, horizon=40, force=True).accounts.check()


def test_signs_count_the_bands_that_a_change_exceeds():
    path = small().transition(Experiment(shocks={"weather": (0.12, -0.2)}), 6)
    # In logs, the seed moves by 1.2, -1.04, -1.01, -0.65 and -0.37 per cent.
    assert path.signs([0, 3, 4]).loc["seed"].tolist() == ["+++", "--", "-"]
    assert path.signs([0], bands=[]).loc["seed", 0] == "+"
    with pytest.raises(InputError, match="no period 6"):
        path.signs([6])


def test_what_starts_from_zero_is_shown_as_a_deviation():
    path = textbook.economy().transition(Experiment(shocks={"monetary": 1}, meaning="<b>"), 4)
    assert path.changes.attrs["units"]["inflation"] == "100 x deviation"
    assert path.changes["inflation"].tolist() == pytest.approx(100 * path.levels["inflation"])
    assert "&lt;b&gt;" in path._repr_html_()


@pytest.mark.parametrize(
    ("experiment", "options", "message"),
    [
        ("missing", {}, "Unknown experiment"),
        (Experiment(set={"planter.fertilty": 2}), {}, "Did you mean 'planter.fertility'"),
        (Experiment(scale={"planter.fertility": -1}), {}, "outside its range"),
        (Experiment(add={"planter.fertility": "1"}), {}, "finite number"),
        (Experiment(set={"weather.sd": 1}, add={"weather.sd": 1}), {}, "twice"),
        (Experiment(shocks={"rain": 1}), {}, "Unknown shock"),
        (Experiment(shocks={"weather": (1, np.nan)}), {}, "finite number"),
        (Experiment(initial={"planter.food": 1}), {}, "Unknown state variable"),
        (Experiment(initial={"seed": -1}), {}, "outside its domain"),
        (Experiment(start=-1), {}, "start must be"),
        (Experiment(start=10**9), {}, "too large for memory"),
        (Experiment(duration=0), {}, "duration must be"),
        (Experiment(), {"periods": 10**9}, "too large for memory"),
        (Experiment(), {"horizon": 10**9}, "too large for memory"),
        (Experiment(start=30), {"horizon": 25}, "take 31"),
    ],
)
def test_a_mistake_is_named(experiment, options, message):
    with pytest.raises(InputError, match=message):
        small().transition(experiment, **options)
