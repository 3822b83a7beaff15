"""Generated economies with default. For 2,000 and more, add --hypothesis-profile=long."""

import math

import pytest
from attrs import evolve
from generating import solved, unshrunk
from hypothesis import assume, given, settings

from equilibrium import Experiment
from equilibrium.testing import assert_books_close, assert_same_behaviour
from sectors import Bank, Claims, Investors, Loans
from sectors.testing import economies

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]

COUNT = math.ceil(settings().max_examples / 12)
SEEDED = unshrunk(COUNT)


def test_the_books_close(capsys):
    tally = assert_books_close(economies(risky=True), 2 * COUNT)
    with capsys.disabled():
        print(f"\nWith default: {tally}")
    assert tally.discarded_share < 0.25


@SEEDED
@given(economies(risky=True))
def test_borrowers_gains_and_recovery_costs_sum_to_lenders_losses(economy):
    """Lenders' losses are what they were promised, by the reported rate, less what they got."""
    shocked = Experiment(shocks=dict.fromkeys(solved(economy).shocks, 0.5))
    path = economy.transition(shocked, 4, horizon=8)
    for period in (0, 1, 3):
        table, levels = path.accounts.transactions(period), path.levels.loc[period]
        written_off, costs = table.loc["write-offs"], table.loc["recovery costs"]
        gains, used = written_off.clip(lower=0).sum(axis=None), costs.clip(lower=0).sum(axis=None)
        lost = -(written_off + costs).clip(upper=0).sum(axis=None)
        assume(gains > 1e-9)  # some limits are so tight that nobody defaults
        assert gains + used == pytest.approx(lost, abs=1e-12)
        reported = levels[["write_offs", "recovery_costs", "loan_losses"]].tolist()
        assert reported == pytest.approx([gains, used, lost], abs=1e-12)

    rest, loans = economy.steady_state(), economy["loans"]
    table = economy.solve().accounts.transactions().xs("loans", level="market")
    sheets = economy.solve().accounts.balance_sheets()
    held = sheets[sheets.index.str.match(r"loans( |$)")].sum()
    lenders, principal = held.index[held > 0], held[held > 0].sum()
    if not loans.within:
        principal /= rest["trend.growth"] * (
            1 if loans.contract == "real" else 1 + rest["inflation"]
        )
    earned = table.loc[["interest", "write-offs", "recovery costs"], lenders].sum(axis=None)
    assert earned == pytest.approx(rest["loans.rate"] * principal, abs=1e-12)


@SEEDED
@given(economies(risky=True))
def test_as_risk_goes_to_zero_a_risky_loan_becomes_a_safe_one(economy):
    assume(not any(isinstance(sector, Investors) for sector in economy.sectors))  # they need risk
    risky = [m for m in economy.markets if isinstance(m, Loans) and not isinstance(m, Claims)]
    others = [m for m in economy.markets if m not in risky]
    safe = evolve(economy, markets=[*others, *(evolve(m, default=None) for m in risky)])
    names = list(solved(safe).reported)
    found = economy.with_parameters({f"{m.name}.dispersion": 0.005 for m in risky}).solve()
    expected = safe.solve()
    assert (found.steady_state - expected.steady_state)[names].abs().max() < 1e-9
    moves = found.irf(units="level").loc[list(expected.shocks), names]
    assert abs((moves - expected.irf(units="level")).to_numpy()).max() < 1e-9


@pytest.mark.parametrize("risky", [False, True])
def test_a_wholesale_and_a_retail_bank_equal_the_whole_bank(risky):
    @SEEDED
    @given(economies(risky=risky))
    def check(economy):
        whole = [x for x in economy.sectors if isinstance(x, Bank) and x.name == "banks"]
        assume(whole)
        sectors = [*(x for x in economy.sectors if x is not whole[0]), *whole[0].split()]
        names = solved(economy).reported
        assert_same_behaviour(economy, evolve(economy, sectors=sectors), names=names)

    check()
