"""What each economy in tests/broken reports, and what bad input gets."""

import pickle
import re
import runpy
from functools import cache

import numpy as np
import pytest
import shipped
from attrs import evolve, frozen
from shipped import TESTS

from equilibrium import (
    REAL,
    AccountingError,
    AssemblyError,
    Economy,
    Experiment,
    Formula,
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    NoSteadyStateError,
    Region,
    Sector,
    SectoralError,
    SectoralWarning,
    Shared,
    SolutionError,
    log_deviation,
    pipeline,
    steady,
)
from equilibrium.results.diagnosis import cures
from equilibrium.solve.first_order import first_order
from equilibrium.testing import assert_books_close
from models import textbook
from sectors import CentralBank, Government, Household, Trade

BROKEN = TESTS / "broken"

# For each file: the error, the sector at fault where one can be singled out, and what is said.
REPORTS = {
    "lost_dividend": (AccountingError, "capital_producers", "budget of capital_producers leaks"),
    "interest_in_the_wrong_period": (AccountingError, "banks", "banks leaks .* wrong period"),
    "undeflated_stock": (AccountingError, "banks", "banks leaks .* not deflated"),
    "cost_with_no_recipient": (AccountingError, "retailers", "retailers leaks .* along the path"),
    "upkeep_paid_to_nobody": (AccountingError, "households", "In houses.* needs a recipient"),
    "undeflated_contract": (AccountingError, "firms banks", "loans of firms misses its flows"),
    "wrong_net_worth": (AccountingError, "banks", r"banks\.net_worth.* is out by 5\.83% of GDP"),
    "dividend_to_nobody": (AssemblyError, None, "retailers pays on the link shareholders, but no"),
    "overridden_budget": (AssemblyError, None, r"firms\.budget is overridden"),
    "one_sided_market": (AssemblyError, None, "labor has one side: households.*labour .* firms"),
    "missing_equation": (AssemblyError, "supervisor", r"there is none for supervisor\.buffer"),
    "missing_balance_sheet": (AssemblyError, None, "determine inflation.* banks.* balance sheet"),
    "redundant_equation": (AssemblyError, "retailers", r"one equation more .*resource_constraint"),
    "choice_dated_ahead": (AssemblyError, None, r"farms\.seed\(\+1\)\. A stock carries the date"),
    "same_equation_twice": (NoSteadyStateError, "state", r"state\.balanced_budget.* repeats"),
    "no_steady_state": (NoSteadyStateError, "retailers", r"first block .*price_dispersion"),
    "unreachable_target": (NoSteadyStateError, None, "management_cost .* required capital ratio"),
    "two_savers": (NoSteadyStateError, None, r"pensioners\.deposits.* contradicts.* two savers"),
    "passive_policy": (IndeterminacyError, None, r"many equilibria.* just above 1\.6784"),
    "interest_rate_peg": (IndeterminacyError, None, r"response from 0 to just above 1\.0132"),
    "undetrended_growth": (NoSteadyStateError, "census", r"census\.people is 0\. Is it a trend"),
    "shock_made_in_declare": (AssemblyError, None, "rumour inside declare.* must be a field"),
    "stock_dated_ahead": (
        IndeterminacyError,
        "public_works",
        r"\.capital looks like a stock dated",
    ),
    "explosive_debt": (NoStableSolutionError, "banks government", r"raise government\.debt_resp"),
    "slack_constraint": (
        SectoralWarning,
        None,
        r"impatient\.collateral .* multiplier is not posit",
    ),
}


@cache
def broken(name):
    return runpy.run_path(str(BROKEN / f"{name}.py"))["economy"]


def failure(economy):
    with pytest.raises(SectoralError) as caught:
        economy.solve()
    return caught.value


def test_every_broken_economy_has_its_report():
    assert {file.stem for file in BROKEN.glob("*.py")} == set(REPORTS)


