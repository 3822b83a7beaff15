"""The folder of a run: JSON and NumPy files, each written whole or not at all.

::

    run.json                     the format, what was estimated, the data, the samplers' settings
    mode.json
    chains/0/000012.npz          the random walk's chain 0, block 12: draws, and the state after
    fitted/..., particles/...    the same for the other two samplers

Format 1 had no data, no names of parameters and only the random walk.
"""

from __future__ import annotations

import io
import itertools
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from attrs import asdict

from equilibrium.errors import InputError
from equilibrium.estimation.mode.search import Mode
from equilibrium.estimation.runs.draws import Block
from equilibrium.estimation.runs.settings import KINDS, AnySampler, kind_of, settings_of
from equilibrium.files import replace_patiently

FORMAT = 2
_SUBFOLDERS = {"walk": "chains", "fitted": "fitted", "smc": "particles"}
_PAUSES = (0.05, 0.2, 0.5, 2.0)  # seconds


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a kill leaves either the old file or the new one."""
    draft = path.with_name(f".{path.name}.draft")  # the lock keeps other writers away
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        replace_patiently(draft, path, _PAUSES)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if os.path.exists(draft):
            draft.unlink()


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_atomically(path, f"{json.dumps(content, indent=1, allow_nan=False)}\n".encode())


@contextmanager
def reading(path: Path, cure: str = "Start again in a new folder.") -> Iterator[None]:
    """Whatever is amiss in a stored file's content, name the file."""
    damage = (zipfile.BadZipFile, zlib.error, EOFError)
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, *damage) as error:
        raise InputError(f"{path} is damaged ({error!r}). {cure}") from error


def _read_json(path: Path) -> dict[str, Any]:
    content = json.loads(path.read_bytes())
    _check_format(path, content["format"])
    return content


def _check_format(path: Path, found: object) -> None:
    if found not in (1, FORMAT):
        raise InputError(
            f"{path} has format {found}, and this version reads formats up to {FORMAT}. Use the "
            "version that wrote it, or start again in a new folder."
        )


@contextmanager
def claimed(
    folder: str | os.PathLike[str], description: Mapping[str, Any], resume: bool
) -> Iterator[Checkpoints]:
    """A folder for one process to write: a new one or, with `resume`, one that holds a run.

    `description` goes into run.json with the first thing that is saved. Whether a stored run is
    the one described is for `recognition.recognise` to say, before anything is saved.
    """
    from filelock import FileLock, Timeout

    folder = Path(folder)
    strange = folder.exists() and (not folder.is_dir() or any(folder.glob("[!.]*")))
    if strange and not Checkpoints.holds_a_run(folder):
        raise InputError(f"{folder} exists and is not an empty folder. Choose another.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The system frees this lock when its process ends, so a kill leaves none behind.
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another estimation is writing {folder}. Wait for it or stop it, or choose another "
            "folder. Meanwhile load_estimate can read what it has drawn."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}.") from error
    with lock:
        store = Checkpoints(folder, description)
        if store.stored and not resume:
            raise InputError(
                f"{folder} already holds an estimation. Resume it (--resume, or resume=True), or "
                "choose another folder."
            )
        if not store.stored:
            store.save_description()
        yield store


