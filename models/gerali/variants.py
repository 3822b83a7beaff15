"""The paper's smaller economies, each made from the last by replacing sectors."""

from collections.abc import Callable

from attrs import evolve

from equilibrium import Economy, Report
from equilibrium.errors import unknown
from models.gerali.baseline import baseline, markup
from sectors import Bank, Deposits, Flexible, Loans

_BANKS = {
    "bk": "sticky rates and bank capital",
    "sr": "sticky rates, no bank capital",
    "fr": "flexible rates with markups",
    "ff": "no bank frictions; collateral and nominal debt remain",
    "qnk": "ff with indexed debt and collateral at constant prices",
}
VARIANTS = {
    **_BANKS,
    **{f"{name}_rebated": f"{name}, with capital producers' profits paid out" for name in _BANKS},
    "bk_crunch": "a persistent 5% loss of bank capital (section 6.2)",
    "bk_crunch_stiff": "the same, with ten times the cost of missing the capital ratio",
    "authors": "the calibration of the authors' own code",
}


def economy(variant: str = "bk") -> Economy:
    """One of ``VARIANTS``."""
    if variant not in VARIANTS:
        raise unknown("variant of gerali", variant, VARIANTS)
    built = _BUILD[variant.removesuffix("_rebated")]()
    if variant.endswith("_rebated"):
        built = built.replace(
            capital_producers=evolve(built["capital_producers"], profit_is="paid")
        )
    about = f"{built.description} This variant: {VARIANTS[variant]}."
    return evolve(
        built, title=f"{built.title} ({variant})", description=about, replaced={}, notes=()
    )


def _without_capital(economy: Economy, bank: Bank) -> Economy:
    """Swap the bank, but keep the rows of the full model's tables."""
    kept = [
        Report("wholesale_rate", "policy_rate", "rate", sector="banks"),
        Report("bank_capital", 0, sector="banks"),
        Report("capital_ratio", 0, "ratio", sector="banks"),
    ]
    swapped = economy.replace(banks=bank)
    return evolve(swapped, reports=[*swapped.reports, *kept])


def _sticky_rates() -> Economy:
    full = baseline()
    return _without_capital(full, evolve(full["banks"], capital=None))


def _flexible_rates() -> Economy:
    bank = _sticky_rates()["banks"]
    lending = {name: evolve(branch, pricing=Flexible()) for name, branch in bank.lending.items()}
    deposits = evolve(bank.deposit_taking, pricing=Flexible())
    return _without_capital(baseline(), Bank(lending=lending, deposit_taking=deposits))


def _no_bank_frictions() -> Economy:
    return _without_capital(baseline(), Bank())


def _quasi_new_keynesian() -> Economy:
    ff = _no_bank_frictions()
    impatient, entrepreneurs = ff["impatient"], ff["entrepreneurs"]
    mortgage = evolve(impatient.housing.mortgage, marked_to_market=False)
    pledge = evolve(entrepreneurs.collateral, marked_to_market=False)
    constant_prices = ff.replace(
        impatient=evolve(impatient, housing=evolve(impatient.housing, mortgage=mortgage)),
        entrepreneurs=evolve(entrepreneurs, collateral=pledge),
    )
    indexed = [Loans(name, contract="indexed") for name in ("loans_households", "loans_firms")]
    return evolve(constant_prices, markets=[*indexed, Deposits("deposits", contract="indexed")])


def _crunch(leverage_cost: float) -> Economy:
    loss = {"bank_capital_loss.persistence": 0.95, "bank_capital_loss.sd": 0.05}
    return baseline().with_parameters({**loss, "banks.leverage_cost": leverage_cost})


def _authors() -> Economy:
    full = baseline()
    bank = full["banks"]
    values = {
        "habit": 0.8559521971842566,
        "wage_adjustment_cost": 99.89828358530188,
        "wage_indexation": 0.27569624058316433,
        "capital_producers.adjustment_cost": 10.182155670839322,
        "retailers.adjustment_cost": 28.65019653869527,
        "retailers.indexation": 0.16051347848216171,
        "banks.leverage_cost": 11.068335540791962,
        "banks.deposits.markdown": markup(-1.46025),
        "banks.deposits.adjustment_cost": 3.5029734165847466,
        "banks.loans_households.markup": markup(2.932806),
        "banks.loans_households.adjustment_cost": 10.086654447226444,
        "banks.loans_firms.markup": markup(2.932806),
        "banks.loans_firms.adjustment_cost": 9.36382331915174,
        "central_bank.inflation_response": 1.9816026561910398,
        "central_bank.smoothing": 0.7685551455946952,
        "central_bank.growth_response": 0.3459149657035201,
        "monetary.sd": 0.0018,
    }
    for shock, (persistence, sd) in _AUTHORS_SHOCKS.items():
        values |= {f"{shock}.persistence": persistence, f"{shock}.sd": sd}
    no_funding_shock = evolve(bank, capital=evolve(bank.capital, funding_shock=None))
    return full.replace(banks=no_funding_shock).with_parameters(values)


_AUTHORS_SHOCKS = {
    "technology": (0.9390001567894549, 0.0062),
    "preference": (0.3935275324257052, 0.0144),
    "housing": (0.9211790941478728, 0.0658),
    "investment": (0.5474914620444137, 0.0128),
    "price_markup": (0.3047340963457367, 1.0099),
    "wage_markup": (0.639922254764848, 0.3721),
    "ltv_households": (0.9286486478061776, 0.0023),
    "ltv_firms": (0.8938651443507468, 0.0034),
    "loan_markup_households": (0.8194621730335763, 0.0051),
    "loan_markup_firms": (0.8342810056222126, 0.1454),
    "deposit_markdown": (0.8380479641501677, 0.0488),
    "bank_capital_loss": (0.8129795852441276, 0.05),
}

_BUILD: dict[str, Callable[[], Economy]] = {
    "bk": baseline,
    "sr": _sticky_rates,
    "fr": _flexible_rates,
    "ff": _no_bank_frictions,
    "qnk": _quasi_new_keynesian,
    "bk_crunch": lambda: _crunch(11.07),
    "bk_crunch_stiff": lambda: _crunch(110.7),
    "authors": _authors,
}
