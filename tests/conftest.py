import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

os.environ.setdefault("MPLBACKEND", "agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("long", max_examples=2400)  # pytest --hypothesis-profile=long

# Hypothesis mixes into its draws the constants of whatever modules are loaded, so that a seeded
# test would depend on the tests that ran before it. It has no public switch for this.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


def require(found, reason):
    """Skip a test whose tool or data is absent, except in CI, where everything must run."""
    if not found:
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return found


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    require(folder.is_dir(), "the third-party data in ../shared/data are absent")
    return folder


@pytest.fixture(scope="session")
def dynare():
    """The Octave executable, on a machine that has Dynare."""
    found = Path("/usr/lib/dynare/matlab").is_dir() and shutil.which("octave-cli")
    return require(found, "Dynare is not installed (apt-get install dynare)")
