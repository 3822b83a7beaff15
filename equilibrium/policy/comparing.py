"""Make the economies of a comparison, by swaps and by new values, and solve them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from equilibrium.declare.composition import equation_list_in
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import InputError, finite_number, unknown
from equilibrium.policy import variations
from equilibrium.policy.comparison import Comparison, Kind, shared, united
from equilibrium.policy.ports.maps import MapSource, read_map
from equilibrium.policy.ports.renaming import in_our_names
from equilibrium.results.changes import spelled
from equilibrium.results.solution import Solution

MOST = 32  # economies


def compare(
    economy: Economy | Iterable[Economy] | Mapping[str, Economy],
    banks: Iterable[str] | Mapping[str, Sector | str] | None = None,
    *,
    vary: Mapping[str, Iterable[float]] | None = None,
    scale: Mapping[str, float] | None = None,
    maps: Mapping[str, MapSource] | None = None,
) -> Comparison:
    """Solve several economies, to set them side by side.

    Parameters
    ----------
    economy
        One economy, or several: by label, or in a list, where their titles are the labels.
    banks
        Banking setups to put in each: names, or sectors by label.
    vary
        Values of parameters to give each, as in ``{"households.habit": [0.5, 0.8]}``. Calibration
        is done again for each value, unless the economy is ``as_calibrated()``.
    scale
        ``{"policy_rate": 1}`` gives each economy's shock that effect on impact, in the units of
        ``irf``.
    maps
        For an economy that was read from a Dynare file, by its label: its names and shocks in those
        of the others, as a TOML file or a dictionary. See ``verify``.
    """
    economies = _labelled(economy)
    for label in (label for label in maps or () if label not in economies):
        raise unknown("label among the maps:", label, economies)
    kind = kind_of(len(economies), banks is not None, vary is not None)
    if banks is not None:
        economies = dict(_swapped(economies, _setups(banks)))
    if vary is not None:
        maps = {
            variant: name_map
            for label, name_map in (maps or {}).items()
            for variant in _variants(label, economies[label], variations.grid(vary, MOST))
        }
        economies = varied(economies, vary)
    return solved(economies, kind, maps or {}, scale or {})


def kind_of(models: int, swaps: bool, varies: bool) -> Kind:
    if models < 2 and not swaps and not varies:
        raise InputError(
            "Say what to compare: a second economy, banking setups (--banks A,B), or values of a "
            "parameter (--vary NAME=X,Y)."
        )
    return "models" if models > 1 else "setups" if swaps else "values"


def varied(
    economies: Mapping[str, Economy], vary: Mapping[str, Iterable[float]]
) -> dict[str, Economy]:
    """Each economy at each point. One that has none of the parameters stands once, as it is."""
    points = variations.grid(vary, MOST)
    variations.require_parameters(vary, economies.values())
    each = (_variants(label, economy, points) for label, economy in economies.items())
    return {label: economy for variants in each for label, economy in variants.items()}


def _variants(label: str, economy: Economy, points: list[dict[str, float]]) -> dict[str, Economy]:
    known, variants = variations.settable(economy), {}
    for values in (variations.only(point, known) for point in points):
        with variations.about(label and f"In {label}"):
            variants[variations.joined(label, spelled(values))] = economy.with_parameters(values)
    return variants


def _subject(kind: Kind, label: str) -> str:
    return f"With the banks {label!r}" if kind == "setups" else f"With {label}"


def solved(
    economies: Mapping[str, Economy],
    kind: Kind,
    maps: Mapping[str, MapSource],
    scale: Mapping[str, float],
) -> Comparison:
    if len(economies) > MOST:
        raise InputError(f"That makes {len(economies)} economies, and the limit is {MOST}.")
    effects = [finite_number(f"The scale of {name}", effect) for name, effect in scale.items()]
    if len(effects) > 1 or 0 in effects:
        raise InputError("Scale by one name, and to an effect other than zero, as in output=1.")
    name_maps = {label: read_map(source) for label, source in maps.items()}
    solutions: dict[str, Solution] = {}
    # A Dynare file takes its units from the composed economies, so those are solved first.
    for label in sorted(economies, key=lambda label: bool(equation_list_in(economies[label]))):
        composed = [s for s in solutions.values() if not s.rest.model.as_given]
        with variations.about(_subject(kind, label)):
            solutions[label] = in_our_names(
                economies[label], name_maps.get(label), composed
            ).solve()
    solutions = {label: solutions[label] for label in economies}
    usual = (shared if kind == "setups" else united)(s.reported for s in solutions.values())
    return Comparison(solutions, kind, tuple(usual), dict(scale), name_maps)


def _labelled(economy: Economy | Iterable[Economy] | Mapping[str, Economy]) -> dict[str, Economy]:
    if isinstance(economy, Economy):
        return {"": economy}
    several = economy.values() if isinstance(economy, Mapping) else economy
    given = list(several) if isinstance(several, Iterable) else []
    if not given or not all(isinstance(x, Economy) for x in given):
        raise InputError("Compare economies, as in compare({'old': a, 'new': b}), before solve().")
    labels = list(map(str, economy)) if isinstance(economy, Mapping) else [x.title for x in given]
    if len(set(labels)) < len(labels):
        raise InputError("Two have the same title. Label them: compare({'old': a, 'new': b}).")
    return dict(zip(labels, given, strict=True))


def _setups(banks: Iterable[str] | Mapping[str, Sector | str]) -> Mapping[str, Sector | str]:
    if isinstance(banks, Economy):
        raise InputError("Give several economies together: compare({'old': a, 'new': b}).")
    if not isinstance(banks, Mapping):
        banks = {_label(x): x for x in ([banks] if isinstance(banks, str) else banks)}
    if not banks:
        raise InputError("Name at least one banking setup to compare.")
    return banks


def _label(setup: str | Mapping[str, str]) -> str:
    return ",".join(f"{k}={x}" for k, x in setup.items()) if isinstance(setup, Mapping) else setup


def _swapped(
    economies: Mapping[str, Economy], banks: Mapping[str, Sector | str]
) -> Iterator[tuple[str, Economy]]:
    for label, economy in economies.items():
        for name, bank in banks.items():
            with variations.about(_subject("setups", name) + (label and f" in {label}")):
                swapped = economy.replace(banks=bank)
            yield (variations.joined(label, str(name)) if label else name), swapped
