"""Every failure that a user can cause. Each says where, what was found and what to try."""

from __future__ import annotations

import difflib
import importlib
import inspect
import math
import warnings
from collections.abc import Iterable, Sequence
from numbers import Real
from types import ModuleType
from typing import Any


class SectoralError(Exception):
    """Base of all errors. Keyword arguments are kept as attributes, as evidence."""

    def __init__(self, message: str, **evidence: Any) -> None:
        super().__init__(message)
        self.__dict__.update(evidence)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


class InputError(SectoralError, ValueError):
    """An unknown name, a value out of range, or a request that cannot be met."""


class DataError(InputError):
    """A data file or series that cannot be used as it is."""


class AssemblyError(SectoralError):
    """The sectors do not make an economy."""


class AccountingError(SectoralError, AssertionError):
    """The books do not close."""


class SolutionError(SectoralError):
    """The economy cannot be solved at these parameter values."""


class NoSteadyStateError(SolutionError):
    """No steady state was found."""


class NoStableSolutionError(SolutionError):
    """Every equilibrium path explodes."""


class IndeterminacyError(SolutionError):
    """There are many stable equilibria."""


class NoTransitionError(SolutionError):
    """No perfect-foresight path was found."""


class SectoralWarning(UserWarning):
    """A result that stands, but with a caveat that its reader must know."""


def warn(doubts: Iterable[str]) -> None:
    """Raise each as a ``SectoralWarning``, at the first line outside this package."""
    for doubt in doubts:
        frame, depth = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
            frame, depth = frame.f_back, depth + 1
        warnings.warn(doubt, SectoralWarning, stacklevel=depth)


def notes_only() -> warnings.catch_warnings[None]:
    """Silence the warnings that a result repeats in its notes, for a caller that shows those."""
    return warnings.catch_warnings(action="ignore", category=SectoralWarning)


def listing(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with its nearest matches."""
    names = list(dict.fromkeys(known))
    text = str(name)
    near = [n for n in names if n.rpartition(".")[2] == text]
    near += [n for n in difflib.get_close_matches(text, names, 4, 0.6) if n not in near]
    if near:
        hint = f"Did you mean {' or '.join(map(repr, near[:5]))}?"
    elif names:
        hint = f"Choose from: {', '.join(names[:25])}{', ...' if len(names) > 25 else '.'}"
    else:
        hint = "There is none to choose from."
    return InputError(f"Unknown {kind} {text!r}. {hint}", name=name, nearest=near)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]!r}. Install the extra "
            f"{extra!r}: in the project's folder, run  pip install '.[{extra}]'"
        ) from error


def finite_number(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)
