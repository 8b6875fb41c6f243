"""Group the rows of arrays without a loop over them."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cadconv.core.plane import Array


def components(count: int, one: Array, other: Array) -> Array:
    """For each of so many things, the number of the set that these links join it to, in order from 0."""
    links = coo_array((np.ones(len(one), bool), (one, other)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def members(labels: Array) -> list[list[int]]:
    """The indices that have each label, where those count from 0 without a gap."""
    order = np.argsort(labels, kind="stable")
    return [group.tolist() for group in np.split(order, np.bincount(labels).cumsum())[:-1]]


def places_within(counts: Array) -> Array:
    """0, 1, ... count - 1 for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def least_of_each(keys: Array, costs: Array) -> Array:
    """For each distinct key, in rising order, the index of its cheapest row. No key is negative."""
    order = np.lexsort((costs, keys))
    return order[np.diff(keys[order], prepend=-1) != 0]
