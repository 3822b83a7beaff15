"""Which of the user's values left an economy without a steady state."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from equilibrium.errors import NoSteadyStateError, SectoralError, listing
from equilibrium.results.diagnosis import suspects
from equilibrium.results.diagnosis.inputs import Inputs
from equilibrium.results.diagnosis.suspects import Values
from equilibrium.solve.steady.failures import ANY_SIGN
from equilibrium.solve.steady.solver import steady_solver
from equilibrium.solve.steady.state import SteadyState, steady_state

Check = Callable[[SteadyState], object]  # raises if the economy cannot rest at a solution

_TYPED = 12  # how many typed values are tried


def with_advice(error: NoSteadyStateError, inputs: Inputs, check: Check) -> NoSteadyStateError:
    """The error, with the changes or typed values that were found to cause it."""
    guilty, advice = _edits(inputs, check) or _formulas(inputs) or _typed(inputs, check) or ([], "")
    if guilty:
        verdict, _, details = str(error).replace(f" {ANY_SIGN}", "").partition(". ")
        error.args = (f"{verdict.rstrip('.')}. {advice} {details}".strip(),)
        named = [*guilty, *getattr(error, "parameters", ())]
        vars(error)["parameters"] = list(dict.fromkeys(named))
    return error


def _edits(inputs: Inputs, check: Check) -> tuple[list[str], str] | None:
    """The edited numbers that are at fault, and how far the steady state can follow them."""
    model, known = inputs.model, inputs.steady_before_edits()
    if known is None:
        return None

    def works(values: Values) -> bool:
        try:
            check(steady_state(model, inputs.parameters_with(values), along=known))
        except SectoralError:
            return False
        return True

    earlier = {n: x for n, x in inputs.replaced_by_numbers.items() if _matters(inputs, n)}
    if not (guilty := suspects.culprits(earlier, works)):
        return None
    near = steady_state(model, inputs.parameters_with(guilty[0]), along=known)
    try:
        steady_state(model, inputs.parameters_with({}), along=near)
        advice = _exists_at(guilty[0])  # the equations have a solution, but it is no steady state
    except NoSteadyStateError as end:
        advice = end.advice
    others = "".join(f" One also exists with {suspects.undoing(x)}." for x in guilty[1:])
    return [name for values in guilty for name in values], advice + others


def _formulas(inputs: Inputs) -> tuple[list[str], str] | None:
    if not (guilty := suspects.guilty_formulas(inputs, dynamic=False)):
        return None
    advice = f"A steady state exists with {suspects.undoing(guilty[0])}, in place of the formula."
    return list(guilty[0]), advice


def _typed(inputs: Inputs, check: Check) -> tuple[list[str], str] | None:
    """A value that was typed into a sector, whose usual value gives a steady state."""
    model = inputs.model
    if not model.static_matching.is_square:
        return None
    given = {n: p.value for n, p in inputs.declarations.values.items() if _matters(inputs, n)}
    for values in islice(suspects.typed_values(inputs, given), _TYPED):
        if (steady := steady_solver(model).attempt(inputs.parameters_with(values))) is not None:
            with suppress(SectoralError):
                steady_solver(model).require_unique(steady.point)
                check(steady)
                return list(values), _exists_at(values)
    return None


def _matters(inputs: Inputs, name: str) -> bool:
    """Whether a parameter is in the steady state's equations, or in one that must hold there."""
    model = inputs.model
    pinned = (c.residual for c in model.conditions if c.pin is not None)
    return bool(model.moves_steady_state[model.parameter_index[name]]) or any(
        atom.name == name for residual in pinned for atom in residual.atoms()
    )


def _exists_at(values: Values) -> str:
    return f"A steady state exists at {listing([f'{n} = {x:.6g}' for n, x in values.items()], 6)}."
