"""Caldara, Fernández-Villaverde, Rubio-Ramírez and Yao (2012): recursive utility, moving risk.

Risk shows only in the means: ``sectoral moments caldara.py --order 2``.
"""

import sectors as s
from equilibrium import Economy, Formula, Report, Shock, exp, expected, isoelastic, ref

VOLATILITY = Shock("volatility", persistence=0.9, sd=0.1)
SIZE = Formula(lambda usual=0.021, volatility=VOLATILITY: usual * exp(volatility))


def utility(consumption, hours, risk_aversion, share=0.362184314170512):
    return isoelastic(consumption**share * (1 - hours) ** (1 - share), risk_aversion)


economy = Economy(
    [
        s.Household(
            discount=0.991,
            preferences=Formula(utility),
            risk_aversion=2,  # one over the elasticity of substitution over time
            epstein_zin=s.EpsteinZin(relative_risk_aversion=40),
            capital=s.RentedCapital(depreciation=0.0196),
            deposits=None,
            bonds="bonds",
        ),
        s.Firm(
            production=s.Production(
                labour_share=0.7,
                rental="capital_services",
                shock=Shock("technology", persistence=0.95, sd=SIZE),
                product="goods",
            ),
            loans=None,
        ),
    ],
    markets=[s.Bills("bonds", contract="real")],
    reports=[
        Report("real_rate", "bonds.rate", "rate"),
        Report(
            "expected_return",
            expected(ref("rental_rate")(+1)) - ref("households.depreciation"),
            "rate",
        ),
        Report("equity_premium", ref("expected_return") - ref("real_rate"), "annualised"),
    ],
    main_shock="technology",
    title="Caldara, Fernández-Villaverde, Rubio-Ramírez and Yao",
    description=__doc__,
)
