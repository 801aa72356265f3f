"""Multifrontal Cholesky factorisation, and the inverse wherever the matrix is not zero.

Dense blocks are in Fortran order, and only their lower triangles mean anything.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from ..arrays import Array
from ..progress import Progress
from .ordering import dissect

_LARGEST_BLOCK = 2_000  # unknowns that LAPACK factors in one call, which cannot be cancelled
_SMALL_BLOCK = 96  # unknowns that are cheaply factored again for each one that is held
_FEW_COLUMNS = 2  # that are solved faster one by one
_LEAST_RUN = 14  # neighbouring places, on average, for which a slice pays


@dataclass
class Front:
    """Unknowns that are eliminated together, and the later ones they are tied to (`border`)."""

    own: slice
    border: Array
    entries: slice  # its share of the matrix's entries
    slots: Array  # where those lie in the flattened front
    children: list[tuple[int, Array]] = field(default_factory=list)  # and where each child's border lies in it

    @property
    def size(self) -> int:
        return int(self.own.stop - self.own.start)


class Structure:
    """The ordering and index maps for one symmetric pattern. They serve every iteration."""

    def __init__(self, pattern: sparse.csr_matrix, positions: Array | None, progress: Progress) -> None:
        self.size = size = pattern.shape[0]
        edges = pattern.tocoo()
        above = edges.row < edges.col
        a, b = edges.row[above], edges.col[above]
        self.order, bounds = dissect(a, b, size, positions, progress)
        rank = np.empty(size, dtype=np.int32)
        rank[self.order] = np.arange(size)
        a, b = (np.concatenate([rank[end], np.arange(size, dtype=np.int32)]) for end in (a, b))
        upper = sparse.csr_matrix((np.ones(len(a), dtype=np.int8), (np.minimum(a, b), np.maximum(a, b))), (size, size))
        rows = np.repeat(np.arange(size, dtype=np.int32), np.diff(upper.indptr))
        order = self.order.astype(np.int32)
        self.rows, self.columns = order[rows], order[upper.indices]  # one triangle, in the order of elimination
        self.diagonal = upper.indptr[:-1][rank]  # each unknown's own entry

        self.fronts: list[Front] = []
        owner = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        waiting: dict[int, list[int]] = {}
        local = np.empty(size, dtype=np.intp)
        for number, (start, end) in enumerate(zip(bounds[:-1].tolist(), bounds[1:].tolist())):
            progress.check()
            entries = slice(upper.indptr[start], upper.indptr[end])
            columns = upper.indices[entries]
            children = waiting.pop(number, [])
            touched = np.concatenate([columns, *(self.fronts[child].border for child in children)])
            border = np.unique(touched[touched >= end]).astype(np.intp)
            width = end - start + len(border)
            local[start:end] = np.arange(end - start)
            local[border] = np.arange(end - start, width)
            slots = (rows[entries] - start).astype(np.intp) * width + local[columns]
            slots = slots.astype(np.min_scalar_type(width**2))
            placed = [(child, local[self.fronts[child].border]) for child in children]
            self.fronts.append(Front(slice(start, end), border, entries, slots, placed))
            if len(border):
                waiting.setdefault(int(owner[border[0]]), []).append(number)


class Factor:
    """The factor of a matrix with unit diagonal, given as the values of `structure`'s entries.

    An unknown whose pivot falls below `tolerance` depends on earlier ones. It gets 1 added to its diagonal, which
    holds it still, and is listed in `dependent`.
    """

    def __init__(self, structure: Structure, values: Array, tolerance: float, progress: Progress) -> None:
        self.structure, self._progress = structure, progress
        self._blocks = _empty_blocks(structure.fronts)
        dependent: list[int] = []
        updates: dict[int, Array] = {}
        for number, (front, (head, below)) in enumerate(zip(structure.fronts, self._blocks)):
            progress.check()
            own, width = len(head), len(head) + len(below)
            flat = np.zeros(width * width)
            flat[front.slots] = values[front.entries]
            dense = flat.reshape((width, width), order="F")
            for child, places in front.children:
                _add_square(dense, places, updates.pop(child))
            head[:], held = _factor_dense(dense[:own, :own], tolerance, progress)
            dependent += [front.own.start + index for index in held]
            if width > own:
                below[:] = blas.dtrsm(1.0, head, dense[own:, :own], side=1, lower=1, trans_a=1)
                updates[number] = blas.dsyrk(-1.0, below, beta=1.0, c=dense[own:, own:], lower=1)
        self.dependent = structure.order[np.array(dependent, dtype=np.intp)]

    def solve(self, right: Array) -> Array:
        """`right` has one column for each system."""
        self._progress.check()
        if 0 < right.shape[1] <= _FEW_COLUMNS and len(right):
            return np.column_stack([self._solve_one(column) for column in right.T])
        work = right[self.structure.order]
        steps = list(zip(self.structure.fronts, self._blocks))
        for front, (head, below) in steps:
            work[front.own] = part = blas.dtrsm(1.0, head, work[front.own], lower=1)
            work[front.border] -= below @ part
        self._progress.check()
        for front, (head, below) in reversed(steps):
            work[front.own] = blas.dtrsm(1.0, head, work[front.own] - below.T @ work[front.border], lower=1, trans_a=1)
        result = np.empty_like(work)
        result[self.structure.order] = work
        return result

    def _solve_one(self, right: Array) -> Array:
        """BLAS's routines for vectors work in place, and do not repack each block first."""
        work = right[self.structure.order].astype(float, copy=False)
        steps = list(zip(self.structure.fronts, self._blocks))
        for front, (head, below) in steps:
            blas.dtrsv(head, work, offx=front.own.start, lower=1, overwrite_x=1)
            work[front.border] -= below @ work[front.own]
        for front, (head, below) in reversed(steps):
            work[front.own] -= work[front.border] @ below
            blas.dtrsv(head, work, offx=front.own.start, lower=1, trans=1, overwrite_x=1)
        result = np.empty_like(work)
        result[self.structure.order] = work
        return result

    def inverse_among(self, unknowns: Array) -> Array:
        """The dense inverse among a few unknowns. Only the fronts on their way to the root take part."""
        places = np.argsort(self.structure.order)[unknowns]
        work, reached = np.zeros((self.structure.size, len(places))), np.zeros(self.structure.size, dtype=bool)
        work[places, np.arange(len(places))], reached[places] = 1.0, True
        for front, (head, below) in zip(self.structure.fronts, self._blocks):
            if reached[front.own].any():
                self._progress.check()
                work[front.own] = part = blas.dtrsm(1.0, head, work[front.own], lower=1)
                work[front.border] -= below @ part
                reached[front.own] = reached[front.border] = True
        halves = work[reached]
        return halves.T @ halves

    @property
    def log_determinant(self) -> float:
        return 2 * sum(float(np.log(head.diagonal()).sum()) for head, _ in self._blocks)

    def selected_inverse(self) -> Array:
        """The inverse at the structure's entries, by Takahashi's equations from the root down."""
        fronts = self.structure.fronts
        result = np.empty(len(self.structure.rows))
        corners: dict[int, Array] = {}
        for number in reversed(range(len(fronts))):
            self._progress.check()
            front, (head, below) = fronts[number], self._blocks[number]
            own, width = len(head), len(head) + len(below)
            flat = np.zeros(width * width)
            dense = flat.reshape((width, width), order="F")
            dense[:own, :own] = lapack.dpotri(head, lower=1)[0]
            if width > own:
                dense[own:, own:] = corner = corners.pop(number)
                gain = blas.dtrsm(1.0, head, below, side=1, lower=1)
                dense[own:, :own] = side = blas.dsymm(-1.0, corner, gain, lower=1)
                # The mean of gainᵀ side and its transpose: one triangle alone loses digits far out on a long chain.
                dense[:own, :own] = blas.dsyr2k(-0.5, gain, side, beta=1.0, c=dense[:own, :own], trans=1, lower=1)
            result[front.entries] = flat[front.slots]
            for child, places in front.children:
                corners[child] = dense.T.take(places, axis=0).take(places, axis=1).T
        return result


