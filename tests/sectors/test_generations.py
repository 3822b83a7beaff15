"""Overlapping generations and the welfare state, in economies that were not written for them."""

import pytest
from attrs import evolve
from shipped import economy
from small_economies import assert_equal, assert_same_responses, sticky

import sectors as s
from equilibrium import AssemblyError, Economy, Experiment

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

NAMES = ["output", "consumption", "hours", "wage", "inflation", "policy_rate"]
TASTES = {"discount": 0.99, "risk_aversion": 2, "inverse_frisch": 0.5, "labour_weight": 1.5}
IMMORTAL = s.Cohorts(survival=1, durables_weight=0, **TASTES)
TAXES = s.Taxes(consumption_tax=0.1, labour_tax=0.2, interest_tax=0.1)
BESIDES = {
    "alone": [],
    "taxes": [s.Government(taxes=TAXES)],
    "unions": [s.Unions(pricing=s.Calvo(stickiness=0.6))],
    "search": [s.LabourSearch(rigidity=0.5)],
    "welfare state": [s.WelfareState()],
}


# A welfare state taxes Cohorts on all that a bank pays its owners, and a Household on dividends.
@pytest.mark.parametrize(
    ("besides", "bank"),
    [
        *((x, "monopolistic") for x in BESIDES),
        *((x, "capital") for x in BESIDES if x != "welfare state"),
    ],
)
def test_with_no_mortality_cohorts_are_a_household(besides, bank):
    host = economy("textbook").add(*BESIDES[besides])
    cohorts, household = (
        host.replace(households=x).replace(banks=bank) for x in (IMMORTAL, s.Household(**TASTES))
    )
    assert_equal(cohorts.steady_state()[NAMES], household.steady_state()[NAMES])
    assert_same_responses(cohorts, household, NAMES)
    shocked = Experiment(shocks={"monetary": 4})
    assert_equal(*(x.transition(shocked, 8).levels[NAMES] for x in (cohorts, household)), 1e-8)


def test_debt_raises_the_interest_rate_as_blanchard_has_it():
    """With log utility, all consume the share ``1 - discount * survival`` of their wealth."""
    mortal = s.Cohorts(
        discount=0.99, survival=0.95, durables_weight=0, deposits=None, bonds="bonds"
    )
    government = s.Government(spending_share=0, fixed_debt={"bonds": 3})
    x = sticky(government).replace(households=mortal).steady_state()
    gross, share = 1 + x["policy_rate"], 1 - 0.99 * 0.95
    newborns_lack = (1 - 0.95) / 0.95 * share * gross * 3
    assert 0.99 * gross * x["consumption"] == pytest.approx(x["consumption"] + newborns_lack)


def test_a_welfare_state_collects_what_its_rates_say_and_spends_it():
    x = economy("textbook").add(s.WelfareState()).steady_state()
    wages, profits = x["wage"] * x["hours"], x["firms.profit"] + x["retailers.profit"]
    savings = profits + x["banks.dividend"] + x["deposit_rate"] * x["deposits"]
    assert x["tax_revenue"] == pytest.approx(0.25 * x["consumption"] + 0.3 * wages + 0.3 * savings)
    assert x["government_purchases"] == pytest.approx(0.6 * x["tax_revenue"])
    assert x["government.lump_sum_taxes"] == pytest.approx(0, abs=1e-12)


def test_its_debt_is_neutral_only_for_those_who_live_for_ever():
    def rate(survival):
        savers = evolve(IMMORTAL, survival=survival, bonds="public_debt")
        state = s.WelfareState(debt_feedback=0.1, spending_ratio=0.98)
        x = economy("textbook").replace(households=savers).add(state).solve().steady_state
        assert x["government_debt"] > 0.3
        return 0.7 * x["policy_rate"]

    assert rate(1) == pytest.approx(1 / 0.99 - 1)
    assert rate(0.97) > rate(1) + 0.001


@pytest.mark.parametrize("bank", ["monopolistic", "capital"])
def test_at_their_defaults_both_work_in_the_textbook_economy(bank):
    host = economy("textbook").replace(households=s.Cohorts())
    for built in (host, host.add(s.WelfareState())):
        moves = built.replace(banks=bank).solve().irf("monetary", 1)
        assert moves["output"].item() < 0 < moves["policy_rate"].item()


def test_cohorts_can_be_the_savers_of_gerali():
    host = economy("gerali")
    savers = s.Cohorts(name="patient", labour=host["patient"].labour)
    assert host.replace(patient=savers).solve().irf("monetary", 2)["output"].max() < 0


@pytest.mark.parametrize(
    "swaps",
    [
        {"households": s.Household()},
        {"government": s.Government()},
        {"households": s.Household(), "government": s.Government()},
    ],
    ids=lambda swaps: " and ".join(swaps),
)
def test_a_household_and_a_government_work_in_deak(swaps):
    built = economy("deak").replace(**swaps)
    x = built.solve().steady_state
    assert x["net_foreign_assets"] / x["gdp"] == pytest.approx(0.85)
    assert 0 < x["unemployment"] < 0.25
    if "households" in swaps:
        kept = 1 if "government" in swaps else 1 - 0.296
        assert 0.99 * (1 + kept * x["policy_rate"]) == pytest.approx(1.006 * 1.012)
    path = built.transition("international_bank_productivity", 5)
    assert path.accounts.check() and path.changes_in("percent")["gdp"].abs().max() > 0.01


def test_an_investment_firm_pays_the_owners_if_nobody_holds_its_equity():
    plant = s.Production(rental="capital_services", product="goods")
    sectors = [s.Household(deposits=None), s.Firm(production=plant, loans=None), s.InvestmentFirm()]
    assert Economy(sectors).steady_state()["rental_rate"] == pytest.approx(1 / 0.99 - 1 + 0.085)


def test_naming_the_welfare_states_links_changes_no_tax():
    host = economy("textbook").add(s.WelfareState(), s.LabourSearch(replacement=0.1))
    named = host.replace(households=evolve(host["households"], transfers=("transfers", "benefits")))
    assert_equal(host.steady_state()[NAMES], named.steady_state()[NAMES])


@pytest.mark.parametrize(
    ("sector", "field"),
    [
        ("investment_firm", "owners"),
        *(("government", x) for x in ("transfers", "benefits", "abroad")),
    ],
)
def test_a_misspelt_link_is_refused(sector, field):
    host = economy("deak")
    with pytest.raises(AssemblyError, match="misspelt"):
        host.replace(**{sector: evolve(host[sector], **{field: "misspelt"})}).solve()
