"""Generated economies whose banks can fail. For more, add --hypothesis-profile=long."""

import math

import pytest
from attrs import evolve
from generating import holds_for_most, solved
from hypothesis import assume, settings

import sectors as s
from equilibrium import Experiment, InputError
from equilibrium.testing import assert_books_close, assert_same_behaviour
from sectors.testing import economies

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

COUNT = math.ceil(settings().max_examples / 12)
KINDS = {"plain": {}, "risky": {"risky": True}, "long": {"balance_sheets": True}}
each_kind = pytest.mark.parametrize(
    "kind", [pytest.param(x, id=k, marks=[pytest.mark.long] * bool(x)) for k, x in KINDS.items()]
)


@pytest.mark.long
@pytest.mark.parametrize("kind", [*KINDS.values(), {"regions": 2}], ids=[*KINDS, "regions"])
def test_the_books_close(kind, capsys):
    tally = assert_books_close(economies(failing=True, **kind), 5 * COUNT)
    with capsys.disabled():
        print(f"\nWith banks that fail, and {kind}: {tally}")
    assert tally.discarded_share < 0.25


@each_kind
def test_as_its_risk_goes_to_zero_a_bank_becomes_a_safe_one(kind):
    def check(economy):
        markets = [evolve(m, default=None) if m.name == "deposits" else m for m in economy.markets]
        expected = solved(evolve(economy, markets=markets))
        found = economy.with_parameters({"deposits.dispersion": 0.001}).solve()
        names = list(expected.reported)
        assert (found.steady_state - expected.steady_state)[names].abs().max() < 1e-9
        moves = found.irf(units="level").loc[list(expected.shocks), names]
        assert abs((moves - expected.irf(units="level")).to_numpy()).max() < 1e-9

    holds_for_most(check, economies(failing=True, **kind), COUNT)


@each_kind
def test_what_depositors_and_the_insurer_lose_owners_gain_or_resolution_uses_up(kind):
    """Each is read from the ledger, and then compared with its report."""
    bills = []

    def check(economy):
        shocked = Experiment(shocks=dict.fromkeys(solved(economy).shocks, 0.5))
        path = economy.transition(shocked, 4, horizon=8)
        banks = [x.name for x in economy.sectors if x.group == "banks"]
        for period in (0, 1, 3):
            rows = path.accounts.transactions(period).xs("deposits", level="market")
            rows = rows.reindex(["write-offs", "recovery costs", "transfers"]).fillna(0)
            gain, cost = rows[banks].sum(axis=1).iloc[:2]
            bills.append(gain + cost)
            bill = -rows.get("deposit_insurance", 0 * rows[banks[0]]).sum()
            lost = -rows.drop(columns=[*banks, "deposit_insurance"], errors="ignore").sum(axis=None)
            assert lost + bill == pytest.approx(gain + cost, abs=1e-13)
            names = ["limited_liability_gains", "resolution_costs", "deposit_losses"]
            reported = path.levels.loc[period].reindex([*names, "insurance_costs"]).fillna(0)
            assert reported.tolist() == pytest.approx([gain, cost, lost, bill], abs=1e-13)

    holds_for_most(check, economies(failing=True, **kind), COUNT)
    assert max(bills) > 1e-7  # in some draws hardly any bank fails


def test_default_on_a_loan_that_is_repaid_in_one_period_is_that_on_a_short_one():
    def check(economy):
        risky = [m for m in economy.markets if type(m) is s.Loans and not m.within]
        assume(risky)
        names = solved(economy).reported
        long = economy.with_parameters({f"{m.name}.amortisation": 1 for m in risky})
        assert_same_behaviour(economy, long, names=names)

    holds_for_most(check, economies(risky=True).filter(lambda x: not x["loans"].within), COUNT)


@pytest.mark.long
def test_a_split_bank_fails_as_the_whole_one_does():
    def check(economy):
        whole = economy["banks"]
        sectors = [*(x for x in economy.sectors if x is not whole), *whole.split()]
        names = solved(economy).reported
        assert_same_behaviour(economy, evolve(economy, sectors=sectors), names=names)

    drawn = economies(failing=True, balance_sheets=True)
    holds_for_most(check, drawn.filter(lambda x: s.Bank in map(type, x.sectors)), COUNT)


def test_failure_does_not_mix_with_all_parts():
    with pytest.raises(InputError, match="all_parts or failing"):
        holds_for_most(solved, economies(failing=True, all_parts=True), 1)
