"""Nested dissection: the order of elimination that keeps the factor sparse."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Array, components, graph
from ..progress import Progress

LEAF_SIZE = 96
_MOST_SEPARATOR = 0.4  # of a part's nodes
_THICK_SEPARATOR = 6  # times the root of the number of nodes; a plane grid has about 2
_CHEAP_FRONT = 400  # nodes
_THIN_SEPARATOR, _LARGEST_JOINED = 24, 128  # nodes


def dissect(a: Array, b: Array, size: int, positions: Array | None, progress: Progress) -> tuple[Array, Array]:
    """Order the nodes of the graph with edges a–b. Returns the order, and the bounds of its fronts.

    Wrong positions, as of a figure that is curled up, give thick separators. The graph alone may then do better.
    """
    if size <= LEAF_SIZE:
        return np.arange(size), np.unique([0, size])
    found = [] if positions is None else [_dissect_at(a, b, positions, progress)]
    if not found or np.diff(found[0][1]).max() > max(_THICK_SEPARATOR * np.sqrt(size), _CHEAP_FRONT):
        found.append(_dissect_at(a, b, _graph_positions(a, b, size), progress))
    return min(found, key=lambda one: np.sum(np.diff(one[1]) ** 3.0))


def _dissect_at(a: Array, b: Array, positions: Array, progress: Progress) -> tuple[Array, Array]:
    """All parts of one level are halved at once. Parts are numbered as in a heap: p splits into 2p and 2p + 1."""
    size = len(positions)
    ranks = np.argsort(np.argsort(positions, axis=0, kind="stable"), axis=0)
    low, high = np.percentile(positions, [1, 99], axis=0)
    positions = np.clip(positions, 2 * low - high, 2 * high - low)  # a stray point must not decide which way to cut
    part = np.ones(size, dtype=np.int64)
    depth = np.zeros(size, dtype=np.int64)
    nodes = np.arange(size)
    while len(nodes):
        progress.check()
        nodes, upper = _halve(nodes, part, positions, ranks)
        side = np.zeros(size, dtype=np.int8)
        side[nodes] = 1 + upper
        side_a, side_b = side[a], side[b]
        cut = side_a * side_b == 2
        forward = side_a[cut] == 1
        side[_cover(np.where(forward, a[cut], b[cut]), np.where(forward, b[cut], a[cut]))] = 0
        nodes = _worth_splitting(nodes, part, side)
        part[nodes] = 2 * part[nodes] + side[nodes] - 1
        depth[nodes] += 1
        inside = (side[a] > 0) & (side[b] > 0)
        a, b = a[inside], b[inside]
    order = np.lexsort((-depth, (part + 1) << (depth.max() - depth)))  # children before their parent
    bounds = np.flatnonzero(np.diff(part[order], prepend=0, append=0))
    return order, _join_thin_separators(bounds.tolist(), part[order[bounds[:-1]]].tolist())


def _join_thin_separators(bounds: list[int], parts: list[int]) -> Array:
    """A front costs its calls, however small it is. So a thin separator joins the last front that it separates."""
    kept = [0]
    for start, end, before, part in zip(bounds[1:], bounds[2:], parts, parts[1:]):
        is_above = before >> max(before.bit_length() - part.bit_length(), 0) == part
        if not (is_above and end - start <= _THIN_SEPARATOR and end - kept[-1] <= _LARGEST_JOINED):
            kept.append(start)
    return np.array([*kept, bounds[-1]])


def _halve(nodes: Array, part: Array, positions: Array, ranks: Array) -> tuple[Array, Array]:
    """Split each large part across its longer extent. `nodes` come and go sorted by part."""
    starts = np.flatnonzero(np.diff(part[nodes], prepend=0))
    sizes = np.diff(starts, append=len(nodes))
    at = positions[nodes]
    axis = (np.maximum.reduceat(at, starts) - np.minimum.reduceat(at, starts)).argmax(axis=1)
    nodes = nodes[np.argsort(part[nodes] * len(part) + ranks[nodes, np.repeat(axis, sizes)])]
    upper = np.arange(len(nodes)) >= np.repeat(starts + sizes // 2, sizes)
    large = np.repeat(sizes > LEAF_SIZE, sizes)
    return nodes[large], upper[large]


def _worth_splitting(nodes: Array, part: Array, side: Array) -> Array:
    """The nodes that go on into the halves. A part that is mostly separator stays one dense front, with `side` 0."""
    own = np.cumsum(np.diff(part[nodes], prepend=part[nodes[:1]]) != 0)
    is_dense = np.bincount(own, side[nodes] == 0) > _MOST_SEPARATOR * np.bincount(own)
    side[nodes[is_dense[own]]] = 0
    return nodes[side[nodes] > 0]


def _cover(left: Array, right: Array) -> Array:
    """The fewest nodes that touch every cut edge (König's theorem), so that a hub costs one node.

    It is found as a flow, since SciPy's bipartite matching can take exponential time on a long, thin cut.
    """
    if not len(left):
        return left
    lefts, i = np.unique(left, return_inverse=True)
    rights, j = np.unique(right, return_inverse=True)
    if len(lefts) == len(rights) == len(left):  # no two edges meet
        return lefts
    count, source = len(lefts), len(lefts) + len(rights)
    tails = np.concatenate([np.full(count, source), i, np.arange(count, source)])
    heads = np.concatenate([np.arange(count), j + count, np.full(len(rights), source + 1)])
    capacity = np.repeat(np.array([1, 2, 1], dtype=np.int32), [count, len(i), len(rights)])
    pipes = sparse.csr_matrix((capacity, (tails, heads)), (source + 2, source + 2))
    found = csgraph.maximum_flow(pipes, source, source + 1)
    flow = found.flow if hasattr(found, "flow") else found.residual  # its name before SciPy 1.8
    reached = np.zeros(source + 2, dtype=bool)
    reached[csgraph.breadth_first_order(pipes - flow > 0, source, return_predecessors=False)] = True
    return np.concatenate([lefts[~reached[:count]], rights[reached[count:source]]])


def _graph_positions(a: Array, b: Array, size: int) -> Array:
    """Stand-in positions: steps from two far-apart nodes, with the connected parts laid side by side."""
    count, part = components(a, b, size)
    edges = graph(a, b, size)

    def steps_from_largest(score: Array) -> Array:
        sources = np.empty(count, dtype=np.int32)
        order = np.argsort(score, kind="stable")
        sources[part[order]] = order
        return csgraph.dijkstra(edges, directed=False, indices=sources, unweighted=True, min_only=True)

    first = steps_from_largest(steps_from_largest(np.zeros(size)))
    across = steps_from_largest(np.minimum(first, steps_from_largest(first)))
    return np.column_stack([first + part * (first.max() + across.max() + 1), across])
