"""A Dynare file in the place of MODEL, in each command and page."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from attrs import frozen
from pages import assert_curves
from playwright.sync_api import expect

from equilibrium import (
    Economy,
    InputError,
    Sector,
    Shock,
    plot,
    read_dynare,
    smooth,
    to_dynare,
)
from equilibrium.present.explore.explorer import Choice, Explorer
from equilibrium.present.explore.server import serving
from equilibrium.testing import assert_books_close

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

# y is an AR(1) around 2, Y its double, and p the sum of its deviations.
FILE = """
var y $y_t$ (long_name='<b>income</b>') Y p; varexo e (long_name='demand shock');
parameters rho $\\rho$ mean half;
@#define lambda = 2
rho = 0.5; half = 1; mean = 2*half;
model;
  y = (1 - rho)*mean + rho*y(-1) + e;
  Y = @{lambda}*y;
  p = p(-1) + y - mean;
end;
steady_state_model; y = mean; Y = @{lambda}*y; p = 7; end;
shocks; var e; stderr 0.1; end;
varobs y;
estimated_params; rho, 0.6, 0.01, 0.95, beta_pdf, 0.5, 0.2; stderr e, inv_gamma_pdf, 0.2, inf; end;
estimation(datafile=series, first_obs=21, nobs=150);
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old.mod").write_text(FILE, "utf-8")
    truth = read_dynare("old.mod").with_parameters({"rho": 0.8}).solve()
    (2 + truth.simulate(200, names="y")).to_csv("series.csv", index=False)


def test_results_are_in_the_files_units_unless_others_are_asked_for(run):
    own = run("irf old.mod --periods 3 --format csv").table("shock", "period")
    np.testing.assert_allclose(own.T, [[0.1, 0.05, 0.025], [0.2, 0.1, 0.05], [0.1, 0.15, 0.175]])
    asked = run("irf old.mod --periods 3 --format csv --units percent").table("shock", "period")
    np.testing.assert_allclose(asked, 100 * own / [2, 4, 7])
    solution = read_dynare("old.mod").solve()
    assert solution.irf("e")["y"][0] == pytest.approx(0.1)
    assert solution.irf("e", units="percent")["y"][0] == pytest.approx(5)
    path = run("transition old.mod --shock e --periods 3 --format csv").table("period")
    np.testing.assert_allclose(path, own)


def test_set_and_define(run):
    steady = run("steady old.mod --set half=3 --define lambda=10 --format csv")
    assert steady.table("name")["value"].tolist() == [6, 60, 7]
    assert "moved mean from 2 to 6" in steady.err and "@#define lambda=10" in steady.err
    held = run("steady old.mod --set half=3 --hold-calibration --format csv")
    assert held.table("name")["value"].tolist() == [2, 4, 7]
    assert "lamda would have no effect" in run("steady old.mod --define lamda=1").err


def test_moments_sweeps_and_rules(run):
    moments = run("moments old.mod --order 2 --format csv").table("row")
    assert moments.loc["y", "std"] == pytest.approx(0.1 / 0.75**0.5) and np.isnan(
        moments["std"]["p"]
    )
    swept = run("sweep old.mod --vary rho=0,0.6 --show Y --format csv").table("rho")
    assert swept["Y.std"].tolist() == pytest.approx([0.2, 0.25])
    best = run("optimise old.mod --free rho --loss y --bounds rho=-0.5:0.9 --format csv")
    assert best.table("name").loc["rho", "optimum"] == pytest.approx(0, abs=1e-3)


def test_the_accounts_are_unavailable_and_are_never_said_to_close(run):
    checked = run("check old.mod")
    assert checked.status == 0 and "accounts are unavailable" in checked.out
    assert run("report old.mod").status == 0
    page = Path("old.html").read_text("utf-8")
    assert "accounts are unavailable" in page
    for text in (checked.out, page):
        assert "books close" not in text and "GDP" not in text and "Walras" not in text
    economy = read_dynare("old.mod")
    for attempt in (lambda: economy.solve().accounts, lambda: assert_books_close(economy)):
        with pytest.raises(InputError, match="accounts are unavailable"):
            attempt()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("irf old.mod --banks calvo", "no markets"),
        ("compare old.mod --banks calvo,sticky", "no markets"),
        ("irf old.mod --ramsey", "states no utility"),
        ("welfare old.mod --set rho=0.1", "states no utility"),
        ("export old.mod -o old.mod", "overwrite the input"),
        ("steady old", "write old.mod"),
    ],
)
def test_what_needs_sectors_is_refused_with_the_reason(run, command, message):
    result = run(command)
    assert result.status == 1 and message in result.err


