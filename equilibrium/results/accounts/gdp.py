"""Three measures of GDP and their components, each a weighted sum of ledger entries."""

from __future__ import annotations

import numpy as np
import pandas as pd

from equilibrium.assemble.accounts.gdp import FACTORS, gdp_sign
from equilibrium.compile.functions import Array
from equilibrium.declare.ledger import FINAL_USES, Ledger


def gdp_weights(ledger: Ledger, amounts: Array) -> pd.DataFrame:
    """The weight of each entry (a row) in each measure and component (a column).

    ``amounts`` tells who pays wages, rent and taxes, and who earns them.
    """
    flow = np.array([entry.flow for entry in ledger.entries])
    home = np.array([entry.sector not in ledger.foreign for entry in ledger.entries])
    totals = {
        measure: np.array(
            [gdp_sign(measure, e, e.sector in ledger.foreign) for e in ledger.entries]
        )
        for measure in ("expenditure", "production", "income")
    }
    spent = {use: -1.0 * (home & (flow == use)) for use in FINAL_USES}
    # What is earned at home, by residents or by commuters, and not what residents earn abroad.
    earned = {name: 1.0 * ((flow == name) & (~home | (amounts > 0))) for name in FACTORS}
    earned["product taxes"] = 1.0 * ((flow == "product taxes") & (amounts > 0))
    measures = {
        "expenditure": {**spent, "net exports": totals["expenditure"] - sum(spent.values())},
        "production": {name: 1.0 * (home & (flow == name)) for name in ("sales", "intermediate")},
        "income": {**earned, "operating surplus": totals["income"] - sum(earned.values())},
    }
    return pd.DataFrame(
        {
            (measure, component): weights
            for measure, components in measures.items()
            for component, weights in {**components, "total": 1.0 * totals[measure]}.items()
        }
    )
