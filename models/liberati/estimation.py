"""The paper's measurement equations (section 4.1, note 26) and priors (Tables 3 and A.1)."""

from equilibrium import (
    Beta,
    Gamma,
    InverseGamma1,
    Normal,
    Observable,
    log_change,
    log_deviation,
    ref,
)
from equilibrium.declare.parts.priors import Prior

# Data files hold fractions a quarter. The paper's estimates need its two rates at annual size.
# The constants are the means of US data over 1997Q2-2013Q2, on which the paper centres its priors.
_MACROECONOMIC = [
    Observable("output_growth", log_change("output"), constant=0.00584),
    Observable("employment_growth", log_change("hours"), constant=0.00172),
    Observable("real_wage_growth", log_change("wage"), constant=0.00396),
    Observable(
        "inflation_obs", log_deviation("prices.inflation"), column="inflation", constant=0.00575
    ),
    *(
        Observable(f"{rate}_obs", log_deviation(1 + ref(rate)), column=rate, scale=4, constant=mean)
        for rate, mean in (("policy_rate", 0.0272), ("loan_rate", 0.0573))
    ),
]
_TIGHTNESS = Observable(
    "credit_tightness_obs", log_deviation("credit_tightness"), column="credit_tightness"
)

SHOCK_GROUPS = {
    "supply": ("technology", "labor_supply", "price_markup"),
    "demand": ("preference",),
    "monetary policy": ("monetary",),
    "financial": ("loan_markup", "credit"),
}

_SHARE = Beta(0.5, 0.25)
_SEARCH: dict[str, Prior] = {
    "separation": Beta(0.05, 0.025),
    "vacancy_elasticity": _SHARE,
    "firm_power": _SHARE,
    "vacancy_cost": Gamma(0.1, 0.05),
    "entry_cost": Gamma(25, 12.5),
}
# The paper's prior on bank C's demand elasticity is left out: the library's parameter is the
# markup, and neither moves an observable.
_BANKS: dict[str, dict[str, Prior]] = {
    "benchmark": _SEARCH,
    "markup": {"sensitivity": Gamma(0.05, 0.025), "recovery": Gamma(0.97, 0.485)},
    "smoothing": {
        "memory": Normal(0.6, 0.3),
        "sensitivity": Gamma(0.0526, 0.0263),
        "efficiency": Gamma(0.98, 0.49),
    },
    "calvo": {"stickiness": _SHARE},
    "search": _SEARCH,
    "sticky_search": {**_SEARCH, "inertia": _SHARE},
}


def observables(variant: str) -> list[Observable]:
    """The five banks are compared on six series. The benchmark adds credit tightness."""
    return [*_MACROECONOMIC, *([_TIGHTNESS] if variant == "benchmark" else [])]


def priors(variant: str) -> dict[str, Prior]:
    shocks = [shock for group in SHOCK_GROUPS.values() for shock in group]
    if variant != "benchmark":
        shocks.remove("credit")
    return {
        "households.inverse_frisch": Normal(0.5, 0.25),
        "central_bank.inflation_response": Normal(2, 1),
        "central_bank.output_response": Normal(0.1, 0.05),
        "central_bank.smoothing": _SHARE,
        **{f"banks.loans.{name}": prior for name, prior in _BANKS[variant].items()},
        **{f"{shock}.persistence": Beta(0.5, 0.1) for shock in shocks},
        **{f"{shock}.sd": InverseGamma1(0.01, degrees_of_freedom=2) for shock in shocks},
        **{
            f"{series.name}.constant": Normal(series.constant, series.constant / 2)
            for series in _MACROECONOMIC
            if series.constant is not None
        },
    }
