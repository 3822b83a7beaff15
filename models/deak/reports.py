"""The names of the paper's tables that the sectors do not report. Money is in final goods."""

from equilibrium import Expression, Report, ref

_PRICE, _GDP = ref("goods.price"), ref("gdp")
_SHARES = {
    "consumption": ref("consumption_spending"),
    "investment": ref("investment"),
    "government": ref("government_purchases"),
    **{name: ref(name) for name in ("net_exports", "trade_balance", "goods_exports")},
    "final_good_gap": ref("final_good_gap"),
    "wage": ref("compensation"),
    "profit": ref("profits"),
    "capital": ref("rental_rate") * ref("capital_services.volume"),
}


def _both_banks(name: str) -> Expression:
    return ref(f"domestic_bank_{name}") + ref(f"international_bank_{name}")


REPORTS = [
    *("gdp", "consumption", "investment", "net_exports", "government_deficit", "capital"),
    *("rental_rate", "profits", "unemployment"),
    *(
        f"{name}_{kind}"
        for name in ("employment", "wage", "wage_bill")
        for kind in ("resident", "nonresident")
    ),
    *("assets", "tfp", "policy_rate"),
    Report("output", "final_goods.output"),
    Report("price_level", _PRICE),
    Report("loans", ref("loans") / _PRICE),
    Report("deposits", ref("deposits") / _PRICE),
    Report("bank_profits", ref("bank_profits") / _PRICE),
    Report("domestic_bank_deposits", "deposits"),
    Report("domestic_bank_deposit_rate", "deposit_rate", "rate"),
    Report("domestic_bank_working_capital_rate", ref("loan_rate") - ref("deposit_rate"), "rate"),
    *(Report(f"{name}_share", value / _GDP, "ratio") for name, value in _SHARES.items()),
    Report("residents_in_banks", _both_banks("employment_resident"), "ratio"),
    Report("banks_share", _both_banks("value_added_share"), "ratio"),
    Report("wage_ratio", ref("wage_nonresident") / ref("wage_resident"), "ratio"),
]
