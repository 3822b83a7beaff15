"""One bank with loans of two timings, private bonds, added margins, and rules of a user's own."""

import numpy as np
import pytest
from attrs import evolve, frozen
from shipped import economy
from small_economies import TECHNOLOGY, Path, assert_equal

import sectors as s
from equilibrium import (
    FRACTION,
    AssemblyError,
    Economy,
    Experiment,
    Shock,
    Trend,
    Variable,
    expected,
    parameter,
)
from equilibrium.testing import assert_same_behaviour
from sectors.banks.capital import CapitalRule, Upkeep, Wholesale

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

RATE, TEXTBOOK = 1 / 0.99 - 1, economy("textbook")
MARKUP = s.LoanBranch(markup=1.5)
BANKS = {
    "plain": s.Bank(lending=MARKUP),
    "capital": s.Bank(lending=MARKUP, capital=s.BankCapital(marked_to_market=True)),
    "leverage": s.Bank(capital=s.Leverage()),
}
PRICINGS = [s.Flexible(), s.Rotemberg(adjustment_cost=10), s.Calvo(stickiness=0.6)]
each_pricing = pytest.mark.parametrize("pricing", PRICINGS, ids=lambda x: type(x).__name__)
WAGES, WINDOW = s.Loans("wages", timing="within"), s.Facility("window", timing="within")
LONG = s.Bonds("long", decay=0.9)


def financed(bank, debt, wages, *more, markets=(), **settings):
    """Firms pay for some of their capital with ``debt``, and may borrow their wages."""
    capital = s.Capital(financing=s.Financing(claims=debt.name, financed_share=0.4))
    plant = s.Production(labour_share=0.67, capital=capital, shock=TECHNOLOGY)
    firms = s.Firm(production=plant, loans=wages and wages.name)
    sectors = [s.Household(), firms, s.CapitalProducers(), s.Retailers(), s.CentralBank(), bank]
    listed = [debt, *([wages] if wages else []), *markets]
    return Economy([*sectors, *more], markets=listed, **settings)


def mixed(bank, *more, **settings):
    return financed(bank, s.Loans("loans"), WAGES, *more, **settings)


def split(whole):
    return whole.replace(banks=whole["banks"].split())


def with_bank(**fields):
    return TEXTBOOK.replace(banks=s.Bank(**fields))


def test_loans_within_the_period_need_no_deposits_and_their_interest_is_paid_out_at_once():
    x = Path(mixed(BANKS["plain"]), size=1)
    assert_equal([x("wages.rate"), x("loans.rate")], [1.5 * x("policy_rate")] * 2)
    assert_equal(x("deposits"), x("loans.volume"))
    margin = 0.5 * x("policy_rate", -1) * x("loans.volume", -1) / (1 + x("inflation"))
    assert_equal(x("banks.dividend"), margin + x("wages.rate") * x("wages.volume"))


@pytest.mark.parametrize("markets", [[], [WINDOW]], ids=["unfunded", "facility"])
def test_capital_backs_loans_of_both_timings_and_keeps_what_they_earn(markets):
    rule = s.BankCapital(retention=0.5)
    host = mixed(s.Bank(lending=MARKUP, capital=rule), markets=markets)
    x, upkeep = Path(host, size=1), host.solve().parameters["banks.management_cost"]
    ratio = x("bank_capital") / (x("loans.volume") + x("wages.volume"))
    rate = 1.5 * (x("policy_rate") - 11 * (ratio - 0.09) * ratio**2)
    assert_equal([x("wages.rate"), x("loans.rate")], [rate, rate])
    assert_equal(x("loans.volume"), x("deposits") + x("bank_capital"))
    margin = x("loans.rate", -1) * x("loans.volume", -1) - x("deposit_rate", -1) * x("deposits", -1)
    margin -= 5.5 * (x("capital_ratio", -1) - 0.09) ** 2 * x("bank_capital", -1)
    carried = ((1 - upkeep) * x("bank_capital", -1) + 0.5 * margin) / (1 + x("inflation"))
    quick = (rate - len(markets) * x("policy_rate")) * x("wages.volume")
    assert_equal(x("bank_capital"), carried + 0.5 * quick)


