"""Default, claims, policy and rival lenders, each against a closed form or a limit case."""

from itertools import product

import numpy as np
import pytest
from attrs import evolve
from scipy import integrate, stats
from shipped import economy, solved

import sectors as s
from equilibrium import (
    AssemblyError,
    Economy,
    Experiment,
    Region,
    Report,
    Shock,
    deviation,
    normal_cdf,
    normal_pdf,
    ref,
)
from equilibrium.testing import assert_same_behaviour

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

TEXTBOOK, GERALI = economy("textbook"), economy("gerali")
MORTGAGES, CLAIMS = economy("mortgage_default"), economy("gertler_karadi")


def risky(host, market="loans", **terms):
    return evolve(host, markets=[s.Loans(market, default=s.Default(**terms))])


def test_the_normal_distribution_in_the_interpreter_and_in_machine_code():
    x = 0.4 + 50 * ref("technology.shock")
    reports = [Report("cdf", normal_cdf(x), "level"), Report("pdf", normal_pdf(-x), "level")]
    watched = evolve(TEXTBOOK, reports=reports)
    for periods in (5, 120):  # a long path is evaluated in machine code
        levels = watched.transition(Experiment(shocks={"technology": -8}), periods).levels
        at = 0.4 + 50 * levels["technology.shock"]
        np.testing.assert_allclose(levels["cdf"], stats.norm.cdf(at), atol=1e-15)
        np.testing.assert_allclose(levels["pdf"], stats.norm.pdf(at), atol=1e-15)
    slopes = watched.solve().irf("technology", 1).loc[0, ["cdf", "pdf"]] / (50 * 0.007)
    assert slopes.tolist() == pytest.approx(stats.norm.pdf(0.4) * np.array([1, -0.4]))


@pytest.mark.parametrize("timing", ["across", "within"])
def test_losses_are_the_integral_over_borrowers(timing):
    host = economy("liberati", "calvo") if timing == "within" else TEXTBOOK
    loans = evolve(host["loans"], default=s.Default(dispersion=0.25, recovery_cost=0.3))
    others = [market for market in host.markets if market.name != "loans"]
    levels = evolve(host, markets=[loans, *others]).steady_state()
    assets = levels["firms.output"] * levels["wholesale_goods.price"]
    debt = levels["firms.loans"] * (1 + levels["loan_rate"])
    draws = stats.lognorm(0.25, scale=np.exp(-(0.25**2) / 2))
    lost = integrate.quad(lambda w: (debt - 0.7 * w * assets) * draws.pdf(w), 0, debt / assets)[0]
    assert levels["default_rate"] == pytest.approx(draws.cdf(debt / assets))
    assert levels["loan_losses"] == pytest.approx(lost)
    assert debt - lost == pytest.approx(levels["firms.loans"] * (1 + levels["loans.rate"]))


@pytest.mark.parametrize("dispersion", [0.02, 0.3, 1.0])
@pytest.mark.parametrize("cost", [0.02, 0.9])
def test_the_steady_state_is_never_the_one_where_everybody_defaults(dispersion, cost):
    """A borrower with no limit goes on until lenders get discount / its own of one unit more."""
    impatient = GERALI["impatient"]
    free = s.Collateral(loan_to_value=None, loans="loans_households")
    host = GERALI.replace(
        impatient=evolve(impatient, housing=evolve(impatient.housing, mortgage=free))
    )
    levels = risky(
        host, "loans_households", dispersion=dispersion, recovery_cost=cost
    ).steady_state()
    fails = levels["default_rate"]
    reach = 1 - cost * stats.norm.pdf(stats.norm.ppf(fails)) / (dispersion * (1 - fails))
    assert fails < 0.6
    assert reach == pytest.approx(0.975 * (1 + levels["loans_households.rate"]))


def test_the_steady_state_needs_no_guess_far_from_the_calibration():
    """Each is typed afresh, so the solver has no earlier steady state to walk from."""
    host = evolve(MORTGAGES, targets=[])
    names = ["loans_households.dispersion", "loans_firms.dispersion", "entrepreneurs.survival"]
    for values in product((0.01, 0.6), (0.05, 1.0), (0.95, 0.98)):
        typed = evolve(host.with_parameters(dict(zip(names, values, strict=True))), replaced={})
        assert typed.steady_state()["default_rate"] < 0.2


@pytest.mark.parametrize("required", [0.06, 0.09, 0.2])
def test_a_bank_with_no_margin_rests_at_its_requirement_and_not_at_a_low_ratio(required):
    held = evolve(MORTGAGES.as_calibrated(), start={})
    typed = evolve(held.with_parameters({"banks.capital_requirement": required}), replaced={})
    assert typed.steady_state()["capital_ratio"] == pytest.approx(required)


