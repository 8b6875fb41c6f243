"""Cross-sections of the ink, which give a stroke's centre and width to a fraction of a pixel.

Coordinates here are array indices: a pixel's centre is a whole number.
"""

from __future__ import annotations

import math

import numpy as np
from numba import njit

from cadconv.model.plane import Array
from cadconv.model.scan import EDGE

X, Y, WIDTH, STEADY = range(4)
"""The columns of a table of sections. A section is steady away from junctions, corners and blots."""
STRIDE = 2
"""Skeleton pixels from one section to the next."""


@njit(cache=True, nogil=True, fastmath=True)
def darkness_at(darkness: Array, x: float, y: float) -> float:
    if not (0 <= x < darkness.shape[1] - 1 and 0 <= y < darkness.shape[0] - 1):
        return 0.0
    column, row = int(x), int(y)
    fx, fy = x - column, y - row
    upper = darkness[row, column] * (1 - fx) + darkness[row, column + 1] * fx
    return upper * (1 - fy) + (darkness[row + 1, column] * (1 - fx) + darkness[row + 1, column + 1] * fx) * fy


@njit(cache=True, nogil=True, fastmath=True)
def to_edge(darkness: Array, x: float, y: float, dx: float, dy: float, here: float, limit: float) -> float:
    """How far the ink reaches in one direction from a point of darkness `here`; at most `limit`."""
    distance = 0.0
    while distance < limit:
        there = darkness_at(darkness, x + dx * (distance + 1), y + dy * (distance + 1))
        if there < EDGE:
            return min(distance + (here - EDGE) / (here - there), limit)
        here, distance = there, distance + 1
    return limit


@njit(cache=True, nogil=True)
def _mark_steady(chain: Array, window: int) -> None:
    """Steady: no wider than the narrower sections around, give or take a ragged edge."""
    for i in range(len(chain)):
        low, high = max(i - window, 0), min(i + window + 1, len(chain))
        narrower = 0
        for j in range(low, high):
            narrower += 1.2 * chain[j, WIDTH] + 0.7 < chain[i, WIDTH]
        if 4 * narrower > high - low:
            chain[i, STEADY] = 0


@njit(cache=True, nogil=True)
def sections(darkness: Array, path: Array, starts: Array, stroke: float, limit: float) -> tuple[Array, Array]:
    """A table of sections along all chains, and where each chain starts in it."""
    columns, span = darkness.shape[1], int(stroke) + 1
    table = np.empty((len(path) // STRIDE + 2 * len(starts), 4), np.float32)
    offsets, count = np.zeros_like(starts), 0
    for chain in range(len(starts) - 1):
        first, last = starts[chain], starts[chain + 1] - 1
        for at in range(first, last + STRIDE, STRIDE):
            i = min(at, last)
            p, q = path[max(i - span, first)], path[min(i + span, last)]
            dx, dy = q % columns - p % columns + 1e-6, float(q // columns - p // columns)
            nx, ny = -dy / math.hypot(dx, dy), dx / math.hypot(dx, dy)
            x, y = float(path[i] % columns), float(path[i] // columns)
            here = float(darkness[int(y), int(x)])
            left = to_edge(darkness, x, y, nx, ny, here, limit)
            right = to_edge(darkness, x, y, -nx, -ny, here, limit)
            centred = abs(left - right) < 2.5 and max(left, right) < limit
            shift = (left - right) / 2 if centred else 0.0
            table[count, X], table[count, Y] = x + nx * shift, y + ny * shift
            table[count, WIDTH], table[count, STEADY] = left + right, centred
            count += 1
        offsets[chain + 1] = count
        _mark_steady(table[offsets[chain] : count], int(1.5 * stroke) + 1)
    return table[:count], offsets