def test_a_sector_of_ones_own_needs_no_market_either():

    @frozen(kw_only=True)
    class Process(Sector):
        shock: Shock = Shock("push", sd=0.5)

        def declare(self, me):
            x = me.variable("x")
            me.condition("law", x, 0.5 + 0.5 * x(-1) + me.shock(self.shock))

    solution = Economy([Process()]).solve()
    assert solution.irf("push", 2)["process.x"].tolist() == pytest.approx([50, 25])


def test_names_keep_their_spelling_and_long_names_stay_text(run):
    titles = [ax.get_title() for ax in plot(read_dynare("old.mod").solve().irf("e")).axes]
    assert titles == ["<b>income</b> (y)", "Y", "p"]
    run("report old.mod")
    page = Path("old.html").read_text("utf-8")
    assert "&lt;b&gt;income&lt;/b&gt; (y)" in page and "<b>income" not in page
    assert "demand (e) shock" in page and "<b>Y</b>" in page
    assert "<b>income</b>" in run("describe old.mod").out


def test_the_latex_typesets(run, pdflatex):
    kinked = FILE.replace("Y = @{lambda}*y;\n", "Y = max(2*y, erf(y)*atan(p)*abs(y));\n")
    Path("kinked.mod").write_text(kinked, "utf-8")
    assert run("export kinked.mod -o kinked.tex").status == 0
    assert r"\rho" in Path("kinked.tex").read_text("utf-8")
    subprocess.run([pdflatex, "-halt-on-error", "kinked.tex"], check=True, capture_output=True)


def exact(rho, sd):
    """The log likelihood of the file's sample, from the AR(1)'s own formula."""
    y = pd.read_csv("series.csv")["y"].to_numpy()[20:170] - 2
    errors = np.r_[y[0] * (1 - rho**2) ** 0.5, y[1:] - rho * y[:-1]] / sd
    return np.log(1 - rho**2) / 2 - len(y) * np.log(2 * np.pi * sd**2) / 2 - errors @ errors / 2


def likelihood(run, arguments):
    return run(f"likelihood {arguments} --format csv").table("name")["value"]


def test_the_likelihood_is_at_the_files_starts_unless_they_are_set(run):
    assert likelihood(run, "old.mod")["log_likelihood"] == pytest.approx(exact(0.6, 0.2))
    assert likelihood(run, "old.mod --set rho=0.5")["log_likelihood"] == pytest.approx(
        exact(0.5, 0.2)
    )
    assert likelihood(run, "old.mod --set rho=0.97")["log_prior"] == -np.inf
    economy = read_dynare("old.mod")
    assert smooth(economy).log_likelihood == pytest.approx(exact(0.6, 0.2))
    Path("again.mod").write_text(to_dynare(economy), "utf-8")
    again = smooth(read_dynare("again.mod", {"datafile": "series.csv"}))
    assert again.log_likelihood == pytest.approx(exact(0.6, 0.2))


@pytest.mark.long
def test_one_command_estimates_and_its_folder_stands_for_the_model(run, monkeypatch, tmp_path):
    done = run("estimate old.mod -o run --workers 1 --define lambda=3")
    assert done.status == 0, done.err
    posterior = json.loads(Path("run/summary.json").read_text())["parameters"]
    assert posterior["rho"]["median"] == pytest.approx(0.8, abs=0.1)
    assert "income" in Path("run/report.html").read_text("utf-8")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert run("steady ../run --format csv").table("name")["value"]["Y"] == 6
    found = likelihood(run, "../run")["log_likelihood"]
    assert run("estimate ../run --resume --workers 1").status == 0
    monkeypatch.chdir(tmp_path)
    assert found == pytest.approx(exact(posterior["rho"]["median"], posterior["e.sd"]["median"]))
    shutil.move("old.mod", "moved.mod")
    assert "FILE.mod@run" in run("steady run").err and run("steady moved.mod@run").status == 0


def test_in_chromium_a_slider_moves_the_curves(chromium):
    with serving(Explorer(read_dynare("old.mod"), Choice(), 20, "old.mod")) as address:
        page = chromium.new_page()
        page.goto(address)
        expect(page.locator("#banks")).to_be_hidden()
        page.locator("[name='rho']").fill("0.9")
        expect(page.locator("#command")).to_contain_text("rho=0.9", timeout=60_000)
        expect(page.locator("#charts")).to_have_attribute("aria-busy", "false", timeout=60_000)
        paths = (pd.Series(0.2 * rho ** np.arange(20)) for rho in (0.5, 0.9))
        assert_curves(page.locator("[data-name=Y]"), *paths)
