"""Deak et al. against the reference solution and the paper, and its sectors in other economies."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from shipped import TESTS

from equilibrium import AssemblyError, Experiment, InputError, Override, Target, ref
from models import christoffel_schabert, deak, gerali, liberati, romano, textbook
from sectors import InternationalBank, RestOfWorld

REFERENCE = TESTS / "reference" / "deak"
FIRST = "international_bank_productivity"
PARAMETERS = {
    "phiD": "households.durables_weight",
    "phiM": "households.cash_weight",
    "mbar": "households.liquidity",
    "ibar": "rest_of_world.world_rate",
    "dLR": "government.spending_ratio",
    "rho1": "government.transfer_share",
    "rho2": "government.investment_share",
    "rep1": "government.resident_replacement",
    "rep2": "government.nonresident_replacement",
    "zCB": "banks.productivity",
    "zFB": "international_bank.productivity",
    "xiB": "bank_input_share",
    "Dstar": "rest_of_world.deposit_demand",
    "Ystar": "rest_of_world.export_demand",
    "pMstar": "rest_of_world.import_price",
    "pi2": "distribution.productivity",
}

_economy = cache(deak.economy)


def economy(variant="baseline"):
    return _economy(variant)


@cache
def path(experiment, variant):
    return economy(variant).transition(experiment)


def reference(variant, name):
    return pd.read_csv(REFERENCE / variant / f"{name}.csv", index_col=0)


@pytest.mark.parametrize("variant", deak.VARIANTS)
def test_the_steady_state_and_the_calibration_are_the_reference(variant):
    solution = economy(variant).solve()
    expected = reference(variant, "steady_state")["value"]
    assert set(expected.index) <= set(solution.reported)
    found = solution.steady_state[expected.index]
    assert found.to_dict() == pytest.approx(expected.to_dict(), rel=1e-9, abs=1e-13)

    found = {symbol: solution.parameters[name] for symbol, name in PARAMETERS.items()}
    found |= {"phiC": 1 - found["phiD"] - found["phiM"]}
    found |= {"pworld": solution.steady_state["price_level"]}
    expected = reference(variant, "calibrated_parameters")["value"]
    assert found == pytest.approx(expected.to_dict(), rel=1e-9)


def test_the_calibration_does_not_depend_on_its_start():
    base, random = economy(), np.random.default_rng(0)
    expected = base.solve().calibration["value"]
    for _ in range(3):
        start = {**base.start, **{name: base.parameters[name] for name in expected.index}}
        start = {name: value * np.exp(0.03 * random.normal()) for name, value in start.items()}
        found = evolve(base, start=start).solve().calibration["value"]
        assert found.tolist() == pytest.approx(expected.tolist(), rel=1e-9)


@pytest.mark.parametrize(
    "file", sorted(REFERENCE.glob("*/transition_*.csv")), ids=lambda f: f"{f.parent.name}-{f.stem}"
)
def test_a_transition_is_the_reference(file):
    expected = reference(file.parent.name, file.stem).reset_index(drop=True)
    if file.parent.name == "market_clearing":  # a percentage of rounding error
        expected = expected.drop(columns="final_good_gap", errors="ignore")
    found = path(file.stem.removeprefix("transition_"), file.parent.name).changes
    assert found[expected.columns].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-5)


def test_the_shares_are_the_published_ones():
    published = {
        "consumption_share": 38.6,
        "investment_share": 28.6,
        "government_share": 15.9,
        "net_exports_share": 16.9,
        "wage_share": 51.6,
        "profit_share": 18.7,
        "capital_share": 29.3,
        "residents_in_banks": 54,
    }
    found = 100 * economy().steady_state()[list(published)]
    assert found.to_dict() == pytest.approx(published, abs=0.2)


def test_the_tables_of_signs_agree_with_the_paper():
    cells = pd.read_csv(REFERENCE / "published_signs.csv")
    cells = cells[~cells["table"].str.match("A[789]")]
    tables = {
        name: path(name, "baseline").signs().to_dict() for name in cells["experiment"].unique()
    }
    names = (cells["sector"] + "_" + cells["variable"]).str.removeprefix("aggregate_")
    places = zip(cells["experiment"], names, cells["horizon"], strict=True)
    ours = pd.Series([tables[e][year - 1][name] for e, name, year in places], cells.index)
    assert len(ours) == 3346
    assert (ours.str[0] == cells["symbol"].str[0]).mean() >= 0.95
    assert (ours == cells["symbol"]).mean() >= 0.88


def gdp_against_the_paper():
    """The published cells for GDP, with the baseline's change and whether its sign differs."""
    cells = pd.read_csv(REFERENCE / "published_signs.csv").query("variable == 'gdp'")
    places = zip(cells["experiment"], cells["horizon"], strict=True)
    ours = np.array([path(name, "baseline").changes["gdp"][year - 1] for name, year in places])
    rises = cells["symbol"].str[0] == "+"
    return cells.assign(ours=ours, rises=rises, differs=(ours > 0) != rises)


