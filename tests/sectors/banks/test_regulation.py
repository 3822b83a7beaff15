"""A rule states only its cost or its constraint, and reaches the rates of every bank."""

import numpy as np
import pytest
from attrs import evolve, frozen
from shipped import economy
from small_economies import Path, assert_equal
from small_economies import sticky as bankless

import sectors as s
from equilibrium import AssemblyError, Experiment, SectoralError, Trend, given, parameter, ref
from equilibrium.testing import assert_same_behaviour
from equilibrium.testing.invariances import assert_same_solution

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

TAX, RATE = 0.001, 1 / 0.99 - 1
RATES = ["policy_rate", "loan_rate", "deposit_rate"]
BANKS = ["frictionless", "monopolistic", "sticky", "capital", "reserves", "markup", "smoothing"]
BANKS += ["calvo", "search", "sticky_search", "services", "leverage"]
TEXTBOOK, CURRENCY = economy("textbook"), economy("digital_currency")


@frozen(kw_only=True)
class Levy(s.Regulation):
    name: str = "levy"
    rate: float = parameter(TAX, "on what a bank owes")

    def cost(self, me, bank):
        return s.Costs(taxes=self.rate * bank.debts)


@frozen(kw_only=True)
class DepositLevy(Levy):
    def cost(self, me, bank):
        return s.Costs(taxes=self.rate * bank.deposits)


@frozen(kw_only=True)
class LoanLimit(s.Regulation):
    name: str = "ratio"
    most: float = parameter(10.0, "loans over capital")

    def cost(self, me, bank):
        return self.limit(me, bank.loans, self.most * bank.capital)


def fitted(bank):
    return TEXTBOOK.replace(banks=bank).as_calibrated()


def split(whole):
    return whole.replace(banks=whole["banks"].split())


def change(host, rule, names=RATES):
    return (host.add(rule).steady_state()[names] - host.steady_state()[names]).tolist()


@pytest.mark.parametrize("bank", BANKS)
def test_every_bank_pays_a_levy_to_the_government_and_raises_its_loan_rate(bank):
    host = TEXTBOOK.add(s.Government()).replace(banks=bank).as_calibrated()
    solution = host.add(Levy()).solve()
    at, flows = solution.steady_state, solution.accounts.transactions().loc["taxes", "treasury"]
    assert solution.accounts.check()
    assets = at["loans"] + at.get("reserves", 0)
    # The bank that makes services keeps as reserves all the deposits that it does not lend.
    owed = at["deposits"] if bank == "services" else assets - at.get("bank_capital", 0)
    assert_equal(flows[["banks", "government"]], [-TAX * owed, TAX * owed])
    assert 0.7 * TAX < at["loan_rate"] - host.steady_state()["loan_rate"] < 1.6 * TAX


def risky(values):
    power = 1 - values["banks.loans.sensitivity"]
    return lambda cost: (1 + cost) ** power / values["banks.loans.recovery"] - 1


def smoothed(values):
    power = 1 + values["banks.loans.sensitivity"] * (1 - values["banks.loans.memory"])
    return lambda cost: ((1 + cost) / values["banks.loans.efficiency"]) ** (1 / power) - 1


PRICES = {
    "frictionless": lambda _: lambda cost: cost,
    "monopolistic": lambda _: lambda cost: 1.5 * cost,
    "sticky": lambda _: lambda cost: 1.5 * cost,
    "calvo": lambda values: lambda cost: values["banks.loans.markup"] * (1 + cost) - 1,
    "markup": risky,
    "smoothing": smoothed,
}


@pytest.mark.parametrize("bank", PRICES)
def test_a_levy_is_marked_up_as_the_policy_rate_is(bank):
    solution = fitted(bank).add(Levy()).solve()
    price = PRICES[bank](solution.parameters)
    assert_equal(solution.steady_state[RATES], [RATE, price(RATE + TAX), RATE])


@pytest.mark.parametrize("bank", ["capital", "search", "sticky_search"])
def test_a_levy_on_all_debts_moves_the_loan_rate_as_one_on_deposits_does(bank):
    one, other = (change(fitted(bank), rule) for rule in (Levy(), DepositLevy()))
    assert_equal([one[0], other[0], one[1]], [0, TAX, other[1]])


