"""What was set or swapped. Every page, figure, table and export opens with ``statement``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_by_command: ContextVar[list[str]] = ContextVar("changes")


@contextmanager
def during_a_command() -> Iterator[None]:
    """Let whatever is written meanwhile state the changes that the command passes to ``record``."""
    token = _by_command.set([])
    try:
        yield
    finally:
        _by_command.reset(token)


def record(*changes: str) -> None:
    """Outside a command this does nothing."""
    _by_command.get([]).extend(changes)


@contextmanager
def only_in(label: str) -> Iterator[None]:
    """What is recorded meanwhile concerns one of several economies, if there is a ``label``."""
    with during_a_command():
        yield
        own = _by_command.get()
    record(*(f"{change} (in {label})" if label else change for change in own))


def statement(result: object) -> str:
    """One sentence, or "" for a model as it stands.

    A command knows what it was asked to change. From Python, the result's economy is asked.
    """
    recorded = _by_command.get(None)
    changes = _changes_in(result) if recorded is None else recorded
    return f"Changed: {'; '.join(dict.fromkeys(changes))}." if changes else ""


def _changes_in(result: object) -> list[str]:
    import pandas as pd

    from equilibrium.declare.composition import Composition
    from equilibrium.policy.comparison import Comparison
    from equilibrium.policy.variations import changes_to
    from equilibrium.results.changes import under_labels

    if isinstance(result, Composition):
        return changes_to(result)
    if isinstance(result, pd.DataFrame | pd.Series):
        return list(result.attrs.get("changes", ()))
    if isinstance(result, Comparison):
        return _changes_in(result.solutions)
    if isinstance(result, Mapping):
        return under_labels({label: _changes_in(each) for label, each in result.items()})
    economy = getattr(getattr(result, "problem", result), "economy", None)
    return [] if economy is None else _changes_in(economy)
