"""The closed cells that a sheet's level and plumb lines make, with the texts in them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.core.plane import Array, Bounds, Box
from cadconv.core.primitives import Bar, Polyline, Primitive
from cadconv.core.text import Textbox

ASKEW = 0.06
"""In radians: microfilm and photographs bend a sheet's corners this far."""
GRID, CLOSING = 6, 0.45
"""The map has so many pixels to a character's height, and each rule is drawn on by the second of those."""
MOST_PIXELS = 3e7
LEAST_FILL = 0.7
"""The share of its bounds that a cell fills."""


@dataclass(frozen=True, eq=False)
class Cell:
    """A rectangle of ruled lines, with the texts in it."""

    bounds: Bounds
    texts: tuple[Textbox, ...]
    """In reading order."""

    @property
    def text(self) -> str:
        return " ".join(text.string for text in self.texts)

    def seen_from(self, angle: float) -> Cell:
        """With bounds in axes turned by a multiple of a quarter turn."""
        corners = np.reshape(self.bounds, (2, 2)) @ Box((0, 0), angle, 0, 0).axes.T
        (left, bottom), (right, top) = np.sort(corners, axis=0).tolist()
        return Cell((left, bottom, right, top), self.texts)


def rules_among(shapes: Iterable[Primitive], height: float) -> Array:
    """(n, 2, 2): the ends of the straight pieces that are about level or plumb, and longer than a letter is
    wide."""
    pieces = [np.empty((0, 2, 2))]
    for shape in shapes:
        if isinstance(shape, Bar):
            pieces.append(np.array([(shape.start, shape.end)]))
        elif shape.length > 2 * height:
            points = np.array(shape.points) if isinstance(shape, Polyline) else shape.sample(height)
            pieces.append(np.stack([points[:-1], points[1:]], axis=1))
    ends = np.concatenate(pieces)
    short, long = np.sort(np.abs(ends[:, 1] - ends[:, 0]), axis=1).T
    return np.asarray(ends[(short < ASKEW * long + 0.06 * height) & (long > 0.7 * height)])


def find_cells(rules: Array, texts: Sequence[Textbox], height: float) -> list[Cell]:
    """The rectangles that level and plumb lines enclose."""
    if not len(rules):
        return []
    low, size = rules.min(axis=(0, 1)) - height, np.ptp(rules, axis=(0, 1)) + 2 * height
    zoom = min(GRID / height, math.sqrt(MOST_PIXELS / size.prod()))
    ways = rules[:, 1] - rules[:, 0]
    beyond = ways / np.hypot(*ways.T)[:, None] * CLOSING * height
    paper = np.ones(np.ceil(size[::-1] * zoom).astype(int), np.uint8)
    lines = np.rint((rules + np.stack([-beyond, beyond], axis=1) - low) * zoom).astype(np.int32)
    cv2.polylines(paper, list(lines), False, 0, 2)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(paper, connectivity=4)
    held = defaultdict(list)
    for text in texts:
        x, y = ((text.box.centre - low) * zoom).astype(int).clip(0, np.array(paper.shape[::-1]) - 1)
        around = np.asarray(labels)[max(y - 2, 0) : y + 3, max(x - 3, 0) : x + 4]
        held[int(np.bincount(around[around > 0], minlength=1).argmax())].append(text)
    cells = []
    for number, (x, y, wide, tall, area) in enumerate(stats.tolist()):
        if number and x and min(wide, tall) > GRID / 3 and area > LEAST_FILL * wide * tall:
            (left, bottom), (right, top) = (
                np.array([(x - 2, y - 2), (x + wide + 1, y + tall + 1)]) / zoom + low
            ).tolist()
            cells.append(Cell((left, bottom, right, top), in_reading_order(held[number])))
    return cells


def in_reading_order(texts: Sequence[Textbox]) -> tuple[Textbox, ...]:
    """Line by line from the top, and each line from its start."""
    if not texts:
        return ()
    frame = max(texts, key=lambda text: text.box.width).box
    lines: list[list[Textbox]] = []
    for text in sorted(texts, key=lambda text: -frame.place_of(text.box.centre)[1]):
        level = frame.place_of(text.box.centre)[1]
        if lines and abs(level - frame.place_of(lines[-1][0].box.centre)[1]) < text.box.height / 2:
            lines[-1].append(text)
        else:
            lines.append([text])
    return tuple(
        text for line in lines for text in sorted(line, key=lambda text: frame.place_of(text.box.centre)[0])
    )


def bounds_of_all(cells: Iterable[Cell]) -> Bounds:
    """The least rectangle that holds the cells."""
    corners = np.reshape([cell.bounds for cell in cells], (-1, 2))
    (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, bottom, right, top
