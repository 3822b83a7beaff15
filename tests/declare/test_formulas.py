"""Parameters that are formulas."""

import numpy as np
import pytest
import shipped
from attrs import evolve
from small_economies import Path, assert_equal, real

from equilibrium import (
    GROWTH,
    AssemblyError,
    Economy,
    Experiment,
    Formula,
    InputError,
    Normal,
    Observable,
    Region,
    Shared,
    Shock,
    Target,
    Trend,
    exp,
    log_deviation,
    ref,
)
from equilibrium.estimation.likelihood.problem import priors_of
from equilibrium.testing import assert_same_behaviour
from sectors import Bills, Firm, Government, Household, Production, RentedCapital, Taxes, Trade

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


def test_a_shared_parameter_stays_one_as_a_formula():
    economy, usual = shipped.economy("gerali"), shipped.solved("gerali")
    value = economy.parameters["union_markup"]
    ruled = economy.with_parameters({"union_markup": Formula(lambda value=value: value)})
    assert_equal(ruled.solve().irf("monetary"), usual.irf("monetary"))
    higher = economy.with_parameters({"union_markup": 1.3})
    for name in ("union_markup.value", "union_markup"):
        changed = ruled.with_parameters({name: 1.3})
        assert_equal(changed.solve().irf("monetary"), higher.solve().irf("monetary"))
    assert changed.parameters == higher.parameters


def test_a_formula_that_regions_have_in_common_has_one_shock():
    regions = [Region(name, real(), common="households.discount") for name in "ab"]
    moving = Formula(lambda shock=Shock("patience", sd=1e-3): 0.96 * exp(shock))
    world = Economy([*regions, Trade()]).with_parameters({"households.discount": moving})
    responses = world.solve().irf("patience", names=["a.output", "b.output"])
    assert abs(responses).max().min() > 1e-3
    assert_equal(responses["a.output"], responses["b.output"])


def test_a_formula_may_have_the_name_of_one_of_its_sectors_conditions():
    economy = shipped.economy("gerali").with_parameters({"banks.retention": 0.95})
    moving = Formula(lambda shock=Shock("extra", sd=0.001): 0.95 * exp(shock))
    shocked = economy.with_parameters({"banks.retention": moving}).solve()
    assert_equal(shocked.irf("technology"), economy.solve().irf("technology"), 1e-7)
    assert shocked.irf("extra", names="bank_capital").abs().max().iloc[0] > 1e-4


@pytest.mark.parametrize("smoothing", [0, 0.9])
def test_a_rule_starts_at_its_own_value_and_so_keeps_the_steady_state(smoothing):
    held = shipped.economy("mortgage_default").as_calibrated()
    name = "macroprudential.risk_weights.loans_households"
    aim = held.parameters[name] + 0.1 * log_deviation("loans")
    ruled = held.with_parameters({name: smoothing * ref(name)(-1) + (1 - smoothing) * aim})
    shown = ["capital_ratio", "loans"]
    assert_equal(ruled.steady_state()[shown], held.steady_state()[shown], 1e-8)


def test_a_discount_that_depends_on_growth_keeps_its_risk():
    """The safe rate is 1 / (beta E[G**-s]), with G lognormal."""
    beta, s, sd = 0.98, 4, 0.01
    family = Household(
        discount=beta * GROWTH(+1) ** (1 - s),
        risk_aversion=s,
        fixed_hours=1,
        deposits=None,
        bonds="bonds",
    )
    economy = Economy(
        [family, Firm(loans=None, production=Production(labour_share=1, product="goods"))],
        markets=[Bills("bonds", contract="real")],
        trend=Trend(productivity=Formula(lambda shock=Shock("growth", sd=sd): exp(shock))),
    )
    mean = economy.solve(order=2).means["bonds.rate"]
    assert_equal(1 + mean, (1 - (s * sd) ** 2 / 2) / beta)


def test_a_measurement_error_may_be_a_formula():
    def std(error):
        solution = real(observables=[Observable("y", "output", error=error)]).solve()
        assert not solution.notes
        return solution.moments(names="y")["std"]

    assert_equal(std(ref("technology.sd") * 3), std(0.03))
    assert_equal(std(ref("output") / 50), std(real().steady_state()["output"] / 50))


def test_a_regions_size_may_be_a_formula_of_parameters():
    world = Economy([Region("a", real(), size=0.3), Region("b", real(), size=0.7), Trade()])
    ruled = world.with_parameters({"b.size": 1 - ref("a.size")})
    assert_equal(ruled.solve().irf(), world.solve().irf())
    assert ruled.solve().notes == world.solve().notes
    with pytest.raises(InputError, match=r"formula for b\.size moves over time"):
        world.with_parameters({"b.size": ref("a.output")}).solve()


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
