"""Any bank in any economy. docs/banks.md has the whole matrix, which test_docs keeps true."""

from functools import cache

import numpy as np
import pytest
from attrs import evolve
from shipped import economy, solved

from equilibrium import AssemblyError, Economy, InputError, Region, compare
from sectors import (
    Bank,
    BankCapital,
    Calvo,
    DepositBranch,
    LoanBranch,
    RiskyLending,
    Rotemberg,
    SmoothedLending,
    Trade,
)

HOSTS = ("textbook", "gerali", "christoffel_schabert", "liberati")
EVERYWHERE = ("frictionless", "monopolistic", "sticky", "capital", "markup", "smoothing", "calvo")
PAIRS = [(host, bank) for host in HOSTS for bank in EVERYWHERE]
PAIRS += [(host, bank) for host in ("textbook", "liberati") for bank in ("search", "sticky_search")]
PAIRS += [("textbook", "reserves"), ("christoffel_schabert", "reserves")]


@cache
def swapped(host, bank):
    return economy(host).replace(banks=bank).solve()


def spread(solution):
    return solution.steady_state["loan_rate"] - solution.steady_state["deposit_rate"]


@pytest.mark.parametrize(("host", "bank"), PAIRS)
def test_a_bank_solves_at_its_hosts_spread_and_the_books_close(host, bank):
    solution = swapped(host, bank)
    assert solution.accounts.check()
    if bank == "frictionless":
        assert spread(solution) == pytest.approx(0, abs=1e-14)
    elif host == "gerali":  # whose average depends on the volumes in its two markets
        rates = ["loan_rate_households", "loan_rate_firms", "deposit_rate", "policy_rate"]
        np.testing.assert_allclose(solution.steady_state[rates], solved(host).steady_state[rates])
    else:
        assert spread(solution) == pytest.approx(spread(solved(host)), rel=1e-9)
    assert ("Matched to the host" in str(solution.notes)) == (bank != "frictionless")


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("bank", ["sticky", "calvo"])
def test_sticky_rates_pass_through_slowly_in_any_host(host, bank):
    slow, quick = (swapped(host, b).pass_through().loc["loan_rate"] for b in (bank, "monopolistic"))
    assert 0.1 < slow["impact"] < 0.5 < 1 < quick["impact"]
    assert slow["impact"] < slow["cumulative"] < quick["cumulative"]


@pytest.mark.parametrize("host", HOSTS)
def test_a_capital_loss_is_a_credit_crunch_in_any_host(host):
    paths = swapped(host, "capital").irf("bank_capital_loss").loc[2:10]
    assert (paths["bank_capital"] < 0).all()
    assert (paths["loan_rate"] > paths["deposit_rate"]).all()
    assert (paths.loc[8, ["loans", "output"]] < 0).all()


def test_what_belonged_to_the_old_bank_leaves_with_it():
    solution = swapped("gerali", "markup")
    assert not {"bank_capital_loss", "bank_balance_sheet"} & set(solution.shocks)
    assert not {"bank_capital", "capital_ratio", "wholesale_rate"} & set(solution.reported)
    assert "banks.leverage_cost" not in solution.economy.priors
    assert "banks.loans_firms.sensitivity" in solution.economy.priors
    assert "reserves_growth" not in swapped("christoffel_schabert", "calvo").observables
    assert not {"credit_lines", "line_loans"} & set(swapped("liberati", "calvo").reported)
    assert "credit_lines" in swapped("textbook", "search").reported


def test_a_placeholder_of_a_smaller_variant_does_not_hide_the_new_banks_capital():
    levels = economy("gerali", "sr").replace(banks="capital").steady_state()
    assert levels["capital_ratio"] == pytest.approx(0.09)


@pytest.mark.parametrize("host", ["gerali", "liberati"])
@pytest.mark.parametrize(
    "bank",
    [
        Bank(
            lending=LoanBranch(pricing=Rotemberg()),
            deposit_taking=DepositBranch(pricing=Rotemberg()),
        ),
        Bank(lending=RiskyLending(recovery=1, sensitivity=0)),
        Bank(lending=SmoothedLending(efficiency=1, sensitivity=0)),
    ],
)
def test_a_bank_without_its_frictions_is_the_frictionless_bank(host, bank):
    plain, same = swapped(host, "frictionless"), economy(host).replace(banks=bank).solve()
    np.testing.assert_allclose(same.irf(units="level"), plain.irf(units="level"), atol=1e-10)


def test_calvo_rates_that_never_stick_are_flexible():
    flexible = LoanBranch(markup=1.01, marks_up="gross")
    rules = flexible, evolve(flexible, pricing=Calvo(stickiness=0))
    paths = [economy("gerali").replace(banks=Bank(lending=rule)).solve().irf() for rule in rules]
    np.testing.assert_allclose(*paths, atol=1e-8)


