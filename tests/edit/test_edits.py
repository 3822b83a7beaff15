"""An economy is what it shows, and nothing that a user says is dropped."""

import attrs
import pytest
from attrs import evolve
from shipped import economy, solved
from small_sectors import ALPHA, BETA, Farmer, Mood, sector

from equilibrium import (
    INFLATION,
    AssemblyError,
    Economy,
    Experiment,
    InputError,
    Override,
    Region,
    SectoralWarning,
    Shared,
    Target,
    deviation,
    ramsey,
    ref,
    report,
)
from equilibrium.edit.calibration import Estimates
from equilibrium.pipeline import model_of
from equilibrium.policy.variations import changes_to
from sectors import Bank, Household, LoanBranch, Loans, Trade

STRICTER = {"banks.capital_requirement": 0.12}


def said(result):
    return " ".join(result.notes)


def test_an_economy_has_only_public_fields():
    assert not [field.name for field in attrs.fields(Economy) if field.name.startswith("_")]


def test_a_change_in_what_declare_reads_takes_effect():
    cell = {"spending": 0.1}

    def declare(self, me):
        me.reports("spending", me.buys("goods", cell["spending"], use="government"))
        me.pays("owners", -me.variable("taxes"), "taxes")

    with_state = economy("textbook").add(sector(declare))
    assert with_state.solve().steady_state["spending"] == 0.1
    cell["spending"] = 0.2
    assert with_state.solve().steady_state["spending"] == 0.2


def test_a_change_in_a_dictionary_of_parts_takes_effect():
    rules = {"loans": LoanBranch(markup=1.5)}
    lending = economy("textbook").replace(banks=Bank(lending=rules))
    assert lending.solve().steady_state["loan_rate"] == pytest.approx(1.5 * (1 / 0.99 - 1))
    rules["loans"] = LoanBranch(markup=2)
    assert lending.solve().steady_state["loan_rate"] == pytest.approx(2 * (1 / 0.99 - 1))


def test_classes_that_declare_the_same_share_their_compiled_code():
    class Peasant(Farmer):
        pass

    assert model_of(Economy([Peasant(name="farmer")])) is model_of(Economy([Farmer()]))


def test_a_default_that_attrs_would_ignore_is_refused():
    with pytest.raises(InputError, match=r"Impatient sets discount = 0\.95.*discount: float"):

        class Impatient(Household):
            discount = 0.95


def test_parameters_cannot_be_compared_while_they_are_declared():
    tester = sector(lambda self, me: me.reports("equal", int(self.a == self.b)), a=0.5, b=0.5)
    with pytest.raises(InputError, match="has no value while a sector is declared"):
        economy("textbook").add(tester).solve()


def test_a_value_that_was_set_outlasts_a_replacement():
    edited = economy("textbook").replace(households=Household(steady_hours=1 / 3))
    edited = edited.with_parameters({"households.labour_weight": 3.0})
    solution = edited.replace(households=evolve(edited["households"], habit=0.5)).solve()
    assert solution.parameters["households.labour_weight"] == 3.0


@pytest.mark.parametrize("name", ["mood.x", "sentiment"])
def test_any_name_of_the_steady_state_steers_the_solver(name):
    moody = Economy([Farmer(), Mood()])
    assert moody.steady_state()["mood.x"] == pytest.approx(1)
    assert evolve(moody, start={name: -0.9}).steady_state()["mood.x"] == pytest.approx(-1)


def test_a_mistyped_start_is_refused():
    with pytest.raises(InputError, match=r"Did you mean 'mood\.x'"):
        Economy([Farmer(), Mood()], start={"mood.xx": -0.9}).solve()


@pytest.mark.parametrize("edit_first", [True, False])
def test_a_start_outranks_the_economy_that_an_edit_came_from(edit_first):
    moody = Economy([Farmer(), Mood()])
    moody.solve()
    if edit_first:
        edited = evolve(moody.with_parameters({"mood.depth": 1.1}), start={"mood.x": -0.9})
    else:
        edited = evolve(moody, start={"mood.x": -0.9}).with_parameters({"mood.depth": 1.1})
    assert edited.solve().steady_state["mood.x"] == pytest.approx(-1.1)
    assert edited.transition(Experiment(shocks={"harvest": 1}), 2).levels["mood.x"][0] < 0


