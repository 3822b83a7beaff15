"""How long the page of ``sectoral explore`` takes to answer a slider, in Chromium."""

import shutil
import time
from statistics import median

import numpy as np

from benchmarks.measure import Table
from equilibrium.present.explore.explorer import Choice, Explorer
from equilibrium.present.explore.server import serving
from models import gerali

# Milliseconds from the move to the frame that shows the new curves.
_MOVE = """([name, value]) => new Promise(done => {
  const slider = document.querySelector(`[name="${name}"]`), start = performance.now();
  new MutationObserver((_, watch) => {
    watch.disconnect();
    requestAnimationFrame(() => done(performance.now() - start));
  }).observe(document.getElementById("charts"), {childList: true});
  slider.value = value;
  slider.dispatchEvent(new Event("input", {bubbles: true}));
})"""
_CASES = [
    ("", "banks.leverage_cost", 2, 30),
    ("", "banks.capital_requirement", 0.05, 0.15),
    ("calvo", "banks.loans_firms.stickiness", 0.1, 0.9),
    ("calvo", "habit", 0.1, 0.9),
]


def measure(table: Table) -> None:
    from playwright.sync_api import sync_playwright

    economy, solves = gerali.economy(), []
    for cost in np.linspace(2, 30, 15):
        start = time.perf_counter()
        economy.with_parameters({"banks.leverage_cost": cost}).solve().irf("monetary")
        solves.append(1000 * (time.perf_counter() - start))
    table.row("Solving and irf alone", median(solves), "ms")
    with serving(Explorer(economy, Choice(), 20)) as address, sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for bank, name, low, high in _CASES:
            page.goto(address)
            if bank:
                page.select_option("#banks", bank)
                page.wait_for_selector(f"#command:has-text('{bank}')")
            moves = [page.evaluate(_MOVE, [name, x]) for x in np.linspace(low, high, 15).tolist()]
            table.row(f"{name}, with {bank or 'its own bank'}", median(moves), "ms", most=100)
            table.row("  over solving alone", median(moves) / median(solves))
