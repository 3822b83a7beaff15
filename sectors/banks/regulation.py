"""Rules for banks. Each states only what it costs, and the banks work out what it does to rates."""

from __future__ import annotations

from typing import Any, NamedTuple

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    SHARE,
    Agent,
    Credit,
    Expression,
    InputError,
    Sector,
    Value,
    given,
    market,
    parameter,
    parameters,
    total,
)
from sectors.banks.costs import Costs
from sectors.banks.sheet import Amounts, BalanceSheet, private_debt
from sectors.contracts import terms
from sectors.contracts.markets import ZERO, Bills, Bonds, DepositFacility, Reserves, Supervision


class Filing(NamedTuple):
    """What one bank shows a regulator. It takes its ``capital`` as given, and chooses the rest.

    ``loans`` are all that households and firms owe it, and ``weighted`` its assets by their risk.
    ``holdings`` has each asset by the name of its market, and ``securities`` those that are traded,
    with its reserves.
    """

    assets: Expression
    loans: Expression
    weighted: Expression
    deposits: Expression
    capital: Expression
    holdings: dict[str, Expression]
    securities: dict[str, Expression]

    @classmethod
    def of(
        cls, me: Agent, sheet: BalanceSheet, weights: Amounts, capital: Expression, more: Value = 0
    ) -> Filing:
        """With ``more`` loans of weight 1 than the ``sheet`` has."""
        return cls(
            assets=total(sheet.assets.values()) + more,
            loans=private_debt(me, sheet, sheet.assets) + more,
            weighted=total(weights[where] * x for where, x in sheet.assets.items()) + more,
            deposits=total(sheet.deposits.values()),
            capital=capital,
            holdings=_ByMarket({where.name: x for where, x in sheet.assets.items()}),
            securities=_ByMarket({m.name: x for m, x in (sheet.bonds | sheet.reserves).items()}),
        )

    @property
    def debts(self) -> Expression:
        """All that it owes, to savers or to anyone else."""
        return self.assets - self.capital


@frozen(kw_only=True)
class Regulation(Sector):
    """The base of the rules that every bank in a region obeys. A new one needs only ``cost``.

    It is a sector, so it stays when the banks are swapped. A split bank obeys it as a whole, and an
    international one by its branch in that region.
    """

    regulates = True
    supervision: str = market(Supervision, "supervision")

    def declare(self, me: Agent) -> None:
        me.offers(self.supervision, terms.REGULATION.of(self.name), 1)

    def cost(self, me: Agent, bank: Filing) -> Costs:
        """What the rule costs one bank. ``me`` is that bank."""
        raise NotImplementedError(f"{type(self).__name__} must define cost(self, me, bank).")

    def limit(self, me: Agent, left: Value, right: Value) -> Costs:
        """The cost of the constraint ``left <= right``. The steady state says whether it binds."""
        if (ZERO + right).is_zero:
            me.refuses(
                f"the limit of {self.name} allows it nothing, as one on capital does where there "
                "is none. Choose a bank that has capital, or put the positive terms on the right"
            )
        multiplier = me.variable("multiplier", 0.001, REAL, "rate")
        me.inequality("limit", left, right, multiplier=multiplier, binds=False, tentative=True)
        return Costs(shadow=multiplier * (left - right))


def regulatory_costs(me: Agent, bank: Filing) -> Costs:
    """What all the region's rules cost the bank ``me``."""
    costs = Costs()
    for rule in me.regulators(Regulation):
        own = rule.cost(me.branch(rule.name), bank)
        if not isinstance(own, Costs):
            me.refuses(f"the cost of {rule.name} must be given as Costs(taxes=...), or goods=")
        if not (own.paid + own.shadow).is_zero:
            _require_sense(me, rule.name, own, bank)
            me.asks(rule.supervision, terms.REGULATION.of(rule.name))
            costs += own
    return costs


def _require_sense(me: Agent, rule: str, costs: Costs, bank: Filing) -> None:
    """Refuse a cost that the bank would pay, but that would not reach its rates as it seems to."""
    shown = {*(bank.assets + bank.deposits).atoms()}
    used = {x for x in (costs.paid + costs.shadow).atoms() if x.kind == "dated"}
    chosen = {x.name for x in shown if x.kind == "dated"}
    if not {x.name for x in used} & {*chosen, *(x.name for x in bank.capital.atoms())}:
        me.refuses(
            f"the cost of {rule} has nothing that the bank chooses, so it would move no rate. "
            'Write bank.loans, and not ref("loans"). For a lump sum, use a Recapitalisation'
        )
    if any(x.name in chosen and x.date for x in used - shown):
        me.refuses(
            f"the cost of {rule} has its balance sheet at another date, and it optimises one "
            "period at a time. Wrap that in given(), to say that it takes it as it is"
        )


