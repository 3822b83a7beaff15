"""Edits, commands and refusals, where there are regions."""

import json

import pytest
from attrs import evolve
from worlds import COUNTRY, gap, world

from equilibrium import (
    Economy,
    Experiment,
    Gamma,
    Region,
    Sector,
    SectoralError,
    Target,
    Trend,
    compare,
    ref,
    smooth,
)
from equilibrium.estimation.likelihood.problem import priors_of
from equilibrium.present.cli import main
from equilibrium.testing import assert_same_behaviour, assert_trend_of_one_changes_nothing
from models import gerali, rbc, two_countries
from sectors import (
    Abroad,
    Bank,
    Branches,
    CentralBank,
    ForeignAssets,
    Household,
    Peg,
    Trade,
)
from sectors.testing import assert_indexed_equals_real, assert_money_is_neutral

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
WORLD = world()


def test_an_edit_of_a_region_is_the_edit_of_its_economy():
    values = {"households.habit": 0.5, "technology.persistence": 0.5}
    edited = WORLD.with_parameters({f"home.{name}": x for name, x in values.items()})
    assert_same_behaviour(edited, world(COUNTRY.with_parameters(values)))
    assert edited["home.households"].habit == 0.5 and edited["foreign.households"].habit == 0


def test_a_formula_for_a_regions_parameter_may_name_another_region():
    tied = WORLD.with_parameters({"foreign.households.habit": ref("home.households.habit") / 2})
    typed = WORLD.with_parameters({"foreign.households.habit": 0.3})
    one, other = (x.with_parameters({"home.households.habit": 0.6}).solve() for x in (tied, typed))
    assert gap(one.irf(), other.irf()) < 1e-10


def test_a_common_parameter_is_set_once():
    common = ["technology", "households.habit"]
    both = Economy([*(Region(name, COUNTRY, common=common) for name in "ab"), Trade()])
    solution = both.with_parameters({"households.habit": 0.5, "technology.sd": 0.02}).solve()
    closed = COUNTRY.with_parameters({"households.habit": 0.5, "technology.sd": 0.02}).solve()
    found = solution.irf("technology", names=closed.reported, region="b")
    assert gap(found, closed.irf("technology")) < 1e-10


def test_a_regions_target_holds_in_the_world_until_it_is_set_or_outranked():
    weight = "home.households.labour_weight"
    aimed = world(evolve(COUNTRY, targets=[Target("hours", 0.3, frees="households.labour_weight")]))
    assert aimed.steady_state()["home.hours"] == pytest.approx(0.3)
    assert aimed.calibrate({"home.hours": 0.4}, [weight]).steady_state()[
        "home.hours"
    ] == pytest.approx(0.4)
    freed = aimed.with_parameters({weight: 1.0})
    assert_same_behaviour(freed, WORLD)
    assert "no longer holds" in freed.solve().notes[0]
    held = aimed.as_calibrated().with_parameters({"home.retailers.markup": 1.5}).solve()
    assert held.calibration.empty and held.steady_state["home.hours"] < 0.29


def test_banks_are_swapped_in_one_region_or_in_each():
    for banks in ({"home": "capital"}, "home=capital"):
        swapped = WORLD.replace(banks=banks).solve()
        assert {"home.bank_capital_loss"} == {x for x in swapped.shocks if "capital_loss" in x}
        assert swapped.notes[0].startswith("The banks of home are now: capital. Matched")
        assert swapped.steady_state["home.loan_rate"] == pytest.approx(1.5 * (1 / 0.99 - 1))
    both = WORLD.replace(banks="capital").replace(banks="foreign=calvo")
    assert [note[:32] for note in both.notes] == [
        "The banks of foreign are now: ca",
        "The banks of home are now: capit",
    ]
    assert "foreign.output" in compare(WORLD, ["home=calvo", "sticky"]).steady_state.index


def test_an_international_bank_is_swapped_with_its_branches():
    assert len(two_countries.economy().replace(banks="search").solve().calibration) == 2
    solution = two_countries.economy().replace(banks="capital").solve()
    assert (solution.irf("bank_capital_loss", 4)["foreign.loan_rate"] > 0).all()


def test_the_command_line_swaps_by_region(capsys):
    flags = "--banks home=capital --set home.banks.capital_requirement=0.12 --format json"
    with pytest.raises(SystemExit) as stop:
        main(["steady", "two_countries:national_banks", *flags.split()])
    levels = json.loads(capsys.readouterr().out)
    assert not stop.value.code and "foreign.capital_ratio" not in levels
    assert levels["home.capital_ratio"] == pytest.approx(0.12)


def test_a_regions_observables_meet_prefixed_columns():
    solution = WORLD.solve()
    series = solution.simulate(40, units="level", names=["home.output_growth", "foreign.inflation"])
    history = smooth(WORLD, series)
    parts = history.decomposition("foreign.inflation_obs")
    assert gap(parts.sum(axis=1), series["foreign.inflation"]) < 1e-10


def test_what_a_region_reports_of_a_sector_that_left_is_set_aside():
    two = world(gerali.economy(), gerali.economy()).replace(banks="home=frictionless").solve()
    assert "home.bank_capital" not in two.reported and "foreign.bank_capital" in two.reported
    assert any("home.bank_capital" in note for note in two.notes)


def test_a_region_without_priors_keeps_its_sectors_defaults():
    priors = priors_of(world(evolve(COUNTRY, priors={"technology.sd": Gamma(1, 1)})))
    assert [name for name in priors if name.startswith("home.")] == ["home.technology.sd"]
    assert "foreign.retailers.stickiness" in priors


