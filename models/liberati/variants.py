"""One economy with five banks, each at its posterior means (Tables 3 and A.1)."""

from attrs import evolve

import sectors as s
from equilibrium import Economy, Report, Shock, ref
from equilibrium.errors import unknown
from models.liberati.estimation import SHOCK_GROUPS, observables, priors

VARIANTS = {
    "benchmark": "search and matching, with a shock to matching efficiency",
    "markup": "bank A: a share of repayments is lost",
    "smoothing": "bank B: lending efficiency smooths the rate",
    "calvo": "bank C: Calvo loan rates",
    "search": "bank D: search and matching",
    "sticky_search": "bank E: search, with inertia in the bargained rate",
}

# A column for each variant, in the order above.
_ESTIMATES = {
    "households.inverse_frisch": (0.5334, 0.5610, 0.5625, 0.5791, 0.5660, 0.5812),
    "central_bank.inflation_response": (2.5550, 3.0321, 3.0538, 3.1084, 3.0033, 3.1545),
    "central_bank.output_response": (0.1914, 0.1784, 0.1776, 0.1753, 0.1784, 0.1732),
    "central_bank.smoothing": (0.7557, 0.7905, 0.7886, 0.7802, 0.7836, 0.7903),
    "technology.persistence": (0.8825, 0.8792, 0.8795, 0.8786, 0.8799, 0.8781),
    "technology.sd": (0.0057, 0.0057, 0.0057, 0.0057, 0.0057, 0.0057),
    "monetary.persistence": (0.5111, 0.5547, 0.5615, 0.5846, 0.5558, 0.5982),
    "monetary.sd": (0.0060, 0.0058, 0.0059, 0.0062, 0.0060, 0.0059),
    "preference.persistence": (0.8936, 0.8992, 0.8975, 0.8923, 0.8961, 0.8908),
    "preference.sd": (0.0587, 0.0671, 0.0670, 0.0672, 0.0661, 0.0689),
    "labor_supply.persistence": (0.5898, 0.6003, 0.5995, 0.6331, 0.5993, 0.6027),
    "labor_supply.sd": (0.0105, 0.0106, 0.0106, 0.0106, 0.0106, 0.0106),
    "price_markup.persistence": (0.6355, 0.6345, 0.6339, 0.6281, 0.6304, 0.6288),
    "price_markup.sd": (0.0038, 0.0038, 0.0037, 0.0036, 0.0037, 0.0036),
    "loan_markup.persistence": (0.9346, 0.9399, 0.9368, 0.9264, 0.9361, 0.7682),
    "loan_markup.sd": (0.0031, 0.0028, 0.0028, 0.0025, 0.0040, 0.0044),
}

# The paper adds its markup shocks to solved log-linear equations, with a coefficient of one.
# The bank's scale takes the discount factor as a number, so that it can move to another economy.
_DISCOUNT = 1 / 1.0035
_BETA, _OMEGA, _CHI = map(
    ref, ("households.discount", "retailers.stickiness", "banks.loans.stickiness")
)
_PRICE_SCALE = _OMEGA / ((1 - _BETA * _OMEGA) * (1 - _OMEGA))
_RATE_SCALE = (1 + _DISCOUNT * _CHI**2) / ((1 - _DISCOUNT * _CHI) * (1 - _CHI))
_LOAN_MARKUP = Shock("loan_markup", persistence=0.5)

_LENDING: dict[str, s.Lending] = {
    "benchmark": s.SearchLending(
        separation=0.1016,
        vacancy_elasticity=0.1240,
        firm_power=0.8622,
        vacancy_cost=0.1000,
        entry_cost=14.681,
        shock=_LOAN_MARKUP,
        matching_shock=Shock("credit", persistence=0.7903, sd=0.1037),
    ),
    "markup": s.RiskyLending(sensitivity=0.0444, recovery=0.9718, shock=_LOAN_MARKUP),
    "smoothing": s.SmoothedLending(
        memory=0.7174, sensitivity=0.0583, efficiency=0.9676, shock=_LOAN_MARKUP
    ),
    "calvo": s.LoanBranch(
        markup=5.9718 / 4.9718,
        marks_up="gross",
        pricing=s.Calvo(stickiness=0.1421),
        shock=evolve(_LOAN_MARKUP, scale=_RATE_SCALE),
    ),
    "search": s.SearchLending(
        separation=0.0588,
        vacancy_elasticity=0.4025,
        firm_power=0.9554,
        vacancy_cost=0.0997,
        entry_cost=22.476,
        shock=_LOAN_MARKUP,
    ),
    "sticky_search": s.SearchLending(
        separation=0.0601,
        vacancy_elasticity=0.5388,
        firm_power=0.8242,
        vacancy_cost=0.0991,
        entry_cost=28.513,
        inertia=0.6021,
        shock=_LOAN_MARKUP,
    ),
}

