"""The R-tree that every stage looks up neighbours in."""

import numpy as np
from rtree.index import Index, Property

from cadconv.core.plane import Array

NODE_SIZE = 20
"""A query copies each node that it visits, and ours find only a few items each."""


def index_of(bounds: Array) -> Index:
    """Of (n, 4) bounds, by their row numbers."""
    if not len(bounds):
        return Index()
    nodes = Property(leaf_capacity=NODE_SIZE, index_capacity=NODE_SIZE, near_minimum_overlap_factor=8)
    low, high = bounds[:, :2].astype(float), bounds[:, 2:].astype(float)
    return Index((np.arange(len(bounds)), low, high), properties=nodes)
