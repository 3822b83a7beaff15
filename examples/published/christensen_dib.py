"""Christensen and Dib (2008): a loan rate that rises with leverage, and money in the rule."""

import sectors as s
from equilibrium import INFLATION, Economy, Formula, Report, Shock, Target, exp, log, log_change

PREFERENCE = Shock("preference", persistence=0.6156, sd=0.0073)
MONEY_DEMAND = Shock("money_demand", persistence=0.7206, sd=0.0103)


def utility(consumption, hours, money, elasticity=0.0598, taste=PREFERENCE, demand=MONEY_DEMAND):
    power, weight = 1 - 1 / elasticity, (0.062 * exp(demand)) ** (1 / elasticity)
    bundle = log(consumption**power + weight * money**power) / power
    return exp(taste) * bundle + 1.315 * log(1 - hours)


def rule(inflation, output, inflation_response, output_response, money_response=0.6532):
    money_growth = log_change("real_balances") + log(INFLATION / 1.0079)
    return inflation_response * inflation + output_response * output + money_response * money_growth


# The shock augments labour, so it reaches output with labour's share.
TECHNOLOGY = Shock("technology", persistence=0.7625, sd=0.0096, scale=0.6616)
PLANT = s.Production(labour_share=0.6616, rental="capital_services", shock=TECHNOLOGY)
INVESTMENT = Shock("investment", persistence=0.6562, sd=0.0331)
BUILDING = s.CapitalAdjustment(adjustment_cost=0.5882 / 0.025, shock=INVESTMENT)

economy = Economy(
    [
        s.Household(discount=0.9928, preferences=Formula(utility), real_balances=s.RealBalances()),
        s.Firm(production=PLANT, loans=None),
        s.Investors(
            name="entrepreneurs",
            survival=0.9728,
            leavers_wealth="owners",
            gift=0.03,
            premium=Formula(lambda leverage, slope=0.042: 1.0075 * (leverage / 2) ** slope - 1),
        ),
        s.CapitalProducers(investment=BUILDING),
        s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.7418, trend_indexation=1)),
        s.Bank(),
        s.CentralBank(
            inflation_target=1.0079,
            inflation_response=1.4059,
            output_response=0.2947,
            rule=Formula(rule),
            shock=Shock("monetary", sd=0.0058),
        ),
    ],
    targets=[Target("entrepreneurs.leverage", 2, frees="entrepreneurs.gift")],
    reports=[
        Report("loan_rate", "entrepreneurs.loan_rate", "rate"),
        Report("capital_price", "capital_goods.price"),
        Report("money", "real_balances"),
    ],
    title="Christensen and Dib",
    description=__doc__,
)
