"""The paper's seven observables, in per cent a quarter, and its 36 priors."""

from typing import Any

from equilibrium import (
    Beta,
    Gamma,
    InverseGamma1,
    Normal,
    Observable,
    log_change,
    log_deviation,
    ref,
    steady,
)

_INFLATION, _RATE = 1 + ref("inflation"), 1 + ref("policy_rate")

OBSERVABLES = [
    *(
        Observable(f"{name}_growth", 100 * log_change(name) + ref("trend_growth"))
        for name in ("output", "consumption", "investment", "wage")
    ),
    Observable("hours_obs", 100 * log_deviation("hours"), column="hours", constant=-0.1031),
    *(
        Observable(f"{name}_obs", 100 * (log_deviation(gross) + steady(gross) - 1), column=name)
        for name, gross in (("inflation", _INFLATION), ("policy_rate", _RATE))
    ),
]

_SHOCKS = (
    *("technology", "risk_premium", "spending", "investment"),
    *("monetary", "price_markup", "wage_markup"),
)

PRIORS: dict[str, Any] = {
    **{f"{shock}.sd": InverseGamma1(0.001, 0.02) for shock in _SHOCKS},
    **{f"{shock}.persistence": Beta(0.5, 0.2) for shock in _SHOCKS},
    "price_markup_offset": Beta(0.5, 0.2),
    "wage_markup_offset": Beta(0.5, 0.2),
    "investment_cost": Normal(4, 1.5),
    "households.risk_aversion": Normal(1.5, 0.375),
    "habit": Beta(0.7, 0.1),
    "unions.stickiness": Beta(0.5, 0.1),
    "households.inverse_frisch": Normal(2, 0.75),
    "retailers.stickiness": Beta(0.5, 0.1),
    "unions.indexation": Beta(0.5, 0.15),
    "retailers.indexation": Beta(0.5, 0.15),
    "utilisation_cost": Beta(0.5, 0.15),
    "retailers.markup": Normal(1.25, 0.125),
    "central_bank.inflation_response": Normal(1.5, 0.25),
    "central_bank.smoothing": Beta(0.75, 0.1),
    "central_bank.output_response": Normal(0.125, 0.05),
    "central_bank.growth_response": Normal(0.125, 0.05),
    "steady_inflation": Gamma(0.625, 0.1),
    "discount_rate": Gamma(0.25, 0.1),
    "hours_obs.constant": Normal(0, 2),
    "trend_growth": Normal(0.4, 0.1),
    "spillover": Normal(0.5, 0.25),
    "capital_share": Normal(0.3, 0.05),
}
