"""Whether the tuned loops can be used. They need numba, which is optional."""

from functools import cache
from importlib import import_module


@cache
def available() -> bool:
    try:
        import_module("numba")
    except ImportError:  # also when numba does not yet support the installed NumPy
        return False
    return True
