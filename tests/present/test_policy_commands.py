"""Policy questions on the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest
from shipped import REFERENCE, economy, solved
from small_economies import assert_equal

from equilibrium import Experiment, ramsey, welfare

FILES = REFERENCE / "policy" / "textbook"
STRICT = "--set central_bank.inflation_response=3 --set central_bank.output_response=0"
FREE = "--free central_bank.inflation_response,central_bank.output_response"


def reference(name):
    return pd.read_csv(FILES / f"{name}.csv", index_col=0).squeeze()


def test_welfare_compares_a_model_with_its_edit_or_with_a_file(run):
    table = run(f"welfare textbook {STRICT} --format csv").table("sector")
    expected = reference("welfare")["households.conditional_equivalent"]
    assert_equal(table["conditional_equivalent"], expected)
    Path("mine.py").write_text("from models import textbook\neconomy = textbook.economy()\n")
    drawn = run(f"welfare textbook mine.py {STRICT} -o gains.png")
    assert "0.038031" in drawn.out and Path("gains.png").exists()
    assert "would overwrite" in run("welfare textbook mine.py -o mine.py").err


def test_welfare_holds_the_hosts_calibration_through_a_swap(run):
    assert (
        "Calibration was not held: it moved households"
        in run("welfare liberati --banks frictionless").err
    )
    held = run("welfare liberati --banks frictionless --hold-calibration --format json")
    assert "Calibration was held" in held.err and "same function" not in held.err
    a = economy("liberati")
    expected = welfare(a, a.as_calibrated().replace(banks="frictionless")).iloc[0, 0]
    assert_equal(json.loads(held.out)[0]["conditional_equivalent"], expected)


def test_optimise_gives_the_reference_rule_and_draws_it(run):
    loss = "--loss inflation,output=0.5 --loss policy_rate=1"
    found = run(f"optimise textbook {FREE} {loss} --format csv -o a.svg")
    expected = reference("simple_rule").drop("loss_a")
    assert_equal(found.table("name")["optimum"][expected.index], expected, 1e-5)
    assert "<svg" in Path("a.svg").read_text()
    free = "central_bank.inflation_response"
    assert "its bound of 3" in run(f"optimise textbook --free {free} --bounds {free}=:3").err


def test_order_ramsey_and_piecewise_reach_the_solution(run):
    means = run("moments textbook --order 2 --format csv").table("row")["mean_level"]
    assert_equal(means[reference("means").index], reference("means"))
    planned = run("irf textbook --ramsey --order 2 --shock technology --format csv").table("period")
    assert_equal(
        planned.drop(columns="shock"), ramsey(economy("textbook"), order=2).irf("technology")
    )
    line = "irf textbook --set central_bank.floor=0 --shock preference --size -15 --periods 40"
    floored = run(f"{line} --piecewise --units level --format csv")
    assert_equal(floored.table("period")["output"], reference("floor_actual")["output"])
    assert "binds in periods 0-4" in floored.err and "--piecewise" in run(line).err
    assert "at second order" in run("check textbook --order 2").out


def test_transition_takes_names_units_and_a_file(run):
    line = "transition textbook --shock monetary --size 0.001 --format csv"
    linear = solved("textbook").irf("monetary", size=0.001, names=["policy_rate", "firms.loans"])
    shown = run(f"{line} --names policy_rate,firms.loans --units percent").table("period")
    assert_equal(shown, linear, 1e-6)
    path = economy("textbook").transition(Experiment(shocks={"monetary": 0.001}))
    assert_equal(run(line).table("period"), path.changes)
    Path("a.toml").write_text('using = "monetary"\n[paths]\npolicy_rate = [-1, -1]\n')
    guided = run("transition textbook --scenario a.toml --units percent --format csv").table(
        "period"
    )
    assert_equal(guided["policy_rate"][:2], -1)
    assert (guided["monetary.innovation"] < 0).tolist() == [True] * 2 + [False] * 18


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("welfare textbook", "Say what changes"),
        ("welfare deak --set households.discount=0.99", "because of households"),
        ("welfare textbook --ramsey -o a.xls", "cannot write"),
        (f"optimise textbook {FREE} --loss inflation=much", "needs a number"),
        (f"optimise textbook {FREE} --bounds central_bank.output_response=1", "LOW:HIGH"),
        ("optimise gerali --free habit", "whose welfare"),
        ("irf textbook --order 3", "order 1 or 2"),
        ("irf rbc --piecewise", "No constraint"),
        ("transition textbook --scenario none.toml", "Cannot read"),
        ("transition textbook --scenario a.toml --shock monetary", "either"),
        ("transition textbook --shock monetary --units points", "Unknown units"),
    ],
)
def test_a_mistake_gets_a_message(run, line, message):
    result = run(line)
    assert result.status == 1 and message in result.err and "not foreseen" not in result.err
