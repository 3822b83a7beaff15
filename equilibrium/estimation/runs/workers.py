"""Where chains and sweeps run: here, in local processes, or on any executor."""

from __future__ import annotations

import hashlib
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from equilibrium.errors import InputError, SectoralError, import_extra

T = TypeVar("T")
R = TypeVar("R")

#: A number of local processes, the address of a dask scheduler, an executor, or every core.
Workers = int | str | Executor | None

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_opened = threading.local()
_WATCH, _REMIND = 5, 12  # seconds between looks at a cluster, and looks between reminders


class Parcel(Generic[T]):
    """An object on its way to workers. Each thread unpacks its own copy, once.

    It travels by cloudpickle, so that sectors defined in a script or a notebook arrive too.
    """

    def __init__(self, content: T) -> None:
        import cloudpickle

        self._packed = cloudpickle.dumps(content)
        self._key = hashlib.sha256(self._packed).digest()

    def apply(self, function: Callable[..., R], *arguments: Any) -> R:
        """The task to give a worker: ``function(content, *arguments)``, with one BLAS thread."""
        import cloudpickle

        if getattr(_opened, "key", None) != self._key:
            _opened.content = cloudpickle.loads(self._packed)
            _opened.key = self._key
        with one_thread():
            return function(_opened.content, *arguments)


def one_thread() -> Any:
    """A context with one BLAS thread: faster on small matrices, and the same bits everywhere."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """The BLAS libraries that are loaded. The search is slow, and only an import can add one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def check_workers(workers: Workers) -> None:
    if not (isinstance(workers, str | Executor | None) or (type(workers) is int and workers > 0)):
        raise InputError(
            "workers must be a positive number of processes, the address of a dask scheduler "
            f"or a concurrent.futures executor, not {workers!r}."
        )


@contextmanager
def executor_for(workers: Workers, tasks: int) -> Iterator[Executor]:
    """An executor for `tasks` simultaneous tasks. One that the caller supplied is left open."""
    check_workers(workers)
    try:
        if isinstance(workers, Executor):
            with _Borrowed(workers) as borrowed:
                yield borrowed
        elif isinstance(workers, str):
            with _connect(workers) as client, _watched(client, workers):
                yield client.get_executor(pure=False)
        else:
            with _local(workers, tasks) as executor:
                yield executor
    except (BrokenExecutor, CancelledError) as error:
        cause = "The cluster cancelled its work, or its scheduler stopped."
        if isinstance(error, BrokenExecutor):
            cause = "A worker process died, perhaps for lack of memory."
        raise SectoralError(
            f"{cause} A run that has a folder keeps its finished blocks there: resume it."
        ) from error


def completed(executor: Executor, waiting: deque[Any]) -> Iterator[tuple[Any, Any]]:
    """For each ``(label, function, *arguments)``, its label and result as soon as there is one.

    The caller may add to `waiting` meanwhile.
    """
    running: dict[Future[Any], Any] = {}
    while waiting or running:
        if waiting:
            label, *task = waiting.popleft()
            running[executor.submit(*task)] = label
        for future in wait(running, 0 if waiting else None, FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _connect(address: str) -> Any:
    distributed = import_extra("distributed", "cluster", "Running on a cluster")
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No dask scheduler answers at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from error


@contextmanager
def _watched(client: Any, address: str) -> Iterator[None]:
    """Say when a cluster has no workers. That is no error: a queue may be about to start some."""
    stop = threading.Event()

    def look(idle: int) -> int:
        if client.nthreads():
            return 0
        if idle % _REMIND == 0:
            advice = f"Start one with `dask worker {address}`, or stop with Ctrl-C."
            print(f"Waiting: the dask scheduler has no workers. {advice}", file=sys.stderr)
        return idle + 1

    def watch(idle: int) -> None:
        with suppress(Exception):  # a scheduler that has gone is reported by the tasks
            while not stop.wait(_WATCH):
                idle = look(idle)

    threading.Thread(target=watch, args=(look(0),), daemon=True).start()
    try:
        yield
    finally:
        stop.set()


@contextmanager
def _local(workers: int | None, tasks: int) -> Iterator[Executor]:
    import loky

    count = min(workers or loky.cpu_count(), tasks)
    if count <= 1:
        yield _Here()
        return
    lifeline, ours = multiprocessing.Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(
        count, initializer=_serve, initargs=(lifeline,), env=_ONE_THREAD
    )
    with lifeline, ours:
        try:
            yield pool
        finally:
            pool.shutdown(kill_workers=True)


def _serve(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed.

    Its end of the pipe closes when it dies. The parent's process id would not tell, on Windows.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Borrowed(Executor):
    """A caller's executor, which lives on. Leaving it cancels what we have left in its queue."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._futures = executor, WeakSet[Future[Any]]()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        self._futures.add(future := self._executor.submit(fn, *args, **kwargs))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for future in list(self._futures):
            future.cancel()


class _Here(Executor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future
