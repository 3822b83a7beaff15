"""Where chains and sweeps run: here, in local processes, or on any executor."""

from __future__ import annotations

import hashlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from equilibrium.errors import InputError, SectoralError, import_extra

T = TypeVar("T")

#: A number of local processes, the address of a dask scheduler, an executor, or every core.
Workers = int | str | Executor | None

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_opened = threading.local()


class Parcel(Generic[T]):
    """An object on its way to workers. Each thread unpacks its own copy, once.

    It travels by cloudpickle, so that sectors defined in a script or a notebook arrive too.
    """

    def __init__(self, content: T) -> None:
        import cloudpickle

        self._packed = cloudpickle.dumps(content)
        self._key = hashlib.sha256(self._packed).digest()

    def open(self) -> T:
        import cloudpickle

        if getattr(_opened, "key", None) != self._key:
            _opened.content = cloudpickle.loads(self._packed)
            _opened.key = self._key
        return _opened.content


def one_thread() -> Any:
    """A context with one BLAS thread: faster on small matrices, and the same bits everywhere."""
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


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
            yield workers
        elif isinstance(workers, str):
            with _connect(workers) as client:
                yield client.get_executor(pure=False)
        else:
            with _local(workers, tasks) as executor:
                yield executor
    except BrokenExecutor as error:
        raise SectoralError(
            "A worker process died, perhaps for lack of memory. A run that has a folder keeps "
            "its finished blocks there: resume it."
        ) from error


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
def _local(workers: int | None, tasks: int) -> Iterator[Executor]:
    import loky

    count = min(workers or loky.cpu_count(), tasks)
    if count <= 1:
        yield _Here()
        return
    pool = loky.ProcessPoolExecutor(
        count, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Here(Executor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future