@pytest.mark.filterwarnings("error::equilibrium.SectoralWarning")
@pytest.mark.parametrize("name", REPORTS)
def test_a_broken_economy_says_where_it_is_broken(name):
    kind, sectors, words = REPORTS[name]
    with pytest.raises(kind, match=re.compile(words, re.DOTALL)) as caught:
        broken(name).solve()
        broken(name).transition(Experiment(shocks={"monetary": 1}), horizon=20)
    if sectors is not None:
        assert set(caught.value.sectors) == set(sectors.split())


@pytest.mark.parametrize("name", [n for n, r in REPORTS.items() if r[0] is AccountingError])
def test_the_assertion_catches_each_planted_fault_and_names_the_sector(name):
    with pytest.raises(AccountingError) as caught:
        assert_books_close(broken(name))
    assert set(caught.value.sectors) == set(REPORTS[name][1].split())


@pytest.mark.parametrize("dropped", ["households.budget", "labour.clearing"])
def test_the_dropped_equation_is_not_blamed_for_another_sectors_leak(dropped):
    error = failure(evolve(broken("undeflated_stock"), dropped=dropped))
    assert error.sectors == ("banks",)
    assert f"as a result: {dropped} (dropped by Walras' law)" in str(error)


def test_the_size_of_a_leak_is_the_payment_that_was_left_out():
    """This leak also makes a root explode, which must not be reported in its place."""
    with pytest.raises(AccountingError) as caught:
        broken("overridden_budget").solve(force=True)
    # Repaying the wage bill is worth 0.7 of wholesale revenue today, which is GDP over the markup.
    rate, audit = 1.5 * (1 / 0.99 - 1), caught.value.audit
    interest = rate * (0.7 / 1.2) / (0.99 * (1 + rate))
    assert audit.gaps.loc[("budget", "firms"), "in the steady state"] == pytest.approx(interest)
    assert f"budget of firms leaks {100 * interest:.3g}% of GDP in the steady" in audit.failures[0]
    assert "pays out more than it takes in" in audit.failures[0]


def test_a_quadratic_cost_leaks_only_on_a_nonlinear_path():
    economy = broken("cost_with_no_recipient")
    assert economy.solve().accounts.check()
    moved = economy.transition(Experiment(shocks={"monetary": 1}), horizon=20, force=True)
    cost = 50 / 2 * moved.levels["inflation"] ** 2 * moved.levels["retailers.sales"]
    gap = moved.accounts.check().gaps.loc[("budget", "retailers"), "along the path"]
    assert gap == pytest.approx(cost.max() / moved.accounts.gdp()["production", "total"][0])


def test_rounding_under_a_giant_shock_is_no_leak_but_a_leak_still_is():
    giant = {"monetary.sd": 1e6}  # the top of its range
    assert shipped.economy("textbook").with_parameters(giant).solve().accounts.check()
    assert failure(broken("undeflated_stock").with_parameters(giant)).sectors == ("banks",)


def test_geralis_boundary_is_the_taylor_principle_for_the_deposit_rate():
    error, levels = failure(broken("passive_policy")), broken("passive_policy").steady_state()
    markdown = levels["deposit_rate"] / levels["policy_rate"]
    principle = (1 + levels["deposit_rate"]) / (markdown * (1 + levels["policy_rate"]))
    assert error.boundaries["central_bank.inflation_response"] == pytest.approx(principle, abs=5e-5)
    assert abs(error.root) < 1 and f"{abs(error.root):.7g}" in str(error)


@pytest.mark.parametrize("name", ["passive_policy", "explosive_debt"])
def test_each_cure_works_just_past_its_boundary_and_not_just_before(name):
    economy, error = broken(name), failure(broken(name))
    assert error.boundaries
    for parameter, boundary in error.boundaries.items():
        step = 0.02 * (boundary - economy.parameters[parameter])
        economy.with_parameters({parameter: boundary + step}).solve()
        with pytest.raises(type(error)):
            economy.with_parameters({parameter: boundary - step}).solve()


