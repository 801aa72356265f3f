"""Small array tools that NumPy lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

if TYPE_CHECKING:
    Array = np.ndarray[Any, np.dtype[Any]]
else:
    Array = np.ndarray  # it takes no type arguments before NumPy 1.22


def groups(labels: Array, count: int) -> list[Array]:
    """For each label below `count`, the indices that carry it, ascending."""
    order = np.argsort(labels, kind="stable")
    bounds = np.searchsorted(labels[order], np.arange(count + 1)).tolist()
    return [order[start:end] for start, end in zip(bounds, bounds[1:])]


def classify(*keys: Array) -> tuple[Array, Array]:
    """Number the distinct combinations of `keys` in order of appearance. Returns labels and where each is first."""
    size = len(keys[0])
    order = np.lexsort(keys)
    fresh = np.arange(size) == 0
    for key in keys:
        ordered = key[order]
        fresh[1:] |= ordered[1:] != ordered[:-1]
    first = order[fresh]
    rank = np.empty(len(first), dtype=np.intp)
    rank[np.argsort(first)] = np.arange(len(first))
    labels = np.empty(size, dtype=np.intp)
    labels[order] = rank[np.cumsum(fresh) - 1]
    return labels, np.sort(first)


def occurrence(labels: Array) -> Array:
    """How many earlier elements carry the same label."""
    order = np.argsort(labels, kind="stable")
    result = np.empty(len(labels), dtype=np.intp)
    result[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return result


def sums(labels: Array, values: Array, count: int) -> Array:
    """The sum of `values` for each label. Values may have further axes."""
    if values.ndim == 1:
        return np.bincount(labels, values, count).astype(float)
    flat = values.reshape(len(values), int(np.prod(values.shape[1:])))
    adder = sparse.csc_matrix((np.ones(len(labels)), labels, np.arange(len(labels) + 1)), (count, len(labels)))
    return (adder @ flat).reshape(count, *values.shape[1:])


def ratio(top: Any, bottom: Any) -> Array:
    """top / bottom, and NaN where the divisor is not positive."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.nan)


def means(labels: Array, values: Array, count: int, weights: Array | None = None) -> Array:
    """The weighted mean for each label; NaN where it has no member."""
    weights = np.ones(len(labels)) if weights is None else weights
    return ratio(sums(labels, values * weights, count), sums(labels, weights, count))


def medians(labels: Array, values: Array, count: int) -> Array:
    """The lower median for each label; NaN where it has no member."""
    ordered = np.append(values[np.lexsort((values, labels))], np.nan)
    sizes = np.bincount(labels, minlength=count)
    return ordered[np.where(sizes > 0, np.cumsum(sizes) - sizes + (sizes - 1) // 2, -1)]


def maxima(labels: Array, values: Array, count: int) -> Array:
    """The largest value for each label; NaN where it has no member."""
    result = np.full(count, np.nan)
    order = np.argsort(values, kind="stable")
    result[labels[order]] = values[order]
    return result


def find_pairs(a: Array, b: Array, wanted_a: Array, wanted_b: Array) -> Array:
    """The place of each wanted pair among the distinct pairs (a, b); −1 for none."""
    keys, wanted = ((first.astype(np.int64) << 32) + second for first, second in ((a, b), (wanted_a, wanted_b)))
    order = np.argsort(keys)
    found = np.append(order, -1)[np.searchsorted(keys[order], wanted)]
    return np.where(np.append(keys, -1)[found] == wanted, found, -1)


def graph(a: Array, b: Array, size: int, lengths: Array | None = None) -> sparse.csr_matrix:
    """The adjacency matrix of the edges a → b. The `lengths` of an edge that occurs twice add up."""
    return sparse.csr_matrix((np.ones(len(a)) if lengths is None else lengths, (a, b)), (size, size))


def components(a: Array, b: Array, size: int) -> tuple[int, Array]:
    """The number of connected parts of a graph, and each node's part."""
    return csgraph.connected_components(graph(a, b, size), directed=False)


def spread(values: Array, where: Array, size: int) -> Array:
    """A float array of `size` rows with `values` at `where` and NaN elsewhere."""
    result = np.full((size, *values.shape[1:]), np.nan)
    result[where] = values
    return result
