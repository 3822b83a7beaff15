"""The shipped economies, each solved once for the whole test run."""

from functools import cache
from importlib import import_module
from pathlib import Path

TESTS = Path(__file__).resolve().parent
ROOT, REFERENCE = TESTS.parent, TESTS / "reference"
MODELS = ("textbook", "gerali", "liberati", "christoffel_schabert", "romano", "deak")
CLASSICS = ("rbc", "gali", "iacoviello", "gali_lopez_salido_valles")
CLASSICS += ("schmitt_grohe_uribe", "gali_monacelli", "smets_wouters")
RISKY = ("gertler_karadi", "financial_accelerator", "mortgage_default")
BALANCE_SHEETS = ("long_mortgages", "digital_currency")
FAILING = ("bank_failure", "euro_area")


def variants(models=MODELS):
    return [(m, v) for m in models for v in import_module(f"models.{m}").VARIANTS]


@cache
def economy(model, *variant):
    return import_module(f"models.{model}").economy(*variant)


@cache
def solved(model, *variant):
    return economy(model, *variant).solve()
