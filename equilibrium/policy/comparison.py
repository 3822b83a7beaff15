"""One economy under several banking setups, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd
from attrs import frozen

from equilibrium.analyse.solution import Solution
from equilibrium.analyse.units import in_common_units, with_units
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import InputError, SectoralError, unknown


@frozen(eq=False, repr=False)
class Comparison:
    """Solutions by label. Tables have a column for each, and the names that all of them report."""

    solutions: Mapping[str, Solution]

    @property
    def reported(self) -> list[str]:
        first, *others = self.solutions.values()
        return [name for name in first.reported if all(name in s.reported for s in others)]

    @property
    def steady_state(self) -> pd.DataFrame:
        return pd.DataFrame({k: s.steady_state[self.reported] for k, s in self.solutions.items()})

    @property
    def shocks(self) -> list[str]:
        """Those that all have, at one size and persistence. A bank's own would swamp the rest."""
        first, *others = self.solutions.values()
        return [
            shock
            for shock in first.shocks
            if all(shock in s.shocks and _law(s, shock) == _law(first, shock) for s in others)
        ]

    def volatility(self) -> pd.DataFrame:
        """Standard deviations, in per cent and annual points, under the common ``shocks``.

        ``attrs["units"]`` has each row's unit, which is the same for all setups, and
        ``attrs["shocks"]`` those shocks.
        """
        common = self.shocks
        table = {}
        for label, solution in self.solutions.items():
            silent = {f"{shock}.sd": 0 for shock in solution.shocks if shock not in common}
            assert isinstance(solution.economy, Economy)
            alike = solution.economy.with_parameters(silent).solve() if silent else solution
            std = alike.moments(names=self.reported, units="level")[["std"]].T
            table[label] = with_units(std, *alike.units(self.reported))
        shown = in_common_units(table)
        frame = pd.DataFrame({k: row.loc["std"] for k, row in shown.items()}).rename_axis("name")
        frame.attrs = {
            "units": next(iter(shown.values())).attrs["units"],
            "shocks": common,
        }
        return frame

    def pass_through(self, shock: str = "monetary") -> pd.DataFrame:
        """``Solution.pass_through``, with a row for each rate and measure."""
        table = {k: s.pass_through(shock).stack() for k, s in self.solutions.items()}
        return pd.concat(table, axis=1, join="inner").rename_axis(["rate", "measure"])

    def irf(self, shock: str, periods: int = 20, *, units: str = "percent") -> pd.DataFrame:
        """Responses indexed by label and period, for the setups that have the shock.

        A name that has no percentage under one setup is 100 times its deviation under all.
        """
        having = {k: s for k, s in self.solutions.items() if shock in s.shocks}
        if not having:
            raise unknown("shock", shock, (n for s in self.solutions.values() for n in s.shocks))
        tables = {
            k: s.irf(shock, periods, units=units, names=self.reported) for k, s in having.items()
        }
        tables = in_common_units(tables)
        frame = pd.concat(tables, names=["banks"])
        frame.attrs = {"units": next(iter(tables.values())).attrs["units"]}
        return frame

    def __repr__(self) -> str:
        return repr(self.steady_state)

    def _repr_html_(self) -> str:
        return self.steady_state.to_html()


def _law(solution: Solution, shock: str) -> list[float]:
    return [solution.parameters.get(f"{shock}.{name}", 0) for name in ("sd", "persistence")]


def _label(setup: str | Mapping[str, str]) -> str:
    return ",".join(f"{k}={x}" for k, x in setup.items()) if isinstance(setup, Mapping) else setup


def compare(economy: Economy, banks: Iterable[str] | Mapping[str, Sector | str]) -> Comparison:
    """Solve ``economy`` under each banking setup: names, or sectors by label."""
    if not isinstance(banks, Mapping):
        banks = {_label(x): x for x in ([banks] if isinstance(banks, str) else banks)}
    if not banks:
        raise InputError("Name at least one banking setup to compare.")
    solutions = {}
    for label, bank in banks.items():
        try:
            solutions[label] = economy.replace(banks=bank).solve()
        except SectoralError as error:
            error.args = (f"With the banks {label!r}: {error}",)
            raise
    return Comparison(solutions)
