"""Group the rows of arrays without a loop over them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from cadconv.core.plane import Array


def components(count: int, one: Array, other: Array) -> Array:
    """For each of so many things, the number of the set that these links join it to, in order from 0."""
    starts = np.zeros(count + 1, np.int32)
    np.bincount(one, minlength=count).cumsum(out=starts[1:])
    ends = other[np.argsort(one, kind="stable")].astype(np.int32)
    links = csr_array((np.ones(len(one)), ends, starts), (count, count))  # the form that it would convert to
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


def nearest(rows: Array, others: Array, reach: float, norm: float = 2) -> Array:
    """For each row the number of the nearest other that is within `reach`, or -1. It is quick where few are
    alike in their first column."""
    order, found = np.argsort(others[:, 0], kind="stable"), np.full(len(rows), -1)
    starts, stops = others[order, 0].searchsorted([rows[:, 0] - reach, rows[:, 0] + reach])
    mine = np.repeat(np.arange(len(rows)), stops - starts)
    its = order[starts[mine] + places_within(stops - starts)]
    distances = np.linalg.norm(rows[mine] - others[its], norm, axis=1)
    best = least_of_each(mine, distances)
    found[mine[best]] = np.where(distances[best] < reach, its[best], -1)
    return found
