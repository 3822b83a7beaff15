"""The model files in examples/published, against Dynare's responses for their papers."""

import ast
import runpy
from functools import cache

import pandas as pd
import pytest
from attrs import evolve
from shipped import REFERENCE, ROOT

from equilibrium import AssemblyError, NoStableSolutionError

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

FILES = {path.stem: path for path in sorted((ROOT / "examples" / "published").glob("*.py"))}
each = pytest.mark.parametrize("name", FILES)


@cache
def published(name):
    return runpy.run_path(str(FILES[name]))["economy"]


@each
def test_the_responses_match(name):
    expected = pd.read_csv(REFERENCE / "published" / f"{name}.csv", index_col=[0, 1])
    solution = published(name).solve()
    found = solution.irf(None, 20)[expected.columns].loc[expected.index]
    for column in found:  # the files have logs of gross rates
        if column.endswith(("inflation", "_rate", "_return")) and "exchange" not in column:
            found[column] /= 1 + solution.steady_state[column]
    assert ((found - expected).abs().max() / expected.abs().max()).max() < 1e-6


def test_the_means_under_recursive_utility_match():
    expected = pd.read_csv(REFERENCE / "published" / "caldara.means.csv", index_col=0)["value"]
    solution, names = published("caldara").solve(order=2), list(expected.index)
    means = solution.steady_state[names] + solution.moments(names=names, units="level")["mean"]
    assert means.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)


def test_a_shock_to_volatility_moves_nothing_and_a_note_says_why():
    solution = published("caldara").solve(order=2)
    assert not solution.irf("volatility").to_numpy().any()
    assert any("below third order" in note for note in solution.notes)


@each
def test_it_is_a_short_plain_list_with_a_line_in_the_gallery(name):
    source = FILES[name].read_text(encoding="utf-8")
    assert len(source.splitlines()) <= 60
    assert not [x for x in ast.walk(ast.parse(source)) if isinstance(x, ast.ClassDef)]
    assert not published(name).solve().rest.model.system.overrides
    assert f"published/{name}.py" in (ROOT / "docs/models/README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", ["caldara", "carlstrom_fuerst_paustian", "christensen_dib", "kiyotaki_moore"]
)
def test_it_takes_the_bank_capital(name):
    solution = published(name).replace(banks="capital").solve()
    assert solution.steady_state["capital_ratio"] == pytest.approx(0.09)


@pytest.mark.parametrize("name", ["faia", "monacelli"])
def test_with_no_borrower_it_takes_that_bank_once_the_firms_borrow(name):
    host = published(name)
    with pytest.raises(AssemblyError, match="Give the firms loans='loans'"):
        host.replace(banks="capital")
    borrowing = host.replace(firms=evolve(host["firms"], loans="loans"))
    solution = borrowing.replace(banks="capital").solve()
    assert solution.steady_state["capital_ratio"] == pytest.approx(0.09)


def test_a_twin_rests_where_the_economy_does_though_that_bank_allows_another_steady_state():
    x = published("carlstrom_fuerst_paustian").replace(banks="capital").steady_state()
    assert x["flexible.capital_ratio"] == pytest.approx(0.09)
    assert x["flexible_output"] == pytest.approx(x["output"])


@pytest.mark.long
def test_where_slow_loan_rates_make_that_bank_unstable_the_advice_works():
    banked = published("backus_kehoe_kydland").replace(banks="capital")
    markups = ["home.banks.claims.markup", "foreign.banks.claims.markup"]
    with pytest.raises(NoStableSolutionError, match=f"lower {', '.join(markups)} from 1.5 to 1"):
        banked.solve()
    assert banked.with_parameters(dict.fromkeys(markups, 1)).solve().accounts.check()
