"""From the cells that the segmenter puts in the cores of rows to the rows' boxes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import cv2
import numpy as np

from cadconv.core.plane import Array, Box, point
from cadconv.core.segmentation import MarkedRow
from cadconv.networks import maps

FEWEST_CELLS = 2
TWO_ROWS = 0.2
"""Where the cells put the middle line further apart than this deviation, in heights, cores have run
together."""
STEP = 0.33
"""In heights: rows that run on from each other at levels this far apart are two, as limits and their
words."""
LONG = 2.5
"""A core of so many heights shows its own direction better than the network tells it."""


def rows_of(cells: Array, said: Array) -> list[MarkedRow]:
    """`cells` are rows and columns, and `said` the channels there. Boxes are in cells, with y up."""
    if not len(cells):
        return []
    mask = np.zeros(cells.max(axis=0) + 1, np.uint8)
    mask[*cells.T] = 1
    labels = np.asarray(cv2.connectedComponents(mask, connectivity=4)[1])[*cells.T]
    places = (cells[:, ::-1] + 0.5) * (1, -1)
    order = np.argsort(labels, kind="stable")
    cores = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [row for core in cores for row in _rows(places[core], said[core].astype(float))]


def _rows(places: Array, said: Array) -> Iterator[MarkedRow]:
    if len(places) < FEWEST_CELLS:
        return
    weights = maps.probability(said[:, maps.CORE])
    mean = weights**2 @ said / (weights**2).sum()
    height = math.exp(mean[maps.HEIGHT]) * maps.LETTER_HEIGHT / maps.CELL
    middles = places + said[:, maps.TO_MIDDLE] * height
    centre = weights @ middles / weights.sum()
    angle = math.atan2(*mean[maps.AXIS][::-1]) / 2
    along, up = Box(point(centre), angle, 0, 0).local(middles).T
    level = up
    if np.ptp(along) > LONG * height:
        angle += math.atan((weights * along) @ up / ((weights * along) @ along))
        along, up = Box(point(centre), angle, 0, 0).local(middles).T
    spread = float(up.std())
    if spread > TWO_ROWS * height or np.ptp(level) > STEP * height:
        is_upper = _parted(level)
        if (spread > TWO_ROWS * height and is_upper.any()) or _is_a_step(level, is_upper, spread, height):
            for side in (is_upper, ~is_upper):
                yield from _rows(places[side], said[side])
            return
    facing = float(mean[maps.DIRECTION] @ (math.cos(angle), math.sin(angle)))
    margin = 0.4 + maps.CORE_INSET * height
    start, stop = float(along.min()) - margin, float(along.max()) + margin
    box = Box(Box(point(centre), angle, 0, 0).at(start, -height / 2), angle, stop - start, height)
    score = float(np.interp(0.7 * (len(weights) - 1), np.arange(len(weights)), np.sort(weights)))
    yield MarkedRow(box if facing >= 0 else box.turned_over(), score, min(abs(facing), 0.99))


def _parted(levels: Array) -> Array:
    """Which are in the upper of the two groups that they fall into best (Otsu's threshold)."""
    ordered, counts = np.sort(levels - levels.mean()), np.arange(1, len(levels))
    cut = (ordered.cumsum()[:-1] ** 2 / (counts * counts[::-1])).argmax()
    return np.asarray(levels - levels.mean() > ordered[cut])


def _is_a_step(levels: Array, is_upper: Array, off_the_line: float, height: float) -> bool:
    """Whether two levels explain a core better than one slanted line does."""
    if min(is_upper.sum(), (~is_upper).sum()) < 3 * FEWEST_CELLS:
        return False
    upper, lower = levels[is_upper].mean(), levels[~is_upper].mean()
    return bool(
        upper - lower > STEP * height and (levels - np.where(is_upper, upper, lower)).std() < off_the_line
    )