def test_a_levy_adds_to_the_premium_on_capital_along_a_path():
    x = Path(fitted("capital").add(Levy()), size=0.5)
    ratio = x("bank_capital") / x("loans")
    assert_equal(x("wholesale_rate"), x("policy_rate") + TAX - 11.07 * (ratio - 0.09) * ratio**2)


@pytest.mark.parametrize("rule", [Levy(), DepositLevy()], ids=["debts", "deposits"])
def test_under_leverage_borrowers_pay_the_levy_on_the_part_that_deposits_fund(rule):
    # Survival and the endowment fix the return on net worth, and so leverage stays at 4.
    assert_equal(change(fitted("leverage"), rule, ["loan_rate", "deposit_rate"]), [0.75 * TAX, 0])


@pytest.mark.parametrize("bank", ["monopolistic", "leverage"])
def test_a_levy_on_deposits_comes_off_their_rate_and_is_not_added_to_that_of_loans(bank):
    x = Path(fitted(bank).add(DepositLevy()), size=0.5)
    assert_equal(x("deposit_rate"), x("policy_rate") - TAX)
    if bank == "leverage":
        assert_equal(x("loan_rate"), x("policy_rate") + x("banks.premium"))
    else:
        assert_equal(x("loan_rate"), 1.5 * np.exp(x("loan_markup.shock")) * x("policy_rate"))


def test_a_reserve_bank_adds_a_levy_on_loans_to_its_loan_rate():
    @frozen(kw_only=True)
    class LoanLevy(Levy):
        def cost(self, me, bank):
            return s.Costs(taxes=self.rate * bank.loans)

    host = fitted("reserves").add(LoanLevy())
    at = host.steady_state()
    # The loan's payoff is matched by deposits. It costs a unit today, and its share of the cost.
    cost = at["banking_cost"] / at["loans"]
    required = 0.02 * at["policy_rate"]
    price = 1 / (1 + RATE) * (1 - required)
    assert_equal(price * (1 + at["loan_rate"]), 1 + cost + 0.99 * TAX)


def test_with_no_government_the_owners_get_the_levy():
    solution = TEXTBOOK.add(Levy()).solve()
    flows = solution.accounts.transactions().loc["taxes", "owners"]
    paid = TAX * solution.steady_state["deposits"]
    assert_equal(flows[["banks", "households"]], [-paid, paid])


@pytest.mark.parametrize("contract", ["nominal", "indexed", "real"])
def test_a_competitive_bank_passes_on_just_the_levy_under_growth_and_inflation(contract):
    markets = [s.Loans("loans", contract=contract), s.Deposits("deposits", contract=contract)]
    host = evolve(TEXTBOOK.replace(banks=s.Bank()), markets=markets, trend=Trend(productivity=1.01))
    at = host.with_parameters({"central_bank.inflation_target": 1.02}).add(Levy()).steady_state()
    assert at["loan_rate"] - at["deposit_rate"] > 0.97 * TAX
    assert at["bank_profits"] == pytest.approx(0, abs=1e-12)


def test_a_levy_works_with_no_central_bank():
    host = economy("rbc").replace(banks="frictionless")
    assert_equal(change(host, DepositLevy(), RATES[1:]), [TAX, 0])


@pytest.mark.parametrize("bank", ["sticky", "capital", "leverage"])
@pytest.mark.parametrize("rule", [Levy(), DepositLevy()], ids=["debts", "deposits"])
def test_a_split_bank_obeys_a_levy_as_the_whole_one_does(bank, rule):
    whole = fitted(bank).add(rule)
    assert_same_behaviour(whole, split(whole))


@pytest.mark.parametrize(("taxed", "spared"), [("home", "foreign"), ("foreign", "home")])
def test_an_international_bank_pays_a_levy_only_in_the_region_that_has_it(taxed, spared):
    solution = economy("two_countries").add(Levy(), to=taxed).solve()
    at = solution.steady_state
    assert_equal(
        at[[f"{taxed}.loan_rate", f"{spared}.loan_rate"]], [1.5 * (RATE + TAX), 1.5 * RATE]
    )
    flows = solution.accounts.region(taxed).transactions().loc["taxes"].sum()
    assert flows.min() == pytest.approx(-TAX * 0.91 * at[f"{taxed}.loans"])
    assert solution.accounts.check()


