"""Well-known economies, against Dynare's responses for their public replication files."""

import ast
from pathlib import Path

import pandas as pd
import pytest
from shipped import CLASSICS, REFERENCE, economy, solved, variants

import models
from equilibrium.present.cli.checking import examine

each_variant = pytest.mark.parametrize(("model", "variant"), variants(CLASSICS))


@each_variant
def test_responses_match(model, variant):
    expected = pd.read_csv(REFERENCE / "classics" / f"{model}.{variant}.csv", index_col=[0, 1])
    solution = solved(model, variant)
    found = solution.irf(None, 20)[expected.columns]
    if "policy_rate" in found:  # the files have the log of the gross rate
        found["policy_rate"] /= 1 + solution.steady_state["policy_rate"]
    assert set(found.index) == set(expected.index)
    assert abs((found - expected).to_numpy()).max() < 1e-8


@each_variant
def test_the_check_command_finds_no_fault(model, variant):
    audits, fault = examine(economy(model, variant), force=False)
    assert fault is None and len(audits) == 2 and all(audits)


@each_variant
def test_it_is_a_plain_list_of_library_sectors(model, variant):
    source = (Path(models.__file__).parent / f"{model}.py").read_text(encoding="utf-8")
    assert not [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ClassDef)]
    assert not economy(model, variant).overrides


def test_spending_crowds_consumption_out_where_few_live_from_hand_to_mouth():
    few = economy("gali_lopez_salido_valles").with_parameters({"spenders.mass": 0.1})
    assert few.solve().irf("spending", 1)["consumption"][0] < 0
