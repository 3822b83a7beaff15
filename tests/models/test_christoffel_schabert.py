"""Tables 3 to 6 of Christoffel and Schabert, and their account of the responses."""

import pandas as pd
import pytest
from shipped import REFERENCE, solved

PUBLISHED = pd.read_csv(REFERENCE / "christoffel_schabert" / "published.csv")


def errors(table, variant, ours):
    cells = PUBLISHED.query("table == @table and variant == @variant")
    printed = cells.pivot(index="row", columns="column", values="value")
    return (ours.loc[printed.index, printed.columns] - printed).abs()


@pytest.mark.parametrize("variant", ["i", "ii", "iii"])
def test_table_3(variant):
    gaps = errors(3, variant, solved("christoffel_schabert", variant).moments())
    assert gaps.shape == (9, 2)
    assert (gaps["std"] <= 0.04).all()
    assert (gaps["corr_output_growth"] <= 0.015).all()


@pytest.mark.parametrize(
    ("table", "variant", "worst"), [(4, "i", 1.25), (5, "ii", 0.5), (6, "iii", 0.5)]
)
def test_tables_4_to_6(table, variant, worst):
    gaps = errors(table, variant, solved("christoffel_schabert", variant).variance()).to_numpy()
    assert gaps.shape == (9, 9)
    assert gaps.max() <= worst
    assert gaps.mean() <= 0.2


def test_optimising_agents_do_not_give_the_tables():
    gaps = errors(4, "i", solved("christoffel_schabert", "optimising").variance()).to_numpy()
    assert (gaps.mean(), gaps.max()) == pytest.approx((4.1, 21.9), abs=0.05)


def test_a_money_shock_is_neutral_only_where_the_requirement_binds():
    free, bound = (solved("christoffel_schabert", v).irf("money") for v in ("i", "ii"))
    assert free["output"][0] > 0.2
    assert bound["reserves"][0] > 2
    assert bound["output"].abs().max() < 0.001
