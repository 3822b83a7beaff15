"""Estimation folders of format 1, as the first release wrote them."""

import shutil

import pandas as pd
import pytest
import survey
from survey import RECORD

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


@pytest.mark.parametrize("name", ["textbook_finished", "textbook_interrupted", "gerali_finished"])
def test_a_released_folder_gives_the_posterior_that_it_gave(name, tmp_path):
    model = name.partition("_")[0]
    result = survey.run(model, shutil.copytree(RECORD / name, tmp_path / name))
    then = pd.read_csv(RECORD / f"{model}_summary.csv", index_col=0)
    pd.testing.assert_frame_equal(result.summary[then.columns], then, rtol=1e-6)
