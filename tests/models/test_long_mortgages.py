"""The long mortgages' findings, limit cases and traps, and the banks and hosts that they suit."""

from functools import cache

import numpy as np
import pytest
from attrs import evolve
from shipped import economy, solved
from small_economies import assert_equal

import sectors as s
from equilibrium import Experiment
from equilibrium.testing import assert_same_behaviour
from models.long_mortgages import HOUSING, VARIANTS

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

AMORTISATION = 0.025
BANKS = ("frictionless", "monopolistic", "sticky", "capital", "calvo", "leverage")
COLUMNS = (*VARIANTS, "repaid_at_once")
FINDINGS = {
    ("loan_rate", 0): "0.044 0.215 0.058 0.043 0.194",
    ("debt_service", 1): "0.06 1.39 0.06 0.03 -0.31",
    ("consumption_impatient", 1): "-1.18 -1.89 -1.26 -1.335 -0.61",
    ("output", 0): "-0.51 -0.51 -0.51 -0.56 -1.44",
    ("output", 1): "-0.38 -0.49 -0.39 -0.41 -0.29",
    ("new_loans", 0): "-0.64 -0.77 -0.71 -1.76 -0.38",
    ("bank_profits", 0): "-8.3 0.9 4.8 -8.2 -0.1",
}
CAPITAL_PEAKS = ("-1.05@7", "0.21@5", "-3.89@0", "-1.03@7", "0.08@4")


def mortgages(variant):
    if variant == "repaid_at_once":
        return mortgages("fixed").with_parameters({"loans.amortisation": 1})
    return economy("long_mortgages", variant)


@cache
def moves(variant, shock="monetary"):
    return mortgages(variant).solve().irf(shock, 40)


def assert_prints_as(value, figure):
    assert f"{value:.{len(figure.partition('.')[2])}f}" == figure


def assert_peaks_at(series, figure):
    size, period = figure.split("@")
    assert series.abs().idxmax() == int(period)
    assert_prints_as(series[int(period)], size)


@pytest.mark.parametrize("variant", COLUMNS)
def test_a_rise_in_the_policy_rate_has_the_effects_that_were_found(variant):
    column = COLUMNS.index(variant)
    for (name, period), row in FINDINGS.items():
        assert_prints_as(moves(variant).loc[period, name], row.split()[column])
    assert_peaks_at(moves(variant)["bank_capital"], CAPITAL_PEAKS[column])


def test_fixed_rates_squeeze_the_margin_and_a_loss_at_market_value_lifts_the_short_rate():
    assert_prints_as(moves("fixed").loc[0, "deposit_rate"], "0.22")
    assert_prints_as(moves("fixed").loc[0, "average_loan_rate"], "0.001")
    assert_prints_as(moves("fixed").loc[0, "short_loan_rate"], "0.22")
    assert_prints_as(moves("marked_to_market").loc[0, "short_loan_rate"], "0.33")


def test_a_looser_limit_reaches_long_debt_slowly():
    long, short = (moves(x, "lending_limit") for x in ("fixed", "repaid_at_once"))
    assert_peaks_at(long["loans"], "0.22@17")
    assert_peaks_at(short["loans"], "0.94@0")
    assert_prints_as(long["output"].max(), "0.08")
    assert_prints_as(short["output"].max(), "2.2")


def test_real_debt_rises_in_a_tightening_only_if_it_is_long():
    assert_peaks_at(moves("fixed")["loans"], "0.06@6")
    assert_peaks_at(moves("repaid_at_once")["loans"], "-0.38@0")


def test_the_fixed_rate_averages_short_rates_by_the_banks_discounting_and_not_its_owners():
    new, short = (moves("fixed")[name].to_numpy() for name in ("loan_rate", "short_loan_rate"))
    rate = solved("long_mortgages", "fixed").steady_state["short_loan_rate"]
    banks, owners = (
        abs(new[:-1] - (1 - k) * short[:-1] - k * new[1:]).max()
        for k in ((1 - AMORTISATION) / (1 + rate), 0.99 * (1 - AMORTISATION))
    )
    assert banks < 1e-11 and owners > 1e-4


def test_houses_are_priced_by_a_limit_on_those_that_are_added():
    """A limit on the share ``a`` of all houses would have ``a`` in the place of ``pledged``."""
    rest = solved("long_mortgages", "fixed").steady_state
    beta, left, rate = 0.975, 1 - AMORTISATION, rest["loan_rate"]
    multiplier = (1 - beta * (AMORTISATION + rate) / (1 - beta * left)) / (1 + rate)
    pledged = 1 - beta * left
    rent = 0.15 * rest["consumption_impatient"]
    assert_equal(rest["house_price"], rent / (1 - beta - 0.8 * multiplier * pledged))


def test_a_loss_of_capital_feeds_on_itself_at_market_value():
    for variant, figure in (("marked_to_market", "-10.1"), ("fixed", "-4.7")):
        assert_prints_as(moves(variant, "bank_capital_loss").loc[0, "bank_capital"], figure)


def test_under_the_payment_limit_the_taste_for_housing_moves_only_its_price():
    peaks = moves("payment_limit", "housing").abs().max()
    assert set(peaks.index[peaks > 1e-9]) == {"house_price", "loan_to_value"}


def test_under_the_payment_limit_pay_cuts_new_loans_more_than_their_rate_does():
    solution = solved("long_mortgages", "payment_limit")
    names = ["impatient_labour.price", "impatient.hours", "new_loans", "loan_rate", "inflation"]
    changes = solution.irf("monetary", 2, names=names, units="level")
    impact, rest = changes.loc[0], solution.steady_state
    wage, hours, new = (impact[name] / rest[name] for name in names[:3])
    by_rate = -impact["loan_rate"] / (AMORTISATION + rest["loan_rate"])
    assert_equal(new, wage + hours + by_rate + changes.loc[1, "inflation"], 1e-12)
    assert wage + hours < by_rate < 0


