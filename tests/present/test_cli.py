"""The command line, as its user meets it."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from shipped import TESTS

from models import gerali, textbook

COMMAND = [sys.executable, "-m", "equilibrium"]
MINE = "from models import textbook\neconomy = textbook.economy()\n"


def reference(folder, name, *index):
    return pd.read_csv(TESTS / "reference" / folder / f"{name}.csv", index_col=index)


def test_list_names_models_variants_and_banks(run):
    assert all(word in run("list").out for word in ("gerali:sr", "textbook", "sticky_search"))
    assert ("bank", "calvo") in run("list --format csv").table(0, 1).index


def test_describe_has_every_part(run):
    parts = json.loads(run("describe textbook --format json").out)
    assert {"sectors", "markets", "parameters", "shocks", "equations"} <= set(parts)
    assert "central_bank.rule" in [row["name"] for row in parts["equations"]]
    assert "households.discount" in run("describe textbook").out


def test_steady_and_irf_have_the_layout_and_values_of_the_references(run):
    steady = run("steady gerali:sr --format csv").table(0)
    pd.testing.assert_frame_equal(steady, reference("gerali/sr", "steady_state", 0), atol=1e-8)
    ours = run("irf gerali:sr --units level --format csv").table(0, 1)
    theirs = reference("gerali/sr", "irf", 0, 1)
    assert ours.index.names == theirs.index.names and len(ours) == len(theirs)
    assert list(ours) == list(theirs)
    np.testing.assert_allclose(ours.loc[theirs.index], theirs, rtol=0, atol=1e-8)


def test_csv_is_exact_and_size_counts_standard_deviations(run):
    result = run("irf gerali --shock monetary --size -2 --periods 3 --format csv")
    table = [[float(x) for x in line.split(",")[2:]] for line in result.out.splitlines()[1:]]
    np.testing.assert_array_equal(table, -2 * gerali.economy().solve().irf("monetary", 3))


def test_moments_and_variance_match_the_references(run):
    folder = "christoffel_schabert/i"
    for command, name in (("moments", "moments"), ("variance", "variance_decomposition")):
        ours = run(f"{command} christoffel_schabert --format csv").table(0)
        theirs = reference(folder, name, 0)
        assert ours.index.name == theirs.index.name
        np.testing.assert_allclose(ours.loc[theirs.index, theirs.columns], theirs, atol=1e-6)


def test_moments_that_do_not_exist_are_said_to(run):
    result = run("moments romano --format json")
    rows = {row["row"]: row for row in json.loads(result.out)}
    assert rows["price_level"]["std"] is None and rows["inflation"]["std"] > 0
    assert "do not exist" in result.err and "price_level" in result.err


def test_transition_has_the_layout_of_the_reference(run):
    ours = run("transition deak --experiment foreign_deposits --format csv").table(0)
    theirs = reference("deak/baseline", "transition_foreign_deposits", 0).iloc[:20]
    assert ours.index.name == theirs.index.name
    np.testing.assert_allclose(ours.loc[theirs.index, "gdp"], theirs["gdp"], atol=1e-3)


def test_a_transition_after_a_shock_and_its_signs(run):
    path = run("transition textbook --shock monetary --size 0.01 --format csv").table(0)
    linear = textbook.economy().solve().irf("monetary", size=0.01)
    np.testing.assert_allclose(path["output"], linear["output"], atol=1e-6)
    signs = json.loads(run("transition textbook --shock monetary --signs --format json").out)
    assert signs[0]["name"] == "output" and signs[0]["0"] == "-"


def test_set_reaches_the_host_and_the_new_bank(run):
    line = "steady textbook --banks calvo --format json --set households.discount=0.98"
    values = json.loads(run(line).out)
    assert values["loan_rate"] == pytest.approx(1.5 * (1 / 0.98 - 1))  # fitted to the new host
    result = run("irf textbook --banks calvo --set banks.loans.stickiness=0.9 --format csv")
    usual = run("irf textbook --banks calvo --format csv")
    slow, quick = (r.table(0, 1).loc[("monetary", 0), "loan_rate"] for r in (result, usual))
    assert 0 < slow < quick / 2 and "Matched" in result.err


def test_check_passes_only_if_all_holds(run):
    assert run("check gerali").status == 0
    passive = run("check gerali --set central_bank.inflation_response=1.6")
    assert passive.status == 1 and "many" in passive.out and "The books close" in passive.out
    leaky = run("check", TESTS / "broken" / "cost_with_no_recipient.py")
    assert leaky.status == 1 and "do not close" in leaky.out


def test_check_can_be_forced_to_measure_a_gap(run):
    refused, forced = run("check deak:as_published"), run("check deak:as_published --force")
    assert refused.status == forced.status == 1
    assert "goods" in refused.err and "18.2% of GDP" in forced.out


def test_compare_tabulates_and_overlays(run):
    line = "compare textbook --banks frictionless,calvo"
    result = run(f"{line} --format csv")
    table = result.table(0, 1)
    assert set(table.index.unique(0)) == {"steady_state", "pass-through", "volatility"}
    impact = table.loc["pass-through", "loan_rate impact"]
    assert impact["frictionless"] == pytest.approx(1) and impact["calvo"] < 0.6
    assert "Matched to the host" in result.err
    assert run(f"{line} -o both.html").status == run(f"{line} -o both.png").status == 0
    assert "stroke-dasharray" in Path("both.html").read_text("utf-8")
    assert Path("both.png").read_bytes().startswith(b"\x89PNG")


def test_the_suffix_chooses_the_format(run):
    for line in ("steady textbook -o a.json", "export textbook -o a.mod", "report textbook"):
        assert run(line)[:2] == (0, "")
    assert json.loads(Path("a.json").read_text())["inflation"] == 0
    assert sorted(os.listdir()) == ["a.json", "a.mod", "textbook.html"]
    assert run("export textbook --to latex").out.startswith(r"\documentclass")


def test_a_csv_cell_never_becomes_a_formula(run):
    Path("odd.py").write_text("from odd_economy import odd_economy as economy")
    for command in ("steady", "irf", "describe", "transition --shock monetary --signs"):
        result = run(f"{command} odd.py --format csv")
        cells = [cell for row in csv.reader(io.StringIO(result.out)) for cell in row]
        assert "'=1+1" in cells
        for cell in cells:
            if cell.startswith(("=", "+", "-", "@")):
                float(cell)


COMMANDS = ["describe", "report", "steady", "irf", "moments", "variance", "check"]
COMMANDS += ["transition --shock monetary", "export --to dynare", "compare --banks sticky"]
COMMANDS += ["likelihood --data x.csv", "estimate --data x.csv -o out"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        ("geraly", "Did you mean 'gerali'"),
        ("gerali:bkk", "Did you mean 'bk'"),
        ("absent.py", "no model file absent.py"),
        ("model.mod", "no file model.mod"),
        ("model.txt", "Python file"),
        ("textbook --define a=1", "Dynare file"),
        ("textbook --banks calvoo", "Did you mean 'calvo'"),
        ("textbook --set discount=0.9", "households.discount"),
        ("textbook --set households.discount=2", "(0, 1)"),
        ("textbook --set households.discount=nan", "(0, 1)"),
        ("textbook --set households.discount=0,9", "needs a number"),
        ("textbook --set households.discount", "NAME=VALUE"),
    ],
)
def test_every_command_explains_a_mistake(run, command, mistake, advice):
    if "--banks" in mistake:
        command = command.replace(" --banks sticky", "")
    result = run(f"{command} {mistake}")
    assert result.status == 1 and not result.out and not os.listdir()
    assert advice in result.err


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("irf textbook --shock monetry", "Did you mean 'monetary'"),
        ("irf textbook --periods 0", "at least 1"),
        ("irf textbook --periods 1000000000000", "The limit"),
        ("irf textbook --periods many", "--periods"),
        ("irf textbook --size inf", "standard deviations"),
        ("irf textbook --units points", "percent"),
        ("irf textbook --names outptu", "Did you mean 'output'"),
        ("irf deak", "no shocks"),
        ("steady textbook --names outptu", "Did you mean 'output'"),
        ("steady textbook --format xml", "table, csv, json"),
        ("steady textbook -o book.xls", "cannot write"),
        ("steady textbook -o .", "is a folder"),
        ("steady textbook --set habit=1 --set habit=2", "twice"),
        ("report textbook -o nowhere/page.html", "no folder nowhere"),
        ("report textbook -o page.pdf", "web page"),
        ("moments textbook --lags 1000000000", "The limit"),
        ("variance textbook --horizon -1", "at least 1"),
        ("transition deak", "interest_rate"),
        ("transition deak --experiment interest", "Did you mean 'interest_rate'"),
        ("transition deak --experiment interest_rate --size 2", "--shock"),
        ("transition textbook --shock monetary --periods 1000000000", "The limit"),
        ("compare textbook --banks ,", "at least one"),
        ("compare textbook --banks calvo --shock oil", "Unknown shock"),
        ("compare textbook --banks calvo --draws 10", "--data"),
        ("compare textbook --banks calvo --periods 99999 -o a.html", "The limit"),
        ("export textbook", "--to dynare"),
        ("export textbook --to matlab", "dynare, latex"),
        ("irf gerali --set central_bank.inflation_response=1.6", "many"),
        ("irf textbook --shock monetary --shock=technology", "--shock is given twice"),
        ("steady textbook -o x.csv --format json", "disagrees"),
        ("export textbook --to latex -o x.mod", "disagrees"),
        ("compare textbook --banks calvo --periods 1000000000", "The limit"),
        ("solve textbook", "No such command"),
    ],
)
def test_a_wrong_option_is_explained(run, line, advice):
    result = run(line)
    assert result.status != 0 and not result.out
    assert advice in result.err


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        (MINE + "x = undefined\n", ["NameError", "mine.py, line 3: x = undefined"]),
        (MINE + "x = (1,\n", ["SyntaxError", "mine.py, line 3"]),
        (MINE + "economy.replace(bank='calvo')\n", ["Did you mean 'banks'", "line 3"]),
        ("model = 1\n", ["must define `economy`"]),
        ("economy = [1]\n", ["of type list"]),
        (MINE + "raise SystemExit(0)\n", ["exits while it is loaded"]),
        (
            MINE + "from equilibrium import Sector\nclass Mine(Sector):\n"
            "    def declare(self, me):\n        1 / 0\neconomy = economy.add(Mine(name='m'))\n",
            ["ZeroDivisionError", "mine.py, line 6: 1 / 0"],
        ),
    ],
)
def test_an_error_in_a_model_file_gives_its_line(run, code, advice):
    Path("mine.py").write_text(code)
    result = run("steady mine.py")
    assert result.status == 1 and all(words in result.err for words in advice), result.err


def test_a_model_file_may_print_import_its_neighbours_and_have_variants(run):
    Path("my_values.py").write_text("DISCOUNT = {'low': 0.9}")
    Path("models.py").write_text("raise RuntimeError('the wrong models')")
    Path("mine.py").write_text(
        "from models import textbook\nfrom my_values import DISCOUNT\nprint('hello')\n"
        "def economy(variant):\n"
        "    return textbook.economy().with_parameters({'households.discount': DISCOUNT[variant]})"
    )
    result = run("steady mine.py:low --format json")
    assert json.loads(result.out)["policy_rate"] == pytest.approx(1 / 0.9 - 1)
    assert "models.py" in result.err and "shadow" in result.err


@pytest.mark.parametrize("name", ["equilibrium", "sectors", "models"])
def test_a_shadowed_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("")
    command = [sys.executable, "-c", "import _sectoral; _sectoral.main()", "list"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert f"{name}.py shadows" in done.stderr


def test_help_and_list_load_no_heavy_library(tmp_path):
    for argument, spared in (("--help", "numpy rich symengine"), ("list", "pandas scipy networkx")):
        command = [sys.executable, "-X", "importtime", *COMMAND[1:], argument]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert "typer" in loaded and not loaded & {*spared.split(), "matplotlib"}


def test_a_closed_pipe_ends_quietly(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    line = ["irf", "textbook", "--periods", "2000", "--format", "csv"]
    with subprocess.Popen([*COMMAND, *line], cwd=tmp_path, **pipes) as process:
        assert process.stdout.readline().startswith(b"shock,period,")
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_ends_quietly(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import signal, time\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # a background job ignores it
        "print('ready', flush=True)\ntime.sleep(60)\n"
    )
    command = [*COMMAND, "irf", "slow.py"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        assert process.stderr.readline() == b"ready\n"
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().strip() == b"" and process.wait() == 130


def test_an_input_is_never_overwritten_and_a_dash_is_standard_output(run):
    Path("data.csv").write_text("date,inflation\n")
    assert "overwrite" in run("likelihood textbook --data data.csv -o ./data.csv").err
    assert Path("data.csv").read_text() == "date,inflation\n"
    assert "output" in run("steady textbook -o -").out
    assert os.listdir() == ["data.csv"]


@pytest.mark.parametrize(("flag", "fall"), [("", -0.0002), ("--hold-calibration", -0.030)])
def test_a_calibration_can_be_held_through_a_change_of_policy(run, flag, fall):
    before = json.loads(run("steady gerali --format json").out)
    after = run(f"steady gerali --format json --set banks.capital_requirement=0.12 {flag}")
    assert json.loads(after.out)["output"] / before["output"] - 1 == pytest.approx(fall, rel=0.2)
    assert ("calibration moved banks.management_cost" in after.err) == (not flag)


@pytest.mark.parametrize("command", ["report", "moments", "check"])
def test_a_report_without_a_steady_state_is_named(run, command):
    undefined = "evolve(economy, reports=[Report('log_inflation', log(ref('inflation')))])"
    imports = "from attrs import evolve\nfrom equilibrium import Report, log, ref\n"
    Path("mine.py").write_text(f"{imports}{MINE}economy = {undefined}\n")
    done = run(f"{command} mine.py")
    assert done.status == (command == "check")
    assert "log_inflation has no finite value" in done.err + done.out
    assert "unit root" not in done.err
