"""The R-tree that every stage looks up neighbours in."""

from collections.abc import Sequence

import numpy as np
from rtree.index import Index, Property

from cadconv.core.arrays import components, members
from cadconv.core.plane import Array, Bounds

NODE_SIZE = 20
"""A query copies each node that it visits, and ours find only a few items each."""


def index_of(bounds: Array | Sequence[Bounds]) -> Index:
    """Of (n, 4) bounds, by their row numbers."""
    if not len(bounds):
        return Index()
    nodes = Property(leaf_capacity=NODE_SIZE, index_capacity=NODE_SIZE, near_minimum_overlap_factor=8)
    low, high = np.array(bounds, float).reshape(-1, 2, 2).transpose(1, 0, 2).copy()
    return Index((np.arange(len(bounds)), low, high), properties=nodes)


def pairs_within(bounds: Array, windows: Array) -> Array:
    """(n, 2): the row number of each window, in order, with those of the bounds that meet it."""
    if not (len(bounds) and len(windows)):
        return np.zeros((0, 2), np.intp)
    others, counts = index_of(bounds).intersection_v(windows[:, :2].copy(), windows[:, 2:].copy())
    return np.column_stack([np.repeat(np.arange(len(windows)), counts.astype(np.intp)), others])


def close_pairs(bounds: Array, reach: Array | float) -> Array:
    """(n, 2): each row number with those whose bounds lie within its `reach` along x and y, itself too."""
    return pairs_within(bounds, bounds + np.reshape(reach, (-1, 1)) * (-1, -1, 1, 1))


def clusters(bounds: Array, reach: float) -> list[list[int]]:
    """The sets of row numbers that steps of at most `reach` along x and y connect."""
    return members(components(len(bounds), *close_pairs(bounds, reach).T))
