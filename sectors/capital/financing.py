"""Capital that is paid for by those who hold claims on it."""

from __future__ import annotations

from attrs import frozen

from equilibrium import GROWTH, Agent, Credit, Expression, Part, Range, given, market, parameter
from sectors.contracts import terms
from sectors.contracts.markets import Claims, pledge


@frozen(kw_only=True)
class Financing(Part):
    """The owner must raise the value of its capital by issuing ``Claims`` (Gertler and Karadi).

    Their holders get the capital's marginal product and its resale value. The owner keeps any other
    rent. List the market as ``Loans`` or ``Bonds``, and the capital is paid for by debt instead.
    """

    financed_share: float = parameter(
        1.0, "share of capital that others pay for", between=Range(0, 1, "(]"), symbol="phi"
    )
    claims: str = market(Claims, "claims")

    def raise_funds(
        self, me: Agent, value: Expression, resale: Expression, payoff: Expression
    ) -> None:
        """``value`` is that of today's stock. ``resale`` and ``payoff`` are of the last one."""
        claims = me.market(self.claims, Credit)
        if claims.within:
            me.refuses(f"its capital lasts, so {claims.name} cannot be repaid within the period")
        issued = me.position(claims, me.chooses("claims", 5.0), owed=True)
        me.subject_to("financing", self.financed_share * value, issued.principal, equal=True)
        if not isinstance(claims, Claims):
            pledge(me, issued, (GROWTH * payoff)(+1))
            return
        earned = self.financed_share(-1) * payoff  # type: ignore[operator]
        me.pays(claims, given(earned - claims.settled(issued.newly_due)), "dividends")
        before = issued.value(-1)
        me.offers(claims, terms.PRICE_CHANGE, resale / claims.carry(value), weight=before)
        me.reports("capital_return", GROWTH * earned / before - 1, "rate", weight=before)
