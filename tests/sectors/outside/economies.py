"""Economies that the library was not written for, each beside a Dynare file.

The files were written by a model, from first principles or from its memory of a paper, and were not
checked against any paper. They test the library, and replicate nobody's results. Each function
returns an economy and our formula for each of the file's variables.
"""

import math

import sectors as s
from equilibrium import (
    GROWTH,
    INFLATION,
    STEADY_GROWTH,
    Economy,
    Formula,
    Predetermined,
    Region,
    Shock,
    Trend,
    exp,
    isoelastic,
    log,
    log_change,
    log_deviation,
    ref,
    steady,
)
from models import two_countries

REGIONS = ("home", "foreign")
PRICES, RATE = log(INFLATION), log(1 + ref("policy_rate"))


def logs(**names):
    return {theirs: log(ref(ours)) for theirs, ours in names.items()}


def calvo_slope(kept, discount):
    return (1 - kept) * (1 - discount * kept) / kept


def leeper_plante_traum():
    def shock(name, persistence, sd):
        return Shock(name, persistence=persistence, sd=sd)

    uk, ul = shock("capital_tax", 0.93, 0.044), shock("labour_tax", 0.97, 0.03)
    uc, ug = shock("consumption_tax", 0.93, 0.04), shock("spending", 0.97, 0.031)
    uz = shock("transfers", 0.94, 0.034)
    y, b = log_deviation("output"), log_deviation("bonds.volume")(-1)
    capital = s.RentedCapital(
        investment=s.InvestmentAdjustment(
            adjustment_cost=5.5, cost_shock=shock("investment", 0.55, 0.064)
        ),
        utilisation=s.Utilisation(
            paid_in="capital", utilisation_curvature=0.29 / (1 / 0.99 - 0.975)
        ),
    )
    households = s.Household(
        risk_aversion=2.7,
        inverse_frisch=1.9,
        habit=0.5,
        labour_weight=0.5**2.7,
        capital=capital,
        deposits=None,
        bonds="bonds",
        preference_shock=shock("preference", 0.66, 0.07),
        labour_shock=shock("labour", 0.99, 0.028),
    )
    plant = s.Production(
        rental="capital_services", product="goods", shock=shock("technology", 0.96, 0.0062)
    )
    taxes = s.Taxes(
        capital_tax=Formula(
            lambda k=uk, n=ul, c=uc: 0.184 * exp(1.7 * y + 0.39 * b + k + 0.19 * n + 0.024 * c)
        ),
        labour_tax=Formula(
            lambda k=uk, n=ul, c=uc: 0.223 * exp(0.36 * y + 0.049 * b + n + 0.19 * k - 0.028 * c)
        ),
        consumption_tax=Formula(lambda k=uk, n=ul, c=uc: 0.028 * exp(c + 0.024 * k - 0.028 * n)),
        depreciation_allowance=0,
    )
    government = s.Government(
        taxes=taxes,
        bonds="bonds",
        debt_ratio=0.3396 / 0.99,
        spending_share=Formula(lambda u=ug: 0.0922 * exp(-0.034 * y - 0.23 * b + u)),
        tax_rule=Formula(lambda u=uz: steady(ref("taxes")) * (-0.13 * y - 0.5 * b + u)),
    )
    sectors = [households, s.Firm(production=plant, loans=None), government]
    names = {
        "Y": "output",
        "C": "consumption",
        "I": "investment",
        "K": "capital",
        "B": "bonds.volume",
        "tk": "government.capital_tax",
        "G": "government_spending",
    }
    return Economy(sectors, markets=[s.Bills("bonds", contract="real")]), names


