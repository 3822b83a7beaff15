"""What the import check and ruff cannot see."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
OF_THE_LIBRARY = {"banks", "households", "firms", "central_bank", "loans", "deposits", "monetary"}


def nodes(package):
    for path in sorted((ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(ROOT), node


def is_a_test_for_the_library(node):
    searches = isinstance(node, ast.Call) and getattr(node.func, "attr", "").endswith("with")
    if not (searches or isinstance(node, ast.Compare | ast.Subscript | ast.MatchValue)):
        return False
    words = [str(x.value) for x in ast.walk(node) if isinstance(x, ast.Constant)]
    return any(word in OF_THE_LIBRARY or word.endswith("_rate") for word in words)


@pytest.mark.parametrize("package", ["equilibrium", "sectors", "models", "examples", "benchmarks"])
def test_no_module_imports_a_private_name(package):
    imports = ((path, node) for path, node in nodes(package) if isinstance(node, ast.ImportFrom))
    assert not [(path, x.name) for path, node in imports for x in node.names if x.name[0] == "_"]


def test_the_machinery_tests_for_no_name_of_the_library():
    found = [(path, x.lineno) for path, x in nodes("equilibrium") if is_a_test_for_the_library(x)]
    assert not found


@pytest.mark.parametrize("code", ["s.group == 'banks'", "n.endswith('_rate')", "irf['monetary']"])
def test_such_a_test_would_be_seen(code):
    assert is_a_test_for_the_library(ast.parse(code).body[0].value)


def test_the_manual_walks_through_the_pipeline_as_it_is():
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    source = ast.parse((ROOT / "equilibrium" / "pipeline.py").read_text(encoding="utf-8"))
    solve = next(node for node in source.body if getattr(node, "name", "") == "solve")
    assert "\n".join(map(ast.unparse, solve.body[1:])) in manual