def in_advance(bank):
    """Deposits are repaid within the period, so a facility funds the loans that outlast it."""
    markets = [s.Deposits("sight", timing="within"), s.Facility("term"), s.Injections("injections")]
    family = s.Household(money="cash", deposits="sight")
    return mixed(BANKS[bank], markets=markets).replace(households=family)


@pytest.mark.parametrize("whole", [in_advance("plain"), mixed(BANKS["capital"], markets=[WINDOW])])
def test_a_bank_that_funds_loans_of_both_timings_cannot_be_split(whole):
    with pytest.raises(AssemblyError, match=r"funds loans within one\. Keep the bank whole"):
        split(whole).solve()


@pytest.mark.parametrize("bank", BANKS)
def test_deposits_within_the_period_and_new_money_fund_the_loans_within_it(bank):
    x = Path(in_advance(bank), size=0.2)
    assert_equal(x("sight.volume") + x("central_bank.transfer"), x("wages.volume"))
    capital = 0 if bank == "plain" else x("bank_capital")
    assert_equal(x("banks.term") + capital, x("loans.volume"))


@pytest.mark.parametrize("bank", BANKS)
def test_a_bank_with_two_timings_splits_without_change(bank):
    whole = mixed(BANKS[bank], trend=Trend(productivity=1.004))
    whole = whole.with_parameters({"central_bank.inflation_target": 1.005})
    assert_same_behaviour(whole, split(whole))


def test_deposits_that_outlast_every_loan_are_refused():
    with pytest.raises(AssemblyError, match="deposits lasts across periods, and nothing on the"):
        evolve(TEXTBOOK, markets=[s.Loans("loans", timing="within")]).solve()


def bond_return(x, name="long", decay=0.9):
    return (1 + decay * x(f"{name}.price", 1)) / x(f"{name}.price") - 1


@pytest.mark.parametrize("bank", ["frictionless", "capital", "leverage"])
def test_a_named_bank_holds_nothing_but_a_firms_bonds(bank):
    host = financed(s.Bank(), LONG, None).replace(banks=bank)
    x = Path(host, size=0.5)
    if bank == "capital":
        ratio = x("bank_capital") / (x("long.price") * x("long.volume"))
        premium = -11.07 * (ratio - 0.09) * ratio**2
    else:
        premium = x("banks.premium") if bank == "leverage" else 0
    assert_equal(bond_return(x), x("policy_rate") + premium)


@pytest.mark.parametrize("rule", [None, s.BankCapital(), s.Leverage(endowment=0)])
def test_one_period_bonds_are_loans_at_the_wholesale_rate(rule):
    # New bankers bring nothing, since their share is of bonds at today's price.
    lender = s.Bank(capital=rule)
    one, other = (financed(lender, kind("debt"), None) for kind in (s.Bonds, s.Loans))
    assert_same_behaviour(one, other, names=["output", "inflation", "deposits", "bank_profits"])


def test_private_bonds_need_capital_by_their_weight_and_public_ones_need_none():
    more = s.Government(bonds="bonds"), s.Macroprudential(risk_weights={"long": 0.5})
    host = financed(BANKS["leverage"], LONG, s.Loans("loans"), *more)
    x = Path(host, size=0.5)
    weighted = x("loans") + 0.5 * x("long.price") * x("long.volume")
    assert_equal(x("capital_ratio"), x("bank_capital") / weighted)
    returns = [x("loan_rate"), bond_return(x), bond_return(x, "bonds", 0)]
    assert_equal(returns, x("policy_rate") + np.outer([1, 0.5, 0], x("banks.premium")))
    assert_same_behaviour(host, split(host))


