"""Second order, against references and closed forms."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from shipped import REFERENCE, economy
from small_economies import assert_equal, real, sticky
from small_sectors import ALPHA, BETA, RHO, SD, Farmer, sector

import sectors as s
from equilibrium import (
    AccountingError,
    Economy,
    Experiment,
    InputError,
    Report,
    SectoralWarning,
    Shock,
    exp,
    expected,
    log,
    ref,
    steady,
)

quiet = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
SHARE = ALPHA * BETA
SEED = SHARE ** (1 / (1 - ALPHA))


@quiet
@pytest.mark.parametrize("model", [("textbook",), ("gerali", "bk_rebated")], ids=lambda m: m[0])
def test_means_match_the_reference(model):
    reference = pd.read_csv(REFERENCE / "policy" / model[0] / "means.csv", index_col=0)["value"]
    assert_equal(economy(*model).solve(order=2).means[reference.index], reference)


def exact_seed(innovations):
    """Of the growth model with full depreciation: its log deviation, which is linear."""
    harvest = seed = 0.0
    for innovation in innovations:
        harvest = RHO * harvest + SD * innovation
        yield (seed := harvest + ALPHA * seed)


def test_the_growth_model_has_the_second_order_terms_of_its_exact_policy():
    solution = Economy([Farmer()]).solve(order=2)
    logs = np.array([*exact_seed(np.random.default_rng(3).standard_normal(60))])
    simulated = solution.simulate(60, seed=3, units="level", names="seed")["seed"]
    assert_equal(simulated, SEED * (logs + logs**2 / 2), 1e-13)

    logs = np.array([*exact_seed([-20] + [0] * 11)])
    response = solution.irf("harvest", 12, size=-20, units="level", names="seed")["seed"]
    assert_equal(response, SEED * (logs + logs**2 / 2), 1e-13)

    variance = SD**2 * (1 + ALPHA * RHO) / ((1 - ALPHA * RHO) * (1 - ALPHA**2) * (1 - RHO**2))
    assert_equal(solution.means["seed"], SEED * (1 + variance / 2), 1e-13)
    assert_equal(solution.moments(names="seed").loc["seed", "mean"], 100 * variance / 2, 1e-11)


def endowed(*more, **settings):
    """Log consumption is an autoregression, and the real bond is in zero supply."""
    income = Shock("income", persistence=0.6, sd=0.02)
    plant = s.Production(labour_share=1, product="goods", shock=income)
    saver = s.Household(risk_aversion=4, fixed_hours=1, deposits=None, bonds="bonds")
    markets = [s.Bills("bonds", contract="real")]
    return Economy(
        [saver, s.Firm(production=plant, loans=None), *more], markets=markets, **settings
    )


def test_a_bond_has_its_price_under_lognormal_consumption():
    """Its log is log(beta) + sigma * (1 - rho) * z + sigma**2 * sd**2 / 2."""
    price = 1 / (1 + ref("bonds.rate"))
    reports = [Report("price", price), Report("log_price", log(price), "level")]
    solution = endowed(reports=reports).solve(order=2)
    path = solution.simulate(20, units="level", names=["log_price", "income.shock"])
    assert_equal(path["log_price"], 4 * 0.4 * path["income.shock"] + 16 * 0.02**2 / 2, 1e-13)
    spread = (4 * 0.4) ** 2 * 0.02**2 / (1 - 0.6**2)
    assert_equal(solution.means["price"], 0.99 * (1 + (16 * 0.02**2 + spread) / 2), 1e-13)
    # A name with a lead is today's expectation, and needs next period's variance.
    assert_equal(solution.means["households.discount_factor"], solution.means["price"], 1e-13)


def test_an_expectation_covers_the_whole_of_a_term_with_a_long_lead():
    later = exp(ref("income.shock")(+2))
    reports = [Report("whole", later), Report("inside", exp(expected(ref("income.shock")(+2))))]
    solution = endowed(reports=reports).solve(order=2)
    risk = solution.means["whole"] - solution.means["inside"]
    assert_equal(risk, 0.02**2 * (1 + 0.6**2) / 2, 1e-13)


def test_a_response_is_the_nonlinear_one_up_to_the_third_power_of_the_shock():
    gerali = economy("gerali", "bk_rebated")
    with pytest.warns(SectoralWarning):
        solution = gerali.solve(order=2)

    def error(size):
        exact = gerali.transition(Experiment(shocks={"technology": size}), 8, horizon=300)
        return abs(solution.irf("technology", 8, size=size) - exact.changes_in("percent")).max()

    assert error(0.2)["output"] / error(0.1)["output"] == pytest.approx(8, rel=0.05)


def test_only_what_a_unit_root_moves_has_no_mean():
    def declare(self, me):
        level = me.variable("level")
        me.condition("level", level, level(-1) * ref("prices.inflation"), pin=(level, 1))
        me.defines("square", log(level) ** 2)

    without, means = sticky().solve(order=2).means, sticky(sector(declare)).solve(order=2).means
    assert list(means.index[means.isna()]) == ["extra.level", "extra.square"]
    assert_equal(means[without.index], without, 1e-12)


def test_a_cost_that_nobody_receives_is_refused_at_second_order_only():
    def declare(self, me):
        inflation = ref("prices.inflation")
        me.pays("owners", (inflation - steady(inflation)) ** 2)
        me.implies_budget()

    leaking = sticky(sector(declare))
    assert leaking.solve().accounts.check()
    with pytest.raises(AccountingError, match=r"budget of extra leaks .* at second order"):
        leaking.solve(order=2)


def test_gerali_is_not_to_be_trusted_and_with_small_shocks_it_is(recwarn):
    gerali = economy("gerali", "bk_rebated")
    small = {name: x / 100 for name, x in gerali.parameters.items() if name.endswith(".sd")}
    gerali.with_parameters(small).solve(order=2), economy("textbook").solve(order=2)
    assert not recwarn
    solution = gerali.solve(order=2)
    said = [str(warning.message) for warning in recwarn]
    assert "cannot be trusted" in said[0] and "capital_price by 138 per cent" in said[0]
    assert "entrepreneurs.collateral" in said[-1] and set(said) <= set(solution.notes)


def test_wage_setting_that_is_exact_only_to_first_order_says_so(recwarn):
    sticky(s.Unions()).solve(order=2)
    sticky(s.Unions(pricing=s.Rotemberg()), saver={"preferences": s.Leisure()}).solve(order=2)
    assert not recwarn
    with pytest.warns(SectoralWarning, match="unions are exact only to first order"):
        sticky(s.Unions(), saver={"preferences": s.Leisure()}).solve(order=2)


def test_what_has_no_second_order_is_refused():
    with pytest.raises(InputError, match=r"because of households: .* perfect foresight"):
        economy("deak").solve(order=2)
    with pytest.raises(InputError, match=r"too large for second order: .* limit is 30,000,000"):
        real(plant={"shock": Shock("slow", autoregressive={400: 0.5})}).solve(order=2)
    for order in (0, 3, True, "2"):
        with pytest.raises(InputError, match="order 1 or 2"):
            real().solve(order=order)


def test_an_economy_with_no_shocks_or_no_states_has_a_second_order():
    calm = real(plant={"shock": None}).solve(order=2)
    assert_equal(calm.means, calm.steady_state)

    @frozen(kw_only=True)
    class Gatherer(Farmer):
        def declare(self, me):
            me.buys(self.goods, me.variable("consumption"), use="consumption")
            me.sells(self.goods, exp(me.shock(self.harvest)))

    static = Economy([Gatherer(harvest=Shock("luck", sd=0.02))]).solve(order=2)
    assert not len(static.first_order.states)
    assert_equal(static.means["gatherer.consumption"], 1 + 0.02**2 / 2, 1e-13)


def test_a_bank_values_a_long_bond_as_its_owners_do():
    def declare(self, me):
        price, factor = me.variable("price", 40.0), me.asks("owners", "discount factor")
        me.condition("price", price, factor / ref("prices.inflation")(+1) * (1 + 0.986 * price(+1)))

    textbook = economy("textbook").add(s.Government(bonds="bonds"), sector(declare))
    means = evolve(textbook, markets=[s.Bonds("bonds", decay=0.986)]).solve(order=2).means
    assert_equal(means["bonds.price"], means["extra.price"])


@quiet
def test_reserve_banks_price_bonds_with_their_risk():
    """An independent model gives -2.8%, less the 0.15% that the value of reserves adds."""
    solution = economy("christoffel_schabert", "optimising").solve(order=2)
    shift = 100 * (solution.means / solution.steady_state - 1)["bond_price"]
    assert shift == pytest.approx(-2.8 + 0.15, abs=0.055)
    price = ref("households.discount_factor") / ref("prices.inflation")(+1)
    reports = [*solution.economy.reports, Report("one", (1 + ref("risk_free_rate")) * price)]
    assert_equal(evolve(solution.economy, reports=reports).solve(order=2).means["one"], 1)


def test_a_search_banks_bargain_holds_in_every_state():
    """Where a lead stands inside a function, an equation holds only on average."""
    system = economy("liberati", "search").solve().rest.model.system
    bargain = next(c for c in system.conditions if c.name.endswith(".bargain"))
    assert not [a for a in bargain.residual.atoms() if a.kind == "dated" and a.date > 0]


def test_loan_rates_that_differ_waste_funds():
    """The waste is elasticity / 2 times the variance of log rates across banks (Woodford)."""
    lending = s.LoanBranch(markup=1.5, pricing=s.Calvo(stickiness=0.6))
    change = Report("change", log(ref("loan_rate") / ref("loan_rate")(-1)), "level")
    calvo = evolve(economy("textbook").replace(banks=s.Bank(lending=lending)), reports=[change])
    solution = calvo.solve(order=2)
    across = 0.6 / 0.4**2 * solution.moments(names="change").loc["change", "std"] ** 2
    rest = solution.steady_state
    waste = 3 / 2 * across * rest["policy_rate"] * rest["loans"]
    assert solution.means["banks.adjustment_costs"] == pytest.approx(waste, rel=1e-8)
