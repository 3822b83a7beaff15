"""Default on long loans, bills and bonds, against sums over each vintage of loans."""

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import norm
from shipped import economy

import sectors as s
from equilibrium import AssemblyError, Economy, Experiment, Region, Shock, Trend
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

RISK, COST, REPAID, PERIODS = 0.1, 0.2, 0.05, 700
DEFAULT = s.Default(dispersion=RISK, recovery_cost=COST)
BUST = Experiment(shocks={"housing": -1.5})


def mortgages(variant="fixed", default=DEFAULT, **contract):
    contract = {"amortisation": REPAID, "fixed_share": 0.6} | contract
    host = economy("long_mortgages", variant)
    return evolve(host, markets=[s.Loans("loans", default=default, **contract)])


@pytest.fixture(scope="module", params=[None, Trend(productivity=1.004)], ids=["still", "growing"])
def path(request):
    host = evolve(mortgages(), trend=request.param)
    host = host.with_parameters({"central_bank.inflation_target": 1.005})
    levels = host.transition(BUST, PERIODS, horizon=PERIODS + 100).levels
    growth = 1 if request.param is None else 1.004
    # The value in money, at each date, of one detrended unit of goods.
    return levels.assign(money=(growth * (1 + levels.inflation)).cumprod())


def test_borrowers_default_when_all_their_debt_exceeds_their_house(path):
    owed = ((1 + path.average_loan_rate) * path.loans * path.money).shift(1)
    houses = path.house_price * path["impatient.housing"] * path.money
    distance = np.log(owed / houses) / RISK + RISK / 2
    assert abs(norm.cdf(distance) - path.default_rate)[1:].max() < 1e-10
    lost = owed * norm.cdf(distance) - (1 - COST) * houses * norm.cdf(distance - RISK)
    assert abs(lost / path.money - path.loan_losses)[1:].max() < 1e-10


def worth_of_a_unit(path, start, rate, fixed_rate):
    """What a unit of principal pays after ``start``, with a premium at this ``rate``."""
    later = path.loc[start:]
    losses = (later.loan_losses * later.money).shift(-1) / (later.loans * later.money)
    interest = rate + 0.6 * fixed_rate + 0.4 * later["loans.rate"]
    left = (1 - REPAID) ** np.arange(len(later))
    return (left * (REPAID + interest - losses) / (1 + later["loans.rate"]).cumprod()).sum()


@pytest.mark.parametrize("start", [0, 3, 12])
def test_a_new_loan_is_worth_what_was_lent(path, start):
    premium = (path.new_loan_rate - 0.6 * path["loans.fixed_rate"] - 0.4 * path["loans.rate"])[
        start
    ]
    assert premium > 1e-5
    worth = worth_of_a_unit(path, start, premium, path["loans.fixed_rate"][start])
    assert worth == pytest.approx(1, abs=1e-9)


def test_old_loans_keep_their_premium_and_change_in_value(path):
    rest = path.iloc[-1]
    usual = rest.new_loan_rate - rest["loans.rate"]
    old = worth_of_a_unit(path, 0, usual, rest["loans.rate"])
    new = path.new_loans[0] / path.loans[0]
    assert abs(old - 1) > 1e-4 and path.loan_price[0] == pytest.approx(
        new + (1 - new) * old, abs=1e-8
    )


def test_a_bust_raises_defaults_for_years_where_short_loans_are_redrawn():
    long, short = (mortgages(amortisation=x).solve().irf("housing", size=-1) for x in (REPAID, 1))
    assert long.default_rate[8] > 0.3 * long.default_rate[0] > 0
    assert abs(short.default_rate[1:]).max() < 0.1 * short.default_rate[0]


def test_at_market_value_the_bank_takes_later_losses_at_once():
    risk = Shock("risk", persistence=0.9, sd=0.05)
    default = evolve(DEFAULT, risk_shock=risk)  # which spares the loans that are now due
    book, market = (
        mortgages(x, default, fixed_share=0).solve().irf("risk", 8)
        for x in ("fixed", "marked_to_market")
    )
    assert market.bank_capital[0] < 5 * book.bank_capital[0] and market.bank_capital[0] < -0.1
    assert book.bank_capital[4] < -0.1


def test_at_a_contingent_rate_lenders_bear_nothing():
    insured = mortgages("marked_to_market", evolve(DEFAULT, rate="contingent"), fixed_share=0)
    moves = insured.solve().irf("housing", 4, size=-1)
    assert moves.default_rate[0] > 0.1 and abs(moves.loan_price).max() < 1e-10


