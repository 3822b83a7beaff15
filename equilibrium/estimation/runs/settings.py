"""The settings of the three ways to draw from a posterior."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from attrs import Attribute, asdict, evolve, field, frozen
from attrs.validators import optional

from equilibrium.errors import InputError
from equilibrium.estimation.runs.workers import Workers, check_workers

MAX_NUMBERS = 250_000_000  # 2 GB of draws
MAX_CHAINS = 1024
FEWEST_DRAWS = 10


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value`, if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(value)


def _between(low: int, high: int) -> Callable[[Any, Attribute, Any], Any]:
    return lambda _, attribute, value: whole_number(attribute.name, value, low, high)


def _seed() -> Any:
    return field(default=0, validator=_between(0, 2**63 - 1))


def _workers() -> Any:
    return field(default=None, validator=lambda _, __, value: check_workers(value))


@frozen(kw_only=True)
class Sampler:
    """Settings of the adaptive random-walk Metropolis sampler.

    Attributes
    ----------
    draws
        Draws kept from each chain. With 0, estimation stops at the mode.
    chains
        The number of chains.
    warmup
        Further draws at the start of each chain, which tune the proposal and are dropped. By
        default half as many as `draws`.
    seed
        The same seed gives the same draws, whatever the workers.
    workers
        A number of local processes (by default one a core), the address of a dask scheduler,
        or any ``concurrent.futures`` executor.
    """

    draws: int = field(default=20_000, validator=_between(0, MAX_NUMBERS))
    chains: int = field(default=2, validator=_between(1, MAX_CHAINS))
    warmup: int | None = field(default=None, validator=optional(_between(0, MAX_NUMBERS)))
    seed: int = _seed()
    workers: Workers = _workers()

    def __attrs_post_init__(self) -> None:
        if 0 < self.draws < FEWEST_DRAWS:
            raise InputError(f"draws must be 0, for the mode alone, or at least {FEWEST_DRAWS}.")


@frozen(kw_only=True)
class FittedSampler:
    """The default: chains that propose from a density fitted to their past, until they suffice.

    Attributes
    ----------
    effective_size, r_hat
        The run stops when every parameter has at least this effective sample size, and at most
        this R-hat.
    most_draws
        It gives up, with a warning, after the round in which each chain reaches this many.
    chains, seed, workers
        As in `Sampler`.
    """

    effective_size: int = field(default=400, validator=_between(10, MAX_NUMBERS))
    r_hat: float = 1.01
    most_draws: int = field(default=50_000, validator=_between(100, MAX_NUMBERS))
    chains: int = field(default=4, validator=_between(1, MAX_CHAINS))
    seed: int = _seed()
    workers: Workers = _workers()

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.r_hat, Real) and 1 < self.r_hat <= 2):
            raise InputError(
                f"r_hat must be above 1 and at most 2, such as 1.01, not {self.r_hat!r}."
            )


@frozen(kw_only=True)
class SMCSampler:
    """Sequential Monte Carlo, for a posterior with several modes and for marginal likelihoods.

    Attributes
    ----------
    particles
        Draws at each stage on the way from the prior to the posterior. The last stage's are kept.
    seed, workers
        As in `Sampler`.
    """

    particles: int = field(default=10_000, validator=_between(200, MAX_NUMBERS))
    seed: int = _seed()
    workers: Workers = _workers()


AnySampler = Sampler | FittedSampler | SMCSampler

#: By the names that run.json and the command line use.
KINDS: dict[str, Any] = {"fitted": FittedSampler, "walk": Sampler, "smc": SMCSampler}
# What a resumed run must keep, and what it may raise but not lower. The rest is free.
_KEPT = {"walk": ("seed", "warmup"), "fitted": ("seed", "chains"), "smc": ("seed", "particles")}
_GROWING = ("draws", "chains")


def kind_of(sampler: object) -> str:
    for kind, type_ in KINDS.items():
        if isinstance(sampler, type_):
            return kind
    raise InputError(
        "sampler must be a Sampler, as in Sampler(draws=5000), a FittedSampler or an SMCSampler, "
        f"not {sampler!r}."
    )


def only_the_mode(sampler: AnySampler) -> bool:
    return isinstance(sampler, Sampler) and not sampler.draws


def settings_of(sampler: AnySampler) -> dict[str, Any]:
    """What decides the draws, as plain numbers."""
    given = asdict(sampler, recurse=False, filter=lambda a, _: a.name != "workers")
    return {name: int(x) if isinstance(x, Integral) else float(x) for name, x in given.items()}


def continuing(sampler: AnySampler, stored: Mapping[str, Any]) -> AnySampler:
    """The sampler with its warm-up fixed, if it can go on from draws made with `stored`."""
    if isinstance(sampler, Sampler) and sampler.warmup is None:
        sampler = evolve(sampler, warmup=stored.get("warmup", sampler.draws // 2))
    kept = _KEPT[kind_of(sampler)]
    for name, before in stored.items():
        asked = getattr(sampler, name)
        if (name in kept and asked != before) or (name in _GROWING and asked < before):
            raise InputError(
                f"Cannot resume with {name} = {asked}: the stored run has {name} = {before}. A "
                f"resumed run keeps its {' and '.join(kept)}, and never loses draws."
            )
    return sampler


def check_size(sampler: AnySampler, parameters: int) -> None:
    """Refuse, before any work, a run whose draws would not fit in memory."""
    if isinstance(sampler, SMCSampler):
        chains, draws = 1, sampler.particles
    else:
        chains = sampler.chains
        draws = sampler.draws if isinstance(sampler, Sampler) else sampler.most_draws
    limit = MAX_NUMBERS // ((parameters + 1) * chains)
    if draws > limit:
        raise InputError(
            f"{chains} chain(s) of {draws:,} draws of {parameters} parameters are too many to "
            f"hold. The limit is {8 * MAX_NUMBERS / 1e9:g} GB, which is {limit:,} draws a chain."
        )