def test_rival_banks_both_pay_and_a_fund_that_is_spared_gains_ground():
    rival = s.Bank(name="rivals", lending=s.LoanBranch(rivalry=s.Rivalry()), deposit_taking=None)
    solution = TEXTBOOK.add(rival, s.NonBank()).as_calibrated().add(Levy()).solve()
    at, flows = solution.steady_state, solution.accounts.transactions().loc["taxes", "owners"]
    assert_equal(flows[["banks", "rivals"]], -TAX * at[["banks.loans", "rivals.loans"]])
    assert at["loan_rate"] == pytest.approx(1.5 * (RATE + TAX))
    # Each gains until its cost, which rises by 0.02 with its share, meets the new rate.
    # The fund pays that cost a period before the interest arrives.
    shares = at[["rivals.loans", "non_bank_loans"]] / at["loans.volume"]
    assert_equal(shares, [0.2 + 0.5 * TAX / 0.02, 0.2 + 0.99 * 1.5 * TAX / 0.02])


@pytest.mark.parametrize("bank", BANKS[1:])
def test_a_swap_keeps_the_levy_and_does_not_count_it_twice(bank):
    swapped = TEXTBOOK.add(Levy()).replace(banks=bank).solve()
    assert swapped.steady_state["loan_rate"] == pytest.approx(1.5 * (RATE + TAX))
    assert swapped.accounts.transactions().loc["taxes", "owners"]["banks"] < 0


def test_a_rule_that_no_bank_heeds_gets_a_note():
    assert any("levy" in x and "no effect" in x for x in bankless(Levy()).solve().notes)
    assert not any("no effect" in x for x in TEXTBOOK.add(Levy()).solve().notes)


def test_a_liquidity_requirement_needs_something_liquid():
    with pytest.raises(AssemblyError, match="there are no liquid assets"):
        TEXTBOOK.add(s.LiquidityRequirement()).solve()


def test_a_cost_that_names_no_recipient_is_refused():
    class Vague(Levy):
        def cost(self, me, bank):
            return self.rate * bank.debts

    with pytest.raises(AssemblyError, match=r"cost of levy must be given as Costs\(taxes"):
        TEXTBOOK.add(Vague()).solve()


def shadow_price(x):
    """What the loan rate has over the cost of funds and the premium on capital."""
    ratio = x("bank_capital") / x("loans")
    return x("loan_rate") - x("facility_rate") + 40 * (ratio - 0.09) * ratio**2


def test_a_binding_limit_holds_along_a_path_and_its_multiplier_is_in_the_wholesale_rate():
    host = economy("gerali").with_parameters({"central_bank.inflation_response": 1.5})
    limited = host.as_calibrated().add(LoanLimit())
    x = Path(limited, size=0.002)
    assert_equal(x("loans"), 10 * x("bank_capital"))
    premium = x("banks.ratio.multiplier") - 11.07 * (0.1 - 0.09) * 0.1**2
    assert_equal(x("wholesale_rate"), x("policy_rate") + premium)
    assert limited.steady_state()["banks.ratio.multiplier"] > 1e-3
    assert_same_solution(limited.solve(), split(limited).solve())


def test_a_slack_limit_changes_nothing_until_a_loss_makes_it_bind():
    limited = CURRENCY.add(LoanLimit(most=11.3))
    assert_same_behaviour(CURRENCY, limited)
    loss = Experiment(shocks={"bank_capital_loss": 0.3})
    path = limited.transition(loss, 12, horizon=80, piecewise=True).levels
    room, price = 11.3 * path["bank_capital"] - path["loans"], path["banks.ratio.multiplier"]
    assert price[0] > 1e-4 and room[11] > 0.01
    assert_equal(np.minimum(room, price), 0)
    assert_equal(shadow_price(path.get), price)


def test_without_reserves_the_premium_comes_off_the_bonds_and_the_deposits():
    rule = s.LiquidityRequirement(ratio=0.4, premium=0.002, steepness=2, haircuts={"bonds": 0.2})
    host = evolve(TEXTBOOK.add(s.Government(bonds="bonds"), rule), markets=[s.Bonds("bonds")])
    x = Path(host, size=0.5)
    liquid, policy = 0.8 * x("bonds.price") * x("banks.bonds"), x("policy_rate")
    premium = 0.002 * (0.4 * x("deposits") / liquid) ** 3
    assert_equal(x("liquidity_ratio"), liquid / x("deposits"))
    assert_equal(1 / x("bonds.price") - 1, policy - 0.8 * premium)
    assert_equal(x("deposit_rate"), policy - 1.5 * premium * liquid / x("deposits"))
    assert_equal(x("loan_rate"), 1.5 * policy)
    assert_equal(x("banks.adjustment_costs"), premium * liquid / 2)


