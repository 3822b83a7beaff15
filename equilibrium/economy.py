"""The economy: a list of sectors that can be changed, calibrated and solved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from html import escape
from os import PathLike
from typing import TYPE_CHECKING, Any

from attrs import evolve, frozen

from equilibrium.algebra.expressions import Value
from equilibrium.declare.composition import (
    Composition,
    all_markets,
    contents,
    equation_list_in,
    no_such_parameter,
    parameter_fields,
    parameter_table,
    parameters_of,
    placed,
    regions_of,
    sectors_in,
)
from equilibrium.declare.declaring import declare
from equilibrium.declare.experiment import Experiment, parameters_followed, with_numbers
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.fields import Formula
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Target
from equilibrium.edit import calibration, finding, named_setups, replacement, revaluing
from equilibrium.errors import (
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    SectoralError,
    unknown,
)
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from equilibrium.results.paths.transition import Transition
    from equilibrium.results.solution import Solution

Replacement = Sector | Iterable[Sector] | str


@frozen(eq=False, repr=False)
class Economy(Composition):
    """Sectors joined by markets. It never changes: every method returns a new value.

    Parameters
    ----------
    sectors
        The only required argument. With ``Region``s among them, the others work in all regions.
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
    estimation
        What ``read_dynare`` found about the sample, the filter and the starts.
    experiments
        Transitions by name.
    title, description, departures, notes
        Text for the report: what this is, where it leaves its source, and caveats.
    headline, main_shock
        The reported names, and the shock, that tables and plots put first if the economy has them.
    held
        Parameters that keep their values, although a sector has a target that would solve for them.
    departed
        Names that left with a sector. A report, observable or start that uses one is set aside,
        with a note, where another unknown name is refused.
    replaced
        What parameters were before they were edited, and calibrated ones before the last edit.
        Notes and errors use it to say what an edit did. It changes no answer: the solver walks
        from these values only if its own search has failed.
    """

    @property
    def graph(self) -> nx.Graph:
        """Sectors and markets as nodes, each with a ``kind``. Edges have the sector's ``roles``.

        Where there are regions, a node also has its ``region``. Twins are left out.
        """
        import networkx as nx

        from equilibrium.pipeline import model_of

        system, graph = model_of(self).system, nx.Graph()
        twins = tuple(f"{twin}." for twin in system.twins)
        for name, node in system.graph.nodes(data=True):
            place = {"region": node["value"].region} if system.regions else {}
            if not name.startswith(twins):
                graph.add_node(name, kind=node["kind"], **place)
        edges = system.graph.edges(data="roles")
        graph.add_edges_from((*e[:2], {"roles": sorted(e[2])}) for e in edges if e[0] in graph)
        return graph

    @property
    def parameters(self) -> dict[str, float]:
        """The values as given. Calibrated ones are only starts: see ``Solution.parameters``."""
        return {name: p.value for name, p in parameter_table(self).items()}

    def __getitem__(self, name: str) -> Any:
        """The sector or market of that name, to make a changed copy of with ``attrs.evolve``."""
        sectors = placed(self) | {sector.name: sector for sector in self.sectors}
        if name in sectors:
            return sectors[name]
        markets = {market.name: market for market in all_markets(self)}
        for region in regions_of(self):
            markets |= {f"{region.name}.{m.name}": m for m in all_markets(region.economy)}
        if name not in markets:  # it may be one that a sector opens while it is declared
            with suppress(SectoralError):
                markets = {m.name: m.market for m in declare(self).markets} | markets
        if name not in markets:
            raise unknown("sector or market", name, [*markets, *sectors])
        return markets[name]

    def solve(self, *, order: int = 1, force: bool = False) -> Solution:
        """Find the steady state, and the solution of first or second ``order`` around it.

        Raises ``NoSteadyStateError``, ``NoStableSolutionError`` or ``IndeterminacyError``. An
        economy whose books do not close is refused too, unless ``force`` asks for it, so that
        ``accounts.check()`` can measure the gap.
        """
        from equilibrium import pipeline

        return pipeline.solve(self, force=force, order=order)

    def steady_state(self) -> pd.Series:
        """The audited steady state alone, which an economy may have without a unique solution.

        ``attrs["notes"]`` has its notes.
        """
        from equilibrium import pipeline

        return pipeline.steady_levels(self)

    def transition(
        self,
        experiment: Experiment | str | PathLike[str],
        periods: int = 20,
        *,
        horizon: int | None = None,
        force: bool = False,
        piecewise: bool = False,
    ) -> Transition:
        """The nonlinear path under an experiment, one of ``experiments``, or a TOML file's.

        ``periods`` are shown. The ``horizon`` that is solved is chosen and checked, unless given.
        On a ``piecewise`` path, constraints come and go.
        """
        from equilibrium.pipeline import compile_economy, solve_around
        from equilibrium.results.paths.scenario_files import read_scenario
        from equilibrium.results.paths.transition import transition

        if isinstance(experiment, PathLike) or (
            isinstance(experiment, str) and experiment.lower().endswith(".toml")
        ):
            experiment = read_scenario(experiment)
        if isinstance(experiment, str):
            if experiment not in (known := gathered(self).experiments):
                raise unknown("experiment", experiment, known)
            experiment = known[experiment]
        if not isinstance(experiment, Experiment):
            raise InputError(
                f"Expected an Experiment or the name of one, but found {experiment!r}."
            )
        if parameters_followed(experiment):
            experiment = with_numbers(experiment, compile_economy(self).at_rest(force).parameters)
        start = self.with_parameters(experiment.baseline) if experiment.baseline else self
        rest = compile_economy(start).at_rest(force)
        try:
            return transition(
                rest, experiment, periods, horizon=horizon, force=force, piecewise=piecewise
            )
        except (IndeterminacyError, NoStableSolutionError) as error:
            failure = error
        solve_around(rest, force)  # raises if the economy is at fault, and not the experiment
        raise failure

    def with_parameters(self, values: Mapping[str, Value | Formula]) -> Economy:
        """New values or formulas, by name.

        Setting a calibrated parameter drops its target, with a note. The other targets still hold,
        and so move their parameters. See ``as_calibrated``.
        """
        if isinstance(values, calibration.Estimates):
            held = revaluing.with_copies_held(self)
            if held is not self:
                return held.with_parameters(values)
        inside = contents(self)
        fields = revaluing.fields_for(values, inside)
        edited = revaluing.revalued(self, values, inside)
        # Setting the field of a shared parameter unties it, and a sector's target then follows.
        unties = any(name in fields and fields[name].name != name for name in values)
        sectors_targets = declare(edited).sectors_targets if unties else self._sectors_targets
        targets = [*(t for t in sectors_targets if t.frees not in self.held), *self.targets]
        ended = revaluing.targets_ended(targets, values, inside.parameters)

        # A run of new values counts as one edit, but it starts afresh after any other kind.
        before = self
        if ended or calibration.is_on_record(self, targets, fields):
            before = self._ready_for_an_edit
            edited = revaluing.revalued(before, values)
        if ended:
            edited = revaluing.without_targets(edited, ended, sectors_targets)
        replaced = calibration.replaced_by(values, before, fields, ends_targets=bool(ended))
        starts = {name: x for name, x in self.estimation.starts.items() if name not in values}
        setup = evolve(self.estimation, starts=starts)
        edited = evolve(edited, replaced=replaced, estimation=setup)
        if isinstance(values, calibration.Estimates):
            return calibration.recorded(edited, calibration.at_rest(edited))
        return edited

    def as_calibrated(self) -> Economy:
        """The same economy, with its calibrated parameters fixed at their solved values.

        No target is left. A later change, of a policy say, then leaves those parameters alone.
        """
        from equilibrium.pipeline import compile_economy

        rest = compile_economy(self).at_rest().audited()
        declarations = rest.declarations
        solved = {name: rest.parameters[name] for name in rest.model.calibrated_names}
        freed = [key for key, name in declarations.paths.items() if name in solved]
        freed += [target.frees for target in self.targets]
        fixed = revaluing.revalued(self, solved)
        fixed = revaluing.holding(fixed, freed, declarations.sectors_targets)
        notes = revaluing.without_notes(self, "recalibrated", solved)
        if solved:
            when = " after it had moved" if rest.recalibrated() else ""
            notes.append(Note("as_calibrated() held the calibrated parameters.", "held", item=when))
        replaced = {name: x for name, x in self.replaced.items() if name not in (*solved, *freed)}
        fixed = evolve(fixed, notes=list(dict.fromkeys(notes)), replaced=replaced)
        return calibration.resting_at(fixed, rest)

    def calibrate(self, targets: Mapping[str, Value | str], free: Sequence[str]) -> Economy:
        """Solve jointly for the ``free`` parameters, so that the steady state meets ``targets``.

        The values are in ``solve().calibration``. For a target that is a formula, such as a ratio,
        give the economy a ``Target``. Setting a free parameter later ends one target: that in the
        same place or, if the parameter hardly moves that one, the one that it does move.
        """
        free = [free] if isinstance(free, str) else list(free)
        if len(targets) != len(free):
            raise InputError(
                f"There are {len(targets)} targets ({', '.join(map(str, targets))}) for "
                f"{len(free)} free parameters ({', '.join(free)}). Give as many of each."
            )
        from equilibrium.pipeline import model_of

        system = model_of(self).system
        for name in free:
            if name not in system.parameters:
                raise no_such_parameter(self, name)
        for name in targets:
            if isinstance(name, str) and name not in system.quantities:
                raise unknown("target", name, system.quantities)
        # A target may name a shared parameter by a field. To outrank it, the new one does so too.
        fields = {p.path: p.name for p in parameter_fields(self) if p.name in free}
        spelling = {fields[t.frees]: t.frees for t in gathered(self).targets if t.frees in fields}
        pairs = zip(targets.items(), free, strict=True)
        new = [Target(*pair, frees=spelling.get(name, name)) for pair, name in pairs]
        free += fields
        before = self._ready_for_an_edit
        replaced = calibration.remembered(before, calibration.at_rest(before))
        calibrated = evolve(
            before,
            targets=[*(target for target in self.targets if target.frees not in free), *new],
            held=[name for name in self.held if name not in free],
            replaced={name: value for name, value in replaced.items() if name not in free},
            notes=revaluing.without_notes(before, "held", free),
        )
        return self._leading_to(calibration.paired(calibrated, len(new)))

    def replace(self, **sectors: Replacement | Mapping[str, Replacement]) -> Economy:
        """Swap the sector, or the group of sectors, that each keyword names.

        ``banks="calvo"`` picks a banking setup by name and fits it to this economy's spreads.
        Shocks, reported names, observables, priors and overrides leave with the old sector. In an
        economy with no bank, it comes between savers and borrowers, and a note says how.

        With regions, it is swapped in each that has it, or only where it says:
        ``banks={"home": "calvo"}``, or ``banks="home=calvo"`` as on the command line.
        """
        if equation_list_in(self):
            raise InputError(
                f"{self.title} is a list of equations. It has no markets, and does not say who "
                f"pays whom, so its {' and '.join(sectors)} cannot be swapped. Port it to sectors, "
                "and check the port with `sectoral verify`."
            )
        economy = self._ready_for_an_edit
        for key, wanted in sectors.items():
            for name, new in finding.by_region(key, wanted).items():
                economy = named_setups.with_room(economy, name)
                for region, old in finding.located(economy, name).items():
                    if isinstance(new, str):
                        economy = named_setups.by_name(economy, name, old, new, region)
                    else:
                        economy = replacement.swap(economy, old, sectors_in(new), region=region)
        return self._leading_to(economy)

    def add(self, *sectors: Sector, to: str = "") -> Economy:
        """The economy with more sectors. ``to`` names a region to put them in."""
        if to and to not in (regions := [region.name for region in regions_of(self)]):
            raise unknown("region", to, regions)
        economy = replacement.swap(self._ready_for_an_edit, (), sectors_in(sectors), region=to)
        return self._leading_to(economy)

    def remove(self, *names: str) -> Economy:
        """The economy without these sectors, or groups of sectors, in each region that has them."""
        leaving: dict[str, list[Sector]] = {}
        for name in names:
            for region, old in finding.located(self, name).items():
                leaving.setdefault(region, []).extend(old)
        economy = self._ready_for_an_edit
        for region in sorted(leaving, reverse=True):  # a region itself may leave, and does so last
            economy = replacement.swap(economy, leaving[region], (), region=region)
        return economy

    @cached_property
    def _sectors_targets(self) -> list[Target]:
        """Only for edits to see which parameters are calibrated. No solution reads it."""
        return declare(self).sectors_targets

    @cached_property
    def _ready_for_an_edit(self) -> Economy:
        return calibration.ready_for_an_edit(self)

    def _leading_to(self, edited: Economy) -> Economy:
        """Record the parameters that an edit begins to calibrate, which no earlier edit moved."""
        if not gathered(self).replaced:
            return edited
        recorded = calibration.recorded(edited, calibration.at_rest(edited))
        return evolve(edited, replaced={**recorded.replaced, **edited.replaced})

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
