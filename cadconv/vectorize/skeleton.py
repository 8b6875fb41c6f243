"""Thin the ink to a skeleton one pixel wide (Guo and Hall, 1989), visiting only the ink's shrinking rim."""

from __future__ import annotations

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.raster.bands import in_bands

RESTING, QUEUED = 1, 3
"""A queued pixel counts down through the two sub-iterations and rests until a neighbour goes."""


def _tables() -> Array:
    """By neighbourhood: may a pixel go in the first or second sub-iteration, or as a staircase's corner?"""
    table = np.zeros((3, 256), np.bool_)
    for code in range(256):
        n, ne, e, se, s, sw, w, nw = ((code >> bit) & 1 for bit in range(8))
        pairs = [(n, ne, e), (e, se, s), (s, sw, w), (w, nw, n)]
        simple = sum(not a and bool(b or c) for a, b, c in pairs) == 1
        sides = min(sum(a | b for a, b, _ in pairs), sum(b | c for _, b, c in pairs))
        table[0, code] = simple and 2 <= sides <= 3 and not ((s or sw or not nw) and w)
        table[1, code] = simple and 2 <= sides <= 3 and not ((n or ne or not se) and e)
        table[2, code] = simple and any(a and c for a, _, c in pairs)
    return table


@compiled()
def neighbour_steps(columns: int) -> Array:
    """Offsets in the flattened image, clockwise from north."""
    return np.array([-columns, 1 - columns, 1, columns + 1, columns, columns - 1, -1, -columns - 1])


@in_place(forceinline=True)
def _neighbourhood(flat: Array, p: int, columns: int) -> int:
    up, down = p - columns, p + columns
    north = (flat[up] > 0) | (flat[up + 1] > 0) << 1 | (flat[up - 1] > 0) << 7
    south = (flat[down + 1] > 0) << 3 | (flat[down] > 0) << 4 | (flat[down - 1] > 0) << 5
    return north | south | (flat[p + 1] > 0) << 2 | (flat[p - 1] > 0) << 6


@compiled()
def _thin(flat: Array, columns: int, ink: Array, tables: Array) -> None:
    steps = neighbour_steps(columns)
    rim, gone = np.empty_like(ink), np.empty_like(ink)
    count = 0
    for p in ink:
        if not (flat[p - 1] and flat[p + 1] and flat[p - columns] and flat[p + columns]):
            flat[p] = QUEUED
            rim[count] = p
            count += 1
    side = 0
    while count:
        kept = removed = 0
        for i in range(count):
            p = rim[i]
            if tables[side, _neighbourhood(flat, p, columns)]:
                gone[removed] = p
                removed += 1
            else:
                flat[p] -= 1
                if flat[p] > RESTING:
                    rim[kept] = p
                    kept += 1
        for i in range(removed):
            flat[gone[i]] = 0
        for i in range(removed):
            for step in steps:
                p = gone[i] + step
                if flat[p] == RESTING:
                    rim[kept] = p
                    kept += 1
                if flat[p]:
                    flat[p] = QUEUED
        count, side = kept, 1 - side
    for p in ink:
        if flat[p] and tables[2, _neighbourhood(flat, p, columns)]:
            flat[p] = 0
        flat[p] = flat[p] > 0


def thin(darkness: Array, reach: int) -> Array:
    """The skeleton as a uint8 image. It may be broken inside ink more than twice `reach` wide."""
    tables = _tables()

    def thin_band(band: Array) -> Array:
        mask = ink_mask(band)
        image = mask.view(np.uint8)
        _thin(image.reshape(-1), image.shape[1], indices(mask), tables)
        return image

    return in_bands(darkness, thin_band, reach)


def ink_mask(darkness: Array) -> Array:
    """False all round the border, so that every pixel of ink has eight neighbours."""
    mask = darkness >= EDGE
    mask[[0, -1]] = mask[:, [0, -1]] = False
    return mask


def indices(mask: Array) -> Array:
    """Of the set pixels in the flattened image, in rising order."""
    return np.flatnonzero(mask).astype(np.int32)