def test_a_bank_object_moves_between_papers():
    calvo = economy("liberati", "calvo")["banks"]
    gentle = economy("gerali").replace(banks=calvo).with_parameters({"banks.loans.markup": 1.01})
    assert gentle.solve().accounts.check()
    with_capital = Bank(lending=LoanBranch(markup=1.5), capital=BankCapital())
    assert economy("liberati").replace(banks=with_capital).solve().accounts.check()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: economy("gerali").replace(banks="search"), "borrowers who earn a rent"),
        (
            lambda: (
                economy("textbook")
                .with_parameters({"firms.labour_share": 1})
                .replace(banks="search")
            ),
            "borrowers who earn a rent",
        ),
        (lambda: economy("liberati").replace(banks="reserves"), "last across periods"),
        (lambda: economy("liberati").replace(banks=economy("gerali")["banks"]).solve(), "by name"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused_with_its_cause(make, cause):
    with pytest.raises(AssemblyError, match=cause):
        make()


def test_a_comparison_uses_only_the_shocks_that_all_banks_share():
    comparison = compare(economy("textbook"), ["frictionless", "capital"])
    capital = comparison.solutions["capital"]
    paths = capital.irf(periods=1000)["loans"].loc[list(solved("textbook").shocks)]
    assert comparison.volatility().loc["loans", "capital"] == pytest.approx((paths**2).sum() ** 0.5)
    assert comparison.pass_through().loc[("loan_rate", "impact"), "frictionless"] == pytest.approx(
        1
    )
    assert list(comparison.irf("bank_capital_loss").index.unique("banks")) == ["capital"]
    with pytest.raises(InputError, match=r"With the banks 'stickey'.*'sticky'"):
        compare(economy("textbook"), ["stickey"])


def test_overrides_and_targets_that_leave_are_announced():
    host = economy("christoffel_schabert")
    notes = host.replace(firms=evolve(host["firms"], markup=1.25)).solve().notes
    assert "a sector: the override of firms.hours; the override of firms.capital." in notes[0]
    assert (
        "The target 'hours of 1/3' left with a sector." in host.remove("government").solve().notes
    )


def two_regions(home, **options):
    return Economy([*(Region(name, home, **options) for name in ("home", "foreign")), Trade()])


@pytest.mark.parametrize("where", ["alone", "in the region", "in the whole"])
def test_a_target_for_the_old_bank_does_not_undo_the_fit_of_the_new(where):
    host, prefix = economy("textbook"), "" if where == "alone" else "home."
    if where == "in the whole":
        host = two_regions(host).calibrate({"home.loan_rate": 0.02}, ["home.banks.loans.markup"])
    else:
        host = host.calibrate({"loan_rate": 0.02}, ["banks.loans.markup"])
        host = two_regions(host) if prefix else host
    levels = host.replace(banks={"home": "frictionless"} if prefix else "frictionless")
    levels = levels.steady_state()
    assert levels[f"{prefix}loan_rate"] == pytest.approx(1 / 0.99 - 1)
    assert "loan_rate = 0.02' left with a sector" in str(levels.attrs["notes"])
    assert where != "in the region" or levels["foreign.loan_rate"] == pytest.approx(0.02)


@pytest.mark.parametrize("split", [False, True])
def test_a_new_bank_stops_sharing_with_other_regions(split):
    markup = "banks.loans.markup"
    world = two_regions(economy("textbook"), common=markup).with_parameters({markup: 2})
    world = world.replace(banks={"home": world["home.banks"].split() if split else "capital"})
    assert world.replaced[markup] == 1.5  # the other region still has it
    levels = world.with_parameters({markup: 3}).steady_state()
    rates = levels[["home.loan_rate", "foreign.loan_rate"]]
    np.testing.assert_allclose(rates, np.array([2, 3]) * (1 / 0.99 - 1))
    assert f"no longer share {markup}" in str(levels.attrs["notes"])


@pytest.mark.parametrize(
    ("edit", "matched"),
    [
        (lambda e: e.with_parameters({"banks.loans.stickiness": 0.3}), True),
        (lambda e: e.with_parameters({"households.discount": 0.995}).as_calibrated(), True),
        (lambda e: e.replace(banks=e["banks"].split()), True),
        (lambda e: e.with_parameters({"banks.loans.spread": 0.02}), False),
        (lambda e: e.with_parameters({"banks.loans.spread": 0.02}).as_calibrated(), False),
        (lambda e: e.with_parameters({"banks.loans.markup": 1.02}), False),
        (lambda e: e.calibrate({"loan_rate": 0.03}, ["banks.loans.markup"]), False),
        (lambda e: two_regions(e).with_parameters({"home.banks.loans.markup": 1.02}), False),
    ],
)
def test_a_match_is_claimed_only_while_it_holds(edit, matched):
    levels = edit(economy("textbook").replace(banks="calvo")).steady_state()
    note = next(note for note in levels.attrs["notes"] if "are now: calvo" in note)
    levels = levels.rename(lambda name: name.removeprefix("home."))
    margin = levels["loan_rate"] - levels["deposit_rate"]
    assert (margin == pytest.approx(spread(solved("textbook")))) == matched
    assert ("Matched to the host" in note) == matched