class Checkpoints:
    """What a folder holds. Only one that is `claimed` is to be written."""

    def __init__(
        self, folder: str | os.PathLike[str], description: Mapping[str, Any] | None = None
    ) -> None:
        self.folder, self.description = Path(folder), dict(description or {})
        self.run_file = self.folder / "run.json"
        #: What run.json held when the folder was opened.
        self.stored: dict[str, Any] = {}
        #: By kind, each sampler that has been started here. The latest is last.
        self.samplers: dict[str, AnySampler] = {}
        if self.holds_a_run(self.folder):
            with reading(self.run_file):
                self.stored = run = _read_json(self.run_file)
                used = {**run.get("earlier", {}), run.get("sampler", "walk"): run["settings"]}
                for kind, settings in used.items():
                    if settings:  # a file never chooses where work is sent
                        self.samplers[kind] = KINDS[kind](**settings, workers=None)

    @staticmethod
    def holds_a_run(folder: Path) -> bool:
        return os.path.isfile(folder / "run.json")

    @property
    def latest(self) -> AnySampler | None:
        return next(reversed(self.samplers.values()), None)

    def save_description(self, sampler: AnySampler | None = None) -> None:
        if sampler is not None:
            self.samplers.pop(kind_of(sampler), None)
            self.samplers[kind_of(sampler)] = sampler
        used = {kind: settings_of(each) for kind, each in self.samplers.items()}
        kind, settings = used.popitem() if used else ("walk", {})
        run = {"format": FORMAT, "sampler": kind, "settings": settings, "earlier": used}
        origin = {"model": self.stored["model"]} if "model" in self.stored else {}
        write_json(self.run_file, run | origin | self.description)

    def save_mode(self, mode: Mode) -> None:
        self.save_description()  # a folder with nothing to lose may have changed hands
        arrays = {"values": mode.values.tolist(), "covariance": mode.covariance.tolist()}
        write_json(self.folder / "mode.json", {"format": FORMAT} | asdict(mode) | arrays)

    def load_mode(self) -> Mode | None:
        path = self.folder / "mode.json"
        if not path.exists():
            return None
        with reading(path):
            stored = _read_json(path)
            values = np.array(stored["values"], float)
            return Mode(
                values=values,
                log_posterior=float(stored["log_posterior"]),
                covariance=np.array(stored["covariance"], float).reshape(len(values), len(values)),
                laplace=None if stored["laplace"] is None else float(stored["laplace"]),
                boundaries=tuple((kind, tuple(names)) for kind, names in stored["boundaries"]),
                converged=stored["converged"],
                from_smc=stored.get("from_smc"),
            )

    def blocks(self, kind: str, chain: int) -> Iterator[Block]:
        """A chain's blocks, up to the first that is missing."""
        for number in itertools.count():
            if (block := self.load_block(kind, chain, number)) is None:
                return
            yield block

    def rounds(self, kind: str, chains: int) -> Iterator[list[Block]]:
        """The blocks that all chains have, a list for each number."""
        return map(list, zip(*(self.blocks(kind, chain) for chain in range(chains)), strict=False))

    def every_block(self) -> Iterator[Block]:
        for name in _SUBFOLDERS.values():
            paths = sorted(self.folder.glob(f"{name}/*/*.npz"))
            yield from (_load_block(path) for path in paths if path.stem.isdecimal())

    def _block_path(self, kind: str, chain: int, number: int) -> Path:
        return self.folder / _SUBFOLDERS[kind] / str(chain) / f"{number:06d}.npz"

    def save_block(self, kind: str, chain: int, number: int, block: Block) -> None:
        parts = asdict(block, recurse=False)
        parts["failures"] = json.dumps(block.failures)
        state, buffer = parts.pop("state"), io.BytesIO()
        np.savez_compressed(buffer, format=FORMAT, **parts, **state)
        write_atomically(self._block_path(kind, chain, number), buffer.getvalue())

    def load_block(self, kind: str, chain: int, number: int) -> Block | None:
        path = self._block_path(kind, chain, number)
        return _load_block(path) if path.exists() else None


def _load_block(path: Path) -> Block:
    with reading(path, "Delete that file and resume: it will be drawn again."):
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            parts = dict(stored)
        _check_format(path, parts.pop("format").item())
        values = parts.pop("values")
        return Block(
            values=values,
            log_posterior=parts.pop("log_posterior"),
            accepted=parts.pop("accepted"),
            failures=json.loads(parts.pop("failures").item()),
            refused=parts.pop("refused", values[:0]),
            state=parts,
        )