_SIGMA, _PHI, _ALPHA = map(
    ref, ("households.risk_aversion", "households.inverse_frisch", "firms.labour_share")
)
_POTENTIAL = (1 + _PHI) / (1 + _PHI + _ALPHA * (_SIGMA - 1)) * ref("technology.shock")

REPORTS = [
    *("output", "consumption", "hours", "wage", "inflation"),
    *("policy_rate", "deposit_rate", "loan_rate"),
    Report("credit_spread", ref("loan_rate") - ref("deposit_rate"), "annualised"),
    Report("marginal_cost", "wholesale_goods.price"),
    Report("output_gap", "central_bank.output_gap", "ratio"),
    *("loans", "deposits"),
    Report("money", "households.money"),
    Report("money_injection", "central_bank.transfer"),
    "bank_profits",
    Report("firm_profits", ref("firms.profit") + ref("retailers.profit")),
    Report("bank_costs", "banks.costs"),
]

DEPARTURES = [
    "As printed, only the firms with a credit line hire and produce, and the books leak 81% of "
    "output. Here every firm borrows; credit lines set the loan rate but ration nobody.",
    "Wholesalers' profit, declared zero in the paper, and the banks' losses go to households.",
    "The discount factor is 1/1.0035, which gives the paper's own figures, not the printed 0.996.",
    "The policy rule responds to current inflation, as in the paper's equation and not its text.",
    "With sticky search, the loan markup shock moves the actual and not the bargained rate. That "
    "is inferred from the paper's marginal likelihoods.",
    "The steady-state spreads of banks A, B and C come from parameters that the data do not "
    "identify, so they are not estimates.",
    "In estimation, annual interest rates are matched to the model's quarterly ones without being "
    "divided by four. That is inferred from the paper's posterior mode.",
]


def economy(variant: str = "benchmark") -> Economy:
    """One of ``VARIANTS``."""
    if variant not in VARIANTS:
        raise unknown("variant of liberati", variant, VARIANTS)
    column = list(VARIANTS).index(variant)
    lending = _LENDING[variant]
    lines = [Report("line_loans", ref("credit_lines") * ref("loans"))]
    built = Economy(
        [
            s.Household(
                discount=_DISCOUNT,
                steady_hours=0.95,
                preference_shock=Shock("preference", persistence=0.5),
                labour_shock=Shock("labor_supply", persistence=0.5),
                money="cash",
            ),
            s.Firm(
                production=s.Production(
                    labour_share=0.66, shock=Shock("technology", persistence=0.5)
                )
            ),
            s.Retailers(
                markup=1.2,
                pricing=s.Calvo(stickiness=0.8),
                markup_shock=Shock("price_markup", persistence=0.5, scale=_PRICE_SCALE),
            ),
            s.Bank(lending=lending),
            s.CentralBank(potential=_POTENTIAL, shock=Shock("monetary", persistence=0.5)),
        ],
        markets=[
            s.Loans("loans", timing="within"),
            s.Deposits("deposits", timing="within"),
            s.Injections("injections"),
        ],
        reports=[REPORTS, lines if isinstance(lending, s.SearchLending) else []],
        observables=observables(variant),
        priors=priors(variant),
        shock_groups=SHOCK_GROUPS,
        title=f"Liberati ({variant})",
        description="A cash-in-advance New Keynesian economy in which firms borrow their wage "
        f"bill. Banks: {VARIANTS[variant]}.",
        departures=DEPARTURES,
    )
    estimates = {name: row[column] for name, row in _ESTIMATES.items()}
    return evolve(built.with_parameters(estimates), replaced={})