def test_a_contingent_premium_is_in_the_rates_and_the_debt_service_as_a_fixed_one_is():
    fixed, contingent = (
        mortgages(default=evolve(DEFAULT, rate=x)) for x in ("fixed", "contingent")
    )
    names = ["loan_rate", "new_loan_rate", "average_loan_rate", "debt_service"]
    rest = contingent.steady_state()
    assert rest[names].tolist() == pytest.approx(fixed.steady_state()[names].tolist(), abs=1e-12)
    assert rest.debt_service == pytest.approx((REPAID + rest.loan_rate) * rest.loans, abs=1e-12)
    assert rest["impatient.loans.premium"] == pytest.approx(rest.loan_rate - rest["loans.rate"])


def test_a_fund_lends_as_if_new_loans_were_fairly_priced():
    moves = mortgages(fixed_share=0).add(s.NonBank()).solve(order=1)
    levels = moves.irf(
        "housing", 8, units="level", names=["loans.rate", "policy_rate", "non_banks.share"]
    )
    rest = moves.steady_state
    cost = 0.02 * levels["non_banks.share"] * (1 + rest.policy_rate)
    spread = levels["loans.rate"] - levels.policy_rate * (1 + rest["loans.rate"]) / (
        1 + rest.policy_rate
    )
    assert abs(spread - cost).max() < 1e-12 < abs(spread).max()


def test_a_loan_repaid_at_once_is_a_short_one_at_second_order_too():
    short = economy("mortgage_default").add(s.NonBank(loans="loans_households"))
    long = short.with_parameters({f"loans_{x}.amortisation": 1 for x in ("households", "firms")})
    assert_same_behaviour(short, long, names=short.solve().reported)
    means = [x.solve(order=2).means[list(short.solve().reported)] for x in (short, long)]
    assert abs(means[0] - means[1]).max() < 1e-9


def test_mortgages_that_last_keep_the_steady_state_of_short_ones():
    short = economy("mortgage_default")
    long = short.with_parameters({"loans_households.amortisation": 0.025}).solve()
    names = list(short.solve().reported)
    assert abs(long.steady_state - short.steady_state())[names].max() < 1e-9


def test_two_like_regions_have_the_closed_economys_defaults():
    world = Economy([Region("a", mortgages()), Region("b", mortgages()), s.Trade()]).solve()
    both = sum(world.irf(f"{x}.housing", names="a.default_rate").to_numpy() for x in "ab")
    closed = mortgages().solve().irf("housing", names="default_rate").to_numpy()
    assert abs(both - closed).max() < 1e-8


@pytest.mark.parametrize("amortisation", [None, 0.1])
def test_default_on_bills_is_that_on_a_frictionless_banks_loans(amortisation):
    host = economy("iacoviello")
    bills = evolve(host["debt"], default=s.Default(dispersion=0.05), amortisation=amortisation)
    direct = evolve(host, markets=[*(m for m in host.markets if m.name != "debt"), bills])
    one, other = direct.solve(), direct.replace(banks="frictionless").solve()
    names = ["output", "default_rate", "loan_losses"]
    assert one.steady_state["default_rate"] > 1e-3
    assert abs((one.irf(names=names) - other.irf(names=names)).to_numpy()).max() < 1e-8


def financed(debt):
    capital = s.Capital(financing=s.Financing(financed_share=0.7, claims="debt"))
    firm = s.Firm(
        production=evolve(economy("textbook")["firms"].production, capital=capital), loans=None
    )
    host = economy("textbook").replace(firms=firm, banks=s.Bank()).add(s.CapitalProducers())
    return evolve(host, markets=[debt])


def test_default_on_a_bond_of_one_period_is_that_on_a_loan():
    loans, bonds = (
        financed(kind("debt", default=s.Default())).solve() for kind in (s.Loans, s.Bonds)
    )
    names = ["output", "investment", "default_rate", "loan_losses"]
    assert loans.steady_state["default_rate"] > 1e-3
    assert abs((loans.irf(names=names) - bonds.irf(names=names)).to_numpy()).max() < 1e-8


def test_a_firm_defaults_on_long_bonds_by_what_they_are_worth():
    host = financed(s.Bonds("debt", decay=0.9, default=s.Default()))
    rest, path = host.steady_state(), host.transition(Experiment(shocks={"monetary": 2}), 2)
    now, held = path.levels.loc[0], rest["firms.claims"]
    owed = (1 + 0.9 * now["debt.price"]) * held + rest.loan_losses
    assets = now["firms.capital_payoff_multiplier"] * rest.capital * (1 + now.inflation)
    assert now.default_rate == pytest.approx(norm.cdf(np.log(owed / assets) / 0.15 + 0.075))
    assert path.accounts.check()


def test_a_government_pledges_nothing_and_so_cannot_default():
    host = economy("textbook").add(s.Government(bonds="bonds"))
    with pytest.raises(AssemblyError, match=r"government .* it cannot default"):
        evolve(host, markets=[s.Bonds("bonds", default=s.Default())]).solve()
