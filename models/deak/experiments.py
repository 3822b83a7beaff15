"""The paper's experiments. Each is permanent, and comes as news in the first year."""

from attrs import evolve

from equilibrium import Experiment

_FIRST = Experiment(
    meaning="international banks become 1% more productive",
    scale={"international_bank.productivity": 1.01},
)


def _again(case: str, baseline: dict[str, float]) -> Experiment:
    return evolve(_FIRST, meaning=f"{_FIRST.meaning}, {case}", baseline=baseline)


EXPERIMENTS = {
    "international_bank_productivity": _FIRST,
    "domestic_bank_productivity": Experiment(
        meaning="domestic banks become 1% more productive", scale={"banks.productivity": 1.01}
    ),
    "foreign_deposits": Experiment(
        meaning="the foreign supply of deposits falls by 1%",
        scale={"rest_of_world.deposit_demand": 0.99},
    ),
    "interest_rate": Experiment(
        meaning="the world interest rate rises by 1% of itself",
        scale={"rest_of_world.world_rate": 1.01},
    ),
    "international_bank_reserves": Experiment(
        meaning="international banks' reserve ratio rises by a point",
        add={"international_bank.reserve_ratio": 0.01},
    ),
    "domestic_bank_reserves": Experiment(
        meaning="domestic banks' reserve ratio rises by a point", add={"banks.reserve_ratio": 0.01}
    ),
    "working_capital": Experiment(
        meaning="employers need 1% more working capital", scale={"working_capital": 1.01}
    ),
    "international_bank_productivity_monopoly_union": _again(
        "where bank unions set the wage", {"bank_union_power": 1.0}
    ),
    "international_bank_productivity_weak_union": _again(
        "where bank unions are as weak as those of industry", {"bank_union_power": 0.35}
    ),
    "international_bank_productivity_small_banks": _again(
        "where their exports are 34.1% of GDP", {"rest_of_world.service_share": 0.341}
    ),
}
