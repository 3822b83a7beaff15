"""The folder of a run: JSON and NumPy files, each written whole or not at all.

::

    run.json                     the format, what was estimated, the data, the samplers' settings
    mode.json                    the mode, and any others that were found
    chains/0/000012.npz          the random walk's chain 0, block 12: draws, and the state after
    fitted/..., particles/...    the same for the other two samplers

Format 1 had no data, no names of parameters and only the random walk.
"""

from __future__ import annotations

import errno
import io
import itertools
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from attrs import asdict

from equilibrium.errors import InputError, warn
from equilibrium.estimation.mode.search import Mode
from equilibrium.estimation.runs.draws import Block
from equilibrium.estimation.runs.settings import KINDS, AnySampler, kind_of, settings_of
from equilibrium.files import replace_patiently

FORMAT = 2
_SUBFOLDERS = {"walk": "chains", "fitted": "fitted", "smc": "particles"}
_PAUSES = (0.05, 0.2, 0.5, 2.0)  # seconds
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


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


def _check_format(path: Path, version: object) -> None:
    if version not in (1, FORMAT):
        raise InputError(
            f"{path} has format {version}, and this version reads formats up to {FORMAT}. Use the "
            "version that wrote it, or start again in a new folder."
        )


@contextmanager
def claimed(
    folder: str | os.PathLike[str], description: Mapping[str, Any], resume: bool
) -> Iterator[Checkpoints]:
    """A folder for one process to write: a new one or, with `resume`, one that holds a run.

    `description` goes into run.json with the first thing that is saved. Whether a stored run is
    the one described is for `identity.recognise` to say, before anything is saved.
    """
    folder = Path(folder)
    strange = folder.exists() and (not folder.is_dir() or any(folder.glob("[!.]*")))
    if strange and not Checkpoints.holds_a_run(folder):
        raise InputError(f"{folder} exists and is not an empty folder. Choose another.")
    with _lock(folder):
        store = Checkpoints(folder, description)
        if store.stored and not resume:
            raise InputError(
                f"{folder} already holds an estimation. Resume it (--resume, or resume=True), or "
                "choose another folder."
            )
        if not store.stored:
            store.save_description()
        yield store


def _lock(folder: Path) -> AbstractContextManager[Any]:
    """Make the folder, and keep other writers out of it if its file system can.

    The system frees a lock when its process ends. Where it has no locks, filelock may mark the
    folder with a file instead, and cannot tell from another computer whether its owner lives.
    """
    from filelock import FileLock, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        return FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another estimation is writing {folder}. Wait for it or stop it, or choose another "
            "folder. Meanwhile load_estimate can read what it has drawn. If you are sure that it "
            f"has ended, as when it was killed on another computer, delete {folder / '.lock'} and "
            "resume."
        ) from None
    except (OSError, NotImplementedError) as error:  # the second is older filelock's ENOSYS
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise InputError(f"Cannot write {folder}: {error.strerror}.") from error
    unlocked = (
        f"{folder} cannot be locked, since its file system has no locks. The estimation goes on. "
        "Do not start another in this folder until it has ended."
    )
    warn([unlocked])
    return nullcontext()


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
        self._read_ahead: dict[Path, Block] = {}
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
        write_json(self.folder / "mode.json", {"format": FORMAT} | _mode_as_json(mode))

    def load_mode(self) -> Mode | None:
        path = self.folder / "mode.json"
        if not path.exists():
            return None
        with reading(path):
            return _mode_from_json(_read_json(path))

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
        """Those of all samplers. Each is kept for `load_block`, but for the many stages of SMC."""
        for kind, name in _SUBFOLDERS.items():
            for path in sorted(self.folder.glob(f"{name}/*/*.npz")):
                if path.stem.isdecimal():
                    yield (block := _load_block(path))
                    if kind != "smc":
                        self._read_ahead[path] = block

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
        return self._read_ahead.pop(path, None) or (_load_block(path) if path.exists() else None)


def _mode_as_json(mode: Mode) -> dict[str, Any]:
    others = None if mode.others is None else list(map(_mode_as_json, mode.others))
    arrays = {"values": mode.values.tolist(), "covariance": mode.covariance.tolist()}
    return asdict(mode, recurse=False) | arrays | {"others": others}


def _mode_from_json(stored: Mapping[str, Any]) -> Mode:
    values, others = np.array(stored["values"], float), stored.get("others")
    return Mode(
        values=values,
        log_posterior=float(stored["log_posterior"]),
        covariance=np.array(stored["covariance"], float).reshape(len(values), len(values)),
        laplace=None if stored["laplace"] is None else float(stored["laplace"]),
        boundaries=tuple((kind, tuple(names)) for kind, names in stored["boundaries"]),
        converged=stored["converged"],
        from_smc=stored.get("from_smc"),
        others=None if others is None else tuple(map(_mode_from_json, others)),
        share=float(stored.get("share", 1)),
    )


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
