"""Notes come in the order in which they matter, and each is worth reading."""

import copy
import json
import pickle

import pytest
from shipped import economy, solved

from equilibrium import Economy, Formula, Region, Shared, Shock, log_deviation, ref
from equilibrium.notes import Note, Notes
from sectors import Government, Taxes, Trade


def gone(name):
    return Note(f"{name} left.", "doubt", heading="These left", item=name)


MIXED = [
    Note("<b>", "detail"),
    "plain",
    gone("a"),
    "In x: alike.",
    "plain",
    "In y: alike.",
    gone("b"),
]


def test_notes_are_ranked_and_merged_and_stay_a_tuple_of_strings():
    notes, plain = Notes(MIXED), ("These left: a; b.", "plain", "In x, y: alike.", "<b>")
    assert notes == plain and hash(notes) == hash(plain) and Notes() == ()
    assert Notes(json.loads(json.dumps(notes))) == plain
    assert repr(notes) == str(notes) == "- " + "\n- ".join(plain)
    assert "<li>&lt;b&gt;</li>" in notes._repr_html_()


@pytest.mark.parametrize("copied", [Notes, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_notes_inside_other_notes_keep_their_rank_and_merge_again(copied):
    nested = Notes(["first", *copied(Notes(MIXED)), gone("c"), gone("a")])
    assert nested == ("These left: a; b; c.", "first", "plain", "In x, y: alike.", "<b>")


def test_all_inequalities_that_often_fail_are_one_note_even_across_regions():
    (note,) = solved("gerali").notes
    assert "entrepreneurs.collateral in 48% of periods, impatient.collateral in 13%" in note
    assert "the policy rate is negative" in note and "central_bank in 8%" in note
    regions = [Region(name, economy("iacoviello")) for name in ("north", "south")]
    (note,) = (x for x in Economy([*regions, Trade()]).solve().notes if "collateral" in x)
    assert "north.entrepreneurs.collateral" in note and "south.entrepreneurs.collateral" in note
    assert note.count("slack") == 1


def test_holding_a_calibration_is_no_news_and_ending_targets_is_one_note():
    assert economy("gerali").as_calibrated().solve().notes == solved("gerali").notes
    values = solved("gerali").calibration["value"].to_dict()
    ended, _ = economy("gerali").with_parameters(values).solve().notes
    assert "targets no longer hold" in ended and all(name in ended for name in values)


def test_what_changes_the_answer_comes_first_and_background_last():
    swapped = economy("gerali").replace(banks="capital")
    first, setup, _, priors, *_ = (
        swapped.with_parameters({"banks.capital_requirement": 0.12}).solve().notes
    )
    assert "calibration moved" in first and "The banks are now" in setup and "Priors" in priors


LEVY = Shock("levy", persistence=0.9)
RULES = {
    "shock": Formula(lambda shock=LEVY: 0.3 + shock),
    "bare shock": Formula(lambda shock=LEVY: shock),
    "feedback": 0.3 + 0.1 * log_deviation("output")(+2),
    "own past": 0.15 + 0.5 * ref("government.capital_tax")(-1),
    "constant": Formula(lambda level=0.3: level),
    "other parameter": 0.3 * ref("households.discount"),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("has_capital", [False, True])
def test_a_formula_that_reaches_nothing_is_noted(has_capital, rule):
    host = economy("rbc", "hansen") if has_capital else economy("gali")
    government = Government(spending_share=0, taxes=Taxes(capital_tax=RULES[rule]))
    notes = " ".join(host.add(government).solve().notes)
    assert ("government.capital_tax, so the formula has no effect" in notes) == (not has_capital)
    assert ("shock levy" in notes) == (not has_capital and "shock" in rule)


def test_a_shared_formula_that_reaches_nothing_is_noted():
    taxes = Taxes(capital_tax=Shared("rate", RULES["shock"]))
    assert "uses rate, so the formula" in str(
        economy("gali").add(Government(taxes=taxes)).solve().notes
    )


def test_a_shock_that_also_enters_a_formula_in_use_is_not_called_idle():
    taxes = Taxes(capital_tax=RULES["shock"], labour_tax=RULES["shock"])
    notes = " ".join(economy("gali").add(Government(taxes=taxes)).solve().notes)
    assert "capital_tax" in notes and "levy" not in notes and "labour_tax" not in notes
