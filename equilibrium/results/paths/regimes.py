"""Paths along which constraints come and go, and what to say of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from equilibrium.assemble.planner import PLANNER
from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.declare.parts.fields import outside
from equilibrium.errors import InputError, NoTransitionError, listing, warn
from equilibrium.notes import Note
from equilibrium.results.accounts.audit import audit
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.paths.piecewise import ROUNDING, Piecewise, Switched


def piecewise_paths(first: FirstOrder, innovations: Array) -> Switched:
    """An audited path for each table of innovations, end to end."""
    model = first.model
    require_switches(first)
    solver, paths = Piecewise(first), []
    for table in innovations:
        try:
            paths.append(solver.path(table))
        except NoTransitionError as error:
            if len(innovations) > 1:
                error.args = (f"After the shock {model.shocks[abs(table[0]).argmax()]}: {error}",)
            raise
    joined = Switched(*map(np.concatenate, zip(*paths, strict=True)))
    audit(model, first.point[None], deviations=joined.deviations).require()
    return joined


def require_switches(first: FirstOrder) -> None:
    switches = first.model.switches
    if not switches and any(c.owner == PLANNER for c in first.model.conditions):
        raise InputError(
            "There is no piecewise path under a Ramsey planner, who ignores any floor and keeps "
            "every constraint as it is in the steady state. Use the economy with its rule."
        )
    if not switches:
        raise InputError(
            "No constraint of this solution can come and go, so a piecewise path would be the "
            "linear one. Give the policy rate a floor, or a sector a constraint."
        )
    for switch, margin in zip(switches, first.model.margins.values(first.point), strict=True):
        if not margin > -ROUNDING:
            how = "bind, but its multiplier" if switch.binds else "be slack, but its room"
            raise InputError(
                f"A piecewise path must return to the steady state. There {switch.name} is taken "
                f"to {how} is {margin:.3g}. Change the parameters of {switch.owner}.",
                sector=switch.owner,
            )


def described(model: Model, regimes: Array, rows: Sequence[Any]) -> dict[str, Any]:
    """A table's ``attrs``: in which ``rows`` each constraint is slack, and that in words."""
    slack, notes = {}, []
    for switch, switched in zip(model.switches, regimes.T, strict=True):
        slack[switch.name] = [rows[t] for t in np.flatnonzero(switched == switch.binds).tolist()]
        usual, other = ("binds", "is slack") if switch.binds else ("is slack", "binds")
        when = _spells([rows[t] for t in np.flatnonzero(switched).tolist()])
        notes.append(f"{switch.name} {f'{other} {when}' if when else f'{usual} throughout'}.")
    return {"slack": slack, "notes": tuple(notes)}


def impossible(first: FirstOrder, path: Switched) -> tuple[str, ...]:
    """A long spell at a floor can multiply a response beyond all meaning. This warns, too."""
    model, size = first.model, len(first.model.variables)
    levels = first.steady.variables + path.deviations[:, size : 2 * size]
    pairs = zip(model.system.variables, levels.T, strict=True)
    names = [variable.name for variable, x in pairs if outside(variable.domain, x).any()]
    if not names or not path.regimes.any():
        return ()
    text = (
        f"This path cannot be trusted: it takes {listing(names, 3)} to impossible values, such as "
        "negative quantities. It is too far from the steady state to be linear. Try smaller shocks."
    )
    warn([text])
    return (Note(text, "doubt"),)


def _spells(rows: Sequence[Any]) -> str:
    """Rows are periods, or pairs of a shock and a period."""
    spells: dict[str, list[list[int]]] = {}
    for row in rows:
        shock, period = row if isinstance(row, tuple) else ("", row)
        own = spells.setdefault(shock and f" after {shock}", [])
        if own and own[-1][1] == period - 1:
            own[-1][1] = period
        else:
            own.append([period, period])
    return "; ".join(
        ("in period " if own[0][0] == own[-1][1] else "in periods ")
        + listing([f"{a}-{b}" if a < b else str(a) for a, b in own])
        + after
        for after, own in spells.items()
    )


def broken(first: FirstOrder, moves: Callable[[Functions], Array]) -> dict[str, Any]:
    """The ``attrs`` of a path that keeps to the usual regime, if it should have left it.

    A constraint that is slack at rest was given for no other purpose, so its note also warns.
    """
    model, notes = first.model, []
    if not model.switches:
        return {}
    margins = model.margins.values(first.point)
    counts = np.count_nonzero(margins + moves(model.margins) < -ROUNDING, axis=0)
    for switch, margin, count in zip(model.switches, margins, counts, strict=True):
        if margin >= 0 and count:
            what = "takes {} to bind, though it would be slack" if switch.binds else "breaks {}"
            notes.append(
                f"This path {what.format(switch.name)} in {count:,} of its periods. To allow for "
                "that, ask for a piecewise one: piecewise=True, or --piecewise."
            )
            if not switch.binds:
                warn(notes[-1:])
    return {"notes": tuple(notes)} if notes else {}
