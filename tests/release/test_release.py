"""The first release is a promise. Later ones may add to it, and may change nothing."""

import ast
import json
import re

import interface
import numpy as np
import pytest
import shipped
import survey
from survey import RECORD

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

# These moved the host's steady state, and now keep it: see docs/upgrading.md.
CORRECTED = {("gerali", "services"), ("romano", "capital")}


def recorded(name):
    return json.loads((RECORD / name).read_text())


def arguments(text):
    """The positional arguments in order, and the keyword ones by name, each with its default."""
    found = ast.parse(f"def f{text}: pass").body[0].args
    names = [a.arg for a in found.args]
    defaults = [None] * (len(names) - len(found.defaults)) + [*map(ast.unparse, found.defaults)]
    pairs = zip(found.kwonlyargs, found.kw_defaults, strict=True)
    keywords = {a.arg: default and ast.unparse(default) for a, default in pairs}
    starred = {star: "" for star, a in (("*", found.vararg), ("**", found.kwarg)) if a}
    return list(zip(names, defaults, strict=True)), keywords | starred


def parsed(line):
    """What a line is about, its signature, and its flags or variants."""
    if line.startswith("sectoral "):
        _, command, *flags = line.split()
        return f"sectoral {command}", "()", flags
    name, signature, variants = re.fullmatch(r"([^(]+)(\(.*\))?(?:: (.*))?", line).groups()
    return name, signature, variants.split(", ") if variants else []


def still_serves(old, new):
    """Whether every call that the ``old`` line allows means the same under the ``new`` one."""
    (_, before, words), (_, after, more) = parsed(old), parsed(new)
    if not set(words) <= set(more) or (before is None) != (after is None):
        return False
    if before is None:
        return True
    (places, keywords), (new_places, new_keywords) = arguments(before), arguments(after)
    added = dict(new_places[len(places) :]) | new_keywords
    # One that had to be given may gain a default.
    same = [
        new == old or (new[0], None) == old for old, new in zip(places, new_places, strict=False)
    ]
    kept = sum(same) == len(places) and keywords.items() <= added.items()
    return kept and all(default is not None for k, default in added.items() if k not in keywords)


def test_every_released_name_signature_and_flag_still_serves():
    today = {parsed(line)[0]: line for line in interface.interface()}
    released = (RECORD / "interface.txt").read_text(encoding="utf-8").splitlines()
    broken = [old for old in released if not still_serves(old, today.get(parsed(old)[0], "?(x)"))]
    assert not broken


@pytest.mark.parametrize(
    ("new", "serves"),
    [
        ("f(a, b=1, c=2, *, d='x', e=None)", True),
        ("f(a=0, b=1, *, d='x')", True),
        ("f(a, b, *, d='x')", False),
        ("f(a, b=2, *, d='x')", False),
        ("f(a, c=2, b=1, *, d='x')", False),
        ("f(a, b=1, *, d='x', e)", False),
        ("f(a, b=1)", False),
    ],
)
def test_only_additions_pass(new, serves):
    assert still_serves("f(a, b=1, *, d='x')", new) == serves


def assert_holds(old, new, rtol=1e-9):
    np.testing.assert_allclose([new[name] for name in old], list(old.values()), rtol, 1e-10)


@pytest.mark.parametrize(
    ("model", "variant"),
    [
        (path.parent.name, path.stem)
        for path in sorted(RECORD.glob("*/*.json"))
        if path.parent.name in shipped.MODELS and path.stem != "swaps"
    ],
)
def test_a_model_keeps_its_names_and_numbers(model, variant):
    old, new = recorded(f"{model}/{variant}.json"), survey.numbers(model, variant)
    assert set(old["conditions"]) <= set(new["conditions"])
    assert old["priors"] == new["priors"]
    for key in ("reported", "observables"):
        assert new[key][: len(old[key])] == old[key]
    assert old.get("interest rates") == new.get("interest rates")
    for key in ("given", "solved", "steady state"):
        assert_holds(old[key], new[key])
    paths = [key for key in old if key.startswith(("irf ", "transition "))]
    assert paths
    for key in paths:
        np.testing.assert_allclose(new[key][: len(old[key])], old[key], 1e-7, 1e-7, err_msg=key)


@pytest.mark.long
@pytest.mark.parametrize("model", sorted(path.parent.name for path in RECORD.glob("*/swaps.json")))
def test_a_model_keeps_its_steady_state_under_each_bank(model):
    new = survey.swaps(model)
    for bank, old in recorded(f"{model}/swaps.json").items():
        if (model, bank) not in CORRECTED:
            assert_holds(old, new[bank], rtol=1e-8)


def assert_within(old, new):
    if isinstance(old, dict):
        for key in old:
            assert_within(old[key], new[key])
    elif isinstance(old, list):
        for pair in zip(old, new[: len(old)], strict=True):
            assert_within(*pair)
    else:
        assert old == new


@pytest.mark.long
@pytest.mark.parametrize("command", recorded("layouts.json"))
def test_csv_and_json_keep_their_layouts(command, no_estimation_page):
    new = survey.stored_layouts() if command == "stored" else survey.layouts(command)
    assert_within(recorded("layouts.json")[command], new)


def test_every_addition_is_on_record():
    """So that nothing becomes a promise by accident."""
    listed = (RECORD / "added.txt").read_text(encoding="utf-8").splitlines()
    assert interface.additions() == listed, (
        "run: PYTHONPATH=tests python tests/release/interface.py"
    )
