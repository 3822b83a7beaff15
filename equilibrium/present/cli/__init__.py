"""The ``sectoral`` command."""

from equilibrium.present.cli.program import main

__all__ = ["main"]
