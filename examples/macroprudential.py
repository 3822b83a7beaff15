"""A new sector: an authority that raises banks' capital requirement when credit outruns output."""

import pandas as pd
from attrs import frozen

from equilibrium import Agent, Goods, Sector, log_deviation, market, parameter, total
from models import gerali
from sectors import Loans, Policy


@frozen(kw_only=True)
class Macroprudential(Sector):
    """``buffer = response * log deviation of loans over output``, added to the required ratio."""

    response: float = parameter(0.0, "points of capital for each per cent of credit gap")
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")

    def declare(self, me: Agent) -> None:
        credit = total(loans.volume for loans in me.markets(Loans))
        gap = log_deviation(credit / me.asks(self.goods, "final demand"))
        me.offers(self.policy, "capital buffer", self.response * gap)
        me.reports("capital_buffer", self.response * gap, "ratio")


economy = gerali.economy().add(Macroprudential())

if __name__ == "__main__":
    volatility = {}
    for response in (0, 0.1, 0.25, 0.5):
        solution = economy.with_parameters({"macroprudential.response": response}).solve()
        volatility[response] = solution.moments(names=["loans", "output", "capital_buffer"])["std"]
    print("Standard deviations in per cent, by the authority's response")
    print(pd.DataFrame(volatility).round(2))
