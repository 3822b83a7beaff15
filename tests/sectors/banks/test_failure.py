"""Banks that can fail and their insurer, against integration over the banks' own draws."""

import numpy as np
import pytest
from attrs import evolve, frozen
from scipy import integrate, stats
from shipped import economy

import sectors as s
from equilibrium import (
    AssemblyError,
    Economy,
    Experiment,
    InputError,
    NoSteadyStateError,
    Region,
    Trend,
    parameter,
    welfare,
)
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

HOSTS = ("gerali", "financial_accelerator", "mortgage_default")
HOSTS += ("iacoviello", "long_mortgages", "smets_wouters")
RISKY = s.Deposits("deposits", default=s.Default(dispersion=0.035, recovery_cost=0.3))
LENDING = s.LoanBranch(margin=0.005)


def small(*others, bank=None, **fields):
    host = economy("textbook").replace(
        banks=bank or s.Bank(lending=LENDING, capital=s.BankCapital())
    )
    return evolve(host.add(*others) if others else host, markets=[RISKY], **fields)


def mean_of(payoff, risk, low=0.0, high=3.0):
    """Over the banks whose draw lies between ``low`` and ``high``."""
    draw = stats.lognorm(risk, scale=np.exp(-(risk**2) / 2))
    return integrate.quad(lambda x: payoff(x) * draw.pdf(x), low, high, epsabs=1e-14)[0]


def test_on_a_nonlinear_path_the_payoffs_are_those_of_the_banks_one_by_one():
    model = economy("bank_failure")
    shocks = {"bank_risk": 1.5, "risk_surprise": 2, "monetary": 2}
    path = model.transition(Experiment(shocks=shocks), 4).levels
    dispersion = model.solve().parameters["deposits.dispersion"]
    for t in (1, 2, 3):
        now, before = path.loc[t], path.loc[t - 1]
        prices, risk = 1 + now.inflation, dispersion * np.exp(now["bank_risk.shock"])
        lent = before.bank_loans / before.loans
        assets = lent * ((1 + before.loan_rate) * before.loans / prices - now.loan_losses)
        owed = (1 + before.deposit_rate) * before.deposits / prices
        edge = owed / assets
        short = mean_of(lambda x: owed - 0.7 * x * assets, risk, high=edge)  # noqa: B023
        equity = mean_of(lambda x: x * assets - owed, risk, low=edge)  # noqa: B023
        assert now.bank_failure_rate == pytest.approx(mean_of(np.ones_like, risk, high=edge))
        assert now.insurance_costs == pytest.approx(0.6 * short, abs=1e-10)
        assert now.deposit_losses == pytest.approx(0.4 * short, abs=1e-10)
        assert now.bank_capital == pytest.approx(0.975 * equity, abs=1e-10)


@pytest.mark.parametrize("coverage", [0, 1])
def test_one_more_loan_leaves_the_owners_no_better_off(coverage):
    """The bank's cost of funds is where its owners' payoff is flat, at the rates that it faces."""
    rest = small(s.DepositInsurance(coverage=coverage)).steady_state()
    cost = rest.loan_rate - 0.005

    def payoff(more):
        assets = (1 + rest.loan_rate) * (rest.loans + more)
        owed = (1 + rest.deposit_rate) * (rest.deposits + more)
        return mean_of(lambda x: x * assets - owed, 0.035, low=owed / assets)

    slope = (payoff(1e-4) - payoff(-1e-4)) / 2e-4
    assert slope == pytest.approx(0.005, abs=1e-8)  # all that is left is the branch's margin
    assert (cost < rest.policy_rate - 1e-5) if coverage else (cost > rest.policy_rate + 1e-5)


def test_depositors_expect_the_safe_rate_whatever_is_insured():
    for coverage in (0, 0.5, 1):
        rest = small(s.DepositInsurance(coverage=coverage)).steady_state()
        got = (1 + rest.deposit_rate) * rest.deposits - rest.deposit_losses
        assert got / rest.deposits == pytest.approx(1 / 0.99, abs=1e-12)
    assert rest.deposit_losses == 0 < rest.insurance_costs


def test_no_insurer_is_one_that_covers_nothing():
    assert_same_behaviour(small(), small(s.DepositInsurance(coverage=0)))


def test_a_premium_comes_off_the_deposit_rate_and_goes_to_the_insurer():
    insurer = s.DepositInsurance(coverage=0.5, premium=0.001)
    solution = small(insurer, s.Government()).solve()
    rest, table = solution.steady_state, solution.accounts.transactions()
    assert rest.policy_rate - rest["deposits.rate"] == pytest.approx(0.0005, abs=1e-12)
    paid = table.loc[("transfers", "insurance"), ["banks", "deposit_insurance"]]
    assert paid.tolist() == pytest.approx([-0.0005 * rest.deposits, 0.0005 * rest.deposits])
    surplus = table.loc[("transfers", "treasury"), "government"]
    assert surplus == pytest.approx(rest.insurance_premiums - rest.insurance_costs, abs=1e-14)


