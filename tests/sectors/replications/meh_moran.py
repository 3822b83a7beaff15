"""Meh and Moran (2010): the net worth of bankers and of entrepreneurs limits investment."""

import sectors as s
from equilibrium import Economy, Report, Shock, ref, steady

CAPITAL = s.RentedCapital(
    depreciation=0.02, investment=None, utilisation=s.Utilisation(utilisation_curvature=0.01)
)
PLANT = s.Production(
    labour_share=0.64,
    labour={"labour": 0.639999 / 0.64, "own_labour": 0.000001 / 0.64},
    rental="capital_services",
    fixed_cost=0.2 * steady(ref("firms.output")),
    shock=Shock("technology", persistence=0.95, sd=0.0035),
)

economy = Economy(
    [
        s.Household(
            habit=0.65,
            habit_is="internal",
            inverse_frisch=0.429,
            steady_hours=0.3,
            capital=CAPITAL,
            real_balances=s.RealBalances(),
        ),
        s.Firm(production=PLANT, loans=None),
        s.MonitoredProjects(
            success=0.9903,
            shirking_loss=0.2411,
            payoff=1.2118,
            private_benefit=0.1547,
            survival=0.7817,
            bankers_survival=0.723,
            depreciation=0.02,
            labour="own_labour",
            loss_shock=Shock("bank_capital_loss", persistence=0.9, sd=2.5),
        ),
        s.Bank(),
        s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.6, indexation=1)),
        s.Unions(markup=1.05, pricing=s.Calvo(stickiness=0.64, indexation=1)),
        s.CentralBank(
            smoothing=0.8,
            inflation_response=1.5,
            output_response=0.025,
            inflation_target=1.02**0.25,
            output_measure="retailers.sales",
            shock=Shock("monetary", sd=0.0016),
        ),
    ],
    markets=[
        s.Loans("loans", timing="within"),
        s.Deposits("deposits", timing="within"),
        s.Injections("injections"),
    ],
    reports=[
        Report("capital_price", "capital_goods.price"),
        Report("loans", ref("investment") - ref("net_worth")),
    ],
)
