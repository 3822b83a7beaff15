"""A supervisor's scenarios."""

from equilibrium import Experiment

EXPERIMENTS = {
    "higher_requirement": Experiment(
        meaning="one more point of capital requirement, phased in over four years",
        add={"banks.capital_requirement": 0.01},
        phase_in=16,
    ),
    "housing_bust": Experiment(
        meaning="a lasting fall in the taste for housing, which takes 10% off house prices",
        scale={"impatient.housing_weight": 0.92},
    ),
    "stress": Experiment(
        meaning="house prices fall by 19%, while a year of weak demand raises firms' defaults",
        scale={"impatient.housing_weight": 0.86},
        shocks={"preference": (-3, -3, -3, -3), "firms_risk": (3, 3, 3, 3)},
        surprise="each period",
    ),
}
