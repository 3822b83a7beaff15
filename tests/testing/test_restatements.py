"""Names, order and constant formulas change no result of a generated economy.

For more economies, add --hypothesis-profile=long.
"""

import re
from contextlib import suppress
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from hypothesis import settings

from equilibrium import (
    Expression,
    Formula,
    Region,
    Shock,
    SolutionError,
    Trend,
    exp,
    ref,
    replace_in,
    steady,
    total,
    welfare,
)
from equilibrium.testing.parameters import free_parameters, near
from sectors.testing.banking import banking_economy
from sectors.testing.mixtures import mixed_economy
from sectors.testing.picker import Picker
from sectors.testing.risks import risky_economy
from sectors.testing.worlds import open_economy

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

SEEDS = range(1, 1 + settings().max_examples // 50)
GAINS = ["conditional_equivalent", "unconditional_equivalent"]
GROWING = Formula(lambda shock=Shock("growth", persistence=0.3, sd=0.002): 1.002 * exp(shock))


class Dice(Picker):
    """Draws from a ``Random``, so that even one draw is a rich economy, the same in each run."""

    def one(self, *options):
        return self.draw.choice(options)

    def maybe(self, value):
        return self.one(None, value)


def regions_in(economy):
    return [x.name for x in economy.sectors if isinstance(x, Region)]


def several_regions(dice):
    world = open_economy(dice, banking_economy, 3)
    return world if len(regions_in(world)) > 1 else several_regions(dice)


KINDS = {
    "banks": banking_economy,
    "parts": mixed_economy,
    "risky": risky_economy,
    "regions": several_regions,
}


@cache
def drawn(kind, seed):
    """The seed's first economy that has a solution, at parameters near the usual ones."""
    dice = Dice(Random(seed))
    while True:
        economy = KINDS[kind](dice)
        free = free_parameters(economy, 0.1, ())
        economy = economy.with_parameters(
            {p.name: near(p, dice.draw.uniform(0, 0.1)) for p in free}
        )
        with suppress(SolutionError):
            economy.solve()
            return entangled(evolve(economy, replaced={}))


def everywhere(economy, change):
    """The economy with ``change`` made in each of its regions, and then beside them."""
    sectors = [
        evolve(x, economy=change(x.economy)) if isinstance(x, Region) else x
        for x in economy.sectors
    ]
    return change(evolve(economy, sectors=sectors))


def with_each(economy, kind, change):
    """Change whatever is of one ``kind`` in the economy's own sectors, markets and trend."""
    sectors = [x if isinstance(x, Region) else replace_in(x, kind, change) for x in economy.sectors]
    markets, trend = replace_in((economy.markets, economy.trend), kind, change)
    return evolve(economy, sectors=sectors, markets=markets, trend=trend)


def entangled(economy):
    """Every shock is correlated with technology, which has news. A closed economy's trend moves."""

    def correlated(shock):
        if shock.name == "technology":
            return evolve(shock, news={2: 0.002})
        return evolve(shock, correlation={"technology": 0.2})

    if not regions_in(economy):
        economy = evolve(economy, trend=economy.trend or Trend(productivity=GROWING))
    return everywhere(economy, lambda x: x if regions_in(x) else with_each(x, Shock, correlated))


def backwards(names):
    """A function that renames these, also inside dotted names, in the alphabet's opposite order."""
    new = {name: f"n{i:02}" for i, name in enumerate(sorted(names, reverse=True))}
    pattern = re.compile(rf"(?<![^.])({'|'.join(new)})(?=\.|$|_news_)")
    return lambda name: pattern.sub(lambda match: new[match[0]], name)


def with_formulas_renamed(economy, rename):
    def renamed(atom):
        if rename(atom.name) == atom.name:
            return None
        new = ref(rename(atom.name))
        return (new(atom.date) if atom.kind == "dated" else steady(new)).symbolic

    return with_each(economy, Expression, lambda formula: formula.rewrite(renamed))


# Each restatement gives the function that restates an economy, and those that give the new name of
# a variable or sector, and of a shock.


def renamed_shocks(economy):
    shocks = economy.solve().shocks
    rename = backwards({x.rpartition(".")[2] for x in shocks if "_news_" not in x})

    def renamed(shock):
        news = shock.news and {horizon: x.sd for horizon, x in shock.news.items()}
        links = shock.correlation and {rename(k): x for k, x in shock.correlation.items()}
        return evolve(shock, name=rename(shock.name), news=news, correlation=links)

    def restate(own):
        return with_formulas_renamed(
            with_each(own, Shock, renamed), lambda x: rename(x) if x.endswith(".innovation") else x
        )

    return lambda x: everywhere(x, restate), str, rename


def renamed_sectors(economy):
    names = [sector.name for sector in economy.sectors]
    rename = backwards(names)

    def in_formulas(name):
        return rename(name) if name.partition(".")[0] in names and "." in name else name

    def restate(own):
        sectors = [evolve(x, name=rename(x.name)) for x in own.sectors]
        late = [evolve(x, condition=rename(x.condition)) for x in own.overrides]
        moved = evolve(own, sectors=sectors, overrides=late)
        return with_formulas_renamed(moved, in_formulas)

    return restate, rename, str


def renamed_regions(economy):
    rename = backwards(regions_in(economy))

    def restate(world):
        world = everywhere(world, lambda x: with_each(x, str, rename))
        return evolve(world, sectors=[evolve(x, name=rename(x.name)) for x in world.sectors])

    return restate, rename, rename


def reordered(economy):
    """Sectors, regions and markets, and with them the shocks that they bring."""

    def restate(own):
        return evolve(own, sectors=own.sectors[::-1], markets=own.markets[::-1])

    return lambda x: everywhere(x, restate), str, str


def cases(kinds, quick):
    """Each kind with each seed. Only the first seed of the ``quick`` ones is a plain test."""
    return [
        pytest.param(
            kind, seed, marks=[] if kind in quick and seed == SEEDS[0] else [pytest.mark.long]
        )
        for kind in kinds
        for seed in SEEDS
    ]


def restatements(closed, regions):
    pairs = [
        *product([renamed_shocks, renamed_sectors, reordered], cases(list(KINDS)[:3], closed)),
        *product([renamed_shocks, renamed_regions, reordered], cases(["regions"], regions)),
    ]
    return pytest.mark.parametrize(
        ("restatement", "kind", "seed"),
        [pytest.param(restatement, *case.values, marks=case.marks) for restatement, case in pairs],
    )


def results(economy, names, shocks):
    solution = economy.solve()
    return {
        "steady state": solution.steady_state[names].to_frame(),
        "responses": solution.irf(None, 6, units="level", names=names).loc[shocks],
        "moments": solution.moments(units="level", names=names).astype(float),
        "variance shares": solution.variance(names=names)[shocks],
        "shares of the forecast error": solution.variance(4, names=names)[shocks],
    }


def assert_same_results(first, second, new_name=str, new_shock=str):
    # What a world reports for all its regions is in the first one's unit, so it is left out.
    own = tuple(f"{region}." for region in regions_in(first)) or ""
    solution = first.solve()
    names, shocks = [x for x in solution.reported if x.startswith(own)], list(solution.shocks)
    new = results(second, list(map(new_name, names)), list(map(new_shock, shocks)))
    for title, table in results(first, names, shocks).items():
        relabelled = new[title].set_axis(table.index).set_axis(table.columns, axis=1)
        pd.testing.assert_frame_equal(table, relabelled, rtol=1e-6, atol=1e-7, obj=title)


@restatements(closed=["parts", "risky"], regions=["regions"])
def test_names_and_order_change_no_response_moment_or_variance_share(restatement, kind, seed):
    economy = drawn(kind, seed)
    restate, *renaming = restatement(economy)
    assert_same_results(economy, restate(economy), *renaming)


def gains(before, after):
    return welfare(before, after)[GAINS]


@restatements(closed=["banks"], regions=["regions"])
def test_names_and_order_change_no_gain_in_welfare(restatement, kind, seed):
    """A higher markup moves the steady state, and so starts a transition from the old stocks."""
    before = drawn(kind, seed)
    markups = {k: 1.01 * x for k, x in before.parameters.items() if k.endswith("retailers.markup")}
    after = evolve(before.with_parameters(markups), replaced={})
    expected = gains(before, after)
    assert abs(expected.iloc[:, 0]).max() > 1e-3
    restate, rename, _ = restatement(before)
    pairs = [(restate(before), restate(after))]
    if restatement is reordered:  # the stocks then pass between the two orders as well
        pairs.append((before, restate(after)))
    for pair in pairs:
        found = gains(*pair).loc[list(map(rename, expected.index))]
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(("kind", "seed"), cases(KINDS, quick=["banks", "parts"]))
def test_any_parameter_may_become_a_constant_formula(kind, seed):
    """First all at once, then a few."""
    economy = drawn(kind, seed)
    values = economy.solve().parameters.to_dict()
    few = Random(seed).sample(list(values), 3)
    constants = {name: total([value]) for name, value in values.items()}
    functions = {name: Formula(lambda level=values[name]: level) for name in few}
    for formulas in (constants, functions):
        assert_same_results(economy, economy.with_parameters(formulas))
