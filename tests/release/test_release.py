"""Each release is a promise. Later ones may add to it, and may change nothing."""

import ast
import json
import re
import tomllib
from functools import cache

import interface
import numpy as np
import pytest
import survey
from holding import assert_within
from survey import RECORD, RELEASES, SECOND

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

# These moved the host's steady state, and now keep it: see docs/upgrading.md.
CORRECTED = {("0.1.0", "gerali", "services"), ("0.1.0", "romano", "capital")}


@cache
def recorded(release, name):
    return json.loads((RECORD / release / name).read_text())


def of_models(swaps=False):
    """(model, variant, release), with the releases together: they share today's numbers."""
    files = (x for x in RECORD.glob("*/*/*.json") if x.with_name("swaps.json").exists())
    chosen = (x for x in files if (x.stem == "swaps") == swaps)
    return sorted((x.parent.name, x.stem, x.parents[1].name) for x in chosen)


def quick_if_first(model, variant, release):
    first = (survey.FIRST / model / f"{variant}.json").exists()
    return pytest.param(model, variant, release, marks=[] if first else [pytest.mark.long])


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


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_signature_and_flag_still_serves(release):
    today = {parsed(line)[0]: line for line in interface.interface()}
    released = interface.released(release)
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


@pytest.mark.parametrize("release", RELEASES)
def test_every_import_of_a_released_manual_or_example_still_works(release):
    exec((RECORD / release / "imports.txt").read_text(encoding="utf-8"), {})


def assert_holds(old, new, rtol=1e-9):
    np.testing.assert_allclose([new[name] for name in old], list(old.values()), rtol, 1e-10)


@pytest.mark.parametrize(("model", "variant", "release"), [quick_if_first(*x) for x in of_models()])
def test_a_model_keeps_its_names_and_numbers(model, variant, release):
    old, new = recorded(release, f"{model}/{variant}.json"), survey.numbers(model, variant)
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
@pytest.mark.parametrize(("model", "release"), [(m, r) for m, _, r in of_models(swaps=True)])
def test_a_model_keeps_its_steady_state_under_each_bank(model, release):
    new = survey.swaps(model)
    for bank, old in recorded(release, f"{model}/swaps.json").items():
        if (release, model, bank) not in CORRECTED:
            assert_holds(old, new[bank], rtol=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("name", recorded("0.2.0", "statistics.json"))
def test_a_model_keeps_its_moments_means_and_welfare(name):
    assert_within(recorded("0.2.0", "statistics.json")[name], survey.statistics(*name.split(":")))


@pytest.mark.long
def test_the_public_calls_return_the_tables_that_they_returned():
    old, new = dict(recorded("0.2.0", "results.json")), survey.results()
    # The end of a search is known less closely than a solution.
    assert_within(old.pop("OptimalRule.table"), new["OptimalRule.table"], rel=1e-3)
    assert_within(old, new)


@pytest.mark.long
@pytest.mark.parametrize("name", recorded("0.2.0", "scenarios.json"))
def test_a_scenario_file_gives_the_path_that_it_gave(name):
    new = survey.scenario(SECOND / "scenarios" / name)
    assert_within(recorded("0.2.0", "scenarios.json")[name], new)


def test_the_scenario_files_use_every_key():
    keys = {key for file in SECOND.glob("scenarios/*") for key in tomllib.loads(file.read_text())}
    line = next(x for x in interface.released("0.2.0") if x.startswith("equilibrium.Experiment("))
    assert keys == {"format", *arguments(parsed(line)[1])[1]}


@pytest.mark.long
@pytest.mark.parametrize(
    ("command", "release"), sorted((c, r) for r in RELEASES for c in recorded(r, "layouts.json"))
)
def test_csv_and_json_keep_their_layouts(command, release, no_estimation_page):
    assert_within(recorded(release, "layouts.json")[command], survey.layouts(command))


def test_every_addition_is_on_record():
    """So that nothing becomes a promise by accident."""
    listed = (RECORD / "added.txt").read_text(encoding="utf-8").splitlines()
    assert interface.additions() == listed, (
        "run: PYTHONPATH=tests python tests/release/interface.py"
    )
