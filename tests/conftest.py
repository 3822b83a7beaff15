import io
import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from equilibrium.present.cli import main

os.environ.setdefault("MPLBACKEND", "agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("long", max_examples=2400)  # pytest --hypothesis-profile=long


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


@pytest.fixture(scope="session")
def pdflatex():
    reason = "pdflatex is absent (apt-get install texlive-latex-base)"
    return require(shutil.which("pdflatex"), reason)


@pytest.fixture(scope="module")
def chromium():
    """A headless browser. Playwright's own loop would disturb other tests, so it ends soon."""
    path = require(shutil.which("chromium"), "Chromium is absent (apt-get install chromium)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def no_estimation_page(monkeypatch):
    """Spares the half minute that it takes to draw, in a test that does not read it."""
    monkeypatch.setattr("equilibrium.present.report.estimation.estimation_page", lambda _: "")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    def table(self, *index):
        import pandas as pd  # after the threads are set above

        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), index_col=index)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SECTORAL_DEBUG", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