class _ByMarket(dict[str, Expression]):
    def __missing__(self, name: str) -> Expression:
        raise InputError(
            f"A regulation asks for a bank's {name!r}, but there it has only "
            f"{', '.join(self) or 'nothing'}. Check the name, or use .get({name!r}, 0)."
        )


@frozen(kw_only=True)
class LiquidityRequirement(Regulation):
    """Banks need liquid assets ``A`` of ``ratio`` times their deposits, and pay for having few.

    A liquid asset is worth ``liquidity_premium = premium * (ratio * deposits / A)**(1 +
    steepness)`` to a bank, besides its interest. The cost, in goods, is that times ``A /
    steepness``. As ``steepness`` grows, the requirement becomes a hard constraint. It spares a bank
    that holds nothing which counts, such as a rival that leaves the deposit rate to another.

    Attributes
    ----------
    haircuts
        By market, as in ``{"bonds": 0.25}``. Otherwise reserves and public debt count in full, and
        private debt does not count.
    """

    name: str = "liquidity_requirement"
    ratio: float = parameter(0.2, "liquid assets over deposits", between=POSITIVE, symbol="theta")
    premium: float = parameter(
        0.005, "on liquid assets when the ratio is just met", between=NON_NEGATIVE, symbol="kappa_L"
    )
    steepness: float = parameter(3.0, "of the cost", between=POSITIVE, symbol="gamma")
    haircuts: Any = parameters(None, "share of that asset that does not count", between=SHARE)

    def declare(self, me: Agent) -> None:
        named = [me.market(name, Credit) for name in self.haircuts or ()]
        if not named and not any(map(me.markets, (Bonds, Bills, DepositFacility, Reserves))):
            me.refuses(
                "there are no liquid assets. Add a Government with bonds, or a central bank with "
                "Operations, or give some loans a haircut"
            )
        super().declare(me)

    def cost(self, me: Agent, bank: Filing) -> Costs:
        stated = self.haircuts or {}
        if bank.securities and (absent := [x for x in stated if x not in bank.holdings]):
            me.refuses(
                f"the haircut is for {absent[0]}, which the bank does not hold. Name that among "
                f"its securities, or take it out of {self.name}"
            )
        haircuts = {name: me.asks(name, terms.PRIVATE_DEBT) for name in bank.securities}
        haircuts |= {name: cut for name, cut in stated.items() if name in bank.holdings}
        if not haircuts or bank.deposits.is_zero:
            return Costs()
        held = total((1 - cut) * bank.holdings[name] for name, cut in haircuts.items())
        # As an unknown it is kept positive. An even power would let a negative amount pass.
        known = me.variable("liquid_assets", self.ratio * bank.deposits)
        me.condition("liquid_assets", known, held)
        liquid = known + held - given(held)
        premium = self.premium * (self.ratio * bank.deposits / liquid) ** (1 + self.steepness)
        me.reports("liquidity_ratio", liquid / bank.deposits, "ratio", weight=bank.deposits)
        me.reports("liquidity_premium", premium, "rate", weight=liquid)
        return Costs(goods=premium * liquid / self.steepness)


@frozen(kw_only=True)
class DurationCharge(Regulation):
    """Banks ask more of ``Bonds`` the more of them they hold, for the risk in their price.

    The ``term_premium`` is ``slope`` times the share of bonds in a bank's assets, so a central bank
    that buys some lowers their yield. Every bond bears it, and it is paid to the bank's owners.
    """

    name: str = "duration_charge"
    slope: float = parameter(0.025, "of the premium, per period", between=NON_NEGATIVE)

    def declare(self, me: Agent) -> None:
        if not me.markets(Bonds):
            me.refuses("there are no Bonds. Add a Government that issues some")
        super().declare(me)

    def cost(self, me: Agent, bank: Filing) -> Costs:
        bonds = total(bank.holdings.get(where.name, 0) for where in me.markets(Bonds))
        if bonds.is_zero:
            return Costs()
        premium = given(self.slope * bonds / bank.assets)
        me.reports("term_premium", premium, "rate", weight=bonds)
        return Costs(losses=premium * bonds)
