"""The ``sectoral`` command."""

from equilibrium.present.cli.commands import estimating as estimation_commands
from equilibrium.present.cli.program import main

__all__ = ["estimation_commands", "main"]
