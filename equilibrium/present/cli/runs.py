"""A run's folder in the place of MODEL.

run.json says how the command line made the economy. Of that, only the name of an installed model
or of a Dynare file, which is read and never run, is acted on. A Python file is run only if the user
names it, as in ``mine.py@run``.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import equilibrium
from equilibrium.errors import InputError, notes_only
from equilibrium.notes import Note
from equilibrium.present.cli.options import Changes

if TYPE_CHECKING:
    import pandas as pd

    from equilibrium.economy import Economy
    from equilibrium.estimation.posterior import Estimate


class Origin(NamedTuple):
    """MODEL, and the options that changed it."""

    model: str
    settings: list[str] | None = None
    banks: str | None = None
    hold: bool = False
    errors: list[str] | None = None
    defines: list[str] | None = None

    @property
    def changes(self) -> Changes:
        return Changes(self.settings, self.hold, self.banks, self.defines)

    def stored(self) -> dict[str, Any]:
        """A Dynare file is named in full, so that the run opens from any folder."""
        fields = self._asdict()
        if is_a_dynare_file(self.model):
            fields["model"] = str(Path(self.model).expanduser().resolve())
        return {"model": {key: x for key, x in fields.items() if key != "defines" or x}}


class Run(NamedTuple):
    """A folder, and the model that the user has named for it, if any."""

    folder: Path
    model: str | None = None

    @classmethod
    def named_by(cls, text: str) -> Run | None:
        """``FOLDER`` or ``MODEL@FOLDER``. The name of an installed model is never a folder."""
        if os.path.isfile(Path(text, "run.json")):
            return None if _installed(text) else cls(Path(text))
        for at in reversed([i for i, letter in enumerate(text) if letter == "@"]):
            if at and os.path.isdir(text[at + 1 :]):
                return cls(Path(text[at + 1 :]), text[:at])
        return None

    def origin(self) -> Origin:
        """How to make the economy that was estimated."""
        from equilibrium.estimation.load import opened
        from equilibrium.estimation.runs.checkpoints import reading

        store = opened(self.folder)
        with reading(store.run_file):
            origin = Origin(**store.stored.get("model", {"model": ""}))
            repeated = [*(origin.settings or ()), *(origin.errors or ()), *(origin.defines or ())]
            texts = [origin.model, origin.banks or "", *repeated]
            if not all(isinstance(text, str) for text in texts):
                raise TypeError("the model and its options are not text")
            if self.model is not None:
                return origin._replace(model=self.model)
            if _installed(origin.model):
                return origin
        if is_a_dynare_file(origin.model):
            if os.path.isfile(origin.model):
                return origin
            raise InputError(
                f"{self.folder} was estimated with {origin.model}, which is no longer there. Say "
                f"where it is, as in FILE.mod@{self.folder}."
            )
        if not origin.model:
            raise InputError(
                f"{self.folder} does not say which model it estimated, since it was written from "
                f"Python or by version 0.1.0. Name the model, as in gerali@{self.folder} or "
                f"mine.py@{self.folder}."
            )
        raise InputError(
            f"{self.folder} was estimated with {origin.model!r}, which is not an installed model. "
            "A folder never makes code run. If you trust that file, name it yourself, as in "
            f"FILE.py@{self.folder}."
        )

    def estimate(self, economy: Economy) -> Estimate:
        with notes_only():
            return equilibrium.load_estimate(self.folder, economy)

    def data(self, economy: Economy) -> pd.DataFrame | None:
        """The series that it used, under the names that `economy` looks for."""
        from equilibrium.estimation.likelihood.columns import observables_of
        from equilibrium.estimation.load import opened
        from equilibrium.estimation.runs.identity import stored_data

        if (data := stored_data(opened(self.folder))) is None:
            return None
        columns = {name: series.column or name for name, series in observables_of(economy).items()}
        data = data.rename(columns=columns)
        return data.loc[:, ~data.columns.duplicated()]

    def posterior(self, economy: Economy) -> Economy:
        """The economy at the run's central values, under the priors that it had."""
        import numpy as np
        from attrs import evolve

        from equilibrium.estimation.checks.solution import economy_at, other_steady_state
        from equilibrium.estimation.likelihood.problem import silent_shocks

        estimate = self.estimate(economy)
        values = np.array(list(estimate.parameters.values()))
        moved = economy_at(estimate.problem, values)
        if elsewhere := other_steady_state(estimate.problem, values, moved):
            raise InputError(f"At the posterior of {self.folder}: {elsewhere}")
        point = "mode" if (values == estimate.mode).all() else "medians"
        source = f"The estimated parameters are at their posterior {point}, from {self.folder}."
        # Stated, since a default prior would move to the estimate.
        priors: dict[str, Any] = {f"{shock}.sd": 0 for shock in silent_shocks(moved)}
        priors |= estimate.priors
        # What was said of the sectors at the mode, the solution will say itself.
        notes = [x for x in estimate.notes if not (isinstance(x, Note) and x.kind == "bound")]
        setup = moved.estimation.with_all_rows()  # the run's own series are cut already
        return evolve(moved, priors=priors, estimation=setup, notes=(*moved.notes, source, *notes))


def is_a_dynare_file(model: str) -> bool:
    return Path(model).suffix.lower() in (".mod", ".dyn") and Run.named_by(model) is None


def _installed(model: str) -> bool:
    from equilibrium.registry import model_entries

    name, _, variant = model.partition(":")
    return name in model_entries() and all(c.isalnum() or c in "_-" for c in variant)
