"""The economy at the posterior modes of Table 2, with the departures that Tables 3 to 6 need."""

from attrs import evolve

import sectors as s
from equilibrium import (
    Economy,
    Observable,
    Override,
    Report,
    Shock,
    Target,
    deviation,
    exp,
    expected,
    log_change,
    log_deviation,
    ref,
)
from equilibrium.errors import unknown
from models.christoffel_schabert.estimation import DATA_OBSERVABLES, SHOCK_GROUPS, priors

VARIANTS = {
    "i": "1981-2011; excess reserves lower the banking cost",
    "ii": "1981-2011; the reserve requirement binds",
    "iii": "1981-2007; as i, with other estimates",
    "optimising": "i, without the departures from optimisation",
}

# A column each for i, ii and iii.
_MODES = {
    "retailers.stickiness": (0.7622, 0.7647, 0.8004),
    "unions.stickiness": (0.7741, 0.7543, 0.7802),
    "retailers.indexation": (0.1944, 0.2226, 0.1902),
    "capital_producers.adjustment_cost": (4.1783, 7.6862, 4.9534),
    "central_bank.smoothing": (0.9014, 0.8726, 0.8975),
    "central_bank.inflation_response": (1.6758, 1.6333, 1.6383),
    "central_bank.output_response": (0.0097, 0.0097, 0.0098),
    "government.debt_response": (0.0552, 0.0572, 0.0560),
    "government.output_response": (0.0063, 0.0063, 0.0064),
    "preference.persistence": (0.8954, 0.8780, 0.9024),
    "technology.persistence": (0.9463, 0.9428, 0.9362),
    "investment.persistence": (0.8804, 0.8648, 0.8602),
    "price_markup.persistence": (0.9582, 0.9359, 0.9526),
    "wage_markup.persistence": (0.6417, 0.6633, 0.6490),
    "banking_cost.persistence": (0.9260, 0.8126, 0.8890),
    "money.persistence": (0.9383, 0.8996, 0.9412),
    "government.persistence": (0.8964, 0.8940, 0.8893),
    "preference.sd": (0.0259, 0.0278, 0.0275),
    "technology.sd": (0.0090, 0.0092, 0.0084),
    "monetary.sd": (0.1152, 0.1177, 0.1140),
    "investment.sd": (0.0225, 0.0393, 0.0245),
    "price_markup.sd": (0.0133, 0.0145, 0.0156),
    "wage_markup.sd": (0.4702, 0.3859, 0.4990),
    "banking_cost.sd": (0.4290, 1.1770, 0.4390),
    "money.sd": (0.0011, 0.0207, 0.0009),
    "government.sd": (0.0076, 0.0076, 0.0079),
}
_RESERVE_ELASTICITY = (0.0421, None, 0.0440)

# The library scales marginal utility by (1 - habit)**risk_aversion, and so the other weights too.
_SCALE = (1 - 0.55) ** 2


def _shock(name: str, scale: float = 1.0) -> Shock:
    return Shock(name, persistence=0.7, scale=scale)


def _sectors(reserve_elasticity: float | None) -> list[object]:
    return [
        s.Household(
            discount=0.9901,
            risk_aversion=2,
            habit=0.55,
            inverse_frisch=2,
            labour_weight=142.83 * _SCALE,
            liquidity=s.Liquidity(liquidity_weight=0.04 * _SCALE, liquidity_curvature=2),
            preference_shock=_shock("preference"),
        ),
        s.Unions(markup=1.2, pricing=s.Calvo(indexation=1), markup_shock=_shock("wage_markup")),
        s.Firm(
            production=s.Production(
                labour_share=0.7, capital=s.Capital(depreciation=0.03), shock=_shock("technology")
            ),
            markup=1.2,
            markup_shock=_shock("price_markup"),
        ),
        s.CapitalProducers(efficiency_shock=_shock("investment")),
        s.Retailers(markup=1.2, pricing=s.Calvo()),
        s.ReserveBank(
            reserve_requirement=0.02,
            cost_elasticity=0.0051,
            reserve_elasticity=reserve_elasticity,
            marginal_cost=0.000715,
            cost_shock=_shock("banking_cost"),
            money_shock=_shock("money"),
        ),
        s.Government(debt_ratio=0.78, bonds="bonds", shock=_shock("government", scale=0.1)),
        s.CentralBank(inflation_target=1.005, shock=Shock("monetary", scale=0.01)),
    ]