def test_gdp_differs_from_the_paper_in_sign_only_where_the_page_says():
    cells = gdp_against_the_paper()
    missed = cells[cells["differs"]]
    assert len(cells) == 70
    assert missed.groupby("table")["horizon"].agg(list).to_dict() == {
        "1b": [1, 2],
        "A2b": [1, 2],
        "A3b": [1, 2, 3],
        "A4b": [1, 2],
        "A7b": [2, 3, 4, 5, 10],
        "A9b": [1, 2, 3],
    }
    assert missed["ours"].abs().max() < 0.05
    assert any("opposite sign" in note for note in economy().solve().notes)


def test_benefits_on_income_before_tax_give_gdp_the_published_sign():
    income = ref("wage_bill_resident") + ref("benefit_resident") * ref("unemployment")
    income += ref("profits") + ref("rental_rate") * ref("capital_services.volume")
    base = "government.benefit_base"
    before_tax = evolve(economy(), overrides=[Override(base, base, ref("goods.price") * income)])
    first_year, missed = {}, []
    for (table, name), cells in gdp_against_the_paper().groupby(["table", "experiment"]):
        if cells["differs"].any():
            gdp = before_tax.transition(name, horizon=100).changes["gdp"].to_numpy()
            first_year[table] = gdp[0]
            wrong = (gdp[cells["horizon"] - 1] > 0) != cells["rises"]
            missed += [(table, year) for year in cells["horizon"][wrong]]
    assert missed == [("A7b", 2), ("A7b", 3)]
    assert first_year == pytest.approx(
        {"1b": 0.023, "A2b": -0.012, "A3b": 0.033, "A4b": -0.057, "A7b": -0.017, "A9b": 0.012},
        abs=1e-3,
    )


@pytest.mark.parametrize("experiment", economy().experiments)
def test_the_books_close_in_every_year(experiment):
    result = path(experiment, "baseline")
    accounts, levels = result.accounts, result.levels
    assert accounts.check().gaps.to_numpy().max() < 1e-10
    assert len(accounts.gdp()) == result.horizon

    # The ledger's GDP against the paper's definition, which adds up incomes.
    deposit_interest = levels["deposit_rate"] * levels["household_deposits"]
    rent = levels["rental_rate"] * levels["capital_services.volume"]
    incomes = levels["compensation"] + rent + levels["profits"] + deposit_interest
    incomes += 0.00363 * levels["goods_imports"]
    for measure in ("expenditure", "production", "income"):
        total = accounts.gdp()[measure, "total"][:20] / levels["price_level"]
        assert total.tolist() == pytest.approx(incomes.tolist(), rel=1e-10)

    payments = accounts.balance_of_payments()
    assert abs(payments.sum(axis=1)).max() < 1e-10
    trade = (payments["exports"] + payments["imports"])[:20] / levels["price_level"]
    assert trade.tolist() == pytest.approx(levels["net_exports"].tolist(), rel=1e-10)


def test_as_published_it_is_rejected_and_the_gap_is_measured():
    published = deak.economy("as_published")
    for attempt in (published.solve, lambda: published.transition(FIRST)):
        with pytest.raises(AssemblyError, match="the goods market does not clear"):
            attempt()
    audit = published.solve(force=True).accounts.check()
    assert not audit
    assert audit.gaps.loc["payments", "goods"].iloc[0] == pytest.approx(0.182439214341)
    assert "18.2% of GDP" in str(audit)


