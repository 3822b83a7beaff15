"""Generated economies with search, generations, complete markets and other ways to build and pay.

For 2,400 of them, add --hypothesis-profile=long.
"""

import math

import pytest
from attrs import evolve
from generating import holds_for_most, solved
from hypothesis import settings

import sectors as s
from equilibrium import replace_in
from equilibrium.testing import assert_books_close, assert_same_behaviour
from sectors.testing import economies

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

COUNT = math.ceil(settings().max_examples / 6)
KINDS = {
    "plain": {},
    "risky": {"risky": True},
    "all parts": {"all_parts": True},
    "long loans and failing banks": {"balance_sheets": True, "failing": True},
    "regions and failing banks": {"regions": 2, "failing": True},
    "regions, long loans and failing banks": {
        "regions": 2,
        "balance_sheets": True,
        "failing": True,
    },
}


@pytest.mark.parametrize(
    "kind", [pytest.param(x, marks=[pytest.mark.long] * (x != "plain")) for x in KINDS]
)
def test_the_books_close(kind, capsys):
    tally = assert_books_close(economies(varied=True, **KINDS[kind]), COUNT)
    with capsys.disabled():
        print(f"\nVaried, with {kind}: {tally}")
    # A few draws have few structures, so their discards come in clusters.
    assert tally.discarded_share < (0.2 if COUNT > 100 else 0.5)


def test_recursive_utility_changes_nothing_at_first_order():
    def calm(economy):
        def plain(sector):
            return (
                evolve(sector, epstein_zin=None) if getattr(sector, "epstein_zin", None) else sector
            )

        return evolve(economy, sectors=list(map(plain, economy.sectors)))

    def anxious(economy):
        def recursive(household):
            return evolve(household, epstein_zin=s.EpsteinZin())

        return evolve(
            economy, sectors=[replace_in(x, s.Household, recursive) for x in economy.sectors]
        )

    def check(economy):
        assert_same_behaviour(calm(economy), anxious(economy), names=solved(calm(economy)).reported)

    holds_for_most(check, economies(varied=True), 8)
