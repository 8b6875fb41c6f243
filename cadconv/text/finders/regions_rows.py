"""From a region of text to its rows, for the finders that know only where text is.

Their papers stop at regions, but the recogniser reads one row.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np

from cadconv.core.axis import readable
from cadconv.core.plane import Array
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents, outline
from cadconv.text.refine import fine_textbox

TILTED = 0.7
"""A region is tilted if a turned rectangle holds it in this share of the area of a level one."""
ROW_GAP, WORD_GAP = 0.1, 1.2
"""In character heights: the white runs that part two rows, and two texts in one row."""
ELONGATED, ROW = 1.25, 2.6
"""Widths over heights: no upright character is wider than the first, and none on its side than the second."""


def basic_textboxes(
    strokes: Sequence[int], graph: PrimitiveGraph, char_height: float, angle: float | None = None
) -> list[Textbox]:
    """A textbox for each row, cut along white runs. `angle` is that of the region's rectangle, if known.

    Where the rows may run along either side of the rectangle, both are proposed.
    """
    angle = _tilt(strokes, graph) if angle is None else angle
    numbers, texts = np.array(strokes), []
    for way in readable(angle), readable(angle + math.pi / 2):
        boxes = extents(strokes, graph, way)
        rows = [
            fine_textbox(numbers[row].tolist(), graph, way)
            for row in _rows(boxes, np.arange(len(boxes)), char_height)
        ]
        texts += [row for row in rows if row.box.height < max(ELONGATED * row.box.width, 1.5 * char_height)]
    # A cut across the rows of a paragraph gives single characters, each of which is in a longer row too.
    in_rows = {i for text in texts if text.box.width > ROW * text.box.height for i in text.strokes}
    return [
        text
        for text in texts
        if text.box.width > ELONGATED * text.box.height or text.strokes[0] not in in_rows
    ]


def _tilt(strokes: Sequence[int], graph: PrimitiveGraph) -> float:
    points = np.array([p for i in strokes for p in outline(graph[i])], np.float32)
    _, (width, height), degrees = cv2.minAreaRect(points)
    return math.radians(degrees) if width * height < TILTED * np.ptp(points, axis=0).prod() else 0.0


def _cut(boxes: Array, numbers: Array, axis: int, gap: float) -> list[Array]:
    """The numbers, parted wherever a white run at least `gap` wide crosses this axis."""
    numbers = numbers[np.argsort(boxes[numbers, axis], kind="stable")]
    reached = np.maximum.accumulate(boxes[numbers, axis + 2])
    return np.split(numbers, np.flatnonzero(boxes[numbers[1:], axis] - reached[:-1] >= gap) + 1)


def _rows(boxes: Array, numbers: Array, char_height: float) -> list[Array]:
    rows, waiting = [], [numbers]
    while waiting:
        block = waiting.pop()
        parts = _cut(boxes, block, 1, ROW_GAP * char_height)
        heights = [np.ptp(boxes[part][:, 1::2]) for part in parts]
        if sum(height > 0.5 * char_height for height in heights) < 2:  # accents and the strokes of 三
            parts = _cut(boxes, block, 0, WORD_GAP * char_height)
        if len(parts) == 1:
            rows.append(block)
        else:
            waiting += parts
    return rows
