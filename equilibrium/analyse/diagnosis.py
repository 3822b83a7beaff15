"""Say in economic words why an economy has no unique stable solution."""

from __future__ import annotations

import numpy as np

from equilibrium.assemble.matching import listing
from equilibrium.compile.model import Model
from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.first_order import linearised
from equilibrium.solve.klein import roots
from equilibrium.solve.steady import SteadyState, steady_solver

_LARGEST = 400  # variables up to which every parameter's effect on a root is measured


def explained(error: SolutionError, model: Model, steady: SteadyState) -> SolutionError:
    """The solver's error again, with the variables, sectors and parameters behind it."""
    evidence = dict(vars(error))
    if isinstance(error, IndeterminacyError):
        text = "There are many equilibria: the economy is indeterminate, and sunspots can move it."
    elif isinstance(error, NoStableSolutionError):
        text = "There is no stable solution: every equilibrium path explodes."
    else:
        text = str(error)
    lines = [text]
    if (root := evidence.get("root")) is not None:
        lines.append(
            f"The Blanchard-Kahn {error.condition} condition fails at a root of modulus "
            f"{abs(root):.6g}."
        )
    if (direction := evidence.get("direction")) is not None:
        size = abs(direction) / np.maximum(abs(steady.variables), 0.1)
        moved = [model.system.variables[j] for j in np.argsort(-size)[:6] if size[j] > 1e-8]
        evidence["variables"] = [v.name for v in moved]
        evidence["sectors"] = list(dict.fromkeys(v.owner for v in moved))
        lines.append(f"It moves {listing(evidence['variables'])} most.")
    if (weights := evidence.get("equations")) is not None:
        rows = [i for i in np.argsort(-abs(weights * 1.0))[:6] if abs(weights[i] * 1.0) > 1e-8]
        evidence["equations"] = [model.system.conditions[i].name for i in rows]
        lines.append(f"The equations at fault are {listing(evidence['equations'])}.")
    if root is not None and (levers := _levers(model, steady, root)):
        wanted = 1 if isinstance(error, IndeterminacyError) else -1
        evidence["parameters"] = list(levers)
        advice = [f"{'raise' if wanted * e > 0 else 'lower'} {p}" for p, e in levers.items()]
        lines.append(f"To move that root across the unit circle, {', or '.join(advice)}.")
    return type(error)(" ".join(lines), **evidence)


def _levers(model: Model, steady: SteadyState, root: complex) -> dict[str, float]:
    """The parameters that move the root's modulus most, for a like step inside their ranges."""
    if len(model.variables) > _LARGEST:
        return {}
    effects = {}
    for i, (name, allowed) in enumerate(model.system.parameters.items()):
        value = steady.parameters[i]
        room = min(abs(value), value - allowed.low or np.inf, allowed.high - value or np.inf)
        if name in model.system.calibrated or room == 0:
            continue
        sign = 1 if value < allowed.high else -1
        moved = steady.parameters.copy()
        moved[i] += sign * 1e-4 * room
        if (nearby := steady_solver(model).near(moved, steady)) is not None:
            found = roots(*linearised(model, nearby)[:3])
            effects[name] = sign * (abs(found[abs(found - root).argmin()]) - abs(root))
    ranked = sorted(effects, key=lambda name: -abs(effects[name]))[:4]
    return {name: effects[name] for name in ranked if abs(effects[name]) > 1e-10}
