"""Small economies with regions, for the tests in this folder."""

import numpy as np

from equilibrium import Economy, Region
from models import textbook
from sectors import ForeignAssets, Trade

COUNTRY = textbook.economy()


def world(home=COUNTRY, foreign=COUNTRY, *beside, size=0.4):
    regions = [Region("home", home, size=size), Region("foreign", foreign, size=1 - size)]
    return Economy([*regions, *(beside or (Trade(), ForeignAssets(premium=0.01)))])


def gap(one, other):
    one, other = np.asarray(one), np.asarray(other)
    assert abs(one).max() > 1e-6, "nothing moves, so nothing is compared"
    return abs(one - other).max()
