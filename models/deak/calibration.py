"""The targets that are solved jointly, and a rough start from national-accounts arithmetic.

One more target, banks' exports over GDP, is ``RestOfWorld.service_share``.
"""

from equilibrium import Expression, Target, ref

_GDP, _PRICE = ref("gdp"), ref("goods.price")
# Written with a name of the service bank's own, so that these targets leave when it does.
_DEPOSIT_RATE = ref("loans.rate") - ref("banks.loan_spread")


def _target(frees: str, meaning: str, quantity: Expression, value: Expression | float) -> Target:
    return Target(quantity, value, frees=frees, meaning=f"{meaning} is {value}")


TARGETS = [
    _target(
        "households.durables_weight",
        "the share of durables in spending",
        ref("households.durables_share"),
        0.116,
    ),
    _target("households.cash_weight", "consumption over cash", ref("consumption") / ref("cash"), 7),
    _target("households.liquidity", "the deposit rate", _DEPOSIT_RATE, 0.0194),
    _target(
        "rest_of_world.world_rate",
        "foreign assets over GDP",
        ref("net_foreign_assets") / _GDP,
        0.85,
    ),
    _target("government.spending_ratio", "debt over GDP", ref("government_debt") / _GDP, 0.069),
    _target("government.transfer_share", "purchases over GDP", ref("government_share"), 0.159),
    _target("government.resident_replacement", "unemployment", ref("unemployment"), 0.05),
    _target(
        "government.nonresident_replacement",
        "the ratio of resident to commuting workers",
        ref("employment_resident") / ref("employment_nonresident"),
        1.4238,
    ),
    _target(
        "banks.productivity",
        "the loan rate over the deposit rate",
        # Only households who could hold cash ask a rate on deposits, so this leaves with them.
        1 + ref("banks.loan_spread") / ref("households.deposit_rate"),
        2,
    ),
    Target(
        ref("international_bank.productivity"),
        ref("banks.productivity"),
        frees="international_bank.productivity",
        meaning="both banks are equally productive",
    ),
    _target(
        "bank_input_share",
        "households' share of deposits",
        _PRICE * ref("household_deposits") / ref("banks.deposits_made"),
        0.07,
    ),
    _target("rest_of_world.export_demand", "exports over GDP", ref("goods_exports_share"), 0.478),
    _target("rest_of_world.import_price", "imports over GDP", ref("goods_imports") / _GDP, 0.595),
    _target(
        "distribution.productivity",
        "distributors' revenue net of marked-up imports, over GDP,",
        ref("distribution.net_revenue") / (_PRICE * _GDP),
        0.025,
    ),
    _target("rest_of_world.world_price", "the non-traded price", ref("nontraded_price"), 1),
]

START = {
    "goods.price": 0.9,
    "distribution_goods.price": 0.81,
    "imports.price": 0.65,
    "capital_services.price": 0.1,
    "offshore_services.price": 0.012,
    "rest_of_world.offshore_services_yield": 0.009,
    "loans.rate": 0.04,
    "deposits.rate": 0.02,
    "public_debt.rate": 0.02,
    "households.foreign_assets": 1.4,
    "households.public_debt": 0.1,
    "investment_firm.accumulation_multiplier": 0.9,
    "banks.loans": 1.2,
    "banks.deposits": 1.3,
    "banks.excess_reserves": 0.07,
    "banks.technology_multiplier": 0.02,
    "final_goods.nontraded_goods": 0.2,
    "final_goods.traded_goods": 0.2,
    "final_goods.distribution_goods": 0.8,
    "rest_of_world.gdp": 1.6,
    "rest_of_world.deposit_demand": 350,
    "rest_of_world.final_goods": 0.3,
}
# Each employer's share of capital and labour is about its share of factor costs.
for _sector, _employer, _share in (
    ("nontraded", "nontraded", 0.14),
    ("traded", "traded", 0.26),
    ("distribution", "distribution", 0.025),
    ("banks", "domestic_bank", 0.015),
    ("international_bank", "international_bank", 0.56),
):
    START |= {
        f"{_sector}.capital": 5 * _share,
        f"{_sector}.residents": 0.95 * _share,
        f"{_sector}.nonresidents": 0.7 * _share,
        f"{_employer}_residents.price": 0.5,
        f"{_employer}_commuters.price": 0.4,
    }
