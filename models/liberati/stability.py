"""The stability map of section 4.4.

The paper draws each parameter uniformly over the whole range of its prior. At four draws in five
the steady state then has a negative chance or spread, and the economy in levels does not exist.
The paper counts those draws too, so its figures need its log-linear form, which is written out
here for that purpose alone. Wherever the composed economy exists, the two have the same roots.
"""

from collections.abc import Mapping

import numpy as np

from equilibrium import NoSteadyStateError
from equilibrium.estimation.stability import StabilityMap, map_stability
from equilibrium.solve.linear.klein import DecisionRule, klein
from models.liberati.estimation import priors
from models.liberati.variants import economy

#: The 16 parameters of Table 2.
PRIORS = {
    name: prior
    for name, prior in priors("benchmark").items()
    if not name.endswith((".sd", ".constant"))
}
_CALIBRATION = economy().parameters


def stability_map(draws: int = 2048, *, admissible: bool = False) -> StabilityMap:
    """The paper's map or, with `admissible`, one that sets aside impossible steady states.

    A steady state is admissible if both chances of a match lie in (0, 1] and loans pay a spread.
    """
    return map_stability(
        lambda values: log_linear(values, admissible), PRIORS, draws, "uniform", workers=1
    )


def log_linear(values: Mapping[str, float], admissible: bool = False) -> DecisionRule:
    """Solve the benchmark's log-linear form, without its shocks, at some new `values`."""
    given = {**_CALIBRATION, **values}
    beta, sigma, phi = (
        given[f"households.{name}"] for name in ("discount", "risk_aversion", "inverse_frisch")
    )
    alpha, omega = given["firms.labour_share"], given["retailers.stickiness"]
    z, xi, separation, k, entry = (
        given[f"banks.loans.{name}"]
        for name in ("firm_power", "vacancy_elasticity", "separation", "vacancy_cost", "entry_cost")
    )
    smoothing, on_prices, on_output = (
        given[f"central_bank.{name}"]
        for name in ("smoothing", "inflation_response", "output_response")
    )

    # The steady state: p is a firm's chance of a match and q a vacancy's; rd and rl are gross.
    revenue = given["households.steady_hours"] ** alpha / given["retailers.markup"]
    rd, lasts = 1 / beta, (1 - separation) * beta
    gain = (1 - alpha) * revenue - (1 - beta) * (1 - separation) * entry
    p = entry * (1 - beta) * (1 - lasts) / (beta * gain)
    outside = lasts * p / (1 - lasts)
    rl = rd * z * (1 + outside) / (1 - (1 - z) / alpha + z * outside)
    loans = alpha * revenue / rl
    q = k * rd * (1 - lasts) / ((rl - rd) * loans)
    if admissible and not (0 < p <= 1 and 0 < q <= 1 and rl > rd):
        raise NoSteadyStateError(
            "A chance of a match is outside (0, 1], or the spread is negative."
        )
    share = alpha * z / (rl * (alpha - 1 + z))
    saving = share * (1 - separation) * p * k / (q * loans)
    kappa = (1 - beta * omega) * (1 - omega) / omega

    # Each name is a row of coefficients on tomorrow's, today's and yesterday's variables.
    ahead, now, before = np.eye(18).reshape(3, 6, 18)
    output, inflation, policy, loan_rate, tightness, lines = now
    next_output, next_inflation, next_policy, _, next_tightness, _ = ahead
    last_policy, last_lines = before[2], before[5]
    lending = (sigma + (1 + phi) / alpha) * output
    discount = sigma * (output - next_output)
    line_value = policy - (1 - xi) * tightness
    next_line_value = next_policy - (1 - xi) * next_tightness
    margin = (rl * loan_rate - rd * policy) / (rl - rd) + lending
    rule = on_prices * inflation + on_output * output
    conditions = [
        policy + discount - next_inflation,
        inflation - beta * next_inflation - kappa * (loan_rate + lending - output),
        policy - smoothing * last_policy - (1 - smoothing) * rule,
        line_value - (1 - lasts) * margin - lasts * (discount + next_line_value),
        loan_rate
        - share * rd * policy
        + saving * (discount + next_policy - next_tightness - lending),
        lines - (1 - separation) * (1 - p) * last_lines + separation * xi * tightness,
    ]
    lead, current, lag = np.hsplit(np.array(conditions), 3)
    return klein(lead, current, lag, np.zeros((6, 1)))