RESPONSE, TARGET = "central_bank.inflation_response", "central_bank.inflation_target"
INNOCENT = {"habit": 0.7, "monetary.sd": 0.01, "central_bank.smoothing": 0.5, "technology.sd": 0.01}


def typed(economy):
    """As if its values had been typed into the sectors, with no edit on record."""
    return evolve(economy, replaced={})


def shared(gerali):
    bank = evolve(gerali["central_bank"], inflation_response=Shared("phi", 2))
    return gerali.replace(central_bank=bank).with_parameters({"phi": 0.3})


WEAKENED = {
    "set": (lambda e: e.with_parameters({RESPONSE: 0.3}), RESPONSE),
    "among others": (lambda e: e.with_parameters({**INNOCENT, RESPONSE: 0.9}), RESPONSE),
    "typed": (lambda e: typed(e.with_parameters({**INNOCENT, RESPONSE: 0.9})), RESPONSE),
    "then swapped": (lambda e: e.with_parameters({RESPONSE: 0.9}).replace(banks="calvo"), RESPONSE),
    "shared": (shared, "phi"),
    "argument": (
        lambda e: typed(e.with_parameters({RESPONSE: Formula(lambda weight=0.5: weight)})),
        f"{RESPONSE}.weight",
    ),
}


@pytest.mark.parametrize("how", WEAKENED)
def test_advice_starts_from_the_parameter_that_was_changed(how):
    weakened, name = WEAKENED[how]
    error = failure(weakened(shipped.economy("gerali")))
    assert error.parameters[0] == name and f"raise {name} from" in str(error)
    assert error.boundaries[name] == pytest.approx(1.6784, abs=1e-4)


def test_a_formula_that_broke_the_economy_is_named():
    rule = 0.9 + 0.1 * log_deviation("output")
    error = failure(shipped.economy("textbook").with_parameters({RESPONSE: rule}))
    assert f"put {RESPONSE} back to 2, in place of the formula" in str(error)
    error = failure(shipped.economy("textbook").with_parameters({TARGET: Formula(lambda: 1.06)}))
    assert f"exists with {TARGET} back to 1, in place of the formula" in str(error)


@pytest.mark.parametrize(("edit", "change"), [({}, {RESPONSE: 0.9}), ({RESPONSE: 0.9}, {})])
def test_a_transition_blames_its_experiment_or_an_earlier_edit(edit, change):
    edited = shipped.economy("gerali").with_parameters(edit)
    with pytest.raises(IndeterminacyError) as caught:
        edited.transition(Experiment(set={"habit": 0.7, **change}), 4)
    assert caught.value.boundaries[RESPONSE] == pytest.approx(1.6784, abs=1e-4)


def test_changes_that_must_be_undone_together_are_named_together():
    regions = [Region(name, shipped.economy("textbook")) for name in ("north", "south", "west")]
    guilty = {f"north.{RESPONSE}": 0.5, f"west.{RESPONSE}": 0.7}
    innocent = {f"{region.name}.households.habit": 0.5 for region in regions}
    error = failure(Economy([*regions, Trade()]).with_parameters(innocent | guilty))
    assert error.parameters == list(guilty)


@pytest.mark.parametrize("history", [lambda economy: economy, typed])
def test_an_economy_too_large_to_search_still_gets_the_advice(history, monkeypatch):
    monkeypatch.setattr(cures, "LARGEST", 40)
    regions = [Region(name, shipped.economy("textbook")) for name in ("north", "south", "west")]
    edited = Economy([*regions, Trade()]).with_parameters({f"south.{RESPONSE}": 0.9})
    error = failure(history(edited))
    assert error.parameters == [f"south.{RESPONSE}"] and "to 2" in str(error)


@pytest.mark.parametrize("model", ["textbook", "gerali"])
def test_explosive_debt_is_not_cured_by_giving_up_on_inflation(model):
    error = failure(shipped.economy(model).add(Government(bonds="bonds", debt_response=0.0)))
    assert error.parameters[0] == "government.debt_response"
    assert not [name for name in error.parameters if name == RESPONSE or "loan_to_value" in name]


