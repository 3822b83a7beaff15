"""Labour search, against the values of a job worked out by hand, and against a planner."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy
from small_economies import assert_equal, assert_same_responses, real
from small_sectors import sector

import sectors as s
from equilibrium import AssemblyError, Experiment, Shock, Trend

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

TIMINGS = {
    "at once": {},
    "next period": {"jobs_start": "next_period"},
    "if it lasts": {"jobs_start": "next_period", "new_jobs_can_end": True},
}
each_timing = pytest.mark.parametrize("timing", TIMINGS)


def discounted(flow, factor):
    """``x = flow + factor * x(+1)``, on a path that ends at rest."""
    values = [flow[-1] / (1 - factor[-1])]
    for today, weight in zip(flow[-2::-1], factor[-2::-1], strict=True):
        values.append(today + weight * values[-1])
    return np.array(values[::-1])


def ahead(series):
    return np.r_[series[1:], series[-1]]


@each_timing
def test_the_wage_splits_the_surplus_and_a_vacancy_pays_for_itself(timing):
    """The values of a job are summed along a nonlinear path, from the firm's own product."""
    search = s.LabourSearch(worker_power=0.3, replacement=0.2, **TIMINGS[timing])
    taxes = s.Taxes(labour_tax=0.25, payroll_tax=0.1, consumption_tax=0.15)
    host = real(search, s.Government(taxes=taxes))
    rest = {**host.steady_state(), **host.as_calibrated().parameters}
    x = host.transition(Experiment(shocks={"technology": 3}), 300, horizon=400).levels
    hours, kappa = rest["labour_search.hours_per_job"], rest["labour_search.vacancy_cost"]
    c, n, w, f = (x[k].to_numpy() for k in ("consumption", "hours", "wage", "job_finding_rate"))
    factor, filling = 0.96 * c / ahead(c), f / x["labour_tightness"].to_numpy()

    job = discounted((0.6 * x["firms.output"].to_numpy() / n - 1.1 * w) * hours, 0.9 * factor)
    stays = {"at once": 0.9 * (1 - ahead(f)), "next period": 0.9 - f, "if it lasts": 0.9 * (1 - f)}
    gain = (0.75 * w - 0.2 * rest["wage"] - n * c * 1.15) * hours
    worker = discounted(gain, stays[timing] * factor)
    assert_equal((0.7 * worker / 0.75)[:20], (0.3 * job / 1.1)[:20], 1e-8)
    later = factor * ahead(job)
    hire = {"at once": job, "next period": later, "if it lasts": 0.9 * later}[timing]
    assert_equal((kappa / filling)[:20], hire[:20], 1e-8)
    assert_equal(x["unemployment"], 1 - n / hours)


@each_timing
def test_under_the_hosios_condition_tightness_is_the_planners(timing):
    search = s.LabourSearch(worker_power=0.4, vacancy_elasticity=0.6, **TIMINGS[timing])
    x = {**real(search).steady_state(), **real(search).as_calibrated().parameters}
    hours, kappa = x["labour_search.hours_per_job"], x["labour_search.vacancy_cost"]
    surplus = (0.6 * x["firms.output"] / x["hours"] - x["hours"] * x["consumption"]) * hours
    # The planner values a job by its product, and by the matches that its worker no longer makes.
    lost, kept = 0.4 * 0.6, 0.9 if timing == "if it lasts" else 1
    stays = 0.9 * (1 - lost) if timing == "at once" else 0.9 - kept * lost
    value = surplus / (1 - 0.96 * stays) * (1 if timing == "at once" else 0.96 * kept)
    assert kappa == pytest.approx(0.6 * 0.7 * value)


