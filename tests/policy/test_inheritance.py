"""A stock passes from one economy to another at its value, whatever it is called or counted in."""

import pytest
from attrs import evolve
from shipped import economy
from small_economies import FAMILY, PLANT, assert_equal, real

import sectors as s
from equilibrium import (
    Economy,
    Formula,
    Property,
    Region,
    SectoralWarning,
    Shock,
    Trend,
    exp,
    optimal_rule,
    ramsey,
    welfare,
)
from equilibrium.pipeline import model_of

pytestmark = pytest.mark.filterwarnings(
    "error::equilibrium.SectoralWarning", "ignore:There is no unconditional welfare"
)
GAIN = "conditional_equivalent"
LONG = s.Bonds("bonds", decay=0.9)


def indebted(debt=LONG, *more, state="government", ratio=2.4, **settings):
    """Savers hold the public debt, and spenders share the taxes, so a windfall shows."""
    both = {"deposits": None, "transfers": "taxpayers"}
    markets = (debt.name, "bills") if isinstance(debt, s.Bonds) else debt.name if debt else "bills"
    sectors = [
        s.Household(name="savers", mass=0.8, habit=0.5, bonds=markets, **both),
        s.Household(name="spenders", mass=0.2, owns=None, **both),
        s.Firm(loans=None),
        s.Retailers(),
        s.CentralBank(shock=Shock("monetary", sd=0), inflation_target=1.005),
        s.Government(name=state, taxpayers="taxpayers", bonds=debt and debt.name, debt_ratio=ratio),
    ]
    return Economy([*sectors, *more], markets=[debt] if debt else [], **settings)


def like(a, debt, **settings):
    """The economy in which debt of another contract is worth what that of ``a`` is."""
    b = indebted(debt, **settings)
    worth = [
        x.accounts.balance_sheets()["savers"].abs().max() / x.steady_state["output"]
        for x in (a.solve(), b.solve())
    ]
    ratio = f"{settings.get('state', 'government')}.debt_ratio"
    return b.with_parameters({ratio: 2.4 * worth[0] / worth[1]})


@pytest.mark.parametrize(
    ("debt", "settings"),
    [
        (s.Bonds("bonds", decay=0.95), {}),
        (s.Bonds("gilts", decay=0.5), {"state": "exchequer"}),
        (s.Bonds("bonds", decay=0.9, contract="indexed"), {}),
        (s.Bonds("bonds", decay=0.9, contract="real"), {}),
        (s.Bills("paper"), {}),
        (s.Bills("bonds", quote="discount"), {}),
    ],
    ids=["longer", "renamed", "indexed", "real", "bills", "discount"],
)
def test_another_contract_for_the_same_debt_is_worth_nothing(debt, settings):
    trend = {"trend": Trend(productivity=1.004)}
    a = indebted(**trend)
    table = welfare(a, like(a, debt, **settings, **trend))
    assert_equal(table[GAIN], 0)
    assert not any("steady states differ" in note for note in table.attrs["notes"])


@pytest.mark.parametrize("more", [(), (s.FlexiblePrices(),)], ids=["alone", "with a twin"])
def test_a_reform_that_comes_with_a_new_contract_is_worth_what_it_is_under_that_contract(more):
    longer = indebted(s.Bonds("bonds", decay=0.95), *more)
    b = longer.with_parameters({"central_bank.inflation_target": 1.007})
    expected = welfare(longer, b)[GAIN]
    assert abs(expected).min() > 0.01
    assert_equal(welfare(indebted(LONG, *more), b)[GAIN], expected)


def test_a_debt_that_only_b_has_starts_from_nothing():
    b = indebted(ratio=0.2)
    assert_equal(welfare(indebted(None), b)[GAIN], welfare(indebted(ratio=0), b)[GAIN])


def test_a_debt_that_can_pass_to_nobody_gets_a_warning():
    a = indebted()
    savers = evolve(a["savers"], bonds=None)
    b = Economy(
        [
            savers,
            a["spenders"],
            s.Firm(production=s.Production(product="goods"), loans=None),
            evolve(a["government"], bonds=None),
        ]
    )
    stocks = r"cannot pass .* at their value: bonds of government, bonds of savers\."
    with pytest.warns(SectoralWarning, match=stocks):
        welfare(a, b)