@pytest.mark.parametrize("history", [lambda economy: economy, typed])
def test_the_one_change_that_leaves_no_steady_state_is_singled_out(history):
    others = {"households.habit": 0.1, "households.discount": 0.995, "firms.labour_share": 0.6}
    others |= {"banks.loans.markup": 1.2, "households.inverse_frisch": 2}
    error = failure(history(shipped.economy("textbook").with_parameters({**others, TARGET: 1.06})))
    assert str(error).startswith(
        f"No steady state was found. A steady state exists at {TARGET} = 1"
    )
    assert error.parameters[0] == TARGET and "households" not in str(error)


def test_a_cure_that_would_leave_no_steady_state_is_not_offered():
    """Deflation would stabilise Romano's root, but its price level would then never rest."""
    error = failure(
        shipped.economy("romano").with_parameters({"central_bank.output_response": 0.01})
    )
    assert list(error.boundaries) == ["central_bank.output_response"]


def test_debt_explodes_at_the_real_interest_rate():
    error = failure(broken("explosive_debt"))
    assert error.root == pytest.approx(1 / 0.99)
    assert "government.bonds" in error.variables


@pytest.mark.parametrize("model", ["textbook", "liberati", "christoffel_schabert"])
def test_weak_policy_is_not_taken_for_a_misdated_stock(model):
    weak = {"central_bank.inflation_response": 0.7}
    error = failure(shipped.economy(model).with_parameters(weak))
    assert isinstance(error, IndeterminacyError) and "dated" not in str(error)
    assert error.boundaries["central_bank.inflation_response"] == pytest.approx(1, abs=0.1)


def test_the_steady_state_is_followed_to_where_calvo_prices_give_out():
    error = failure(broken("no_steady_state"))
    reached = float(re.search(r"as far as \S+ = (\d\.\d+)", str(error))[1])
    assert reached == pytest.approx(0.75 ** (-1 / 6), abs=1e-3)  # stickiness * inflation**6 = 1
    assert error.equations == ["retailers.price_dispersion"]


def test_a_target_out_of_reach_puts_its_sector_first():
    error = failure(broken("unreachable_target"))
    assert error.sectors[0] == "banks" and error.parameters[0].startswith("banks.")


@frozen(kw_only=True)
class Flat(Sector):
    def declare(self, me):
        index = me.variable("index", 0.0, REAL)
        me.condition("rule", (index - steady(index)) ** 2, 0, pin=(index, 0))


def test_an_equation_that_vanishes_at_first_order_is_named():
    error = failure(shipped.economy("textbook").add(Flat()))
    assert type(error) is SolutionError
    assert (error.equations, error.variables) == (["flat.rule"], ["flat.index"])


@frozen(kw_only=True)
class Undecided(Sector):
    def declare(self, me):
        tax = me.variable("tax", 0.1)
        me.condition("low", tax, 0.1)
        me.condition("high", tax, 0.2)


@pytest.mark.parametrize("model", shipped.MODELS)
def test_two_rules_for_one_unknown_are_the_only_ones_listed(model):
    error = failure(shipped.economy(model).add(Undecided()))
    assert sorted(error.equations) == ["undecided.high", "undecided.low"]
    assert error.sectors == ["undecided"]


@frozen(kw_only=True)
class Forgetful(Sector):
    """Spending with no rule. Households pay for it, so it reaches everything else."""

    def declare(self, me):
        me.buys("goods", me.variable("spending", 0.1), use="government")
        me.distributes("owners")


@pytest.mark.parametrize("model", ["textbook", "gerali", "liberati", "christoffel_schabert"])
def test_the_sector_that_is_short_of_an_equation_is_found_in_any_host(model):
    error = failure(shipped.economy(model).add(Forgetful()))
    assert error.sectors[0] == "forgetful" and "forgetful.spending" in str(error)


