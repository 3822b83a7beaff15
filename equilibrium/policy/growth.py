"""Utility is counted net of the trend, so welfare can rank only what leaves the trend alone."""

from __future__ import annotations

import zlib

import numpy as np

from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.markets import GROWTH
from equilibrium.errors import InputError
from equilibrium.solve.second_order import SecondOrder

_PERIODS = 12
_WHY = "Utility is counted net of the trend, so welfare cannot rank growth rates."


def _names(model: Model) -> list[str]:
    return [name for name in model.named if name.endswith(GROWTH.atoms()[0].name)]


def require_given_growth(model: Model) -> None:
    """Refuse a trend that anything but shocks can move."""
    system = model.system
    laws = {c.name: c.residual for c in system.conditions}
    owners = {variable.name: variable.owner for variable in system.variables}
    for name in _names(model):
        waiting, seen = [system.quantities[name].formula], set[str]()
        while waiting:
            for cause in {a.name for a in waiting.pop().atoms() if a.kind == "dated"} - seen:
                own = owners[cause] == SHOCKS or owners[cause].rpartition(".")[2] == "trend"
                if cause not in laws or not (own or cause in system.carried):
                    raise InputError(
                        f"{name} depends on {cause}, and so on policy. {_WHY} Let only shocks "
                        "move the trend, or judge policy by a loss.",
                        sector=owners[cause],
                    )
                seen.add(cause)
                waiting.append(laws[cause])


def growth_paths(second: SecondOrder) -> dict[str, Array]:
    """Each trend's growth under innovations that depend only on the names of the shocks."""
    model = second.first.model
    functions = model.quantities(_names(model))
    paths = np.tile(functions.values(second.first.point), (_PERIODS, 1))
    if functions.rows.size:
        seeds = (zlib.crc32(shock.encode()) for shock in model.shocks)
        draws = [np.random.default_rng(seed).normal(size=_PERIODS) for seed in seeds]
        paths += second.paths(functions, np.reshape(draws, (-1, _PERIODS)).T)
    return dict(zip(_names(model), paths.T, strict=True))


def require_same_growth(a: dict[str, Array], b: dict[str, Array]) -> None:
    for name in (name for name in a if name in b):
        if not np.allclose(a[name], b[name], rtol=0, atol=1e-10):
            raise InputError(
                f"{name} differs between the economies, at rest or after shocks. {_WHY} Give "
                "both the same trend."
            )
