"""The ranges and signs that euro_area was built to meet, and the figures on its page."""

import re
import runpy
from functools import cache

import pytest
from shipped import ROOT, economy, solved

from equilibrium import Experiment, SectoralWarning, compare_moments, estimate, read_data

pytestmark = pytest.mark.filterwarnings("error::equilibrium.SectoralWarning")

VARIANTS = ("baseline", "variable_rates")
PAGE = (ROOT / "docs" / "models" / "euro_area.md").read_text(encoding="utf-8")
RANGES = {
    "`higher_requirement`: lowest output": (-0.5, -0.05),
    "its largest rise of the loan spread": (0.05, 0.3),
    "its output in the long run": (-0.3, 0.1),
    "A monetary shock of 1 point: lowest output": (-1.2, -0.2),
    "the period of that trough": (2, 8),
    "lowest inflation": (-1, -0.05),
    "Banks that fail": (0.1, 2),
}


def a_point_of_capital(model):
    """The lowest output, the largest spread and the steady output, as the evidence has them."""
    held, requirement = model.as_calibrated(), model["banks"].capital.capital_requirement
    higher = {"banks.capital_requirement": requirement + 0.01}
    path = held.transition(Experiment(set=higher, phase_in=16), 60).changes_in("percent")
    lasting = held.with_parameters(higher).steady_state().output / held.steady_state().output
    return path.output.min(), (path.loan_rate - path.policy_rate).max(), 100 * (lasting - 1)


def tightening(variant):
    moves = solved("euro_area", variant).irf("monetary", 40)
    return moves / moves.policy_rate.max()


@cache
def figures(variant):
    moves, rest = tightening(variant), solved("euro_area", variant).steady_state
    monetary = moves.output.min(), moves.output.idxmin(), moves.inflation.min()
    found = *a_point_of_capital(economy("euro_area", variant)), *monetary
    return dict(zip(RANGES, (*found, 400 * rest.bank_failure_rate), strict=True))


def printed(label):
    """The numbers in the row of the page that begins with this label."""
    cells = re.search(rf"^\| {re.escape(label)}[ ,].*", PAGE, re.MULTILINE)[0].split("|")
    return [float(x) for x in cells if re.fullmatch(r" -?[\d.]+ ", x)]


@pytest.mark.parametrize("label", RANGES)
def test_each_size_is_in_its_range_and_on_the_page(label):
    (low, high), found = RANGES[label], [figures(x)[label] for x in VARIANTS]
    assert all(low <= x <= high for x in found)
    assert [round(x, 2) for x in found] == printed(label)[-2:]


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_signs(variant):
    solution = solved("euro_area", variant)
    sale, loss = solution.irf("bond_purchases", 12, size=-1), solution.irf("bank_capital_loss", 12)
    assert sale.output.sum() < 0 and sale.bond_price[0] < 0
    assert loss.output.sum() < 0 and loss.loans.sum() < 0


def test_a_tightening_costs_borrowers_more_at_variable_rates():
    fixed, variable = (tightening(x).consumption_impatient[:8].mean() for x in VARIANTS)
    assert variable < fixed < 0
    assert [round(fixed, 2), round(variable, 2)] == printed("borrowers' consumption")


def test_the_variants_differ_only_in_the_mortgages():
    fixed, variable = (solved("euro_area", x).parameters for x in VARIANTS)
    assert list(fixed.index[abs(fixed - variable) > 1e-9]) == ["loans_households.fixed_share"]


def test_it_solves_at_second_order_with_nothing_to_note():
    assert not economy("euro_area").solve(order=2).notes


@pytest.mark.parametrize("bank", ["frictionless", "capital", "leverage"])
def test_other_banks_can_be_swapped_in(bank):
    solution = economy("euro_area").replace(banks=bank).solve()
    assert solution.accounts.check() and solution.irf("monetary").output.min() < 0


@pytest.mark.parametrize(
    ("experiment", "prices", "output"), [("housing_bust", -10, -0.2), ("stress", -19, -3.6)]
)
def test_the_experiments_do_what_they_say(experiment, prices, output):
    moves = economy("euro_area").transition(experiment, 12).changes_in("percent")
    assert (round(moves.house_price.min()), round(moves.output.min(), 1)) == (prices, output)
    assert moves.bank_failure_rate.max() > 0 > moves.capital_ratio.min()


def test_a_released_buffer_is_used_slowly_and_lifts_output_at_first():
    release = Experiment(set={"macroprudential.buffer": 0}, duration=12)
    moves = economy("euro_area").transition(release, 16).changes_in("percent")
    assert round(moves.loan_rate_firms.min(), 1) == -0.3 and moves.capital_ratio.min() > -1
    assert (round(moves.output.max(), 2), round(moves.output.min(), 2)) == (0.06, -0.15)


def test_the_moments_are_those_on_its_page(shared_data):
    data = shared_data / "gerali_observables.csv"
    table = compare_moments(economy("euro_area"), data, filter="hp", lags=1).iloc[:, :6]
    table.iloc[:, :2] *= 100
    assert len(table) == 12
    for name, row in table.iterrows():
        assert row.round(2).tolist() == printed(name.removesuffix("_obs")), name


@pytest.mark.long
def test_the_shipped_values_are_the_posterior_medians(shared_data):
    data = read_data(shared_data / "gerali_observables.csv")
    with pytest.warns(SectoralWarning, match="switched off in estimation"):
        summary = estimate(economy("euro_area"), data).summary
    shipped = solved("euro_area").parameters[summary.index]
    assert (abs(summary["median"] - shipped) < 0.15 * (summary["95%"] - summary["5%"])).all()


@pytest.mark.long
def test_savers_and_borrowers_each_have_a_best_requirement_inside_the_range():
    example = runpy.run_path(str(ROOT / "examples" / "capital_requirements.py"))
    best = [example["best"](who) for who in ("borrowers", "savers")]
    assert not any(x.edges for x in best)
    assert [round(100 * x.parameters.iloc[0] + 2.5, 1) for x in best] == [11.3, 12.7]


@pytest.mark.parametrize(
    ("model", "which", "size"), [("mortgage_default", 0, "2.2%"), ("gerali", 2, "1.0%")]
)
def test_the_older_models_say_how_far_they_are_from_the_evidence(model, which, size):
    assert f"{-a_point_of_capital(economy(model))[which]:.1f}%" == size
    page = (ROOT / "docs" / "models" / f"{model}.md").read_text(encoding="utf-8")
    assert all(size in x and "evidence" in x for x in (page, economy(model).departures[0]))
