"""A currency union of 20 regions that all trade with one another, beside Dynare on its export."""

import json
import sys

from benchmarks.measure import Table, memory, run
from equilibrium import Economy, Region
from models import gerali
from sectors import ForeignAssets, Trade

COUNT = 20
_SHOWN = "region_0.entrepreneurs.capital"


def economy(count: int = COUNT) -> Economy:
    """Gerali's economy in each. No two have the same size or the same price stickiness."""
    whole = gerali.economy()
    country = whole.remove("central_bank")
    regions = [Region(f"region_{i}", country, size=1 + i) for i in range(count)]
    union = Economy([*regions, Trade(), ForeignAssets(), whole["central_bank"]])
    costs = {f"{r.name}.retailers.adjustment_cost": 20 + 2 * i for i, r in enumerate(regions)}
    return union.with_parameters(costs)


def solve(count: int) -> dict[str, object]:
    solution = economy(count).solve()
    return {
        "equations": len(solution.rest.model.variables),
        "memory": memory("VmHWM"),
        "response": solution.irf("monetary", units="level", names=_SHOWN)[_SHOWN].tolist(),
    }


def measure(table: Table) -> None:
    from benchmarks.octave import beside_dynare

    whole, printed = run([sys.executable, "-m", "benchmarks.regions", str(COUNT)])
    found = json.loads(printed)
    print(f"  {COUNT} regions, {found['equations']:,} equations")
    table.row("  the whole process, with the steady state and the audit", whole, "s")
    table.row("  peak memory", found["memory"], "MB")
    beside_dynare(table, economy(), _SHOWN, whole, found["response"])


if __name__ == "__main__":
    print(json.dumps(solve(int(sys.argv[1]))))
