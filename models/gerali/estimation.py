"""The paper's observables (Appendix B), priors (Tables 2A and 2B) and groups of shocks (6.1)."""

from typing import Any

from equilibrium import Beta, Gamma, InverseGamma1, Normal, Observable, deviation, log_deviation

_QUANTITIES = (
    *("consumption", "investment", "house_price"),
    *("deposits", "loans_households", "loans_firms"),
)
_RATES = (
    *("policy_rate", "deposit_rate", "loan_rate_households", "loan_rate_firms"),
    *("inflation", "wage_inflation"),
)

# Fractions a quarter: HP-filtered logs of the quantities, and demeaned rates.
OBSERVABLES = [
    *(Observable(f"{name}_obs", log_deviation(name), column=name) for name in _QUANTITIES),
    *(Observable(f"{name}_obs", deviation(name), column=name) for name in _RATES),
]

_MACROECONOMIC = (
    *("technology", "preference", "housing"),
    *("investment", "price_markup", "wage_markup"),
)
_FINANCIAL = (
    *("ltv_households", "ltv_firms", "loan_markup_households", "loan_markup_firms"),
    *("deposit_markdown", "bank_balance_sheet"),
)
SHOCK_GROUPS = {
    "macroeconomic": _MACROECONOMIC,
    "monetary policy": ("monetary",),
    "financial": (*_FINANCIAL, "bank_capital_loss"),
}

# bank_capital_loss belongs to the experiment of section 6.2. In estimation it is switched off.
PRIORS: dict[str, Any] = {
    "bank_capital_loss.sd": 0,
    "retailers.adjustment_cost": Gamma(50, 20),
    "wage_adjustment_cost": Gamma(50, 20),
    "capital_producers.adjustment_cost": Gamma(2.5, 1),
    "banks.deposits.adjustment_cost": Gamma(10, 2.5),
    "banks.loans_firms.adjustment_cost": Gamma(3, 2.5),
    "banks.loans_households.adjustment_cost": Gamma(6, 2.5),
    "banks.leverage_cost": Gamma(10, 5),
    "central_bank.inflation_response": Gamma(2, 0.5),
    "central_bank.smoothing": Beta(0.75, 0.1),
    "central_bank.growth_response": Normal(0.1, 0.15),
    "retailers.indexation": Beta(0.5, 0.15),
    "wage_indexation": Beta(0.5, 0.15),
    "habit": Beta(0.5, 0.1),
    **{f"{shock}.persistence": Beta(0.8, 0.1) for shock in (*_MACROECONOMIC, *_FINANCIAL)},
    **{
        f"{shock}.sd": InverseGamma1(0.01, 0.05)
        for shock in (*_MACROECONOMIC, *_FINANCIAL, "monetary")
    },
}