def _empty_blocks(fronts: list[Front]) -> list[tuple[Array, Array]]:
    """Each front's square and what lies below it. They share one array, which the system gets back when it is freed."""
    shapes = [(rows, front.size) for front in fronts for rows in (front.size, len(front.border))]
    ends = np.cumsum([0, *(rows * columns for rows, columns in shapes)]).tolist()
    store = np.empty(ends[-1])
    blocks = [store[start:end].reshape(shape, order="F") for start, end, shape in zip(ends, ends[1:], shapes)]
    return list(zip(blocks[::2], blocks[1::2]))


def _add_square(dense: Array, places: Array, square: Array) -> None:
    """Adds to the lower triangle at these rows and columns. Where they come in few runs, slices are far faster."""
    if len(places) > _SMALL_BLOCK:
        bounds = [0, *(np.flatnonzero(np.diff(places) != 1) + 1).tolist(), len(places)]
        if len(bounds) * _LEAST_RUN < len(places):
            runs = [(slice(a, b), slice(places[a], places[a] + b - a)) for a, b in zip(bounds, bounds[1:])]
            for (columns, into_columns), (rows, into_rows) in combinations_with_replacement(runs, 2):
                dense[into_rows, into_columns] += square[rows, columns]
            return
    dense.ravel(order="F")[((places * len(dense))[:, None] + places).ravel()] += square.ravel(order="F")


def _factor_dense(block: Array, tolerance: float, progress: Progress) -> tuple[Array, list[int]]:
    """The factor, and the unknowns that are held. A block that holds any, or is very large, is taken in halves."""
    if len(block) <= _SMALL_BLOCK:
        return _factor_small(block, tolerance)
    progress.check()
    if len(block) <= _LARGEST_BLOCK:
        factor, failed = lapack.dpotrf(block, lower=1)
        if not failed and factor.diagonal().min() ** 2 >= tolerance:
            return factor, []
    half = len(block) // 2
    factor = np.zeros(block.shape, order="F")
    factor[:half, :half], held = _factor_dense(block[:half, :half], tolerance, progress)
    factor[half:, :half] = below = blas.dtrsm(
        1.0, factor[:half, :half], block[half:, :half], side=1, lower=1, trans_a=1
    )
    progress.check()
    rest = blas.dsyrk(-1.0, below, beta=1.0, c=block[half:, half:], lower=1)
    factor[half:, half:], held_later = _factor_dense(rest, tolerance, progress)
    return factor, held + [half + index for index in held_later]


def _factor_small(block: Array, tolerance: float) -> tuple[Array, list[int]]:
    held: list[int] = []
    while True:
        factor, failed = lapack.dpotrf(block, lower=1)
        pivots = factor.diagonal()[: failed - 1 if failed else None]
        if not failed and pivots.min() ** 2 >= tolerance:
            return factor, held
        small = np.flatnonzero(~(pivots**2 >= tolerance))
        index = int(small[0]) if len(small) else failed - 1
        if held.count(index) > 8:
            raise FloatingPointError("the normal equations hold a value that is not a number")
        block[index, index] += 1.0
        held.append(index)
