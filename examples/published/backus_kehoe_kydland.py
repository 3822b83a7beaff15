"""Backus, Kehoe and Kydland (1992): two countries with complete markets and time to build."""

import sectors as s
from equilibrium import Economy, Formula, Region, Report, Shock, isoelastic, ref


def utility(consumption, hours, risk_aversion, share=0.34):
    return isoelastic(consumption**share * (1 - hours) ** (1 - share), risk_aversion)


def country(partner, correlation=None):
    spillover = 0.088 * ref(f"{partner}.technology.shock")(-1)
    technology = Shock(
        "technology", persistence=0.906, sd=0.00852, spillover=spillover, correlation=correlation
    )
    production = s.Production(
        labour_share=0.64,
        capital=s.Capital(depreciation=0.025, investment=s.Investment(time_to_build=4)),
        inventories=s.Inventories(inventory_weight=0.01, inventory_elasticity=0.25),
        shock=technology,
        product="goods",
    )
    return Economy(
        [
            s.Household(preferences=Formula(utility), risk_aversion=2, deposits=None),
            s.Firm(production=production, loans=None),
        ],
        reports=[Report("trade_balance_ratio", ref("net_exports") / ref("output"), "ratio")],
    )


economy = Economy(
    [
        Region("home", country("foreign")),
        Region("foreign", country("home", correlation={"home.technology": 0.258})),
        s.Trade(elasticity=None),
        s.CompleteMarkets(),
    ],
    main_shock="home.technology",
    title="Backus, Kehoe and Kydland",
    description=__doc__,
)
