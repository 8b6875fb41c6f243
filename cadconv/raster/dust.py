"""Remove dust. A speck is as large as a decimal point, so only its surroundings tell them apart."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.raster.bands import on_all_cores
from cadconv.raster.components import Components

LARGEST_SPECK = 2.0
"""In pens."""
FINE_DUST, COARSER_DUST = 1.5, 0.45
"""A lone speck under the first size, in pens, is dust on any sheet. Large dust is rare, so the largest grows
by the second share of that for each tenfold number of fine specks."""
SMALLEST_DOT = 0.5
"""In pens: no pen leaves a smaller mark."""
BESIDE = 0.45
"""How far a dot lies from its character, in heights of that character or of the sheet's."""
BETWEEN = 0.3
"""In character heights: how far a decimal point lies from the digits on both sides."""
GAP = 0.7
"""In character heights: the widest gap in a dotted or chain line."""
DASH = 3
"""The length of a dash, at least, in pens."""
DIRECTIONS = 48
BATCH = 1000
"""The specks that are looked at in one go."""


def remove_dust(darkness: Array, components: Components, pen: float, char_height: float) -> float:
    """Clears, in place, each speck that belongs to no character, chain line or dotted line.

    Returns the size that the sheet's dust reaches.
    """
    sizes = components.sizes
    is_fine = sizes < FINE_DUST * pen
    is_character = (sizes > LARGEST_SPECK * pen + 0.5) & (sizes <= 3 * char_height)
    characters = Components(components.boxes[is_character])
    fine = np.count_nonzero(~_beside(components.centres[is_fine], characters, char_height, darkness.shape))
    largest = FINE_DUST * pen * (1 + COARSER_DUST * math.log10(1 + fine))
    is_speck = sizes <= min(LARGEST_SPECK * pen + 0.5, largest)
    is_grit = sizes < SMALLEST_DOT * pen
    _clear(darkness, components.boxes[is_grit])
    specks = Components(components.boxes[is_speck & ~is_grit])
    lone = specks.boxes[~_beside(specks.centres, characters, char_height, darkness.shape)]

    def of_batch(first: int) -> Array:
        return _in_a_row(darkness, Components(lone[first : first + BATCH]), pen, char_height)

    if len(lone):
        in_a_row = np.concatenate(on_all_cores(of_batch, range(0, len(lone), BATCH)))
        ends_a_row = _beside(
            Components(lone).centres, Components(lone[in_a_row]), char_height, darkness.shape
        )
        _clear(darkness, lone[~ends_a_row])
    return largest


def _beside(points: Array, characters: Components, char_height: float, shape: tuple[int, ...]) -> Array:
    cell = char_height / 6
    near = np.zeros((int(shape[0] / cell) + 1, int(shape[1] / cell) + 1), np.uint8)
    reach = BESIDE * np.maximum(characters.sizes, char_height)[:, None]
    low, high = characters.boxes[:, :2] - reach, characters.boxes[:, :2] + characters.boxes[:, 2:] + reach
    for left, top, right, bottom in np.rint(np.hstack([low, high]) / cell).clip(0).astype(int).tolist():
        near[top:bottom, left:right] = 1
    x, y = (points / cell).astype(int).T
    return near[y, x] > 0


def _in_a_row(darkness: Array, specks: Components, pen: float, char_height: float) -> Array:
    """Whether each speck continues a dash, or lies between close characters or evenly between dots."""
    angles = np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    start = specks.sizes[:, None, None] * 0.71 + 1
    gap, run = np.full((2, len(specks.boxes), DIRECTIONS), [[[np.inf]], [[0.0]]])
    step = pen / 2
    for distance in np.arange(0, GAP * char_height + DASH * pen + step, step):
        x, y = np.moveaxis(specks.centres[:, None] + (start + distance) * ways, -1, 0).astype(np.intp)
        ink = darkness[y.clip(0, darkness.shape[0] - 1), x.clip(0, darkness.shape[1] - 1)] >= EDGE
        if distance <= GAP * char_height:
            gap[ink & np.isinf(gap)] = distance
        run += step * (ink & (gap + run > distance - step / 2))
    opposite = np.roll(gap, DIRECTIONS // 2, axis=1)
    both = np.maximum(gap, opposite)
    # A ray that grazes a long line also stays in ink, but then so does the ray that is next to it.
    beside = np.minimum(np.roll(gap, 3, axis=1), np.roll(gap, -3, axis=1))
    end_on = (run >= DASH * pen) & (beside > gap - step) & np.isfinite(both)
    is_dot = (run <= LARGEST_SPECK * pen) & np.isinf(beside)
    dotted = is_dot & np.roll(is_dot, DIRECTIONS // 2, axis=1) & (both < np.minimum(gap, opposite) + pen)
    return (end_on | dotted | (both <= BETWEEN * char_height)).any(axis=1)


def _clear(darkness: Array, boxes: Array) -> None:
    """Clears the boxes, and the specks' soft rims around them."""
    for left, top, width, height in boxes.tolist():
        darkness[top : top + height, left : left + width] = 0
        around = darkness[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
        if cv2.minMaxLoc(around)[1] < EDGE:
            around[:] = 0
