"""Numba's cache never serves stale code, and is never needed. Tiny kernels stand in for ours."""

import ast
import inspect
import json
import os
import subprocess
import sys

import pytest

pytest.importorskip("numba")
from equilibrium.estimation.likelihood import kalman_kernels, unit_root_kernels
from equilibrium.solve import machine_code
from equilibrium.solve.linear import kernels

OTHER = """
from equilibrium.solve.machine_code import kernel
IMPORTED, DOTTED, DEEP, LATE = 1, 2, 3, 4
@kernel
def helper(): return DEEP
"""
LOOPS = """
import numbers_of_others
from numbers_of_others import IMPORTED, LATE, helper
from equilibrium.solve.machine_code import kernel
@kernel
def imported(pair): return IMPORTED
@kernel
def dotted(pair): return numbers_of_others.DOTTED
@kernel
def helped(pair): return helper()
@kernel
def early(pair): return late()
@kernel
def late(): return LATE
@kernel
def field(pair): return pair.a
"""
CALLER = """
import json, sys
from typing import NamedTuple
import loops
class Pair(NamedTuple):
    a: int; b: int
found = {name: getattr(loops, name) for name in sys.argv[1:]}
print(json.dumps({n: [f(Pair(a=5, b=6)), len(f.stats.cache_hits)] for n, f in found.items()}))
"""


@pytest.fixture
def project(tmp_path):
    for name, text in {"numbers_of_others": OTHER, "loops": LOOPS, "caller": CALLER}.items():
        (tmp_path / f"{name}.py").write_text(text, "utf-8")
    return tmp_path


def call(project, *names, **environment):
    """In a new process: each kernel's value, and whether it came from the cache."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", "import caller", *names],
        cwd=project,
        env=os.environ | {"NUMBA_CACHE_DIR": ""} | environment,
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return json.loads(done.stdout)


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


@pytest.mark.long
def test_a_change_in_another_file_of_the_folder_compiles_again(project):
    before = {"imported": 1, "dotted": 2, "helped": 3, "early": 4, "field": 5}
    assert call(project, *before) == {name: [value, 0] for name, value in before.items()}
    assert call(project, *before) == {name: [value, 1] for name, value in before.items()}
    edit(project / "numbers_of_others.py", "1, 2, 3, 4", "11, 12, 13, 14")
    after = {name: [value + 10, 0] for name, value in before.items()}
    assert call(project, *before) == after | {"field": [5, 0]}
    edit(project / "caller.py", "a: int; b: int", "b: int; a: int")
    assert call(project, "field") == {"field": [5, 0]}


@pytest.mark.parametrize("module", [kernels, kalman_kernels, unit_root_kernels])
def test_our_kernels_take_nothing_from_outside_their_folder(module):
    """The cache would not notice a change there. A type's name is not compiled in."""
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("equilibrium"):
            beside = node.module.rpartition(".")[0] == module.__package__
            assert beside or {name.name for name in node.names} <= {"kernel", "Array"}


def test_numba_that_is_told_not_to_compile_is_not_used(monkeypatch):
    assert machine_code.available.__wrapped__()
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    assert not machine_code.available.__wrapped__()


def test_kernels_run_where_no_cache_can_be_written(project):
    """Files stand where the folders would be, since permissions do not stop an administrator."""
    home = project / "home"
    home.touch()
    (project / "__pycache__").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(home))
    assert call(project, "helped", **homes) == {"helped": [3, 0]}
    assert not list(project.rglob("*.nbi"))


@pytest.mark.parametrize("module", [kernels, kalman_kernels, unit_root_kernels])
def test_all_our_kernels_are_kept_on_disk(module):
    found = {name: x for name, x in vars(module).items() if hasattr(x, "py_func")}
    assert found
    assert [name for name, x in found.items() if x.stats.cache_path is None] == []
