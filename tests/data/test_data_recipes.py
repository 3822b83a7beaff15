"""Recipes against closed forms, statsmodels and observables that were built elsewhere."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from equilibrium.data import as_data, read_data
from equilibrium.errors import DataError

QUARTERS = pd.period_range("2000Q1", periods=5, freq="Q")
SMALL = pd.DataFrame({"x": [1, 2, 4, 8, 16], "Net rate (%)": [0, -1, 2, 3, 4]}, QUARTERS)

PAPERS = {
    "gerali": (
        "1998Q1:2009Q1",
        {
            "consumption": "hp(log(consumption))",
            "investment": "hp(log(investment))",
            "house_price": "hp(log(house_price_index / hicp))",
            "deposits": "hp(log(m2 / hicp))",
            "loans_households": "hp(log(credit_households / hicp))",
            "loans_firms": "hp(log(credit_firms / hicp))",
            "policy_rate": "demean(eonia / 400)",
            "deposit_rate": "demean((rate_deposits_overnight + rate_deposits_notice"
            " + rate_deposits_term) / 3 / 400)",
            "loan_rate_households": "demean(rate_house_purchase / 400)",
            "loan_rate_firms": "demean(rate_firms / 400)",
            "inflation": "demean(dlog(hicp))",
            "wage_inflation": "demean(dlog(wage_per_head))",
        },
    ),
    "liberati": (
        "1997Q2:2013Q2",
        {
            "output_growth": "dlog(GDPC1)",
            "employment_growth": "dlog(PAYEMS)",
            "real_wage_growth": "dlog(A576RC1 / CPIAUCSL)",
            "inflation": "dlog(CPIAUCSL)",
            "policy_rate": "log(1 + FEDFUNDS / 400)",
            "loan_rate": "log(1 + MPRIME / 400)",
            "credit_tightness": "demean(DRTSCIS / 100)",
        },
    ),
    "christoffel_schabert": (
        "1981Q1:2011Q4",
        {
            "output_growth": "demean(dlog(YER))",
            "consumption_growth": "demean(dlog(PCR))",
            "investment_growth": "demean(dlog(ITR))",
            "loan_growth": "demean(dlog((credit_households + credit_firms) / PCD))",
            "inflation": "demean(dlog(PCD))",
            "wage_inflation": "demean(dlog(WRN))",
            "policy_rate": "detrend(STN / 400)",
            "lending_spread": "demean((rate_firms - eonia) / 400)",
        },
    ),
}


def cook(recipe, frame=SMALL, sample=None):
    return as_data(frame, {"y": recipe}, sample=sample).y


@pytest.mark.parametrize("paper", PAPERS)
def test_recipes_rebuild_the_observables(shared_data, paper):
    sample, recipes = PAPERS[paper]
    built = read_data(shared_data / f"{paper}_series.csv", recipes, sample=sample)
    expected = pd.read_csv(shared_data / f"{paper}_observables.csv", index_col=0)
    assert list(built.index.astype(str)) == list(expected.index)
    assert list(built) == list(expected)
    assert_allclose(built, expected, rtol=0, atol=2e-9)  # both files have ten digits


def test_monthly_download_gives_the_quarterly_series(shared_data):
    recipe = {"eonia": "quarterly(RTD.M.S0.N.C_EONIA.E)"}
    built = read_data(shared_data / "raw/ecb_data_portal_eonia.csv", recipe, sample="1997Q4:2009Q1")
    assert_allclose(built.eonia, pd.read_csv(shared_data / "gerali_series.csv").eonia, atol=1e-9)


@pytest.mark.parametrize(
    ("recipe", "sample", "expected"),
    [
        ("X", "2000:2000", [1, 2, 4, 8]),
        ("Net rate (%)", "Q4 2000:", [3, 4]),
        ("-'net RATE (%)' + x^2", ":2000Q2", [1, 5]),
        ("'net_rate_(%)'", "2001Q1:", [4]),
        ("DLOG(x)", None, [np.log(2)] * 4),
        ("diff(x)", "2000Q1:2000Q2", [np.nan, 1]),
        ("diff(x, 4) + lag(x)", None, [23]),
        ("exp(log(x))", "2001Q1:", [16]),
        ("demean(diff(x))", "2000Q3:2000Q4", [-1, 1]),
        ("detrend(x)", "2000Q2:2000Q4", [1 / 3, -2 / 3, 1 / 3]),
        ("dlog('Net rate (%)')", "2000Q4:", np.log([3 / 2, 4 / 3])),
    ],
)
def test_closed_forms(recipe, sample, expected):
    assert_allclose(cook(recipe, sample=sample), expected)


def test_only_whole_quarters_are_averaged():
    months = pd.DataFrame({"x": range(2, 11)}, pd.period_range("2000-02", periods=9, freq="M"))
    assert cook("quarterly(x)", months).to_dict() == {QUARTERS[1]: 5, QUARTERS[2]: 8}
    assert cook("quarterly_sum(x)", months).tolist() == [15, 24]
    assert cook("quarterly_last(x)", months).tolist() == [3, 6, 9]
    assert cook("x", months, "2000Q2:2000Q2").tolist() == [4, 5, 6]


def test_a_quarterly_series_among_months_is_reached():
    months = pd.period_range("2000-01", periods=7, freq="M")
    frame = pd.DataFrame({"x": [1, None, None, 2, None, None, 4]}, months)
    assert cook("quarterly(x)", frame).to_dict() == dict(zip(QUARTERS, [1, 2, 4], strict=False))


@pytest.mark.parametrize(
    ("recipe", "freq", "smoothing"),
    [("hp(x)", "Q", 1600), ("hp(x)", "M", 129600), ("hp(x)", "Y", 6.25), ("hp(x, 50)", "Q", 50)],
)
def test_hp_agrees_with_statsmodels(recipe, freq, smoothing):
    from statsmodels.tsa.filters.hp_filter import hpfilter

    x = np.random.default_rng(0).normal(size=80).cumsum()
    frame = pd.DataFrame({"x": x}, pd.period_range("1940", periods=80, freq=freq))
    cycle, _ = hpfilter(x, smoothing)
    assert_allclose(cook(recipe, frame), cycle, atol=1e-8)


def test_hp_with_gaps_solves_its_least_squares_problem():
    x = np.random.default_rng(1).normal(size=30).cumsum()
    x[[7, 8, 20]] = np.nan
    seen = ~np.isnan(x)
    design = np.vstack([np.eye(30)[seen], 40 * np.diff(np.eye(30), 2, axis=0)])
    trend = np.linalg.lstsq(design, np.r_[x[seen], np.zeros(28)], rcond=None)[0]
    assert_allclose(cook("hp(x)", pd.DataFrame({"x": x})), x - trend, atol=1e-10)


@pytest.mark.parametrize(
    ("recipe", "sample", "cause"),
    [
        ("log(xx)", None, "Unknown column 'xx'. Did you mean 'x'"),
        ("demeen(x)", None, "Did you mean 'demean'"),
        ("log(x", None, "cannot be read"),
        ("x.sum()", None, "not allowed"),
        ("x[0]", None, "not allowed"),
        ("__import__('os')", None, "Unknown function"),
        ("9^9^9^9", None, "is a number"),
        ("x" + "+x" * 400, None, "longer than"),
        ("log(x, 10)", None, "takes one series"),
        ("lag(x, -1)", None, "whole number"),
        ("hp(x, 0)", None, "smoothing"),
        ("hp(x)", "2000Q4:", "at least 3"),
        ("lag(x, 9)", None, "has no value"),
        ("x / 'Net rate (%)'", None, "no finite value in 2000Q1"),
        ("dlog('Net rate (%)')", "2000Q3:", "no finite value in 2000Q2, where it is given -1"),
        ("x", "1999Q1:2000Q4", "the data from 2000Q1 to 2001Q1"),
        ("x", "2000Q4:2000Q1", "earlier date first"),
        ("x", "2000Q1-2000Q4", "FIRST:LAST"),
        ("x", "1/4/2000:", "not a clear date"),
    ],
)
def test_bad_requests_are_explained(recipe, sample, cause):
    with pytest.raises(DataError, match=cause):
        cook(recipe, sample=sample)
