"""A Dynare file beside a composed economy: maps, a common size of shock, and verify."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from shipped import economy, solved

from equilibrium import InputError, compare, plot, read_dynare, report, to_dynare, verify

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

# Both are derived by hand from Gali's chapter 3, which the model gali composes from sectors.
LINEAR = """
var y Y_gap pi i a z nu; varexo e_a e_z e_nu;
parameters beta alpha phi theta epsilon kappa slope;
beta = 0.99; alpha = 0.25; phi = 5; theta = 0.75; epsilon = 9;
slope = (1 + phi)/(1 - alpha + phi + alpha);
kappa = (1 - theta)*(1 - beta*theta)/theta*(1 - alpha)/(1 - alpha + alpha*epsilon)
        *(1 + (phi + alpha)/(1 - alpha));
model(linear);
  [name='phillips'] pi = beta*pi(+1) + kappa*Y_gap;
  [name='euler'] y = y(+1) - (i - pi(+1)) + z - z(+1);
  [name='rule'] i = 1.5*pi + 0.125*y + nu;
  [name='gap'] Y_gap = y - slope*a;
  a = 0.9*a(-1) + e_a; z = 0.5*z(-1) + e_z; nu = 0.5*nu(-1) + e_nu;
end;
shocks; var e_a; stderr 1; var e_z; stderr 1; var e_nu; stderr 0.25; end;
"""
OF_LINEAR = {
    "responses": {
        "output": "y",
        "output_gap": "Y_gap",
        "inflation": "4*pi",
        "policy_rate": "4*i/beta",
    },
    "shocks": {"technology": "e_a", "preference": "-0.5*e_z", "monetary": "e_nu"},
}
HANSEN = """
var output c inv k h a; varexo technology; parameters B delta;
B = -2*log(0.47)/0.53; delta = 0.025;
model;
  [name='euler'] 1/exp(c) = 0.99/exp(c(+1))*(0.36*exp(output(+1) - k) + 1 - delta);
  [name='labour'] B*exp(c) = 0.64*exp(output - h);
  [name='production'] output = a + 0.36*k(-1) + 0.64*h;
  [name='capital'] exp(k) = (1 - delta)*exp(k(-1)) + exp(inv);
  [name='resources'] exp(output) = exp(c) + exp(inv);
  [name='technology'] a = 0.95*a(-1) + technology;
