"""Time series from the files that people have, and their transformation into observables."""

from equilibrium.data.reader import as_data, read_data

__all__ = ["as_data", "read_data"]