def test_an_edit_lands_where_typing_does_and_names_the_other_steady_state():
    def declare(self, me):
        x = me.variable("x", 1.0)
        me.condition("x", (x - self.low) * (x - self.low - 0.5), 0)

    # The start of 1 is nearest to the upper root at first, and then to the lower one.
    edited = Economy([Farmer(), sector(declare, low=0.7)]).with_parameters({"extra.low": 0.8})
    typed = Economy([Farmer(), sector(declare, low=0.8)])
    assert edited.solve().steady_state["extra.x"] == typed.solve().steady_state["extra.x"]
    assert typed.solve().steady_state["extra.x"] == pytest.approx(0.8)
    assert "start={'extra.x': 1.3}" in said(edited.solve())


def test_a_policy_change_says_what_calibration_moved_unless_that_is_held():
    before = solved("gerali")
    moved = economy("gerali").with_parameters(STRICTER).solve()
    held = economy("gerali").as_calibrated().with_parameters(STRICTER).solve()
    falls = [100 * (s.steady_state / before.steady_state - 1)["output"] for s in (moved, held)]
    assert (round(falls[0], 2), round(falls[1], 1)) == (-0.02, -3.0)
    assert "calibration moved banks.management_cost from" in said(moved)
    assert "calibration moved" not in said(held) + said(before)
    assert held.parameters.drop(list(STRICTER)).equals(before.parameters.drop(list(STRICTER)))


@pytest.mark.parametrize("model", ["gerali", "liberati", "christoffel_schabert", "deak"])
def test_holding_a_calibration_changes_no_level(model):
    held = economy(model).as_calibrated().solve()
    assert held.calibration.empty
    assert dict(held.steady_state) == pytest.approx(dict(solved(model).steady_state), abs=1e-9)


def test_a_held_parameter_can_be_calibrated_again():
    held = Economy([Farmer()]).calibrate({"seed": 0.15}, ["farmer.discount"]).as_calibrated()
    assert held.parameters["farmer.discount"] == pytest.approx(0.15**0.7 / ALPHA)
    again = held.calibrate({"seed": (ALPHA * BETA) ** (1 / 0.7)}, ["farmer.discount"]).solve()
    assert again.parameters["farmer.discount"] == pytest.approx(BETA)
    assert "is held" not in said(again)


def test_a_requirement_is_checked_at_the_calibrated_value():
    def declare(self, me):
        me.buys("goods", self.spending, use="government")
        me.pays("owners", -me.variable("taxes"), "taxes")
        me.requires(0.2 - self.spending, "spending must be below 0.2")

    small = economy("textbook").add(sector(declare, spending=0.1))
    with pytest.raises(AssemblyError, match=r"spending must be below 0\.2"):
        small.calibrate({"hours": 1}, ["extra.spending"]).solve()
    large = small.with_parameters({"extra.spending": 0.5})
    solution = large.calibrate({"hours": small.steady_state()["hours"]}, ["extra.spending"]).solve()
    assert solution.parameters["extra.spending"] == pytest.approx(0.1)


def test_an_overridden_constraint_enters_the_first_order_conditions():
    due = (1 + ref("loans_households.rate")) * ref("impatient.loans")
    limit = 0.6 * ref("houses.price")(+1) * ref("impatient.housing") * INFLATION(+1)
    typed = evolve(economy("gerali"), overrides=[Override("impatient.collateral", due, limit)])
    right = economy("gerali").with_parameters({"impatient.loan_to_value": 0.6})
    assert dict(typed.steady_state()) == pytest.approx(dict(right.solve().steady_state))


def test_an_override_that_leaves_with_a_bank_is_noted():
    rule = 1.5 * (INFLATION - 1) + 0.5 * deviation("capital_ratio") + ref("monetary.shock")
    rule = Override("central_bank.rule", "policy_rate", 1 / 0.99 - 1 + rule)
    ruled = evolve(economy("textbook").replace(banks="capital"), overrides=[rule])
    swapped = ruled.replace(banks="calvo").solve()
    assert "The override of central_bank.rule left" in said(swapped)
    assert not swapped.economy.overrides


def test_an_experiment_on_a_target_names_the_parameter_to_change():
    fitted = economy("textbook").replace(banks="monopolistic")
    with pytest.warns(SectoralWarning, match=r"banks\.loans\.spread.*Change banks\.loans\.markup"):
        fitted.transition(Experiment(scale={"banks.loans.spread": 2}), 4)


def test_input_without_effect_is_noted():
    idle = Economy([Farmer(), sector(lambda self, me: None, spare=1.0)], markets=[Loans("laons")])
    notes = said(idle.with_parameters({"extra.spare": 2}).solve())
    assert "uses extra.spare, so the value has no effect" in notes
    assert "No sector uses laons" in notes
    guessed = economy("textbook").replace(households=Household(labour_weight=3, steady_hours=0.5))
    assert "households.labour_weight = 3 is only a first guess" in said(guessed.solve())


