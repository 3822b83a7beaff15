"""Michaillat (2014): public hiring crowds out private jobs. A period is a week."""

import sectors as s
from equilibrium import Economy, Formula, Report, Shock, Target, exp, ref, steady

SEPARATION, SEARCHERS, TIGHTNESS = 0.008950757575758, 0.064, 0.425619083447042
FINDING = SEPARATION * (1 - SEARCHERS) / (1 - SEPARATION) / SEARCHERS
TECHNOLOGY = Shock("technology", persistence=0.99169372980799, sd=0.003022418150967)
HIRING = Shock("public_hiring", persistence=1 - SEPARATION, sd=0.005)
LEVEL = exp(ref("technology.shock"))
# The paper's cost of changing prices is a share of consumption, and the library's of sales.
PRICING = s.Rotemberg(adjustment_cost=61 * ref("consumption") / ref("firms.output"))

economy = Economy(
    [
        s.Household(discount=0.999014076834481, labour_weight=0, deposits=None, bonds="bonds"),
        s.LabourSearch(
            separation=SEPARATION,
            vacancy_elasticity=0.3,
            filling_rate=FINDING / TIGHTNESS,
            finding_rate=None,
            hiring_cost=None,
            vacancy_cost=0.32 * steady(ref("wage")) * LEVEL,
            wage=Formula(lambda usual=0.65: usual * LEVEL**0.5),
        ),
        s.Firm(production=s.Production(labour_share=0.66, shock=TECHNOLOGY), loans=None),
        s.Government(
            spending_share=0, jobs=s.PublicJobs(employment_share=0.16547978801277, shock=HIRING)
        ),
        s.Retailers(markup=1.1, pricing=PRICING),
        s.CentralBank(smoothing=0.961467727988398, inflation_response=1.5, shock=None),
    ],
    targets=[Target("job_finding_rate", FINDING, frees="labour_search.wage.usual")],
    reports=[Report("private_output", "firms.output"), Report("private_jobs", "firms.hours")],
)
