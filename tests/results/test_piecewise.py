"""Constraints that come and go, against OccBin's paths and closed forms."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from shipped import REFERENCE, economy, solved
from small_economies import assert_equal, sticky
from small_sectors import sector

import sectors as s
from equilibrium import (
    REAL,
    AccountingError,
    AssemblyError,
    Economy,
    Experiment,
    Goods,
    InputError,
    NoTransitionError,
    Region,
    Sector,
    SectoralWarning,
    Shock,
    exp,
    log,
    market,
    ref,
)

FLOOR = "central_bank.floor"


def floored(**settings):
    textbook = economy("textbook")
    return textbook.replace(central_bank=evolve(textbook["central_bank"], floor=0.0, **settings))


def matched(solution, file, shock, size):
    reference = pd.read_csv(REFERENCE / "policy" / f"{file}.csv", index_col=0)
    path = solution.irf(shock, 40, size=size, units="level", names=list(reference), piecewise=True)
    assert_equal(path, reference, 1e-10)
    return path.attrs


@pytest.mark.parametrize(("smooths", "spell"), [("actual", 5), ("notional", 6)])
def test_the_floor_matches_the_reference(smooths, spell):
    said = matched(floored(smooths=smooths).solve(), f"textbook/floor_{smooths}", "preference", -15)
    assert said["slack"] == {FLOOR: list(range(spell, 40))}
    assert said["notes"] == (f"{FLOOR} binds in periods 0-{spell - 1}.",)


@pytest.mark.parametrize(
    ("shock", "size", "impatient", "entrepreneurs"),
    [("monetary", -4, [], [0, 1, 2, 3, 4, 5]), ("technology", -6, [2, 3, 4, 5, 6], [])],
)
def test_borrowing_limits_match_the_reference(shock, size, impatient, entrepreneurs):
    said = matched(solved("gerali", "bk_rebated"), f"gerali/slack_{shock}", shock, size)
    assert said["slack"] == {
        "impatient.collateral": impatient,
        "entrepreneurs.collateral": entrepreneurs,
    }


@pytest.mark.filterwarnings("ignore:This path cannot be trusted")
def test_three_constraints_are_each_complementary_in_every_period_of_a_simulation():
    gerali = economy("gerali", "bk_rebated").with_parameters({FLOOR: 0.005})
    smaller = {name: x / 2 for name, x in gerali.parameters.items() if name.endswith(".sd")}
    solution = gerali.with_parameters(smaller).solve()
    multipliers = [f"{who}.collateral_multiplier" for who in ("impatient", "entrepreneurs")]
    names = [*multipliers, "policy_rate", "central_bank.notional_rate"]
    path = solution.simulate(300, seed=3, units="level", names=names, piecewise=True)
    levels = path + solution.steady_state[names]
    assert_equal(levels["policy_rate"], np.maximum(levels[names[-1]], 0.005))
    assert 0 < len(path.attrs["slack"][FLOOR]) < 300
    for name in multipliers:
        slack = path.attrs["slack"][name.removesuffix("_multiplier")]
        assert slack == list(levels.index[levels[name] < 1e-12]) and levels[name].min() > -1e-12
    assert slack


def capped(self, me):
    """x = min(u + x(+1) / 2, 0.01), as two bare unknowns that an equation could merge."""
    wanted, x = me.variable("wanted", 0.0, REAL), me.variable("x", 0.0, REAL)
    me.condition("wanted", wanted, ref("technology.shock") + x(+1) / 2)
    me.inequality("cap", x, wanted, multiplier=0.01 - x)


@pytest.mark.parametrize("persistence", [0.8, 0.995])
def test_a_path_is_that_of_backward_induction_however_long_the_spell(persistence):
    capping = sticky(sector(capped)).with_parameters({"technology.persistence": persistence})
    x = np.zeros(9001)
    for t in range(8999, -1, -1):
        x[t] = min(0.03 * persistence**t + x[t + 1] / 2, 0.01)
    path = capping.solve().irf(
        "technology", 400, size=3, units="level", names="extra.x", piecewise=True
    )
    assert_equal(path["extra.x"], x[:400], 1e-12)
    assert path.attrs["slack"]["extra.cap"] == list(np.flatnonzero(x == 0.01))
    if persistence < 0.9:
        exact = capping.transition(Experiment(shocks={"technology": 3}), 30, piecewise=True)
        assert_equal(exact.levels["extra.x"], x[:30])
        assert exact.slack == path.attrs["slack"]


@frozen(kw_only=True)
class Builder(Sector):
    """Cannot cut investment below nine tenths of its usual level."""

    limited: bool = True
    shock: Shock = Shock("harvest", persistence=0.9)
    goods: str = market(Goods, "goods")

    def declare(self, me):
        consumption, capital = (
            me.buys(self.goods, "consumption", use="consumption"),
            me.chooses("capital", 3.0),
        )
        investment = me.buys(self.goods, capital - 0.9 * capital(-1), use="investment")
        me.sells(self.goods, exp(me.shock(self.shock)) * capital(-1) ** 0.33)
        me.maximises(log(consumption), discount=0.96)
        me.reports("investment", investment)
        if self.limited:
            usual = 0.1 * (0.33 / (1 / 0.96 - 0.9)) ** (1 / 0.67)
            me.subject_to("irreversible", 0.9 * usual, investment, binds=False)


def test_a_constraint_that_is_slack_at_rest_binds_only_after_a_bad_shock():
    limited, free = Economy([Builder()]), Economy([Builder(limited=False)]).solve()
    solution, names = limited.solve(), ["investment", "builder.irreversible_multiplier"]
    good = solution.irf("harvest", size=6, names="investment", piecewise=True)
    assert_equal(good, free.irf("harvest", size=6, names="investment"))
    linear = solution.irf("harvest", size=-6, names=names, piecewise=True)
    exact = limited.transition(Experiment(shocks={"harvest": -6}), piecewise=True)
    for path in (linear, exact.changes_in("percent", names)):
        assert_equal(path["investment"].min(), -10)
        assert_equal(path[names[1]] * (path["investment"] + 10), 0)
        assert path[names[1]].max() > 0.5 and path[names[1]].min() > -1e-9
    assert not any("broken" in note for note in exact.notes)
    with pytest.warns(SectoralWarning, match=r"breaks builder\.irreversible in \d of its periods"):
        solution.irf("harvest", size=-6)


def test_near_the_floor_the_nonlinear_path_is_the_piecewise_linear_one():
    near = floored(smooths="notional").with_parameters({FLOOR: 1 / 0.99 - 1 - 1e-6})
    linear = near.solve().irf("preference", size=-15e-4, piecewise=True)
    exact = near.transition(Experiment(shocks={"preference": -15e-4}), piecewise=True)
    np.testing.assert_allclose(
        exact.changes_in("percent"), linear, atol=1e-3 * abs(linear).max().max()
    )
    assert exact.slack == linear.attrs["slack"] != {FLOOR: list(range(20))}


def test_a_banks_leverage_goes_slack_when_its_premium_would_be_negative():
    solution = solved("gertler_karadi")
    rest = solution.steady_state["banks.premium"]
    settings = {"shock": "monetary", "size": -3, "units": "level", "names": "banks.premium"}
    linear, path = solution.irf(**settings), solution.irf(**settings, piecewise=True)
    assert linear.min().item() < -rest and "would be slack" in linear.attrs["notes"][0]
    assert_equal(path.min(), -rest)


def test_a_floor_travels_into_a_region_and_stays_out_of_the_flexible_twin():
    alone = sticky(bank={"floor": 0.006})
    expected = alone.solve().irf("technology", size=5, names="policy_rate", piecewise=True)
    world = Economy([Region("only", alone.add(s.FlexiblePrices()))]).solve()
    path = world.irf(size=5, names="only.policy_rate", piecewise=True)
    assert_equal(path.loc["only.technology"], expected)
    assert list(path.attrs["slack"]) == [f"only.{FLOOR}"]
    assert "after only.technology" in path.attrs["notes"][0]


def test_a_search_that_cycles_says_what_to_try():
    def declare(self, me):
        """x = max(0, 2 x + 1 + 100 u - 2), which has no solution once u is large."""
        x, wanted = me.variable("x", 1.0, REAL), me.variable("wanted", 1.0, REAL)
        me.condition("wanted", wanted, 2 * x - 1 + 100 * ref("technology.shock"))
        me.inequality("floor", 0, x, multiplier=x - wanted, binds=False)

    cycling = sticky(sector(declare))
    with pytest.raises(
        NoTransitionError, match=r"extra\.floor .* cycle\. .* Try a smaller"
    ) as error:
        cycling.solve().irf("technology", size=2, piecewise=True)
    assert error.value.constraints == ["extra.floor"]
    with pytest.raises(NoTransitionError, match="cycle"):
        cycling.transition(Experiment(shocks={"technology": 2}), 4, horizon=30, piecewise=True)


def test_a_search_that_would_overshoot_for_ever_finds_the_one_solution():
    slopes, rest = np.array([[1, -3, 0], [0, 1, 3], [1, -3, 1]]), np.array([-2, 2, -1])

    def declare(self, me):
        gaps, push = (
            [me.variable(f"gap{i}", 0.0, REAL) for i in range(3)],
            100 * ref("technology.shock"),
        )
        for i, gap in enumerate(gaps):
            room = (
                1 + (rest[i] - 1) * push + sum(a * x for a, x in zip(slopes[i], gaps, strict=True))
            )
            me.inequality(f"limit{i}", 0, room, multiplier=gap, binds=False)

    names = [f"extra.gap{i}" for i in range(3)]
    path = (
        sticky(sector(declare))
        .solve()
        .irf("technology", units="level", names=names, piecewise=True)
    )
    gaps = path.loc[0].to_numpy()
    assert_equal(np.minimum(gaps, rest + slopes @ gaps), 0)


def test_a_spell_that_never_ends_and_an_absurd_path_are_not_passed_off():
    lasting = sticky(sector(capped)).with_parameters({"technology.persistence": 1})
    with pytest.raises(NoTransitionError, match="last over 1,024 periods"):
        lasting.solve().irf("technology", size=3, piecewise=True)
    with pytest.warns(SectoralWarning, match=r"cannot be trusted: .* to impossible values"):
        floored().solve().irf("preference", size=-50, piecewise=True)


def test_books_that_close_only_while_a_constraint_binds_are_refused():
    def declare(self, me):
        capped(self, me)
        me.pays("owners", me.named("wanted") - me.named("x"))
        me.implies_budget()

    with pytest.raises(AccountingError, match=r"budget of extra leaks .* along the path"):
        sticky(sector(declare)).solve().irf("technology", size=3, piecewise=True)


def test_what_has_no_piecewise_path_is_refused():
    with pytest.raises(InputError, match="linear"):
        floored().solve(order=2).irf(piecewise=True)
    with (
        pytest.warns(SectoralWarning),
        pytest.raises(InputError, match=f"{FLOOR} is taken to be slack"),
    ):
        floored().with_parameters({FLOOR: 0.02}).solve().irf(piecewise=True)
    with pytest.raises(AssemblyError, match="floor is for a rule that sets the rate"):
        floored(instrument="inflation").solve()
