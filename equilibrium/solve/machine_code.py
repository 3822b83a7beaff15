"""Compile the tuned loops, and keep them on disk. They need numba, which is optional."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

# Sums are not reordered, so that results do not depend on how a loop was vectorised.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


@cache
def available() -> bool:
    """Whether numba is there and compiles. Interpreted, the loops would be slower than NumPy."""
    try:
        return not import_module("numba").config.DISABLE_JIT
    except ImportError:  # also when numba does not yet support the installed NumPy
        return False


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk if any cache folder can be written.

    Numba notices changes only in the function's own file, though it builds in the helpers,
    constants and named tuples of others. It files its code under the function's name, so the name
    gets a digest of the source files in its folder. A kernel must take nothing from elsewhere.
    """
    import numba

    try:
        function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
        return numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError):  # there is no source, or no folder for the cache
        return numba.njit(**_OPTIONS)(function)


@cache
def _digest(folder: Path) -> str:
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    return hashlib.sha256(repr([_OPTIONS, sources]).encode()).hexdigest()[:12]
