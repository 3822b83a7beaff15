"""Well-known economies, against Dynare's responses for their public replication files."""

import ast
from pathlib import Path

import pandas as pd
import pytest
from shipped import BALANCE_SHEETS, CLASSICS, FAILING, REFERENCE, RISKY, economy, solved, variants

import models
from equilibrium.present.cli.checking import examine

each_variant = pytest.mark.parametrize(("model", "variant"), variants(CLASSICS))
PLAIN = variants((*CLASSICS, "two_countries", *RISKY, *BALANCE_SHEETS, *FAILING))


@each_variant
def test_responses_match(model, variant):
    expected = pd.read_csv(REFERENCE / "classics" / f"{model}.{variant}.csv", index_col=[0, 1])
    solution = solved(model, variant)
    found = solution.irf(None, 20)[expected.columns]
    for name in {"policy_rate", "inflation"} & set(found):  # the files have logs of gross rates
        found[name] /= 1 + solution.steady_state[name]
    assert set(found.index) == set(expected.index)
    assert abs((found - expected).to_numpy()).max() < 1e-8


@pytest.mark.parametrize(("model", "variant"), PLAIN)
def test_the_check_command_finds_no_fault(model, variant):
    audits, fault = examine(economy(model, variant), force=False)
    assert fault is None and len(audits) == 2 and all(audits)


@pytest.mark.parametrize(("model", "variant"), PLAIN)
def test_it_is_a_plain_list_of_library_sectors(model, variant):
    folder = Path(models.__file__).parent
    files = [*folder.glob(f"{model}.py"), *folder.glob(f"{model}/*.py")]
    trees = [ast.parse(file.read_text(encoding="utf-8")) for file in files]
    assert trees and not [
        x for tree in trees for x in ast.walk(tree) if isinstance(x, ast.ClassDef)
    ]
    assert not solved(model, variant).rest.model.system.overrides


def test_spending_crowds_consumption_out_where_few_live_from_hand_to_mouth():
    few = economy("gali_lopez_salido_valles").with_parameters({"spenders.mass": 0.1})
    assert few.solve().irf("spending", 1)["consumption"][0] < 0