def test_default_by_most_borrowers_is_noted():
    notes = risky(TEXTBOOK, dispersion=2).solve().notes
    assert any("over half the borrowers in loans default" in note for note in notes)


def test_a_surprise_in_default_falls_on_capital_unless_the_rate_is_contingent():
    names = ["bank_capital", "loan_losses", "inflation"]
    for variant, borne in (("baseline", 1), ("insured", 0)):
        solution = solved("mortgage_default", variant)
        capital, losses, inflation = solution.irf("housing_risk", 1, units="level").loc[0, names]
        eroded = solution.steady_state["bank_capital"] * inflation
        expected_losses = solution.steady_state["loan_losses"] * inflation  # fixed in money
        assert losses > 1e-4
        assert capital == pytest.approx(-borne * (losses + expected_losses) - eroded, abs=1e-12)


def test_claims_and_long_bonds_are_marked_to_market():
    levels, moves = CLAIMS.steady_state(), solved("gertler_karadi").irf("monetary", units="level")
    value = moves["capital"] + levels["capital"] * moves["capital_price"]
    np.testing.assert_allclose(moves["loans"], value, atol=1e-12)

    host, impact = economy("christoffel_schabert"), {}
    for marked in (False, True):
        bank = s.Bank(
            lending=s.LoanBranch(markup=1.2), capital=s.BankCapital(marked_to_market=marked)
        )
        solution = host.replace(banks=bank).solve()
        names = ["bank_capital", "bond_price", "inflation"]
        capital, price, inflation = solution.irf("monetary", 1, units="level", names=names).loc[0]
        rest = solution.steady_state
        impact[marked] = capital + rest["bank_capital"] * inflation / 1.005
    assert price < 0 and impact[False] == pytest.approx(0, abs=1e-12)
    assert impact[True] == pytest.approx(0.986 * price * rest["banks.bonds"] / 1.005)


def test_a_frictionless_bank_that_holds_the_claims_changes_nothing():
    direct = economy("gertler_karadi", "frictionless")
    assert_same_behaviour(direct, CLAIMS.replace(banks=s.Bank()))


def test_capital_bought_as_goods_is_still_investment_when_it_is_financed():
    owned = s.Capital(capital_goods="goods")
    firms = s.Firm(production=s.Production(capital=owned, shock=Shock("technology")))
    plain = TEXTBOOK.replace(firms=firms, banks=s.Bank())
    financed = evolve(firms.production, capital=evolve(owned, financing=s.Financing()))
    claimed = plain.replace(firms=evolve(firms, production=financed))
    assert_same_behaviour(plain, claimed, names=["output", "consumption", "capital"])


def test_weights_scale_the_premium_and_a_buffer_is_a_requirement():
    moves = solved("mortgage_default").irf("housing")
    premium = {
        x: moves[f"wholesale_rate_{x}"] - moves["policy_rate"] for x in ("households", "firms")
    }
    assert abs(premium["firms"]).max() > 0.01
    np.testing.assert_allclose(premium["households"], premium["firms"] / 2, atol=1e-11)
    held = GERALI.as_calibrated()
    stricter = held.with_parameters({"banks.capital_requirement": 0.11})
    assert_same_behaviour(stricter, held.add(s.Macroprudential(buffer=0.02)))


def test_under_leverage_a_buffer_is_net_worth_that_does_not_count():
    solution = CLAIMS.as_calibrated().add(s.Macroprudential(buffer=0.02)).solve()
    levels, divertible = solution.steady_state, solution.parameters["banks.divertible"]
    needed = 0.02 + divertible / levels["banks.franchise_value"]
    assert levels["capital_ratio"] == pytest.approx(needed)
    assert levels["output"] < CLAIMS.steady_state()["output"]


def test_the_rule_for_loan_to_value_is_that_formula():
    authority = s.Macroprudential(loan_to_value_response={"loans_households": 0.3})
    gap = deviation("loans_households") / GERALI.steady_state()["loans_households"]
    typed = GERALI.with_parameters({"impatient.loan_to_value": 0.7 - 0.3 * gap})
    paths = [x.solve().irf("housing") for x in (GERALI.add(authority), typed, GERALI)]
    np.testing.assert_allclose(paths[0], paths[1], atol=1e-9)
    assert paths[0]["loans_households"].max() < 0.9 * paths[2]["loans_households"].max()


def test_a_rule_that_nobody_feels_is_noted():
    notes = TEXTBOOK.add(s.Macroprudential(buffer_response=0.1)).solve().notes
    assert any("macroprudential.buffer_response" in x and "no effect" in x for x in notes)


