"""Read a page as its reader does: in words, and curves against their axes."""

import html
import re
from html.parser import HTMLParser

import numpy as np

WIDTHS = (1280, 360)

# For a browser: the value at each point of each curve, from where its labels stand on the screen.
CURVES = """panel => {
  const svg = panel.querySelector("svg"), used = svg.querySelector("use");
  const axes = used ? document.querySelector(used.getAttribute("href")) : svg.querySelector("g");
  const labels = [...axes.querySelectorAll("text")].filter(x => x.style.textAnchor == "end");
  const grid = [...axes.querySelectorAll("path:not(.zero)")];
  const height = path => Number(path.getAttribute("d").split(" ")[2]);
  const value = text => Number(text.textContent.replaceAll("\\u2212", "-"));
  const [y0, y1] = [height(grid[0]), height(grid.at(-1))];
  const [v0, v1] = [value(labels[0]), value(labels.at(-1))];
  const curves = [...svg.querySelectorAll(".curve")].map(curve =>
    curve.getAttribute("d").slice(1, -2).split(" ").filter((_, i) => i % 2)
      .map(y => v0 + (v1 - v0) * (y - y0) / (y1 - y0)));
  return {curves, span: v1 - v0};
}"""


def assert_curves(panel, *expected):
    """To a tenth of a point on the screen."""
    seen = panel.evaluate(CURVES)
    assert len(seen["curves"]) == len(expected)
    for curve, path in zip(seen["curves"], expected, strict=True):
        np.testing.assert_allclose(curve, path, rtol=0, atol=1e-3 * seen["span"])


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


def words(path):
    text = re.sub(r"<style>.*?</style>", "", path.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))