@pytest.mark.parametrize("norm", ["real", "nominal", "steady"])
def test_a_rigid_wage_mixes_its_norm_with_the_bargain(norm):
    host = economy("textbook").add(s.LabourSearch(rigidity=0.6, wage_norm=norm))
    names = ["wage", "labour_search.bargained_wage", "prices.inflation"]
    wage, bargained, inflation = host.solve().irf("monetary", names=names).to_numpy().T
    last = np.r_[0, wage[:-1]]
    kept = {"real": last, "nominal": last - inflation, "steady": 0}[norm]
    assert_equal(wage, 0.6 * kept + 0.4 * bargained)


def test_the_number_of_members_changes_no_response():
    one, three = (real(s.LabourSearch(replacement=0.3), family={"mass": x}) for x in (None, 3))
    assert_same_responses(one, three, ["output", "unemployment", "vacancies", "wage"])


def test_a_growing_population_must_find_jobs():
    x = real(s.LabourSearch(), trend=Trend(population=1.02, productivity=1.01)).steady_state()
    old = 0.9 * (1 - x["unemployment"]) / 1.02
    assert 1 - x["unemployment"] == pytest.approx(old + 0.6 * (1 - old))


def test_a_welfare_states_benefit_raises_unemployment():
    host = economy("textbook").add(s.WelfareState(), s.LabourSearch()).as_calibrated()
    before = host.steady_state()
    after = host.with_parameters({"government.resident_replacement": 0.33}).steady_state()
    assert before["benefit_resident"] == pytest.approx(0.3 * 0.8 * before["wage"] * before["hours"])
    assert after["unemployment"] > before["unemployment"] + 0.002


def test_public_jobs_count_in_gdp_at_their_cost():
    jobs = s.PublicJobs(employment_share=0.2, shock=Shock("hiring"))
    x = real(s.Government(spending_share=0, jobs=jobs)).steady_state()
    assert x["public_hours"] == pytest.approx(0.2 * x["hours"])
    assert x["taxes"] == pytest.approx(x["wage"] * x["public_hours"])
    assert x["output"] == pytest.approx(x["firms.output"] + x["taxes"])


def test_a_union_that_bargains_takes_the_markup_of_the_textbook():
    """Revenue has the elasticity 1 / 1.2 to hours, so the markup is 1 + power * 0.2."""
    union = s.Bargaining(employer="firms", union_power=0.4, commuters=None)
    producer = s.Producer(name="firms", inputs=s.Inputs(unions=union, loans="loans"))
    x = economy("textbook").replace(firms=producer).steady_state()
    assert x["wage"] == pytest.approx((1 + 0.4 * 0.2) * x["hours"] * x["consumption"])


def test_one_market_has_one_wage_setter():
    with pytest.raises(AssemblyError, match="only one wage setter"):
        real(s.LabourSearch(), s.Unions(pricing=s.Flexible())).solve()
    with pytest.raises(AssemblyError, match="labour_weight=0"):
        host = real(s.LabourSearch())
        host.replace(households=evolve(host["households"], fixed_hours=1)).solve()


def test_benefits_reach_the_unemployed_who_own_nothing():
    spenders = s.Household(name="spenders", mass=0.3, deposits=None, owns=None)
    host = economy("textbook").replace(households=[s.Household(mass=0.7), spenders])
    x = host.add(s.WelfareState(), s.LabourSearch()).steady_state()
    income = x["wage"] * x["spenders.hours"] + x["benefit_resident"] * x["unemployment"]
    assert 1.25 * x["spenders.consumption"] == pytest.approx(0.8 * income)
    spent = x["core_spending"] + x["benefit_resident"] * x["unemployment"]
    assert x["tax_revenue"] == pytest.approx(spent)


def test_unions_with_nothing_to_fall_back_on_are_refused():
    def declare(self, me):
        me.serves("firms_residents")
        me.distributes("owners")

    union = s.Bargaining(employer="firms", commuters=None)
    producer = s.Producer(name="firms", inputs=s.Inputs(unions=union, loans="loans"))
    host = economy("textbook").replace(firms=producer, households=s.Household(labour=None))
    with pytest.raises(AssemblyError, match="no government pays any"):
        host.add(sector(declare, "workers")).solve()
