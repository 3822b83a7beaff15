"""Turn expressions into functions of arrays, with their exact sparse derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import symengine
from numpy.typing import NDArray

from equilibrium.algebra.derivatives import gradient, summands
from equilibrium.algebra.expressions import (
    Atom,
    Symbolic,
    atoms,
    symbol,
    without_garbage_collection,
)

Array = NDArray[Any]

_PIECE = 400  # formulas, or symbols, built together: symengine's time grows with their product
_TANGLED = 200  # symbols in one term, such as an average, each of whose slopes has most of them
_MANY_CELLS = 10**6  # of a Jacobian, from which products with it are sparse
_MANY_ROWS = 100  # about as many evaluations as pay for machine code


def _pieces(symbols: Sequence[Sequence[Atom]]) -> Iterator[tuple[slice, set[Atom]]]:
    """Runs of formulas, given the symbols of each. Those that share most of them stay together."""
    start, used = 0, set[Atom]()
    for end, own in enumerate(symbols):
        crowded = len(used) >= _PIECE and 2 * len(used.intersection(own)) < len(own)
        if crowded or end - start == _PIECE:
            yield slice(start, end), used
            start, used = end, set()
        used.update(own)
    if symbols:
        yield slice(start, len(symbols)), used


def _parts(formula: Symbolic) -> list[tuple[Symbolic, Sequence[Atom]]]:
    """Each with its symbols. A very long sum is built term by term, and added up afterwards."""
    own = atoms(formula)
    return [(x, atoms(x)) for x in summands(formula)] if len(own) > _PIECE else [(formula, own)]


class _Code:
    """Formulas in pieces, each a symengine function of only the symbols that it uses."""

    @without_garbage_collection()
    def __init__(
        self,
        formulas: Sequence[Symbolic],
        position: Mapping[Symbolic, int],
        known: Mapping[int, Sequence[Atom]],
        **options: Any,
    ) -> None:
        parts = [[(x, known[i])] if i in known else _parts(x) for i, x in enumerate(formulas)]
        self._firsts = np.cumsum([0, *map(len, parts)])[:-1]
        formulas = [term for part in parts for term, _ in part]
        symbols = [own for part in parts for _, own in part]
        self._size, self._pieces = len(formulas), []
        for outputs, needed in _pieces(symbols):
            piece = formulas[outputs]
            used = sorted((symbol(*a) for a in needed), key=position.__getitem__)
            # Long formulas, such as derivatives of an average over sectors, repeat their sums.
            repetitive = sum(map(len, symbols[outputs])) > 6 * max(len(piece), len(used))
            code = symengine.Lambdify(
                used or [symengine.Symbol("unused")],
                piece,
                real=True,
                **{"cse": repetitive, **options},
            )
            inputs = np.array([position[leaf] for leaf in used] or [0])
            self._pieces.append((code, inputs, outputs))

    def __call__(self, point: Array) -> Array:
        if point.ndim == 1:
            values = np.empty(self._size)
            for code, inputs, outputs in self._pieces:
                code.unsafe_real(point[inputs], values[outputs])
            return self._summed(values)
        table = np.empty((len(point), self._size))
        for code, inputs, outputs in self._pieces:
            rows = np.ascontiguousarray(point[:, inputs])
            table[:, outputs] = code(rows).reshape(len(point), -1)
        return self._summed(table)

    def _summed(self, terms: Array) -> Array:
        whole = len(self._firsts) == self._size
        return terms if whole else np.add.reduceat(terms, self._firsts, axis=-1)


class Compiled:
    """Formulas as a function of a vector, or of each row of a matrix. NaN where undefined.

    Machine code runs ten times faster than the interpreter and takes five times longer to make.
    Which is used depends on the argument alone, so that the same call gives the same bits.

    ``known`` has, for some formulas by their place, symbols that include all of theirs.
    """

    def __init__(
        self,
        formulas: Sequence[Symbolic],
        position: Mapping[Symbolic, int],
        known: Mapping[int, Sequence[Atom]] | None = None,
    ) -> None:
        self.size, self._formulas, self._position = len(formulas), list(formulas), position
        self._known = known or {}

    def __call__(self, point: Array) -> Array:
        many = point.ndim > 1 and len(point) >= _MANY_ROWS
        return (self.native if many else self._interpreted)(point)

    @cached_property
    def native(self) -> Callable[[Array], Array]:
        """The same function in machine code, for a caller that will use it thousands of times."""
        # The optimiser's passes cost far more than they save on formulas of this size.
        llvm = {"backend": "llvm", "opt_level": 0} if symengine.have_llvm else {}
        return _Code(self._formulas, self._position, self._known, cse=True, **llvm)

    @cached_property
    def _interpreted(self) -> Callable[[Array], Array]:
        return _Code(self._formulas, self._position, self._known, backend="lambda")


class Hessians(NamedTuple):
    """``values(point)[source[k]]`` is that of formula ``rows[k]`` in ``left[k]`` and ``right[k]``.

    They are in order of rows, and each pair of columns comes both ways round.
    """

    rows: Array
    left: Array
    right: Array
    source: Array
    values: Compiled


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
    @without_garbage_collection()
    def derivatives(self) -> list[tuple[int, int, Symbolic]]:
        """Row, column and formula of each non-zero derivative."""
        nonzero = []
        for row, formula in enumerate(self.formulas):
            slopes = gradient(formula, self._columns.__contains__)
            by_column = {self._columns[leaf]: slope for leaf, slope in slopes.items()}
            nonzero += [(row, column, by_column[column]) for column in sorted(by_column)]
        return nonzero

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
        # Searching each slope of a tangled formula for its symbols would take quadratic time.
        tangled = {
            row: atoms(x)
            for row, x in enumerate(self.formulas)
            if len(atoms(x)) > _TANGLED and any(len(atoms(term)) > _TANGLED for term in summands(x))
        }
        known = {k: tangled[row] for k, row in enumerate(self.rows.tolist()) if row in tangled}
        return Compiled([slope for _, _, slope in self.derivatives], self._position, known)

    @cached_property
    @without_garbage_collection()
    def hessians(self) -> Hessians:
        """The non-zero second derivatives."""
        places, formulas = [], list[Symbolic]()
        for row, first, slope in self.derivatives:
            again = gradient(slope, partial(self._is_from, first))
            for second, leaf in sorted((self._columns[leaf], leaf) for leaf in again):
                places += [
                    (row, *pair, len(formulas)) for pair in {(first, second), (second, first)}
                ]
                formulas.append(again[leaf])
        rows, left, right, source = np.array(sorted(places), np.intp).reshape(-1, 4).T.copy()
        return Hessians(rows, left, right, source, Compiled(formulas, self._position))

    def _is_from(self, column: int, leaf: Symbolic) -> bool:
        return self._columns.get(leaf, -1) >= column

    def jacobian(self, point: Array) -> Array:
        """The dense Jacobian at one point."""
        dense = np.zeros((len(self.formulas), len(self._columns)))
        dense[self.rows, self.cols] = self.slopes(point)
        return dense

    def compact_jacobian(self, point: Array) -> Any:
        """The Jacobian, sparse if it is large enough to pay for importing that."""
        shape = len(self.formulas), len(self._columns)
        if shape[0] * shape[1] < _MANY_CELLS:
            return self.jacobian(point)
        from scipy.sparse import csc_array

        return csc_array((self.slopes(point), (self.rows, self.cols)), shape)
