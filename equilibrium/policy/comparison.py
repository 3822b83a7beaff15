"""Economies side by side: other models, other banks, or other values of a parameter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import InputError, listing, unknown
from equilibrium.notes import Note, Notes
from equilibrium.policy import variations
from equilibrium.results import measurement, rounding
from equilibrium.results.changes import spelled, under_labels
from equilibrium.results.moments.covariances import variances_by_shock
from equilibrium.results.processes import process_of
from equilibrium.results.solution import Solution
from equilibrium.results.units import USUAL, in_common_units, with_units

Kind = Literal["setups", "values", "models"]
MOST = 32  # economies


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
    """

    solutions: Mapping[str, Solution]
    kind: Kind
    names: tuple[str, ...]

    @property
    def reported(self) -> list[str]:
        """The names that all of them report."""
        return shared(s.reported for s in self.solutions.values())

    @property
    def steady_state(self) -> pd.DataFrame:
        levels = {k: s.steady_state[self._own(s)] for k, s in self.solutions.items()}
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
            k: s.irf(shock, periods, units=units, names=self._own(s), trend=trend)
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
        if self.kind == "models" and (unlike := list(filter(self._differs, common))):
            sizes = (
                " against ".join(f"{process_of(s, x).size:.3g}" for s in self.solutions.values())
                for x in unlike
            )
            both = [f"{shock} ({size})" for shock, size in zip(unlike, sizes, strict=True)]
            yield Note(
                f"Each economy has its own size or persistence for {listing(both)}, and responds "
                "to one standard deviation of that. A size is the shock's sd times its scale. Set "
                "those to make them alike.",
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


def compare(
    economy: Economy | Iterable[Economy] | Mapping[str, Economy],
    banks: Iterable[str] | Mapping[str, Sector | str] | None = None,
    *,
    vary: Mapping[str, Iterable[float]] | None = None,
) -> Comparison:
    """Solve several economies, to set them side by side.

    Parameters
    ----------
    economy
        One economy, or several: by label, or in a list, where their titles are the labels.
    banks
        Banking setups to put in each: names, or sectors by label.
    vary
        Values of parameters to give each, as in ``{"households.habit": [0.5, 0.8]}``. Calibration
        is done again for each value, unless the economy is ``as_calibrated()``.
    """
    economies = _labelled(economy)
    kind = kind_of(len(economies), banks is not None, vary is not None)
    if banks is not None:
        economies = dict(_swapped(economies, _setups(banks)))
    if vary is not None:
        economies = varied(economies, vary)
    return solved(economies, kind)


def kind_of(models: int, swaps: bool, varies: bool) -> Kind:
    if models < 2 and not swaps and not varies:
        raise InputError(
            "Say what to compare: a second economy, banking setups (--banks A,B), or values of a "
            "parameter (--vary NAME=X,Y)."
        )
    return "models" if models > 1 else "setups" if swaps else "values"


def varied(
    economies: Mapping[str, Economy], vary: Mapping[str, Iterable[float]]
) -> dict[str, Economy]:
    """Each economy at each point. One that has none of the parameters stands once, as it is."""
    points, variants = variations.grid(vary, MOST), {}
    variations.require_parameters(vary, economies.values())
    for label, economy in economies.items():
        known = variations.settable(economy)
        for values in (variations.only(point, known) for point in points):
            with variations.about(label and f"In {label}"):
                at = economy.with_parameters(values)
            variants[variations.joined(label, spelled(values))] = at
    return variants


def _subject(kind: Kind, label: str) -> str:
    return f"With the banks {label!r}" if kind == "setups" else f"With {label}"


def solved(economies: Mapping[str, Economy], kind: Kind) -> Comparison:
    if len(economies) > MOST:
        raise InputError(f"That makes {len(economies)} economies, and the limit is {MOST}.")
    solutions = {}
    for label, economy in economies.items():
        with variations.about(_subject(kind, label)):
            solutions[label] = economy.solve()
    usual = (shared if kind == "setups" else united)(s.reported for s in solutions.values())
    return Comparison(solutions, kind, tuple(usual))


def _labelled(economy: Economy | Iterable[Economy] | Mapping[str, Economy]) -> dict[str, Economy]:
    if isinstance(economy, Economy):
        return {"": economy}
    several = economy.values() if isinstance(economy, Mapping) else economy
    given = list(several) if isinstance(several, Iterable) else []
    if not given or not all(isinstance(x, Economy) for x in given):
        raise InputError("Compare economies, as in compare({'old': a, 'new': b}), before solve().")
    labels = list(map(str, economy)) if isinstance(economy, Mapping) else [x.title for x in given]
    if len(set(labels)) < len(labels):
        raise InputError("Two have the same title. Label them: compare({'old': a, 'new': b}).")
    return dict(zip(labels, given, strict=True))


def _setups(banks: Iterable[str] | Mapping[str, Sector | str]) -> Mapping[str, Sector | str]:
    if isinstance(banks, Economy):
        raise InputError("Give several economies together: compare({'old': a, 'new': b}).")
    if not isinstance(banks, Mapping):
        banks = {_label(x): x for x in ([banks] if isinstance(banks, str) else banks)}
    if not banks:
        raise InputError("Name at least one banking setup to compare.")
    return banks


def _label(setup: str | Mapping[str, str]) -> str:
    return ",".join(f"{k}={x}" for k, x in setup.items()) if isinstance(setup, Mapping) else setup


def _swapped(
    economies: Mapping[str, Economy], banks: Mapping[str, Sector | str]
) -> Iterator[tuple[str, Economy]]:
    for label, economy in economies.items():
        for name, bank in banks.items():
            with variations.about(_subject("setups", name) + (label and f" in {label}")):
                swapped = economy.replace(banks=bank)
            yield (variations.joined(label, str(name)) if label else name), swapped
