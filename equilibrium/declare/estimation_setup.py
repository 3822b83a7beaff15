"""What a Dynare file says about its estimation, beyond observables and priors."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from attrs import evolve, field, frozen


@frozen(kw_only=True)
class EstimationSetup:
    """The sample, the start of the filter and that of the search.

    Attributes
    ----------
    data, sheet
        The file of series, unless the user names another.
    first_row, rows
        The sample, counted from 1.
    demeaned
        Whether each series loses its mean over the sample.
    presample, initial_variance
        The periods that the likelihood filters and does not count, and the variance of each state
        in the first period if it is not the unconditional one.
    starts
        Values that parameters take when they meet data, unless the user has set them.
    bounds
        They cut the priors, which are not scaled up again.
    refusal, data_refusal
        Why the file's posterior cannot be computed, or why its own series cannot be read.
    """

    data: Path | None = None
    sheet: str | None = None
    first_row: int = 1
    rows: int | None = None
    demeaned: bool = False
    presample: int = 0
    initial_variance: float | None = None
    starts: Mapping[str, float] = field(factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(factory=dict)
    notes: tuple[str, ...] = ()
    refusal: str = ""
    data_refusal: str = ""

    def with_all_rows(self) -> EstimationSetup:
        """For series that have been cut to their sample already."""
        return evolve(self, first_row=1, rows=None)


def copy_of(estimated: str) -> str:
    """The parameter that a file's script computes from. It follows all but an estimate."""
    return f"{estimated}.assigned"
