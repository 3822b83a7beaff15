"""Whatever is written says what was set or swapped, and carries its caption and notes."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from attrs import evolve
from matplotlib.figure import Figure
from shipped import economy

from equilibrium import (
    Experiment,
    Formula,
    InputError,
    Observable,
    Region,
    Shock,
    Trend,
    compare,
    exp,
    log_deviation,
    plot,
    ref,
    smooth,
    sweep,
    to_dynare,
    to_latex,
    welfare,
    write_table,
)
from equilibrium.pipeline import model_of
from equilibrium.policy.variations import edited as with_options
from equilibrium.present import tables
from equilibrium.present.changes import statement
from equilibrium.present.explore.explorer import Choice, Explorer
from equilibrium.present.report.page import table as html_table
from equilibrium.present.report.results import charted

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
HABIT = {"households.habit": 0.3}
OPTIONS = "--banks calvo --set households.habit=0.3"


def texts(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


@pytest.fixture
def figures(monkeypatch):
    """The figures that commands save, which are then not rendered."""
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))
    return saved


@pytest.mark.parametrize(
    "command",
    [
        "describe textbook",
        "steady textbook",
        "irf textbook --periods 2",
        "moments textbook",
        "variance textbook",
        "transition textbook --shock monetary --periods 2",
        "check textbook",
        "sweep textbook --vary central_bank.smoothing=0.5,0.6",
        "welfare textbook",
    ],
)
def test_every_table_opens_with_the_options(run, command):
    first = run(f"{command} {OPTIONS}").out.splitlines()[0]
    assert first.replace(" (in b)", "") == "Changed: banks=calvo; households.habit=0.3."


def test_each_format_has_a_place_for_them(run, figures):
    line = f"irf textbook --shock monetary --periods 2 {OPTIONS} --hold-calibration"
    expected = "Changed: banks=calvo; calibration held; households.habit=0.3."
    for kind in ("csv", "json"):
        result = run(f"{line} --format {kind}")
        assert expected in result.err and "Changed" not in result.out
    printed = run(f"{line} --format tex").out.replace(r"\allowbreak{}", "")
    assert rf"\raggedright {expected}" in printed.partition("tabular")[0]
    run(f"{line} -o a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    assert book.active["B2"].value == expected and book.worksheets[0]["A1"].value == "shock"
    run(f"{line} -o a.png")
    assert expected in texts(figures[0])
    assert "Changed" not in run("irf textbook --periods 2").out  # nothing is left from before


@pytest.mark.parametrize("to", ["dynare", "latex"])
def test_exports_say_so_before_their_equations(run, to):
    text = run(f"export textbook --to {to} {OPTIONS}").out
    assert "Changed: banks=calvo; households.habit=0.3." in text[:700]


def test_a_comparison_says_who_lacks_the_parameter(run):
    run("compare textbook gali --set banks.loans.markup=1.2 --names output -o a.html")
    header = Path("a.html").read_text("utf-8").partition("<header>")[2].partition("</header>")[0]
    assert "Changed: banks.loans.markup=1.2 (not in gali)." in header


@pytest.mark.long
def test_a_run_passes_on_what_it_was_estimated_with(run, no_estimation_page):
    data = Path(__file__).parents[1] / "release" / "record" / "0.1.0" / "textbook.csv"
    Path("mine.py").write_text(
        "from attrs import evolve\nfrom equilibrium import Beta\nfrom models import textbook\n"
        "economy = evolve(textbook.economy(), priors={'central_bank.smoothing': Beta(0.7, 0.1)})",
        "utf-8",
    )
    made = run("estimate mine.py --draws 0 -o run --set households.habit=0.3 --data", data)
    assert made.out.startswith("Changed: households.habit=0.3.")
    later = run("steady mine.py@run").out
    assert later.startswith("Changed: parameters as estimated in run; households.habit=0.3.")


def test_from_python_a_result_asks_its_economy():
    host = economy("textbook")
    edited = host.replace(banks="calvo").with_parameters(HABIT)
    expected = "Changed: banks=calvo; households.habit=0.3."
    path = edited.transition(Experiment(shocks={"monetary": 1}), 2)
    for result in (edited, edited.solve(), path):
        assert statement(result) == expected
    assert expected in texts(plot(edited.solve(), names="output"))
    assert expected in to_dynare(edited) and expected in to_latex(edited)
    assert statement(sweep(edited, {"central_bank.smoothing": [0.5]})) == expected
    assert statement(host) == statement(host.solve().irf()) == ""


def test_a_table_takes_its_changes_to_a_figure_and_a_file(tmp_path):
    host = economy("textbook")
    edited = host.with_parameters(HABIT)
    solution, path = edited.solve(), edited.transition(Experiment(shocks={"monetary": 1}), 2)
    observed = evolve(edited, observables=[Observable("gdp", ref("output"))])
    history = smooth(observed, observed.solve().simulate(20, names="gdp", units="level") / 100)
    expected = "Changed: households.habit=0.3."
    for table in (
        *(solution.irf(), solution.moments(), solution.variance(), edited.steady_state()),
        *(path.changes, path.levels, history.forecast(2), history.decomposition("gdp")),
        compare(edited, ["calvo", "sticky"]).volatility(),
    ):
        assert statement(table) == expected
    assert expected in texts(plot(solution.irf("monetary", names="output")))
    write_table(welfare(host, edited), tmp_path / "gains.tex")
    assert "habit=0.3 (in b)." in (tmp_path / "gains.tex").read_text(encoding="utf-8")


def test_a_parameter_that_the_swap_removed_is_not_called_unknown():
    with pytest.raises(InputError, match=r"left with the old banks.*banks.loans_firms.markup"):
        with_options(economy("gerali"), {"banks.capital_requirement": 0.12}, "sticky", hold=False)


def test_a_fitted_bank_names_the_edits_that_it_was_fitted_to():
    host = economy("textbook").with_parameters({"banks.loans.markup": 2})
    expected = "Changed: banks=calvo (fitted after banks.loans.markup=2)."
    assert statement(host.replace(banks="calvo")) == expected


def test_a_formula_is_remembered_through_a_split_and_a_swap():
    rule = 0.3 + 0.5 * log_deviation("loans")
    host = economy("gerali").with_parameters({"banks.capital_requirement": 0.3 * rule})
    split = host.replace(banks=host["banks"].split())
    assert statement(split) == "Changed: wholesale_banks.capital_requirement is a formula."
    swapped = economy("textbook").with_parameters({"households.habit": rule}).replace(banks="calvo")
    assert statement(swapped) == "Changed: banks=calvo; households.habit is a formula."


def test_holding_the_calibration_too_late_is_told_from_holding_it_first():
    host, stricter = economy("gerali"), {"banks.capital_requirement": 0.12}
    assert "calibration held;" in statement(host.as_calibrated().with_parameters(stricter))
    assert "held after it had moved;" in statement(host.with_parameters(stricter).as_calibrated())


def test_what_a_label_says_is_not_said_again():
    host = economy("textbook")
    edited = host.with_parameters(HABIT)
    grid = compare(edited, ["calvo", "sticky"], vary={"central_bank.smoothing": [0.5, 0.6]})
    assert statement(grid) == "Changed: households.habit=0.3."
    pair = compare({"old": host, "new": edited})
    assert statement(pair) == "Changed: households.habit=0.3 (in new)."
    assert statement(sweep(edited, {"households.habit": [0.5]})) == ""


def test_what_calibration_moved_was_not_set():
    host = economy("gerali")
    assert statement(host.with_parameters({"habit": 0.3})) == "Changed: habit=0.3."
    assert statement(host.as_calibrated()) == "Changed: calibration held."
    world = economy("two_countries").with_parameters({"home.households.habit": 0.3})
    assert statement(world) == "Changed: home.households.habit=0.3."


def test_the_explorer_says_what_each_curve_has():
    explorer = Explorer(economy("textbook"), Choice(values=HABIT, names=("output",)), 4)
    charts = explorer.view(Choice(banks="calvo", names=("output",)))["charts"]
    assert "Baseline: households.habit=0.3." in charts and "Your choice: banks=calvo." in charts


def test_a_caption_and_notes_reach_the_reader(tmp_path, capsys):
    paths = economy("textbook").solve().irf("monetary", 3, names="output")
    paths.attrs |= {"caption": "Net of the trend", "notes": ("Mind the gap",)}
    shown = [texts(plot(paths)), texts(plot({"a": paths})), html_table(paths), charted({"": paths})]
    for ending in ("txt", "tex", "csv", "json", "xlsx"):
        write_table(paths, file := tmp_path / f"a.{ending}")
        if ending == "xlsx":
            shown.append(str(list(openpyxl.load_workbook(file)["Notes"].values)))
        elif ending in ("csv", "json"):
            shown.append(capsys.readouterr().err)
        else:
            shown.append(str([x for x in file.read_text("utf-8").split("\n") if x[:1] != "%"]))
    assert all("Net of the trend" in text and "Mind the gap" in text for text in shown)


@pytest.mark.parametrize("missing", [pd.NA, pd.NaT, None, np.datetime64("NaT"), np.float32("nan")])
def test_every_missing_value_is_written_as_nan_is(missing, tmp_path):
    def written(gap):
        labels = pd.Index(["a", gap], dtype=object)
        frame = pd.DataFrame([[1.5, gap], [gap, 2.5]], labels, labels, dtype=object)
        contents = [html_table(frame)]
        for table in (frame, frame["a"], {"One": frame, "Two": frame}):
            for ending in ("csv", "json", "tex", "txt"):
                write_table(table, file := tmp_path / f"a.{ending}")
                contents.append(file.read_text("utf-8"))
        write_table(frame, tmp_path / "a.xlsx")
        return [*contents, list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)]

    assert (contents := written(missing)) == written(np.nan)
    assert "nan" not in str(contents) and contents[1] == "name,a,\na,1.5,\n,,2.5\n"
    assert json.loads(contents[2])[1] == {"name": None, "a": None, "": 2.5}
    assert contents[-1][1:] == [("a", 1.5, None), (None, None, 2.5)]


def test_a_table_with_na_can_be_drawn():
    table = pd.DataFrame({"a": [1.5, None], "b": [np.nan, np.nan]}).convert_dtypes()
    np.testing.assert_array_equal(plot(table).axes[0].lines[0].get_ydata(), [1.5, np.nan])


def test_no_internal_name_shows_with_regions_and_a_moving_trend():
    trend = Trend(productivity=Formula(lambda g=Shock("growth", sd=0.002): 1.002 * exp(g)))
    world = economy("two_countries")
    growing = [
        evolve(x, economy=evolve(x.economy, trend=trend)) if isinstance(x, Region) else x
        for x in world.sectors
    ]
    world = evolve(world, sectors=growing)
    described = [tables.equations(world), tables.formulas(world, model_of(world).reported)]
    assert "?" not in "".join([*(x.to_csv() for x in described), to_dynare(world), to_latex(world)])


def test_comparisons_and_sweeps_say_that_they_are_net_of_a_moving_trend():
    trend = Trend(productivity=Formula(lambda g=Shock("growth", sd=0.002): 1.002 * exp(g)))
    growing, vary = evolve(economy("textbook"), trend=trend), {"households.habit": [0, 0.5]}
    (note,) = growing.solve().irf("growth", names="output").attrs["notes"]
    both = compare(growing, vary=vary).showing("output")
    assert both.irf("growth").attrs["notes"] == (note,)
    for result in (both, growing.solve()):
        assert "The trend is put back in output" in texts(plot(result, "growth", names="output"))
    assert "is net of it" in sweep(growing, vary, "output", shock="growth").attrs["caption"]
