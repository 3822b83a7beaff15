"""Each part is detrended rightly: against the same economy in levels, which needs no ``GROWTH``."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import Path, assert_equal, real

import sectors as s
from equilibrium import Economy, Formula, Shock, Trend, exp

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

LABOUR_SHARE = 0.7
OWNED = s.Capital(investment=s.InvestmentAdjustment())
FINANCED = evolve(OWNED, financing=s.Financing())
RISKY = [s.Loans("loans", default=s.Default(dispersion=0.25))]
MARKUP = s.LoanBranch(markup=1.3, pricing=s.Rotemberg(adjustment_cost=10))


def firm(capital=None, rental=None, inputs=None, **fields):
    plant = s.Production(labour_share=LABOUR_SHARE, capital=capital, rental=rental, inputs=inputs)
    return s.Firm(production=plant, **fields)


def borrowers(**fields):
    return s.Household(name="borrowers", discount=0.95, deposits=None, owns=None, **fields)


def entrepreneurs(**fields):
    plant = firm(OWNED, **fields).production
    return s.Entrepreneur(name="firms", discount=0.95, production=plant)


def economy(*sectors, markets=()):
    """With inflation that no price is indexed to, so that pricing frictions bite at rest."""
    usual = [s.Household(), firm(OWNED), s.Retailers(), s.Bank()]
    usual.append(s.CentralBank(inflation_target=1.005, shock=None))
    return Economy(list({x.name: x for x in (*usual, *sectors)}.values()), markets=markets)


def levered():
    return economy(firm(FINANCED, loans=None), s.Bank(capital=s.Leverage()))


ECONOMIES = {
    "leverage": levered(),
    "bank capital, Rotemberg": economy(
        s.Bank(lending=MARKUP, capital=s.BankCapital()), s.Retailers(pricing=s.Rotemberg())
    ),
    "capital paid for by risky debt": economy(
        firm(evolve(OWNED, financing=s.Financing(financed_share=0.6, claims="loans")), loans=None),
        markets=RISKY,
    ),
    "investors": economy(
        firm(rental="capital_services", loans=None),
        s.Investors(),
        s.CapitalProducers(),
        markets=RISKY,
    ),
    "mortgages, durables": economy(
        s.Household(housing=s.Housing(), durables=s.Durables()),
        borrowers(housing=s.Housing(mortgage=s.Collateral(debt_adjustment_cost=1))),
    ),
    "habit, unions": economy(s.Household(habit=0.5), s.Unions(pricing=s.Calvo(stickiness=0.5))),
    "living standard": economy(s.Household(preferences=s.JaimovichRebelo(wealth_effect=0.2))),
    "pledged land": economy(
        s.Household(housing=s.Housing()), entrepreneurs(inputs={"houses": 0.05})
    ),
}


@pytest.mark.parametrize("name", ECONOMIES)
def test_a_shock_to_the_trend_moves_rates_and_hours_as_a_random_walk_in_technology_does(name):
    """The growth is persistent, so that what agents expect of it matters too."""
    host = ECONOMIES[name].with_parameters({"central_bank.growth_response": 0.2})
    growth = Formula(lambda shock=Shock("growth", persistence=0.5): exp(shock))
    detrended = evolve(host, trend=Trend(productivity=growth))

    plant = host["firms"].production
    # Property is in fixed supply, so a trend that all output shares must make up for it too.
    scale = LABOUR_SHARE + sum((plant.inputs or {}).values())
    level = Shock("growth", autoregressive=[1.5, -0.5], scale=scale)
    in_levels = host.replace(firms=evolve(host["firms"], production=evolve(plant, shock=level)))

    names = ["hours", "inflation", "policy_rate", "loan_rate"]
    moves = [x.solve().irf("growth", 12, names=names) for x in (detrended, in_levels)]
    assert abs(moves[0]["hours"]).max() > 0.05
    np.testing.assert_allclose(*moves, atol=1e-7)


def test_the_franchise_value_of_a_growing_bank_is_the_sum_of_its_dividends():
    """In levels, net worth grows by the return on equity until the banker leaves and is paid it."""
    solution = growing(levered()).solve()
    rest, stays = solution.steady_state, solution.parameters["banks.survival"]
    premium = rest["claims.rate"] - rest["deposits.rate"]
    on_equity = (1 + rest["deposits.rate"] + premium * rest["bank_leverage"]) / 1.005
    periods = np.arange(1, 20_000)
    dividends = (1 - stays) / stays * (stays * on_equity * 0.99 / 1.004) ** periods
    assert_equal(rest["banks.franchise_value"], dividends.sum())


def growing(host):
    return evolve(host, trend=Trend(productivity=1.004))


def test_growing_capital_returns_what_its_claims_promise():
    rest = growing(levered()).steady_state()
    assert_equal(1 + rest["capital_return"], (1 + rest["claims.rate"]) / 1.005)


def test_a_credit_line_is_worth_the_growing_margins_that_it_earns():
    """Under log utility, margins that grow with consumption are discounted at the plain rate."""
    solution = growing(economy(firm(), s.Bank(lending=s.SearchLending()))).solve()
    rest, cost = solution.steady_state, solution.parameters["banks.loans.vacancy_cost"]
    margin = (rest["loan_rate"] - rest["policy_rate"]) * rest["loans"]
    posting = cost * (1 + rest["policy_rate"]) / rest["filling_rate"]
    assert_equal(posting, margin / (1 - (1 - 0.06) * 0.99))


def test_infrastructure_is_the_sum_of_what_a_smaller_economy_built():
    state = s.Government(infrastructure=s.Infrastructure(delay=2))
    rest = growing(economy(firm(), state)).steady_state()
    built = 0.2 * rest["government_spending"] * ((0.975 / 1.004) ** np.arange(2000)).sum()
    assert_equal(rest["infrastructure"], built)
    assert_equal(rest["firms.output"], (built / 1.004**2) ** 0.05 * rest["hours"] ** LABOUR_SHARE)


def test_the_cost_of_foreign_assets_is_fixed_when_they_are_bought():
    fund = s.ForeignAssets(premium=0, portfolio_cost=0.5)
    small = real(fund, s.Abroad(exports=None, imports=None), trend=Trend(productivity=1.02))
    x = Path(small)
    burnt = x("firms.output") - x("output")
    assert burnt.max() > 1e-6
    assert_equal(burnt, 0.25 * x("foreign_assets.assets", -1) ** 2 / 1.02, 1e-11)