def test_a_rescue_is_capital_where_banks_have_some_and_nothing_elsewhere():
    host = CLAIMS.add(s.Recapitalisation())
    moves = host.solve().irf(units="level")
    loss = CLAIMS.steady_state()["bank_capital"] - 0.0022277804 * CLAIMS.steady_state()["loans"]
    gift, lost = moves.loc["recapitalisation"], moves.loc["bank_capital_loss"]
    np.testing.assert_allclose(gift["output"], -lost["output"] / loss, atol=1e-9)
    assert gift["taxes"][0] - gift["government_spending"][0] == pytest.approx(0.01)
    idle = host.replace(banks="frictionless").solve().irf("recapitalisation")
    assert abs(idle["output"]).max() < 1e-11


def test_credit_leaks_to_a_non_bank_when_banks_need_more_capital():
    fund = s.NonBank(loans="loans_firms", rivalry=s.Rivalry(market_share=0.25, share_cost=0.05))
    before = GERALI.add(fund).as_calibrated()
    after = before.with_parameters({"banks.capital_requirement": 0.12})
    old, new = before.steady_state(), after.steady_state()
    assert old["non_bank_loans"] / old["loans_firms"] == pytest.approx(0.25)
    assert old["loans_firms"] == pytest.approx(old["entrepreneurs.loans"])
    dearer = 0.9943 * (new["loan_rate_firms"] - old["loan_rate_firms"])
    assert dearer > 0
    assert new["non_banks.share"] - 0.25 == pytest.approx(dearer / 0.05)


def test_rivals_share_losses_by_what_they_lent_and_can_be_swapped_alone():
    rule = s.LoanBranch(rivalry=s.Rivalry(market_share=0.3))
    rival = s.Bank(name="rivals", lending={"loans": rule}, deposit_taking=None)
    host = risky(TEXTBOOK).add(rival, s.NonBank())
    for lenders in (host, host.replace(rivals="leverage"), host.replace(rivals="calvo")):
        lost = lenders.solve().accounts.transactions().loc["write-offs", "loans"]
        shares = -lost[["banks", "rivals", "non_banks"]] / lost["firms"]
        assert shares.tolist() == pytest.approx([0.5, 0.3, 0.2])


def test_either_tier_is_swapped_alone():
    tiers = GERALI.replace(banks=GERALI["banks"].split())
    assert_same_behaviour(GERALI, tiers)
    calvo = tiers.replace(retail_banks="calvo")
    assert calvo["wholesale_banks"] == tiers["wholesale_banks"]
    assert calvo.steady_state()["output"] == pytest.approx(GERALI.steady_state()["output"])
    assert_same_behaviour(tiers.replace(wholesale_banks="frictionless"), economy("gerali", "sr"))
    levered = tiers.replace(wholesale_banks="leverage")
    assert levered["retail_banks"].name == "retail_banks"
    assert levered.steady_state()["bank_leverage"] == pytest.approx(4)
    with pytest.raises(AssemblyError, match="calvo is no wholesale bank"):
        tiers.replace(wholesale_banks="calvo")


def test_a_split_keeps_held_parameters_priors_and_the_weights_of_leverage():
    stricter = GERALI.as_calibrated().with_parameters({"banks.capital_requirement": 0.12})
    for whole in (stricter, GERALI.replace(banks="leverage")):
        assert_same_behaviour(whole, whole.replace(banks=whole["banks"].split()))
    tiers = stricter.replace(banks=stricter["banks"].split())
    assert tiers.priors["wholesale_banks.leverage_cost"] == GERALI.priors["banks.leverage_cost"]


def test_a_levered_rival_returns_to_its_share_after_a_loss():
    rule = {"loans": s.LoanBranch(rivalry=s.Rivalry())}
    capital = s.Leverage(loss_shock=Shock("loss"))
    rival = s.Bank(name="rivals", lending=rule, deposit_taking=None, capital=capital)
    moves = TEXTBOOK.add(rival).solve().irf("loss", 400, names=["rivals.capital"])["rivals.capital"]
    assert moves[0] < -0.9 and abs(moves[399]) < 0.05
    both = TEXTBOOK.replace(banks="capital").add(rival).replace(rivals="capital").solve()
    assert {"bank_capital_loss", "rivals_bank_capital_loss"} <= set(both.shocks)


