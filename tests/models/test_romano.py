"""Romano's twelve impact signs, and the unit root of the price level."""

import numpy as np
import pytest
from shipped import economy, solved

from equilibrium import NoSteadyStateError

SIGNS = {
    "monetary": {"loan_rate": 1, "consumption": -1, "deposits": 1},
    "technology": {"hours": 1, "nominal_wage": 1, "loans": -1, "price_level": -1, "consumption": 1},
    "loan_elasticity": {"loan_rate": -1, "price_level": -1, "consumption": 1, "deposits": -1},
}
CASES = [(shock, name, sign) for shock, signs in SIGNS.items() for name, sign in signs.items()]


@pytest.mark.parametrize(("shock", "name", "sign"), CASES)
def test_impact_sign(shock, name, sign):
    assert np.sign(solved("romano").irf(shock)[name][0]) == sign


@pytest.mark.parametrize(("share", "holding"), [(0.25, 9), (0.68, 12), (0.99, 12)])
def test_the_signs_depend_on_the_chosen_loan_share(share, holding):
    paths = economy("romano").with_parameters({"firms.loan_share": share}).solve().irf()
    assert sum(np.sign(paths[name][shock, 0]) == sign for shock, name, sign in CASES) == holding


def test_the_unit_root_and_the_pin_are_announced():
    note, _ = solved("romano").notes
    assert "unit root" in note
    assert "firms.price_level" in note


def test_moments_that_do_not_exist_are_not_numbers():
    solution = solved("romano")
    moments = solution.moments()
    assert not moments.loc["price_level", "stationary"]
    assert moments.loc["price_level"].drop("stationary").isna().all()
    assert solution.variance().loc["output"].isna().all()
    assert solution.variance(8).loc["output"].sum() == pytest.approx(100)
    squares = (solution.irf(periods=2000)["inflation"] ** 2).sum()
    assert moments.loc["inflation", "std"] == pytest.approx(squares**0.5)


def test_a_price_level_cannot_rest_under_inflation():
    with pytest.raises(NoSteadyStateError, match=r"firms\.price_level"):
        economy("romano").with_parameters({"central_bank.inflation_target": 1.005}).solve()
