"""Liberati's note 28, Propositions 3 to 5, and the signs of sections 5.1 to 5.3."""

import numpy as np
import pytest
from shipped import economy, solved

POWERS = (0.95, 0.8622, 0.8, 0.7, 0.6)


def impact(shock, solution=None, size=1):
    """Log deviations in per cent, of gross rates where they are rates."""
    solution = solution or solved("liberati")
    moves, levels = solution.irf(shock, size=size, units="level").loc[0], solution.steady_state
    base = [
        levels[n] + (n.endswith(("loan_rate", "policy_rate")) or n == "inflation")
        for n in moves.index
    ]
    return 100 * moves / np.where(np.abs(base) > 1e-12, base, 1)


def with_power(power):
    return economy("liberati").with_parameters({"banks.loans.firm_power": power}).solve()


def test_note_28_to_its_printed_digits():
    levels = solved("liberati").steady_state
    names = ["finding_rate", "filling_rate", "wage", "credit_lines", "searching_firms"]
    assert levels[names].round(2).tolist() == [0.02, 0.29, 0.52, 0.19, 0.83]
    assert round(1 + levels["loan_rate"], 4) == 1.0773
    assert round(levels["credit_spread"], 4) == 0.0738


@pytest.mark.parametrize("cost", [0.02, 0.1, 0.3])
def test_proposition_3_the_cost_of_a_line_does_not_depend_on_the_cost_of_a_vacancy(cost):
    levels = economy("liberati").with_parameters({"banks.loans.vacancy_cost": cost}).steady_state()
    assert cost / levels["filling_rate"] == pytest.approx(0.34656, abs=5e-6)


def test_proposition_4_pass_through_falls_with_the_power_of_firms():
    moves = [impact("monetary", with_power(power)) for power in POWERS]
    through = [m["loan_rate"] / m["policy_rate"] for m in moves]
    assert through == pytest.approx([0.94, 0.81, 0.68, 0.38, -0.14], abs=0.005)


def test_proposition_5_the_spread_is_more_countercyclical_as_that_power_falls():
    spreads = [impact("technology", with_power(power))["credit_spread"] for power in POWERS]
    assert spreads == pytest.approx([-0.102, -0.105, -0.109, -0.117, -0.131], abs=0.0005)


SEARCH_UP = ["credit_vacancies", "credit_matches", "credit_lines", "finding_rate"]


def test_an_easing():
    moves = impact("monetary", size=-1)
    assert (moves[["output", "hours", "wage", "inflation", *SEARCH_UP]] > 0).all()
    assert (moves[["filling_rate", "credit_tightness"]] < 0).all()
    assert solved("liberati").irf("monetary", size=-1)["searching_firms"][1] < 0
    assert moves["policy_rate"] < moves["loan_rate"] < 0


def test_a_technology_shock():
    moves = impact("technology")
    assert (moves[["output", "wage", "loans", *SEARCH_UP]] > 0).all()
    down = ["hours", "output_gap", "inflation", "policy_rate", "loan_rate", "filling_rate"]
    assert (moves[[*down, "credit_tightness", "credit_spread"]] < 0).all()


def test_a_credit_shock():
    moves = impact("credit")
    assert moves["credit_matches"] > moves["credit_vacancies"] > 0
    assert moves["finding_rate"] > moves["filling_rate"] > 0
    assert (moves[["output", "hours", "wage"]] > 0).all()
    assert (moves[["credit_tightness", "loan_rate", "inflation", "policy_rate"]] < 0).all()


def test_the_five_banks_pass_through_as_reported():
    banks = ("markup", "smoothing", "calvo", "search", "sticky_search")
    moves = [impact("monetary", solved("liberati", bank)) for bank in banks]
    through = [m["loan_rate"] / m["policy_rate"] for m in moves]
    assert through == pytest.approx([0.96, 0.94, 0.87, 0.91, 0.22], abs=0.005)
