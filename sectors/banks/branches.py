"""What makes a bank international: a branch in each region, funded by one head office."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from attrs import frozen

from equilibrium import (
    INFLATION,
    NON_NEGATIVE,
    REAL,
    Agent,
    Expression,
    Link,
    Part,
    derivative,
    parameter,
    total,
)
from sectors.banks.business import Business
from sectors.banks.capital import Results
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import ZERO
from sectors.world.foreign_assets import anchored


@frozen(kw_only=True)
class Branches(Part):
    """Lets a ``Bank`` that is listed beside the regions lend and take deposits in each.

    A branch works in its region's money, and the head office lends it the difference. That claim
    is revalued when the exchange rate moves. The head office can swap one money for another at the
    policy rates, which makes their expected returns equal. Abroad, a claim ``x`` per head costs
    ``funding_cost / 2 * (x - usual_claim)**2`` of goods, and the slope of that is added to the
    branch's rates. Goods that the head office uses up are bought in each region by its size.

    Attributes
    ----------
    head_office
        The region that owns the bank, and in whose money its capital is. By default, the first.
    regions
        Where it has branches. By default, everywhere.
    """

    funding_cost: float = parameter(
        0.01, "cost of an unusual claim on a branch", between=NON_NEGATIVE, symbol="psi"
    )
    usual_claim: float = parameter(0.0, "on each branch abroad, per head there", symbol="x")
    head_office: str | None = None
    regions: tuple[str, ...] | None = None

    def open(self, me: Agent) -> tuple[Agent, list[Agent]]:
        """The head office, and the branches with that of its own region first."""
        offices = me.offices(me.regions if self.regions is None else self.regions)
        head = me.head_office(self.head_office or offices[0].region)
        if head.region not in [office.region for office in offices]:
            me.refuses(f"it needs a branch in {head.region}, where its head office is")
        return head, sorted(offices, key=lambda office: office.region != head.region)

    def funding(
        self, head: Agent, office: Agent, policy: Callable[[Agent], Expression], owners: str
    ) -> tuple[Expression, Expression]:
        """What funds cost a branch at the margin, and the goods that its claim uses up."""
        claim = office.variable("claim", 0.1, REAL)
        if office.region == head.region:
            return policy(office), ZERO
        rates = policy(head), policy(office)
        _state_parity(head, office.region, rates, discount_factor(head, owners))
        rate, excess = office.variable("funding_rate", 0.01, REAL, "rate"), claim - self.usual_claim
        cost = self.funding_cost / 2 * excess**2
        asked = policy(office) + derivative(cost, claim)
        office.condition(
            "funding_rate", rate, asked, pin=anchored(asked, rate, self.funding_cost, excess)
        )
        return rate, cost

    def consolidate(
        self, head: Agent, branches: Mapping[Agent, Business], cost: Expression
    ) -> Business:
        """The head office's business: its claims, and the branches' results less its ``cost``."""
        link = head.opens(Link(f"{head.name}_branches"))
        home = next(iter(branches.values()))
        claims, abroad, revalued = ZERO, ZERO, ZERO
        for office, business in branches.items():
            claim, contract = office.named("claim"), business.contract
            if contract.within:
                head.refuses("branches need loans that last across periods")
            office.condition("claim", claim, business.net_assets - business.given)
            office.advances(f"{head.region}.{link.name}", -claim, contract.deflator)
            office.distributes(f"{head.region}.{link.name}", "remittance")
            claims += head.worth(office.region, claim)
            if business is not home:
                abroad += head.worth(office.region, contract.settled(business.results.profit))
                revalued += head.worth(office.region, contract.carry(claim))
                revalued -= home.contract.carry(head.worth(office.region, claim))
        head.receives(link)
        head.reports("revaluation", revalued, "level", balance=True)

        regions, each = [x.region for x in branches], [x.results for x in branches.values()]
        pooled = Results(*(total(map(head.worth, regions, x)) for x in zip(*each, strict=True)))
        results = pooled._replace(
            profit=home.results.profit - cost,
            earned=pooled.earned + abroad,
            windfall=pooled.windfall + revalued,
        )
        return Business(home.contract, results, claims, ZERO)

    def share_out(
        self, head: Agent, offices: list[Agent], bill: Expression
    ) -> dict[Agent, Expression]:
        """Each branch's part of the head office's bill, by its region's size and in its units."""
        everyone, bill = total(head.size(x.region) for x in offices), head.defines("bill", bill)
        return {x: head.size(x.region) / everyone * x.worth(head.region, bill) for x in offices}


def _state_parity(
    head: Agent, region: str, rates: tuple[Expression, Expression], factor: Expression
) -> None:
    """Uncovered interest parity between the head office's policy rate and that of ``region``."""
    home, abroad = 1 + rates[0], 1 + head.within(region, rates[1])
    worth = factor / INFLATION(+1)
    head.condition(f"parity_{region}", worth * abroad * head.depreciation(region)(+1), worth * home)