def test_an_experiment_that_moves_nothing_is_noted():
    still = Economy([Farmer()]).transition(Experiment(set={"harvest.persistence": 0.5}), 2)
    moved = Economy([Farmer()]).transition(Experiment(shocks={"harvest": 1e-6}), 2)
    assert "No unknown leaves its steady state" in said(still)
    assert "No unknown leaves" not in said(moved)


def test_notes_on_a_held_parameter_follow_later_edits():
    working = Household(steady_hours=1 / 3)
    held = economy("textbook").replace(households=working)
    held = held.with_parameters({"households.labour_weight": 2})
    heavier = held.replace(households=evolve(held["households"], labour_weight=3))
    assert "no longer holds. Its value is 3." in said(heavier.solve())
    assert "no longer holds" not in said(
        held.replace(households=Household(labour_weight=3)).solve()
    )
    again = said(held.replace(households=working).solve())
    assert "labour_weight was held at 2, and no longer is" in again
    assert "labour_weight from 2 to 5.2239" in again


def test_a_value_that_a_target_outranks_is_noted_after_a_replacement():
    aimed = economy("textbook").calibrate({"hours": 1 / 3}, ["households.labour_weight"])
    assert "only a first guess" in said(
        aimed.replace(households=Household(labour_weight=7)).solve()
    )


def test_removing_a_sector_and_adding_another_says_what_calibration_moved():
    stricter = economy("gerali").with_parameters(STRICTER)["banks"]
    solution = economy("gerali").remove("banks").add(stricter).solve()
    assert "calibration moved banks.management_cost from 0.1034" in said(solution)


WEIGHT = "households.labour_weight"


def beside_another(country):
    return Economy([Region("home", country), Region("foreign", economy("textbook")), Trade()])


@pytest.mark.parametrize("prefix", ["", "home."])
@pytest.mark.parametrize("name", ["chi", WEIGHT])
@pytest.mark.parametrize("frees", [None, "chi", WEIGHT])
def test_a_value_set_for_a_shared_calibrated_parameter_holds(frees, name, prefix):
    hours = 1 / 3 if frees is None else None
    household = Household(labour_weight=Shared("chi", 1.0), steady_hours=hours)
    aimed = economy("textbook").replace(households=household)
    aimed = evolve(aimed, targets=[Target("hours", 1 / 3, frees=frees)] if frees else [])
    aimed = beside_another(aimed) if prefix else aimed
    solution = aimed.with_parameters({prefix + name: 3.0}).solve()
    assert solution.parameters[prefix + name] == 3.0 and solution.calibration.empty
    (note,) = (note for note in solution.notes if "crosses the border" not in note)
    assert "no longer holds. Its value is 3." in note
    assert aimed.as_calibrated().solve().calibration.empty
    again = aimed.calibrate({f"{prefix}hours": 0.4}, [f"{prefix}chi"])
    assert again.steady_state()[f"{prefix}hours"] == pytest.approx(0.4)


LATER = {
    "swap": lambda e: e.replace(households=evolve(e["households"], name="households")),
    "calibration": lambda e: e.calibrate({"loan_rate": 0.02}, ["banks.loans.markup"]),
    "value": lambda e: e.with_parameters({"firms.labour_share": 0.6}),
}


@pytest.mark.parametrize("later", LATER)
def test_a_note_on_an_edit_compares_with_the_economy_just_before_it(later):
    working = economy("textbook").replace(households=Household(steady_hours=1 / 3))
    host = working.replace(retailers=evolve(working["retailers"], markup=1.5))
    solutions = [e.solve() for e in (working, host, LATER[later](host))]
    first, before, after = (solution.parameters[WEIGHT] for solution in solutions)
    notes = said(solutions[-1])
    assert (f"moved {WEIGHT} from {before:.5g} to {after:.5g}" in notes) == (later != "swap")
    assert ("moved" in notes) == (later != "swap")
    assert f"{WEIGHT} was {first:.5g} before them" in notes
    assert not solutions[-1].economy.as_calibrated().solve().notes


@pytest.mark.parametrize("edit", [lambda e: e.replace(banks="capital"), LATER["calibration"]])
def test_a_parameter_that_an_edit_begins_to_calibrate_has_not_moved(edit):
    patient = economy("textbook").with_parameters({"households.discount": 0.995})
    solution = edit(patient).solve()
    assert len(solution.calibration) and "calibration moved" not in said(solution)


def test_an_edit_inside_a_region_is_not_blamed_on_a_later_one():
    working = economy("textbook").replace(households=Household(steady_hours=1 / 3))
    world = beside_another(working.replace(retailers=evolve(working["retailers"], markup=1.5)))
    assert "moved" not in said(world.with_parameters({"home.monetary.sd": 0.001}).solve())


