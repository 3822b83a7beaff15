"""These pass under ArviZ 0 and 1. Version 1 needs Python 3.12."""

import sys

import numpy as np
import pytest

from equilibrium.errors import InputError
from equilibrium.estimation.posterior import to_arviz


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_reads_the_draws_by_chain_and_by_name():
    arviz = pytest.importorskip("arviz")
    first, second, heights = np.random.default_rng(0).normal(size=(3, 2, 400))
    second[1] += 5
    found = to_arviz({"monetary.sd": first, "home.R&D é": second}, {"lp": heights})
    assert list(found.posterior.data_vars) == ["monetary.sd", "home.R&D é"]
    assert found.posterior["monetary.sd"].dims == ("chain", "draw")
    np.testing.assert_array_equal(found.posterior["monetary.sd"], first)
    np.testing.assert_array_equal(found.sample_stats["lp"], heights)
    mixing = arviz.rhat(found)
    assert mixing["monetary.sd"] < 1.02 < 1.5 < mixing["home.R&D é"]
    assert list(arviz.summary(found).index) == ["monetary.sd", "home.R&D é"]


def test_without_arviz_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(InputError, match=r"\[arviz\]"):
        to_arviz({}, {})
