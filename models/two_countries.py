"""Two textbook economies that trade, and one bank that serves both with one stock of capital."""

import sectors as s
from equilibrium import Economy, Region, Report, Sector, Shock, ref
from equilibrium.errors import unknown

VARIANTS = {
    "floating": "two central banks, and an international bank",
    "union": "one money and one central bank",
    "national_banks": "floating, with a bank in each country and a bond between them",
}


def economy(variant: str = "floating") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of two_countries", variant, VARIANTS)
    own: list[Sector] = [
        s.Household(preference_shock=Shock("preference", persistence=0.8)),
        s.Firm(production=s.Production(shock=Shock("technology", persistence=0.9, sd=0.007))),
        s.Retailers(),
    ]
    shared: list[Sector] = [s.Trade(openness=0.4, elasticity=1.5)]
    lending = s.LoanBranch(markup=1.5)
    if variant == "national_banks":
        own.append(s.Bank(lending=lending))
        shared.append(s.ForeignAssets(currency="home", premium=0, portfolio_cost=0.01))
    else:
        capital = s.BankCapital(loss_shock=Shock("bank_capital_loss", sd=0.1))
        branches = s.Branches(head_office="home", funding_cost=0.01, usual_claim=0.15)
        shared.append(s.Bank(lending=lending, capital=capital, branches=branches))
    central_bank = s.CentralBank(output_response=0.1, output_measure="output")
    (shared if variant == "union" else own).append(central_bank)

    value_added = (ref("consumption") + ref("net_exports")) / ref("producer_price")
    country = Economy(own, reports=[Report("output", value_added)])
    return Economy(
        [Region("home", country, size=0.4), Region("foreign", country, size=0.6), *shared],
        reports=[
            Report("real_exchange_rate", "home.real_exchange_rate"),
            Report("depreciation", "home.depreciation", "ratio"),
        ],
        title=f"Two countries ({variant.replace('_', ' ')})",
        description=__doc__,
        departures=["Output is value added over the price of the country's own good."],
    )
