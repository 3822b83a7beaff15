"""Households' parts, against conditions derived by hand and against equivalent economies."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import (
    FAMILY,
    SAVER,
    TECHNOLOGY,
    Path,
    assert_equal,
    assert_same_responses,
    real,
    sticky,
)

from equilibrium import (
    INFLATION,
    AssemblyError,
    Economy,
    Formula,
    Predetermined,
    Report,
    Shock,
    isoelastic,
    log,
    log_change,
    ref,
)
from equilibrium.testing import assert_same_behaviour
from models import textbook
from sectors import (
    Bank,
    Bills,
    Bundle,
    Calvo,
    CentralBank,
    Collateral,
    Durables,
    Firm,
    Flexible,
    Government,
    GreenwoodHercowitzHuffman,
    Household,
    Housing,
    Indivisible,
    Injections,
    JaimovichRebelo,
    KingPlosserRebelo,
    Leisure,
    Liquidity,
    Preferences,
    Production,
    RealBalances,
    RentedCapital,
    Separable,
    Taxes,
    Unions,
)

CHI, PHI = 2.0, 0.5


def effort(n):
    return CHI * n ** (1 + PHI) / (1 + PHI)


# Each form's marginal utility of consumption, and its marginal rate of substitution.
FORMS = [
    (Separable(), lambda c, n, s: (c**-s, CHI * n**PHI * c**s)),
    (Leisure(leisure_curvature=2), lambda c, n, s: (c**-s, CHI * (1 - n) ** -2 * c**s)),
    (Indivisible(), lambda c, n, s: (c**-s, CHI * c**s)),
    (GreenwoodHercowitzHuffman(), lambda c, n, s: ((c - effort(n)) ** -s, CHI * n**PHI)),
    (KingPlosserRebelo(), lambda c, n, s: (c**-s * np.exp((s - 1) * effort(n)), CHI * n**PHI * c)),
    (
        Formula(
            lambda consumption, hours, risk_aversion: isoelastic(
                consumption * (1 - hours), risk_aversion
            )
        ),
        lambda c, n, s: (c**-s * (1 - n) ** (1 - s), c / (1 - n)),
    ),
]
each_form = pytest.mark.parametrize(
    ("form", "by_hand"), FORMS, ids=[type(f).__name__ for f, _ in FORMS]
)


def tastes(form, sigma=2.0, **more):
    return {
        "preferences": form,
        "risk_aversion": sigma,
        "labour_weight": CHI,
        "inverse_frisch": PHI,
        **more,
    }


@each_form
@pytest.mark.parametrize("sigma", [1.0, 2.0])
def test_a_form_of_utility_gives_its_conditions(form, by_hand, sigma):
    x = Path(real(family=tastes(form, sigma)))
    (value, asked), (later, _) = (
        by_hand(x("consumption", t), x("hours", t), sigma) for t in (0, 1)
    )
    assert_equal(x("wage"), asked)
    assert_equal(value, 0.96 * later * (x("capital_services.price", 1) + 0.9))


@each_form
def test_every_form_and_every_tax_reaches_the_union(form, by_hand):
    state = Government(taxes=Taxes(labour_tax=0.3, consumption_tax=0.1), spending_share=0.1)
    x = Path(real(Unions(markup=1.2, pricing=Flexible()), state, family=tastes(form)))
    assert_equal(0.7 * x("wage"), 1.2 * 1.1 * by_hand(x("consumption"), x("hours"), 2.0)[1])


@pytest.mark.parametrize("form", [form for form, _ in FORMS[:5]])
def test_an_external_habit_leaves_the_steady_state_alone(form):
    plain, habit = (real(family=tastes(form, habit=h)).steady_state() for h in (0.0, 0.3))
    assert_equal(plain[["hours", "capital"]], habit[["hours", "capital"]])


@pytest.mark.parametrize(("kind", "foresight"), [("external", 0), ("internal", 0.96 * 0.6)])
def test_an_internal_habit_counts_tomorrows_loss(kind, foresight):
    x = Path(real(family={"habit": 0.6, "habit_is": kind}))
    today, later = (0.4 / (x("consumption", t) - 0.6 * x("consumption", t - 1)) for t in (0, 1))
    assert_equal(x("households.marginal_utility"), today - foresight * later)


@pytest.mark.parametrize("sigma", [1.0, 1 + 1e-11, 1 - 1e-6, 0.5, 3.0])
def test_utility_is_finite_and_accurate_around_a_risk_aversion_of_one(sigma):
    level = Report("utility", isoelastic(ref("consumption"), ref("households.risk_aversion")))
    rest = real(family={"risk_aversion": sigma}, reports=[level]).steady_state()
    z = np.log(rest["consumption"])
    exact = z if sigma == 1 else np.expm1((1 - sigma) * z) / (1 - sigma)
    assert rest["utility"] == pytest.approx(exact, rel=1e-13)


@pytest.mark.parametrize("weight", [0.01, 0.05, 0.3])
def test_an_even_curvature_gives_no_negative_leisure(weight):
    family = {"preferences": Leisure(leisure_curvature=2), "labour_weight": weight}
    rest = real(family=family).steady_state()
    assert rest["hours"] == pytest.approx(1 - (weight * rest["consumption"] / rest["wage"]) ** 0.5)


def test_a_link_on_which_nobody_pays_is_noted():
    (note,) = real(Government(), family={"transfers": "taxpayers"}).solve().notes
    assert note.startswith("Nobody pays on the link taxpayers")


def test_beside_deposits_a_bond_pays_what_they_pay():
    banked = textbook.economy().with_parameters({"banks.deposits.markdown": 0.7})
    economy = banked.replace(households=evolve(banked["households"], bonds="bonds"))
    x = Path(economy.add(Government(bonds="bonds")), 1)
    assert_equal(x("bonds.rate"), x("deposit_rate"))


def test_jaimovich_rebelo_has_its_three_conditions():
    x = Path(real(family=tastes(JaimovichRebelo(wealth_effect=0.3))))

    def at(t):
        c, n, standard = (
            x(name, t) for name in ("consumption", "hours", "households.living_standard")
        )
        slope = (c - standard * effort(n)) ** -2
        # The multiplier on the standard of living, from the condition for consumption.
        return slope, (slope - x("households.marginal_utility", t)) * c / (0.3 * standard), standard

    (slope, cost, standard), (_, later, next_standard) = at(0), at(1)
    assert_equal(standard, x("consumption") ** 0.3 * x("households.living_standard", -1) ** 0.7)
    assert_equal(
        slope * standard * CHI * x("hours") ** PHI, x("households.marginal_utility") * x("wage")
    )
    assert_equal(cost, slope * effort(x("hours")) + 0.96 * 0.7 * later * next_standard / standard)


def test_cash_in_advance_with_no_bank_is_cooley_and_hansens_economy():
    rule = {"instrument": log_change("cash.volume") + log(INFLATION), "rule": 0}
    family = {
        "preferences": Indivisible(),
        "bonds": "bonds",
        "money": "cash",
        "wages_in_advance": False,
        "transfers": "new_money",
    }
    bank = CentralBank(inflation_target=1.02, shock=Shock("money", persistence=0.5), **rule)
    x = Path(real(bank, family=family, markets=[Injections("new_money")]), 1)
    assert_equal(x("consumption"), x("cash.volume"))
    assert_equal(1 / x("wage"), 0.96 / (x("consumption", 1) * x("prices.inflation", 1)))


@pytest.mark.parametrize("periods", [1, 2])
def test_consumption_that_is_decided_in_advance_waits_and_then_obeys_the_euler_equation(periods):
    economy = sticky(overrides=[Predetermined("households.consumption", periods=periods)])
    moves = economy.solve().irf("monetary", 8)
    c, real_rate = (
        moves["consumption"],
        (0.99 * moves["policy_rate"] - moves["inflation"].shift(-1)) / 4,
    )
    assert_equal(c[:periods], 0)
    assert c[periods] < -0.01
    assert_equal(c.diff(-1)[periods:-1], -real_rate[periods:-1])


def test_fixed_hours_and_full_depreciation_give_brock_and_mirmans_rule():
    x = Path(real(family={"fixed_hours": 0.5, "capital": RentedCapital(depreciation=1)}))
    assert_equal(x("capital"), 0.4 * 0.96 * x("output"), 1e-8)
    assert_equal(x("hours"), 0.5)


def test_an_endowment_economy_prices_the_bond_by_consumption_growth():
    tree = Firm(production=Production(labour=None, product="goods", shock=TECHNOLOGY), loans=None)
    owner = evolve(SAVER, labour=None, risk_aversion=2)
    x = Path(Economy([owner, tree], markets=[Bills("bonds", contract="real")]))
    assert_equal(1 + x("bonds.rate"), np.exp(-2 * 0.2 * x("technology.shock")) / 0.99)


@pytest.mark.parametrize("eta", [1.0, 0.5])
def test_a_bundle_of_goods_has_ces_demand(eta):
    services = Production(labour_share=1, product="services")
    basket = Bundle(weights={"goods": 3, "services": 1}, elasticity=eta)
    x = Path(real(Firm(name="shops", production=services, loans=None), family={"goods": basket}))
    p = x("services.price")
    index = p**0.25 if eta == 1 else (0.75 + 0.25 * p ** (1 - eta)) ** (1 / (1 - eta))
    assert_equal(x("households.services"), 0.25 * (p / index) ** -eta * x("consumption"))
    assert_equal(x("households.goods"), 0.75 * index**eta * x("consumption"))
    assert_equal(x("wage") / index, x("households.hours") * x("consumption"))


@pytest.mark.parametrize("markup", [None, 1.2])
def test_a_household_that_works_in_two_markets_supplies_each_by_its_wage(markup):
    unions = [Unions(markup=markup, pricing=Flexible(), labour="days")] if markup else []
    shifts = Bundle(weights={"days": 0.5, "nights": 0.5}, elasticity=2)
    x = Path(
        real(*unions, family={"labour": shifts}, plant={"labour": {"days": 0.7, "nights": 0.3}})
    )
    days, nights = 2 * x("households.days"), 2 * x("households.nights")
    hours = (0.5 * days**1.5 + 0.5 * nights**1.5) ** (1 / 1.5)
    assert_equal(x("households.hours"), hours)
    assert_equal(x("days.price"), (markup or 1) * x("consumption") * (hours * days) ** 0.5)
    assert_equal(x("nights.price"), x("consumption") * (hours * nights) ** 0.5)


def test_a_shock_that_a_part_ignores_is_noted():
    class Plain(Preferences):
        def utility(self, me, tastes):
            return log(tastes.consumption) - tastes.effort

    shocks = {"consumption_shock": Shock("appetite"), "labour_shock": Shock("sloth")}
    (note,) = real(family={"preferences": Plain(), **shocks}).solve().notes
    assert note.startswith("No equation uses the shock appetite, so")


def test_durables_are_held_up_to_their_user_cost():
    x = Path(real(family={"durables": Durables(durables_weight=0.3, durables_depreciation=0.2)}))
    c = x("consumption")
    assert_equal(0.3 * c / x("durables"), 1 - 0.96 * 0.8 * c / x("consumption", 1))
    assert_equal(x("output"), c + x("investment") + x("durables") - 0.8 * x("durables", -1))


def test_money_in_utility_gives_a_demand_for_money():
    x = Path(sticky(saver={"real_balances": RealBalances(money_weight=0.01, money_curvature=2)}), 1)
    rate = x("policy_rate")
    assert_equal(0.01 * x("real_balances") ** -2 * x("consumption"), rate / (1 + rate))


def test_a_formula_that_takes_housing_replaces_its_utility():
    own = Formula(lambda consumption, hours, housing: log(consumption) - hours + 0.5 * log(housing))
    rest = real(family={"preferences": own, "housing": Housing()}).steady_state()
    assert rest["houses.price"] == pytest.approx(0.5 * rest["consumption"] / (1 - 0.96))


def test_the_utility_of_liquidity_rises_with_deposits():
    contract, taste = Bills("deposits", contract="real"), Liquidity(liquidity_curvature=2)
    economy = textbook.economy()
    level = Report("worth", taste.utility(contract, ref("deposits")), "level")
    rest = evolve(economy, reports=[level]).steady_state()
    assert rest["worth"] == pytest.approx(
        0.01 * (1 - 1 / ((1 + rest["deposit_rate"]) * rest["deposits"]))
    )


@pytest.mark.parametrize("more", [[], [Unions(pricing=Calvo())]], ids=["market", "union"])
def test_a_household_split_in_two_is_the_same_household(more):
    whole = sticky(Government(), *more, saver={"habit": 0.5})
    parts = [evolve(whole["households"], name=f"part_{m}", mass=m / 10) for m in (3, 7)]
    # One of them holds the bond, which nobody issues, so that their wealth cannot drift apart.
    split = whole.replace(households=[parts[0], evolve(parts[1], bonds=None)])
    assert_same_behaviour(whole, split, names=["output", "hours", "wage", "inflation"])


def test_twice_the_mass_is_twice_the_economy():
    one, two = (real(Unions(pricing=Flexible()), family={"mass": m}) for m in (None, 2.0))
    names = ["output", "consumption", "capital", "hours"]
    assert_equal(2 * one.steady_state()[names], two.steady_state()[names])
    assert_same_responses(one, two, names)


def test_the_hand_to_mouth_spend_their_wages_less_their_share_of_taxes():
    spenders = Household(name="spenders", mass=0.4, deposits=None, owns=None, transfers="people")
    state = Government(taxpayers="people", spending_share=0.1)
    x = Path(real(spenders, state, family={"mass": 0.6, "transfers": "people"}))
    assert_equal(x("spenders.consumption"), x("wage") * x("spenders.hours") - x("taxes"))


def test_a_union_of_unequal_members_weighs_them_by_marginal_utility():
    spenders = Household(name="spenders", mass=0.4, deposits=None, owns=None)
    x = Path(real(spenders, Unions(markup=1.1, pricing=Flexible()), family={"mass": 0.6}))
    value = 0.6 / x("households.consumption") + 0.4 / x("spenders.consumption")
    assert_equal(x("wage") * value, 1.1 * x("hours"))
    assert_equal(x("spenders.hours"), x("hours"))


def test_a_bond_at_the_policy_rate_is_a_frictionless_bank():
    banked = textbook.economy().replace(banks=Bank())
    direct = banked.remove("banks").replace(
        households=evolve(banked["households"], deposits=None, bonds="loans")
    )
    assert_same_behaviour(banked, direct, names=["output", "hours", "inflation", "policy_rate"])


def test_no_working_capital_is_no_bank_at_all():
    idle = textbook.economy().with_parameters({"firms.working_capital": 0})
    none = idle.remove("banks").replace(
        households=evolve(idle["households"], deposits=None, bonds="bonds"),
        firms=evolve(idle["firms"], loans=None),
    )
    assert idle.steady_state()["loans"] == 0
    assert_same_behaviour(idle, none, names=["output", "hours", "inflation", "policy_rate"])


def borrowing(against, loan_to_value=0.5):
    loan = Collateral(loan_to_value=loan_to_value, against=against, loans="debt")
    borrowers = Household(
        name="borrowers",
        discount=0.9,
        durables=Durables(durables_depreciation=0.2),
        collateral=loan,
        deposits=None,
        owns=None,
    )
    return real(borrowers, family={"bonds": "debt"}, markets=[Bills("debt", contract="real")])


@pytest.mark.parametrize(
    ("against", "weights"),
    [
        ("income", (1, 0)),
        (None, (0, 1)),
        (Formula(lambda income, durables: 2 * income + durables), (2, 1)),
    ],
)
def test_a_loan_is_limited_by_what_it_is_against(against, weights):
    x = Path(borrowing(against), 1)
    worth = np.dot(weights, [x("wage") * x("borrowers.hours"), 0.8 * x("borrowers.durables")])
    assert_equal((1 + x("debt.rate")) * x("borrowers.loans"), 0.5 * worth)


def test_a_loan_to_value_of_zero_is_no_loan():
    limited = borrowing(None, 0.0)
    unbanked = limited.replace(borrowers=evolve(limited["borrowers"], collateral=None))
    assert_same_behaviour(limited, unbanked)


@pytest.mark.parametrize(
    ("economy", "message"),
    [
        (borrowing("housing"), "pledges 'housing', but has only 'durables', 'income'"),
        (
            real(family={"preferences": lambda consumption: consumption}),
            r"or a Formula\(function\)",
        ),
        (
            real(family={"preferences": Formula(lambda leisure: leisure)}),
            "takes leisure, but it can supply consumption, hours",
        ),
        (
            real(family={"preferences": FORMS[-1][0], "labour_shock": Shock("toil")}),
            "give that the Shock",
        ),
        (real(Unions(), family={"fixed_hours": 1}), "with no union to set the wage"),
        (real(evolve(FAMILY, name="twins")), "give each a mass"),
        (real(family={"bonds": "bonds"}), "no monetary policy, nothing in it can be nominal"),
        (real(Unions()), "no monetary policy, nothing in it can be nominal"),
        (real(family={"owns": ("owners", "equity")}), "takes the name of one market"),
        (real(overrides=[Predetermined("households.accumulation", "capital")]), "is a constraint"),
        (real(family={"goods": Bundle()}), "needs weights by market"),
    ],
)
def test_a_household_that_cannot_work_says_why(economy, message):
    with pytest.raises(AssemblyError, match=message):
        economy.solve()
