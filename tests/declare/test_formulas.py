"""Parameters that are formulas."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import Path, assert_equal, real

from equilibrium import (
    AssemblyError,
    Experiment,
    Formula,
    InputError,
    Normal,
    Observable,
    Shared,
    Shock,
    Target,
    exp,
    log_deviation,
    ref,
    steady,
)
from equilibrium.estimation.likelihood.problem import priors_of
from equilibrium.testing import assert_same_behaviour
from sectors import Government, RentedCapital, Taxes

YEARLY = real(family={"discount": Formula(lambda rate=0.25: 1 / (1 + rate))})


def with_discount(value):
    return real(family={"discount": value})


def test_a_formula_follows_what_it_is_made_of():
    assert_same_behaviour(YEARLY, with_discount(0.8))
    moved = YEARLY.with_parameters({"households.discount.rate": 1 / 9})
    assert_same_behaviour(moved, with_discount(0.9))
    assert "households.discount" not in moved.parameters
    assert moved.steady_state()["households.discount"] == pytest.approx(0.9)


def test_it_follows_on_a_path_too():
    paths = (
        economy.transition(Experiment(set=change, start=2), 6).levels["capital"]
        for economy, change in (
            (YEARLY, {"households.discount.rate": 1 / 0.81 - 1}),
            (with_discount(0.8), {"households.discount": 0.81}),
        )
    )
    assert_equal(*paths)


def test_a_number_ends_a_formula_and_a_formula_a_number():
    assert_same_behaviour(YEARLY.with_parameters({"households.discount": 0.9}), with_discount(0.9))
    tied = real().with_parameters({"households.discount": 1 - ref("households.depreciation")})
    assert_same_behaviour(tied, with_discount(0.9))


def test_a_parameter_that_is_none_can_be_given_a_value():
    untaxed = real(Government(taxes=Taxes()))
    taxed = untaxed.with_parameters({"government.labour_tax": 0.2})
    assert_same_behaviour(taxed, real(Government(taxes=Taxes(labour_tax=0.2))))
    with pytest.raises(InputError, match="First give it a value"):
        untaxed.transition(Experiment(set={"government.labour_tax": 0.2}))


def test_a_formulas_parameter_can_be_calibrated_and_shared():
    rate = Shared("rate", 0.25)
    family = {
        "discount": Formula(lambda rate=rate: 1 / (1 + rate)),
        "capital": RentedCapital(depreciation=Formula(lambda rate=rate: rate / 2)),
    }
    solution = real(family=family).calibrate({"capital_services.price": 0.15}, ["rate"]).solve()
    assert solution.parameters["rate"] == pytest.approx(0.1)


def test_a_formula_may_have_a_shock_and_its_own_lag_and_is_taken_as_given():
    def rule(shock=Shock("tax"), inertia=0.5):
        gap = ref("government.labour_tax")(-1) - 0.2
        return 0.2 + inertia * gap + log_deviation("hours") + shock

    economy = real(Government(taxes=Taxes(labour_tax=Formula(rule))))
    x = Path(economy)
    rate, hours = x("government.labour_tax"), np.log(x("hours") / economy.steady_state()["hours"])
    assert_equal(rate - 0.2, 0.5 * (x("government.labour_tax", -1) - 0.2) + hours)
    assert_equal((1 - rate) * x("wage"), x("consumption") * x("hours"))


def test_a_formula_reads_what_is_true_when_it_is_solved():
    level = [0.8]
    economy = with_discount(Formula(lambda: level[0]))
    economy.solve()
    level[0] = 0.9
    assert_same_behaviour(economy, with_discount(0.9))


def test_a_formula_outranks_the_sectors_target_with_a_note():
    solution = real(
        family={"labour_weight": 2 * exp(0 * ref("output")), "steady_hours": 0.3}
    ).solve()
    assert_equal(
        solution.steady_state["hours"], real(family={"labour_weight": 2}).steady_state()["hours"]
    )
    assert any("is a formula, so the target 'hours worked' is off" in n for n in solution.notes)


@pytest.mark.parametrize(
    ("act", "error", "message"),
    [
        (
            lambda: with_discount(1 + ref("firms.markup")).solve(),
            AssemblyError,
            "households.discount gives a value outside",
        ),
        (
            lambda: with_discount(ref("firm.markup")).solve(),
            InputError,
            "'firms.markup'.* formula for households.discount",
        ),
        (
            lambda: with_discount(Formula(lambda rate: rate)).solve(),
            AssemblyError,
            "takes rate, but it can supply nothing",
        ),
        (lambda: with_discount(Formula(lambda: None)).solve(), AssemblyError, "returns nothing"),
        (lambda: with_discount(lambda: 0.9), InputError, r"Wrap it: Formula\(function\)"),
        (lambda: 0.9 + Shock("b"), InputError, "an argument's default"),
        (lambda: exp(Shock("b")), InputError, "an argument's default"),
        (lambda: Formula(ref("output")), InputError, "Formula takes a function"),
        (lambda: Shock("x", sd=steady(ref("output"))), InputError, "x.sd must be a number"),
        (
            lambda: Observable("x", "output", error=ref("output")),
            InputError,
            "x.error must be a number",
        ),
        (
            lambda: YEARLY.calibrate({"hours": 1}, ["households.discount"]),
            InputError,
            "Use households.discount.rate",
        ),
        (
            lambda: YEARLY.transition(Experiment(set={"households.discount": 0.9})),
            InputError,
            "is a formula",
        ),
        (
            lambda: priors_of(evolve(YEARLY, priors={"households.discount": Normal(0.9, 0.01)})),
            InputError,
            "is a formula",
        ),
        (
            lambda: evolve(
                YEARLY, targets=[Target("hours", 1, frees="households.discount")]
            ).solve(),
            InputError,
            "is a formula",
        ),
    ],
)
def test_a_mistake_with_a_formula_is_named(act, error, message):
    with pytest.raises(error, match=message):
        act()
