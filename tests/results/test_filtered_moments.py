"""Filtered moments, the data's beside them, balances, and responses that are too large."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from shipped import economy, solved
from statsmodels.tsa.filters.hp_filter import hpfilter

from equilibrium import (
    DataError,
    InputError,
    Observable,
    Report,
    SectoralWarning,
    compare_moments,
    ref,
)

DATES = pd.period_range("1950Q1", periods=200, freq="Q", name="date")


def by_convolution(solution, names, smoothing, errors=()):
    """Put each response through statsmodels' filter, far from both ends, and sum the products."""
    paths = solution.irf(periods=900, names=names)
    responses = [paths.loc[shock].to_numpy() for shock in solution.shocks]
    responses += [np.outer(np.arange(900) == 0, error) for error in errors]
    cycles = np.array(
        [[hpfilter(np.r_[np.zeros(500), x], smoothing)[0][:1000] for x in r.T] for r in responses]
    )
    variances = (cycles**2).sum(axis=(0, 2))
    table = [
        variances**0.5,
        (cycles * cycles[:, :1]).sum(axis=(0, 2)) / (variances * variances[0]) ** 0.5,
    ]
    table += [(cycles[..., k:] * cycles[..., :-k]).sum(axis=(0, 2)) / variances for k in (1, 2)]
    return np.transpose(table)


@pytest.mark.parametrize(
    ("model", "names", "given", "smoothing"),
    [
        ("rbc", ["output", "capital", "hours"], None, 1600),
        ("gerali", ["loans", "inflation", "bank_capital"], 100_000, 100_000),
        ("romano", ["price_level", "output"], None, 1600),  # a unit root
        ("schmitt_grohe_uribe", ["output", "trade_balance_ratio"], None, 6.25),
    ],
)
def test_filtered_moments_are_those_of_the_filtered_responses(model, names, given, smoothing):
    table = solved(model).moments(names=names, filter="hp", smoothing=given)
    expected = by_convolution(solved(model), names, smoothing)
    np.testing.assert_allclose(table.iloc[:, :4], expected, rtol=1e-6)


def test_a_measurement_error_is_filtered_too():
    noisy = evolve(economy("rbc"), observables=[Observable("seen", "output", error=0.01)]).solve()
    expected = by_convolution(noisy, ["seen", "hours"], 1600, [[0.01, 0]])
    table = noisy.moments(names=["seen", "hours"], filter="hp")
    np.testing.assert_allclose(table.iloc[:, :4], expected, rtol=1e-6)


@pytest.fixture(scope="module")
def history():
    """As published: levels with a trend, and a rate in per cent a year."""
    path = solved("rbc").simulate(200, names=["output", "hours", "rental_rate"]).set_axis(DATES)
    levels = 900 * np.exp(path[["output", "hours"]].add(0.5 * np.arange(200), axis=0) / 100)
    return path, levels.assign(rental_rate=12 + path["rental_rate"])


def test_the_datas_moments_are_statsmodels_in_any_form(history, run):
    path, levels = history
    cycles = path.apply(lambda x: hpfilter(x, 1600)[0])
    levels.rename(columns={"output": "GDP"}).to_csv("us.csv")
    logs = levels.assign(output=np.log(levels["output"]), hours=np.log(levels["hours"]))
    recipes = "--column output=GDP --column hours=hours --column rental_rate=rental_rate"
    for table in (
        run(f"moments rbc --filter hp --data us.csv {recipes} --format csv").table(0),
        compare_moments(economy("rbc"), logs, filter="hp", data_in="logs"),
        compare_moments(solved("rbc"), path, filter="hp", data_in="percent"),
    ):
        np.testing.assert_allclose(table["std_data"], cycles.std(), 1e-8)
        np.testing.assert_allclose(table["corr_output_data"], cycles.corr()["output"], 1e-8)
        np.testing.assert_allclose(
            table["autocorr_2_data"], cycles.apply(lambda x: x.autocorr(2)), 1e-8
        )
        np.testing.assert_allclose(
            table["std"], solved("rbc").moments(filter="hp")["std"][list(path)]
        )


def test_observables_keep_their_scale_and_their_column():
    series = Observable("inflation_obs", "inflation", column="inflation", scale=0.01)
    solution = evolve(economy("textbook"), observables=[series]).solve()
    data = 100 * solution.simulate(200, names="inflation_obs").set_axis(["inflation"], axis=1)
    data.iloc[7] = np.nan
    table = compare_moments(solution, data.set_axis(DATES))
    assert table["observations"].to_dict() == {"inflation_obs": 199}
    assert table["std_data"].item() == pytest.approx(data.std().item() / 100)
    plain = compare_moments(solution, 4 * data.set_axis(DATES), names=["inflation", "hours"])
    assert plain["std_data"]["inflation"] == pytest.approx(4 * data.std().item())
    assert np.isnan(plain["std_data"]["hours"]) and "of their own for hours" in str(plain.attrs)


