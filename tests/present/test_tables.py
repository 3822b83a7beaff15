"""Any table in a terminal, a paper and a spreadsheet."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from odd_economy import NAMES, TEXT
from shipped import economy, solved

from equilibrium import InputError, compare, write_table
from equilibrium.present.writing.terminal import as_text
from equilibrium.registry import model_entries

ODD = "from odd_economy import odd_economy as economy"
COMMANDS = [
    "list",
    "describe odd.py",
    "steady odd.py",
    "irf odd.py --periods 12",
    "moments odd.py --filter hp",
    "variance odd.py",
    "transition odd.py --shock monetary --signs",
    "check odd.py",
    "compare odd.py rbc",
    "compare odd.py --vary end=0.98,0.99",
    "sweep odd.py --vary central_bank.inflation_response=0.5,2 --vary central_bank.smoothing=0,0.5",
    "welfare odd.py --set central_bank.smoothing=0.5",
    "optimise odd.py --free central_bank.smoothing --loss inflation,policy_rate",
]


@pytest.fixture
def run(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    Path("odd.py").write_text(ODD)
    return run


def typeset(pdflatex, *files):
    inputs = "".join(rf"\input{{{file}}}\clearpage" for file in files)
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}"
    )
    command = [pdflatex, "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_every_table_fits_80_columns_and_goes_to_a_workbook_as_text(run, command):
    done = run(command)
    assert done.status == 0 and max(map(len, done.out.splitlines())) <= 80, done
    assert run(command, "-o", "t.xlsx").status == 0
    cells = [x for sheet in openpyxl.load_workbook("t.xlsx") for row in sheet for x in row]
    assert {cell.data_type for cell in cells} <= {"s", "n"}
    for name in set(NAMES) & {cell.value for cell in cells}:
        assert name in done.out


@pytest.mark.parametrize("model", model_entries())
def test_a_description_fits_80_columns_with_every_name_whole(run, model):
    out = run("describe", model).out
    assert max(map(len, out.splitlines())) <= 80
    assert {*economy(model).parameters, *economy(model).experiments} <= set(out.split())


NAME = st.text("abc_.", min_size=1, max_size=60)
CELLS = st.floats() | NAME | st.lists(NAME, max_size=6).map(" ".join)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(1, 5).flatmap(lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n))), NAME)
def test_any_table_fits_and_loses_no_word(rows, title):
    rows = [
        ["name", *(f"{title}{j}" for j in range(len(rows[0]) if rows else 1))],
        *([title, *row] for row in rows),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", "80")
        text = as_text(rows)
    assert max(map(len, text.splitlines())) <= 80
    said = {
        word for row in rows[1:] for cell in row if isinstance(cell, str) for word in cell.split()
    }
    assert said <= set(text.split())


def test_every_table_typesets_with_no_package(run, pdflatex):
    files = [f"t{i}.tex" for i in range(len(COMMANDS))]
    for command, file in zip(COMMANDS, files, strict=True):
        assert run(command, "-o", file).status == 0
        text = Path(file).read_text("ascii")
        assert r"\input" not in text and r"\begin{tabular}" in text
    awkward = pd.DataFrame({"[a]": [np.inf, 1e-30], "*": ["*", TEXT]}, ["*x", "[1cm]"])
    write_table({TEXT: awkward}, "awkward.tex")
    assert r"R\&D 5\% a\_" in Path("awkward.tex").read_text("ascii")
    typeset(pdflatex, *files, "awkward.tex")


def test_wide_and_long_tables_keep_to_the_page(run, pdflatex):
    run("irf gerali --periods 5 -o irf.tex")
    run("describe gerali -o all.tex")
    grid = "--vary trade.elasticity=1,2 --vary foreign.central_bank.inflation_response=0.5,2"
    assert "do not put it in a float" in run(f"sweep two_countries {grid} -o grid.tex").err
    log = typeset(pdflatex, "irf.tex", "all.tex", "grid.tex")
    assert all(float(x) < 20 for x in re.findall(r"\(([\d.]+)pt too (?:wide|high)", log))


def test_the_numbers_of_a_paper_and_a_workbook_are_the_tables(run):
    table = solved("rbc").moments(filter="hp").drop(columns="stationary")
    tex = run("moments rbc --filter hp --format tex").out
    row = re.search(r"^investment & (.*) \\\\", tex, re.MULTILINE)[1].replace("$", "").split("&")
    np.testing.assert_allclose(list(map(float, row)), table.loc["investment"], rtol=2e-4)
    assert "smoothing of 1600. Units: per cent; points a year for rental" in tex
    run("moments rbc --filter hp -o m.xlsx")
    sheets = pd.read_excel("m.xlsx", None, index_col=0)
    pd.testing.assert_frame_equal(sheets["Table"], table, rtol=1e-15)
    assert sheets["Notes"]["note"].str.contains("smoothing of 1600").any()


def test_text_in_a_workbook_is_never_a_formula_or_an_error(tmp_path):
    texts = ["=1+1", "#N/A", "+1", "@x", "007", "a\x07b"]
    table = pd.Series([1.0, np.nan, np.inf, 2, 3, 4], texts)
    write_table({"a/b: [c]" * 9: table, "a/b: [c]" * 8: table}, tmp_path / "t.xlsx")
    first, second, _ = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert first.title != second.title and len(second.title) <= 31
    assert [(x.value, x.data_type) for x in first["A"][1:6]] == [(x, "s") for x in texts[:5]]
    assert [x.value for x in first["B"][1:4]] == [1, None, "inf"] and first[
        "A7"
    ].value == "a[U+0007]b"


def test_a_comparison_is_a_sheet_for_each_table(tmp_path):
    compared = compare(economy("textbook"), vary={"households.habit": [0, 0.5]})
    write_table(compared, tmp_path / "t.xlsx")
    sheets = pd.read_excel(tmp_path / "t.xlsx", None, index_col=0)
    pd.testing.assert_frame_equal(sheets["Volatility"], compared.volatility())


def test_a_finished_run_gives_its_table(run, no_estimation_page):
    data = Path(__file__).parents[1] / "release" / "record" / "0.1.0" / "textbook.csv"
    Path("mine.py").write_text(
        "from attrs import evolve\nfrom equilibrium import Beta\nfrom models import textbook\n"
        "economy = evolve(textbook.economy(), priors={'central_bank.smoothing': Beta(0.7, 0.1)})"
    )
    assert "Drawing" in run("estimate mine.py --draws 0 -o run --data", data).err
    again = run("estimate mine.py@run --resume --draws 0 -o posterior.xlsx")
    assert again.status == 0 and "Drawing" not in again.err
    assert list(pd.read_excel("posterior.xlsx", index_col=0).index) == ["central_bank.smoothing"]


def test_mistakes_are_explained(run, monkeypatch):
    for table, path, advice in [
        (pd.Series([1]), "t.doc", ".xlsx"),
        (solved("rbc"), "t.tex", "Give a"),
    ]:
        with pytest.raises(InputError, match=advice):
            write_table(table, path)
    assert "Name a file" in run("steady rbc --format xlsx").err
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "pip install '.[excel]'" in run("steady rbc -o t.xlsx").err
