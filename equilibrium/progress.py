"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Show = Callable[[str, int, int | None], None]


def silent(text: str, done: int, total: int | None) -> None:
    pass


@contextmanager
def progress(quiet: float = 10) -> Iterator[Show]:
    """A function of what is being done, how many steps are done, and of how many if known.

    A log stays ``quiet`` for so many seconds between lines, so that a short run prints none.
    """
    if not sys.stderr.isatty():
        last = time.monotonic()

        def line(text: str, done: int, total: int | None) -> None:
            nonlocal last
            if time.monotonic() - last > quiet:
                last = time.monotonic()
                print(text, file=sys.stderr, flush=True)

        yield line
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda text, done, total: bar.update(
            task, description=text, completed=done, total=total
        )
