"""Turn expressions into machine code, with their exact sparse derivatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import symengine
from numpy.typing import NDArray

from equilibrium.declare.expressions import Symbolic, gradient

Array = NDArray[Any]


class Compiled:
    """Formulas as a function of a vector, or of each row of a matrix. NaN where undefined."""

    def __init__(self, formulas: Sequence[Symbolic], position: Mapping[Symbolic, int]) -> None:
        used = sorted({leaf for f in formulas for leaf in f.free_symbols}, key=position.__getitem__)
        self.size = len(formulas)
        self.inputs = np.array([position[leaf] for leaf in used] or [0])
        # The optimiser's passes cost far more than they save on formulas of this size.
        llvm = {"backend": "llvm", "opt_level": 0} if symengine.have_llvm else {}
        self._code = symengine.Lambdify(
            used or [symengine.Symbol("unused")], list(formulas) or [0], real=True, cse=True, **llvm
        )

    def __call__(self, point: Array) -> Array:
        if point.ndim == 1:
            values = np.empty(max(self.size, 1))
            self._code.unsafe_real(point[self.inputs], values)
            return values[: self.size]
        inputs = np.ascontiguousarray(point[:, self.inputs])
        return self._code(inputs).reshape(len(point), -1)[:, : self.size]


class Functions:
    """Formulas and their Jacobian, each compiled on first use.

    ``position`` places each symbol in the argument vector. Derivatives are taken with respect to
    the symbols in ``columns``: ``slopes(point)[k]`` is that of formula ``rows[k]`` in column
    ``cols[k]``.
    """

    def __init__(
        self,
        formulas: Sequence[Symbolic],
        position: Mapping[Symbolic, int],
        columns: Mapping[Symbolic, int],
    ) -> None:
        self.formulas, self._position, self._columns = list(formulas), position, columns

    @cached_property
    def derivatives(self) -> list[tuple[int, int, Symbolic]]:
        """Row, column and formula of each non-zero derivative."""
        found = []
        for row, formula in enumerate(self.formulas):
            slopes = gradient(formula, self._columns.__contains__)
            by_column = {self._columns[leaf]: slope for leaf, slope in slopes.items()}
            found += [(row, column, by_column[column]) for column in sorted(by_column)]
        return found

    @cached_property
    def rows(self) -> Array:
        return np.array([row for row, _, _ in self.derivatives], dtype=np.intp)

    @cached_property
    def cols(self) -> Array:
        return np.array([column for _, column, _ in self.derivatives], dtype=np.intp)

    @cached_property
    def values(self) -> Compiled:
        return Compiled(self.formulas, self._position)

    @cached_property
    def slopes(self) -> Compiled:
        return Compiled([slope for _, _, slope in self.derivatives], self._position)

    def jacobian(self, point: Array) -> Array:
        """The dense Jacobian at one point."""
        dense = np.zeros((len(self.formulas), len(self._columns)))
        dense[self.rows, self.cols] = self.slopes(point)
        return dense