def test_under_leverage_bonds_and_loans_of_one_weight_earn_the_same():
    bank = s.Bank(capital=s.Leverage(), deposit_taking=s.DepositBranch(markdown=0.8))
    at = financed(bank, LONG, s.Loans("loans")).steady_state()
    assert 1 / at["long.price"] - 0.1 == pytest.approx(at["loan_rate"])


def test_a_bank_that_holds_only_bonds_cannot_be_split():
    with pytest.raises(AssemblyError, match="here there are only bonds"):
        split(financed(BANKS["leverage"], LONG, None)).solve()


@frozen(kw_only=True)
class PricedLoans(s.Loans):
    """A user's own contract, with the payments of ``Bonds``."""

    decay: float = parameter(0.9, "share not repaid", between=FRACTION)

    @property
    def rate(self):
        return expected(self.due(1)) / self.price - 1

    def value(self, quantity):
        return self.price * quantity

    def due(self, quantity):
        return (1 + self.decay * self.price(+1)) * quantity

    def brought_in(self, quantity):
        return self.price * self.carry(quantity)

    def income(self, quantity):
        return (1 - (1 - self.decay) * self.price) * self.carry(quantity)

    def revaluation(self, quantity):
        return self.brought_in(quantity) - self.value(quantity)(-1)

    def price_variables(self):
        return [Variable(f"{self.name}.price", self.name)]


@pytest.mark.parametrize("debt", [LONG, PricedLoans("long")], ids=["bonds", "own contract"])
def test_a_change_of_price_falls_on_net_worth(debt):
    host = financed(BANKS["leverage"], debt, None)
    solution = host.solve()
    before, survival = solution.steady_state, solution.parameters["banks.survival"]
    after = host.transition(Experiment(shocks={"monetary": 1}), 1, horizon=60).levels.loc[0]
    price, held = after["long.price"], before["long.volume"] / (1 + after["inflation"])
    owed = (1 + RATE) * before["deposits"] / (1 + after["inflation"])
    assert price < 0.999 * before["long.price"]
    wealth = (1 + 0.9 * price) * held - owed
    assert after["bank_capital"] == pytest.approx(survival * wealth + 0.002 * price * held)


@pytest.mark.parametrize("bank", BANKS)
def test_a_users_own_priced_loan_behaves_as_the_bond_that_it_copies(bank):
    lender = evolve(BANKS[bank], lending=s.LoanBranch())
    own = financed(lender, PricedLoans("long"), None)
    names = ["output", "long.price", "deposits", "banks.dividend"]
    assert_same_behaviour(financed(lender, LONG, None), own, names=names)
    assert_same_behaviour(own, split(own))


def test_flexible_margins_are_added_to_the_marked_up_rates():
    lending = s.LoanBranch(markup=1.2, margin=0.003, shock=Shock("markup", sd=0.1))
    deposits = s.DepositBranch(markdown=0.9, margin=0.002)
    x = Path(with_bank(lending=lending, deposit_taking=deposits), size=1)
    assert_equal(x("loan_rate"), 1.2 * np.exp(x("markup.shock")) * x("policy_rate") + 0.003)
    assert_equal(x("deposit_rate"), 0.9 * x("policy_rate") - 0.002)


@each_pricing
def test_a_margin_of_zero_is_no_margin(pricing):
    def host(margin):
        return with_bank(
            lending=s.LoanBranch(markup=1.5, margin=margin, pricing=pricing),
            deposit_taking=s.DepositBranch(markdown=0.7, margin=margin, pricing=pricing),
        )

    assert_same_behaviour(host(None), host(0.0))


