"""From the bytes of a MATLAB file to its variables. Objects are never built, nor code run."""

from __future__ import annotations

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from equilibrium.data.sheets import MAX_CELLS, MAX_UNPACKED_BYTES, check_size
from equilibrium.errors import DataError, SectoralError

_SAVE_AGAIN = "In MATLAB or Octave, load it and save the series with save('data.mat', '-v7')."

_ARRAY, _COMPRESSED = 14, 15  # types of element
_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _ARRAY, 16, 17, 18}
_OCTAVE = re.compile(rb"Octave-1-|\x89HDF|(# Created by Octave[^\n]*\n)?# name: \S+\s+# type: ")


def is_matlab(content: bytes) -> bool:
    """Whether the content is a MAT-file of any version, or what Octave saves in its place."""
    if content[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or _OCTAVE.match(content):
        return True
    if len(content) < 22:
        return False
    # Version 4 has no mark: it begins with a type, two sizes, a switch and the length of a name.
    kind, _, _, imaginary, length = struct.unpack("<5I", content[:20])
    return kind < 53 and imaginary < 2 and 1 < length < 65 and content[20:21].isalpha()


def read_variables(content: bytes) -> dict[str, Any]:
    """Arrays, texts, lists of cells and dictionaries of fields; None for anything else."""
    if _OCTAVE.match(content):
        raise DataError(f"This file is in Octave's own format, or in plain HDF5. {_SAVE_AGAIN}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _hdf5(content) if content[124:128] == b"\0\2IM" else _classic(content)
    except SectoralError:
        raise
    except Exception as error:  # the parsers raise anything at all on a damaged file
        raise DataError(f"This MATLAB file cannot be read ({error}). {_SAVE_AGAIN}") from error


def _classic(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if order := {b"IM": "<", b"MI": ">"}.get(content[126:128]):
        _check_elements(content[128:], order)
    variables = {}
    for name, value in loadmat(io.BytesIO(content)).items():
        if type(value).__name__ == "MatlabOpaque" and "s0" in value.dtype.names:
            name = value["s0"][0].decode()  # SciPy files every object under "None"
        if not name.startswith("__"):
            variables[name] = _plain(value)
    return variables


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """The type and the content of each element in a stretch of a file."""
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, start)
        if kind >> 16:  # up to four bytes are packed into the tag
            if kind >> 16 > 4:
                raise ValueError("it is damaged")
            yield kind & 0xFFFF, data[start + 4 : start + 8]
            size = 0
        else:
            yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_elements(data: bytes, order: str) -> None:
    """SciPy trusts the sizes and types that a file declares, and a false one can crash Python."""
    pending, unpacked = list(_elements(data, order)), 0
    while pending:
        kind, content = pending.pop()
        if kind == _COMPRESSED:
            content = zlib.decompressobj().decompress(content, MAX_UNPACKED_BYTES + 1)
            unpacked += len(content)
            check_size(unpacked, MAX_UNPACKED_BYTES, "bytes unpacked")
            pending += islice(_elements(content, order), 1)
        elif kind == _ARRAY and content:
            parts = list(islice(_elements(content, order), MAX_CELLS))
            (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
            family, imaginary = flags & 0xFF, flags >> 11 & 1
            kinds = {kind for kind, _ in parts}
            if family in (1, 2, 3):  # cells, structs and objects hold further arrays
                shape = np.frombuffer(parts[1][1], f"{order}i4")
                check_size(math.prod(map(int, shape)), MAX_CELLS, "cells")
            expected = (6 if family == 5 else 4) + imaginary  # a sparse one has its positions too
            misfit = 4 <= family <= 15 and (_ARRAY in kinds or len(parts) != expected)
            shapeless = family <= 15 and len(parts[1][1]) < 8
            if misfit or shapeless or not kinds <= _TYPES:
                raise ValueError("it is damaged")
            pending += [part for part in parts if part[0] == _ARRAY]


def _plain(value: Any) -> Any:
    if type(value) is not np.ndarray:  # sparse matrices, functions, tables and datetimes
        return None
    if value.dtype.names:
        records = [{n: _plain(x[n]) for n in value.dtype.names} for x in value.ravel()]
        return records[0] if len(records) == 1 else records
    if value.dtype.kind == "U":
        return _texts([str(text) for text in value.ravel()])
    if value.dtype.kind == "O":
        return [_plain(cell) for cell in value.ravel()] if _is_line(value) else None
    return value if value.dtype.kind in "fiub" else None


def _is_line(array: np.ndarray) -> bool:
    return sum(size > 1 for size in array.shape) < 2


def _texts(lines: list[str]) -> str | list[str]:
    lines = [line.strip("\0 ") for line in lines]
    return lines if len(lines) > 1 else "".join(lines)


def _hdf5(content: bytes) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise DataError(
            f"A MATLAB file of version 7.3 needs the package h5py: run  pip install h5py  or "
            f"convert the file. {_SAVE_AGAIN}"
        ) from None
    cells = 0

    def read(node: Any) -> Any:
        nonlocal cells
        cells += getattr(node, "size", 0) + 100  # also ends a circle of references
        check_size(cells, 2 * MAX_CELLS, "cells")
        kind = np.bytes_(node.attrs.get("MATLAB_class", b"")).decode()
        if isinstance(node, h5py.Group):
            if kind != "struct" and node.name != "/":
                return None
            # A link or a virtual dataset could lead to another file.
            own = [n for n in node if isinstance(node.get(n, getlink=True), h5py.HardLink)]
            return {name: read(node[name]) for name in own if not name.startswith("#")}
        if node.external or node.is_virtual or "MATLAB_empty" in node.attrs:
            return None
        if kind == "cell":
            return [read(file[cell]) for cell in node[()].ravel()] if _is_line(node) else None
        if "MATLAB_object_decode" in node.attrs or node.dtype.kind not in "fiub":
            return None
        array = np.atleast_2d(node[()]).T  # MATLAB stores by column
        return _texts(["".join(map(chr, line)) for line in array]) if kind == "char" else array

    with h5py.File(io.BytesIO(content), "r") as file:
        return dict(read(file))
