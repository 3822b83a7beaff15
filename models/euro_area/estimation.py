"""The observables, which are those of ``gerali``, the priors, and groups of shocks."""

from typing import Any

from attrs import evolve

from equilibrium import Beta, Gamma, InverseGamma1, Normal
from models.gerali import estimation as gerali

# The s.d. of each measurement error: its prior mean, and its posterior median. Five of these series
# only stand in for what the model measures, and the model's inflation has no energy prices.
_ERRORS = {
    "deposits": (0.005, 0.00625),
    "loans_households": (0.005, 0.0102),
    "loans_firms": (0.005, 0.00835),
    "deposit_rate": (0.0003, 0.000832),
    "wage_inflation": (0.002, 0.00242),
    "inflation": (0.002, 0.00281),
}
OBSERVABLES = [
    evolve(x, error=_ERRORS[x.column][1]) if x.column in _ERRORS else x for x in gerali.OBSERVABLES
]

# The prior mean of each shock's size. A markup must move far to move a sticky price.
_MACROECONOMIC = {
    "technology": 0.005,
    "preference": 0.02,
    "housing": 0.03,
    "investment": 0.02,
    "price_markup": 0.05,
    "wage_markup": 0.1,
}
_FINANCIAL = {
    "lending_limit": 0.01,
    "firms_risk": 0.02,
    "firms_borrowing": 0.005,
    "loan_markup_households": 0.0005,
    "loan_markup_firms": 0.0005,
}
_UNSEEN = ("bank_capital_loss", "bank_risk", "bond_purchases")  # no series tells these apart

SHOCK_GROUPS = {
    "macroeconomic": tuple(_MACROECONOMIC),
    "monetary policy": ("monetary", "bond_purchases"),
    "financial": (*_FINANCIAL, "bank_capital_loss", "bank_risk"),
}
PRIORS: dict[str, Any] = {
    "habit": Beta(0.75, 0.075),
    "investment.correlation.preference": Normal(0.3, 0.2),
    "capital_producers.adjustment_cost": Gamma(5, 1.5),
    "retailers.adjustment_cost": Gamma(300, 75),
    "retailers.indexation": Beta(0.3, 0.15),
    "wage_adjustment_cost": Gamma(1000, 300),
    "wage_indexation": Beta(0.3, 0.15),
    # The loans' costs are on gross rates, and so are far larger for the same slowness.
    "banks.loans_households.adjustment_cost": Gamma(1000, 500),
    "banks.loans_firms.adjustment_cost": Gamma(1000, 500),
    "banks.deposits.adjustment_cost": Gamma(10, 5),
    "central_bank.smoothing": Beta(0.85, 0.05),
    "central_bank.inflation_response": Normal(1.7, 0.1),
    "central_bank.growth_response": Normal(0.1, 0.1),
    **{f"{name}_obs.error": InverseGamma1(size, size) for name, (size, _) in _ERRORS.items()},
    **{f"{shock}.persistence": Beta(0.6, 0.1) for shock in (*_MACROECONOMIC, *_FINANCIAL)},
    **{
        f"{shock}.sd": Gamma(size, size / 2)
        for shock, size in (_MACROECONOMIC | _FINANCIAL | {"monetary": 0.001}).items()
    },
    **{f"{shock}.sd": 0 for shock in _UNSEEN},
}
