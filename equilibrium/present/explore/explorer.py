"""What the page shows for each choice of bank, shock and parameters."""

from __future__ import annotations

import math
import os
import shlex
import subprocess
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import pandas as pd
from attrs import evolve, field, frozen

from equilibrium.economy import Economy
from equilibrium.errors import InputError, SectoralError, notes_only, unknown
from equilibrium.pipeline import compile_economy, model_of
from equilibrium.policy import variations
from equilibrium.present.explore import controls
from equilibrium.present.report.page import bullets, join, tag
from equilibrium.present.report.results import charted
from equilibrium.present.style import with_labels
from equilibrium.present.tables import labels_of
from equilibrium.results.changes import spelled
from equilibrium.results.highlights import leading_names, leading_shock
from equilibrium.results.solution import Solution
from equilibrium.results.stages import CompiledEconomy
from equilibrium.results.trend import is_moving
from equilibrium.results.units import in_common_units

_MOST_PERIODS, _MOST_NAMES = 200, 40


@frozen(kw_only=True)
class Choice:
    """The state of the controls. ``shock`` and ``names`` default to the economy's leading ones."""

    banks: str | None = None
    hold: bool = False
    values: Mapping[str, float] = field(factory=dict)
    shock: str | None = None
    names: tuple[str, ...] = ()


