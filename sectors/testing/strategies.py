"""A hypothesis strategy for whole economies, composed at random from the library."""

from __future__ import annotations

from functools import partial

from attrs import evolve
from hypothesis import strategies as st

from equilibrium import Economy, InputError
from equilibrium.testing import parameter_values
from sectors.testing.banking import banking_economy
from sectors.testing.failures import failing_economy
from sectors.testing.mixtures import mixed_economy
from sectors.testing.picker import Picker
from sectors.testing.risks import risky_economy
from sectors.testing.sheets import balance_sheet_economy
from sectors.testing.variations import varied_economy
from sectors.testing.worlds import open_economy


@st.composite
def economies(
    draw: st.DrawFn,
    *,
    reach: float = 0.5,
    all_parts: bool = False,
    risky: bool = False,
    balance_sheets: bool = False,
    failing: bool = False,
    varied: bool = False,
    regions: int = 0,
) -> Economy:
    """Economies with drawn sectors, banks, contracts, shocks and parameters.

    Each has ``households``, ``firms``, ``retailers``, ``banks`` and a ``central_bank``, so a test
    can ``replace`` one of them or ``add`` its own. It may also have ``borrowers``, ``unions``,
    ``capital_producers``, a ``government``, ``mortgage_banks`` and trend growth. Every economy
    assembles; a few have no steady state, or no unique stable solution.

    With ``all_parts``, they mix every preference, technology, friction, tax, rule and kind of shock
    in the library. Only ``households`` and ``firms`` are then sure to be there.

    With ``risky``, loans may default. Banks may hold claims, be split in two or have rivals, and
    there may be a supervisor, rescues and asset purchases.

    With ``balance_sheets``, ``borrowers`` have long ``mortgages``, and firms' loans may be long or
    be repaid within the period. Banks may be split in two. Households may value a ``currency``, and
    the central bank may then hold bonds, beside a liquidity requirement for the banks.

    With ``failing``, alone or with one of the last two, the bank can fail, and its deposits may be
    insured. Any long loans may then default.

    With ``varied``, beside any of these, there may be labour search, bargaining, generations, a
    welfare state, recursive utility, time to build, inventories, a trend in investment, and other
    ways to finance firms and banks. Regions may then have complete markets and sticky trade prices.

    With ``regions``, each has from one to so many such economies, named ``region_1`` and so on.
    They trade, and float, peg or form a union. A single one is a small open economy.

    ``reach`` is that of ``parameter_values``, around a usual quarterly calibration.
    """
    if all_parts and (risky or failing):
        other = "risky" if risky else "failing"
        raise InputError(f"Draw economies with all_parts or {other} ones, and not both at once.")
    if balance_sheets and (all_parts or risky):
        raise InputError("Draw economies with balance_sheets alone, without all_parts or risky.")
    pick, closed = Picker(draw), mixed_economy if all_parts else banking_economy
    closed = risky_economy if risky else closed
    closed = balance_sheet_economy if balance_sheets else closed
    closed = partial(failing_economy, closed) if failing else closed
    closed = partial(varied_economy, closed) if varied else closed
    economy = open_economy(pick, closed, regions, varied) if regions else closed(pick)
    # As if typed, so that the solver must find the steady state from no guess.
    drawn = economy.with_parameters(draw(parameter_values(economy, reach=reach)))
    return evolve(drawn, replaced={})
