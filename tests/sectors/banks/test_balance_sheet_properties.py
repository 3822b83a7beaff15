"""Generated economies with long loans and liquidity. For more, add --hypothesis-profile=long."""

import math

import pytest
import shipped
from attrs import evolve
from generating import holds_for_most, solved, unshrunk
from hypothesis import given, settings

import sectors as s
from equilibrium import Experiment, InputError
from equilibrium.testing import assert_books_close, assert_same_behaviour
from sectors.testing import assert_indexed_equals_real, economies

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

COUNT = math.ceil(settings().max_examples / 10)
DRAWN = economies(balance_sheets=True)


def holds(check, strategy=DRAWN):
    holds_for_most(check, strategy, COUNT)


def long_loans(economy):
    return [m for m in economy.markets if isinstance(m, s.Loans) and m.amortisation is not None]


def with_terms(economy, **terms):
    long = long_loans(economy)
    markets = [evolve(m, **terms) if m in long else m for m in economy.markets]
    return evolve(economy, markets=markets)


def path(economy, shocks=None):
    shocked = Experiment(shocks=dict.fromkeys(shocks or solved(economy).shocks, 0.5))
    return economy.transition(shocked, 4, horizon=12)


def test_the_books_close(capsys):
    tally = assert_books_close(DRAWN, 2 * COUNT)
    with capsys.disabled():
        print(f"\nWith balance sheets: {tally}")
    assert tally.discarded_share < 0.25


@pytest.mark.long
def test_the_books_of_regions_close(capsys):
    tally = assert_books_close(economies(balance_sheets=True, regions=2), COUNT)
    with capsys.disabled():
        print(f"\nWith balance sheets and regions: {tally}")
    assert tally.audited >= 0.6 * COUNT


def test_a_loan_that_is_repaid_at_once_is_a_one_period_loan():
    def check(economy):
        short = with_terms(economy, amortisation=None, fixed_share=None)
        names = solved(short).reported
        assert_same_behaviour(short, with_terms(economy, amortisation=1), names=names)

    holds(check)


def test_fixed_and_adjustable_rates_share_a_steady_state():
    def check(economy):
        names = list(solved(economy).reported)
        fixed, adjustable = (with_terms(economy, fixed_share=x).steady_state() for x in (1, 0))
        assert fixed["new_loans_mortgages"] > 0
        assert fixed[names].to_numpy() == pytest.approx(adjustable[names].to_numpy(), abs=1e-9)

    holds(check)


def test_what_borrowers_gain_from_a_change_of_price_lenders_lose():
    def check(economy):
        rest, moved = solved(economy).steady_state, path(economy, ["monetary"])
        for period in (0, 1, 3):
            gains = moved.accounts.revaluations(period)
            for loans in long_loans(economy):
                assert abs(gains.loc[loans.name].sum()) < 1e-12
        # The gain again, from the reported price. New loans are at par, and so add nothing to it.
        now, loans = moved.levels.loc[0], economy["mortgages"]
        before, debt = (x["borrowers.loans"] for x in (rest, now))
        if loans.quote == "discount":
            before, debt = before / (1 + rest["mortgages.rate"]), debt / (1 + now["mortgages.rate"])
        inflation = {"nominal": now["inflation"], "indexed": rest["inflation"], "real": 0}
        eroded = before - before / (now["trend.growth"] * (1 + inflation[loans.contract]))
        repriced = (1 - now["loan_price_mortgages"]) * debt
        gained = moved.accounts.revaluations(0).loc["mortgages", "borrowers"]
        assert abs(repriced) > 1e-8
        assert gained == pytest.approx(eroded + repriced, abs=1e-11)

    holds(check, DRAWN.map(lambda economy: with_terms(economy, fixed_share=0.7)))


def test_the_central_banks_books_close():
    def check(economy):
        rest, moved = solved(economy).steady_state, path(economy)
        before = rest["central_bank_capital"]
        for period, now in moved.levels.iterrows():
            held = moved.accounts.balance_sheets(period)["central_bank"]
            capital = now["central_bank_capital"]
            assert held["bonds"] > 0 > held["reserves"]
            assert held["net worth"] == pytest.approx(capital, abs=1e-11)
            income = moved.accounts.transactions(period).loc["interest", "central_bank"].sum()
            gains = moved.accounts.revaluations(period)["central_bank"].sum()
            expected = income + gains - (capital - before)
            assert now["remittances"] == pytest.approx(expected, abs=1e-11)
            before = capital
        assert abs(moved.levels["remittances"] - rest["remittances"]).max() > 1e-6

    holds(check, DRAWN.filter(lambda economy: economy["central_bank"].operations is not None))


def test_long_loans_keep_their_contract_when_indexed_debt_is_compared_with_real():
    host = shipped.economy("long_mortgages").replace(banks="frictionless")
    assert_indexed_equals_real(host)


@pytest.mark.parametrize("other", ["all_parts", "risky"])
def test_balance_sheets_are_not_drawn_with_other_families(other):
    @unshrunk(1)
    @given(economies(balance_sheets=True, **{other: True}))
    def draw(economy):
        pass

    with pytest.raises(InputError, match="balance_sheets alone"):
        draw()