class Explorer:
    """The baseline is ``host`` under the ``first`` choice. ``model`` names it in a command."""

    def __init__(self, host: Economy, first: Choice, periods: int, *model: str) -> None:
        self.host, self._periods, self._model = host, periods, model
        self._prepared = lru_cache(maxsize=32)(self._prepare)
        self._baseline_paths = lru_cache(maxsize=32)(self._paths_at_baseline)
        with notes_only():
            self.baseline = self._economy(first).solve()
        if not self.baseline.shocks:
            raise InputError(
                "This economy has no shocks, so it has no responses to explore. Try sweep, for "
                "its steady state, or transition."
            )
        if isinstance(periods, int) and periods > _MOST_PERIODS:
            raise InputError(f"periods is {periods:,}. The limit for this page is {_MOST_PERIODS}.")
        self.first = self._completed(first, self.baseline.rest)
        self._paths(self.baseline, self.first)  # refuses an unknown shock or name

    def view(self, choice: Choice, swapped: bool = False) -> dict[str, Any]:
        """What the page's script shows, with new controls if the bank was just ``swapped``."""
        with notes_only(), with_labels(labels_of(self.host)):
            shown: dict[str, Any] = {}
            try:
                if swapped:
                    choice, shown = self._after_a_swap(choice)
                solution = self._economy(choice).solve()
                choice = self._completed(choice, solution.rest)
                shown |= self._solved(solution, choice)
            except SectoralError as error:
                why = tag("p", str(error), class_="warning", role="alert")
                shown |= {"failure": str(error), "notes": "", "responses": None}
                shown["charts"] = join([why, self._charts(None, choice)])
        return shown | {"command": self._command(choice), "values": dict(choice.values)}

    def _economy(self, choice: Choice) -> Economy:
        """What ``variations.edited`` gives, without fitting the same bank again."""
        before, after = variations.around_a_swap(
            self.host, choice.values, choice.banks, choice.hold
        )
        economy = self._prepared(tuple(before.items()), choice.banks, choice.hold)
        return economy.with_parameters(after) if after else economy

    def _prepare(self, values: tuple[tuple[str, float], ...], banks: str, hold: bool) -> Economy:
        return variations.prepared(self.host, dict(values), banks, hold)

    def _completed(self, choice: Choice, compiled: CompiledEconomy) -> Choice:
        shock = choice.shock or leading_shock(compiled.economy, compiled.model.shocks)
        if len(choice.names) > _MOST_NAMES:
            raise InputError(f"The page shows {_MOST_NAMES} names at most. Choose fewer.")
        return evolve(choice, shock=shock, names=choice.names or tuple(leading_names(compiled)))

    def _after_a_swap(self, choice: Choice) -> tuple[Choice, dict[str, Any]]:
        """Values, names and shocks that left with the old bank go."""
        staying = variations.staying(self.host, banks=choice.banks or "")
        choice = evolve(choice, values=variations.only(choice.values, staying))
        rest = compile_economy(self._economy(evolve(choice, values={}))).at_rest()
        known = rest.model.named
        shock = choice.shock if choice.shock in rest.model.shocks else None
        names = tuple(name for name in choice.names if name in known)
        choice = self._completed(evolve(choice, shock=shock, names=names), rest)
        return choice, {"controls": controls.of_economy(rest, choice.shock, choice.names)}

    def _solved(self, solution: Solution, choice: Choice) -> dict[str, Any]:
        frame = self._paths(solution, choice)
        columns = zip(frame, frame.to_numpy().T.tolist(), strict=True)
        calibrated = solution.rest.model.calibrated_names
        return {
            "failure": None,
            "charts": self._charts(frame, choice),
            "responses": {name: path for name, path in columns if all(map(math.isfinite, path))},
            "notes": bullets(solution.notes),
            "calibrated": variations.only(solution.rest.parameters, calibrated),
        }

    def _paths(self, solution: Solution, choice: Choice) -> pd.DataFrame:
        if choice.shock is None:
            raise unknown("shock", "", solution.shocks)
        return solution.irf(
            choice.shock, self._periods, units="gdp", names=choice.names, trend=True
        )

    def _charts(self, frame: pd.DataFrame | None, choice: Choice) -> str:
        both = {"Baseline": self._baseline_paths(choice.shock, choice.names), "Your choice": frame}
        both |= in_common_units({key: x for key, x in both.items() if x is not None})
        moved = {"Baseline": self.first, "Your choice": choice}
        changes = {key: variations.in_words(x.values, x.banks, x.hold) for key, x in moved.items()}
        above = (tag("p", f"{key}: {'; '.join(x)}.") for key, x in changes.items() if x)
        return join([*above, charted(both, choice.names, still_too=True)])

    def _paths_at_baseline(self, shock: str | None, names: tuple[str, ...]) -> pd.DataFrame | None:
        """Another bank brings names and shocks that the baseline lacks."""
        own = tuple(name for name in names if name in self.baseline.rest.model.named)
        if shock not in self.baseline.shocks or not own:
            return None
        return self._paths(self.baseline, Choice(shock=shock, names=own))

    def _command(self, choice: Choice) -> str:
        """The command that gives these responses, or Python if the economy has no name."""
        quantities = self.baseline.rest.model.named
        of_gdp = any(
            name not in quantities or not quantities[name].balance.is_zero for name in choice.names
        )
        if not self._model:
            return self._python(choice, ", units='gdp'" if of_gdp else "")
        words = ["sectoral", "irf", *self._model]
        words += ["--shock", choice.shock] if choice.shock else []
        words += ["--banks", choice.banks] if choice.banks else []
        words += ["--hold-calibration"] if choice.hold else []
        for name, value in choice.values.items():
            words += ["--set", spelled({name: value})]
        words += ["--periods", str(self._periods)] if self._periods != 20 else []
        words += ["--units", "gdp"] if of_gdp else []
        words += ["--names", ",".join(choice.names)] if choice.names else []
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def _python(self, choice: Choice, units: str) -> str:
        before, after = variations.around_a_swap(
            self.host, choice.values, choice.banks, choice.hold
        )
        calls = [f"with_parameters({before!r})"] if before else []
        calls += [f"replace(banks={choice.banks!r})"] if choice.banks else []
        calls += ["as_calibrated()"] if choice.hold else []
        calls += [f"with_parameters({after!r})"] if after else []
        units += ", trend=True" if is_moving(model_of(self._economy(choice))) else ""
        last = f"irf({choice.shock!r}, {self._periods}, names={list(choice.names)!r}{units})"
        return ".".join(["economy", *calls, "solve()", last])