def justiniano_primiceri_tambalotti():
    growth, beta = math.exp(0.0048), 1 / 1.0013
    building = s.InvestmentAdjustment(
        adjustment_cost=2.85 * growth**2, shock=Shock("investment", persistence=0.72, sd=0.0603)
    )
    households = s.Household(
        discount=beta,
        habit=0.78 / growth,
        habit_is="internal",
        inverse_frisch=3.79,
        deposits=None,
        bonds="bonds",
        preference_shock=Shock("preference", persistence=0.67, sd=0.02),
        capital=s.RentedCapital(
            utilisation=s.Utilisation(utilisation_curvature=5.3), investment=building
        ),
    )
    plant = s.Production(
        labour_share=0.83, rental="capital_services", fixed_cost=0.23 * steady(ref("firms.output"))
    )
    on_prices = (1 + 0.24 * beta) / calvo_slope(0.84, beta)
    retailers = s.Retailers(
        markup=1.23,
        pricing=s.Calvo(stickiness=0.84, indexation=0.24, trend_indexation=1),
        markup_shock=Shock(
            "price_markup", persistence=0.94, moving_average=[-0.77], sd=0.0014, scale=on_prices
        ),
    )
    on_wages = (1 + beta) * (1 + 3.79 * 1.15 / 0.15) / calvo_slope(0.7, beta)
    unions = s.Unions(
        markup=1.15,
        pricing=s.Calvo(stickiness=0.7, indexation=0.11, trend_indexation=1),
        indexed_to=(INFLATION * GROWTH / STEADY_GROWTH)(-1),
        markup_shock=Shock(
            "wage_markup", persistence=0.97, moving_average=[-0.91], sd=0.002, scale=on_wages
        ),
    )
    spending = Shock("spending", persistence=0.99, sd=0.0035)
    share = Formula(lambda g=spending: (1 - 0.78 / exp(g)) * exp(log_deviation("output")))

    def rule(rate, inflation, output):
        return (
            0.82 * rate(-1)
            + 0.18 * (2.09 * inflation + 0.07 * output)
            + 0.24 * (output - output(-1))
        )

    bank = s.CentralBank(
        inflation_target=1.0071,
        rule=Formula(rule),
        potential=log_deviation("flexible.output"),
        shock=Shock("monetary", persistence=0.14, sd=0.0022),
    )
    trend = Formula(lambda z=Shock("neutral", persistence=0.23, sd=0.0088): growth * exp(z))
    sectors = [
        households,
        s.Firm(production=plant, loans=None),
        retailers,
        unions,
        s.Government(spending_share=share),
        bank,
        s.FlexiblePrices(),
    ]
    names = logs(x="output", c="consumption", i="investment", L="hours", w="wage", kb="capital")
    return Economy(sectors, trend=Trend(productivity=trend)), names | {"pi": PRICES, "R": RATE}


