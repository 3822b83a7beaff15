"""Capital that is paid for by those who hold claims on it."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    Agent,
    Credit,
    Expression,
    Part,
    Range,
    choice,
    given,
    market,
    parameter,
)
from sectors.contracts import terms
from sectors.contracts.dealings import pledge
from sectors.contracts.markets import Claims


@frozen(kw_only=True)
class Financing(Part):
    """The owner must raise the value of its capital by issuing ``Claims`` (Gertler and Karadi).

    Their holders get the capital's marginal product and its resale value. The owner keeps any other
    rent. List the market as ``Loans`` or ``Bonds``, and the capital is paid for by debt instead.

    Attributes
    ----------
    pays_for
        With "investment", new debt must pay for new capital, and old debt runs off as it falls due
        (Carlstrom, Fuerst and Paustian). List the market as long ``Loans`` or ``Bonds``.
    """

    financed_share: float = parameter(
        1.0, "share of capital that others pay for", between=Range(0, 1, "(]"), symbol="phi"
    )
    pays_for: str = choice("capital", "investment")
    claims: str = market(Claims, "claims")

    def raise_funds(
        self,
        me: Agent,
        price: Expression,
        stock: Expression,
        resale: Expression,
        payoff: Expression,
        bill: Expression,
    ) -> None:
        """``resale`` and ``payoff`` are of the last ``stock``. The ``bill`` is for new capital."""
        claims, value = me.market(self.claims, Credit), price * stock
        if claims.within:
            me.refuses(f"its capital lasts, so {claims.name} cannot be repaid within the period")
        issued = me.position(claims, me.chooses("claims", 5.0), owed=True)
        needed, raised = (
            (value, issued.principal) if self.pays_for == "capital" else (bill, issued.new)
        )
        me.subject_to("financing", self.financed_share * needed, raised, equal=True)
        if not isinstance(claims, Claims):
            pledge(me, issued, (GROWTH * payoff)(+1))
            return
        if self.pays_for == "investment":
            me.refuses(
                f"only debt can pay for investment alone. List Bonds({claims.name!r}, decay=0.975) "
                f"or Loans({claims.name!r}, amortisation=0.05) among the markets"
            )
        earned = self.financed_share(-1) * payoff  # type: ignore[operator]
        me.pays(claims, given(earned - claims.settled(issued.newly_due)), "dividends")
        before = issued.value(-1)
        me.offers(claims, terms.PRICE_CHANGE, resale / claims.carry(value), weight=before)
        me.offers(claims, terms.CAPITAL_PRICE, price, weight=stock)
        me.reports("capital_return", GROWTH * earned / before - 1, "rate", weight=before)
