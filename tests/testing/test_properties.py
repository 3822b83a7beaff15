"""Properties of generated economies. For 2,000 and more, add --hypothesis-profile=long."""

import math
from functools import partial
from itertools import product
from random import Random

import pytest
import shipped
from attrs import evolve
from generating import solved
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sectors
from equilibrium import AccountingError, Experiment, Market, Part, SectoralError
from equilibrium.declare.composition import placed, regions_of
from equilibrium.declare.parts.tree import found_in
from equilibrium.pipeline import model_of
from equilibrium.testing import assert_books_close, assert_same_behaviour, parameter_values
from models import gerali
from sectors import (
    Bank,
    BankCapital,
    Calvo,
    DepositBranch,
    LoanBranch,
    RiskyLending,
    Rotemberg,
    SmoothedLending,
)
from sectors.testing import economies
from sectors.testing.banking import banking_economy
from sectors.testing.failures import failing_economy
from sectors.testing.mixtures import mixed_economy
from sectors.testing.picker import Picker
from sectors.testing.risks import risky_economy
from sectors.testing.sheets import balance_sheet_economy
from sectors.testing.variations import varied_economy
from sectors.testing.worlds import open_economy

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

EXAMPLES = settings().max_examples
PERIODS = 8
OPEN = {"Distributor", "Exports", "FinalGoodFirm", "InternationalBank", "InvestmentFirm"}
OPEN |= {"RestOfWorld", "ServiceBank"}


def seeded(share):
    return settings(
        max_examples=math.ceil(share * EXAMPLES),
        derandomize=True,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
    )


def path(economy, shocks):
    shocked = Experiment(shocks=dict.fromkeys(shocks, 0.5))
    return economy.transition(shocked, PERIODS, horizon=PERIODS, force=True)


def assert_same(first, second):
    """Only ``first`` may fail to solve."""
    assert_same_behaviour(first, second, names=solved(first).reported)


@pytest.mark.parametrize(
    ("all_parts", "share"),
    [(False, 1), pytest.param(True, 1 if EXAMPLES > 100 else 0.4, marks=pytest.mark.long)],
)
def test_the_books_of_generated_economies_close(all_parts, share, capsys):
    structures = set()

    def counted(economy):
        structures.add(hash(model_of(economy).system.stated))
        return economy

    tally = assert_books_close(economies(all_parts=all_parts).map(counted), int(share * EXAMPLES))
    with capsys.disabled():
        print(f"\n{tally} They have {len(structures)} different structures.")
    assert tally.discarded_share < 0.2
    assert tally.audited >= 0.8 * share * EXAMPLES


@pytest.mark.long
@pytest.mark.parametrize("all_parts", [False, True])
def test_the_books_of_every_region_and_of_the_world_close(all_parts, capsys):
    count = EXAMPLES // 8 if EXAMPLES > 100 else 6 if all_parts else 12
    tally = assert_books_close(economies(all_parts=all_parts, regions=3), count)
    with capsys.disabled():
        print(f"\nWith regions: {tally}")
    assert tally.audited >= 0.6 * count


def test_the_strategies_draw_every_part_and_every_regime():
    random, seen = Random(0), set()

    class Dice(Picker):
        def one(self, *options):
            return random.choice(options)

        def maybe(self, value):
            return self.one(None, value)

    failing = partial(failing_economy, risky_economy)
    for build in (
        mixed_economy,
        banking_economy,
        risky_economy,
        balance_sheet_economy,
        failing,
    ) * 100 + (partial(varied_economy, banking_economy),) * 300:
        drawn = build(Dice(None))
        seen.update(type(part).__name__ for part in found_in([drawn.sectors, drawn.markets], Part))
    regimes = set()
    for _ in range(100):
        world = open_economy(Dice(None), banking_economy, 3, varied=True)
        seen.update(type(part).__name__ for part in found_in(placed(world), Part))
        pegs = any(isinstance(sector, sectors.Peg) for sector in placed(world).values())
        regime = "union" if "central_bank" in placed(world) else "peg" if pegs else "float"
        regimes.add((len(regions_of(world)), regime))
    assert regimes == set(product((1, 2, 3), ("float", "peg", "union")))
    kinds = {k: x for k in sectors.__all__ if isinstance(x := getattr(sectors, k), type)}
    parts = {name for name, kind in kinds.items() if issubclass(kind, Part)}
    parts -= {name for name, kind in kinds.items() if issubclass(kind, Market)}
    assert parts - seen == {
        "CapitalRule",
        "Lending",
        "Preferences",
        "Regulation",
        "Technology",
        "LoanUsingFirm",
        "FlexiblePrices",
        *OPEN,
    }


@seeded(0.2)
@given(economies())
def test_the_tables_of_a_nonlinear_path_add_up(economy):
    """The identities again, from the public tables and without the audit."""
    moved = path(economy, solved(economy).shocks)
    gdp = moved.accounts.gdp()
    for measure in ("expenditure", "production", "income"):
        assert gdp[measure, "total"].to_numpy() == pytest.approx(moved.levels["output"], abs=1e-10)
    for period in (0, 1, PERIODS - 1):
        payments = moved.accounts.transactions(period)
        assert abs(payments.sum(axis=0)).max() < 1e-10, "a budget leaks"
        assert abs(payments.groupby("market").sum().sum(axis=1)).max() < 1e-10, "a market leaks"
        holdings = moved.accounts.balance_sheets(period)
        claims = holdings.drop(["houses", "capital", "net worth"], errors="ignore")
        assert abs(claims.sum(axis=1)).max() < 1e-10, "an asset is nobody's liability"
        for bank in (sector for sector in economy.sectors if isinstance(sector, Bank)):
            own = payments[bank.name], claims[bank.name]
            assert_balances(economy, bank, *own, moved.levels.loc[period])


