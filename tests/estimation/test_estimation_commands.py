import json
import runpy

import pytest
from test_estimate import TEXTBOOK, simulated
from test_papers_on_data import run

MODEL = """
from attrs import evolve, frozen
from equilibrium import Beta, InverseGamma1
from models import textbook
from sectors import CentralBank

@frozen(kw_only=True)
class OwnCentralBank(CentralBank):
    pass

economy = evolve(
    textbook.economy().replace(central_bank=OwnCentralBank()),
    priors={"central_bank.smoothing": Beta(0.5, 0.2), "retailers.stickiness": Beta(0.5, 0.2)},
    shock_groups={"<b>real & $x$": ("technology", "preference")},
    title="A <script> & more",
)
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulated(TEXTBOOK, 40).rename_axis("date").to_csv("data.csv")
    (tmp_path / "own.py").write_text(MODEL)
    return tmp_path


@pytest.mark.long
def test_a_users_model_runs_to_the_mode_then_in_processes_and_reports(files, capsys):
    command = ("estimate", "own.py", "--data", "data.csv", "-o", "run")
    assert run(capsys, *command, "--draws", 0)[0] == 0
    at_mode = json.loads((files / "run" / "summary.json").read_text())
    status, _, err = run(capsys, *command, "--draws", 50)
    assert (status, "already holds" in err) == (1, True)

    more = ("--resume", "--draws", 50, "--seed", 7, "--workers", 2, "--format", "json")
    status, out, err = run(capsys, *command, *more)
    assert status == 0, err
    summary = json.loads((files / "run" / "summary.json").read_text())
    assert (summary["format"], summary["chains"], summary["draws"]) == (1, 2, 50)
    assert summary["mode_log_posterior"] == at_mode["mode_log_posterior"]
    assert json.loads(out)[0]["mean"] == summary["parameters"]["central_bank.smoothing"]["mean"]
    page = (files / "run" / "report.html").read_text(encoding="utf-8")
    for section in ("parameters", "decomposition", "counterfactuals", "responses", "forecasts"):
        assert f'id="{section}"' in page
    assert "<script>" not in page
    assert "<b>real" not in page
    assert "stored run has seed = 7" in run(capsys, *command, "--resume", "--seed", 8)[2]


def test_compare_finds_the_banks_that_made_the_data(files, capsys):
    (files / "rates.py").write_text(
        MODEL + "from equilibrium import Observable, deviation\n"
        "loans = Observable('loan_rate_obs', deviation('loan_rate'), error=1e-4)\n"
        "economy = evolve(economy, observables=[*economy.observables, loans])\n"
    )

    made = runpy.run_path("rates.py")["economy"].replace(banks="sticky")
    simulated(made, 60).rename_axis("date").to_csv("rates.csv")
    banks = ("--banks", "monopolistic,sticky", "--format", "json")
    status, out, err = run(capsys, "compare", "rates.py", "--data", "rates.csv", *banks)
    assert status == 0, err
    evidence = {row["name"]: row for row in json.loads(out)["evidence"]}
    assert evidence["probability"]["sticky"] > 0.99


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--draws", 10**8), "limit"),
        (("--chains", 0), "chains must be"),
        (("--fix", "habbit"), "households.habit"),
        (("--error", "inflation=x"), "needs a number"),
        (("--error", "inflation=-1"), "outside its range"),
        (("--omit", "inflaton_obs"), "Did you mean 'inflation_obs'"),
        (("--resume",), "without a folder"),
        (("--workers", 2, "--scheduler", "tcp://127.0.0.1:1"), "not both"),
        (("-o", "data.csv"), "would overwrite"),
        (("-o", "own.py"), "not an empty folder"),
        (("--column", "output_growth=nothing"), "nothing"),
    ],
)
def test_a_mistake_gives_a_message(files, capsys, options, message):
    status, out, err = run(capsys, "estimate", "textbook", "--data", "data.csv", *options)
    assert (status, out) == (1, "")
    assert message in err
    assert "not foreseen" not in err