def test_pass_through_is_that_of_the_shocks_region():
    table = compare(WORLD, [{"home": "calvo"}, "monopolistic"]).pass_through("foreign.monetary")
    assert table.loc["foreign.loan_rate", "impact"].to_dict() == pytest.approx(
        {"home=calvo": 1.5, "monopolistic": 1.5}
    )


def test_a_common_shock_leaves_with_its_sector():
    both = Economy([*(Region(name, COUNTRY, common="monetary") for name in "ab"), Trade()])
    assert "monetary" in both.replace(central_bank={"a": Peg(to="b")}).solve().shocks


def test_the_properties_hold_of_open_economies():
    small = COUNTRY.add(Trade(), ForeignAssets(), Abroad())
    assert_trend_of_one_changes_nothing(WORLD)
    for economy, shock in ((WORLD, "home.monetary"), (small, "monetary")):
        assert_money_is_neutral(economy, shock)
        assert_indexed_equals_real(economy.replace(banks="frictionless"))


class Supervisor(Sector):
    def declare(self, me):
        me.offers("policy", "capital buffer", 0.02)


def test_an_international_bank_weighs_each_regions_buffer_by_its_loans_there():
    levels = two_countries.economy().add(Supervisor(), to="foreign").steady_state()
    abroad = 1.5 * levels["real_exchange_rate"] * levels["foreign.loans"]
    buffer = 0.02 * abroad / (abroad + levels["home.loans"])
    assert levels["capital_ratio"] == pytest.approx(0.09 + buffer)


class Stall(Sector):
    def declare(self, me):
        me.sells("goods", 0.01)
        me.distributes("owners")


def lone(*beside):
    return Economy([Region("home", COUNTRY), Region("foreign", COUNTRY), *beside])


def importer():
    return COUNTRY.replace(firms=evolve(COUNTRY["firms"], loans="elsewhere.loans"))


REFUSALS = {
    "foreign trades with nobody": lone,
    "no exchange rate between foreign and home": lambda: lone(ForeignAssets()),
    "only one central bank for one money.*own rule.*union": lambda: WORLD.add(CentralBank()),
    "follows its own rule.*home.peg pegs to foreign": lambda: WORLD.add(
        Peg(to="foreign"), to="home"
    ),
    "has a rule of its own, and foreign has none": lambda: WORLD.replace(
        central_bank={"home": Peg(to="foreign"), "foreign": Peg(to="home")}
    ),
    "no money to peg to": lambda: COUNTRY.replace(central_bank=Peg()),
    "Unknown region in peg: 'abroad'": lambda: WORLD.replace(
        central_bank={"home": Peg(to="abroad")}
    ),
    "households is listed beside the regions": lambda: WORLD.add(Household()),
    "give it Branches": lambda: WORLD.remove("banks").add(Bank()),
    "list it beside the Regions": lambda: COUNTRY.replace(banks=Bank(branches=Branches())),
    "home.banks is the region's own": lambda: WORLD.add(Bank(branches=Branches())),
    "needs others to trade with": lambda: COUNTRY.add(Trade()),
    "needs a lender": lambda: COUNTRY.add(Trade(), ForeignAssets(), Abroad(lender=None)),
    "has no Region 'elsewhere'": lambda: world(importer()),
    "foreign.*grows at another rate": lambda: world(
        evolve(COUNTRY, trend=Trend(productivity=1.01))
    ),
    "foreign has 1 periods a year, where home has 4": lambda: world(
        COUNTRY, evolve(rbc.economy(), periods_per_year=1)
    ),
    "has regions": lambda: world(WORLD),
    "Give it an economy": lambda: world(list(COUNTRY.sectors)),
    "own markets, trend and numeraire": lambda: evolve(WORLD, trend=Trend()),
    "firms is the name of a region": lambda: Economy([Region("firms", COUNTRY)]),
    "common shock or parameter in a: 'tech'": lambda: Economy(
        [Region("a", COUNTRY, common="tech")]
    ),
    "import_shares name 'home.away'": lambda: lone(Trade(import_shares={"home.away": 0.1})),
    "needs stall to sell in own_goods": lambda: world(COUNTRY.add(Stall())),
    "Unknown sector 'north.banks'": lambda: WORLD.replace(banks="north=calvo"),
    "once for each region": lambda: WORLD.replace(banks="home=calvo,home=sticky"),
    "foreign.central_bank cannot work.*holds a debt": lambda: (
        world(COUNTRY, rbc.economy("hansen")).remove("central_bank").add(CentralBank())
    ),
    "in common, but give it the priors": lambda: Economy(
        [
            Region(
                name, evolve(COUNTRY, priors={"technology.sd": Gamma(x, 1)}), common="technology"
            )
            for name, x in (("a", 1), ("b", 2))
        ]
    ),
    "habit is .*a.output in a.households but .*b.output": lambda: Economy(
        [*(Region(name, COUNTRY, common="households.habit") for name in "ab"), Trade()]
    ).with_parameters({"households.habit": ref("output") / 2}),
    "size cannot change along a path": lambda: WORLD.transition(Experiment(scale={"home.size": 2})),
    "equally patient": lambda: WORLD.with_parameters(
        {"foreign_assets.premium": 0, "home.households.discount": 0.989}
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_mistake_is_refused_by_name(message):
    with pytest.raises(SectoralError, match=message):
        REFUSALS[message]().solve()


def test_a_world_with_no_asset_says_that_trade_balances():
    solution = lone(Trade()).solve()
    assert any("No asset crosses the border of home, foreign" in note for note in solution.notes)
    assert abs(solution.irf()["home.net_exports"]).max() < 1e-12
