"""The folder of a run: JSON and NumPy files, each written whole or not at all.

::

    run.json                     the format, what was estimated, and the sampler's settings
    mode.json
    chains/0/000012.npz          chain 0, block 12: its draws and the state after them
"""

from __future__ import annotations

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from attrs import asdict

from equilibrium.errors import InputError
from equilibrium.estimation.metropolis import Block, State
from equilibrium.estimation.mode import Mode

FORMAT = 1


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a kill leaves either the old file or the new one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if os.path.exists(draft):
            draft.unlink()


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    text = json.dumps({"format": FORMAT, **content}, indent=1, allow_nan=False)
    write_atomically(path, f"{text}\n".encode())


def _read_json(path: Path, *keys: str) -> dict[str, Any]:
    """The content of a file, which must have these keys."""
    try:
        content = json.loads(path.read_bytes())
        _check_format(path, content["format"])
        return content | {key: content[key] for key in keys}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Start again in a new folder.") from error


def _check_format(path: Path, found: object) -> None:
    if found != FORMAT:
        raise InputError(
            f"{path} has format {found}, and this version reads format {FORMAT}. Use the version "
            "that wrote it, or start again in a new folder."
        )


def stored_settings(folder: Path) -> dict[str, int]:
    """The sampler's settings in a folder, if chains have been started there."""
    path = folder / "run.json"
    return _read_json(path, "settings")["settings"] if path.is_file() else {}


class Checkpoints:
    """Claim `folder` for a run, or with `resume` go on with the run that is there.

    `description` goes into run.json with the first thing that is saved. Whether a stored run is
    the one described is for `recognition.recognise` to say, before anything is saved.
    """

    def __init__(
        self, folder: str | os.PathLike[str], description: Mapping[str, Any], resume: bool
    ) -> None:
        self.folder = Path(folder)
        self.description = dict(description)
        self._run = self.folder / "run.json"
        #: What run.json held when the folder was opened.
        self.stored: dict[str, Any] = {}
        #: The settings of the chains that have been started here, if any.
        self.settings: dict[str, int] = {}
        if self._run.is_file():
            if not resume:
                raise InputError(
                    f"{self.folder} already holds an estimation. Resume it (--resume, or "
                    "resume=True), or choose another folder."
                )
            self.stored = _read_json(self._run, "settings")
            self.settings = self.stored["settings"]
        elif self.folder.exists() and (not self.folder.is_dir() or any(self.folder.glob("[!.]*"))):
            raise InputError(f"{self.folder} exists and is not an empty folder. Choose another.")
        else:
            self.save_settings({})

    def save_settings(self, settings: Mapping[str, int]) -> None:
        self.settings = dict(settings)
        write_json(self._run, {**self.description, "settings": self.settings})

    def save_mode(self, mode: Mode) -> None:
        self.save_settings(self.settings)  # a folder with nothing to lose may have changed hands
        arrays = {"values": mode.values.tolist(), "covariance": mode.covariance.tolist()}
        write_json(self.folder / "mode.json", asdict(mode) | arrays)

    def load_mode(self) -> Mode | None:
        path = self.folder / "mode.json"
        if not path.exists():
            return None
        plain = ("log_posterior", "laplace", "converged")
        stored = _read_json(path, "values", "covariance", "boundaries", *plain)
        return Mode(
            values=np.array(stored["values"]),
            covariance=np.array(stored["covariance"]),
            boundaries=tuple((kind, tuple(names)) for kind, names in stored["boundaries"]),
            **{key: stored[key] for key in plain},
        )

    def outer_blocks(self) -> Iterator[Block]:
        """The first and the last block that each chain has here."""
        for chain in sorted(self.folder.glob("chains/*")):
            numbers = sorted(int(f.stem) for f in chain.glob("*.npz") if f.stem.isdecimal())
            if numbers and chain.name.isdecimal():
                for number in sorted({numbers[0], numbers[-1]}):
                    if block := self.load_block(int(chain.name), number):
                        yield block

    def _block_path(self, chain: int, number: int) -> Path:
        return self.folder / "chains" / str(chain) / f"{number:06d}.npz"

    def save_block(self, chain: int, number: int, block: Block) -> None:
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            format=FORMAT,
            values=block.values,
            log_posterior=block.log_posterior,
            accepted=block.accepted,
            failures=json.dumps(block.failures),
            **asdict(block.state),
        )
        write_atomically(self._block_path(chain, number), buffer.getvalue())

    def load_block(self, chain: int, number: int) -> Block | None:
        path = self._block_path(chain, number)
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                _check_format(path, stored["format"].item())
                return Block(
                    values=stored["values"],
                    log_posterior=stored["log_posterior"],
                    accepted=stored["accepted"],
                    failures=json.loads(stored["failures"].item()),
                    state=State(
                        position=stored["position"],
                        mean=stored["mean"],
                        covariance=stored["covariance"],
                        log_scale=stored["log_scale"].item(),
                    ),
                )
        except InputError:
            raise
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"{path} is damaged ({error}). Delete that file and resume: it will be drawn again."
            ) from error
