"""Monacelli (2005): a small open economy whose import prices follow the exchange rate slowly."""

import sectors as s
from equilibrium import INFLATION, Economy, Report, Shock, ref

TECHNOLOGY = Shock("technology", persistence=0.9, sd=0.01)
WORLD_OUTPUT = Shock("world_output", persistence=0.9, sd=0.01)
PRICE = ref("producer_price")

economy = Economy(
    [
        s.Household(
            risk_aversion=2, inverse_frisch=3, steady_hours=1, deposits=None, bonds="bonds"
        ),
        s.Firm(production=s.Production(labour_share=1, shock=TECHNOLOGY), loans=None),
        s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.75)),
        s.Trade(
            openness=0.4,
            elasticity=1.5,
            importers=s.Importers(markup=1.2, pricing=s.Calvo(stickiness=0.75)),
        ),
        s.Abroad(
            exports=s.ForeignDemand(export_elasticity=1.5, shock=WORLD_OUTPUT),
            imports=s.ForeignSupply(import_price=1 / 1.2),
            lender=None,
        ),
        s.CompleteMarkets(world_risk_aversion=2, equal_weights=True, shock=WORLD_OUTPUT),
        s.CentralBank(smoothing=0, inflation_response=1.5),
    ],
    reports=[
        Report("output", "retailers.sales"),  # home goods, without the importers' margin
        Report("domestic_inflation", INFLATION * PRICE / PRICE(-1) - 1, "annualised"),
    ],
    title="Monacelli",
    description=__doc__,
)
