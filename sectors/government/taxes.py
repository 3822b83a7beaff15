"""Flat taxes, as wedges that the markets book."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from equilibrium import (
    SHARE,
    Agent,
    Credit,
    Goods,
    Labour,
    Market,
    Part,
    Range,
    Rental,
    Value,
    Wedge,
    market,
    names_in,
    parameter,
)
from sectors.contracts import terms
from sectors.contracts.dealings import ANY_MARKET
from sectors.contracts.markets import Fiscal
from sectors.world.markets import ExportGoods, Imports

_ON_TOP, _OUT_OF = Range(-1), Range(high=1)


@frozen(kw_only=True)
class Taxes(Part):
    """Flat rates. A negative one is a subsidy, and a formula is a fiscal rule.

    A tax on a trade sits on its market, so that every sector that trades there pays it, and
    optimisers and unions allow for it. Market prices are before tax. With regions, a government
    taxes its own residents, wherever they trade.

    Attributes
    ----------
    capital_tax
        On rent. A producer that owns its capital pays it on the rent that this would fetch.
        Depreciation is valued at the price of what the owner buys to replace it.
    interest_deduction
        Is given back on the interest that any private borrower pays, but not on a premium for
        default. ``markets`` can limit it to firms' loans, or to mortgages.
    tariff
        On other regions' goods, and on those of ``Abroad``. ``markets="foreign.own_goods"`` limits
        it to one partner's.
    markets
        Limits the taxes to these markets. A ``sales_tax`` needs it. Rates on one market add up.
    """

    consumption_tax: Value | None = parameter(
        None, "on consumption", between=_ON_TOP, symbol="tau_C"
    )
    labour_tax: Value | None = parameter(
        None, "on wages, from workers", between=_OUT_OF, symbol="tau_L"
    )
    payroll_tax: Value | None = parameter(
        None, "on wages, from employers", between=_ON_TOP, symbol="tau_S"
    )
    capital_tax: Value | None = parameter(
        None, "on the income of capital", between=_OUT_OF, symbol="tau_K"
    )
    depreciation_allowance: Value | None = parameter(
        None, "share of depreciation that is deducted from it; 1 if not given", between=SHARE
    )
    interest_tax: Value | None = parameter(
        None, "on households' nominal interest", between=_OUT_OF, symbol="tau_R"
    )
    interest_deduction: Value | None = parameter(
        None, "on borrowers' nominal interest", between=_OUT_OF, symbol="tau_B"
    )
    sales_tax: Value | None = parameter(
        None, "on sales, from sellers", between=_OUT_OF, symbol="tau_Y"
    )
    tariff: Value | None = parameter(None, "on imports, from buyers", between=_ON_TOP, symbol="t_M")
    markets: str | tuple[str, ...] | None = None
    link: str = market(Fiscal, "taxes")

    def wedges(self, where: Market) -> Iterator[Wedge]:
        if not isinstance(where, Goods) or not self._covers(where):
            return
        if isinstance(where, Labour):
            on_sellers = self.labour_tax
            if self.payroll_tax is not None:  # in the accounts, part of employees' compensation
                yield Wedge(rate=self.payroll_tax, link=self.link, flow="wages")
        elif isinstance(where, Rental):
            on_sellers = self.capital_tax
        else:
            on_sellers = self.sales_tax
            if self.tariff is not None and (isinstance(where, Imports) or "." in where.name):
                yield Wedge(rate=self.tariff, link=self.link, flow="product taxes")
            if self.consumption_tax is not None:
                yield Wedge(rate=self.consumption_tax, link=self.link, use="consumption")
        if on_sellers is not None:
            yield Wedge(rate=on_sellers, on="seller", link=self.link)

    def announce(self, me: Agent) -> None:
        """Offer the rates of the taxes on income, which no market can book."""
        for name in names_in(self.markets):
            me.market(name)
        if self.sales_tax is not None and self.markets is None:
            me.refuses("its sales_tax would fall on every stage of production. Give its markets")
        # Optional, as below: a tax with no base is noted under its parameter's name.
        if self.interest_tax is not None:
            for debt in filter(self._covers, me.markets(Credit)):
                me.offers(
                    self.link, terms.TAX_ON_INTEREST.of(debt.name), self.interest_tax, optional=True
                )
        if self.interest_deduction is not None:
            for name in names_in(self.markets or ANY_MARKET):
                me.offers(
                    self.link, terms.DEDUCTION.of(name), self.interest_deduction, optional=True
                )
        if self.capital_tax is None:
            return
        share = 1 if self.depreciation_allowance is None else self.depreciation_allowance
        for rental in filter(self._covers, me.markets(Rental)):
            me.offers(
                self.link, terms.ALLOWANCE.of(rental.name), share * self.capital_tax, optional=True
            )
        if self.markets is None:
            me.offers(self.link, terms.TAX_ON_OWN_CAPITAL, self.capital_tax, optional=True)
            me.offers(
                self.link, terms.ALLOWANCE_ON_OWN_CAPITAL, share * self.capital_tax, optional=True
            )

    def _covers(self, where: Market) -> bool:
        name, region = where.name, where.name.rpartition(".")[0]
        if region and isinstance(where, ExportGoods):
            name = f"{region}.{where.good}"
        return self.markets is None or name in names_in(self.markets)
