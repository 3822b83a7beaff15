"""The report: its content, and how a browser lays it out."""

import os
import re

import pytest
from attrs import evolve
from odd_economy import TEXT, odd_economy
from pages import WIDTHS, Tags, assert_curves, overflow, words
from shipped import solved

from equilibrium import Experiment, IndeterminacyError, SectoralWarning, report
from equilibrium.registry import model_entries
from models import deak, textbook

MODELS = {name: entry.load().economy for name, entry in model_entries().items()}
QUICK = ("gerali", "romano", "deak", "two_countries", "rbc")
EVERY = [x if x in QUICK else pytest.param(x, marks=pytest.mark.long) for x in MODELS]


@pytest.fixture(scope="module")
def page_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")

    def page_of(name):
        if not (path := folder / f"{name}.html").exists():
            economy = MODELS.get(name, odd_economy)()
            report(evolve(economy, experiments=dict(list(economy.experiments.items())[:1])), path)
        return path

    return page_of


@pytest.mark.parametrize("name", EVERY)
def test_a_page_is_complete_and_self_contained_and_opens_with_the_economics(page_of, name):
    economy, text = MODELS[name](), page_of(name).read_text("utf-8")
    tags = Tags(text).found
    sections = [attributes["id"] for tag, attributes in tags if tag == "section"]
    assert sections[:3] == ["the-economy", "main-results", "caveats"]
    assert {"markets", "steady-state", "accounts", "equations", "parameters"} <= set(sections)
    assert ({"experiments"} if name == "deak" else {"responses", "volatility"}) <= set(sections)
    ids = [f"#{attributes['id']}" for _, attributes in tags if "id" in attributes]
    assert len(set(ids)) == len(ids) and {a["href"] for _, a in tags if "href" in a} <= set(ids)
    assert {a["href"] for tag, a in tags if tag == "a"} == {f"#{x}" for x in sections}
    assert not [tag for tag, a in tags if tag == "script" or "src" in a]
    assert "url(" not in text and len(text) < 1_000_000
    shown = words(page_of(name))
    assert all(" ".join(line.split()) in shown for line in economy.departures)
    assert not re.search(r"\b(nan|None)\b|\\[a-z]", shown)


def test_the_numbers_are_the_solutions(page_of):
    solution, shown = solved("gerali"), words(page_of("gerali"))
    assert f"Policy rate {400 * solution.steady_state['policy_rate']:.4g}" in shown
    assert f"Output {solution.moments().loc['output', 'std']:.2f} per cent 1.00" in shown
    assert shown.count(" shock s.d.") == len(solution.shocks)
    output = solution.irf("monetary")["output"]
    assert f"output is {-output.min():.2g}% lower in quarter {output.idxmin()}" in shown
    share = solution.variance(20).loc["output", "technology"]
    assert f"accounts for {share:.0f}% of the variance of output" in shown
    assert "Banks. Buying goods; holding loans households, loans firms; owing deposits" in shown


def test_a_curve_read_against_its_axis_is_the_response(page_of, chromium):
    page = chromium.new_page()
    page.goto(page_of("gerali").as_uri())
    for i, shock in enumerate(["monetary", "housing"]):
        block = page.locator("#responses > details").nth(i)
        for name in ("output", "loan_rate_firms", "bank_capital"):
            assert_curves(block.locator(f"[data-name={name}]"), solved("gerali").irf(shock)[name])


def test_what_does_not_exist_or_is_too_large_is_said(page_of):
    shown = words(page_of("romano"))
    assert re.search("Moments do not exist for [^:]*price_level", shown)
    assert "Too large for a linear solution" in shown.partition("Technology shock")[0]
    assert "Loans per cent , too large to be linear" in shown
    assert "oo large" not in words(page_of("rbc"))


def test_a_deficit_is_in_per_cent_of_gdp_and_the_doubt_about_gdp_is_near_the_top(page_of):
    levels = deak.economy().transition("international_bank_productivity").levels
    rest = solved("deak").steady_state
    change = 100 * (levels["government_deficit"] - rest["government_deficit"]) / rest["gdp"]
    about = f"Government deficit: from {change.iloc[0]:.4g} to".replace("-", "\N{MINUS SIGN}")
    assert about in page_of("deak").read_text("utf-8")
    shown = words(page_of("deak"))
    assert "Government deficit per cent of GDP" in shown
    assert shown.index(deak.economy().notes[0]) < shown.index("Signs, for every reported name")


def test_odd_text_stays_text(page_of):
    tags = {tag for tag, _ in Tags(page_of("odd").read_text("utf-8")).found}
    assert tags <= {tag for tag, _ in Tags(page_of("gerali").read_text("utf-8")).found}
    assert TEXT in words(page_of("odd")) and "<b>&%" in words(page_of("odd"))


def test_a_failure_leaves_the_old_page(tmp_path):
    (path := tmp_path / "page.html").write_text("old")
    passive = textbook.economy().with_parameters({"central_bank.inflation_response": 0.5})
    with pytest.raises(IndeterminacyError):
        report(passive, path)
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["page.html"]


def test_an_experiment_that_fails_says_so_and_spares_the_rest(tmp_path):
    passive = Experiment(set={"central_bank.inflation_response": 0.5})
    with pytest.warns(SectoralWarning, match="passive failed"):
        report(evolve(textbook.economy(), experiments={"passive": passive}), tmp_path / "p.html")
    assert "This experiment failed" in words(tmp_path / "p.html")


# Unfolds the page, and measures it. In a graph, a box is a path with four corners.
INSPECTOR = """() => {
  const all = query => [...document.querySelectorAll(query)];
  all("details").forEach(part => part.open = true);
  const box = part => part.getBoundingClientRect(), seen = part => box(part).width > 0;
  const isBox = path => /^M([^LC]+L){3}[^LC]+z/.test(path.getAttribute("d"));
  const isNode = shape => shape.width > 50 && shape.width < 300;
  const nodes = all(".graph path").filter(isBox).map(box).filter(isNode);
  const meet = (a, b) =>
    a != b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const wider = (a, b) => a.left < b.left || a.right > b.right;
  const texts = all(".graph text").filter(seen).map(box);
  return {
    nodes: nodes.length,
    overlaps: nodes.filter(a => nodes.some(b => meet(a, b))).length,
    spills: texts.filter(a => nodes.some(b => meet(a, b) && wider(a, b))).length,
    label: Math.min(...texts.map(text => text.height)),
    panel: Math.min(...all(".panel").map(svg => box(svg).width)),
    stacked: all("mfrac").every(f => box(f.children[0]).bottom <= box(f.children[1]).top + 1),
  };
}"""


@pytest.mark.long
@pytest.mark.parametrize("name", [*MODELS, "odd"])
def test_the_layout_in_chromium_at_desktop_and_phone_width(page_of, chromium, name):
    economy = MODELS.get(name, odd_economy)()
    with chromium.new_page() as page:
        page.goto(page_of(name).as_uri())
        assert page.title() == economy.title
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 800})
            seen = page.evaluate(INSPECTOR)
            assert overflow(page) <= 0 and seen["overlaps"] == seen["spills"] == 0, (width, seen)
            # A crowded graph is split by kind of market, and one with regions by region.
            assert seen["nodes"] >= len(economy.graph)
            assert seen["nodes"] == len(economy.graph) or name in ("deak", "two_countries")
            assert seen["label"] >= 9 and seen["panel"] >= 130 and seen["stacked"], (width, seen)
