"""Group the rows of arrays without a loop over them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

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
    order, ends = np.argsort(labels, kind="stable").tolist(), np.bincount(labels).cumsum().tolist()
    return [order[start:end] for start, end in pairwise([0, *ends])]


def linked(numbers: Sequence[int], links: Iterable[Sequence[int]]) -> list[list[int]]:
    """The sets into which some pairs join these numbers, each in their order. Other numbers link nothing."""
    place = {number: n for n, number in enumerate(numbers)}
    pairs = np.fromiter((place[n] for a, b in links if a in place and b in place for n in (a, b)), np.int32)
    return [[numbers[n] for n in group] for group in members(components(len(place), *pairs.reshape(-1, 2).T))]


def places_within(counts: Array) -> Array:
    """0, 1, ... count - 1 for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def least_of_each(keys: Array, costs: Array) -> Array:
    """For each distinct key, in rising order, the index of its cheapest row. No key is negative."""
    order = np.lexsort((costs, keys))
    return order[np.diff(keys[order], prepend=-1) != 0]
