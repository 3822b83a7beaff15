"""The economy: a list of sectors that can be changed, calibrated and solved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from equilibrium.declare.composition import (
    Composition,
    Experiment,
    all_markets,
    parameter_fields,
    parameter_table,
)
from equilibrium.declare.editing import swap
from equilibrium.declare.expressions import Value
from equilibrium.declare.parameters import parameters_of, with_values
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Target
from equilibrium.errors import InputError, SectoralError, unknown
from equilibrium.registry import Host, banking_setups

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from equilibrium.analyse.solution import Solution
    from equilibrium.analyse.transition import Transition
    from equilibrium.compile.model import Model
    from equilibrium.solve.steady import SteadyState


@frozen(eq=False, repr=False)
class Economy(Composition):
    """Sectors joined by markets. It never changes: every method returns a new value.

    Parameters
    ----------
    sectors
        The only required argument.
    markets
        Markets whose contract is not the default. The others come from the sectors' fields.
    numeraire
        The good that is the unit of account, or ``None`` if that is foreign money.
    dropped
        The budget or clearing condition that Walras' law lets go, and that audits every solution.
        By default, the numeraire's clearing condition.
    trend, periods_per_year
        Balanced growth, and the length of a period.
    targets, start
        Calibration targets, and rough steady-state values by name for a hard case.
    overrides
        Named conditions to replace.
    reports
        More plain names, or just the order of those that the sectors report.
    observables, priors, shock_groups
        For estimation. Without priors, the sectors' defaults are used. A shock's ``sd`` with the
        prior 0 switches that shock off there.
    experiments
        Transitions by name.
    title, description, departures, notes
        Text for the report: what this is, where it leaves its source, and caveats.
    """

    # The economy that this one was derived from. Its steady state is the solver's first guess.
    _origin: Economy | None = field(default=None, kw_only=True, alias="_origin")

    @property
    def graph(self) -> nx.Graph:
        """Sectors and markets as nodes, each with a ``kind``. Edges have the sector's ``roles``."""
        import networkx as nx

        source, graph = self._model.system.graph, nx.Graph()
        graph.add_nodes_from((name, {"kind": kind}) for name, kind in source.nodes(data="kind"))
        graph.add_edges_from((*e[:2], {"roles": sorted(e[2])}) for e in source.edges(data="roles"))
        return graph

    @property
    def parameters(self) -> dict[str, float]:
        """The values as given. Calibrated ones are only starts: see ``Solution.parameters``."""
        return {name: p.value for name, p in parameter_table(self).items()}

    def __getitem__(self, name: str) -> Any:
        """The sector of that name, to make a changed copy of with ``attrs.evolve``."""
        for sector in self.sectors:
            if sector.name == name:
                return sector
        raise unknown("sector", name, (sector.name for sector in self.sectors))

    def solve(self, *, force: bool = False) -> Solution:
        """Find the steady state and the first-order solution.

        Raises ``NoSteadyStateError``, ``NoStableSolutionError`` or ``IndeterminacyError``. An
        economy whose books do not close is refused too, unless ``force`` asks for it, so that
        ``accounts.check()`` can measure the gap.
        """
        from equilibrium.analyse import solving

        if not force:
            solving.require_sense(self)
        return solving.solve(self, self._steady, force)

    def steady_state(self) -> pd.Series:
        """The steady state alone, which an economy may have without a unique solution."""
        from equilibrium.analyse import solution, solving

        solving.require_sense(self)
        solving.warn_of_doubts(self._model, self._steady)
        return solution.steady_series(self._model, self._steady)

    def transition(
        self,
        experiment: Experiment | str,
        periods: int = 20,
        *,
        horizon: int | None = None,
        force: bool = False,
    ) -> Transition:
        """The nonlinear perfect-foresight path under an experiment, or one of ``experiments``.

        ``periods`` are shown. The ``horizon`` that is solved is chosen and checked, unless given.
        """
        from equilibrium.analyse import solving, transition

        if isinstance(experiment, str):
            if experiment not in self.experiments:
                raise unknown("experiment", experiment, self.experiments)
            experiment = self.experiments[experiment]
        start = self.with_parameters(experiment.baseline) if experiment.baseline else self
        if not force:
            solving.require_sense(start)
        return transition.transition(
            start, start._steady, experiment, periods, horizon=horizon, force=force
        )

    def with_parameters(self, values: Mapping[str, float]) -> Economy:
        """New values, by name. Setting a calibrated parameter drops its target, with a note."""
        known = dict.fromkeys(key for p in parameter_fields(self) for key in (p.name, p.path))
        for name in values:
            if name not in known:
                raise unknown("parameter", name, known)
        released = [t for t in self._model.system.targets if t.frees in values]
        notes = [f"{t.frees} is set, so the target '{t}' no longer holds." for t in released]
        return evolve(
            self,
            sectors=[with_values(sector, values) for sector in self.sectors],
            markets=self._markets_with(values),
            observables=[with_values(observable, values) for observable in self.observables],
            trend=self.trend and with_values(self.trend, values),
            targets=[target for target in self.targets if target.frees not in values],
            _released=self._released | {target.frees for target in released},
            notes=(*self.notes, *notes),
            _origin=self._origin if self._is_recalibration else self,
        )

    def calibrate(self, targets: Mapping[str, Value | str], free: Sequence[str]) -> Economy:
        """Solve jointly for the ``free`` parameters, so that the steady state meets ``targets``.

        The values are in ``solve().calibration``. For a target that is a formula, such as a ratio,
        give the economy a ``Target``.
        """
        free = [free] if isinstance(free, str) else list(free)
        if len(targets) != len(free):
            raise InputError(
                f"There are {len(targets)} targets ({', '.join(map(str, targets))}) for "
                f"{len(free)} free parameters ({', '.join(free)}). Give as many of each."
            )
        system = self._model.system
        for name in free:
            if name not in parameter_table(self):
                raise unknown("parameter", name, parameter_table(self))
        for name in targets:
            if isinstance(name, str) and name not in system.quantities:
                raise unknown("target", name, system.quantities)
        new = [Target(*pair, frees=name) for pair, name in zip(targets.items(), free, strict=True)]
        kept = [target for target in self.targets if target.frees not in free]
        return evolve(
            self, targets=[*kept, *new], _released=self._released | set(free), _origin=self
        )

    def replace(self, **sectors: Sector | Iterable[Sector] | str) -> Economy:
        """Swap the sector, or the group of sectors, that each keyword names.

        ``banks="calvo"`` picks a banking setup by name and fits it to this economy's spreads.
        Shocks, reported names, observables, priors and overrides leave with the old sector.
        """
        economy = self
        for key, new in sectors.items():
            economy = economy._replace(key, new)
        return economy

    def add(self, *sectors: Sector) -> Economy:
        """The economy with more sectors."""
        return self._swap((), Composition(sectors).sectors)

    def remove(self, *names: str) -> Economy:
        """The economy without these sectors, or groups of sectors."""
        return self._swap([s for name in names for s in self._matching(name)], ())

    @property
    def _model(self) -> Model:
        from equilibrium.compile.model import compiled

        return compiled(self)

    @property
    def _is_recalibration(self) -> bool:
        return self._origin is not None and self._origin._structure == self._structure

    @cached_property
    def _steady(self) -> SteadyState:
        from equilibrium.analyse import solution, solving

        # A start that the user has changed outranks the origin.
        origin = self._origin if self._origin and self._origin.start == self.start else None
        try:
            known = None if origin is None else origin._steady
        except SectoralError:
            known = None
        if origin is None or known is None or self._is_recalibration:
            return solving.steady_state(self, known)
        hint = solution.steady_series(origin._model, known).to_dict()
        hint |= {origin._model.parameters[i]: known.parameters[i] for i in origin._model.calibrated}
        return solving.steady_state(self, hints=[hint])

    def _markets_with(self, values: Mapping[str, float]) -> list[Any]:
        """The listed markets with new values, and any default market whose values change."""
        pairs = ((market, with_values(market, values)) for market in all_markets(self))
        return [new for old, new in pairs if new is not old or old in self.markets]

    def _matching(self, key: str) -> tuple[Sector, ...]:
        if found := tuple(s for s in self.sectors if key in (s.name, s.group)):
            return found
        raise unknown("sector", key, (n for s in self.sectors for n in (s.name, s.group) if n))

    def _replace(self, key: str, new: Sector | Iterable[Sector] | str) -> Economy:
        old = self._matching(key)
        if not isinstance(new, str):
            return self._swap(old, Composition(new).sectors)
        from equilibrium.analyse.solving import require_sense

        if any(sector.group != "banks" for sector in old):
            raise InputError(f"Only banks can be chosen by name. Give {key} a sector, not {new!r}.")
        setups = banking_setups()
        if new not in setups:
            raise unknown("bank", new, setups)
        fitted, matched = setups[new](Host(all_markets(self), self.steady_state().to_dict(), old))
        economy = self._swap(old, Composition(fitted).sectors, fresh_priors=True)
        require_sense(economy)
        return evolve(economy, notes=(f"{_SWAPPED}{new}. {matched}", *economy.notes))

    def _solved_values(self, leaving: Sequence[Sector]) -> dict[str, float]:
        """Calibrated parameters whose targets may lapse, so that they keep their values."""
        at_risk = {target.frees for target in self.targets if leaving}
        at_risk |= {p.name for s in leaving for p in parameters_of(s) if p.name != p.path}
        try:
            solved = [name for name in at_risk if name in self._model.system.calibrated]
            return {n: self._steady.parameters[self._model.parameter_index[n]] for n in solved}
        except SectoralError:  # half-way through an edit, an economy need not have a solution
            return {}

    def _lapsed_targets(self) -> tuple[Target, ...]:
        """Targets that an earlier edit ended. They must not revive when a like sector returns."""
        try:
            return self._model.system.lapsed if self._inherited and self.targets else ()
        except SectoralError:
            return ()

    def _swap(
        self, old: Sequence[Sector], new: Sequence[Sector], fresh_priors: bool = False
    ) -> Economy:
        solved, lapsed = self._solved_values(old), self._lapsed_targets()
        shared = {name: value for name, value in solved.items() if "." not in name}
        stale = _SWAPPED if any(sector.group == "banks" for sector in old) else ()
        settled = evolve(
            self,
            sectors=[with_values(sector, solved) for sector in self.sectors],
            targets=[target for target in self.targets if target not in lapsed],
            notes=[note for note in self.notes if not note.startswith(stale)],
            _origin=self,
        )
        return swap(settled, old, [with_values(sector, shared) for sector in new], fresh_priors)

    def __repr__(self) -> str:
        sectors = ", ".join(f"{s.name}: {type(s).__name__}" for s in self.sectors)
        return f"<Economy {self.title!r} of {sectors}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(sector.name)}</th><td>{escape(type(sector).__name__)}</td><td>"
            + escape(", ".join(f"{p.name} = {p.value:g}" for p in parameters_of(sector)))
            + "</td></tr>"
            for sector in self.sectors
        )
        return f"<p><b>{escape(self.title)}</b></p><table>{rows}</table>"


_SWAPPED = "The banks are now: "
