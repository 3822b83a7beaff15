"""Whether two models are the same, and where they are not."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.declare.composition import equation_list_in
from equilibrium.economy import Economy
from equilibrium.errors import InputError, finite_number, listing
from equilibrium.notes import Notes
from equilibrium.policy.ports.maps import MapSource, NameMap, read_map
from equilibrium.policy.ports.pairing import Numbers, Pairing
from equilibrium.policy.ports.slips import Slips, slips
from equilibrium.policy.variations import about
from equilibrium.results.limits import require_periods

AT_REST = "steady state"
_FEW = 5
_FLOOR = 1e-3  # a smaller level, or share of a shock's largest response, is judged as if that large


@frozen(eq=False, repr=False)
class Verification:
    """The result of ``verify``. It is true if the two models are the same.

    Attributes
    ----------
    gaps : DataFrame
        The relative gap of each name: in the steady state, and the largest after each shock.
    equations : tuple of str
        The names of the second model's equations that the first one's solution does not satisfy.
    notes : tuple of str
        What was not compared.
    """

    gaps: pd.DataFrame
    equations: tuple[str, ...]
    notes: tuple[str, ...]
    _differences: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self._differences

    def __repr__(self) -> str:
        if not self:
            return "\n".join(["The two models differ.", *self._differences])
        levels, shocks = self.gaps[AT_REST].count(), self.gaps.shape[1] - 1
        return (
            f"The two models agree, in the steady state of {levels} name(s) and in the responses "
            f"of {len(self.gaps)} to {shocks} shock(s). The largest relative gap is "
            f"{np.nanmax(self.gaps):.1e}."
        )


def verify(
    economy: Economy,
    other: Economy,
    map: MapSource | None = None,
    *,
    periods: int = 40,
    tolerance: float = 1e-6,
) -> Verification:
    """Compare two models' steady states and first-order responses, as for a port and its source.

    Names and shocks that both have are compared, and so are those that ``map`` pairs. A shock that
    only one has is a difference. If they differ, the result names the equations of ``other`` that
    the solution of ``economy`` does not satisfy.

    Parameters
    ----------
    map
        A TOML file or a dictionary, for an ``other`` that was read from a Dynare file. Its tables
        give our names as formulas in the file's: ``levels`` for the quantities themselves,
        ``responses`` for what ``irf`` shows of them, and ``shocks``. ``ignore`` lists names and
        shocks to leave out.
    tolerance
        The largest gap that counts as none, as a share of a level or of a response's peak.
    """
    if not (isinstance(economy, Economy) and isinstance(other, Economy)):
        raise InputError("Verify two economies, before solve(): verify(mine, read_dynare(FILE)).")
    if not 0 < finite_number("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is {tolerance:g}. Give a share between 0 and 1, such as 1e-6.")
    if equation_list_in(economy) and not equation_list_in(other):
        economy, other = other, economy
    with about(f"In {economy.title}"):
        ours = economy.solve()
    pairing = Pairing(ours, other, NameMap() if map is None else read_map(map))
    periods = require_periods(periods, len(pairing.names) * (1 + len(pairing.shocks)))
    mine, theirs = pairing.numbers(periods)
    gaps = _gaps(mine, theirs, pairing)
    lines = [*_on_levels(gaps, mine, theirs, tolerance), *_on_responses(gaps, tolerance)]
    # Around another steady state, responses may be in proportion although the shock is the same.
    resized = {} if gaps[AT_REST].max() > tolerance else _resized(mine, theirs, gaps, tolerance)
    lines += [pairing.on_a_size(shock, ratio) for shock, ratio in resized.items()]
    found = Slips([], 0.0)
    if (gaps.drop(columns=list(resized)) > tolerance).any(axis=None):
        found = slips(
            pairing.theirs.first_order, pairing.evidence(mine, resized), pairing.rows, tolerance
        )
        lines += pairing.on_slips(found)
    conditions = pairing.theirs.rest.model.conditions
    rows = sorted(row for group in found.rows for row in group if row < len(conditions))
    equations = tuple(conditions[row].name for row in rows)
    return Verification(
        gaps, equations, Notes(pairing.notes()), (*lines, *pairing.on_lone_shocks())
    )


def _gaps(mine: Numbers, theirs: Numbers, pairing: Pairing) -> pd.DataFrame:
    size = np.maximum(np.maximum(abs(mine.levels), abs(theirs.levels)), _FLOOR)
    peaks = np.maximum(abs(mine.responses), abs(theirs.responses)).max(axis=0)
    peaks = np.maximum(peaks, np.maximum(_FLOOR * peaks.max(axis=0), 1e-9))
    moving = abs(mine.responses - theirs.responses).max(axis=0) / peaks
    table = np.c_[abs(mine.levels - theirs.levels) / size, moving]
    return pd.DataFrame(table, pd.Index(pairing.names, name="name"), [AT_REST, *pairing.shocks])


def _on_levels(gaps: pd.DataFrame, mine: Numbers, theirs: Numbers, tolerance: float) -> list[str]:
    at_rest = gaps[AT_REST].to_numpy()
    worst = [i for i in np.argsort(-at_rest, kind="stable") if at_rest[i] > tolerance]
    items = [
        f"{gaps.index[i]} ({mine.levels[i]:.7g} against {theirs.levels[i]:.7g})" for i in worst
    ]
    return [f"The steady state differs most in {listing(items, _FEW)}."] if items else []


def _on_responses(gaps: pd.DataFrame, tolerance: float) -> Iterator[str]:
    worst = gaps.drop(columns=AT_REST).max().sort_values(ascending=False, kind="stable")
    if shocks := list(worst.index[worst > tolerance]):
        yield (
            f"The responses to {len(shocks)} of {len(worst)} shock(s) differ. The largest gaps, in "
            "per cent of each response's peak:"
        )
    for shock in shocks[:_FEW]:
        names = gaps[shock][gaps[shock] > tolerance].sort_values(ascending=False, kind="stable")
        yield f"  {shock}: {listing([f'{name} {100 * x:.3g}' for name, x in names.items()], _FEW)}"
    if shocks[_FEW:]:
        yield f"  and less for {listing(shocks[_FEW:], 20)}"


def _resized(
    mine: Numbers, theirs: Numbers, gaps: pd.DataFrame, tolerance: float
) -> dict[str, float]:
    """The shocks whose responses differ only by a factor: ours over theirs."""
    ratios = {}
    for k, shock in enumerate(gaps.columns[1:]):
        a, b = (numbers.responses[..., k].ravel() for numbers in (mine, theirs))
        if gaps[shock].max() > tolerance and b @ b > 0:
            ratio = float(a @ b / (b @ b))
            if abs(a - ratio * b).max() <= min(tolerance, abs(1 - ratio) / 100) * abs(a).max():
                ratios[shock] = ratio
    return ratios
