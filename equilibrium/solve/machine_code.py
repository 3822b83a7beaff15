"""Compile the tuned loops, and keep them on disk. They need numba, which is optional."""

from __future__ import annotations

import builtins
import dis
import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

# Sums are not reordered, so that results do not depend on how a loop was vectorised.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


@cache
def available() -> bool:
    try:
        import_module("numba")
    except ImportError:  # also when numba does not yet support the installed NumPy
        return False
    return True


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk if any cache folder can be written.

    Numba notices changes only in the function's own file, though it builds in the helpers and
    constants of others. It files its code under the function's name, so the name gets a digest
    of all those. Define a helper before its caller, or the caller is compiled in every process.
    """
    import numba

    try:
        function.__qualname__ += f"_{_digest(function)}"
        return numba.njit(cache=True, **_OPTIONS)(function)
    except (NameError, OSError, RuntimeError):  # a later helper, no source, or no folder
        return numba.njit(**_OPTIONS)(function)


@cache
def _digest(function: Callable[..., Any]) -> str:
    steps = list(_instructions(function.__code__))
    attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
    parts = [repr(_OPTIONS).encode(), _sources(Path(inspect.getfile(function)))]
    parts.append(pickle.dumps(function.__defaults__))
    for name in sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"}):
        if name in function.__globals__:
            parts.extend(_contents(function.__globals__[name], attributes))
        elif not hasattr(builtins, name):
            raise NameError(name)
    return hashlib.sha256(b"".join(parts)).hexdigest()[:12]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _contents(value: Any, attributes: set[str]) -> Iterator[bytes]:
    """What is compiled in of a helper, a constant, or those `attributes` of a module."""
    if isinstance(value, ModuleType):
        for name in sorted(attributes & vars(value).keys()):
            yield from _contents(getattr(value, name), attributes - {name})
    elif hasattr(value, "py_func"):
        yield _digest(value.py_func).encode()
    else:
        yield pickle.dumps(value)


@cache
def _sources(file: Path) -> bytes:
    """A file, and those of its callers beside it that define named tuples.

    Numba knows such an argument by its types, and would go on reading two fields from their old
    places after they were swapped.
    """
    beside = (path.read_bytes() for path in sorted(file.parent.glob("*.py")))
    callers = (text for text in beside if file.stem.encode() in text and b"NamedTuple" in text)
    return hashlib.sha256(b"".join([file.read_bytes(), *callers])).digest()
