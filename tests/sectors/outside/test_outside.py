"""Economies composed from the library, against Dynare files that were written without it."""

from pathlib import Path

import economies
import pytest
from attrs import evolve
from dynare_runner import run_dynare

from equilibrium import Report

FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.mod"))}


@pytest.fixture(scope="module")
def results(dynare, tmp_path_factory):
    texts = {name: path.read_text(encoding="utf-8") for name, path in FILES.items()}
    return run_dynare(dynare, tmp_path_factory.mktemp("outside"), texts)


@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
@pytest.mark.parametrize("name", FILES)
def test_the_responses_are_dynares(name, results):
    economy, names = getattr(economies, name)()
    shown = [Report(f"their_{theirs}", ours, "level") for theirs, ours in names.items()]
    found = evolve(economy, reports=shown).solve().irf(None, 40, names=[r.name for r in shown])
    expected = results[name].irf.reindex(found.index)[list(names)].fillna(0)  # Dynare omits zeros
    assert set(found.index) == set(results[name].irf.index)
    assert abs(found.to_numpy() - expected.to_numpy()).max() < 1e-9
