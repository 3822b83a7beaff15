"""Every shipped economy against the independent references, and against its own books."""

import pandas as pd
import pytest
from shipped import MODELS, REFERENCE, solved, variants

FOLDERS = sorted(path.parent for path in REFERENCE.glob("*/*/irf.csv"))
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda f: f"{f.parent.name}:{f.name}")


def test_no_reference_folder_is_missing():
    assert len(FOLDERS) == 32


@each_folder
def test_steady_state_matches(folder):
    expected = pd.read_csv(folder / "steady_state.csv", index_col=0)["value"]
    solution = solved(folder.parent.name, folder.name)
    extra = set(solution.reported) - set(expected.index)
    assert set(expected.index) <= set(solution.reported)
    assert not extra or folder.parent.name not in MODELS  # the others report more than was asked
    assert (solution.steady_state[expected.index] - expected).abs().max(skipna=False) < 1e-8


@each_folder
def test_responses_match(folder):
    expected = pd.read_csv(folder / "irf.csv", index_col=[0, 1])
    found = solved(folder.parent.name, folder.name).irf(units="level")
    gaps = found.loc[expected.index, expected.columns] - expected
    assert abs(gaps.to_numpy()).max() < 1e-8
    if "crunch" not in folder.name:
        assert set(found.index) == set(expected.index)


@pytest.mark.parametrize("variant", ["i", "ii"])
def test_moments_and_variance_shares_match(variant):
    folder, solution = (
        REFERENCE / "christoffel_schabert" / variant,
        solved("christoffel_schabert", variant),
    )
    for name, found in (
        ("moments", solution.moments()),
        ("variance_decomposition", solution.variance()),
    ):
        expected = pd.read_csv(folder / f"{name}.csv", index_col=0)
        assert abs((found.loc[expected.index, expected.columns] - expected).to_numpy()).max() < 1e-8


@pytest.mark.parametrize(("model", "variant"), variants())
def test_the_books_close(model, variant):
    gaps = solved(model, variant).accounts.check().gaps
    assert list(gaps.columns) == ["in the steady state", "at first order"][: len(gaps.columns)]
    assert len(gaps.loc["not imposed"]) >= 1
    assert gaps.to_numpy().max() < 1e-10