@pytest.mark.parametrize("bank", ["frictionless", "reserves", "services", "leverage"])
def test_a_bank_that_cannot_fail_pays_the_premium_too(bank):
    insured = economy("textbook").add(s.DepositInsurance(premium=0.001)).replace(banks=bank)
    rest = insured.solve().steady_state
    assert rest.insurance_premiums > 0.0009 * rest.deposits


def test_a_bill_that_banks_pay_comes_out_of_their_capital():
    by_banks = small(s.DepositInsurance(paid_by="banks")).solve()
    rest, kept = by_banks.steady_state, 1 - by_banks.parameters["banks.management_cost"]
    built = kept * rest.bank_capital + rest.bank_profits - rest.insurance_costs
    assert rest.insurance_costs > 1e-5 and rest.bank_capital == pytest.approx(built, abs=1e-12)


@pytest.mark.parametrize("host", HOSTS)
def test_in_each_host_more_capital_means_fewer_failures(host):
    failing = economy(host).replace(banks="limited_liability")
    assert failing.solve().accounts.check()
    assert 0.001 < failing.steady_state()["bank_failure_rate"] < 0.003
    for version in (failing, failing.as_calibrated()):
        each = (
            version.with_parameters({"banks.capital_requirement": x}) for x in (0.09, 0.1, 0.12)
        )
        rates = [x.solve().steady_state["bank_failure_rate"] for x in each]
        assert rates[0] > 1.2 * rates[1] > 1.44 * rates[2] > 0


@pytest.mark.long
@pytest.mark.parametrize("host", HOSTS)
def test_in_each_host_the_command_checks_the_books(host, run):
    assert run(f"check {host} --banks limited_liability").status == 0


def test_without_risk_limited_liability_is_the_bank_capital():
    failing = economy("gerali").replace(banks="limited_liability")
    safe = failing.with_parameters({"deposits.dispersion": 0.001}).solve()
    expected = economy("gerali").replace(banks="capital").solve().irf(units="level")
    found = safe.irf(units="level").loc[expected.index, expected.columns]
    assert abs((found - expected).to_numpy()).max() < 1e-10


def test_a_safe_bank_by_name_takes_the_default_away_and_leaves_the_insurer():
    safe = economy("bank_failure").replace(banks="capital")
    assert safe["deposits"].default is None and safe["deposit_insurance"].coverage == 0.6
    assert safe["banks"].capital.capital_requirement == 0.08
    assert "bank_failure_rate" not in safe.solve().reported
    assert "it cannot fail" in str(safe.solve().notes)


def test_where_a_binding_requirement_would_fix_saving_the_swap_is_stable():
    alone = economy("bank_failure").as_calibrated().remove("non_banks")
    assert alone.replace(banks="limited_liability").solve().accounts.check()


def test_one_tier_can_be_swapped_for_one_that_fails_and_the_other_leaves_that_alone():
    tiers = economy("gerali").replace(banks=economy("gerali")["banks"].split())
    failing = tiers.replace(wholesale_banks="limited_liability").replace(retail_banks="calvo")
    assert failing.solve().steady_state["bank_failure_rate"] > 0.001
    assert failing.replace(wholesale_banks="capital")["deposits"].default is None


def test_beside_a_safe_rival_the_deposit_rate_is_what_all_savers_are_promised():
    lending = s.LoanBranch(rivalry=s.Rivalry())
    solution = small(s.Bank(name="rival", lending=lending, deposit_taking=None)).solve()
    interest = solution.accounts.transactions().loc[("interest", "deposits"), "households"]
    rest = solution.steady_state
    assert rest.deposit_rate * rest.deposits == pytest.approx(interest, abs=1e-14)
    assert "can still fail" in str(solution.economy.replace(rival="capital").notes)


def test_a_floor_is_under_the_rate_that_is_promised():
    floored = small().with_parameters({"banks.deposits.floor": 0.005})
    cut = floored.transition(Experiment(shocks={"monetary": -5}), 4, piecewise=True).levels
    assert cut.deposit_rate.min() == pytest.approx(0.005) and cut["deposits.rate"].min() < 0.0049


