"""Which of the user's values may have broken an economy, and which values are reasonable."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from equilibrium.declare.parts.fields import Range
from equilibrium.declare.parts.priors import Prior
from equilibrium.errors import SectoralError, notes_only
from equilibrium.results.diagnosis.inputs import Inputs

Values = dict[str, float]

_ONE_BY_ONE = 4  # changes up to which each is undone alone, to find all that are enough
_TAIL = 0.05  # the mass at each end of a prior that counts as unreasonable
_MODEST = 0.25  # of a parameter's scale


def scale(value: float, allowed: Range) -> float:
    """What counts as a large change in a parameter."""
    if allowed.low == 0 and abs(value - 1) < 0.01 and allowed.high > 1:  # perhaps a gross rate
        return 0.01
    size = max(abs(value), 0.1) if allowed.low < 0 else value  # a response may well change sign
    distances = (size, value - allowed.low, allowed.high - value)
    return min(distance or 0.1 for distance in distances)


def reasonable(inputs: Inputs, name: str, value: float) -> tuple[float, float]:
    """How far an economist would move a parameter from ``value``.

    That is into or within the bulk of its prior. Without one, it is a little, or to its default.
    """
    if prior := _prior(inputs, name):
        ends = [prior.quantile(_TAIL), prior.quantile(1 - _TAIL)]
    else:
        step = _MODEST * scale(value, inputs.model.ranges[name])
        ends = [value - step, value + step]
        if (default := _default(inputs, name)) is not None:
            ends.append(default)
    return min(value, *ends), max(value, *ends)


def culprits(earlier: Mapping[str, float], works: Callable[[Values], bool]) -> list[Values]:
    """Sets of changes that it is enough to undo, each with the ``earlier`` values.

    ``works`` says whether the economy solves with some values put back.
    """
    names = list(earlier)

    def undone(some: list[str]) -> Values:
        return {name: earlier[name] for name in some}

    def needed(fixed: list[str], rest: list[str]) -> list[str]:
        """The part of ``rest`` that must be undone along with ``fixed``, found by halving."""
        in_many_regions = len({name.partition(".")[2] for name in rest}) == 1
        if len(rest) == 1 or (len(rest) > _ONE_BY_ONE and in_many_regions):
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        for half in (first, second):
            if works(undone(fixed + half)):
                return needed(fixed, half)
        second = needed(fixed + first, second)
        return needed(fixed + second, first) + second

    if len(names) <= _ONE_BY_ONE:
        alone = [undone([name]) for name in names if works(undone([name]))]
        if alone or len(names) < 2:
            return alone
    return [undone(needed([], names))] if works(undone(names)) else []


def guilty_formulas(inputs: Inputs, dynamic: bool) -> list[Values]:
    """The ``culprits`` among formulas that took the place of numbers. Each trial is compiled.

    The economy must have a steady state again and, if ``dynamic``, a unique stable solution.
    """

    def works(numbers: Values) -> bool:
        trial = inputs.economy_with(numbers)
        try:
            with notes_only():
                trial.solve() if dynamic else trial.steady_state()
        except SectoralError:
            return False
        return True

    return culprits(inputs.replaced_by_formulas, works)


def typed_values(inputs: Inputs, values: Mapping[str, float]) -> Iterator[Values]:
    """Usual values to try for the ``values`` that are not usual, the most suspect first.

    This serves where no edit is on record, since the values were typed into the sectors. Regions
    that have the same value for the same parameter are changed together.
    """
    model, fields = inputs.model, dict[str, dict[float, list[str]]]()
    for name, value in values.items():
        if name not in model.calibrated_names and not name.endswith((".sd", ".persistence")):
            region, _, own = name.partition(".")
            field = fields.setdefault(own if region in model.regions else name, {})
            field.setdefault(value, []).append(name)
    ranked = []
    for field in fields.values():
        commonest = max(field, key=lambda value: len(field[value]))
        for value, names in field.items():
            allowed, (usual, odd) = model.ranges[names[0]], _usual(inputs, names[0], value)
            if len(field[commonest]) > len(names):
                usual, odd = [commonest], True
            moves_levels = model.moves_steady_state[model.parameter_index[names[0]]]
            for trial in (x for x in usual if x in allowed and x != value):
                distance = abs(value - usual[0]) / scale(usual[0], allowed)
                ranked.append(((not odd, moves_levels, -distance), dict.fromkeys(names, trial)))
    return (trial for _, trial in sorted(ranked, key=lambda pair: pair[0]))


def _usual(inputs: Inputs, name: str, value: float) -> tuple[list[float], bool]:
    """Usual values for a parameter, and whether ``value`` is odd by its prior."""
    prior, default = _prior(inputs, name), _default(inputs, name)
    if value == default:
        return [], False
    if prior is None:  # a formula's argument has no default, and is most often too weak a response
        return ([2 * value, 4 * value], True) if default is None else ([default], False)
    low, median, high = (float(f"{prior.quantile(x):.4g}") for x in (_TAIL, 0.5, 1 - _TAIL))
    if low <= value <= high:
        return [median], False
    return [median, high if value < low else low], True


def undoing(values: Mapping[str, float]) -> str:
    """The words for putting these values back."""
    return " and ".join(f"{name} back to {value:.6g}" for name, value in values.items())


def _prior(inputs: Inputs, name: str) -> Prior | None:
    """The economy's prior, or else the sector's."""
    if isinstance(stated := inputs.gathered.priors.get(name), Prior):
        return stated
    parameter = inputs.declarations.values.get(name)
    return parameter.prior if parameter else None


def _default(inputs: Inputs, name: str) -> float | None:
    parameter = inputs.declarations.values.get(name)
    return parameter.info.default if parameter else None
