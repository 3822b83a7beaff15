"""Each kind of result plots in one call, with its own numbers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from odd_economy import odd_economy

from equilibrium import Experiment, InputError, compare, plot
from equilibrium.present.plots.figures import picture
from models import gerali, textbook


@pytest.fixture(scope="module")
def solution():
    return textbook.economy().solve()


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_responses_have_a_panel_with_units_for_each_name(solution):
    expected = solution.irf("technology")
    for figure in (
        plot(solution, "technology"),
        plot(expected),
        plot(solution.irf(), "technology"),
    ):
        assert isinstance(figure, Figure)
        for ax, name in zip(figure.axes, expected, strict=True):
            np.testing.assert_allclose(ax.lines[0].get_ydata(), expected[name], atol=1e-12)
            assert ax.get_ylabel() == expected.attrs["units"][name]


def test_results_are_overlaid_by_label(solution):
    compared = compare(solution.economy, ["frictionless", "calvo"])
    frames = {name: s.irf("monetary") for name, s in compared.solutions.items()}
    for thing in (compared, compared.irf("monetary"), compared.solutions, frames):
        figure = plot(thing, names="loan_rate", periods=5)
        assert legend(figure) == ["frictionless", "calvo"]
        drawn = figure.axes[0].lines[1].get_ydata()
        np.testing.assert_allclose(drawn, frames["calvo"]["loan_rate"][:5])


def test_a_transition(solution):
    path = solution.economy.transition(Experiment(shocks={"monetary": 2}), horizon=40)
    (ax,) = plot(path, names=["output"]).axes
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), path.changes["output"])


def test_variance_shares_fill_their_bars(solution):
    (ax,) = plot(solution.variance(), names=["output", "hours"]).axes
    widths = np.array([[bar.get_width() for bar in bars] for bars in ax.containers]).T
    np.testing.assert_allclose(widths, solution.variance().loc[["output", "hours"]])


def test_a_decomposition_stacks_away_from_zero():
    dates = pd.period_range("2008Q1", periods=2, freq="Q")
    frame = pd.DataFrame({"supply": [1.0, -1], "demand": [2.0, 3], "policy": [-1.0, -2]}, dates)
    (ax,) = plot(frame, kind="stacked").axes
    assert [[bar.get_y() for bar in bars] for bars in ax.containers] == [[0, 0], [1, 0], [0, -1]]
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), [[2008, 2], [2008.25, 0]])


def test_the_market_graph_has_every_node_and_edge():
    economy = gerali.economy()
    (ax,) = plot(economy).axes
    assert len({text.get_position() for text in ax.texts}) == len(economy.graph)
    assert len(ax.patches) == len(economy.graph) + economy.graph.number_of_edges()


@pytest.mark.filterwarnings("ignore:Glyph")
def test_odd_names_stay_text():
    economy = odd_economy()
    responses = economy.solve().irf("monetary", names="$x$")
    for thing in (economy, {r"$\broken{$": responses, "_hidden": responses}):
        figure = plot(thing)
        assert picture(figure, "png").startswith(b"\x89PNG")
    assert len(legend(figure)) == 2


def test_mistakes_are_explained(solution):
    for thing, settings, advice in [
        (3, {}, "cannot be plotted"),
        ({}, {}, "empty"),
        ({"a": 3}, {}, "not one path"),
        (solution, {"shock": "oil"}, "Unknown shock"),
        (solution.irf("monetary"), {"names": "outptu"}, "Did you mean 'output'"),
        (solution.irf("monetary"), {"shock": "technology"}, "needs a solution"),
        (solution.irf("monetary"), {"kind": "pie"}, "lines, stacked, shares"),
        (solution.economy, {"shock": "monetary"}, "solve"),
        (pd.DataFrame(np.ones((2, 500))), {}, "names"),
    ]:
        with pytest.raises(InputError, match=advice):
            plot(thing, **settings)


def test_pyplot_is_left_alone():
    code = (
        "import sys, matplotlib, pandas, equilibrium; before = dict.copy(matplotlib.rcParams);"
        "assert equilibrium.plot(pandas.Series([1.0, 2.0]))._repr_png_();"
        "assert 'matplotlib.pyplot' not in sys.modules and dict.copy(matplotlib.rcParams) == before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
