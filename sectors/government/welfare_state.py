"""A government with distorting taxes, benefits, infrastructure and debt."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from equilibrium import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Market,
    Position,
    Range,
    Sector,
    Wedge,
    deviation,
    market,
    parameter,
    ref,
)
from sectors.contracts import terms
from sectors.contracts.dealings import does_without
from sectors.contracts.markets import Fiscal, FloatingDebt, Ownership, Transfers
from sectors.government.infrastructure import Infrastructure
from sectors.government.taxes import Taxes


@frozen(kw_only=True)
class WelfareState(Sector):
    """Levies flat taxes, pays benefits, and spends slowly what is left.

    Core spending follows ``G = inertia * G(-1) + (1 - inertia) * spending_ratio * (revenue -
    benefits - commuters' transfers)``. ``transfer_share`` of it goes to households, and the
    remainder buys goods, among them the ``investment_share`` that builds infrastructure. Revenue
    leaves out the tax on the government's own interest. It pays benefits where there is
    unemployment, as under ``LabourSearch`` or ``Bargaining``.

    Attributes
    ----------
    debt
        Takes up the rest of its budget, if a sector holds it. Where interest exceeds growth, that
        needs a ``debt_feedback``. If nobody holds it, lump-sum taxes balance the budget.
    taxpayers
        Carries those taxes and its transfers, if nobody receives on the link ``transfers``.
    """

    name: str = "government"
    consumption_tax: float = parameter(0.25, "rate", between=NON_NEGATIVE, symbol="tau_C")
    labour_tax: float = parameter(0.2, "on wages and benefits", between=FRACTION, symbol="tau_L")
    contribution_rate: float = parameter(0.1, "paid by employers", between=FRACTION, symbol="tau_S")
    capital_tax: float = parameter(
        0.3, "on profits, interest and net rent", between=FRACTION, symbol="tau_K"
    )
    tariff: float = parameter(0.0, "on distributed imports", between=NON_NEGATIVE, symbol="t_M")
    resident_replacement: float = parameter(
        0.3, "benefit over residents' income after tax", between=POSITIVE, symbol="rep_1"
    )
    nonresident_replacement: float = parameter(
        0.2, "the same for commuters' benefit, paid abroad", between=POSITIVE, symbol="rep_2"
    )
    commuter_refund: float = parameter(
        0.6, "share of the taxes on commuters' wages sent back", between=Range(0, 1, "[]")
    )
    inertia: float = parameter(0.9, "of core spending", between=FRACTION, symbol="vartheta")
    spending_ratio: float = parameter(1.0, "core spending over net revenue", between=POSITIVE)
    debt_feedback: float = parameter(
        0.0, "share of any excess debt that lump sums repay", symbol=r"\tau_b"
    )
    transfer_share: float = parameter(0.4, "of core spending", between=FRACTION, symbol="rho_1")
    investment_share: float = parameter(0.1, "of core spending", between=(0, 1), symbol="rho_2")
    depreciation: float = parameter(0.04, "of infrastructure", between=(0, 1), symbol="delta_G")
    infrastructure_elasticity: float = parameter(
        0.01, "of productivity to infrastructure", between=FRACTION, symbol="varpi"
    )
    goods: str = market(Goods, "goods")
    debt: str = market(FloatingDebt, "public_debt")
    taxes: str = market(Fiscal, "taxes")
    benefits: str = market(Transfers, "benefits")
    transfers: str = market(Transfers, "transfers")
    abroad: str = market(Transfers, "commuter_transfers")
    taxpayers: str = market(Ownership, "owners")

    def tax_wedges(self, market: Market) -> Iterator[Wedge]:
        return self._taxes.wedges(market)

    @property
    def _taxes(self) -> Taxes:
        return Taxes(
            consumption_tax=ref(f"{self.name}.consumption_tax_in_force"),
            labour_tax=self.labour_tax,
            payroll_tax=self.contribution_rate,
            capital_tax=ref(f"{self.name}.capital_tax_in_force"),
            link=self.taxes,
        )

    def declare(self, me: Agent) -> None:
        price = me.market(self.goods).price
        self._set_rates(me)
        revenue, debt = me.variable("revenue", 0.5), self._borrow(me)
        entitlements, claimed = self._entitlements(me, price)
        own_tax = 0 if debt is None else self.capital_tax * debt.income
        me.condition("revenue", revenue, me.receives(self.taxes) + claimed - own_tax)

        spending = me.variable("core_spending", 0.5)
        aim = self.spending_ratio * (revenue - entitlements)
        me.condition(
            "core_spending", spending, self.inertia * spending(-1) + (1 - self.inertia) * aim
        )
        self._transfer(me, self.transfer_share * spending, debt)
        bought = me.buys(self.goods, (1 - self.transfer_share) * spending / price, use="government")
        public_capital = Infrastructure(
            investment_share=self.investment_share,
            depreciation=self.depreciation,
            infrastructure_elasticity=self.infrastructure_elasticity,
            delay=0,
            link=self.taxes,
        )
        me.reports("tfp", public_capital.build(me, spending / price))
        me.expects(
            1 - self.transfer_share - self.investment_share,
            "more is invested in infrastructure than is bought",
        )
        me.reports("government_deficit", (entitlements + spending - revenue) / price, balance=price)
        me.reports("government_purchases", bought)
        if debt is not None:
            me.reports("government_debt", debt.value / price)
        me.reports("tax_revenue", revenue / price)
        me.reports("core_spending", spending / price)

    def _set_rates(self, me: Agent) -> None:
        # Savers look ahead to these. As variables they carry a date, so a change can be foreseen.
        for tax in ("consumption_tax", "capital_tax"):
            rate = me.variable(f"{tax}_in_force", 0.25, REAL, "ratio")
            me.condition(f"{tax}_in_force", rate, getattr(self, tax))
        self._taxes.announce(me)
        me.offers(self.taxes, terms.TAX_ON_SAVINGS, me.named("capital_tax_in_force"), optional=True)
        me.offers(self.taxes, terms.TAX_ON_BENEFITS, self.labour_tax, optional=True)
        me.offers(self.taxes, terms.TARIFF, self.tariff, optional=True)

    def _borrow(self, me: Agent) -> Position | None:
        if does_without(me, self, "debt"):
            return None
        return me.position(me.market(self.debt, Credit), me.variable("debt", 0.1, REAL), owed=True)

    def _transfer(self, me: Agent, transfers: Expression, debt: Position | None) -> None:
        link = self.taxpayers if does_without(me, self, "transfers") else self.transfers
        me.pays(link, transfers)
        if debt is None:
            me.pays(link, -me.variable("lump_sum_taxes", 0.0, REAL), "taxes")
        else:
            me.pays(link, -self.debt_feedback * deviation(debt.value)(-1), "taxes")

    def _entitlements(self, me: Agent, price: Expression) -> tuple[Expression, Expression]:
        """Pay benefits at home and transfers abroad.

        Returns their sum, and the part that is claimed on the link for taxes, and so is already
        taken out of what arrives there.
        """
        income = me.variable("benefit_base", 1.0, REAL)
        wages = me.asks(self.taxes, terms.BENEFIT_BASE, default=0)
        me.condition(
            "benefit_base", income, me.asks(self.benefits, terms.BENEFIT_BASE, default=wages)
        )
        for kind in ("resident", "nonresident"):
            benefit = getattr(self, f"{kind}_replacement") * income
            me.offers(self.taxes, terms.BENEFIT.of(kind), benefit)
            me.reports(f"benefit_{kind}", benefit / price)
        each = self.resident_replacement * income
        paid = claimed = each * me.asks(self.taxes, terms.UNEMPLOYMENT, default=0)
        if not does_without(me, self, "benefits"):
            drawn = each * me.asks(self.benefits, terms.UNEMPLOYMENT, default=0)
            me.pays(self.benefits, drawn)
            paid += drawn
        if not does_without(me, self, "abroad"):
            taxed = (self.labour_tax + self.contribution_rate) * me.asks(
                self.abroad, terms.COMMUTERS_WAGES
            )
            me.pays(self.abroad, self.commuter_refund * taxed)
            paid += self.commuter_refund * taxed
        return paid, claimed
