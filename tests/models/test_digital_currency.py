"""The digital currency economy against its equations, its figures and its limit cases."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from shipped import REFERENCE, economy, solved
from small_economies import assert_equal

import sectors as s
from equilibrium import Economy, Experiment, Formula, Shock, exp, log
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

MODEL = "digital_currency"
BANKS = ("monopolistic", "sticky", "capital", "leverage")
PRIVATE = ["output", "consumption", "hours", "inflation", "policy_rate", "loans", "deposits"]
PRIVATE += ["loan_rate", "deposit_rate", "bank_capital", "bank_profits", "bond_price"]


def rest(variant="unremunerated"):
    return solved(MODEL, variant).steady_state


def response(shock, variant="unremunerated"):
    return solved(MODEL, variant).irf(shock, 20, units="level")


def percent(shock, name, variant="unremunerated"):
    return 100 * response(shock, variant)[name] / rest(variant)[name]


@cache
def introduction():
    return economy(MODEL, "none").transition("introduction", 41).levels


def test_the_introduction_matches_its_reference():
    file = REFERENCE / MODEL / "unremunerated" / "transition_introduction.csv"
    expected = pd.read_csv(file, index_col=0)
    gaps = introduction().loc[expected.index, expected.columns] - expected
    assert expected.shape == (40, 35) and abs(gaps.to_numpy()).max() < 1e-8


def test_every_variant_keeps_the_calibration_of_the_economy_without_a_currency():
    for variant in ("none", "remunerated", "holding_limit", "tight_liquidity"):
        values = solved(MODEL, variant).parameters
        assert values["households.liquidity_weight"] == pytest.approx(511.820606568591, rel=1e-9)
        assert values["banks.management_cost"] == pytest.approx(0.019599039085727, rel=1e-9)


@pytest.mark.parametrize("variant", ["remunerated", "tight_liquidity"])
def test_a_variant_with_no_reference_obeys_equations_written_by_hand(variant):
    shocks = {"monetary": 2, "technology": -1, "flight": 2, "bond_purchases": 1}
    shocked = Experiment(shocks=shocks | {"bank_capital_loss": 1})
    levels = economy(MODEL, variant).transition(shocked, 10, horizon=60).levels
    levels = pd.concat([rest(variant).to_frame().T, levels], ignore_index=True)

    def x(name, date=0):
        return levels[name].to_numpy()[1 + date : len(levels) - 1 + date]

    def paid(date):
        return x("policy_rate", date) - 0.005 if variant == "remunerated" else 0

    r, rd, rb, rf = map(x, ("policy_rate", "deposit_rate", "bond_return", "facility_rate"))
    c, d, m, e = map(x, ("consumption", "deposits", "cash", "digital_currency"))
    loans, reserves, bills, bonds = map(x, ("loans", "reserves", "bank_bills", "bank_bonds"))
    capital, facility, q = map(x, ("bank_capital", "central_bank_loans", "bond_price"))
    pi, flight = 1 + x("inflation"), np.exp(x("flight.shock"))

    assert_equal(0.9925 * c / x("consumption", 1) * (1 + r) / (1 + x("inflation", 1)), 1)
    cash, currency = (0.7 * flight) ** 0.25 * m**0.75, (0.5 * flight) ** 0.25 * e**0.75
    services = (d**0.75 + cash + currency) ** (1 / 0.75)
    assert_equal(511.820606568591 * c * services ** (0.25 - 5) * d**-0.25, (r - rd) / (1 + r))
    assert_equal(m, 0.7 * flight * ((r - rd) / r) ** 4 * d)
    assert_equal(e, 0.5 * flight * ((r - rd) / (r - paid(0))) ** 4 * d)

    liquid, ratio = reserves + bills + 0.75 * bonds, capital / loans
    premium = 0.005 * ((0.25 if variant == "tight_liquidity" else 0.2) * d / liquid) ** 4
    costs, funds = 20 * (ratio - 0.09) ** 2 * capital + premium * liquid / 3, r + premium
    assert_equal(loans + reserves + bills + bonds, d + facility + capital)
    assert_equal([rf, rb + 0.75 * premium, r + 0.00075 + 0.001 * facility], [funds] * 3)
    assert_equal(x("loan_rate"), funds - 40 * (ratio - 0.09) * ratio**2)
    assert_equal(rd, 0.4 * (funds - 4 / 3 * premium * liquid / d))
    earned = x("loan_rate") * loans + r * (reserves + bills) + rb * bonds
    assert_equal(x("bank_profits"), earned - rd * d - rf * facility - costs)

    # Bonds were bought at the steady price, and with the steady return in mind.
    gain = (1 + 0.96 * q - (1 + x("bond_return", -1)) * x("bond_price", -1)) / pi
    kept = np.exp(-x("bank_capital_loss.shock")) * (1 - 0.019599039085727) * x("bank_capital", -1)
    built = (kept + 0.25 * x("bank_profits", -1)) / pi + gain * x("banks.bonds", -1)
    assert abs(gain[0]) > 1e-3
    assert_equal(capital, built)

    assert_equal(x("central_bank_bonds"), q * (0.6 + x("bond_purchases.shock")) * 0.12)
    assert_equal(x("central_bank_bonds") + facility, m + e + reserves)
    income = x("bond_return", -1) * x("central_bank_bonds", -1)
    income += x("facility_rate", -1) * x("central_bank_loans", -1)
    income -= x("policy_rate", -1) * x("reserves", -1) + paid(-1) * x("digital_currency", -1)
    assert_equal(x("remittances"), income / pi + gain * x("central_bank.bonds", -1))
    due = ((1 + 0.96 * q) * 0.12 + (1 + x("policy_rate", -1)) * 4) / pi
    assert_equal(x("taxes") + x("remittances") + q * 0.12 + 4, due)


@pytest.mark.parametrize(
    ("variant", "figures"),
    [
        ("unremunerated", [-7.7, -0.99, -0.38, -1.7, 0.20]),
        ("remunerated", [-20.3, -2.77, -1.08, -4.6, 0.58]),
        ("holding_limit", [-5.1, -0.64, -0.25, -1.1, 0.13]),
        ("tight_liquidity", [-6.8, -1.37, -0.55, -1.5, 0.29]),
    ],
)
def test_the_steady_state_moves_by_the_stated_figures(variant, figures):
    before, after = rest("none"), rest(variant)
    digits = {"deposits": 1, "loans": 2, "output": 2, "bank_profits": 1}
    found = [round(100 * (after[x] / before[x] - 1), n) for x, n in digits.items()]
    assert [*found, round(400 * (after - before)["loan_rate"], 2)] == figures


def test_the_bank_replaces_two_fifths_of_its_lost_deposits_at_the_facility_and_sheds_bills():
    change = rest() - rest("none")
    assert round(100 * rest()["digital_currency"] / rest()["output"]) == 18
    assert round(-100 * change["central_bank_loans"] / change["deposits"]) == 40
    assert round(-change["deposits"] / change["digital_currency"], 1) == 1.8
    assert change["bank_bills"] < 0


def test_on_introduction_deposits_and_profits_fall_at_once_and_loans_slowly():
    names = ["deposits", "bank_profits", "loans"]
    path = 100 * (introduction()[names] / rest("none")[names] - 1)
    assert path.loc[0, names[:2]].round(1).tolist() == [-7.4, -6.0]
    assert path["loans"][[0, 39]].round(2).tolist() == [-0.15, -0.83]


def test_a_tightening_costs_the_holders_of_bonds_what_their_issuer_gains():
    first = response("monetary").loc[0]
    assert round(percent("monetary", "bond_price")[0], 3) == -0.096
    assert round(100 * first["bank_bond_gains"] / rest()["bank_capital"], 2) == -0.13
    assert round(percent("monetary", "remittances")[0]) == -15
    lost = first["bank_bond_gains"] + first["central_bank_bond_gains"]
    assert lost == pytest.approx(0.12 * 0.96 * first["bond_price"])


def test_deposits_leave_by_the_stated_figures():
    cases = [("monetary", "unremunerated"), ("monetary", "remunerated")]
    cases += [("flight", "unremunerated"), ("flight", "holding_limit")]
    found = [round(percent(shock, "deposits", variant)[0], 1) for shock, variant in cases]
    assert found == [-1.3, -4.4, -1.7, -1.3]


def test_flight_and_purchases_barely_reach_the_real_economy():
    assert round(percent("flight", "output").min(), 3) == -0.006
    assert round(400 * response("bond_purchases")["loan_rate"].min(), 3) == -0.013


def test_reserves_would_turn_negative_after_large_sales():
    assert round(100 / percent("bond_purchases", "reserves", "remunerated").max(), 1) == 3.3


def test_with_no_liquidity_premium_it_is_an_economy_of_the_older_parts():
    flight, chi = Shock("flight", persistence=0.8, sd=0.1), 511.820606568591

    def utility(consumption, hours, deposits, money, flight=flight):
        services = (deposits**0.75 + (1.2 * exp(flight)) ** 0.25 * money**0.75) ** (1 / 0.75)
        return log(consumption) - hours**2 / 2 - chi * services**-4 / 4

    free = {"liquidity_requirement.premium": 0, "central_bank.facility_spread": 0}
    full = economy(MODEL).with_parameters(free)
    family = s.Household(
        discount=0.9925, preferences=Formula(utility), real_balances=s.RealBalances(), bonds="bills"
    )
    older = Economy(
        [
            *(family, full["firms"], full["capital_producers"], full["retailers"]),
            evolve(full["banks"], securities=None),
            s.Government(spending_share=0, fixed_debt={"bonds": 0.4 * 0.12, "bills": 4}),
            evolve(full["central_bank"], operations=None),
        ],
        markets=[s.Loans("loans"), s.Bonds("bonds", decay=0.96), s.Bonds("bills")],
    )
    upkeep = {"banks.management_cost": solved(MODEL).parameters["banks.management_cost"]}
    one, other = full.solve(), older.with_parameters(upkeep).solve()
    names = [*PRIVATE[:-1], "bonds.price"]
    assert_equal(one.steady_state[names], other.steady_state[names], 1e-10)
    for shock in other.shocks:
        assert_equal(*(x.irf(shock, names=names, units="level") for x in (one, other)), 1e-10)
    assert len(other.shocks) == 4


def test_with_no_haircut_purchases_only_swap_bonds_for_reserves():
    whole = economy(MODEL).with_parameters({"liquidity_requirement.haircuts.bonds": 0})
    moves = whole.solve().irf("bond_purchases", units="level")
    assert_equal(moves[PRIVATE], 0, 1e-12)
    assert_equal(moves["reserves"], -moves["bank_bonds"])
    assert moves["reserves"][0] > 0.2


def test_with_a_flat_facility_premium_the_liquidity_ratio_never_moves():
    flat = economy(MODEL).with_parameters({"central_bank.facility_slope": 0}).solve()
    assert flat.steady_state["liquidity_ratio"] == pytest.approx(0.2 * (0.005 / 0.00075) ** 0.25)
    assert_equal(flat.irf(units="level")["liquidity_ratio"], 0, 1e-12)


def test_an_unremunerated_currency_is_more_taste_for_cash():
    weights = {"households.money_weights.cash": 1.2, "households.money_weights.digital_currency": 0}
    cash = economy(MODEL).with_parameters(weights)
    assert_same_behaviour(economy(MODEL), cash, names=[*PRIVATE, "reserves", "remittances"])
    assert cash.steady_state()["cash"] == pytest.approx(rest()[["cash", "digital_currency"]].sum())


def test_more_bills_move_only_taxes_and_what_households_hold():
    more = economy(MODEL).with_parameters({"government.fixed_debt.bills": 5})
    assert_same_behaviour(economy(MODEL), more, names=[*PRIVATE, "bank_bills", "reserves"])
    change = more.steady_state()[["household_bills", "taxes"]] - rest()
    assert_equal(change[["household_bills", "taxes"]], [1, 1 / 0.9925 - 1])


@pytest.mark.parametrize("bank", BANKS)
def test_a_swapped_bank_passes_the_check(run, bank):
    done = run(f"check {MODEL} --banks {bank}")
    assert done.status == 0, done.err
    assert "not audited" not in done.err


@pytest.mark.parametrize("bank", ["frictionless", *BANKS])
def test_the_requirement_the_securities_and_the_floor_survive_a_swap(bank):
    swapped = economy(MODEL).with_parameters({"banks.deposits.floor": 0.001}).replace(banks=bank)
    at = swapped.steady_state()
    liquid = at["reserves"] + at["bank_bills"] + 0.75 * at["bank_bonds"]
    premium = 0.005 * (0.2 * at["deposits"] / liquid) ** 4
    assert at["facility_rate"] - at["policy_rate"] == pytest.approx(premium)
    assert at["bank_bills"] + at["household_bills"] == pytest.approx(4)
    assert swapped["banks"].deposit_taking.floor == 0.001


def test_the_split_bank_behaves_as_the_whole_one():
    whole = economy(MODEL)
    assert_same_behaviour(whole, whole.replace(banks=whole["banks"].split()))


def test_the_books_close_at_second_order(run):
    done = run(f"check {MODEL}:remunerated --order 2")
    assert done.status == 0, done.err