def _overrides(requirement_binds: bool) -> list[Override]:
    alpha, markup = ref("firms.labour_share"), ref("firms.markup")
    revenue = ref("wholesale_goods.price") * ref("firms.output")
    price = ref("capital_goods.price")
    rental = (1 - alpha) * revenue(+1) / (markup * ref("firms.capital"))
    overrides = [
        Override(
            "firms.hours",
            alpha * revenue / (ref("firms.hours") * exp(ref("technology.shock"))),
            markup
            * exp(ref("price_markup.shock"))
            * ref("labour.price")
            * (1 + ref("firms.working_capital") * ref("firms.advance_multiplier")),
            why="labour demand leaves out technology",
        ),
        Override(
            "firms.capital",
            price,
            ref("households.discount_factor")
            * ((1 - ref("firms.depreciation")) * price(+1) + rental),
            why="the return on capital leaves out the markup shock",
        ),
    ]
    if requirement_binds:
        why = "bank rates follow the current policy rate, not the next one"
        overrides.append(
            Override("banks.reserve_value", "banks.reserve_value", "reserves.rate", why=why)
        )
    return overrides


REPORTS = [
    *("output", "consumption", "investment", "capital", "hours", "wage", "inflation"),
    *("policy_rate", "deposit_rate", "loan_rate"),
    Report(
        "risk_free_rate",
        1 / expected(ref("households.discount_factor") / ref("prices.inflation")(+1)) - 1,
        "rate",
    ),
    *("loans", "deposits", "reserves", "bank_profits", "banking_cost"),
    Report("bank_bonds", (1 + ref("bonds.decay") * ref("bonds.price")(+1)) * ref("banks.bonds")),
    "public_debt",
    Report("bond_price", "bonds.price"),
    *("government_spending", "taxes"),
    Report("central_bank_transfer", "central_bank.transfer", balance=True),
    Report("marginal_cost", "wholesale_goods.price"),
    Report("tobins_q", "capital_goods.price"),
]

# The rows of Tables 3 to 6, in per cent. Data files hold fractions a quarter.
OBSERVABLES = [
    *(
        Observable(f"{row}_growth", 100 * log_change(name), scale=100)
        for row, name in (
            ("output", "output"),
            ("consumption", "consumption"),
            ("investment", "investment"),
            ("reserves", "reserves"),
            ("loan", "loans"),
        )
    ),
    Observable(
        "inflation_obs", 100 * log_deviation("prices.inflation"), column="inflation", scale=100
    ),
    Observable("wage_inflation_obs", 100 * log_change("wage"), scale=100),
    Observable("policy_rate_obs", 400 * deviation("policy_rate"), column="policy_rate", scale=400),
    Observable("loan_rate_obs", 100 * deviation("loan_rate"), scale=100),
]

DEPARTURES = [
    "The printed equations do not give the published tables. To match them, labour demand leaves "
    "out technology, the return on capital leaves out the markup shock and, in variant ii, bank "
    "rates follow the current policy rate. The variant 'optimising' has none of these.",
    "The banking cost is paid to households; in the paper it uses up goods.",
    "Three constants were fitted to the paper's Tables 3 to 6: debt of 0.78 of quarterly output, "
    "a marginal loan cost of 0.000715, and a spending shock scaled by 0.1.",
    "Risk aversion (2) and the firms' markup (1.2) are not printed, and were inferred.",
    "The printed utility weights are kept, so the policy rate rests at 5% and spending at 9.5% of "
    "output, not at the stated 6% and 18%.",
    "The central bank's transfer includes its valuation gains, without which its budget leaks.",
]


def economy(variant: str = "i") -> Economy:
    """One of ``VARIANTS``."""
    if variant not in VARIANTS:
        raise unknown("variant of christoffel_schabert", variant, VARIANTS)
    column = list(VARIANTS).index(variant) % 3
    built = Economy(
        _sectors(_RESERVE_ELASTICITY[column]),
        markets=[
            s.Loans("loans", quote="discount"),
            s.Deposits("deposits", quote="discount"),
            s.Bonds("bonds", decay=0.986),
        ],
        targets=[Target("hours", 1 / 3, frees="government.spending_share", meaning="hours of 1/3")],
        overrides=[] if variant == "optimising" else _overrides(variant == "ii"),
        reports=REPORTS,
        observables=[*OBSERVABLES, *DATA_OBSERVABLES],
        priors=priors(excess_reserves=variant != "ii"),
        shock_groups=SHOCK_GROUPS,
        title=f"Christoffel and Schabert ({variant})",
        description="The central bank sets the price of reserves, and costly banks pass it on to "
        f"savers and firms. {VARIANTS[variant]}.",
        departures=DEPARTURES,
    )
    modes = {name: row[column] for name, row in _MODES.items()}
    return evolve(built.with_parameters(modes), replaced={})