def iacoviello_neri():
    beta, cheaper = 0.9925, Shock("investment", persistence=0.92, sd=0.0104)

    def household(name, discount, habit, eta, xi, **more):
        taste = Shock("housing_demand", persistence=0.96, sd=0.0416)
        # The paper divides the utility of consumption by this, and does not weigh its two jobs.
        scale = 1 - discount * habit
        return s.Household(
            name=name,
            discount=discount,
            habit=habit,
            habit_is="internal",
            inverse_frisch=eta,
            deposits=None,
            labour=s.Bundle(weights={f"{name}_c": 1, f"{name}_h": 1}, elasticity=1 / xi),
            labour_weight=scale * 2 ** (-xi * (1 + eta) / (1 + xi)),
            durables=s.Durables(
                goods="new_houses",
                durables_weight=0.12 * scale,
                durables_depreciation=0.01,
                shock=taste,
            ),
            preference_shock=Shock("preference", persistence=0.96, sd=0.0178),
            labour_shock=Shock("labour", persistence=0.92, sd=0.0254),
            **more,
        )

    def makes(investment, capital, a=cheaper):
        return (
            exp(a) * investment - 14.25 / 2 * (exp(a) * investment / capital - 0.025) ** 2 * capital
        )

    def rule(rate, inflation, output, target=Shock("target", persistence=0.975, sd=0.0004)):
        return 0.59 * rate(-1) + 0.41 * (1.44 * inflation + 0.52 * (output - output(-1))) - target

    mortgage = s.Collateral(loan_to_value=0.85 / 0.99, against="durables", loans="debt")
    wear, steep = Formula(lambda a=cheaper: (1 / beta - 0.975) / exp(a)), 0.69 / 0.31
    goods = s.Production(
        labour={"patient_c": 0.79, "impatient_c": 0.21},
        labour_share=0.65,
        shock=Shock("technology", persistence=0.95, scale=0.65),
        capital=s.Capital(
            investment=s.Investment(makes=Formula(makes)),
            utilisation=s.Utilisation(utilisation_curvature=steep, utilisation_cost=wear),
        ),
    )
    houses = s.Production(
        labour={"patient_h": 0.79, "impatient_h": 0.21},
        inputs={"goods": 0.1},
        product="new_houses",
        technology=Formula(lambda hours, capital, goods: hours**0.7 * capital**0.1 * goods**0.1),
        shock=Shock("housing_technology", persistence=0.997, sd=0.0193, scale=0.7),
        capital=s.Capital(
            depreciation=0.03,
            investment=s.CapitalAdjustment(adjustment_cost=10.9),
            utilisation=s.Utilisation(utilisation_curvature=steep),
        ),
    )
    sectors = [
        household("patient", beta, 0.32, 0.52, 0.66, bonds="debt"),
        household("impatient", 0.97, 0.58, 0.51, 0.97, owns=None, collateral=mortgage),
        [
            s.Unions(
                name=f"unions_{who}_{job}",
                labour=f"{who}_{job}",
                markup=1.15,
                members="pooled",
                pricing=s.Calvo(stickiness=0.79, indexation=indexed),
            )
            for who in ("patient", "impatient")
            for job, indexed in (("c", 0.08), ("h", 0.4))
        ],
        s.Firm(production=goods, loans=None),
        s.Firm(name="builders", production=houses, loans=None),
        s.Retailers(
            markup=1.15,
            pricing=s.Calvo(stickiness=0.83, indexation=0.69),
            markup_shock=Shock("cost_push", sd=0.0046, scale=1 / calvo_slope(0.83, beta)),
        ),
        s.CentralBank(rule=Formula(rule), shock=Shock("monetary", sd=0.0034)),
    ]
    names = logs(
        GDP="output",
        CC="consumption",
        IH="builders.output",
        q="new_houses.price",
        b="debt.volume",
        wh="patient_h.price",
        nh1="impatient_h.volume",
    )
    return Economy(sectors), names | {"dp": PRICES, "r": RATE}


def christiano_eichenbaum_evans():
    def utility(consumption, hours, money, deposits, cash_weight=0.02):
        cash = money(-1) / INFLATION - deposits
        return log(consumption) - hours**2 / 2 + cash_weight * isoelastic(cash, 10.62)

    capital = s.RentedCapital(
        investment=s.InvestmentAdjustment(adjustment_cost=2.48),
        utilisation=s.Utilisation(utilisation_curvature=0.01),
    )
    plant = s.Production(
        labour_share=0.64, rental="capital_services", fixed_cost=0.2 * steady(ref("firms.output"))
    )
    money_growth = log_change("money.volume") + log(INFLATION)
    economy = Economy(
        [
            s.Household(
                discount=1.03**-0.25,
                habit=0.65,
                habit_is="internal",
                preferences=Formula(utility),
                real_balances=s.RealBalances(),
                capital=capital,
            ),
            s.Firm(production=plant),
            s.Retailers(markup=1.2, pricing=s.Calvo(stickiness=0.6, indexation=1)),
            s.Unions(markup=1.05, pricing=s.Calvo(stickiness=0.64, indexation=1)),
            s.Bank(),
            s.CentralBank(
                inflation_target=1.017,
                instrument=money_growth,
                rule=0,
                shock=Shock("monetary", persistence=0.5, sd=0.001),
            ),
        ],
        markets=[
            s.Deposits("deposits", timing="within"),
            s.Loans("loans", timing="within"),
            s.Injections("injections"),
        ],
        overrides=[
            *(
                Predetermined(f"households.{x}")
                for x in ("consumption", "investment", "utilisation")
            ),
            Predetermined("retailers.price_setting", "inflation"),
            Predetermined("unions.price_setting", "unions.wage_inflation"),
        ],
    )
    target = {"households.deposits": 0.56 * ref("money.volume") / 1.017}
    names = logs(c="consumption", i="investment", L="hours", w="wage", y="firms.output")
    return economy.calibrate(target, ["households.preferences.cash_weight"]), names | {
        "pi": PRICES,
        "R": RATE,
    }