def test_with_reserves_each_asset_gives_up_the_premium_by_what_it_counts():
    cuts = {"bonds": 0.5, "bills": 0.1, "reserves": 0.05, "loans": 0.98}
    x = Path(CURRENCY.replace(liquidity_requirement=s.LiquidityRequirement(haircuts=cuts)), 0.5)
    held = ("bank_bonds", "bank_bills", "reserves", "loans")
    liquid = sum((1 - cut) * x(name) for cut, name in zip(cuts.values(), held, strict=True))
    premium, funds = 0.005 * (0.2 * x("deposits") / liquid) ** 4, x("facility_rate")
    assert_equal(x("policy_rate"), funds - 0.95 * premium)
    assert_equal(x("bills.rate"), funds - 0.9 * premium)
    assert_equal(x("bond_return"), funds - 0.5 * premium)
    assert_equal(shadow_price(x), -0.02 * premium)


@pytest.mark.parametrize("steepness", [15, 20, 100])
def test_a_steep_requirement_is_nearly_a_constraint(steepness):
    steep = CURRENCY.with_parameters({"liquidity_requirement.steepness": steepness})
    assert 0.2 < steep.steady_state()["liquidity_ratio"] < 0.2 * (1 + 2 / steepness)


def test_a_haircut_for_what_the_bank_does_not_hold_is_refused():
    rule = s.LiquidityRequirement(haircuts={"bond": 0.25})
    with pytest.raises(AssemblyError, match="is for bond, which the bank does not hold"):
        CURRENCY.replace(liquidity_requirement=rule).solve()


@pytest.mark.parametrize("bank", ["reserves", "services"])
def test_a_bank_whose_reserves_earn_nothing_is_refused_where_they_earn_interest(bank):
    with pytest.raises(AssemblyError, match="central bank pays interest on them"):
        CURRENCY.replace(banks=bank)


def rule_that_costs(cost):
    @frozen(kw_only=True)
    class Rule(s.Regulation):
        def cost(self, me, bank):
            return cost(self, me, bank)

    return Rule()


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (lambda _, me, bank: s.Costs(taxes=TAX * ref("loans")), "would move no rate"),
        (lambda _, me, bank: s.Costs(taxes=TAX * given(bank.loans)), "would move no rate"),
        (lambda _, me, bank: s.Costs(goods=(bank.loans - bank.loans(-1)) ** 2), "another date"),
        (lambda _, me, bank: s.Costs(taxes=bank.holdings["loan"]), "it has only loans"),
        (
            lambda rule, me, bank: rule.limit(me, bank.assets, bank.capital),
            "a bank that has capital",
        ),
    ],
)
def test_a_rule_that_would_not_do_what_it_seems_to_is_refused(cost, message):
    with pytest.raises(SectoralError, match=message):
        TEXTBOOK.add(rule_that_costs(cost)).solve()


def test_a_limit_that_fights_a_target_is_named_and_the_advice_works():
    ratio = rule_that_costs(lambda rule, me, bank: rule.limit(me, 0.1 * bank.assets, bank.capital))
    host = TEXTBOOK.replace(banks="capital")
    with pytest.raises(SectoralError, match=r"would break banks\.rule\.limit.*as_calibrated"):
        host.add(ratio).steady_state()
    assert host.as_calibrated().add(ratio).steady_state()["capital_ratio"] == pytest.approx(0.1)


def test_a_bank_that_would_issue_the_governments_bills_gets_a_note():
    crowded = economy("digital_currency").with_parameters({"central_bank.bond_share": 1.2})
    assert any("holds a negative amount of bonds" in note for note in crowded.solve().notes)


def test_a_reserve_bank_that_holds_long_bonds_passes_a_levy_on():
    host = economy("christoffel_schabert").as_calibrated()
    before, after = (x.steady_state() for x in (host, host.add(Levy())))
    spreads = [at["loan_rate"] - at["deposit_rate"] for at in (before, after)]
    assert spreads[1] - spreads[0] == pytest.approx(TAX, rel=0.05)
