"""The central bank's balance sheet, and the public debt that it buys."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy
from small_economies import Path, assert_equal, sticky

import sectors as s
from equilibrium import (
    AssemblyError,
    Economy,
    Experiment,
    Region,
    SectoralError,
    Shock,
    Trend,
)
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

RATE, TEXTBOOK, CURRENCY = 1 / 0.99 - 1, economy("textbook"), economy("digital_currency")
PRIVATE = ["output", "inflation", "policy_rate", "loans", "deposits", "loan_rate"]
INDEBTED = evolve(
    TEXTBOOK.add(s.Government(fixed_debt={"bonds": 0.1})), markets=[s.Bonds("bonds", decay=0.9)]
)


def operating(host=CURRENCY, **fields):
    bank = host["central_bank"]
    operations = evolve(bank.operations or s.Operations(), **fields)
    return host.replace(central_bank=evolve(bank, operations=operations))


def assert_books(x, retention=0, growth=1):
    """Its balance sheet, and remittances from what last period's positions now pay."""
    money, lent, reserves = ("cash", "digital_currency"), "central_bank_loans", "reserves"
    capital = x("central_bank_bonds") + x(lent) - x(reserves) - sum(map(x, money))
    paid = (1 + 0.96 * x("bonds.price")) * x("central_bank.bonds", -1)
    paid += (1 + x("facility_rate", -1)) * x(lent, -1) - sum(x(name, -1) for name in money)
    paid -= (1 + x("reserves.rate", -1)) * x(reserves, -1)
    wealth = paid / (1 + x("inflation")) / growth
    assert_equal([capital, x("central_bank_capital")], [retention * wealth] * 2)
    assert_equal(x("remittances"), (1 - retention) * wealth)


def test_operations_with_nothing_to_hold_change_nothing():
    empty = operating(TEXTBOOK, bonds=None)
    assert_same_behaviour(TEXTBOOK, empty)
    assert_equal(Path(empty, size=1)("reserves"), 0)


