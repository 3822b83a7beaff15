"""Competitive capital producers are assumed to make no profit. They do, when prices move."""

from attrs import frozen

from models import textbook
from sectors import Capital, CapitalProducers, Firm, Production


@frozen(kw_only=True)
class ZeroProfitProducers(CapitalProducers):
    def use_profit(self, me):
        me.implies_budget()


firms = Firm(production=Production(capital=Capital()))
economy = textbook.economy().replace(firms=firms).add(ZeroProfitProducers())
