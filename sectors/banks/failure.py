"""A bank that can fail: its owners lose no more than its capital, and its depositors the rest."""

from __future__ import annotations

from attrs import frozen

from equilibrium import GROWTH, REAL, Agent, Credit, Expression, expected
from sectors.banks.capital import CapitalRule, Results
from sectors.banks.sheet import BalanceSheet, private_debt
from sectors.contracts import terms
from sectors.contracts.default import CUTOFF, Default, Outcome, default_on

_ALMOST_SAFE = 0.005  # a dispersion
_MASS_FAILURE = 0.1  # of the banks, each period


@frozen(eq=False)
class Failure:
    """What a bank's loans bring in is multiplied by its own draw, as a borrower's collateral is.

    It fails if that takes more than its capital and its profit. As on a loan, the market's rate is
    what depositors expect to get, and the bank promises them a ``premium`` on top. That reflects
    the risk of all such banks, so each takes it as given.
    """

    deposits: Credit
    default: Default
    outcome: Outcome
    premium: Expression

    @classmethod
    def of(cls, me: Agent, sheet: BalanceSheet, capital: CapitalRule) -> Failure | None:
        """The failure of a bank that has ``capital``, if its deposits have a ``Default``."""
        risky = {where: x for where in sheet.deposits if (x := default_on(where)) is not None}
        if not risky:
            return None
        (deposits, default), *others = risky.items()
        if others:
            me.refuses(
                f"it fails once, on all that it owes. Leave the default to {deposits.name}, and "
                f"{others[0][0].name} will be repaid first"
            )
        # There are other steady states, in which banks are weak because they often fail.
        capital.approach_steady_state(me)
        me.approaches(default.dispersion, _ALMOST_SAFE)
        own = me.branch(deposits.name)
        outcome = default.outcome(
            me, deposits, default.threshold(own.variable("cutoff", -3, CUTOFF))
        )
        return cls(deposits, default, outcome, own.variable("default_premium", 0.0, REAL, "rate"))

    def marginal_cost(self, me: Agent, sheet: BalanceSheet) -> Expression:
        """What failure adds to the cost of one more loan, in money. Insurance can make it negative.

        The deposits that fund the loan cost their premium. But the owners of a bank that fails do
        not repay them, and lose only what the loan then brings in. Safe assets can be pledged, so
        funding those costs no premium.
        """
        fails, seized = expected(self.outcome.fails(+1)), expected(self.outcome.seized(+1))
        due = {where: (1 + where.in_money(where.rate)) * x for where, x in sheet.assets.items()}
        gross = private_debt(me, sheet, due) / private_debt(me, sheet, sheet.assets)
        usual = 1 + self.deposits.in_money(self.deposits.rate)
        promised = 1 + self.deposits.in_money(self.deposits.rate + self.premium)
        return promised - usual - fails * promised + seized * gross

    def resolve(
        self, me: Agent, sheet: BalanceSheet, capital: Expression, results: Results, at_market: int
    ) -> Results:
        """Close the banks that fail. Returns the ``results`` of all, with what they escape."""
        deposits, outcome, own = self.deposits, self.outcome, me.branch(self.deposits.name)
        due = {where: where.settled((1 + where.rate) * x) for where, x in sheet.assets.items()}
        loans = own.variable("assets_at_risk", private_debt(me, sheet, sheet.assets))
        own.condition("assets_at_risk", loans, private_debt(me, sheet, due) + results.windfall)
        promised = self.premium * sheet.deposits[deposits]
        premiums = deposits.settled(promised)
        cushion = own.variable("cushion", capital, REAL)
        own.condition("cushion", cushion, capital + results.profit)
        equity = sheet.contract.settled(cushion) - premiums
        equity += results.earned + results.windfall + at_market * results.revaluation
        own.condition("cutoff", (1 - outcome.threshold) * loans, equity)

        escaped, shortfall = outcome.written_off * loans, outcome.lost * loans
        uninsured = (1 - me.asks(deposits, terms.INSURED_SHARE)) * shortfall
        own.condition("default_premium", promised, _in_advance(deposits, uninsured))
        profit = own.variable("expected_gain", 0.0, REAL)
        own.condition("expected_gain", profit, _in_advance(sheet.contract, escaped - premiums))
        self.default.settle(me, deposits, premiums, outcome, loans)
        me.offers(deposits, terms.SHORTFALL, shortfall)
        me.offers(deposits, terms.EXPECTED_LOSS, self.premium, weight=sheet.deposits[deposits])

        me.expects(
            _MASS_FAILURE - outcome.fails,
            f"over a tenth of the banks fail each period, at this {deposits.name}.dispersion",
        )
        me.reports("bank_failure_rate", outcome.fails, "annualised", weight=loans)
        me.reports("bank_profits", profit)
        me.reports("limited_liability_gains", escaped, balance=True)
        me.reports("resolution_costs", outcome.costs * loans, balance=True)
        me.reports("deposit_losses", uninsured, balance=True)
        surprise = escaped - premiums - sheet.contract.settled(profit)
        return results._replace(
            profit=results.profit + profit, windfall=results.windfall + surprise
        )


def _in_advance(contract: Credit, amount: Expression) -> Expression:
    """Next period's ``amount``, as a sum that is agreed today under the ``contract``."""
    return (amount * contract.deflator * GROWTH)(+1)
