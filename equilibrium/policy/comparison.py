"""Economies side by side: other models, other banks, or other values of a parameter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from attrs import evolve, field, frozen

from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.errors import InputError, listing, notes_only, unknown
from equilibrium.notes import Note, Notes
from equilibrium.policy import variations
from equilibrium.policy.ports.maps import NameMap
from equilibrium.results import measurement, rounding
from equilibrium.results.changes import under_labels
from equilibrium.results.moments.covariances import variances_by_shock
from equilibrium.results.processes import process_of
from equilibrium.results.solution import Solution
from equilibrium.results.units import USUAL, in_common_units, with_units

Kind = Literal["setups", "values", "models"]
ONE_DEVIATION = "of one standard deviation"


@frozen(eq=False, repr=False)
class Comparison:
    """Solutions by label. Tables have a column for each, and a row for each of ``names``.

    Attributes
    ----------
    solutions : dict of Solution
    kind : {"setups", "values", "models"}
        What differs between them: banking setups, values of parameters, or whole models.
    names : tuple of str
        The ones that all report and then, unless only the banks differ, the ones that some report.
        An economy that lacks a name has NaN. ``showing`` chooses others.
    scale : dict
        The name, if any, on which each shock has this effect on impact.
    """

    solutions: Mapping[str, Solution]
    kind: Kind
    names: tuple[str, ...]
    scale: Mapping[str, float] = field(factory=dict)
    _maps: Mapping[str, NameMap] = field(factory=dict)

    @property
    def reported(self) -> list[str]:
        """The names that all of them report."""
        return shared(s.reported for s in self.solutions.values())

    @property
    def steady_state(self) -> pd.DataFrame:
        levels = {k: s.steady_state[self._own(s)] for k, s in self.solutions.items()}
        for label, name_map in self._maps.items():  # a map of responses says nothing of levels
            levels[label] = levels[label].drop(list(name_map.responses), errors="ignore")
        return self._marked(pd.DataFrame(levels, pd.Index(self.names, name="name")))

    @property
    def calibration(self) -> pd.DataFrame:
        """Each parameter that some economy solves for: its value in each, and its target."""
        tables = [s.calibration["target"] for s in self.solutions.values()]
        targets = pd.concat(tables).groupby(level=0, sort=False).first().rename_axis("name")
        values = {k: s.parameters.reindex(targets.index) for k, s in self.solutions.items()}
        return pd.concat([pd.DataFrame(values), targets], axis=1)

    @property
    def shocks(self) -> list[str]:
        """Those that all have.

        Between banks, only those of one size and persistence: a bank brings its own shocks, at
        sizes that nobody chose and that could swamp the rest.
        """
        common = shared(s.shocks for s in self.solutions.values())
        return [x for x in common if self.kind != "setups" or not self._differs(x)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the comparison leans on, and then each solution's notes, under their labels."""
        theirs = _under_labels({k: s.notes for k, s in self.solutions.items()})
        return Notes([*self._on_names(), *self._on_shocks(), *self._on_calibration(), *theirs])

    @property
    def size_in_words(self) -> str:
        """Of the shock in ``irf``."""
        for name, effect in self.scale.items():
            return f"that moves {name} by {effect:g} on impact"
        return ONE_DEVIATION

    def size_of(self, label: str, shock: str) -> float:
        """How many of its own standard deviations an economy's shock has in ``irf``."""
        for name, effect in self.scale.items():
            with notes_only():
                path = self.solutions[label].irf(shock, 20, names=name, trend=True)[name].to_numpy()
            if not abs(path[0]) > max(1e-8 * abs(path).max(), 1e-14):
                raise InputError(
                    f"With {label}, the shock {shock} does not move {name} on impact, so it cannot "
                    "be scaled by that. Choose another shock, or another name."
                )
            return effect / float(path[0])
        return self._maps[label].size_of(shock) if label in self._maps else 1.0

    def volatility(self, *, units: str = USUAL) -> pd.DataFrame:
        """Standard deviations, in per cent and annual points, under the common ``shocks``.

        ``attrs["units"]`` has each row's unit, which is the same for all, and ``attrs["shocks"]``
        those shocks.
        """
        common, table = self.shocks, {}
        for label, solution in self.solutions.items():
            if names := self._own(solution):
                std = _deviations(solution, names, common).to_frame("std").T
                table[label] = with_units(std, *solution.units(names, units))
        shown = self._alike(table)
        columns = {k: row.loc["std"] for k, row in shown.items()}
        frame = pd.DataFrame(
            columns, pd.Index(self.names, name="name"), list(self.solutions), float
        )
        frame.attrs = {"units": _units(shown.values()), "shocks": common}
        return self._marked(frame)

    def pass_through(self, shock: str = "monetary") -> pd.DataFrame:
        """``Solution.pass_through``, with a row for each rate and measure."""
        table = {k: s.pass_through(shock).stack() for k, s in self.solutions.items()}
        return self._marked(pd.concat(table, axis=1, join="inner").rename_axis(["rate", "measure"]))

    def irf(
        self, shock: str, periods: int = 20, *, units: str = USUAL, trend: bool | None = None
    ) -> pd.DataFrame:
        """Responses indexed by label and period, for the economies that have the shock.

        A name that has no percentage in one economy is 100 times its deviation in all.
        ``trend`` is as for ``Solution.irf``.
        """
        having = {k: s for k, s in self.solutions.items() if shock in s.shocks}
        if not having:
            raise unknown("shock", shock, (n for s in self.solutions.values() for n in s.shocks))
        tables = {
            k: s.irf(
                shock,
                periods,
                size=self.size_of(k, shock),
                units=units,
                names=self._own(s),
                trend=trend,
            )
            for k, s in having.items()
        }
        tables = self._alike(tables)
        frame = pd.concat(tables, names=["banks" if self.kind == "setups" else "economy"])
        frame = frame.reindex(columns=list(self.names))
        frame.attrs = {"units": _units(tables.values())}
        if notes := Notes(_under_labels({k: x.attrs.get("notes", ()) for k, x in tables.items()})):
            frame.attrs["notes"] = notes
        if caption := " ".join(captions(tables.values())):
            frame.attrs["caption"] = caption
        return self._marked(frame)

    def showing(self, names: Names) -> Comparison:
        """With these rows, which may be any variables that some economy has."""
        known = united(list(s.rest.model.named) for s in self.solutions.values())
        for name in names_in(names):
            if name not in known:
                raise unknown("variable", name, known)
        return evolve(self, names=tuple(dict.fromkeys(names_in(names))))

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        table.attrs["changes"] = under_labels(
            {k: s.rest.changes for k, s in self.solutions.items()}
        )
        return table

    def _own(self, solution: Solution) -> list[str]:
        known = solution.rest.model.named
        return [name for name in self.names if name in known]

    def _alike(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Between banks, levels are on one scale, so absolute deviations can be compared."""
        return in_common_units(tables, zeros_yield=self.kind != "setups")

    def _differs(self, shock: str) -> bool:
        first, *others = (process_of(solution, shock) for solution in self.solutions.values())
        return not all(map(first.is_like, others))

    def _in_other_units(self, names: Iterable[str]) -> list[str]:
        """The names that one economy has as they are, and another in per cent or in points."""
        tables = [solution.rest.model.named for solution in self.solutions.values()]
        if not any(solution.rest.model.as_given for solution in self.solutions.values()):
            return []
        plain = {name: {x[name].unit == "level" for x in tables if name in x} for name in names}
        return [name for name, kinds in plain.items() if len(kinds) > 1]

    def __attrs_post_init__(self) -> None:
        for name in self.scale:
            for label, solution in self.solutions.items():
                with variations.about(f"To scale the shock of {label}"):
                    solution.rest.model.quantities([name])
            if self._in_other_units([name]):
                raise InputError(
                    f"A Dynare file has {name} in units of its own. Give a --map for it."
                )

    def _on_names(self) -> Iterator[str]:
        if not self.reported:
            yield "These economies report no name in common."
        clocks = {k: s.economy.periods_per_year for k, s in self.solutions.items()}
        if len(set(clocks.values())) > 1:
            counts = listing([f"{count} in {label}" for label, count in clocks.items()])
            yield (
                f"Their periods differ: a year has {counts}. Flows, rates in the steady state, "
                "volatilities and tables of responses are by each one's own period."
            )
        if unmapped := self._in_other_units(self.names):
            yield Note(
                f"A Dynare file has {listing(unmapped, 4)} in units of its own, which may not be "
                "those of the others. Say what they are with --map.",
                "doubt",
            )
        if self.kind == "models":
            yield "Each model has its own units for levels. Compare rates, ratios and responses."

    def _on_shocks(self) -> Iterator[str]:
        common, every = self.shocks, united(s.shocks for s in self.solutions.values())
        if others := [shock for shock in every if shock not in common]:
            alike = " at one size" if self.kind == "setups" else ""
            yield (
                f"Volatilities count only the shocks that all have{alike}: "
                f"{', '.join(common) or 'none'}. Left out: {', '.join(others)}."
            )
        if self.scale:
            yield f"Responses are to a shock {self.size_in_words}. Volatilities are not scaled."
        elif self.kind == "models" and any(s.rest.model.as_given for s in self.solutions.values()):
            yield (
                "Each economy responds to one standard deviation of its own shock. To give the "
                "shocks one effect on impact, use --scale."
            )
        elif self.kind == "models" and (unlike := list(filter(self._differs, common))):
            sizes = (
                " against ".join(f"{process_of(s, x).size:.3g}" for s in self.solutions.values())
                for x in unlike
            )
            both = [f"{shock} ({size})" for shock, size in zip(unlike, sizes, strict=True)]
            yield Note(
                f"Each economy has its own size or persistence for {listing(both)}, and responds "
                "to one standard deviation of that. A size is the shock's sd times its scale. Set "
                "those to make them alike, or give them one effect with --scale.",
                "doubt",
                "",
            )

    def _on_calibration(self) -> Iterator[str]:
        """Say if calibration moved nothing. Where it did move something, the solution says so."""
        if self.kind != "values":
            return
        values = self.calibration.iloc[:, :-1].to_numpy(float)
        if not len(values):
            yield "No parameter is solved for a target, so only what is varied differs."
        elif np.allclose(values, values[:, :1], rtol=1e-6, atol=1e-12):
            yield "Calibration meets its targets with the same parameters in each economy."

    def __repr__(self) -> str:
        return repr(self.steady_state)

    def _repr_html_(self) -> str:
        return self.steady_state.to_html()


def shared(lists: Iterable[Sequence[str]]) -> list[str]:
    first, *others = lists
    return [name for name in first if all(name in other for other in others)]


def united(lists: Iterable[Sequence[str]]) -> list[str]:
    """What all of them have, and then the rest, the commonest first."""
    return [name for name, _ in Counter(name for names in lists for name in names).most_common()]


def captions(tables: Iterable[pd.DataFrame | pd.Series]) -> list[str]:
    """The distinct captions that some tables carry."""
    return list(dict.fromkeys(filter(None, (table.attrs.get("caption") for table in tables))))


def _under_labels(notes: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """Each note once, after the labels of the economies that have it, unless all do."""
    holders: dict[str, list[str]] = {}
    for label, theirs in notes.items():
        for note in theirs:
            holders.setdefault(note, []).append(label)
    for note, labels in holders.items():
        text = str(note) if len(labels) == len(notes) else f"[{'; '.join(labels)}] {note}"
        yield Note(text, note.kind, note.about) if isinstance(note, Note) else text


def _deviations(solution: Solution, names: list[str], shocks: list[str]) -> pd.Series:
    """Standard deviations under the innovations of some shocks, with all that those move.

    Giving the others a size of zero would lose what is correlated with them.
    """
    first, counted = solution.first_order, np.isin(solution.shocks, shocks)
    first = evolve(first, policy=evolve(first.policy, impact=first.policy.impact * counted))
    undefined = solution.undefined(names)
    known = [name for name in names if name not in undefined]
    functions = first.model.quantities(known)
    variances = variances_by_shock(first, functions, None)[:, counted].sum(axis=1)
    variances = np.where(rounding.moves(first, functions), np.maximum(variances, 0), 0)
    errors = measurement.sizes(solution.rest, known)
    return pd.Series(np.sqrt(variances + errors**2), known).reindex(names)


def _units(tables: Iterable[pd.DataFrame]) -> dict[str, str]:
    return {name: unit for table in tables for name, unit in table.attrs["units"].items()}
