"""Public bodies that look after the banks: by rules, and with money."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    Shock,
    Value,
    choice,
    log_deviation,
    market,
    parameter,
    parameters,
    total,
)
from sectors.contracts import terms
from sectors.contracts.collateral import LimitSetter
from sectors.contracts.dealings import public_purse
from sectors.contracts.markets import Loans, Ownership, Policy, Rescue


@frozen(kw_only=True)
class Macroprudential(LimitSetter):
    """Sets risk weights, a capital buffer and limits on loans. It stays when banks are swapped.

    The buffer is ``buffer + buffer_response * credit gap``, and is added to the capital that banks
    need. The credit gap is the log deviation of all loans, whoever makes them. Only banks that have
    capital feel weights and buffers.

    Attributes
    ----------
    risk_weights
        By market, as in ``{"loans_households": 0.5}``. Others are 1 for private debt, and 0 for
        the government's and the central bank's.
    loan_to_value, debt_service_to_income
        Limits on new loans, by market. Each takes the place of that in a borrower's ``Collateral``.
    loan_to_value_response
        By market: times the credit gap of that market, it is taken off each borrower's
        ``loan_to_value``.
    gap
        Whether credit gaps are of "loans", or of "loans over output".
    """

    name: str = "macroprudential"
    buffer: Value = parameter(0.0, "capital over weighted assets", between=(-1, 1), symbol="b")
    buffer_response: float = parameter(0.0, "of the buffer to the credit gap", symbol="chi")
    risk_weights: Any = parameters(None, "of the market of this name", between=NON_NEGATIVE)
    loan_to_value_response: Any = parameters(None, "in the market of this name")
    gap: str = choice("loans", "loans over output")
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")

    def declare(self, me: Agent) -> None:
        limited = [*(self.loan_to_value or ()), *(self.debt_service_to_income or ())]
        limited_markets = [me.market(name, Credit) for name in dict.fromkeys(limited)]
        if not (loans := me.markets(Loans) or limited_markets):
            me.refuses("there are no loans to supervise. Add banks first, with replace(banks=...)")
        buffer = self.buffer + self.buffer_response * self._gap(me, loans)
        # Optional, since if no bank heeds an offer, a note names the parameter instead.
        me.offers(self.policy, terms.CAPITAL_BUFFER, buffer, optional=True)
        for name, weight in (self.risk_weights or {}).items():
            me.offers(me.market(name, Credit), terms.RISK_WEIGHT, weight, optional=True)
        for name, response in (self.loan_to_value_response or {}).items():
            where = me.market(name, Credit)
            change = -response * self._gap(me, [where])
            me.offers(where, terms.CHANGE_IN_LOAN_TO_VALUE, change, optional=True)

    def _gap(self, me: Agent, markets: Sequence[Credit]) -> Expression:
        credit = total(where.value(where.volume) for where in markets)
        if self.gap == "loans":
            return log_deviation(credit)
        return log_deviation(credit / (me.market(self.goods).price * me.output(self.goods)))


@frozen(kw_only=True)
class Recapitalisation(Sector):
    """Gives the banks ``support`` and its shock as capital, at the government's cost.

    With no government, the ``owners`` pay. ``support`` may be a formula, such as ``-0.5 *
    deviation("bank_capital")(-1)``. A bank that keeps no capital passes it to its owners. Of
    several banks, the one that sets the deposit rate gets it.
    """

    name: str = "bank_rescue"
    support: Value = parameter(0.0, "each period, in the unit of account", symbol="R")
    shock: Shock | None = Shock("recapitalisation")
    link: str = market(Rescue, "rescue")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        amount = self.support + me.shock(self.shock)
        me.pays(self.link, amount)
        me.pays(public_purse(me, self.owners), -amount)
        me.implies_budget()
