"""Start the ``sectoral`` command, unless something hides one of its three import packages.

This stands outside them, so that it can speak when ``equilibrium`` itself is hidden.
"""

import gc
import sys
from importlib.util import find_spec
from pathlib import Path


def main() -> None:
    home = Path(__file__).resolve().parent
    for name in ("equilibrium", "sectors", "models"):
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            sys.exit(f"Error: Sectoral's package {name!r} is missing. Install Sectoral again.")
        if Path(spec.origin).resolve().parent != home / name:
            sys.exit(
                f"Error: {spec.origin} shadows Sectoral's package {name!r}. Sectoral needs the "
                "import names equilibrium, sectors and models. Rename it, or take its folder off "
                "Python's path (PYTHONPATH, or the current folder under python -m)."
            )
    # Imports make many objects and no garbage. Searching them would take a fifth of a short run.
    gc.set_threshold(200_000)
    try:
        from equilibrium.present import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # nor need they be searched at exit
