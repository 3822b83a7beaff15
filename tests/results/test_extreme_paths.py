"""A nonlinear path says when it is too large to be believed."""

import pytest
from shipped import economy

from equilibrium import Experiment, SectoralWarning, welfare

pytestmark = pytest.mark.filterwarnings("error::equilibrium.SectoralWarning")

HIGHER = {"banks.capital_requirement": 0.12}


def test_a_path_that_loses_a_tenth_of_output_warns():
    with pytest.warns(
        SectoralWarning, match="extreme: output falls by 10%, investment falls by 36%"
    ):
        path = economy("mortgage_default").transition(Experiment(set=HIGHER), periods=1)
    assert path.notes[0].startswith("The path is extreme")


def test_so_does_the_welfare_that_rests_on_it():
    held = economy("mortgage_default").as_calibrated()
    with pytest.warns(
        SectoralWarning, match="from a to b: The path is extreme: output falls by 10%"
    ):
        welfare(held, held.with_parameters(HIGHER))


def test_a_rate_counts_in_points_a_year():
    with pytest.warns(SectoralWarning, match=r"inflation falls by \d\d points a year"):
        economy("textbook").transition(Experiment(shocks={"monetary": 15}))


def test_failures_count_though_a_swap_leaves_them_out_of_the_headline():
    failing = economy("textbook").replace(banks="limited_liability")
    with pytest.warns(SectoralWarning, match="extreme: bank_failure_rate rises by 2"):
        failing.transition(Experiment(shocks={"bank_risk": 20}))


def test_a_move_to_a_new_steady_state_is_no_news_unless_it_is_that_of_output():
    reform = Experiment(set={"banks.capital_requirement": 0.1}, phase_in=40)
    path = economy("bank_failure").transition(reform, 200)
    assert path.changes["bank_capital"].iloc[-1] > 20 and "extreme" not in str(path.notes)
    with pytest.warns(SectoralWarning, match="extreme: output falls by 1"):
        economy("rbc").transition(Experiment(scale={"households.labour_weight": 1.25}))


def test_a_path_that_the_user_gave_is_no_news():
    given = Experiment(paths={"investment": (12,)}, using="technology")
    with pytest.warns(SectoralWarning, match="extreme: investment"):
        shock = economy("rbc").transition(given).shocks.iloc[0, 0]
        assert "extreme" not in str(economy("rbc").transition(given).notes)
        economy("rbc").transition(Experiment(shocks={"technology": shock}))
