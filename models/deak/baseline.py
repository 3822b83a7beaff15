"""The sectors, at the paper's parameter values. Those that are calibrated are rough starts."""

from attrs import evolve

from equilibrium import Economy, Shared, Trend
from models.deak.calibration import START, TARGETS
from models.deak.experiments import EXPERIMENTS
from models.deak.reports import REPORTS
from sectors import (
    Bargaining,
    Cohorts,
    Deposits,
    Distributor,
    Exports,
    Facility,
    FinalGoodFirm,
    Inputs,
    InternationalBank,
    InvestmentFirm,
    Loans,
    Producer,
    RestOfWorld,
    ServiceBank,
    WelfareState,
)

MARKUP = Shared("markup", 1.2)
FIXED_COST = Shared("fixed_cost", 1e-5)
SUBSTITUTION = Shared("capital_substitution", 0.012)
BANK_UNION_POWER = Shared("bank_union_power", 0.65)
BANK_INPUT_SHARE = Shared("bank_input_share", 0.9)

DEPARTURES = [
    "The paper never clears the final-good market: residents absorb 18.2% of GDP more than is "
    "made. Here that gap is imported at a world price, or the market clears at home.",
    "The paper's targets for exports and imports are swapped, which gives its published shares.",
    "Working capital covers employers' contributions too, on which the paper charges interest.",
    "Households keep the gain when news revalues capital. The paper loses it, which turns the "
    "sign of assets and puts a spike in the first year's net exports.",
    "Cohorts are summed exactly: the newborn own no durables.",
    "The paper has no equation for benefits. They are a share of residents' income after tax, "
    "the reading among sixteen that best matched its tables in its equations as printed.",
    "The share of transfers in spending is fitted to the published government share of GDP, and "
    "that of infrastructure is assumed.",
    "Growth is labour-augmenting, since nothing else has a balanced path.",
    "Banks add 48.2% of GDP, as the paper's targets imply, and not the 53% that it reports.",
    "The weak-union and small-banks cases are guesses, for the paper gives no value or method.",
]

NOTES = [
    "In the baseline, GDP has the opposite sign to the paper's in the first two or three years of "
    "five experiments, international_bank_productivity among them, and in years 2 to 10 of the "
    "monopoly-union case. It is then within 0.05% of zero, and its sign depends on the rule for "
    "unemployment benefits, for which the paper has no equation: tying them to income before tax, "
    "not after, restores the paper's sign in those five.",
]


def _inputs(employer: str, union_power: float, substitution: float | None = None) -> Inputs:
    return Inputs(
        capital_share=Shared("capital_weight", 0.36),
        substitution=substitution,
        working_capital=Shared("working_capital", 0.92),
        unions=Bargaining(
            employer=employer,
            union_power=union_power,
            resident_weight=Shared("resident_weight", 0.6),
            labour_substitution=Shared("labour_substitution", 1 / 3),
        ),
        capital="capital_services",
        loans="loans",
        deposits="deposits",
    )


def _industry(firm: Producer, union_power: float) -> Producer:
    return evolve(
        firm,
        product=f"{firm.name}_goods",
        inputs=_inputs(firm.name, union_power, SUBSTITUTION),
        markup=MARKUP,
        fixed_cost=FIXED_COST,
    )


def baseline() -> Economy:
    return Economy(
        [
            Cohorts(discount=0.995, survival=0.987, durables_depreciation=0.217),
            InvestmentFirm(depreciation=0.085, curvature=-3.348),
            FinalGoodFirm(
                varieties=("nontraded_goods", "traded_goods", "distribution_goods"), markup=MARKUP
            ),
            _industry(Producer(name="nontraded"), union_power=0.35),
            _industry(Producer(name="traded"), union_power=0.35),
            _industry(Distributor(productivity=40), union_power=0.27),
            ServiceBank(
                inputs=_inputs("domestic_bank", BANK_UNION_POWER), input_share=BANK_INPUT_SHARE
            ),
            InternationalBank(
                inputs=_inputs("international_bank", BANK_UNION_POWER),
                input_share=BANK_INPUT_SHARE,
                productivity=50,
                margin=None,
            ),
            WelfareState(
                consumption_tax=0.251,
                labour_tax=0.201,
                contribution_rate=0.095,
                capital_tax=0.296,
                tariff=0.00363,
                depreciation=0.0415,
            ),
            RestOfWorld(
                exports=Exports(
                    products=("traded_goods", "distribution_goods"),
                    markup=MARKUP,
                    foreign_tariff=0.01062,
                ),
                imports="imports",
                assets="foreign_assets",
                premium=0.000742,
                usual_assets=0.85,
                service_share=0.4682,
                world_rate=0.02,
                world_price=0.9,
                import_price=0.65,
                deposit_demand=350,
            ),
        ],
        markets=[
            Loans("loans", timing="within", contract="real"),
            Deposits("deposits", timing="within", contract="real"),
            # Where a bank of another kind would place the deposits that it does not lend.
            Facility("interbank", timing="within", contract="real"),
        ],
        numeraire=None,
        dropped="rest_of_world.budget",
        trend=Trend(productivity=1.006, population=1.012),
        periods_per_year=1,
        targets=TARGETS,
        start=START,
        reports=REPORTS,
        experiments=EXPERIMENTS,
        title="Deak, Fontagne, Maffezzoli and Marcellino",
        headline=[
            "gdp",
            "consumption",
            "investment",
            "net_exports",
            "government_deficit",
            "unemployment",
        ],
        description="A small open economy calibrated to Luxembourg, with an international "
        "banking sector, commuters and bargaining unions. Annual and real, with no shocks.",
        departures=DEPARTURES,
        notes=NOTES,
    )