def test_data_in_doubtful_units_are_refused_or_warned_of(history):
    path, levels = history
    with pytest.raises(DataError, match=r"output is -.* in 19.*--data-in"):
        compare_moments(solved("rbc"), path)
    with pytest.warns(SectoralWarning, match="far from the model's: output"):
        compare_moments(solved("rbc"), np.log(levels[["output"]]), filter="hp")
    with pytest.warns(SectoralWarning) as said:
        compare_moments(solved("rbc"), levels)
    assert "No trend was taken out of output, hours" in str(said[0].message)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("--filter bandpass", "Choose from: hp"),
        ("--smoothing 100", "the filter 'hp' too"),
        ("--filter hp --smoothing 0", "above 0"),
        ("--filter hp --smoothing nan", "above 0"),
        ("--column output=GDP", "need --data"),
        ("--data us.csv --column output=log(output)", "taken again"),
        ("--data us.csv --units level", "Drop --units"),
        ("--data us.csv --data-in log", "Did you mean 'logs'"),
        ("--data us.csv --column gdp=output", "No column of the data"),
        ("--data us.csv --sample 1950Q1:1950Q4", "Moments need 8"),
        ("--data annual.csv", "1 period(s) a year"),
    ],
)
def test_bad_input_is_explained(history, run, options, advice):
    history[1].to_csv("us.csv")
    Path("annual.csv").write_text(
        "year,output\n" + "".join(f"{1990 + t},{9 + t}\n" for t in range(9))
    )
    done = run(f"moments rbc {options}")
    assert done.status == 1 and advice in done.err


def test_a_balance_is_a_share_of_its_own_regions_gdp():
    ours = solved("schmitt_grohe_uribe")
    moves = ours.irf("technology", units="level")["net_exports"] / ours.steady_state["output"]
    table = ours.irf("technology", units="gdp")
    np.testing.assert_allclose(table["net_exports"], 100 * moves)
    pd.testing.assert_series_equal(table["output"], ours.irf("technology")["output"])
    world = (
        economy("two_countries").with_parameters({"foreign.households.labour_weight": 3}).solve()
    )
    gdp = world.accounts.region("foreign").gdp()["expenditure", "total"][0]
    moves = world.irf("home.monetary", units="level")["foreign.current_account"]
    shown = world.irf("home.monetary", units="gdp")["foreign.current_account"]
    np.testing.assert_allclose(shown, 100 * moves / gdp)


def test_a_balance_meets_its_data_in_per_cent_of_gdp():
    ours = solved("schmitt_grohe_uribe")
    data = ours.simulate(400, units="gdp", names="net_exports")
    row = compare_moments(ours, data).loc["net_exports"]
    assert row["std_data"] == pytest.approx(data.std().item())
    assert row["std"] == pytest.approx(row["std_data"], rel=0.2)


def test_a_users_own_balance_may_be_counted_in_any_good():
    price = ref("wholesale_goods.price")
    reports = [
        Report("a", "bank_profits", balance=True),
        Report("b", ref("bank_profits") / price, balance=price),
    ]
    table = evolve(economy("textbook"), reports=reports).solve().irf("monetary", units="gdp")
    own = solved("textbook").irf("monetary")
    level = solved("textbook").steady_state
    np.testing.assert_allclose(
        table["a"], own["bank_profits"] * level["bank_profits"] / level["output"]
    )
    relative = (
        own["bank_profits"]
        - solved("textbook").irf("monetary", names="wholesale_goods.price").iloc[:, 0]
    )
    np.testing.assert_allclose(table["b"], relative * level["bank_profits"] / level["output"])
    with pytest.raises(InputError, match="gdp"):
        solved("textbook").irf(units="GDP%")


def test_a_percentage_of_next_to_nothing_points_to_per_cent_of_gdp(run):
    line = "transition deak --experiment interest_rate --periods 2 --names government_deficit"
    assert "government_deficit is only 0.02" in run(line).err
    assert "Units: per cent of GDP." in run(f"{line} --units gdp").err


def test_a_response_that_is_too_large_is_noted_at_the_size_that_was_asked_for():
    assert "monetary (1 s.d.) lowers output by 28%" in solved("romano").notes[-1]
    assert not solved("rbc").notes and "notes" not in solved("rbc").irf("technology", size=2).attrs
    large = solved("rbc").irf("technology", size=-10)
    assert f"lowers investment by {-large['investment'].min():.0f}%" in large.attrs["notes"][0]
