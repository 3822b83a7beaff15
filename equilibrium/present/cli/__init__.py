"""The ``sectoral`` command.

It must start quickly, so what is heavy loads on first use: a public name as ``equilibrium.name``,
and any other by an import inside the function that needs it.
"""

from equilibrium.present.cli.program import main

__all__ = ["main"]