def test_a_region_with_failing_banks_is_the_closed_economy_if_the_other_is_its_like():
    closed = economy("textbook").replace(banks="limited_liability")
    world = Economy([Region("a", economy("textbook")), Region("b", economy("textbook")), s.Trade()])
    both = world.replace(banks="limited_liability").steady_state()
    names = ["bank_failure_rate", "insurance_costs", "output"]
    expected = closed.steady_state()[names].tolist()
    assert both[[f"b.{x}" for x in names]].tolist() == pytest.approx(expected, rel=1e-9)
    one = world.replace(banks={"a": "limited_liability"}).solve()
    assert "a.bank_failure_rate" in one.reported and "b.bank_failure_rate" not in one.reported


def test_with_a_trend_inflation_and_taxes_depositors_get_what_the_market_promises():
    taxes = s.Government(taxes=s.Taxes(labour_tax=0.2, consumption_tax=0.1))
    growing = small(s.DepositInsurance(coverage=0.5), taxes, trend=Trend(productivity=1.005))
    solution = growing.with_parameters({"central_bank.inflation_target": 1.01}).solve(order=2)
    rest = solution.steady_state
    premiums = (rest.deposit_rate - rest["deposits.rate"]) * rest.deposits / (1.01 * 1.005)
    assert premiums == pytest.approx(rest.deposit_losses, abs=1e-14) and premiums > 1e-5
    assert solution.accounts.check()


def test_at_market_value_the_owners_have_what_is_left_under_contracts_that_differ():
    bank = s.Bank(lending=LENDING, capital=s.BankCapital(marked_to_market=True))
    mixed = evolve(small(bank=bank), markets=[evolve(RISKY, contract="real")])
    rest, now = mixed.steady_state(), mixed.transition(Experiment(shocks={"monetary": 1})).levels
    assets = (1 + rest.loan_rate) * rest.loans / (1 + now.inflation[0])
    edge = (1 + rest.deposit_rate) * rest.deposits / assets
    assert now.bank_failure_rate[0] == pytest.approx(mean_of(np.ones_like, 0.035, high=edge))


def test_failure_costs_welfare_only_where_resolution_uses_goods():
    failing = small(s.DepositInsurance()).as_calibrated()
    cheap = failing.with_parameters({"deposits.recovery_cost": 0})
    assert welfare(failing, cheap).loc["households", "conditional_equivalent"] > 0.01


def test_the_steady_state_is_the_sound_one_and_ends_with_a_message():
    held = evolve(economy("euro_area").as_calibrated(), replaced={})
    for requirement in (0.06, 0.12, 0.2):
        typed = evolve(
            held.with_parameters({"banks.capital_requirement": requirement}), replaced={}
        )
        assert typed.steady_state()["capital_ratio"] == pytest.approx(
            requirement + 0.025, abs=0.002
        )
    with pytest.raises(NoSteadyStateError, match=r"as far as banks.capital_requirement = 0.049"):
        held.with_parameters({"banks.capital_requirement": 0.04}).solve()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: evolve(RISKY, timing="within"), "only if they last across periods"),
        (lambda: s.Deposits("d", default=s.Default(rate="contingent")), "rate='fixed'"),
        (lambda: s.Deposits("d", default=0.03), r"Give default=Default\(...\)"),
        (lambda: economy("deak").replace(banks="limited_liability"), "last across periods"),
        (lambda: economy("two_countries").replace(banks="limited_liability"), "branches"),
        (lambda: economy("rbc").add(s.DepositInsurance()).solve(), "no deposits to insure"),
        (
            lambda: small(s.DepositInsurance(), s.DepositInsurance(name="second")).solve(),
            "deposit insurer",
        ),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises((InputError, AssemblyError), match=message):
        build()


def test_a_bank_without_capital_does_not_fail_and_a_note_says_so():
    solution = small(bank=s.Bank()).solve()
    assert "bank_failure_rate" not in solution.reported
    assert "deposits.dispersion" in str(solution.notes)


def test_a_dispersion_that_suits_a_borrower_is_named_or_noted():
    with pytest.raises(NoSteadyStateError, match=r"as far as deposits.dispersion = 0\.0"):
        evolve(small(), markets=[s.Deposits("deposits", default=s.Default())]).solve()
    frail = small(
        bank=s.Bank(lending=s.LoanBranch(margin=0.05), capital=s.BankCapital(retention=0.2))
    )
    frail = frail.calibrate({"bank_failure_rate": 0.11}, free=["deposits.dispersion"])
    assert "over a tenth of the banks fail" in str(frail.solve().notes)


def test_a_users_contract_may_have_a_default_of_its_own():
    @frozen(kw_only=True)
    class Sovereign(s.Bonds):
        default: float = parameter(0.01, "a haircut that this test does not apply")

    host = economy("textbook").add(s.Government(bonds="bonds"))
    assert_same_behaviour(host, evolve(host, markets=[Sovereign("bonds")]))
