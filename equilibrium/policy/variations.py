"""Make many economies from few: other values of parameters, and other banks."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real

from equilibrium.declare.composition import Composition, contents
from equilibrium.declare.gathering import gathered
from equilibrium.economy import Economy
from equilibrium.edit.finding import by_region, present
from equilibrium.errors import InputError, SectoralError, listing, unknown
from equilibrium.pipeline import compile_economy
from equilibrium.results.changes import HELD, spelled, swaps_and_holds

Values = Mapping[str, float]


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Begin the message of any failure with which of several economies it is about."""
    try:
        yield
    except SectoralError as error:
        if subject:
            error.args = (f"{subject}: {error}",)
        raise


def settable(economy: Economy, without: Collection[str] = ()) -> list[str]:
    """The names that ``with_parameters`` takes, but for those of the sectors ``without``."""
    parts = contents(economy)
    fields = (p for p in parts.parameters if p.owner not in without)
    others = (name for name, field in parts.numberless.items() if field.owner not in without)
    return [*(key for p in fields for key in (p.name, p.path)), *others]


def require_parameters(names: Iterable[str], economies: Iterable[Economy]) -> None:
    """Each name must be a parameter of at least one."""
    known = [name for economy in economies for name in settable(economy)]
    for name in names:
        if name not in known:
            raise unknown("parameter", name, known)


def only(values: Values, names: Collection[str]) -> dict[str, float]:
    return {name: value for name, value in values.items() if name in names}


def edited(economy: Economy, values: Values, banks: str | None, hold: bool) -> Economy:
    """What ``--set``, ``--banks`` and ``--hold-calibration`` make of an economy."""
    before, after = around_a_swap(economy, values, banks, hold)
    swapped = prepared(economy, before, banks, hold)
    if after and (gone := set(after).intersection(settable(economy)) - set(settable(swapped))):
        own = sorted(set(settable(swapped)) - staying(swapped, banks=str(banks)))
        raise InputError(
            f"{min(gone)} left with the old banks. The banks {banks!r} have: {listing(own, 25)}."
        )
    return swapped.with_parameters(after) if after else swapped


def in_words(values: Values, banks: str | None, hold: bool) -> list[str]:
    """The changes that ``edited`` is asked for, in the words of ``changes_to``."""
    changes = [f"banks={banks}"] if banks else []
    changes += [HELD] if hold else []
    return changes + [spelled({name: value}) for name, value in values.items()]


def changes_to(economy: Composition) -> list[str]:
    """The edits that an economy remembers, as in ``["banks=calvo", "households.habit=0.3"]``."""
    whole = gathered(economy)
    return compile_economy(economy).changes if whole.replaced else swaps_and_holds(whole)


def around_a_swap(
    host: Economy, values: Values, banks: str | None, hold: bool
) -> tuple[dict[str, float], dict[str, float]]:
    """The values to set before the banks are swapped, and those to set after.

    The host's own come first, so that a bank is fitted to the host as it was asked for. With
    ``hold``, nothing is set until the bank is in place and calibrated.
    """
    before = {} if hold or banks is None else only(values, staying(host, banks=banks))
    return before, only(values, values.keys() - before.keys())


def prepared(host: Economy, values: Values, banks: str | None, hold: bool) -> Economy:
    economy = host.with_parameters(values) if values else host
    try:
        economy = economy if banks is None else economy.replace(banks=banks)
        return economy.as_calibrated() if hold else economy
    except SectoralError as error:
        if banks is not None and not isinstance(error, InputError):
            error.args = (f"With the banks {banks!r}: {error}",)
        raise


def staying(host: Economy, **swaps: str) -> set[str]:
    """The parameters that stay through these swaps."""
    keys = (key for group, setup in swaps.items() for key in by_region(group, setup))
    leaving = {
        f"{region}.{sector.name}" if region else sector.name
        for key in keys
        for region, sectors in present(host, key).items()
        for sector in sectors
    }
    return set(settable(host, leaving))


def grid(vary: Mapping[str, Iterable[float]], most: int) -> list[dict[str, float]]:
    """Every combination of the values. The last parameter changes fastest."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Say what to vary, as in vary={'households.habit': [0.5, 0.8]}.")
    axes = {name: _axis(name, values, most) for name, values in vary.items()}
    if (count := math.prod(map(len, axes.values()))) > most:
        raise InputError(f"That makes {count:,} economies, and the limit is {most:,}. Give fewer.")
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def _axis(name: str, values: Iterable[float], most: int) -> Sequence[float]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    given = list(itertools.islice(values, most + 1)) if several else [values]
    for value in given:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"The values of {name} must be finite numbers, not {value!r}.")
    if not given or len(set(given)) < len(given):
        raise InputError(f"Give {name} one value or more, and each of them once.")
    return [float(value) for value in given]  # type: ignore[arg-type]


def joined(*labels: str) -> str:
    return ", ".join(filter(None, labels))
