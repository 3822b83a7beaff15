"""Every example runs as a script, and the examples of composing show what they claim."""

import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


@pytest.mark.long
@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_runs(script, tmp_path, monkeypatch, capsys, request):
    source = script.read_text(encoding="utf-8")
    data = [str(request.getfixturevalue("shared_data"))] if "sys.argv" in source else []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), *data])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.strip()
    assert bool(list(tmp_path.glob("*.png"))) == ("savefig" in source)


def test_the_macroprudential_authority_steadies_loans_in_under_forty_lines():
    script = EXAMPLES / "macroprudential.py"
    assert len(script.read_text(encoding="utf-8").splitlines()) < 40
    idle = runpy.run_path(str(script))["economy"]
    active = idle.with_parameters({"macroprudential.buffer_response": 0.25})
    before, after = (e.solve().moments().loc["loans", "std"] for e in (idle, active))
    assert after < 0.9 * before


def test_a_banks_loss_reaches_the_rest_of_the_union_in_under_forty_lines():
    script = EXAMPLES / "currency_union.py"
    assert len(script.read_text(encoding="utf-8").splitlines()) < 40
    moves = runpy.run_path(str(script))["economy"].solve().irf("periphery.bank_capital_loss")
    assert moves["periphery.output"].sum() < 0 and abs(moves["core.output"]).max() > 0.01


@pytest.mark.long
def test_in_the_stress_test_more_capital_means_a_smaller_loss_and_fewer_failures():
    low, usual, high = runpy.run_path(str(EXAMPLES / "stress_test.py"))["paths"].values()
    for weaker, stronger in ((low, usual), (usual, high)):
        assert weaker["bank_failure_rate"].max() > 2 * stronger["bank_failure_rate"].max() > 0
        assert weaker["capital_ratio"].min() < stronger["capital_ratio"].min() < 0


def test_examples_use_only_the_public_interface():
    for script in EXAMPLES.glob("*.py"):
        source = script.read_text(encoding="utf-8")
        assert "from equilibrium." not in source.replace("from equilibrium.testing", ""), script
        assert "from sectors." not in source.replace("from sectors.testing", ""), script


def test_in_a_union_variable_mortgages_put_a_rate_rise_on_borrowers_and_fixed_ones_on_banks():
    solution = runpy.run_path(str(EXAMPLES / "mortgage_union.py"))["economy"].solve()
    north, south = (solution.irf("monetary", 2, region=x).loc[1] for x in ("north", "south"))
    assert south["debt_service"] > 10 * north["debt_service"] > 0
    assert south["consumption_impatient"] < north["consumption_impatient"] < 0
    assert north["bank_profits"] < 0 < south["bank_profits"]


def test_a_looser_holding_limit_takes_more_from_the_banks():
    changes = runpy.run_path(str(EXAMPLES / "holding_limits.py"))["changes"]
    assert changes.shape == (4, 4) and (changes.diff(axis=1).iloc[:, 1:] < 0).all(axis=None)
