"""A scenario, as a user states it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, runtime_checkable

from attrs import evolve, field, frozen

from equilibrium.algebra.expressions import Expression, number_at
from equilibrium.errors import InputError

_VALUES = ("baseline", "set", "shocks", "initial")


@runtime_checkable
class EndOfData(Protocol):
    """What an experiment needs of a ``History`` to start where its data end."""

    def final_state(self) -> Mapping[str, float]:
        """The level of each state variable in the last period."""


class SmoothedState(dict[str, float]):
    """Initial values from a linear smoother, which obey the books only to first order."""


def _initial_values(initial: Mapping[str, float] | EndOfData) -> Mapping[str, float]:
    if isinstance(initial, EndOfData):
        return SmoothedState(initial.final_state())
    if not hasattr(initial, "items"):
        raise InputError(
            "initial takes levels by name, as in {'capital': 9.5}, or a History, and not a "
            f"{type(initial).__name__}."
        )
    return initial


@frozen(kw_only=True)
class Experiment:
    """A scenario: a change of parameters, a sequence of shocks, or paths to keep to.

    Periods count from 0, when agents learn of the experiment.

    Attributes
    ----------
    set, scale, add
        New values of parameters: as given, as a multiple, or as an increase. Calibrated
        parameters start from their solved values, and are not solved again.
    shocks
        Innovations in standard deviations: one number, or one for each period from ``start``.
    start
        The first period of the change. Later than 0, it is announced, unless ``surprise``.
        With ``surprise="each period"``, no innovation is known before it comes.
    phase_in
        The number of equal steps, one a period, in which parameters reach their new values.
    paths, levels
        Values for some names, one for each period from ``start``; NaN leaves a period free.
        ``paths`` are deviations in the units of ``irf``.
    using
        The shocks whose innovations deliver those values. By default, the likeliest mix of all.
    duration
        How long new parameter values last. ``None`` is for ever.
    initial
        Inherited values of state variables, where they are not the steady state. ``"x(-2)"`` is
        the value of two periods before, where an equation has such a lag. A ``History``
        gives them all, as smoothed at the end of its data.
    baseline
        Parameters to set before the economy is calibrated, as in a robustness case.
    """

    meaning: str = ""
    set: Mapping[str, float] = field(factory=dict)
    scale: Mapping[str, float] = field(factory=dict)
    add: Mapping[str, float] = field(factory=dict)
    shocks: Mapping[str, float | tuple[float, ...]] = field(factory=dict)
    start: int = 0
    duration: int | None = None
    surprise: bool | Literal["each period"] = False
    initial: Mapping[str, float] = field(factory=dict, converter=_initial_values)
    baseline: Mapping[str, float] = field(factory=dict)
    phase_in: int = 1
    paths: Mapping[str, float | Sequence[float]] = field(factory=dict)
    levels: Mapping[str, float | Sequence[float]] = field(factory=dict)
    using: Sequence[str] | str = ()


def each_a_surprise(experiment: Experiment) -> bool:
    return experiment.surprise == "each period"


def parameters_followed(experiment: Experiment) -> set[str]:
    """Those in its formulas. The simulation of a Dynare file has formulas for values."""
    return {name for key in _VALUES for name in _names_in(getattr(experiment, key))}


def _names_in(table: Mapping[str, object]) -> set[str]:
    values = (x for row in table.values() for x in (row if isinstance(row, tuple) else [row]))
    return {a.name for x in values if isinstance(x, Expression) for a in x.atoms()}


def with_numbers(experiment: Experiment, parameters: Mapping[str, float]) -> Experiment:
    """The experiment with its formulas worked out."""

    def number(x: object) -> object:
        if isinstance(x, tuple):
            return tuple(map(number, x))
        return number_at(x, parameters) if isinstance(x, Expression) else x

    tables: dict[str, Any] = {
        key: {name: number(x) for name, x in table.items()}
        for key in _VALUES
        if _names_in(table := getattr(experiment, key))
    }
    return evolve(experiment, **tables)