end;
initval; k = 2.4; h = -1.2; inv = -1.2; end;
shocks; var technology = 0.00712^2; end;
"""
NAMES = {"output": "output", "consumption": "c", "investment": "inv", "capital": "k", "hours": "h"}
OF_HANSEN = {"levels": {ours: f"exp({theirs})" for ours, theirs in NAMES.items()}}


@pytest.fixture
def read(tmp_path):
    def read(text, *change):
        assert not change or change[0] in text
        (tmp_path / "old.mod").write_text(text.replace(*change) if change else text, "utf-8")
        return read_dynare(tmp_path / "old.mod")

    return read


def test_a_port_agrees_with_a_linear_file_and_with_one_in_logs(read):
    linear = verify(economy("gali"), read(LINEAR), OF_LINEAR)
    assert linear and linear.gaps.shape == (4, 4) and linear.gaps["steady state"].isna().all()
    assert "steady state is not compared" in " ".join(linear.notes)
    in_logs = verify(economy("rbc", "hansen"), read(HANSEN), OF_HANSEN)
    assert in_logs and in_logs.gaps.to_numpy().max() < 1e-9 and not in_logs.equations
    assert verify(read(HANSEN), economy("rbc", "hansen"), OF_HANSEN)


@pytest.mark.parametrize(
    ("change", "equation", "moves_levels"),
    [
        (("exp(c) + exp(inv)", "exp(c) + 1.1*exp(inv)"), "resources", True),
        (("(1 - delta)*exp(k(-1))", "0.97*exp(k(-1))"), "capital", True),
        (("0.99/exp(c(+1))", "0.98/exp(c(+1))"), "euler", True),
        (("output(+1) - k", "output - k"), "euler", False),
        (("0.36*k(-1)", "0.36*k"), "production", False),
        (("B*exp(c)", "B*exp(c(-1))"), "labour", False),
    ],
)
def test_a_planted_slip_is_named(read, change, equation, moves_levels):
    exact = {"levels": {**OF_HANSEN["levels"], "technology.shock": "a"}}
    result = verify(economy("rbc", "hansen"), read(HANSEN, *change), exact)
    assert not result and result.equations == (equation,)
    assert ("steady state differs" in str(result)) == moves_levels
    assert re.search(rf"{equation}, line \d+ of old.mod: .*{re.escape(change[1])}", str(result))


def test_equations_that_the_map_cannot_tell_apart_are_all_named(read):
    result = verify(economy("rbc", "hansen"), read(HANSEN, "0.36*k(-1)", "0.36*k"), OF_HANSEN)
    assert result.equations == ("production", "technology") and "or else" in str(result)


def test_two_slips_are_both_named(read):
    text = HANSEN.replace("exp(c) + exp(inv)", "exp(c) + 1.1*exp(inv)")
    result = verify(economy("rbc", "hansen"), read(text, "B*exp(c)", "B*exp(c(-1))"), OF_HANSEN)
    assert result.equations == ("labour", "resources")


def test_a_slip_in_a_computed_parameter_is_put_down_to_its_line(read):
    text = HANSEN.replace("parameters B", "parameters h0 B")
    wrong = read(text, "B = -2*log(0.47)/0.53", "h0 = 0.53; B = -2*log(1 - h0)")
    result = verify(economy("rbc", "hansen"), wrong, OF_HANSEN)
    assert "the value of B (computed in line 3 of old.mod)" in str(result)
    assert not result and not result.equations


def test_a_slip_in_a_banking_model_is_named_from_its_reported_names_alone(read):
    ours = economy("gerali", "authors")
    text = to_dynare(ours)
    assert verify(ours, read(text))
    budget = re.search(r"\[name='patient.budget'\][^;]*;", text)[0]
    wrong = read(text, budget, budget.replace("retailers_profit", "0.9*retailers_profit"))
    assert verify(ours, wrong).equations == ("patient.budget",)
    inner = [x for x in wrong["model"].listing.long_names.values() if x in solved_names(ours)]
    assert "patient.budget" in verify(ours, wrong, {"ignore": inner}).equations


def solved_names(ours):
    return {name for name in ours.steady_state().index if "." in name}


def test_a_shock_of_another_size_or_sign_gets_the_line_for_the_map(read):
    shocks = {**OF_LINEAR["shocks"], "preference": "e_z"}
    result = verify(economy("gali"), read(LINEAR), {**OF_LINEAR, "shocks": shocks})
    assert not result and not result.equations
    assert 'preference = "-0.5 * e_z"' in str(result)


def test_a_shock_that_only_one_has_is_a_difference_unless_it_is_ignored(read):
    shocks = {"technology": "e_a", "monetary": "e_nu"}
    result = verify(economy("gali"), read(LINEAR), {**OF_LINEAR, "shocks": shocks})
    assert not result and "shock preference" in str(result) and "shock e_z" in str(result)
    ignoring = {**OF_LINEAR, "shocks": shocks, "ignore": ["preference", "e_z"]}
    assert verify(economy("gali"), read(LINEAR), ignoring)


def test_the_tolerance_decides(read):
    rounded = read(HANSEN, "-2*log(0.47)/0.53", "2.849")
    assert not verify(economy("rbc", "hansen"), rounded, OF_HANSEN)
    assert verify(economy("rbc", "hansen"), rounded, OF_HANSEN, tolerance=1e-3)


def test_two_composed_economies():
    gali = economy("gali")
    assert verify(gali, evolve(gali, sectors=gali.sectors[::-1]))
    result = verify(gali, gali.with_parameters({"central_bank.inflation_response": 2}))
    assert not result and any(name.startswith("central_bank.") for name in result.equations)


@pytest.mark.parametrize(
    ("name_map", "message"),
    [
        ({"levels": {"outpt": "y"}}, "Did you mean 'output'"),
        ({"levels": {"output": "yy"}}, "yy is not declared"),
        ({"levels": {"output": "exp(y"}}, "bracket is still open"),
        ({"levels": {"output": 1}}, "formula in quotes"),
        ({"levels": {"output": "log(y)"}}, "output has no value"),
        ({"levels": {"output": "y"}, "responses": {"output": "y"}}, "under both"),
        ({"output": "y"}, "belongs under"),
        ({"levels": {"output": "y", "ignore": ["a"]}}, "above the first heading"),
        ({"levels": {"output": "y"}, "shocks": {"monetary": "e_n"}}, "Did you mean 'e_nu'"),
        ({"levels": {"output": "y"}, "shocks": {"money": "e_nu"}}, "shock of ours"),
        ({"shocks": {"monetary": "e_a + e_z"}}, "a multiple of one"),
        ({"shocks": {"monetary": "e_a + 1"}}, "a multiple of one"),
        ({"shocks": {"monetary": "e_a", "technology": "e_a"}}, "twice"),
        ({"levels": {"output": "y"}, "ignore": ["nobody"]}, "name to ignore"),
        ({}, "no name in common"),
    ],
)
def test_a_wrong_map_is_refused(read, name_map, message):
    with pytest.raises(InputError, match=message):
        verify(economy("gali"), read(LINEAR), name_map)


@pytest.mark.parametrize("units", ["percent", "level"])
def test_compare_shows_a_file_in_our_names_and_units(read, units):
    for model, text, name_map in (("gali", LINEAR, OF_LINEAR), ("rbc:hansen", HANSEN, OF_HANSEN)):
        both = compare(
            {"old": read(text), "new": economy(*model.split(":"))}, maps={"old": name_map}
        )
        assert sorted(both.shocks) == sorted(solved(*model.split(":")).shocks)
        for shock in both.shocks:
            paths = both.irf(shock, units=units)[both.reported]
            assert len(both.reported) > 3 and abs(paths.to_numpy()).max() > 1e-3
            np.testing.assert_allclose(paths.loc["old"], paths.loc["new"], atol=1e-9)
        levels = both.steady_state.loc[both.reported]
        wanted = levels["new"] * (1 if "levels" in name_map else np.nan)
        np.testing.assert_allclose(levels["old"], wanted)


def test_a_name_of_ours_in_a_file_without_a_map_is_noted_and_cannot_scale(read):
    economies = {"old": read(HANSEN), "new": economy("rbc", "hansen")}
    assert any("output in units of its own" in note for note in compare(economies).notes)
    with pytest.raises(InputError, match="--map"):
        compare(economies, scale={"output": 1})


def test_an_export_needs_no_map(read):
    both = compare({"ours": economy("textbook"), "export": read(to_dynare(economy("textbook")))})
    paths = both.irf("monetary")
    np.testing.assert_allclose(paths.loc["ours"], paths.loc["export"], atol=1e-9)


def test_scale_gives_every_shock_one_effect_on_impact(read, tmp_path):
    economies = {"old": read(LINEAR), "gerali": economy("gerali")}
    both = compare(economies, maps={"old": OF_LINEAR}, scale={"policy_rate": 1})
    banks = compare(economy("textbook"), ["sticky", "calvo"], scale={"policy_rate": -0.25})
    values = compare(economy("gali"), vary={"monetary.sd": [0.1, 1]}, scale={"policy_rate": 2})
    for compared, effect in ((both, 1), (banks, -0.25), (values, 2)):
        impact = compared.irf("monetary")["policy_rate"].xs(0, level="period")
        np.testing.assert_allclose(impact, [effect, effect])
    own = solved("gerali").irf("monetary")
    scaled = both.irf("monetary").loc["gerali", "output"]
    np.testing.assert_allclose(scaled, own["output"] / own["policy_rate"][0])
    figure = plot(both, "monetary", names="policy_rate")
    assert [line.get_ydata()[0] for line in figure.axes[0].lines[:2]] == pytest.approx([1, 1])
    report(both, tmp_path / "both.html")
    assert "moves policy_rate by 1 on impact" in (tmp_path / "both.html").read_text("utf-8")


def test_a_scale_that_cannot_be_met_is_refused():
    pair = {"a": economy("rbc"), "b": economy("rbc", "hansen")}
    with pytest.raises(InputError, match="shock of a: Unknown variable 'policy_rate'"):
        compare(pair, scale={"policy_rate": 1})
    with pytest.raises(InputError, match="other than zero"):
        compare(pair, scale={"output": 0})
    with pytest.raises(InputError, match="does not move government_spending"):
        compare(pair["a"], vary={"spending.sd": [1, 2]}, scale={"government_spending": 1}).irf(
            "technology"
        )


def test_the_commands(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old.mod").write_text(LINEAR.replace("theta = 0.75", "load p.mat\ntheta = stickiness"))
    lines = [
        f"[{k}]\n" + "".join(f'{a} = "{b}"\n' for a, b in x.items()) for k, x in OF_LINEAR.items()
    ]
    Path("map.toml").write_text("".join(lines))
    same = run("verify gali old.mod --map map.toml --set theta=0.75")
    assert same.status == 0 and "models agree" in same.out
    other = run("verify gali old.mod --map map.toml --set theta=0.7")
    assert other.status == 1 and "phillips, line" in other.out
    scaled = run(
        "compare gali old.mod --map map.toml --set theta=0.75 --scale inflation=-1 --format csv"
    )
    peaks = scaled.table("table", "row").loc["peak_responses"]
    assert peaks.loc["inflation"].tolist() == pytest.approx([-1, -1])
    assert peaks.loc["output", "gali"] == pytest.approx(peaks.loc["output", "old.mod"])
    assert "1 map(s) for 0 Dynare" in run("compare gali rbc --map map.toml").err


def test_the_map_of_geralis_authors_names_what_the_model_has():

    path = Path(__file__).resolve().parents[2] / "examples" / "gerali_authors.toml"
    stated, solution = tomllib.loads(path.read_text("utf-8")), solved("gerali", "authors")
    assert set(stated["levels"]) <= set(solution.reported)
    assert set(stated["shocks"]) == set(solution.shocks)


@pytest.mark.parametrize(
    ("model", "text", "name_map", "table", "change"),
    [
        (["gali"], LINEAR, OF_LINEAR, "responses", {"inflation": "pi"}),
        (["rbc", "hansen"], HANSEN, OF_HANSEN, "levels", {"hours": "1 + exp(h)"}),
    ],
    ids=["a quarterly rate", "a gross level"],
)
def test_a_slip_in_the_map_is_put_down_to_the_map(read, model, text, name_map, table, change):
    wrong = {**name_map, table: name_map[table] | change}
    result = verify(economy(*model), read(text), wrong)
    assert not result and not result.equations and f"meaning of {min(change)}" in str(result)