def test_one_bank_bears_the_defaults_of_two_regions():
    country = risky(TEXTBOOK, surprise_shock=Shock("risk", sd=0.1)).remove("banks")
    bank = s.Bank(lending=s.LoanBranch(markup=1.5), capital=s.BankCapital(), branches=s.Branches())
    regions = [Region("north", country), Region("south", country, size=2)]
    solution = Economy([*regions, s.Trade(), bank]).solve()
    names = ["bank_capital", "south.loan_losses", "north.loan_losses", "north.inflation"]
    capital, south, north, _ = solution.irf("south.risk", 1, units="level", names=names).loc[0]
    assert south > 1e-4 and capital == pytest.approx(-2 * south - north, rel=0.05)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: risky(economy("christoffel_schabert")).add(s.AssetPurchases(assets="x")), "'x'"),
        (
            lambda: risky(TEXTBOOK).with_parameters({"firms.working_capital": 0}),
            "firms.working_capital at 0 it has no debt",
        ),
        (lambda: TEXTBOOK.add(s.AssetPurchases(assets="deposits")), "loans, claims or bonds"),
        (lambda: GERALI.add(s.AssetPurchases()), "Name that as assets="),
        (lambda: GERALI.add(s.Macroprudential(risk_weights={"mortgages": 1})), "'mortgages'"),
        (lambda: evolve(TEXTBOOK, markets=[s.Claims("loans")]), "claims need an issuer"),
        (lambda: evolve(MORTGAGES, markets=[]), "nothing limits its debt"),
        (lambda: TEXTBOOK.replace(banks=s.WholesaleBank()), "one side"),
        (
            lambda: TEXTBOOK.replace(banks=s.Bank(capital=s.Leverage(asset_weights={"x": 1}))),
            "a weight for x",
        ),
        (
            lambda: evolve(
                economy("romano"),
                markets=[
                    *economy("romano").markets[:2],
                    s.Loans("loans", timing="within", default=s.Default()),
                ],
            ),
            "a borrower who pledges something",
        ),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(make, cause):
    with pytest.raises(AssemblyError, match=cause):
        make().solve()


@pytest.mark.parametrize(("timing", "wait"), [("across", 1), ("within", 0)])
def test_a_risk_shock_strikes_the_loans_that_are_being_made(timing, wait):
    """They fall due in the next period, or in this one. A surprise strikes those that are due."""
    host = economy("liberati", "calvo") if timing == "within" else TEXTBOOK
    shocks = {"risk_shock": Shock("risk", sd=0.1), "surprise_shock": Shock("surprise", sd=0.1)}
    loans = evolve(host["loans"], default=s.Default(dispersion=0.25, rate="contingent", **shocks))
    host = evolve(host, markets=[loans, *(m for m in host.markets if m.name != "loans")])
    for shock, date in (("risk", wait), ("surprise", 0)):
        path = host.transition(Experiment(shocks={shock: 1}), 4).levels
        dispersion = 0.25 * np.exp(0.1 * (path.index == date))
        # The share of borrowers who fail gives the threshold, and so what lenders seize.
        distance = stats.norm.ppf(path["default_rate"])
        threshold = np.exp(dispersion * distance - dispersion**2 / 2)
        seized = stats.norm.cdf(distance - dispersion)
        shortfall = threshold * path["default_rate"] - seized
        ratio = path["write_offs"] / path["recovery_costs"]
        np.testing.assert_allclose(ratio, shortfall / (0.12 * seized), rtol=1e-8)


@pytest.mark.parametrize("banks", ["frictionless", "leverage"])
def test_the_rate_on_claims_is_their_expected_return_less_the_equity_premium(banks):
    """The premium is minus the covariance of the return with the discount factor, over its mean."""
    host = evolve(CLAIMS.replace(banks=banks), reports=[])
    second, first = host.solve(order=2), host.solve()
    names = ["capital_return", "households.marginal_utility"]
    surprises = first.irf(None, 1, units="level", names=names)
    covariance = surprises.prod(axis=1).sum() / first.steady_state[names[1]]
    assert -covariance > 1e-4
    premium = second.means["capital_return"] - second.means["claims.rate"]
    assert premium == pytest.approx(-covariance, rel=1e-6)


def test_bonds_bring_in_their_number_at_todays_price_and_pay_the_coupon_less_the_decay():
    bonds, held = s.Bonds("bonds", decay=0.9), ref("banks.bonds")
    parts = [Report(x, getattr(bonds, x)(held), "level") for x in ("brought_in", "income")]
    host = economy("christoffel_schabert").with_parameters({"bonds.decay": 0.9})
    rest = evolve(host, reports=parts).steady_state()
    number, price = rest["banks.bonds"] / 1.005, rest["bonds.price"]
    assert rest["brought_in"] == pytest.approx(price * number)
    assert rest["income"] == pytest.approx(number - 0.1 * price * number)
