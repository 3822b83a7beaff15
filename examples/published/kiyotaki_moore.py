"""Kiyotaki and Moore (1997): credit cycles, in which land is both an input and collateral."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Formula, Property, Report, Shock, ref

PRODUCTIVITY = Shock("productivity", sd=0.0011)


def gathered(land, land_share):
    """Gatherers have a mass of 0.5, so each has twice their ``land``."""
    return 0.5 * (0.01 + land / 0.5) ** land_share


FARMING = s.Production(labour=None, inputs={"land": 1}, shock=PRODUCTIVITY, product="goods")
GATHERING = evolve(FARMING, inputs={"land": 1 / 3}, technology=Formula(gathered))

economy = Economy(
    [
        s.Entrepreneur(
            name="farmers",
            discount=0.98,
            risk_aversion=0,
            production=FARMING,
            consumption_floor=Formula(lambda land, bruised=0.3: bruised * land(-1)),
            collateral=s.Collateral(loan_to_value=1),
        ),
        s.Household(
            name="gatherers",
            mass=0.5,
            discount=0.99,
            risk_aversion=0,
            production=GATHERING,
            labour=None,
            deposits=None,
            bonds="loans",
        ),
    ],
    markets=[Property("land"), s.Bills("loans", contract="real")],
    reports=[
        Report("farmers_consumption", "farmers.consumption"),
        Report("gatherers_consumption", ref("gatherers.mass") * ref("gatherers.consumption")),
        Report("farmers_land", "farmers.land"),
        Report("land_price", "land.price"),
        Report("loans", "farmers.loans"),
    ],
    title="Kiyotaki and Moore",
    description=__doc__,
)
