"""A digital currency draws deposits from a bank that needs both capital and liquid assets."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Experiment, Report, Shock, Target, ref
from equilibrium.errors import unknown

VARIANTS = {
    "unremunerated": "a digital currency that pays no interest",
    "none": "no digital currency; the economy is calibrated here",
    "remunerated": "it pays the policy rate, less 2 points a year",
    "holding_limit": "unremunerated, and each person may hold about 10% of a quarter's output",
    "tight_liquidity": "unremunerated, and banks need liquid assets of 25% of deposits, not 20%",
}
TASTE = "households.money_weights.digital_currency"
CHANGES: dict[str, dict[str, float]] = {
    "unremunerated": {},
    "remunerated": {"digital_currency.pass_through": 1, "digital_currency.spread": 0.005},
    "holding_limit": {"digital_currency.holding_limit": 0.25},
    "tight_liquidity": {"liquidity_requirement.ratio": 0.25},
}

LIQUID_ASSETS = s.LiquidAssets(
    money_weights={"cash": 0.7, "digital_currency": 0},
    liquidity_curvature=5,
    liquidity_elasticity=4,
    shock=Shock("flight", persistence=0.8, sd=0.1),
)
PRODUCTION = s.Production(
    labour_share=0.67,
    capital=s.Capital(financing=s.Financing(financed_share=0.4, claims="loans")),
    shock=Shock("technology", persistence=0.95, sd=0.007),
)
CAPITAL = s.BankCapital(
    capital_requirement=0.09,
    leverage_cost=40,
    retention=0.25,
    marked_to_market=True,
    paid_in="fees",
    loss_is="transfer",
    loss_shock=Shock("bank_capital_loss", sd=0.05),
)
OPERATIONS = s.Operations(
    bond_share=0.6,
    facility="facility",
    facility_spread=0.00075,
    facility_slope=0.001,
    shock=Shock("bond_purchases", persistence=0.95, sd=0.1),
)
SECTORS = [
    s.Household(discount=0.9925, liquidity=LIQUID_ASSETS, bonds="bills"),
    s.Firm(production=PRODUCTION, loans=None),
    s.CapitalProducers(adjustment_cost=2),
    s.Retailers(markup=1.2, pricing=s.Rotemberg(adjustment_cost=100)),
    s.Bank(deposit_taking=s.DepositBranch(markdown=0.4), capital=CAPITAL, securities="bills"),
    s.LiquidityRequirement(ratio=0.2, premium=0.005, steepness=3, haircuts={"bonds": 0.25}),
    s.Government(spending_share=0, fixed_debt={"bonds": 0.12, "bills": 4}),
    s.CentralBank(
        smoothing=0.8,
        inflation_response=1.5,
        operations=OPERATIONS,
        shock=Shock("monetary", sd=0.000625),
    ),
]
REPORTS = [
    *("output", "consumption", "investment", "capital"),
    Report("capital_price", "capital_goods.price"),
    *("hours", "wage", "inflation", "policy_rate", "loans", "deposits", "loan_rate"),
    *("deposit_rate", "cash", "digital_currency", "liquidity_services"),
    Report("household_bills", "households.bills"),
    Report("bond_price", "bonds.price"),
    Report(
        "bond_return",
        (1 + ref("bonds.decay") * ref("bonds.price")(+1)) / ref("bonds.price") - 1,
        "rate",
    ),
]
# The interest that the currency would have to give up for people to hold no more than the limit.
LIMIT_PREMIUM = ref("households.digital_currency_limit_multiplier") * (1 + ref("policy_rate"))
INTRODUCTION = Experiment(
    meaning="a digital currency that pays no interest arrives unforeseen, and stays",
    set={TASTE: 0.5},
)


def economy(variant: str = "unremunerated") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of digital_currency", variant, VARIANTS)
    premium = LIMIT_PREMIUM if variant == "holding_limit" else 0
    without = Economy(
        SECTORS,
        markets=[s.Loans("loans"), s.Bonds("bonds", decay=0.96)],
        targets=[
            Target(ref("deposits") / ref("output"), 4.25, frees="households.liquidity_weight")
        ],
        reports=REPORTS,
        title=f"Digital currency ({variant.replace('_', ' ')})",
        headline=[
            *("output", "loans", "deposits", "digital_currency"),
            *("bank_profits", "inflation", "policy_rate", "loan_rate"),
        ],
        description=__doc__,
        departures=[
            "It follows no one paper, and its parameters are not estimates.",
            "The markdown on deposits is fixed, so the currency brings no competition for them.",
        ],
    )
    reports = [*REPORTS, Report("limit_premium", premium, "rate")]
    if variant == "none":
        return evolve(without, reports=reports, experiments={"introduction": INTRODUCTION})
    changed = without.as_calibrated().with_parameters({TASTE: 0.5, **CHANGES[variant]})
    return evolve(changed, reports=reports, replaced={}, notes=())
