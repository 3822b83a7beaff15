"""The basic New Keynesian economy of Galí's textbook: no capital, and a bond at the policy rate."""

from equilibrium import Economy, Report, Shock, log_deviation, ref
from equilibrium.errors import unknown
from sectors import Calvo, CentralBank, Firm, Household, Production, Retailers, Unions

VARIANTS = {
    "sticky_prices": "chapter 3: Calvo prices",
    "sticky_wages": "chapter 6: Calvo prices and wages",
}


def economy(variant: str = "sticky_prices") -> Economy:
    if variant not in VARIANTS:
        raise unknown("variant of gali", variant, VARIANTS)
    technology = Shock("technology", persistence=0.9, sd=0.01)
    sectors = [
        Household(
            inverse_frisch=5,
            preference_shock=Shock("preference", persistence=0.5, sd=0.005, scale=-1),
            deposits=None,
            bonds="bonds",
        ),
        Firm(production=Production(labour_share=0.75, shock=technology), loans=None),
        Retailers(
            markup=9 / 8,
            pricing=Calvo(stickiness=0.75),
            returns_to_scale=ref("firms.labour_share"),
        ),
        CentralBank(
            smoothing=0,
            inflation_response=1.5,
            output_response=0.125,
            shock=Shock("monetary", persistence=0.5, sd=0.0025),
        ),
    ]
    # With flexible prices and wages, log output would be natural_slope * log technology.
    alpha, sigma = 1 - ref("firms.labour_share"), ref("households.risk_aversion")
    phi = ref("households.inverse_frisch")
    natural_slope = (1 + phi) / (sigma * (1 - alpha) + phi + alpha)
    gap = log_deviation("output") - natural_slope * ref("technology.shock")
    reports = [Report("output_gap", gap, "ratio")]
    if variant == "sticky_wages":
        sectors.append(Unions(markup=4.5 / 3.5, pricing=Calvo(stickiness=0.75)))
        reports.append(Report("wage_inflation", "unions.wage_inflation", "annualised"))
    return Economy(
        sectors,
        reports=["output", "hours", "wage", "inflation", "policy_rate", *reports],
        title=f"Galí ({variant.replace('_', ' ')})",
        description=__doc__,
    )