@pytest.mark.parametrize("pricing", PRICINGS[1:], ids=["Rotemberg", "Calvo"])
@pytest.mark.parametrize(("name", "margin"), [("loan_rate", 0.004), ("deposit_rate", -0.004)])
def test_a_sticky_rate_with_a_margin_closes_in_on_the_policy_rate_one_for_one(
    pricing, name, margin
):
    if margin > 0:
        host = with_bank(lending=s.LoanBranch(margin=margin, pricing=pricing))
    else:
        host = with_bank(deposit_taking=s.DepositBranch(margin=-margin, pricing=pricing))
    solution = host.solve()
    at, moves = solution.steady_state, solution.irf("monetary", 12, units="level")
    assert at[name] == pytest.approx(at["policy_rate"] + margin)
    inertia = 0.6 / (0.4 * (1 - 0.99 * 0.6))
    if isinstance(pricing, s.Rotemberg):
        inertia = 10 * abs(margin) / at["policy_rate"]
    steps, gap = np.diff(moves[name], prepend=0), (moves["policy_rate"] - moves[name]).to_numpy()
    assert abs(gap[0]) > 1e-4
    assert_equal(inertia * (steps[:-1] - 0.99 * steps[1:]), gap[:-1], 1e-12)


@each_pricing
def test_a_spread_is_met_by_the_margin_and_leaves_the_markup_alone(pricing):
    solution = with_bank(
        lending=s.LoanBranch(markup=1.1, margin=0.0, spread=0.008, pricing=pricing),
        deposit_taking=s.DepositBranch(markdown=0.9, margin=0.0, spread=0.003, pricing=pricing),
    ).solve()
    policy, names = RATE + 0.003, ["banks.loans.margin", "banks.deposits.margin"]
    assert_equal(solution.steady_state[["policy_rate", "loan_rate"]], [policy, RATE + 0.008])
    margins = [RATE + 0.008 - 1.1 * policy, 0.9 * policy - RATE]
    assert_equal([solution.parameters[name] for name in names], margins)


@frozen(kw_only=True)
class Endowed(CapitalRule):
    """Constant capital, and a cost that is the square of the loans over it."""

    derived: bool = False
    factor: float = 2.0

    def wholesale(self, me, exposure):
        capital = me.variable("capital", 0.05)
        cost = 0.0002 * exposure.weighted**2 / capital
        if self.derived:
            return exposure.priced(capital, cost=cost)
        return Wholesale(capital, self.factor * 0.0002 * exposure.weighted / capital, cost)

    def accumulate(self, me, contract, capital, results, owners):
        me.condition("capital", capital, 0.05)
        return Upkeep(capital)


def test_a_premium_that_a_users_rule_types_is_added_as_it_stands():
    host = with_bank(capital=Endowed(factor=1.0))
    x = Path(host, size=1)
    assert_equal(x("loan_rate"), x("policy_rate") + 0.0002 * x("loans") / 0.05)
    assert_equal(x("deposit_rate"), x("policy_rate"))
    assert_equal(x("banks.adjustment_costs"), 0.0002 * x("loans") ** 2 / 0.05)
    assert_same_behaviour(host, split(host))


def test_a_derived_premium_is_the_slope_of_the_cost():
    assert_same_behaviour(with_bank(capital=Endowed()), with_bank(capital=Endowed(derived=True)))


def test_a_facility_beside_deposits_changes_nothing_where_nobody_holds_money():
    listed = evolve(TEXTBOOK, markets=[s.Facility("window")])
    assert_same_behaviour(TEXTBOOK, listed)
    assert_equal(Path(listed, size=1)("banks.window"), 0)


def test_a_facility_beside_deposits_lends_the_bank_the_publics_money():
    family = s.Household(real_balances=s.RealBalances(money_weight=0.001))
    x = Path(evolve(TEXTBOOK.replace(households=family), markets=[s.Facility("window")]), size=0.5)
    assert_equal(x("banks.window"), x("real_balances"))
    assert_equal(x("deposits") + x("real_balances"), x("loans"))


def test_a_bank_with_reserves_funds_loans_within_the_period_at_the_policy_rate():
    host = economy("digital_currency")
    host = host.replace(firms=evolve(host["firms"], loans="wages", working_capital=0.2))
    at = evolve(host, markets=[*host.markets, WAGES, WINDOW]).solve().steady_state
    assert_equal(at[["banks.window", "window.rate"]], at[["wages.volume", "policy_rate"]])
    assert at["facility_rate"] == pytest.approx(at["policy_rate"] + at["liquidity_premium"])
