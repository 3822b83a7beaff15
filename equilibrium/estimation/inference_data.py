"""Hand draws to ArviZ, whose versions 0 and 1 take them differently."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from equilibrium.errors import import_extra


def to_arviz(posterior: Mapping[str, np.ndarray], sample_stats: Mapping[str, np.ndarray]) -> Any:
    """An ``InferenceData`` under ArviZ 0, and an ``xarray.DataTree`` under ArviZ 1.

    Each array has a row for each chain and a column for each draw.
    """
    arviz = import_extra("arviz", "arviz", "Converting to ArviZ")
    groups = {"posterior": dict(posterior), "sample_stats": dict(sample_stats)}
    if arviz.__version__.startswith("0."):
        converted = arviz.from_dict(**groups)
        converted.posterior = converted.posterior[list(posterior)]  # some versions sort the names
        return converted
    return arviz.from_dict(groups, sample_dims=["chain", "draw"])  # whatever the user's rcParams