def union():
    own = {"gdp": "output", "c": "consumption", "h": "hours", "w": "wage", "pi": "inflation"}
    own |= {"rd": "deposit_rate", "rl": "loan_rate", "L": "loans", "D": "deposits"}
    own |= {"p": "producer_price", "nx": "net_exports"}
    names = {"r": "policy_rate", "Q": "home.real_exchange_rate", "K": "bank_capital"}
    names |= {"k": "capital_ratio", "x": -ref("foreign.net_foreign_assets")}
    for letter, region in (("H", "home"), ("F", "foreign")):
        names |= {theirs + letter: f"{region}.{ours}" for theirs, ours in own.items()}
    return two_countries.economy("union"), names


def _in_both(own):
    return {f"{theirs}_{r[0]}": f"{r}.{ours}" for theirs, ours in own.items() for r in REGIONS}


def foreign_mortgages():
    def country(productivity, target, *more):
        shock = Shock("technology", persistence=0.9, sd=0.01)
        firms = s.Firm(production=s.Production(productivity=productivity, shock=shock))
        sectors = [s.Household(housing=s.Housing()), firms, s.Retailers(), *more]
        return Economy(
            [*sectors, s.CentralBank(inflation_target=target)], trend=Trend(productivity=1.003)
        )

    borrowers = s.Household(
        name="borrowers",
        discount=0.97,
        deposits=None,
        owns=None,
        housing=s.Housing(housing_weight=0.1),
        collateral=s.Collateral(against="housing", loans="foreign.loans"),
    )
    bank = s.Bank(
        lending=s.LoanBranch(markup=1.3),
        deposit_taking=s.DepositBranch(markdown=0.8),
        capital=s.BankCapital(loss_shock=Shock("bank_capital_loss", sd=0.1)),
        branches=s.Branches(head_office="foreign", usual_claim=0.15, funding_cost=0.02),
    )
    home = Region("home", country(0.7, 1.012, borrowers), size=0.25)
    foreign = Region("foreign", country(1.1, 1.004), size=0.75)
    own = {"gdp": "output", "N": "hours", "pi": "inflation", "R": "policy_rate", "L": "loans"}
    own |= {"nx": "net_exports", "ca": "current_account", "nfa": "net_foreign_assets"}
    names = _in_both(own | {"rl": "loan_rate", "q": "houses.price"})
    names |= {"e": "home.real_exchange_rate", "K": "bank_capital", "reval": "revaluation"}
    return Economy([home, foreign, s.Trade(openness=0.5, elasticity=2), bank]), names


def foreign_owners():
    def country(owners):
        capital, shock = s.Capital(investment=s.Investment()), Shock("technology", persistence=0.9)
        plant = s.Production(product="goods", capital=capital, shock=shock)
        return Economy(
            [s.Household(deposits=None), s.Firm(production=plant, loans=None, owners=owners)]
        )

    home = Region("home", country("foreign.owners"), size=0.3)
    foreign = Region("foreign", country("owners"), size=0.7)
    names = _in_both({"C": "consumption", "I": "investment", "N": "hours", "p": "producer_price"})
    return Economy([home, foreign, s.Trade(), s.ForeignAssets(premium=0.01)]), names
