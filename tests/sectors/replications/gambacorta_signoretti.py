"""Gambacorta and Signoretti (2014): a bank with capital, and a rule for the real rate."""

import sectors as s
from equilibrium import Economy, Report, Shock, log, ref

TECHNOLOGY = Shock("technology", persistence=0.95, sd=0.01)
MARKUP = Shock("price_markup", persistence=0.5, sd=0.01 / 1.2)
PLANT = s.Production(labour_share=0.8, capital=s.Capital(depreciation=0.05), shock=TECHNOLOGY)

economy = Economy(
    [
        s.Household(discount=0.996),
        s.Entrepreneur(production=PLANT, owns="builders"),
        s.CapitalProducers(adjustment_cost=5, profit_is="used up", owners="builders"),
        s.Retailers(markup=1.2, pricing=s.Rotemberg(adjustment_cost=28.65), markup_shock=MARKUP),
        s.Bank(lending=s.LoanBranch(margin=0.005), capital=s.BankCapital(leverage_cost=11)),
        s.CentralBank(
            instrument=log(1 + ref("deposits.rate")),
            smoothing=0.77,
            inflation_response=0.5,
            shock=None,
        ),
    ],
    markets=[s.Loans("loans", contract="real"), s.Deposits("deposits", contract="real")],
    reports=[Report("capital_price", "capital_goods.price")],
)