def test_the_three_failures_to_solve_are_distinct_errors():
    kinds = [NoSteadyStateError, NoStableSolutionError, IndeterminacyError]
    errors = [failure(broken(n)) for n in ("no_steady_state", "explosive_debt", "passive_policy")]
    assert np.array_equal([[isinstance(e, kind) for kind in kinds] for e in errors], np.eye(3))
    for error in errors:  # a worker process hands its errors back
        copy = pickle.loads(pickle.dumps(error))
        assert isinstance(copy, SolutionError) and copy.sectors == error.sectors


@pytest.mark.parametrize(
    ("request_", "nearest"),
    [
        (lambda e: e.with_parameters({"central_bank.smothing": 0.5}), "central_bank.smoothing"),
        (lambda e: e.with_parameters({"stickiness": 0.5}), "retailers.stickiness"),
        (lambda e: e.solve().irf("monetery"), "monetary"),
        (lambda e: e.solve().irf("monetary", names="outptu"), "output"),
        (lambda e: e.remove("retailer"), "retailers"),
        (lambda e: e.replace(banks="calvoo"), "calvo"),
        (lambda e: e.calibrate({"hour": 0.3}, ["households.labour_weight"]), "hours"),
        (lambda e: evolve(e, dropped="firm.budget").solve(), "firms.budget"),
        (lambda e: shipped.economy("gerali", "sr_rebate"), "sr_rebated"),
    ],
)
def test_an_unknown_name_gets_the_nearest_matches(request_, nearest):
    with pytest.raises(InputError, match=f"Unknown .* Did you mean '{nearest}'"):
        request_(shipped.economy("textbook"))


@pytest.mark.parametrize("value", [1.0, -0.1, float("nan"), float("inf"), "0.9", None, True])
def test_a_parameter_outside_its_range_gets_the_range(value):
    with pytest.raises(InputError, match=r"households\.discount .* \(0, 1\)"):
        shipped.economy("textbook").with_parameters({"households.discount": value})
    with pytest.raises(InputError, match=r"households\.discount .* \(0, 1\)"):
        Household(discount=value)


def test_a_shared_parameter_gets_its_range_too():
    with pytest.raises(InputError, match=r"habit .* is 1\.2, outside its range \[0, 1\)"):
        shipped.economy("gerali").with_parameters({"habit": 1.2})


def test_a_second_central_bank_is_refused_by_name():
    with pytest.raises(
        AssemblyError, match=r"one central bank.* central_bank follows.* rival follows"
    ):
        shipped.economy("textbook").add(CentralBank(name="rival")).solve()


def test_a_trend_is_named_and_no_parameter_that_leaves_its_root_alone():
    growing = broken("undetrended_growth")
    with pytest.raises(
        NoStableSolutionError, match=r"census\.people is 0\. Is it a trend"
    ) as caught:
        growing.replace(census=evolve(growing["census"], domain=REAL)).solve()
    assert not caught.value.parameters


def test_an_inaccurate_solution_is_not_taken_for_a_leak(monkeypatch):
    def rounded(model, steady):
        first = first_order(model, steady)
        return evolve(first, transition=first.transition.round(7))

    monkeypatch.setattr(pipeline, "first_order", rounded)
    with pytest.raises(SolutionError, match="too ill-conditioned"):
        textbook.economy().solve()


def test_without_a_cure_the_rules_own_values_are_listed():
    rule = CentralBank(horizon=8, smoothing=0, inflation_response=3)
    with pytest.raises(IndeterminacyError, match=r"No modest .*response = 3, .*horizon = 8\.$"):
        textbook.economy().replace(central_bank=rule).solve()


def test_a_value_at_fault_is_not_blamed_on_a_domain():
    with pytest.raises(NoSteadyStateError, match="would have to leave") as error:
        textbook.economy().add(Government(bonds="bonds")).with_parameters(
            {"retailers.stickiness": 0.6, "central_bank.inflation_target": 1.1}
        ).solve()
    assert "inflation_target" in str(error.value) and "REAL" not in str(error.value)