@pytest.mark.filterwarnings("error::equilibrium.SectoralWarning")
def test_estimates_are_no_change_of_policy_but_a_later_edit_is():
    values = {"patient.discount": 0.994, "habit": 0.8}
    estimated = economy("gerali").with_parameters(Estimates(values))
    cost = estimated.solve().parameters["banks.management_cost"]
    assert "calibration" not in " ".join(estimated.steady_state().attrs["notes"])
    assert "change of policy" in said(economy("gerali").with_parameters(values).solve())
    assert f"cost from {cost:.5g}" in said(estimated.with_parameters(STRICTER).solve())


@pytest.mark.parametrize("where", ["closed", "region", "world"])
def test_a_target_follows_its_parameter_when_a_bank_is_split(where):
    whole, prefix = economy("textbook").replace(banks="capital"), ""
    halves = whole["banks"].split()
    if where == "world":
        whole, prefix = beside_another(whole), "home."
    whole = whole.calibrate({f"{prefix}loan_rate": 0.02}, [f"{prefix}banks.loans.markup"])
    if where == "region":
        whole, prefix = beside_another(whole), "home."
    split = whole.replace(**{f"{prefix}banks": halves}).solve()
    assert split.steady_state[f"{prefix}loan_rate"] == pytest.approx(0.02, abs=1e-12)
    assert "left" not in said(split) and "moved" not in said(split)


def test_a_solved_value_and_an_experiment_follow_their_parameter_too():
    whole = economy("textbook").replace(banks=Bank(lending=LoanBranch(markup=1.5)))
    dearer = {"dearer": Experiment(scale={"banks.loans.markup": 1.1})}
    target = Target(
        ref("banks.loans") / ref("loans") * ref("loan_rate"), 0.02, frees="banks.loans.markup"
    )
    whole = evolve(whole, targets=[target], experiments=dearer)
    split = whole.replace(banks=whole["banks"].split())
    assert not split.targets and split.steady_state()["loan_rate"] == pytest.approx(0.02)
    assert list(split.experiments["dearer"].scale) == ["retail_banks.loans.markup"]


def test_a_formula_that_lands_on_another_steady_state_gets_a_start_that_works():
    def declare(self, me):
        x = me.variable("x", 1.0)
        me.condition("x", (x - self.low) * (x - self.low - 0.5), 0)

    before = Economy([Farmer(), sector(declare, low=0.7)])
    edited = before.with_parameters({"extra.low": 0.8 + deviation("seed")})
    assert edited.solve().steady_state["extra.x"] == pytest.approx(0.8)
    assert "start={'extra.x': 1.3}" in said(edited.solve())
    assert evolve(edited, start={"extra.x": 1.3}).steady_state()["extra.x"] == pytest.approx(1.3)


def test_a_report_says_once_that_a_target_no_longer_holds(tmp_path):
    working = economy("textbook").replace(households=Household(steady_hours=1 / 3))
    edited = working.with_parameters({"households.labour_weight": 2})
    tightened = evolve(edited, experiments={"tightening": Experiment(shocks={"monetary": 1})})
    report(tightened, tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text(encoding="utf-8").count("no longer holds") == 1


@pytest.mark.parametrize(
    ("aim", "value", "other"),
    [("loan_rate", 0.02, "banks.loans.markup"), ("wage", 0.8, "retailers.markup")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_setting_a_parameter_ends_the_target_that_it_moves(aim, value, other, order):
    free = ["households.labour_weight", other][::order]
    aimed = economy("textbook").calibrate({"hours": 1 / 3, aim: value}, free)
    assert list(aimed.solve().calibration.index) == free
    levels = aimed.with_parameters({"households.labour_weight": 5}).steady_state()
    assert levels[aim] == pytest.approx(value) and levels["hours"] > 0.335
    assert aimed.with_parameters({other: 1.2}).steady_state()["hours"] == pytest.approx(1 / 3)


def test_holding_the_calibration_remembers_what_was_set():
    changed = economy("gerali").with_parameters(STRICTER)
    held = changed.as_calibrated()
    expected = ["calibration held after it had moved", "banks.capital_requirement=0.12"]
    assert changes_to(held) == expected
    assert "calibration moved" not in said(held.solve())


def test_a_planner_makes_no_news_of_its_rule_but_keeps_what_was_set():
    host = evolve(economy("textbook"), held=["nothing"])
    planned = ramsey(host.with_parameters({"households.habit": 0.3}))
    assert changes_to(planned.economy) == ["households.habit=0.3"]
    assert "central_bank.output_response" not in said(planned)
    assert "held lists nothing" in said(planned)
