"""Carlstrom, Fuerst and Paustian (2017): only banks hold long bonds, which pay for investment."""

import sectors as s
from equilibrium import Economy, Report, Shock, Target, log_deviation, ref


def shock(name, persistence, sd, scale=1):
    return Shock(name, persistence=persistence, sd=sd, scale=scale)


def sticky(setter, slope, divisor, indexation, *markup_shock):
    """The Phillips curve has this slope, and the shock is added to it."""
    half = (1.99 + slope * divisor) / 1.98
    pricing = s.Calvo(stickiness=half - (half**2 - 1 / 0.99) ** 0.5, indexation=indexation)
    return setter(markup=1.25, pricing=pricing, markup_shock=shock(*markup_shock, 1 / slope))


TECHNOLOGY, TASTE = shock("technology", 0.99, 0.0065), shock("preference", 0.95, 0.032)
INVESTMENT, CREDIT = shock("investment", 0.87, 0.0735), shock("credit", 0.98, 0.0272)
QE, MONETARY = Shock("bond_purchases", autoregressive=[1.8, -0.81]), shock("monetary", 0.16, 0.0021)
PLANT = s.Production(labour_share=2 / 3, rental="capital_services", shock=TECHNOLOGY)
CAPITAL = s.RentedCapital(investment=None, financing=s.Financing(pays_for="investment"))
PRIVATE, PUBLIC = s.Bonds("claims", decay=0.975), s.Bonds("bonds", decay=0.975)
LOANS, DEBT = PRIVATE.value(PRIVATE.volume), "government.fixed_debt.bonds"
HABIT = {"habit": 0.623, "habit_is": "internal"}
RULE = {"smoothing": 0.77, "inflation_response": 1.42, "output_response": 0.49}
EQUITY = s.ChosenCapital(
    capital_requirement=1 - 5 / 6 / 1.0025,  # for a leverage of 6
    requirement_on="payoff",
    patience=1 / 1.015,
    capital_cost=0.785,
    asset_weights={"bonds": 1},
    shock=CREDIT,
)

economy = Economy(
    [
        s.Household(**HABIT, inverse_frisch=2.03, capital=CAPITAL, preference_shock=TASTE),
        s.Firm(production=PLANT, loans=None),
        s.CapitalProducers(adjustment_cost=3.28, efficiency_shock=INVESTMENT),
        sticky(s.Retailers, 0.086, 1, 0.42, "price_markup", 0.66, 0.0024),
        sticky(s.Unions, 0.0002, 1 + 5 * 2.03, 0.51, "wage_markup", 0.21, 0.0048),
        s.Bank(capital=EQUITY),
        s.Government(spending_share=0, fixed_debt={"bonds": 4}, fixed_debt_is="value"),
        s.AssetPurchases(assets="bonds", buys="quantity", spread_response=0, unit_cost=0, shock=QE),
        s.CentralBank(**RULE, potential=log_deviation("flexible.output"), shock=MONETARY),
        s.FlexiblePrices(policy="rule"),
    ],
    markets=[PRIVATE, PUBLIC],
    targets=[Target(ref(DEBT) / (ref(DEBT) + LOANS), 0.4, frees=DEBT)],
    reports=[
        Report("bond_return", PUBLIC.rate, "rate"),
        Report("bond_price", PUBLIC.price),
        Report("loans", LOANS),
    ],
    title="Carlstrom, Fuerst and Paustian",
    description=__doc__,
)