def assert_balances(economy, bank, payments, claims, levels):
    """Assets less liabilities are capital and new money, less what was spent on making loans."""
    outlays = levels[f"{bank.name}.costs"]
    for name, rule in bank.lending.items():
        if isinstance(rule, RiskyLending):  # its losses are a cost only once the loans fall due
            funding = 1 + levels["policy_rate"]
            if economy[name].contract == "real":
                funding /= levels["prices.expected_inflation"]
            repaid = rule.recovery * funding**rule.sensitivity
            lent = claims[claims.index.str.startswith(name)].sum()
            outlays -= (1 - repaid) * (1 + levels[f"{name}.rate"]) * lent
    gift = payments.groupby("market").sum().get("injections", 0)
    own_funds = levels.get(f"{bank.name}.capital", 0) + gift - outlays
    assert claims.drop("owners", errors="ignore").sum() == pytest.approx(own_funds, abs=1e-10)


@seeded(0.12)
@given(economies(), st.data())
def test_the_order_of_sectors_and_markets_changes_nothing(economy, data):
    sectors, markets = (data.draw(st.permutations(x)) for x in (economy.sectors, economy.markets))
    # Reversed, because the simplest permutation is no change.
    assert_same(economy, evolve(economy, sectors=sectors[::-1], markets=markets[::-1]))


@seeded(0.12)
@given(economies(), st.sampled_from(["z{}", "é {} (ß)", "{}|x"]))
def test_the_names_of_sectors_change_nothing(economy, pattern):
    renamed = [evolve(s, name=pattern.format(s.name[::-1])) for s in economy.sectors]
    assert_same(economy, evolve(economy, sectors=renamed))


@pytest.mark.long
@seeded(0.2)
@given(economies(), st.data())
def test_the_choice_of_dropped_equation_changes_nothing(economy, data):
    budgets = [f"{name}.budget" for name in ("households", "firms", "retailers", "banks")]
    markets = [f"{name}.clearing" for name in ("labour", "wholesale_goods")]
    dropped = data.draw(st.sampled_from(budgets + markets))
    assert_same(economy, evolve(economy, dropped=dropped))


NO_COST = Rotemberg(adjustment_cost=0)
GROSS = LoanBranch(markup=1.005, marks_up="gross")


@pytest.mark.long
@pytest.mark.parametrize(
    ("plain", "bank"),
    [
        (Bank(), Bank(lending=LoanBranch(pricing=NO_COST, marks_up="gross"))),
        (Bank(), Bank(lending=RiskyLending(recovery=1, sensitivity=0))),
        (Bank(), Bank(lending=SmoothedLending(efficiency=1, sensitivity=0))),
        (
            Bank(lending=LoanBranch(markup=1.3), deposit_taking=DepositBranch(markdown=0.8)),
            Bank(
                lending=LoanBranch(markup=1.3, pricing=NO_COST),
                deposit_taking=DepositBranch(markdown=0.8, pricing=NO_COST),
            ),
        ),
        (Bank(lending=GROSS), Bank(lending=evolve(GROSS, pricing=Calvo(stickiness=0)))),
    ],
    ids=["no markup", "no losses", "no smoothing", "no adjustment cost", "no calvo wait"],
)
@seeded(0.04)
@given(host=economies())
def test_a_bank_with_a_friction_at_zero_is_the_bank_without_it(plain, bank, host):
    assert_same(host.replace(banks=plain), host.replace(banks=bank))


@seeded(0.05)
@given(economies())
def test_capital_that_is_free_to_miss_its_ratio_leaves_rates_at_the_policy_rate(host):
    """Managing capital still uses goods, so only the rates are those of the frictionless bank."""
    bank = Bank(capital=BankCapital(leverage_cost=0), deposit_taking=DepositBranch(markdown=0.9))
    moves = solved(host.replace(banks=bank)).irf(units="level")
    assert abs(moves["policy_rate"]).max() > 1e-5
    assert abs(moves["loan_rate"] - moves["policy_rate"]).max() < 1e-12


@pytest.mark.long
@pytest.mark.parametrize("variant", gerali.VARIANTS)
@seeded(0.05)
@given(data=st.data())
def test_geralis_goods_market_clears_at_admissible_parameters(variant, data):
    economy = shipped.economy("gerali", variant)
    moved = economy.with_parameters(data.draw(parameter_values(economy)))
    solution = solved(moved)
    for accounts in (solution.accounts, path(moved, ["technology", "monetary"]).accounts):
        shares = accounts.check().gaps.loc["not imposed", :].loc["goods.clearing"]
        assert (shares * accounts.gdp()["production", "total"].iloc[0] < 1e-10).all()


@pytest.mark.parametrize("model", [m for m in shipped.MODELS if m != "gerali"])
def test_the_books_of_the_other_papers_close_at_nearby_parameters(model):
    # Romano's price level rests only without inflation, and a response to the gap moves its root.
    rule = ["central_bank.inflation_target", "central_bank.output_response"]
    fixed = rule if model == "romano" else []
    tally = assert_books_close(shipped.economy(model), EXAMPLES // 20, reach=0.1, fixed=fixed)
    assert tally.discarded_share <= 0.2


@seeded(0.3)
@given(st.data())
def test_any_value_in_range_gives_closed_books_or_a_named_failure(data):
    economy = shipped.economy("textbook")
    values = data.draw(parameter_values(economy, reach=math.inf))
    names = data.draw(st.lists(st.sampled_from(sorted(values)), min_size=1, max_size=2))
    try:
        solution = economy.with_parameters({name: values[name] for name in names}).solve()
    except SectoralError as error:
        assert not isinstance(error, AccountingError), "rounding was taken for a leak"
    else:
        assert solution.accounts.check()
