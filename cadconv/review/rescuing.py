"""Find and read the row of text in an area that a person has pointed out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from cadconv.core.axis import readable
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import strokes_within
from cadconv.text import LETTERING, Reader, fine_textbox, read_boxes

MOST_STROKES = 2000
"""An area that holds more is no row of text."""
LIKE_A_LETTER = 0.3
LONG_ROW = 1.6
"""Lettering that is so many times longer than wide shows the way that it runs."""
PART = 0.7
"""A row that fills less of a long area may be only a piece of the one that is meant."""
GUESS = 0.5
"""The confidence up to which it is taken for such a piece."""


def row_among(
    area: Box, graph: PrimitiveGraph, scan: Scan, reader: Reader | None, texts: Sequence[Textbox]
) -> Textbox | None:
    """The likeliest row of text among the strokes in an area, whichever way it runs."""
    strokes = strokes_within(area, graph, LETTERING)
    if not 0 < len(strokes) <= MOST_STROKES:
        return None
    points = np.vstack([graph[number].sample(2.0) for number in strokes])
    _, (width, height), degrees = cv2.minAreaRect(points.astype(np.float32))
    longest = readable(math.radians(degrees + 90 * (height > width)))
    is_long = max(width, height) > LONG_ROW * max(min(width, height), scan.char_height)
    angles = [0.0, math.pi / 2, longest][: 2 + (is_long and abs(math.sin(2 * longest)) > 0.15)]
    if max(width, height) > 2 * LONG_ROW * scan.char_height and is_long:  # it is no single character
        angles = [angle for angle in angles if abs(math.cos(angle - longest)) > 0.7]
    rows = [fine_textbox(strokes, graph, angle) for angle in angles]
    if reader:
        readings = read_boxes([Box.around(points, angle) for angle in angles], graph, scan, reader, texts)
        rows = [read if read.strokes else row for read, row in zip(readings, rows, strict=True)]
    best = max(rows, key=lambda row: (round(row.confidence, 1), row.box.width / row.box.height))
    best = replace(best, box=_to_its_ends(best.box, area, graph))
    is_a_part = 2 * LONG_ROW * area.height < area.width and np.ptp(best.box.bounds[::2]) < PART * area.width
    return None if is_a_part and best.confidence <= GUESS else best


def _to_its_ends(row: Box, area: Box, graph: PrimitiveGraph) -> Box:
    """Letters that run into a line or into the next row are strokes that reach out of the area."""
    lettering = [
        graph[n].sample(2.0) for n in graph.near(area.bounds) if graph.evidence[n, 0] > LIKE_A_LETTER
    ]
    points = np.vstack([np.empty((0, 2)), *lettering])
    x, y = row.local(points[area.contains(points)]).T
    along = x[np.abs(y / row.height - 0.5) < 0.3]
    left, right = along.min(initial=0.0), along.max(initial=row.width)
    return replace(row, origin=row.at(left, 0), width=float(right - left))
