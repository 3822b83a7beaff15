"""The first release, unpacked from the repository's history, to be timed beside today's code."""

import atexit
import compileall
import io
import shutil
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.measure import ROOT

COMMIT = "2b5e219"


@cache
def released() -> Path:
    """A folder with its source. A process that starts there with ``-m`` or ``-c`` imports it."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"This needs a clone whose history has the commit {COMMIT}.")
    folder = Path(tempfile.mkdtemp(prefix="sectoral-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=2)
    return folder
