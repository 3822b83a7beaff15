"""The kinds of market in which an economy meets the outside world."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Credit, Expression, Goods, Link, Variable, choice, ref
from sectors.contracts import terms
from sectors.contracts.markets import Bills, Bonds, Deposits, Loans


@frozen(kw_only=True)
class Imports(Goods):
    """What the outside world sells."""


@frozen(kw_only=True)
class ExportGoods(Goods):
    """What ``Exporters`` sell abroad, at a price that they set in the buyer's money.

    Attributes
    ----------
    good
        The market from which they buy it. A tax that is limited to that one falls here too.
    """

    good: str | None = None


@frozen(kw_only=True)
class RiskSharing(Link):
    """Carries insurance payments from the outside world."""

    terms = (terms.EXCHANGE_RATE,)


@frozen(kw_only=True)
class WorldLink(Link):
    """Carries the ``depreciation`` of the economy's money."""

    terms = (terms.DEPRECIATION,)


@frozen(kw_only=True)
class ForeignDebt(Credit):
    """Debt in foreign goods, so that its value at home moves with the real exchange rate."""

    stands_in_for = (Bills, Bonds, Deposits, Loans)
    terms = Loans.terms
    contract: str = choice("real")

    @property
    def exchange_rate(self) -> Expression:
        return ref(f"{self.name}.exchange_rate")

    @property
    def deflator(self) -> Expression:
        return self.exchange_rate(-1) / self.exchange_rate

    def variables(self) -> list[Variable]:
        return [*super().variables(), Variable(f"{self.name}.exchange_rate", self.name)]


@frozen(kw_only=True)
class Offshore(Credit):
    """Loans to non-residents, or their deposits, opened and closed within the period."""

    quote: str = choice("rate")  # they have no face value

    @property
    def within(self) -> bool:
        return True


@frozen(kw_only=True)
class OffshoreServices(Goods):
    """The keeping of non-residents' deposits. The price is a fee for each unit kept."""

    terms = (terms.WORLD_RATE, terms.REFERENCE_RATE)