def test_an_announced_consumption_tax_brings_spending_forward():
    rise = Experiment(add={"government.consumption_tax": 0.01}, start=3)
    moves = economy().transition(rise, 5, horizon=100).levels
    step = np.log(moves["consumption"]).diff()
    assert step[3] < -0.005
    assert moves["consumption_spending"][2] > moves["consumption_spending"][3]


def test_a_further_target_is_met_jointly_with_the_others():
    solution = economy().calibrate({"investment_share": 0.27}, ["capital_weight"]).solve()
    shares = solution.steady_state[["investment_share", "government_share", "unemployment"]]
    assert shares.tolist() == pytest.approx([0.27, 0.159, 0.05])
    assert solution.parameters["capital_weight"] < 0.36


def test_a_parameter_that_moves_nothing_at_rest_is_named():
    with pytest.raises(InputError, match=r"cannot identify.*government\.inertia"):
        economy().calibrate({"investment_share": 0.27}, ["government.inertia"]).solve()


def test_a_target_that_repeats_another_is_named():
    targets = [
        Target("hours", 0.3, frees="households.labour_weight"),
        Target(2 * ref("hours"), 0.6, frees="retailers.markup", meaning="twice hours"),
    ]
    with pytest.raises(InputError, match=r"cannot identify.*retailers\.markup.*twice hours"):
        evolve(textbook.economy(), targets=targets).solve()


@pytest.mark.parametrize("bank", ["frictionless", "monopolistic"])
def test_another_bank_takes_the_place_of_the_domestic_one(bank):
    before, swapped = economy().solve(), economy().replace(banks=bank)
    after = swapped.solve()
    assert after.accounts.check()
    assert "domestic_bank_residents" not in swapped.graph
    assert "domestic_bank_productivity" not in swapped.experiments
    kept = ["households.liquidity", "bank_input_share", "international_bank.productivity"]
    assert not after.calibration.index.isin(kept).any()
    assert after.parameters[kept].tolist() == before.parameters[kept].tolist()
    spread = after.steady_state["domestic_bank_working_capital_rate"]
    assert spread == pytest.approx(0.0194 if bank == "monopolistic" else 0, abs=1e-12)
    levels = swapped.transition(FIRST, horizon=60).levels
    assert levels["net_exports"].tolist() == pytest.approx(levels["trade_balance"].tolist())


def test_the_service_bank_can_come_back():
    solution = economy().replace(banks="monopolistic").replace(banks="services").solve()
    assert solution.accounts.check()
    assert solution.steady_state["banks.loan_spread"] == pytest.approx(0.0194)
    assert solution.steady_state["domestic_bank_employment_resident"] > 0


@pytest.mark.parametrize("model", [textbook, gerali, liberati], ids=lambda m: m.__name__)
def test_the_service_bank_works_in_a_closed_economy(model):
    host = model.economy().replace(banks="services")
    assert host.solve().accounts.check()
    assert host.solve().irf("monetary", 1).loc[0, "output"] < 0
    dearer = host.transition(Experiment(add={"banks.reserve_ratio": 0.01}), 1, horizon=40)
    assert dearer.levels.loc[0, "banks.loan_spread"] > host.steady_state()["banks.loan_spread"]


@pytest.mark.parametrize(
    ("model", "cause"), [(romano, "one Deposits market"), (christoffel_schabert, "public debt")]
)
def test_the_service_bank_says_where_it_cannot_work(model, cause):
    with pytest.raises(AssemblyError, match=cause):
        model.economy().replace(banks="services")


@pytest.mark.parametrize(
    "model", [textbook, gerali, liberati, romano, christoffel_schabert], ids=lambda m: m.__name__
)
def test_an_international_bank_opens_any_economy(model):
    solution = model.economy().add(InternationalBank(), RestOfWorld()).solve()
    assert solution.accounts.check()
    payments = solution.accounts.balance_of_payments().iloc[0]
    gdp = solution.accounts.gdp()["production", "total"].iloc[0]
    assert [payments["exports"], payments["imports"]] == pytest.approx([0.05 * gdp, -0.05 * gdp])


def test_an_international_bank_needs_a_rest_of_the_world():
    with pytest.raises(AssemblyError, match="offshore"):
        textbook.economy().add(InternationalBank()).solve()