def test_capital_that_changes_hands_gets_a_warning():
    def owned_by(owner):
        people = [
            evolve(
                FAMILY,
                name=name,
                owns=None,
                mass=1,
                capital=FAMILY.capital if name == owner else None,
            )
            for name in ("old", "young")
        ]
        return Economy(
            [evolve(people[0], owns="owners"), people[1], s.Firm(production=PLANT, loans=None)]
        )

    with pytest.warns(SectoralWarning, match="capital of old, capital of young"):
        welfare(owned_by("old"), owned_by("young"))


def test_the_best_maturity_is_not_chosen_for_a_windfall():
    with pytest.warns(SectoralWarning, match="no effect on the loss: bonds.decay"):
        optimal_rule(
            indebted(), "bonds.decay", welfare="spenders", bounds={"bonds.decay": (0.8, None)}
        )


def test_twice_the_houses_at_half_the_price_add_only_their_utility():
    def housed(supply):
        rich, poor = (
            s.Household(name=name, mass=1, deposits=None, housing=s.Housing(), owns=owns)
            for name, owns in (("rich", "owners"), ("poor", None))
        )
        firms = s.Firm(production=s.Production(product="goods", labour_share=0.7), loans=None)
        return Economy([rich, poor, firms], markets=[Property("houses", supply=supply)])

    assert_equal(welfare(housed(1), housed(2))[GAIN], 100 * (2**0.2 - 1))


def test_renaming_a_sector_with_a_stock_changes_nothing():
    a = economy("textbook").replace(banks="capital").as_calibrated()
    b = a.with_parameters({"central_bank.inflation_target": 1.003})
    names = {"banks": "lenders", "central_bank": "fed", "retailers": "shops"}
    renamed = Economy(
        [evolve(x, name=names.get(x.name, x.name)) for x in b.sectors[::-1]],
        markets=b.markets,
        held=["lenders.management_cost", "lenders.loans.markup"],
    )
    assert_equal(welfare(a, renamed)[GAIN], welfare(a, b)[GAIN])


def test_the_numeraire_changes_nothing():
    def taxed(rate, numeraire):
        state = s.Government(spending_share=0, taxes=s.Taxes(capital_tax=rate))
        return real(state, family={"habit": 0.5}, numeraire=numeraire)

    expected = welfare(taxed(0.3, "goods"), taxed(0.1, "goods"))[GAIN]
    for old, new in (("goods", "capital_services"), ("labour", "goods")):
        assert_equal(welfare(taxed(0.3, old), taxed(0.3, new))[GAIN], 0)
        assert_equal(welfare(taxed(0.3, old), taxed(0.1, new))[GAIN], expected)


def world(order, trend=None):
    country = evolve(economy("textbook"), trend=trend) if trend else economy("textbook")
    regions = {
        "n": Region("north", country.add(s.Government(spending_share=0.3)), size=0.3),
        "s": Region("south", country.with_parameters({"households.labour_weight": 4}), size=0.5),
        "e": Region("east", country, size=0.2),
    }
    between = [s.Trade(), s.ForeignAssets(currency="north", usual_assets=0.3)]
    return Economy([*(regions[letter] for letter in order), *between])


DRIFTING = Trend(productivity=Formula(lambda push=Shock("growth", sd=0.001): 1.003 * exp(push)))


@pytest.mark.long
@pytest.mark.parametrize(
    ("first", "second", "trend"),
    [("nse", "sen", None), ("ns", "sn", DRIFTING)],
    ids=["3", "trends"],
)
def test_the_order_of_regions_changes_nothing(first, second, trend):
    a, b, reform = world(first, trend), world(second, trend), {"south.retailers.markup": 1.15}
    assert_equal(welfare(a, b)[GAIN], 0)
    expected = welfare(a, a.with_parameters(reform))[GAIN]
    assert_equal(welfare(a, b.with_parameters(reform))[GAIN], expected, 1e-8)


@pytest.mark.long
def test_a_planner_inherits_stocks_at_their_value():
    a, b = (world(order) for order in ("ns", "sn"))
    assert_equal(welfare(a, ramsey(b))[GAIN], welfare(a, ramsey(a))[GAIN], 1e-7)


def test_regions_that_change_in_size_get_a_warning():
    a = world("ns")
    with pytest.warns(SectoralWarning, match="differ in size"):
        welfare(a, a.with_parameters({"south.size": 0.6}))


