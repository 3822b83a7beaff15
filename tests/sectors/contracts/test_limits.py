"""Limits on new loans: to value and to income, set by borrowers or an authority, and slack."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy
from small_economies import assert_equal

import sectors as s
from equilibrium import AssemblyError, Experiment, IndeterminacyError, InputError
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

A = 0.025
ALONE = evolve(economy("long_mortgages"), reports=[], headline=[])
HOUSING = ALONE["impatient"].housing
# Where savers own houses too, their demand settles the price while both limits bind.
SHARED = ALONE.replace(patient=evolve(ALONE["patient"], housing=evolve(HOUSING, mortgage=None)))
TO_VALUE, TO_INCOME = "impatient.collateral", "impatient.debt_service"
NAMES = [TO_VALUE + "_multiplier", TO_INCOME + "_multiplier", "new_loans", "loan_rate", "inflation"]
NAMES += ["houses.price", "impatient.housing", "impatient.hours", "impatient_labour.price"]
NAMES += ["lending_limit.shock"]


def limited(host, to_value=0.8, to_income=None):
    mortgage = evolve(HOUSING.mortgage, loan_to_value=to_value, debt_service_to_income=to_income)
    housing = evolve(HOUSING, mortgage=mortgage)
    return host.replace(impatient=evolve(host["impatient"], housing=housing))


def room(levels, rest, to_value, to_income):
    """What each limit allows less what is borrowed, for all periods but the last."""
    later, houses = levels.shift(-1), levels["impatient.housing"]
    free = houses - (1 - A) * houses.shift(fill_value=rest["impatient.housing"])
    pay = levels["impatient.hours"] * levels["impatient_labour.price"]
    new, rate, shock = levels["new_loans"], levels["loan_rate"], levels["lending_limit.shock"]
    prices, left = 1 + later["inflation"], {}
    if to_value is not None:
        worth = later["houses.price"] * prices * free
        left[TO_VALUE], shock = (to_value + shock) * worth - (1 + rate) * new, 0
    if to_income is not None:
        left[TO_INCOME] = (to_income + shock) * A * pay * prices - (A + rate) * new
    return {name: x[:-1] for name, x in left.items()}


def assert_complementary(left, levels, slack, tolerance):
    for name, x in left.items():
        multiplier = levels[f"{name}_multiplier"][:-1]
        assert x.min() > -tolerance and multiplier.min() > -1e-10
        assert list(x.index[x > tolerance]) == [t for t in slack[name] if t in x.index]
        assert abs(multiplier[x > tolerance]).sum() < 1e-10


def test_at_rest_debt_and_its_service_are_what_the_limits_allow():
    rest = limited(SHARED).steady_state()
    houses = rest["houses.price"] * rest["impatient.housing"]
    assert_equal((1 + rest["loan_rate"]) * rest["loans"], 0.8 * houses)
    rest = limited(SHARED, None, 0.2).steady_state()
    pay = rest["impatient.hours"] * rest["impatient_labour.price"]
    assert_equal(rest["debt_service"], 0.2 * pay)


@pytest.mark.parametrize(
    ("to_income", "binding"),
    [(0.15, {TO_INCOME}), (0.22, {TO_VALUE, TO_INCOME}), (0.3, {TO_VALUE})],
)
def test_the_steady_state_decides_which_of_two_limits_binds(to_income, binding):
    host = limited(SHARED, 0.8, to_income)
    rest = host.solve().steady_state
    levels = rest.to_frame().T.iloc[[0, 0]].reset_index(drop=True)
    for name, left in room(levels, rest, 0.8, to_income).items():
        zero, positive = left[0], rest[f"{name}_multiplier"]
        if name not in binding:
            zero, positive = positive, zero
        assert abs(zero) < 1e-12 and positive > 1e-4


def test_a_limit_that_is_slack_at_rest_changes_nothing_off_a_piecewise_path():
    assert_same_behaviour(limited(SHARED), limited(SHARED, 0.8, 0.3))


SWITCHES = {
    "loan to value goes slack": (ALONE, 0.8, None, "monetary", -40, TO_VALUE),
    "debt service goes slack": (ALONE, None, 0.2, "lending_limit", 30, TO_INCOME),
    "debt service comes to bind": (SHARED, 0.8, 0.26, "lending_limit", 3, TO_INCOME),
    "loan to value comes to bind": (SHARED, 0.8, 0.15, "lending_limit", -25, TO_VALUE),
}


@pytest.mark.parametrize("case", SWITCHES)
def test_on_a_nonlinear_piecewise_path_each_limit_is_met_or_is_worth_nothing(case):
    host, to_value, to_income, shock, size, switching = SWITCHES[case]
    host = limited(host, to_value, to_income)
    path = host.transition(Experiment(shocks={shock: size}), 30, horizon=100, piecewise=True)
    left = room(path.levels, host.steady_state(), to_value, to_income)
    assert 0 < (left[switching] > 1e-10).sum() < len(left[switching])
    assert_complementary(left, path.levels, path.slack, 1e-10)


@pytest.mark.parametrize("case", SWITCHES)
def test_in_a_piecewise_response_each_linearised_limit_is_met_or_is_worth_nothing(case):
    host, to_value, to_income, shock, size, switching = SWITCHES[case]
    solution = limited(host, to_value, to_income).solve()
    names = [name for name in NAMES if name in solution.steady_state]
    rest = solution.steady_state[names]
    moves = solution.irf(shock, 30, size=size, units="level", names=names, piecewise=True)
    still, up, down = (room(rest + x * moves, rest, to_value, to_income) for x in (0, 1e-4, -1e-4))
    left = {name: still[name] + (up[name] - down[name]) / 2e-4 for name in still}
    assert 0 < (left[switching] > 1e-9).sum() < len(left[switching])
    assert_complementary(left, rest + moves, moves.attrs["slack"], 1e-9)


@pytest.mark.parametrize(("to_value", "to_income"), [(0.8, None), (None, 0.2)])
def test_on_a_nonlinear_path_no_other_plan_suits_the_borrower_better(to_value, to_income):
    """Prices stay as they are. The budget and the limit turn a plan into consumption."""
    horizon, share = 1000, 0.6
    host = limited(SHARED, to_value, to_income).with_parameters(
        {"loans.fixed_share": share, "central_bank.inflation_target": 1.004}
    )
    shocked = Experiment(shocks={"monetary": 4, "housing": 1, "lending_limit": -2})
    rest, path = host.steady_state(), host.transition(shocked, horizon, horizon=horizon).levels
    x = {name: path[name].to_numpy() for name in path}
    prices, price, wage = 1 + x["inflation"], x["houses.price"], x["impatient_labour.price"]

    def utility(houses, hours, unused):
        debt, short, owned = rest["loans"], rest["loans.rate"], rest["impatient.housing"]
        locked, value = short * debt, 0
        for t in range(horizon - 1):
            limit, pay = (to_value or to_income) + x["lending_limit.shock"][t], wage[t] * hours[t]
            if to_value:
                new = limit * price[t + 1] * (houses[t] - (1 - A) * owned) / (1 + x["loan_rate"][t])
            else:
                new = limit * A * pay / (A + x["loan_rate"][t])
            new = new * prices[t + 1] - unused[t]
            service = ((A + (1 - share) * short) * debt + share * locked) / prices[t]
            spent = pay + new - service - price[t] * (houses[t] - owned)
            debt, short, owned = (1 - A) * debt / prices[t] + new, x["loans.rate"][t], houses[t]
            locked = (1 - A) * locked / prices[t] + x["loans.fixed_rate"][t] * new
            home = 0.15 * np.exp(x["housing.shock"][t]) * np.log(owned)
            value += 0.975**t * (np.log(spent) - hours[t] ** 1.5 / 1.5 + home)
        return value

    plan, step = np.array([x["impatient.housing"], x["impatient.hours"], np.zeros(horizon)]), 1e-6
    for t in (0, 1, 6):
        slopes = []
        for choice in range(3):
            change = np.zeros_like(plan)
            change[choice, t] = step
            slopes.append((utility(*plan + change) - utility(*plan - change)) / (2 * step))
        assert_equal(slopes[:2], 0, 1e-6)
        assert slopes[2] < -0.1, "it would rather borrow less than its limit"


@pytest.mark.parametrize(
    ("own", "imposed", "same"),
    [
        ((0.8, None), {"loan_to_value": 0.6}, (0.6, None)),
        ((0.6, None), {"loan_to_value": 0.8}, (0.8, None)),
        ((None, 0.2), {"debt_service_to_income": 0.15}, (None, 0.15)),
        ((0.8, None), {"debt_service_to_income": 0.15}, (0.8, 0.15)),
        ((0.7, 0.3), {"loan_to_value": 0.8, "debt_service_to_income": 0.22}, (0.8, 0.22)),
    ],
)
def test_an_authoritys_limits_take_the_place_of_the_borrowers_own(own, imposed, same):
    authority = s.Macroprudential(**{name: {"loans": x} for name, x in imposed.items()})
    assert_same_behaviour(limited(SHARED, *own).add(authority), limited(SHARED, *same))


def test_an_authority_can_tighten_the_limit_on_debt_service_for_two_years():
    host = SHARED.add(s.Macroprudential(debt_service_to_income={"loans": 0.3}))
    tighter = Experiment(set={"macroprudential.debt_service_to_income.loans": 0.24}, duration=8)
    path = host.transition(tighter, 16, horizon=100, piecewise=True)
    left = room(path.levels, host.steady_state(), 0.8, np.where(np.arange(16) < 8, 0.24, 0.3))
    assert_complementary(left, path.levels, path.slack, 1e-10)
    assert list(np.flatnonzero(left[TO_INCOME] < 1e-10)) == list(range(8))


def test_an_authority_limits_loans_that_no_bank_makes():
    host = economy("iacoviello")
    rest = host.add(s.Macroprudential(loan_to_value={"debt": 0.5})).steady_state()
    for who, houses in (("impatient", "housing"), ("entrepreneurs", "houses")):
        worth = rest["houses.price"] * rest[f"{who}.{houses}"]
        assert_equal((1 + rest["debt.rate"]) * rest[f"{who}.loans"], 0.5 * worth)


def test_a_loose_limit_on_debt_service_changes_nothing_where_default_limits_the_debt():
    host = economy("mortgage_default")
    loose = evolve(host["macroprudential"], debt_service_to_income={"loans_households": 50})
    names = ["output", "loans_households"]
    rest = host.replace(macroprudential=loose).steady_state()
    assert_equal(rest[names], host.steady_state()[names])


def test_a_limit_that_meets_no_borrower_gets_a_note():
    host = economy("textbook").add(s.Macroprudential(loan_to_value={"loans": 0.7}))
    assert any("uses macroprudential.loan_to_value.loans" in note for note in host.solve().notes)


def test_two_limits_that_leave_the_price_of_houses_open_are_named_as_the_cause():
    with pytest.raises(IndeterminacyError, match=f"{TO_VALUE} and {TO_INCOME} bind together"):
        limited(ALONE, 0.8, 0.22).solve()


@pytest.mark.parametrize(
    ("error", "message", "limits"),
    [
        (AssemblyError, "uses 'mortgages', which is no market", {"mortgages": 0.7}),
        (InputError, r"loan_to_value.loans .* is -0.7, outside its range", {"loans": -0.7}),
    ],
)
def test_an_authoritys_limit_that_makes_no_sense_is_refused(error, message, limits):
    with pytest.raises(error, match=message):
        ALONE.add(s.Macroprudential(loan_to_value=limits)).solve()


def test_a_borrower_with_no_limit_at_all_is_refused():
    with pytest.raises(AssemblyError, match="nothing limits its debt"):
        limited(ALONE, None, None).solve()


@pytest.mark.parametrize(("before", "after"), [(0.3, 0.1), (0.1, 0.3)])
@pytest.mark.parametrize("steps", [1, 8])
def test_a_reform_can_make_a_limit_bind_for_good_or_cease_to(before, after, steps):
    host, cap = (
        limited(SHARED, to_income=before).as_calibrated(),
        "impatient.debt_service_to_income",
    )
    path = host.transition(Experiment(set={cap: after}, phase_in=steps), 500).levels
    assert_equal(
        path[NAMES].iloc[-1], host.with_parameters({cap: after}).steady_state()[NAMES], 1e-5
    )
    caps = before + (after - before) * np.minimum((path.index + 1) / steps, 1)
    for name, left in room(path, host.steady_state(), 0.8, caps.to_numpy()).items():
        assert_equal(np.minimum(left, path[f"{name}_multiplier"][:-1]), 0, 1e-9)


def test_two_authorities_cannot_set_one_limit():
    one, other = (s.Macroprudential(name=x, loan_to_value={"loans": 0.7}) for x in ("one", "other"))
    with pytest.raises(AssemblyError, match="one and other each set its loan_to_value"):
        ALONE.add(one, other).solve()


def test_a_limit_that_is_given_for_no_market_is_refused():
    with pytest.raises(AssemblyError, match=r"Give a value by market, as in \{'loans': 0\.7\}"):
        ALONE.add(s.Macroprudential(loan_to_value=0.7)).solve()


def test_a_path_says_when_new_loans_turn_negative():
    crunch = ALONE.transition(Experiment(shocks={"housing": -1, "lending_limit": -90}), force=True)
    assert crunch.levels["new_loans"][0] < 0
    assert any("new loans in loans are negative" in note for note in crunch.notes)
