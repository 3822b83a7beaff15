"""The figures of bank_failure's description. test_references.py has its responses."""

import pandas as pd
import pytest
from attrs import evolve
from shipped import REFERENCE, economy, solved

import sectors as s
from equilibrium import NoStableSolutionError, sweep, welfare

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

REQUIREMENT = "banks.capital_requirement"


def test_one_sweep_gives_the_steady_state_at_each_requirement(run):
    expected = pd.read_csv(REFERENCE / "bank_failure" / "baseline" / "requirement.csv", index_col=0)
    found = run(
        f"sweep bank_failure --hold-calibration --show {','.join(expected)} --format csv "
        f"--vary {REQUIREMENT}={','.join(map(str, expected.index))}"
    ).table(REQUIREMENT)
    assert set(found["status"]) == {"solved"}
    levels = found[[f"{name}.steady_state" for name in expected]]
    assert abs(levels.to_numpy() - expected.to_numpy()).max() < 1e-8


def test_the_calibration_is_that_of_the_reference():
    expected = {
        "deposits.dispersion": 0.03260439323082,
        "loans.dispersion": 0.27128016367387,
        "loans.recovery_cost": 0.11694671045813,
        "entrepreneurs.survival": 0.97703854020117,
        "non_banks.unit_cost": 0.00174927540823,
    }
    found = solved("bank_failure").calibration["value"].to_dict()
    assert found == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    ("variant", "figures"),
    [
        ("baseline", [2.00, 0.25, 1.51, -1.32, -0.20, -1.60, 0.12, 0]),
        ("uninsured", [2.01, 0.63, 1.52, -3.67, -0.32, -1.50, 0.11, 0]),
        ("high_requirement", [0.12, 0.01, 0.15, -0.11, -0.02, -1.59, 0.01, 0]),
        ("buffer", [2.00, 0.25, 1.51, -1.59, -0.19, -1.49, 0.13, 15]),
    ],
)
def test_the_findings(variant, figures):
    solution = solved("bank_failure", variant)
    rest, banks = solution.steady_state, solution.irf("bank_risk", 40)
    firms = solution.irf("risk_surprise", 40)
    found = [400 * rest.bank_failure_rate, 400 * (rest.deposit_rate - rest.policy_rate)]
    found += [banks.bank_failure_rate[0], banks.bank_capital.min(), banks.output.min()]
    found += [
        firms.investment.min(),
        firms.bank_failure_rate.max(),
        firms.bank_failure_rate.idxmax(),
    ]
    assert [round(x, 2) for x in found] == figures


@pytest.mark.parametrize(("coverage", "top"), [(0.6, 0.1059), (0, 0.1084), (1, 0.1037)])
def test_steady_utility_peaks_inside(coverage, top):
    held = economy("bank_failure").as_calibrated()
    held = held.with_parameters({"deposit_insurance.coverage": coverage})
    table = sweep(held, {REQUIREMENT: [top - 1e-4, top, top + 1e-4]}, "utility")
    assert table["utility.steady_state"].idxmax() == top


@pytest.mark.parametrize("variant", ["baseline", "buffer"])
def test_without_risk_it_is_a_bank_whose_net_worth_must_cover_a_buffer(variant):
    response = {"macroprudential.buffer_response": 0.1 * (variant == "buffer")}
    host = economy("bank_failure").with_parameters(response)
    found = host.with_parameters({"deposits.dispersion": 0.001}).solve()
    rule = s.Leverage(divertible=1e-13, survival=0.975, endowment=0, spread=None, leverage=None)
    safe = evolve(host, markets=[host["loans"]], targets=host.targets[1:])
    safe = safe.replace(banks=s.Bank(capital=rule)).with_parameters(
        {"macroprudential.buffer": 0.08}
    )
    expected = safe.solve().irf(
        units="level", names=["output", "loans", "bank_capital", "loan_rate"]
    )
    moves = found.irf(units="level").loc[expected.index, expected.columns]
    assert abs((moves - expected).to_numpy()).max() < 1e-9


def test_without_the_fund_there_is_no_stable_solution():
    with pytest.raises(NoStableSolutionError):
        economy("bank_failure").remove("non_banks").solve()


def test_a_sweep_shows_the_welfare_of_each_move():
    held = economy("bank_failure").as_calibrated()
    table = sweep(held, {REQUIREMENT: [0.08, 0.1, 1.5]}, ["loans", "welfare"])
    expected = welfare(held, held.with_parameters({REQUIREMENT: 0.1})).loc["households"]
    for kind in ("conditional", "unconditional"):
        column = table[f"households.welfare.{kind}"]
        assert column[0.08] == pytest.approx(0, abs=1e-9) and pd.isna(column[1.5])
        assert column[0.1] == pytest.approx(expected[f"{kind}_equivalent"]) and column[0.1] > 0.5


def test_a_sweep_gives_each_kind_of_doubt_about_welfare():
    table = sweep(economy("bank_failure").as_calibrated(), {REQUIREMENT: [0.08, 0.14]}, "welfare")
    notes = str(table.attrs["notes"])
    assert (
        "cannot be trusted" in notes
        and "=0.14: On the way from a to b: The path is extreme" in notes
    )