@pytest.mark.long
def test_a_region_keeps_its_foreign_debt_when_the_bank_that_lent_it_goes():
    """With no windfall, a small reform and its reversal are worth about as much."""
    a, b = economy("two_countries"), economy("two_countries", "national_banks")
    assert_equal(welfare(a, b)[GAIN], -welfare(b, a)[GAIN], 0.01)


def without_shocks(host):
    return host.with_parameters({f"{shock}.sd": 0 for shock in model_of(host).shocks})


@pytest.mark.parametrize(
    ("host", "bank"),
    [
        ("rbc", "capital"),
        ("gali_lopez_salido_valles", "leverage"),
        pytest.param("gali_lopez_salido_valles", "capital", marks=pytest.mark.long),
        pytest.param("smets_wouters", "leverage", marks=pytest.mark.long),
    ],
)
def test_a_bank_that_changes_no_allocation_is_worth_nothing(host, bank):
    a = without_shocks(economy(host))
    b = without_shocks(economy(host).replace(banks=bank))
    for table in (welfare(a, b), welfare(b, a)):
        assert_equal(table[GAIN], 0, 1e-6)
        assert "has the shocks" not in str(table.attrs["notes"])


def test_a_split_bank_passes_its_stocks_to_the_whole_one():
    whole = economy("textbook").replace(banks="capital").as_calibrated()
    assert_equal(welfare(whole.replace(banks=whole["banks"].split()), whole)[GAIN], 0, 1e-7)


@pytest.mark.long
def test_a_bank_of_another_kind_does_not_start_short_of_capital():
    """Two banks with one steady allocation are worth the same, whatever capital each needs."""
    host = economy("mortgage_default")
    plain, levered = (without_shocks(host.replace(banks=x)) for x in ("monopolistic", "leverage"))
    a = without_shocks(host)
    assert_equal(welfare(a, levered)[GAIN], welfare(a, plain)[GAIN], 0.03)


def test_the_same_bank_keeps_its_capital_and_a_note_says_how_little_that_is():
    a = without_shocks(economy("textbook").replace(banks="capital").as_calibrated())
    b = a.with_parameters({"banks.capital_requirement": 0.2})
    capital = [x.steady_state()["banks.capital"] for x in (a, b)]
    expected = f"banks starts with {capital[0] / capital[1]:.0%} of its steady net worth"
    assert expected in str(welfare(a, b).attrs["notes"])


@pytest.mark.parametrize("host", ["textbook", pytest.param("gerali", marks=pytest.mark.long)])
@pytest.mark.filterwarnings("ignore:On the way from a to b")
def test_a_reform_is_worth_the_same_if_the_bank_is_split_or_joined_with_it(host):
    sticky = s.DepositBranch(pricing=s.Rotemberg(adjustment_cost=3.5))
    bank = s.Bank(lending=s.LoanBranch(markup=1.3), deposit_taking=sticky, capital=s.BankCapital())
    a = economy("gerali", "bk_rebated") if host == "gerali" else economy(host).replace(banks=bank)
    a = without_shocks(a.as_calibrated())
    b = a.with_parameters({"banks.capital_requirement": 0.11})
    split_a, split_b = (x.replace(banks=x["banks"].split()) for x in (a, b))
    expected = welfare(a, b)[GAIN]
    assert_equal(welfare(a, split_b)[GAIN], expected, 1e-6)
    assert_equal(welfare(split_a, b)[GAIN], expected, 1e-6)


@pytest.mark.parametrize("amortisation", [0.01, 0.1, 1])
def test_mortgages_of_another_maturity_pass_on_as_they_are(amortisation):
    """Without inflation the steady debt is the same, so nobody gains."""
    a = without_shocks(economy("long_mortgages"))
    b = a.with_parameters({"loans.amortisation": amortisation})
    assert_equal(welfare(a, b)["conditional_equivalent"], [0, 0])


@pytest.mark.parametrize(
    ("name", "neutral", "new"), [("holding_limit", 100, 0.25), ("pass_through", 0, 0.3)]
)
def test_a_new_limit_or_rate_does_not_apply_to_the_money_that_is_inherited(name, neutral, new):
    unset, key = without_shocks(economy("digital_currency")), f"digital_currency.{name}"
    same, after = (unset.with_parameters({key: x}) for x in (neutral, new))
    assert_equal(welfare(unset, after)[GAIN], welfare(same, after)[GAIN], 1e-7)
