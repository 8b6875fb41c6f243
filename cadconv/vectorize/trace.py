"""Follow the skeleton into chains that run on through junctions by best continuation.

branch   the skeleton's pixels from one junction or free end to the next
chain    branches that continue each other
"""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.vectorize.skeleton import neighbour_steps

PLAIN, WALKED, NODE = 1, 2, 3
STRAIGHT_ON = math.cos(math.radians(50))
"""Two branches that turn by more than this at a junction do not continue each other."""


@compiled()
def _number_junctions(flat: Array, nodes: Array, steps: Array) -> Array:
    """Node pixels that touch are one junction."""
    junction = np.full(len(nodes), -1, np.int32)
    stack = np.empty(len(nodes), np.int32)
    for first in range(len(nodes)):
        if junction[first] >= 0:
            continue
        junction[first], stack[0], depth = first, first, 1
        while depth:
            depth -= 1
            p = nodes[stack[depth]]
            for step in steps:
                if flat[p + step] == NODE:
                    other = np.searchsorted(nodes, p + step)
                    if junction[other] < 0:
                        junction[other], stack[depth] = first, other
                        depth += 1
    return junction


@in_place()
def _walk(flat: Array, steps: Array, previous: int, p: int, path: Array, count: int) -> int:
    """Append the branch that leaves `previous` through `p`, with both its ends."""
    path[count] = previous
    count += 1
    while flat[p] == PLAIN:
        flat[p], path[count] = WALKED, p
        count += 1
        for step in steps:
            if flat[p + step] and p + step != previous:
                previous, p = p, p + step
                break
    path[count] = p
    return count + 1


@compiled()
def _branches(flat: Array, columns: int, pixels: Array) -> tuple[Array, Array, Array]:
    """Their pixels end to end, where each starts, and the junction at each end (-1 on a free loop)."""
    steps = neighbour_steps(columns)
    nodes, count, most = np.empty_like(pixels), 0, len(pixels) // 3 + 1
    for p in pixels:
        degree = 0
        for step in steps:
            degree += flat[p + step] > 0
        flat[p] = PLAIN if degree == 2 else NODE
        if degree != 2:
            nodes[count] = p
            count += 1
            most += degree
    nodes = nodes[:count]
    junction = _number_junctions(flat, nodes, steps)
    path, starts = np.empty(len(pixels) + 2 * most, np.int32), np.zeros(most + 1, np.int32)
    ends, count = np.full(2 * most, -1, np.int32), 0
    for i in range(len(nodes)):
        for step in steps:
            if flat[nodes[i] + step] == PLAIN:
                stop = starts[count + 1] = _walk(flat, steps, nodes[i], nodes[i] + step, path, starts[count])
                ends[2 * count], ends[2 * count + 1] = (
                    junction[i],
                    junction[np.searchsorted(nodes, path[stop - 1])],
                )
                count += 1
    for p in pixels:
        for step in steps:
            if flat[p] == PLAIN and flat[p + step]:
                flat[p] = WALKED
                starts[count + 1] = _walk(flat, steps, p, p + step, path, starts[count])
                count += 1
    return path, starts[: count + 1], ends[: 2 * count]


@compiled()
def _continuations(path: Array, starts: Array, ends: Array, order: Array, columns: int, reach: int) -> Array:
    """For each branch end, the end that continues it, or -1. `order` lists the ends by junction."""
    heading = np.zeros((len(ends), 2))
    for end in range(len(ends)):
        first, last = starts[end // 2], starts[end // 2 + 1] - 1
        p, q = (last, max(last - reach, first)) if end % 2 else (first, min(first + reach, last))
        dx, dy = path[q] % columns - path[p] % columns, path[q] // columns - path[p] // columns
        size = math.hypot(dx, dy) + 1e-9
        heading[end, 0], heading[end, 1] = dx / size, dy / size
    partner = np.full(len(ends), -1, np.int32)
    low = 0
    while low < len(order):
        high = low + 1
        while high < min(len(order), low + 16) and ends[order[high]] == ends[order[low]] >= 0:
            high += 1
        for _ in range((high - low) // 2):
            best, one, other = STRAIGHT_ON, -1, -1
            for i in range(low, high):
                for j in range(i + 1, high):
                    a, b = order[i], order[j]
                    straight = -heading[a, 0] * heading[b, 0] - heading[a, 1] * heading[b, 1]
                    if straight > best and partner[a] < 0 and partner[b] < 0:
                        best, one, other = straight, a, b
            if one >= 0:
                partner[one], partner[other] = other, one
        low = high
    return partner


@compiled()
def _link(path: Array, starts: Array, partner: Array) -> tuple[Array, Array]:
    linked, offsets = np.empty(starts[-1], np.int32), np.zeros(len(starts), np.int32)
    used = np.zeros(len(starts), np.bool_)
    size = count = 0
    for loops in range(2):
        for first in range(len(partner)):
            if used[first // 2] or (partner[first] >= 0 and not loops):
                continue
            end = first
            while end >= 0 and not used[end // 2]:
                used[end // 2] = True
                low, high = starts[end // 2], starts[end // 2 + 1]
                for k in range(0 if end == first else 1, high - low):
                    linked[size] = path[high - 1 - k if end % 2 else low + k]
                    size += 1
                end = partner[end ^ 1]
            count += 1
            offsets[count] = size
    return linked[:size], offsets[: count + 1]


def trace(skeleton: Array, pixels: Array, reach: int) -> tuple[Array, Array]:
    """The chains' pixels end to end as flat indices, and where each chain starts. Overwrites `skeleton`.

    A branch's heading at a junction is taken over `reach` pixels.
    """
    columns = skeleton.shape[1]
    path, starts, ends = _branches(skeleton.reshape(-1), columns, pixels)
    order = np.argsort(ends, kind="stable")
    return _link(path, starts, _continuations(path, starts, ends, order, columns, reach))