def test_if_savers_own_houses_too_a_looser_limit_lowers_output_on_impact():
    host = mortgages("fixed")
    both = host.replace(patient=evolve(host["patient"], housing=HOUSING))
    assert_prints_as(both.solve().irf("lending_limit").loc[0, "output"], "-0.05")


@pytest.mark.parametrize("variant", VARIANTS)
def test_mortgages_that_are_repaid_at_once_are_one_period_loans(variant):
    host = mortgages(variant)
    names = ["output", "inflation", "loans", "loan_rate", "bank_capital", "bank_profits"]
    short = evolve(host, markets=[], reports=[])
    if variant == "payment_limit":
        mortgage = evolve(host["impatient"].housing.mortgage, against="income", loan_to_value=0.2)
        housing = evolve(HOUSING, mortgage=evolve(mortgage, debt_service_to_income=None))
        short = short.replace(impatient=evolve(host["impatient"], housing=housing))
    at_once = host.with_parameters({"loans.amortisation": 1})
    assert_same_behaviour(at_once, short, names=[*names, "houses.price", "impatient.consumption"])


def test_the_variants_share_a_steady_state_whose_debt_is_that_of_one_period_loans():
    fixed, names = solved("long_mortgages", "fixed"), list(moves("fixed"))
    for variant in ("adjustable", "marked_to_market"):
        rest = solved("long_mortgages", variant).steady_state
        assert_equal(rest[names], fixed.steady_state[names], 1e-11)
    assert_equal(mortgages("repaid_at_once").steady_state()["loans"], fixed.steady_state["loans"])
    assert_equal(fixed.parameters["banks.management_cost"], 0.052974186308, 1e-12)


@pytest.mark.parametrize("variant", ["fixed", "marked_to_market"])
def test_on_a_nonlinear_path_the_vintages_sum_to_principal_interest_value_and_par(variant):
    shocked = Experiment(shocks={"monetary": 4, "housing": -1, "bank_capital_loss": 1})
    shown, horizon, a = 12, 900, AMORTISATION
    path = mortgages(variant).transition(shocked, horizon, horizon=horizon).levels
    rest = solved("long_mortgages", variant).steady_state
    prices = (1 + path["inflation"]).cumprod().to_numpy()
    # In money, with all that was lent before the shock as the first vintage.
    lent = np.r_[rest["loans"], path["new_loans"] * prices]
    rates = np.r_[rest["loan_rate"], path["loan_rate"]]
    for t in range(shown):
        left = lent[: t + 2] * (1 - a) ** np.arange(t + 1, -1, -1) / prices[t]
        discount = 1 / (1 + path["short_loan_rate"].to_numpy()[t:]).cumprod()
        worth = (a + rates[: t + 2]) * (discount @ (1 - a) ** np.arange(horizon - t))
        now, principal, interest = path.loc[t], left.sum(), left @ rates[: t + 2]
        assert_equal(worth[-1], 1, 1e-11)
        assert_equal(now["loans"], principal, 1e-11)
        assert_equal(now["average_loan_rate"] * principal, interest, 1e-11)
        assert_equal(now["loan_price"] * principal, left @ worth, 1e-11)
        assert_equal(now["unrealised_losses"], principal - left @ worth, 1e-11)
        paid = path.loc[t + 1, "debt_service"] * prices[t + 1] / prices[t]
        assert_equal(paid, a * principal + interest, 1e-11)
    assert path.loc[0, "loan_price"] < 0.999


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("loans.amortisation", (0.01, 1)),
        ("banks.leverage_cost", (1, 200)),
        ("banks.retention", (0.2, 1)),
        ("central_bank.inflation_response", (1.01, 3)),
    ],
)
def test_it_is_determinate_over_a_wide_range(name, values):
    for variant in VARIANTS:
        for value in values:
            assert mortgages(variant).with_parameters({name: value}).solve().accounts.check()


@pytest.mark.parametrize("bank", BANKS)
@pytest.mark.parametrize("variant", ["fixed", "adjustable"])
def test_each_named_bank_passes_the_check(variant, bank, run):
    checked = run(f"check long_mortgages:{variant} --banks {bank}")
    assert checked.status == 0, checked.out + checked.err


@pytest.mark.parametrize(
    ("model", "bank", "market"),
    [
        ("gerali", None, "loans_households"),
        ("iacoviello", None, "debt"),
        ("iacoviello", "capital", "debt"),
    ],
)
def test_one_line_gives_long_mortgages_to_another_model(model, bank, market):
    host = economy(model) if bank is None else economy(model).replace(banks=bank)
    long = host.with_parameters({f"{market}.amortisation": AMORTISATION})
    assert isinstance(long[market], s.Bills if (model, bank) == ("iacoviello", None) else s.Loans)
    solution = long.solve()
    assert solution.accounts.check()
    rest, impact = solution.steady_state, solution.irf("monetary").loc[0]
    assert_equal(rest["loan_price"], 1)
    rates = solution.irf("monetary", names=["new_loan_rate", "short_loan_rate"]).loc[0]
    assert 0 < abs(rates["new_loan_rate"]) < abs(rates["short_loan_rate"])
    assert impact["output"] < 0
    at_once = host.with_parameters({f"{market}.amortisation": 1})
    assert_same_behaviour(at_once, host, names=host.solve().reported)
