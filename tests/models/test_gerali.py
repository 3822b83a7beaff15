"""What Gerali et al. say in sections 5 and 6.2, where the working equations confirm it."""

import pytest
from shipped import economy, solved

from equilibrium import IndeterminacyError

SMALLER = ("bk", "sr", "fr", "ff", "qnk")


def tightening(variant="bk"):
    """Fifty basis points a year."""
    return solved("gerali", variant).irf("monetary", size=0.00125 / 0.002)


def technology(variant="bk"):
    return solved("gerali", variant).irf("technology")


def crunch(variant="bk_crunch"):
    """Scaled so that 5% of bank capital is lost on impact."""
    paths = solved("gerali", variant).irf("bank_capital_loss")
    return paths * -5 / paths["bank_capital"].iloc[0]


def first_negative(path):
    return path.index[path < 0][0]


def test_deposit_rate_is_just_above_two_per_cent():
    assert 2 < 400 * solved("gerali").steady_state["deposit_rate"] < 2.4


def test_halving_the_capital_ratio_adds_ten_basis_points():
    solution = solved("gerali")
    moves = solution.irf("bank_capital_loss", units="level").iloc[0]
    slope = (moves["wholesale_rate"] - moves["policy_rate"]) / moves["capital_ratio"]
    # The premium is cubic in the ratio: at half the ratio, its slope's factor is a quarter.
    assert 1e4 * slope * -0.045 / 4 == pytest.approx(10, abs=0.5)


def test_a_tightening_lowers_activity_prices_and_loans():
    paths = tightening()
    falling = ["output", "inflation", "house_price", "capital_price"]
    assert (paths.loc[0, [*falling, "loans_households", "loans_firms"]] < 0).all()


def test_bank_profits_and_capital_rise_and_then_fall():
    paths = tightening()
    assert 3 <= first_negative(paths["bank_profits"]) <= 6
    assert paths["bank_capital"].iloc[1:8].min() > 0
    assert abs(first_negative(paths["bank_capital"].iloc[1:]) - 10) <= 1


def test_banks_attenuate_a_tightening_through_sticky_rates():
    bk, sr, fr, ff, qnk = (tightening(variant)["output"].min() for variant in SMALLER)
    assert bk > sr > fr > ff > qnk
    assert max(bk - sr, fr - ff) < (sr - fr) / 3


def test_market_power_makes_borrowers_cut_more_and_savers_less():
    fr, ff = tightening("fr").min(), tightening("ff").min()
    borrowers = ["consumption_impatient", "consumption_entrepreneurs", "investment"]
    assert (fr[borrowers] < ff[borrowers]).all()
    assert fr["consumption_patient"] > ff["consumption_patient"]


def test_banks_damp_a_technology_shock_at_first_and_delay_its_peak():
    for name in ("output", "consumption"):
        assert technology("bk")[name][0] < technology("sr")[name][0] < technology("ff")[name][0]
    # Period 0 is the first quarter.
    assert abs(technology("bk")["output"].idxmax() + 1 - 10) <= 1
    assert abs(technology("ff")["output"].idxmax() + 1 - 7) <= 1


def test_rates_are_cut_more_with_banks_and_are_lowest_after_a_year():
    bk, fr, ff = (technology(variant)["policy_rate"].min() for variant in ("bk", "fr", "ff"))
    assert bk < fr < ff < 0
    assert abs(technology()["loan_rate"].idxmin() + 1 - 4) <= 1


def test_markups_boost_investment_and_asset_prices_rise():
    assert technology("fr")["investment"].max() > 1.5 * technology("ff")["investment"].max()
    assert (technology().loc[2, ["house_price", "capital_price"]] > 0).all()


def test_impatient_households_gain_late():
    peaks = technology()[["wage_impatient", "consumption_impatient"]]
    assert (peaks.max() > 0).all()
    assert (peaks.idxmax() >= 7).all()


def test_sticky_rates_hardly_change_the_peak_of_output():
    assert technology("sr")["output"].max() == pytest.approx(
        technology("fr")["output"].max(), rel=0.02
    )


def test_technology_lowers_the_margin_profits_and_bank_capital():
    paths = technology()
    assert (paths["loan_rate"] - paths["deposit_rate"])[:6].max() < 0
    assert (paths.loc[4, ["bank_profits", "bank_capital"]] < 0).all()


def test_a_crunch_raises_all_rates_and_loan_rates_most():
    peaks = crunch().max()
    assert peaks["loan_rate"] > peaks["policy_rate"] > peaks["deposit_rate"] > 0.1
    assert peaks["inflation"] > 0.1


def test_a_crunch_lowers_investment_and_raises_utilisation_and_work():
    paths = crunch()
    assert (paths["investment"][:12] < 0).all()
    assert (paths.loc[0, ["utilization", "hours", "wage", "consumption_impatient"]] > 0).all()


def test_output_falls_by_almost_three_tenths_in_year_three():
    output = crunch()["output"]
    assert output[8:12].tolist() == pytest.approx([-0.3] * 4, rel=0.15)
    assert output[8] / output[0] == pytest.approx(3, rel=0.15)


def test_stiff_capital_makes_the_crunch_harsher_and_deposits_fall():
    base, stiff = crunch(), crunch("bk_crunch_stiff")
    real = ["output", "investment", "loans"]
    assert (stiff[real].min() < base[real].min()).all()
    assert stiff["deposits"][0] < 0 < base["deposits"][0]


def test_the_taylor_principle_needs_more_than_one_for_one():
    """Savers earn a markdown on the policy rate, which moves the boundary to a closed form."""
    solution = solved("gerali")
    rates, markdown = solution.steady_state, solution.parameters["banks.deposits.markdown"]
    boundary = (1 + rates["deposit_rate"]) / (markdown * (1 + rates["policy_rate"]))
    assert boundary == pytest.approx(1.6784, abs=5e-5)
    economy("gerali").with_parameters({"central_bank.inflation_response": boundary + 1e-3}).solve()
    for response in (1.6, boundary - 1e-3):
        with pytest.raises(IndeterminacyError, match="many equilibria"):
            economy("gerali").with_parameters({"central_bank.inflation_response": response}).solve()


def test_calibrated_parameters_are_the_closed_forms():
    values = solved("gerali").calibration["value"]
    assert values["entrepreneurs.utilisation_cost"] == pytest.approx(0.0467966722, abs=1e-10)
    assert values["banks.management_cost"] == pytest.approx(0.1033984715, abs=1e-10)
