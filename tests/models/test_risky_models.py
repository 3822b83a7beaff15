"""The three economies with bank losses, against the figures that their descriptions give.

test_references has their responses and steady states.
"""

import pandas as pd
import pytest
from shipped import REFERENCE, economy, solved

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


def bust(variant):
    """In the reference's units: points a year, points, or per cent."""
    path = economy("mortgage_default", variant).transition("housing_bust", 40)
    moves = path.changes
    gaps = path.levels - solved("mortgage_default", variant).steady_state
    for name in moves:
        if any(word in name for word in ("_rate", "spread", "inflation")):
            moves[name] = 400 * gaps[name]
        elif name in ("loan_to_value", "capital_ratio", "required_ratio"):
            moves[name] = 100 * gaps[name]
    assert path.accounts.check()
    return moves


@pytest.mark.parametrize("variant", ["baseline", "insured"])
def test_the_bust_matches(variant):
    file = REFERENCE / "mortgage_default" / variant / "transition_housing_bust.csv"
    expected = pd.read_csv(file, index_col=0)
    assert abs((bust(variant)[expected.columns] - expected).to_numpy()).max() < 1e-5


def test_in_the_bust_more_capital_takes_a_smaller_loss():
    held = economy("mortgage_default").as_calibrated()
    banks = (held.with_parameters({"banks.capital_requirement": x}) for x in (0.09, 0.12))
    paths = [x.transition("housing_bust", 24).changes for x in banks]
    assert [round(x.loc[0, "bank_capital"], 1) for x in paths] == [-3.1, -2.3]
    assert [round(x["investment"].min(), 1) for x in paths] == [-3.1, -2.5]


def test_a_buffer_softens_the_bust():
    moves = bust("buffer")
    impact = moves.loc[0, ["house_price", "default_rate_households", "bank_capital"]]
    assert impact.round(1).tolist() == [-9.6, 9.0, -3.0]
    assert round(moves.loc[0, "spread_firms"], 2) == 0.5
    assert moves[["investment", "output"]].min().round(1).tolist() == [-1.0, -1.5]


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (
            "gertler_karadi",
            {
                "households.labour_weight": 3.4108085022 * (1 - 0.815),  # scaled by the habit
                "firms.utilisation_cost": 0.0376010101,
                "banks.divertible": 0.3814949859,
                "banks.endowment": 0.0022277804,
            },
        ),
        (
            "financial_accelerator",
            {
                "loans.dispersion": 0.271282823346,
                "loans.recovery_cost": 0.117150638211,
                "entrepreneurs.survival": 0.978831303534,
            },
        ),
        (
            "mortgage_default",
            {
                "loans_households.dispersion": 0.120658112643,
                "loans_households.recovery_cost": 0.234970736349,
                "loans_firms.dispersion": 0.417167788208,
                "loans_firms.recovery_cost": 0.138355339791,
                "entrepreneurs.survival": 0.981459325837,
                "banks.management_cost": 0.2 * (1 / 0.99 - 1),
            },
        ),
    ],
)
def test_the_solved_parameters(model, values):
    found = solved(model).parameters
    assert {name: found[name] for name in values} == pytest.approx(values, abs=1e-10)


@pytest.mark.parametrize(
    ("response", "output", "share"), [(0, -5.8, 0), (10, -4.4, 6.3), (100, -3.2, 13.7)]
)
def test_credit_policy_damps_the_crisis(response, output, share):
    policy = economy("gertler_karadi", "credit_policy")
    solution = policy.with_parameters({"asset_purchases.spread_response": response}).solve()
    crisis = -solution.irf("capital_quality", 40)
    assert round(crisis["output"].min(), 1) == output
    assert round(crisis["credit_share"].max(), 1) == share


def test_where_default_costs_nothing_risk_moves_nothing_real():
    solution = solved("financial_accelerator", "frictionless")
    levels = solution.steady_state[["premium", "default_rate", "leverage"]]
    assert levels.tolist() == pytest.approx([0, 0.0075, 2], abs=1e-12)
    peaks = solution.irf(units="level").loc[["risk", "risk_surprise"]].abs().max()
    moved = {"default_rate", "loan_losses", "write_offs", "loan_rate", "spread"}
    assert set(peaks.index[peaks > 1e-11]) == moved


def test_the_leverage_bank_with_ordinary_loans():
    solution = economy("textbook").replace(banks="leverage").solve()
    rule = [solution.parameters[f"banks.{name}"] for name in ("survival", "divertible")]
    assert rule == pytest.approx([0.9628235294, 0.5290178571], abs=1e-10)
    impact = solution.irf().xs(0, level="period").loc[["bank_capital_loss", "monetary"]]
    assert impact["output"].tolist() == pytest.approx([-0.013234, -0.305742], abs=1e-6)
    spread = impact["loan_rate"] - impact["deposit_rate"]
    assert spread.tolist() == pytest.approx([0.545312, -11.056058], abs=1e-6)
    assert any("would rather lend less" in note for note in solution.notes)

    found = economy("gerali").replace(banks="leverage").solve().parameters
    firms, weight = found["banks.divertible"], found["banks.asset_weights.loans_households"]
    rule = [found["banks.survival"], firms, firms * weight]
    assert rule == pytest.approx([0.953028, 0.858964, 0.944020], abs=1e-6)
