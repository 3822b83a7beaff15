"""What is exported to Dynare reads back as the same model."""

import numpy as np
import pytest
from mod_files import FILES, read_text

from equilibrium import read_dynare
from equilibrium.present.export.dynare import ModFile, to_dynare
from equilibrium.registry import model_entries

MODELS = {name: entry.load() for name, entry in model_entries().items()}

pytestmark = pytest.mark.filterwarnings("ignore:Dynare does not scale")


def assert_reads_back(economy, folder):
    copy, solution = read_text(folder, to_dynare(economy)), economy.solve()
    names, again = list(solution.reported), copy.solve()
    theirs = list(map(ModFile(economy).names.get, names))
    np.testing.assert_allclose(
        again.steady_state[theirs], solution.steady_state[names], rtol=1e-8, atol=1e-8
    )
    for shock in (shock for shock in solution.shocks if solution.parameters.get(f"{shock}.sd", 1)):
        (own,) = [x for x in again.shocks if copy["model"].listing.long_names[x] == shock]
        expected = solution.irf(shock, units="level", names=names)
        np.testing.assert_allclose(again.irf(own, names=theirs), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_a_shipped_model_reads_back(tmp_path, model):
    assert_reads_back(MODELS[model].economy(), tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("model", MODELS)
def test_every_variant_reads_back(tmp_path, model):
    for variant in MODELS[model].VARIANTS:
        assert_reads_back(MODELS[model].economy(variant), tmp_path)


@pytest.mark.parametrize("path", sorted(FILES.glob("*.mod")), ids=lambda path: path.stem)
def test_the_export_of_a_file_reads_back(tmp_path, path):
    assert_reads_back(read_dynare(path), tmp_path)
