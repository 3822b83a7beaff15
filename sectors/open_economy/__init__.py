"""Sectors of a small open economy: cohorts, traded goods, bargaining, service banks, the world."""

from sectors.open_economy.banks import InternationalBank, ServiceBank
from sectors.open_economy.government import WelfareState
from sectors.open_economy.households import Cohorts
from sectors.open_economy.inputs import Bargaining, Inputs
from sectors.open_economy.producers import Distributor, FinalGoodFirm, InvestmentFirm, Producer
from sectors.open_economy.world import Exports, RestOfWorld

__all__ = [
    "Bargaining",
    "Cohorts",
    "Distributor",
    "Exports",
    "FinalGoodFirm",
    "Inputs",
    "InternationalBank",
    "InvestmentFirm",
    "Producer",
    "RestOfWorld",
    "ServiceBank",
    "WelfareState",
]
