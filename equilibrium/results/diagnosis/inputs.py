"""An economy's values, and what they were before the user edited them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from attrs import evolve, fields, frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition, placed
from equilibrium.declare.declarations import Declarations
from equilibrium.errors import SectoralError
from equilibrium.solve.steady.state import SteadyState, steady_state


@frozen(eq=False, repr=False)
class Inputs:
    """What notes and advice need to undo an edit. ``gathered`` has the regions' fields too."""

    economy: Composition
    gathered: Composition
    declarations: Declarations
    model: Model
    start: Mapping[str, float]

    @property
    def replaced_by_numbers(self) -> dict[str, float]:
        """The earlier values of the parameters that edits changed, other than calibrated ones."""
        values, solved = self.declarations.values, self.model.calibrated_names
        replaced = self.gathered.replaced.items()
        return {name: x for name, x in replaced if name in values and name not in solved}

    @property
    def replaced_by_formulas(self) -> dict[str, float]:
        """The earlier values of the parameters that edits turned into formulas."""
        formulas = {field.name for field in self.declarations.derived}
        return {name: x for name, x in self.gathered.replaced.items() if name in formulas}

    def typed_in(self, owners: list[str]) -> list[str]:
        """These sectors' numbers that are not at their defaults, be they parameters or not."""
        sectors = placed(self.economy)
        return [
            f"{owner}.{field.name} = {value:g}"
            for owner in dict.fromkeys(owners)
            if owner in sectors
            for field in fields(type(sectors[owner]))
            if type(value := getattr(sectors[owner], field.name)) in (int, float)
            and value != field.default
            and f"{owner}.{field.name}" not in self.model.calibrated_names
        ]

    def parameters_with(self, values: Mapping[str, float]) -> Array:
        """The parameters as given, but for these ``values``."""
        return np.array([values.get(n, p.value) for n, p in self.declarations.values.items()])

    def economy_with(self, values: Mapping[str, float]) -> Any:
        """The user's ``Economy``, a class of a higher layer, as if typed with these ``values``."""
        return evolve(cast(Any, self.economy).with_parameters(values), replaced={})

    def steady_before_edits(self) -> SteadyState | None:
        """The steady state at the values that edits replaced, if there are any, and it exists."""
        if not (earlier := self.replaced_by_numbers):
            return None
        try:
            return steady_state(self.model, self.parameters_with(earlier), start=self.start)
        except SectoralError:
            return None
