"""What a bank's business costs it besides interest, and to whom each cost is paid."""

from __future__ import annotations

from attrs import fields_dict, frozen

from equilibrium import Agent, Credit, Expression, Value, total
from sectors.contracts.dealings import public_purse
from sectors.contracts.markets import ZERO, Insurance


@frozen(kw_only=True)
class Costs:
    """What lending or a regulation costs. The bank books each, so that none can leak.

    Attributes
    ----------
    goods
        Goods used up, paid for when the loans are repaid.
    losses
        Repayments that never arrive. They end with the bank's owners.
    outlays
        Services bought from the owners as the loans are made, which must be funded too.
    taxes
        Paid when the loans are repaid: to the government, or with none to the owners.
    premiums
        Paid when the loans are repaid, to the ``DepositInsurance``.
    shadow
        A constraint times its multiplier. It moves the bank's rates, and nobody is paid it.
    """

    goods: Value = 0
    losses: Value = 0
    outlays: Value = 0
    taxes: Value = 0
    premiums: Value = 0
    shadow: Value = 0

    def __add__(self, other: Costs) -> Costs:
        return Costs(**{x: getattr(self, x) + getattr(other, x) for x in fields_dict(Costs)})

    @property
    def paid(self) -> Expression:
        return total([self.goods, self.losses, self.outlays, self.taxes, self.premiums])


def pay(me: Agent, costs: Costs, contract: Credit, owners: str, goods: str | None) -> None:
    """Book the costs of business under ``contract``. Without ``goods``, the owners supply those."""
    used, losses, taxes, premiums = (
        contract.settled(ZERO + x) for x in (costs.goods, costs.losses, costs.taxes, costs.premiums)
    )
    if not premiums.is_zero:
        if not (insurers := me.markets(Insurance)):
            me.refuses(
                "it has premiums to pay, and no DepositInsurance. Make them Costs(taxes=...)"
            )
        me.pays(insurers[0], premiums)
    me.pays(owners, losses + costs.outlays)
    me.pays(public_purse(me, owners), taxes, "taxes")
    if goods is None:
        me.pays(owners, used)
    else:
        use_up(me, used, goods)


def use_up(me: Agent, value: Expression, goods: str) -> None:
    me.buys(goods, value / me.market(goods).price)