def test_buying_bonds_with_reserves_is_neutral_for_a_bank_that_is_indifferent():
    buying = operating(INDEBTED, bond_share=0.3)
    assert_same_behaviour(INDEBTED, buying, names=[*PRIVATE, "bonds.price"])
    x = Path(buying, size=1)
    assert_equal([x("reserves"), x("central_bank_bonds")], [0.03 * x("bonds.price")] * 2)
    assert buying.steady_state()["remittances"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("retention", [0, 0.6])
def test_it_remits_a_share_of_what_its_positions_pay_under_growth_and_inflation(retention):
    grown = evolve(operating(retention=retention), trend=Trend(productivity=1.001))
    x = Path(grown.with_parameters({"central_bank.inflation_target": 1.002}), size=0.5)
    assert_books(x, retention, growth=1.001)
    assert_equal(x("facility_rate"), x("policy_rate") + 0.00075 + 0.001 * x("central_bank_loans"))


def test_what_it_retains_only_replaces_reserves_by_bills():
    assert_same_behaviour(CURRENCY, operating(retention=0.6), names=PRIVATE)


def test_without_a_facility_reserves_are_its_bonds_less_the_publics_money():
    x = Path(operating(facility=None), size=0.5)
    assert_equal(x("reserves"), x("central_bank_bonds") - x("cash") - x("digital_currency"))


def test_without_bonds_it_lends_the_banks_their_reserves_and_the_publics_money():
    x = Path(operating(bonds=None, shock=None), size=0.5)
    assert_equal(x("central_bank_loans"), x("reserves") + x("cash") + x("digital_currency"))


def test_reserves_that_are_negative_at_rest_get_a_note():
    notes = operating(bond_share=0.1, facility=None).solve().notes
    assert any("reserves are negative" in x and "in the steady state" in x for x in notes)


def test_a_loss_on_bonds_shows_as_negative_capital_in_the_accounts():
    host = operating(retention=0.3)
    path, before = host.transition(Experiment(shocks={"monetary": 20}), 4), host.steady_state()
    now, sheet = path.levels.loc[0], path.accounts.balance_sheets(0)["central_bank"]
    assert before["central_bank_capital"] > 0 > now["central_bank_capital"]
    assert sheet["net worth"] == pytest.approx(now["central_bank_capital"])
    gain = now["bond_price"] / (1 + now["inflation"]) - before["bond_price"]
    found = path.accounts.revaluations(0).loc["bonds", ["central_bank", "banks", "government"]]
    assert gain < 0
    assert_equal(found, gain * 0.12 * np.array([0.6, 0.4, -1]))


def test_sales_of_bonds_drain_reserves_and_raise_the_loan_rate():
    sale = Experiment(add={"central_bank.bond_share": -0.3}, phase_in=4)
    path, before = CURRENCY.transition(sale, 6).levels, CURRENCY.steady_state()
    shares = path["central_bank_bonds"] / (0.12 * path["bond_price"])
    assert_equal(shares, [0.525, 0.45, 0.375, 0.3, 0.3, 0.3])
    assert (np.diff(path["reserves"][:4], prepend=before["reserves"]) < 0).all()
    assert (
        path["loan_rate"][5] > before["loan_rate"] and path["bond_price"][0] < before["bond_price"]
    )


def test_taxes_pay_for_rolling_over_fixed_debt():
    x = Path(INDEBTED, size=1)
    due = (1 + 0.9 * x("bonds.price")) / (1 + x("inflation"))
    assert_equal(x("bonds.volume"), 0.1)
    assert_equal(x("taxes"), x("government_spending") + 0.1 * (due - x("bonds.price")))


def test_fixed_debt_beside_a_fiscal_rule_comes_out_of_revenue():
    both = s.Government(bonds="short", debt_response=0.2, fixed_debt={"bonds": 0.1})
    host = INDEBTED.replace(government=both)
    x, at = Path(host, size=1), host.steady_state()
    price, inflation = x("bonds.price"), 1 + x("inflation")
    revenue = x("taxes") - 0.1 * ((1 + 0.9 * price) / inflation - price)
    repaid, spending = x("short.volume", -1) / inflation, x("government_spending")
    assert_equal(revenue + x("short.price") * x("short.volume"), spending + repaid)
    usual = at["taxes"] - 0.1 * RATE * at["bonds.price"]
    assert_equal(revenue - usual, 0.2 * (repaid - at["short.volume"]))
    assert at["short.volume"] == pytest.approx(at["output"])


def world():
    regions = [Region("north", CURRENCY, size=0.4), Region("south", CURRENCY, size=0.6)]
    return Economy([*regions, s.Trade(), s.ForeignAssets(premium=0.001)])


@pytest.mark.parametrize("regime", ["union", "peg"])
def test_each_member_of_a_union_or_a_peg_keeps_its_own_books(regime):
    bank = CURRENCY["central_bank"]
    if regime == "union":
        joined = world().remove("central_bank").add(bank)
    else:
        peg = s.Peg(name="central_bank", to="south", operations=bank.operations)
        joined = world().replace(central_bank={"north": peg})
    shocked = Experiment(shocks={"north.flight": 3, "south.technology": 1})
    levels = joined.transition(shocked, 6, horizon=30).levels
    for region in ("north", "south"):

        def x(name, date=0, region=region):
            return levels[f"{region}.{name}"].to_numpy()[1 + date : 6 + date]

        assert_books(x)
        own = joined.steady_state()[[f"{region}.{name}" for name in PRIVATE]]
        assert_equal(own, CURRENCY.steady_state()[PRIVATE])
    assert levels["north.central_bank_loans"][0] > levels["south.central_bank_loans"][0] + 0.05


REFUSALS = {
    "only banks can hold its reserves": lambda: operating(sticky(), bonds=None),
    "it must remit to have Operations": lambda: CURRENCY.replace(
        central_bank=evolve(CURRENCY["central_bank"], remits=False)
    ),
    "no bonds for the shock sales to buy": lambda: operating(bonds=None, shock=Shock("sales")),
    "to issue reserves it needs assets": lambda: evolve(
        TEXTBOOK, markets=[s.DepositFacility("reserves")]
    ),
    "nobody would borrow": lambda: operating(TEXTBOOK),
    "cannot be fixed_debt too": lambda: INDEBTED.replace(
        government=s.Government(bonds="bonds", fixed_debt={"bonds": 0.1})
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_cannot_work_is_refused(message):
    with pytest.raises(AssemblyError, match=message):
        REFUSALS[message]().solve()


def test_a_flat_facility_with_no_liquidity_rule_names_the_slope():
    with pytest.raises(SectoralError, match="facility_slope"):
        operating(facility_slope=0).remove("liquidity_requirement").solve()


def test_liquidity_that_costs_nothing_has_no_steady_state():
    # The premium is positive at any level of reserves, so the bank would borrow without end.
    free = evolve(operating(facility=None), markets=[*CURRENCY.markets, s.Facility("window")])
    with pytest.raises(SectoralError):
        free.solve()


def test_bills_that_neither_holder_has_a_reason_to_prefer_name_the_securities():
    host = TEXTBOOK.replace(households=s.Household(bonds="bills"), banks=s.Bank(securities="bills"))
    with pytest.raises(SectoralError, match=r"securities|liquidity"):
        host.add(s.Government(fixed_debt={"bills": 1})).solve()
