"""Models, banks and values side by side, and sweeps."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from pages import WIDTHS, assert_curves, overflow, words
from shipped import economy, solved

from equilibrium import InputError, Shock, compare, plot, progress, ref, report, sweep

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
THREE = {
    "gerali:bk": ("gerali", "bk"),
    "gerali:ff": ("gerali", "ff"),
    "mortgage_default": ("mortgage_default",),
}
MINE = "from models import textbook\neconomy = textbook.economy().replace(banks='capital')\n"


def test_models_are_compared_on_what_they_share_and_keep_what_they_do_not():
    compared = compare({label: economy(*model) for label, model in THREE.items()})
    assert compared.shocks == ["housing", "technology", "monetary"]
    assert "net_worth" not in compared.reported and "output" in compared.reported
    assert compared.steady_state.loc["net_worth"].isna().tolist() == [True, True, False]
    paths, volatility = compared.irf("monetary"), compared.volatility()
    for label, model in THREE.items():
        own = solved(*model).irf(periods=3000, names=["output", "bank_capital"])
        # That bank capital is zero in gerali:ff must not cost the others their percentages.
        np.testing.assert_allclose(
            paths.loc[label, list(own)], own.loc["monetary"][:20], atol=1e-12
        )
        expected = (own.loc[compared.shocks] ** 2).sum() ** 0.5
        np.testing.assert_allclose(volatility.loc[list(own), label], expected, 1e-6, 1e-12)
    assert paths.attrs["units"]["bank_capital"] == "per cent"
    assert any("own size or persistence" in note for note in compared.notes)


def test_in_chromium_the_page_of_three_models_has_their_responses(run, chromium):
    assert run("compare", *THREE, "-o", "page.html").status == 0
    page = chromium.new_page()
    page.goto(Path("page.html").resolve().as_uri())
    block = page.locator("#responses > details[open]")
    paths = [solved(*model).irf("monetary") for model in THREE.values()]
    for name in ("output", "bank_capital", "net_worth", "gross_output"):
        assert_curves(block.locator(f"[data-name={name}]"), *(x[name] for x in paths if name in x))
    colours = (
        block.locator(".key")
        .first.locator("path")
        .evaluate_all("x => x.map(y => y.getAttribute('stroke'))")
    )
    assert block.locator("[data-name=net_worth] .curve").get_attribute("stroke") == colours[2]
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 800})
        assert overflow(page) <= 0


def test_years_and_quarters_are_drawn_on_one_clock(tmp_path):
    compared = compare([economy("rbc"), economy("schmitt_grohe_uribe")])
    quarters, years = plot(compared, names="output").axes[0].lines[:2]
    assert list(years.get_xdata()) == [0, 1, 2, 3, 4] and quarters.get_xdata()[4] == 1
    report(compared, tmp_path / "page.html")
    assert "Their periods differ" in words(tmp_path / "page.html")


def test_economies_with_nothing_in_common_say_so(run):
    done = run("compare two_countries deak -o page.html")
    assert done.status == 0 and "no name in common" in done.err
    assert "share no shock" in words(Path("page.html"))


@pytest.mark.parametrize("hold", ["", "--hold-calibration"])
def test_varying_a_parameter_is_setting_it_and_says_what_calibration_did(run, hold):
    done = run(f"compare gerali --vary banks.capital_requirement=0.09,0.12 --format csv {hold}")
    table, label = done.table(0, 1), "banks.capital_requirement=0.12"
    alone = run(f"steady gerali --set {label} --format csv {hold}").table(0)["value"]
    np.testing.assert_array_equal(table.loc["steady_state", label][alone.index], alone)
    assert ("calibration moved banks.management_cost from 0.1034" in done.err) == (not hold)
    assert ("calibration held" in done.err) == bool(hold)
    assert (("calibration", "banks.management_cost") in table.index) == (not hold)


def test_a_shock_whose_size_is_varied_counts():
    table = compare(economy("rbc", "hansen"), vary={"technology.sd": [0.01, 0.02]}).volatility()
    np.testing.assert_allclose(table.iloc[:, 1], 2 * table.iloc[:, 0])


def test_volatility_under_a_common_shock_keeps_what_is_correlated_with_it():
    host = economy("textbook")
    taste = Shock("taste", persistence=0.8, correlation={"technology": -0.6})
    linked = host.replace(households=evolve(host["households"], preference_shock=taste))
    compared = compare({"linked": linked, "rbc": economy("rbc")})
    assert compared.shocks == ["technology"]
    expected, alone = (
        (x.solve().irf("technology", 500)["hours"] ** 2).sum() ** 0.5 for x in (linked, host)
    )
    assert compared.volatility().loc["hours", "linked"] == pytest.approx(expected)
    assert abs(expected / alone - 1) > 0.01


def test_welfare_says_that_a_new_bank_brings_its_own_risk(run):
    said = run("welfare textbook --banks capital").err
    assert re.search("Only b has the shocks .*bank_capital_loss", said)


def test_files_banks_and_values_combine(run):
    Path("mine.py").write_text(MINE)
    line = "compare mine.py textbook --set banks.leverage_cost=5 --vary households.habit=0:0.5:2"
    done = run(f"{line} --names output,bank_capital --format json")
    output, capital = json.loads(done.out)["steady_state"]
    assert list(output)[1:3] == ["mine.py, households.habit=0", "mine.py, households.habit=0.5"]
    assert capital["textbook, households.habit=0"] is None
    assert "banks.leverage_cost is not set in textbook" in done.err
    assert "bank_capital" in run("compare mine.py --banks calvo,capital").out
    assert "bank_capital" not in run("compare mine.py --banks calvo,capital --format csv").out


def test_a_sweep_follows_the_closed_form_of_the_new_keynesian_model():
    """Galí (2015), chapter 3: inflation after a policy shock, and the Taylor principle."""
    base = economy("gali").with_parameters({"central_bank.output_response": 0})
    responses = [0.5, 0.99, 1.01, 1.5, 3]
    table = sweep(base, {"central_bank.inflation_response": responses}, "inflation")
    assert list(table["status"]) == ["many equilibria"] * 2 + ["solved"] * 3
    assert (
        table.iloc[:2, :4].isna().all(axis=None) and "inflation_response" in table["note"].iloc[0]
    )
    beta, rho, alpha = 0.99, 0.5, 0.25
    kappa = 0.25 * (1 - 0.75 * beta) / 0.75 * (1 - alpha) / (1 - alpha + 9 * alpha)
    kappa *= 1 + (5 + alpha) / (1 - alpha)
    phi = np.array(responses[2:])
    impact = -kappa / ((1 - beta * rho) * (1 - rho) + kappa * (phi - rho))
    for measure in ("impact", "peak"):
        np.testing.assert_allclose(table[f"inflation.{measure}"].iloc[2:], impact, 1e-8)


def test_a_sweep_of_two_parameters_is_each_economy_solved(run):
    Path("mine.py").write_text(MINE)
    line = "sweep mine.py --vary banks.capital_requirement=0.1:1.5:3 --vary households.habit=0,0.3"
    done = run(f"{line} --show loans,banks.management_cost --shock technology --format csv")
    table = done.table(0, 1)
    assert "one standard deviation of technology" in done.err
    assert list(table.loc[1.5, "status"]) == ["out of range"] * 2
    assert "calibration moved banks.management_cost" in done.err and "at 2 of 6 points" in done.err
    host = economy("textbook").replace(banks="capital")
    one = host.with_parameters({"banks.capital_requirement": 0.8, "households.habit": 0.3}).solve()
    path = one.irf("technology")["loans"]
    expected = [one.steady_state["loans"], one.moments()["std"]["loans"], path[0]]
    expected += [path[path.abs().idxmax()], one.parameters["banks.management_cost"]]
    np.testing.assert_allclose(table.loc[(0.8, 0.3)].iloc[:5].astype(float), expected)


@pytest.mark.parametrize("more", [{}, {"households.habit": [0, 0.5]}])
def test_a_sweep_is_drawn_with_its_failures(more):
    table = sweep(
        economy("textbook"), {"central_bank.inflation_response": [0.5, 2, 3]} | more, "output"
    )
    figure = plot(table)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Many equilibria"]
    ax = next(ax for ax in figure.axes if ax.get_title() == "Output: peak")
    drawn = ax.collections[0].get_array().filled(np.nan).T if more else ax.lines[0].get_ydata()
    np.testing.assert_array_equal(np.ravel(drawn), table["output.peak"])


def test_a_sweep_without_shocks_has_steady_states_and_shows_progress(monkeypatch, capsys):
    clock = iter(range(0, 10**6, 5))
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    rbc = economy("rbc", "hansen")
    firms = evolve(rbc["firms"], production=evolve(rbc["firms"].production, shock=None))
    table = sweep(rbc.replace(firms=firms), {"households.discount": [0.98, 0.99]}, "rental_rate")
    assert list(table) == ["rental_rate.steady_state", "status", "note"]
    np.testing.assert_allclose(table.iloc[:, 0], 1 / table.index - 1 + 0.025)
    assert "point 2 of 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("compare rbc", "Say what to compare"),
        ("compare rbc rbc", "named twice"),
        ("compare rbc galli", "Did you mean 'gali'"),
        ("compare rbc gali --names outptu", "Did you mean 'output'"),
        ("compare rbc gali --set habbit=1", "Unknown parameter"),
        ("compare rbc gali --banks calvo", "With gali"),
        ("compare rbc gali -o nowhere/a.html", "no folder"),
        (
            "compare gali --vary central_bank.inflation_response=0.5,2",
            "inflation_response=0.5: There are many",
        ),
        ("compare rbc --vary households.habit=0:0.5:100", "the limit is 32"),
        ("compare rbc --vary households.habit=0.5,2", "outside its range"),
        ("sweep rbc --vary habit=0,0.5", "households.habit"),
        ("sweep rbc --vary households.habit", "NAME=VALUE"),
        ("sweep rbc --vary households.habit=0:1", "FROM:TO:COUNT"),
        ("sweep rbc --vary households.habit=0:1:0.1", "not the step"),
        ("sweep rbc --vary households.habit=0:1:99999999999", "10,000"),
        ("sweep rbc --vary households.habit=0;1", "needs a number"),
        ("sweep rbc --vary households.habit=0,nan", "finite"),
        ("sweep rbc --vary households.habit=0,0", "each of them once"),
        ("sweep rbc --vary households.habit=2,3", "No point"),
        ("sweep rbc --vary households.habit=0 --set households.habit=0.5", "both set and varied"),
        ("sweep rbc --vary households.habit=0 --show outptu", "Did you mean 'output'"),
        ("sweep rbc --vary households.habit=0 --shock oil", "Unknown shock"),
        (
            "sweep rbc --vary households.habit=0 --vary spending.sd=1 --vary technology.sd=1",
            "or two",
        ),
    ],
)
def test_bad_input_is_explained(run, line, advice):
    done = run(line)
    assert done.status == 1 and advice in done.err and "not foreseen" not in done.err


def test_mistakes_in_python_are_explained():
    rbc = economy("rbc")
    for call, advice in [
        (lambda: compare(rbc, rbc), "together"),
        (lambda: compare([rbc, rbc]), "same title"),
        (lambda: compare([solved("rbc"), solved("gali")]), "before solve"),
        (lambda: compare(rbc, vary={"households.habit": "0.5"}), "finite numbers"),
        (lambda: sweep(rbc, ["households.habit"]), "Say what to vary"),
    ]:
        with pytest.raises(InputError, match=advice):
            call()
    assert isinstance(sweep(rbc, {"households.habit": np.linspace(0, 0.5, 2)}), pd.DataFrame)


def _with_monetary(shock):
    host = economy("textbook")
    return host.replace(central_bank=evolve(host["central_bank"], shock=shock))


@pytest.mark.parametrize(
    ("other", "told"),
    [
        (Shock("monetary", sd=0.002, scale=0.01), "monetary (0.002 against 2e-05)"),
        (Shock("monetary", sd=0.002, scale=-1), "monetary (0.002 against -0.002)"),
        (Shock("monetary", sd=0.002, autoregressive=[0, 0.5]), "monetary (0.002 against 0.002)"),
        (Shock("monetary", sd=0.2, scale=0.01), None),
        (Shock("monetary", sd=0.004, scale=ref("central_bank.inflation_response") / 4), None),
    ],
)
def test_a_shock_is_as_large_as_what_it_does(other, told):
    both = compare({"a": _with_monetary(Shock("monetary", sd=0.002)), "b": _with_monetary(other)})
    notes = [note for note in both.notes if "own size" in note]
    paths = both.irf("monetary", 4)["output"]
    assert np.allclose(paths["a"], paths["b"]) == (told is None)
    assert [told in note for note in notes] == ([True] if told else [])
