"""Faia (2008): search and matching in the labour market, with a rigid wage and sticky prices."""

import sectors as s
from equilibrium import Economy, Report, Shock, ref, steady

TECHNOLOGY = Shock("technology", persistence=0.95, sd=0.008)
SPENDING = Shock("spending", persistence=0.9, sd=0.008, scale=steady(ref("government_spending")))

economy = Economy(
    [
        s.Household(risk_aversion=2, labour_weight=0, deposits=None, bonds="bonds"),
        s.LabourSearch(
            separation=0.08,
            vacancy_elasticity=0.6,
            worker_power=0.5,
            replacement=0.5,
            rigidity=0.4,
            wage_norm="steady",
            filling_rate=0.7,
            finding_rate=0.6,
            hiring_cost=None,
            jobs_start="next_period",
            new_jobs_can_end=True,
        ),
        s.Firm(production=s.Production(labour_share=1, shock=TECHNOLOGY), loans=None),
        s.Retailers(markup=1.2, pricing=s.Rotemberg(adjustment_cost=50)),
        s.Government(spending_share=0.25, shock=SPENDING),
        s.CentralBank(smoothing=0.9, inflation_response=5, shock=None),
    ],
    # In per cent of itself, as in the paper, where the library shows points.
    reports=[Report("unemployment", ref("unemployment"))],
    main_shock="technology",
    title="Faia",
    description=__doc__,
)
