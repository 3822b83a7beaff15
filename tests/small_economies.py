"""Two small economies to put parts in, and a nonlinear path on which to check conditions."""

import numpy as np
from attrs import evolve

from equilibrium import Economy, Experiment, Shock
from sectors import CentralBank, Firm, Household, Production, RentedCapital, Retailers

TECHNOLOGY = Shock("technology", persistence=0.8, sd=0.01)
FAMILY = Household(discount=0.96, capital=RentedCapital(depreciation=0.1), deposits=None)
PLANT = Production(labour_share=0.6, rental="capital_services", product="goods", shock=TECHNOLOGY)
SAVER = Household(deposits=None, bonds="bonds")


def real(*more, family=None, plant=None, **settings):
    """Households rent capital to firms. ``family`` and ``plant`` are changes of their fields."""
    firms = Firm(production=evolve(PLANT, **plant or {}), loans=None)
    return Economy([evolve(FAMILY, **family or {}), firms, *more], **settings)


def sticky(*more, saver=None, retailers=None, bank=None, **settings):
    """Sticky prices, no capital, and a bond at the policy rate."""
    sectors = [
        evolve(SAVER, **saver or {}),
        Firm(production=Production(shock=TECHNOLOGY), loans=None),
        Retailers(**retailers or {}),
        CentralBank(**bank or {}),
    ]
    return Economy([*sectors, *more], **settings)


class Path:
    """Levels after large shocks: ``x("name", +1)`` is a name's series, led by one period."""

    def __init__(self, economy, size=3.0, periods=8):
        shocks = dict.fromkeys(economy.solve().shocks, size)
        self.levels = economy.transition(Experiment(shocks=shocks), periods, horizon=30).levels

    def __call__(self, name, date=0):
        return self.levels[name].to_numpy()[1 + date : len(self.levels) - 2 + date]


def assert_equal(left, right, tolerance=1e-9):
    np.testing.assert_allclose(left, right, rtol=tolerance, atol=tolerance)


def assert_same_responses(first, second, names, shock=None):
    """In per cent, so that the two may differ in scale."""
    one, other = (economy.solve().irf(shock, 12, names=names) for economy in (first, second))
    assert abs(one.to_numpy()).max() > 1e-3
    assert_equal(one, other.loc[one.index], 1e-8)
