"""The report: its content, and how a browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from attrs import evolve
from conftest import require
from odd_economy import TEXT, odd_economy

from equilibrium import Experiment, IndeterminacyError, SectoralWarning, report
from equilibrium.registry import model_entries
from models import gerali, textbook

MODELS = {name: entry.load().economy for name, entry in model_entries().items()}
WIDTHS = (1280, 360)


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name, make in {**MODELS, "odd": odd_economy}.items():
        economy = make()
        one = dict(list(economy.experiments.items())[:1])
        report(evolve(economy, experiments=one), folder / f"{name}.html")
    return {path.stem: path for path in folder.iterdir()}


def words(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", path.read_text("utf-8"))).split())


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


@pytest.mark.parametrize("name", MODELS)
def test_a_page_is_complete_and_self_contained(pages, name):
    economy, text = MODELS[name](), pages[name].read_text("utf-8")
    tags = Tags(text).found
    sections = {attributes["id"] for tag, attributes in tags if tag == "section"}
    assert {"markets", "steady-state", "accounts", "equations", "parameters"} <= sections
    assert (
        {"experiments"} <= sections if name == "deak" else {"responses", "volatility"} <= sections
    )
    assert {a["href"] for _, a in tags if "href" in a} == {f"#{section}" for section in sections}
    assert not [tag for tag, a in tags if tag == "script" or "src" in a]
    assert "url(" not in text and len(text) < 1_000_000
    shown = words(pages[name])
    assert all(" ".join(line.split()) in shown for line in economy.departures)
    assert not re.search(r"\b(nan|None)\b", shown)


def test_the_numbers_are_the_solutions(pages):
    solution, shown = gerali.economy().solve(), words(pages["gerali"])
    assert f"Policy rate {400 * solution.steady_state['policy_rate']:.4g}" in shown
    assert f"Output {solution.moments().loc['output', 'std']:.2f} 1.00" in shown
    assert shown.count(" shock s.d.") == len(solution.shocks)


def test_a_curve_read_against_its_axis_is_the_response(pages):
    panel = re.search(r"<b>Output</b>.*?</svg>", pages["gerali"].read_text("utf-8"))[0]
    ticks = re.findall(r'y="([\d.]+)" dy="4">([^<]+)', panel.replace("\N{MINUS SIGN}", "-"))
    scale = np.polyfit(*np.array(ticks, float).T, 1)
    heights = np.array(re.search(r'<path d="M([^h]+)', panel)[1].split()[1::2], float)
    expected = gerali.economy().solve().irf("monetary")["output"]
    np.testing.assert_allclose(np.polyval(scale, heights), expected, atol=5e-4)


def test_moments_that_do_not_exist_are_said_to(pages):
    assert re.search("Moments do not exist for [^:]*price_level", words(pages["romano"]))


def test_odd_text_stays_text(pages):
    tags = {tag for tag, _ in Tags(pages["odd"].read_text("utf-8")).found}
    assert tags <= {tag for tag, _ in Tags(pages["gerali"].read_text("utf-8")).found}
    assert TEXT in words(pages["odd"]) and "<b>&%" in words(pages["odd"])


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


# Shows each page in a frame of each width, unfolds it, and measures it.
INSPECTOR = """<body><script>
const results = {};
for (const name of NAMES) for (const width of WIDTHS) {
  const frame = Object.assign(document.createElement("iframe"), {src: name + ".html", width});
  frame.onload = () => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    all("details").forEach(part => part.open = true);
    const box = part => part.getBoundingClientRect(), seen = part => box(part).width > 0;
    const nodes = all(".node rect").filter(seen).map(box);
    const meet = (a, b) =>
      a != b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    results[name + " " + width] = {
      title: page.title,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      nodes: nodes.length,
      overlaps: nodes.filter(a => nodes.some(b => meet(a, b))).length,
      label: Math.min(...all(".node text").filter(seen).map(text => box(text).height)),
      panel: Math.min(...all(".panels svg").map(svg => box(svg).width)),
      stacked: all("mfrac").every(f => box(f.children[0]).bottom <= box(f.children[1]).top + 1),
    };
    frame.remove();
    document.body.dataset.results = JSON.stringify(results);
  };
  document.body.append(frame);
}
</script>"""


def test_the_layout_in_chromium_at_desktop_and_phone_width(pages, tmp_path):
    chromium = require(shutil.which("chromium"), "Chromium is absent (apt-get install chromium)")
    inspector = pages["odd"].with_name("inspector.html")
    script = INSPECTOR.replace("NAMES", json.dumps(list(pages)))
    inspector.write_text(script.replace("WIDTHS", json.dumps(WIDTHS)))
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path}", *["--no-sandbox"] * root]
    done = subprocess.run([*command, inspector.as_uri()], capture_output=True, timeout=180)
    found = re.search(r'data-results="([^"]*)"', done.stdout.decode())
    assert found, done.stderr.decode()[-1000:]
    results = json.loads(html.unescape(found[1]))
    for name, make in {**MODELS, "odd": odd_economy}.items():
        economy = make()
        for width in WIDTHS:
            seen = results[f"{name} {width}"]
            assert seen["title"] == economy.title
            assert seen["overflow"] <= 0, (name, width)
            assert seen["overlaps"] == 0, (name, width)
            # With regions, a market that they share is drawn for each.
            assert seen["nodes"] == len(economy.graph) or name == "two_countries", (name, width)
            assert seen["nodes"] >= len(economy.graph), (name, width)
            assert seen["label"] >= 9 and seen["panel"] >= 130 and seen["stacked"], (name, seen)
