"""A small New Keynesian economy in which firms borrow their wage bill. Start from this one."""

from equilibrium import Economy, Observable, Shock, deviation, log_change
from equilibrium.errors import unknown
from sectors import Bank, CentralBank, Firm, Household, LoanBranch, Production, Retailers

VARIANTS = {"baseline": "households, firms, retailers, banks and a central bank"}


def economy(variant: str = "baseline") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of textbook", variant, VARIANTS)
    return Economy(
        [
            Household(preference_shock=Shock("preference", persistence=0.8)),
            Firm(production=Production(shock=Shock("technology", persistence=0.9, sd=0.007))),
            Retailers(markup_shock=Shock("price_markup", persistence=0.5, sd=0.02)),
            Bank(lending=LoanBranch(markup=1.5)),
            CentralBank(output_response=0.1),
        ],
        observables=[
            Observable("output_growth", log_change("output")),
            Observable("inflation_obs", deviation("inflation"), column="inflation"),
            Observable("policy_rate_obs", deviation("policy_rate"), column="policy_rate"),
        ],
        title="Textbook economy",
        description=__doc__,
    )
