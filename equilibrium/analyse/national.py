"""Three measures of GDP, each a weighted sum of ledger entries."""

from __future__ import annotations

import numpy as np
import pandas as pd

from equilibrium.assemble.system import System
from equilibrium.compile.functions import Array
from equilibrium.declare.ledger import FINAL_USES


def gdp_weights(system: System, amounts: Array) -> pd.DataFrame:
    """The weight of each entry (a row) in each measure and component (a column).

    The measures read different entries, so their agreement is a test: expenditure reads the
    buyers of final goods, production the sellers, and income what residents do with the proceeds.
    ``amounts`` tells who pays wages and rent, and who earns them.
    """
    flow = np.array([entry.flow for entry in system.entries])
    home = np.array([entry.sector not in system.foreign for entry in system.entries])
    produces = np.isin(flow, ("sales", "intermediate"))
    factor = np.isin(flow, ("wages", "rent"))
    spent = {use: -1.0 * (home & (flow == use)) for use in FINAL_USES}
    measures = {
        "expenditure": {
            **spent,
            "net exports": -1.0 * (~home & (produces | np.isin(flow, FINAL_USES))),
        },
        "production": {name: 1.0 * (home & (flow == name)) for name in ("sales", "intermediate")},
        "income": {name: 1.0 * ((flow == name) & (amounts > 0)) for name in ("wages", "rent")},
    }
    taxes = (flow == "product taxes") & (amounts > 0)
    measures["income"]["product taxes"] = 1.0 * taxes
    surplus = home & ~produces & ~(factor & (amounts <= 0))
    measures["income"]["operating surplus"] = -1.0 * surplus - taxes
    return pd.DataFrame(
        {
            (measure, component): weights
            for measure, components in measures.items()
            for component, weights in {**components, "total": sum(components.values())}.items()
        }
    )
