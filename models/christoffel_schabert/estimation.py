"""The paper's priors (Table 2), and the two series of its data that its tables do not show."""

from equilibrium import Beta, Gamma, InverseGamma1, Observable, deviation, log_change, log_deviation
from equilibrium.declare.parts.priors import Prior

# Section 4.2 has nominal wage inflation and a spread, where Tables 3 to 6 have real wage growth
# and the loan rate.
DATA_OBSERVABLES = [
    Observable(
        "nominal_wage_inflation",
        100 * (log_change("wage") + log_deviation("prices.inflation")),
        column="wage_inflation",
        scale=100,
    ),
    Observable(
        "spread_obs",
        400 * (deviation("loan_rate") - deviation("policy_rate")),
        column="lending_spread",
        scale=400,
    ),
]

SHOCK_GROUPS = {
    "demand": ("preference", "investment", "government"),
    "supply": ("technology", "price_markup", "wage_markup"),
    "monetary policy": ("monetary",),
    "banking": ("banking_cost", "money"),
}

_SIZES = {
    **dict.fromkeys(("preference", "technology", "monetary", "investment"), 0.05),
    **{"price_markup": 0.05, "wage_markup": 0.05},
    **{"banking_cost": 0.5, "money": 0.005, "government": 0.025},
}


def priors(excess_reserves: bool) -> dict[str, Prior]:
    """Without excess reserves (variant ii), their elasticity is not a parameter."""
    return {
        "retailers.stickiness": Beta(0.7, 0.2),
        "unions.stickiness": Beta(0.7, 0.2),
        "retailers.indexation": Beta(0.3, 0.02),
        "capital_producers.adjustment_cost": Gamma(6, 5),
        "banks.cost_elasticity": Gamma(0.01, 0.007),
        **({"banks.reserve_elasticity": Gamma(1, 0.7)} if excess_reserves else {}),
        "central_bank.smoothing": Beta(0.7, 0.1),
        "central_bank.inflation_response": Gamma(1.5, 0.2),
        "central_bank.output_response": Gamma(0.01, 0.001),
        "government.debt_response": Gamma(0.06, 0.01),
        "government.output_response": Gamma(0.01, 0.005),
        **{
            f"{shock}.persistence": Beta(0.7, 0.05 if shock == "wage_markup" else 0.1)
            for shock in _SIZES
            if shock != "monetary"
        },
        **{f"{shock}.sd": InverseGamma1(mean, 10 * mean) for shock, mean in _SIZES.items()},
    }
