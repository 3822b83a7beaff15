"""Plain lists of sectors, against Dynare's responses for public replication files."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from shipped import REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

MODELS = [x for x in sorted(Path(__file__).parent.glob("*.py")) if not x.name.startswith("test_")]


@pytest.mark.parametrize("file", MODELS, ids=lambda file: file.stem)
def test_the_responses_are_dynares(file):
    expected = pd.read_csv(REFERENCE / "published" / f"{file.stem}.csv", index_col=[0, 1])
    solution = runpy.run_path(str(file))["economy"].solve()
    units = "level" if file.stem == "michaillat" else "percent"
    found = solution.irf(None, 20, names=list(expected), units=units, trend=False)
    if file.stem == "justiniano_primiceri_tambalotti":
        found["policy_rate"] /= 1 + solution.steady_state["policy_rate"]
        found["rental_rate"] /= 4 * solution.steady_state["rental_rate"]  # in per cent of itself
    assert set(found.index) == set(expected.index)
    assert ((found - expected).abs().max() / expected.abs().max()).max() < 1e-6
