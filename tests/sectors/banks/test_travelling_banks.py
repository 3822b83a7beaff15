"""Banks in hosts that have default, claims, or no bank at all."""

import re

import pytest
from attrs import evolve
from shipped import economy, solved

from equilibrium import AssemblyError, Economy, Region, compare
from equilibrium.present.cli import main
from equilibrium.present.cli.checking import examine
from equilibrium.testing import assert_same_behaviour
from sectors import Bank, Government, LoanBranch, Taxes, Trade

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

ALL = ("frictionless", "monopolistic", "sticky", "capital", "leverage")
PAIRS = [(host, "leverage") for host in ("textbook", "gerali", "christoffel_schabert")]
PAIRS += [(h, b) for h in ("financial_accelerator", "mortgage_default", "iacoviello") for b in ALL]
PAIRS += [(h, b) for h in ("gertler_karadi", "smets_wouters") for b in (ALL[0], *ALL[3:])]


@pytest.mark.long
@pytest.mark.parametrize(("host", "bank"), PAIRS)
def test_a_pair_passes_the_check_keeps_its_levels_and_suffers_from_a_loss(host, bank):
    swapped = economy(host).replace(banks=bank)
    audits, fault = examine(swapped, force=False)
    assert fault is None and len(audits) == 2 and all(audits)
    solution = swapped.solve()
    moved = 100 * (solution.steady_state["output"] / solved(host).steady_state["output"] - 1)
    assert (f"output by {moved:+.2f}%" in " ".join(solution.notes)) == (abs(moved) > 0.005)
    # The one has a spread to lose, and the other a bank that used up goods.
    assert abs(moved) < 0.1 or (host, bank) in [("gertler_karadi", ALL[0]), ("gerali", "leverage")]
    if bank in ("capital", "leverage"):
        assert solution.irf("bank_capital_loss", 20)["output"].sum() < 0


@pytest.mark.parametrize(
    "host",
    ["iacoviello", "smets_wouters", "rbc", "gali_lopez_salido_valles", "schmitt_grohe_uribe"],
)
def test_a_frictionless_bank_changes_nothing_in_an_economy_that_had_none(host):
    banked = economy(host).replace(banks="frictionless")
    assert_same_behaviour(economy(host), banked, names=solved(host).reported)
    assert banked.notes[1].startswith("The economy had no bank.")
    assert banked.steady_state()["loans"] > 0


def test_a_bank_that_turns_rent_into_taxed_interest_says_how_far_output_moved():
    host = economy("rbc", "hansen").add(Government(spending_share=0, taxes=Taxes(interest_tax=0.3)))
    banked = host.replace(banks="frictionless")
    moved = 100 * (banked.steady_state()["output"] / host.steady_state()["output"] - 1)
    assert moved < -1 and f"That moved the steady state: output by {moved:.2f}%" in banked.notes[1]


def test_a_bank_of_ones_own_enters_one_region():
    country = economy("iacoviello")
    world = Economy([Region("north", country), Region("south", country), Trade()])
    banked = world.replace(banks={"south": Bank(lending=LoanBranch(markup=1.2))})
    levels = banked.solve().steady_state
    assert levels["south.loan_rate"] == pytest.approx(1.2 * levels["north.debt.rate"])
    assert "north.loans" not in levels and banked.notes[0].startswith("In south: ")


def test_spreads_are_matched_net_of_expected_losses():
    host = economy("financial_accelerator").with_parameters({"banks.loans.markup": 1.2})
    rates = ["loan_rate", "loans.rate", "output"]
    before, after = (x.steady_state()[rates] for x in (host, host.replace(banks="calvo")))
    assert before["loan_rate"] > before["loans.rate"] + 0.001
    assert after.tolist() == pytest.approx(before.tolist())


def test_the_two_swaps_that_moved_far_now_keep_their_hosts_rates():
    rates = ["policy_rate", "deposit_rate", "loan_rate_households", "loan_rate_firms"]
    services = economy("gerali").replace(banks="services")
    assert services.steady_state()[rates].tolist() == pytest.approx(
        solved("gerali").steady_state[rates].tolist()
    )
    assert "output by -0.81%" in services.notes[0]
    capital = economy("romano").replace(banks="capital")
    assert capital.steady_state()["output"] == pytest.approx(
        solved("romano").steady_state["output"]
    )


def test_a_loss_of_capital_lowers_loans_at_once_unless_it_uses_up_goods():
    host = economy("textbook").replace(banks="capital")
    burnt = evolve(host["banks"], capital=evolve(host["banks"].capital, loss_is="goods"))
    lost, used = (x.solve().irf("bank_capital_loss") for x in (host, host.replace(banks=burnt)))
    assert (lost["loans"] < 0).all() and used["loans"][0] > 0


@pytest.mark.parametrize("bank", ["reserves", "capital", "leverage"])
def test_a_host_with_no_loans_at_rest_is_refused(bank):
    host = economy("textbook").with_parameters({"firms.working_capital": 0})
    with pytest.raises(AssemblyError, match="nobody borrows in the steady state"):
        host.replace(banks=bank)


def test_a_comparison_leaves_out_a_shock_of_one_name_and_two_sizes_and_says_so(capsys):
    comparison = compare(economy("textbook"), ["capital", "leverage"])
    assert comparison.volatility().attrs["shocks"] == list(solved("textbook").shocks)
    with pytest.raises(SystemExit):
        main(["compare", "textbook", "--banks", "capital,leverage"])
    said = " ".join(capsys.readouterr().err.split())
    assert "Volatilities count only" in said and "bank_capital_loss" in said.split("Left out:")[1]


def test_the_page_of_a_comparison_draws_a_shock_of_one_name_and_two_sizes(tmp_path):
    page = tmp_path / "banks.html"
    with pytest.raises(SystemExit):
        main(["compare", "textbook", "--banks", "capital,leverage", "-o", str(page)])
    drawn = re.findall(r"<summary>(.*?)</summary>", page.read_text(encoding="utf-8").lower())
    assert "bank capital loss" in drawn and "bank balance sheet" not in drawn
