"""Text from the neighbourhood graph of the area Voronoi tessellation.

The graph groups similar neighbours, whatever their font, spacing or path. A string that bends is cut into
straight rows, since a textbox is a rectangle. A character that touches graphics is lost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cadconv.core.axis import readable
from cadconv.core.plane import Array, Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import strokes_within
from cadconv.text.finders.voronoi.neighbourhood import group_elements
from cadconv.text.refine import fine_textbox

STRAIGHT = 1.45
"""A row is straight if it fits a rectangle of this many times its tallest character's height."""
AXIS_PULL = 0.88
"""A level or upright rectangle is taken unless a turned one has less than this share of its height."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The straight rows of the strings of neighbouring elements."""
    texts = []
    for group in group_elements(scan):
        if group.kind != "string":
            continue
        for box in straight_rows([element.hull for element in group.elements]):
            if strokes := strokes_within(box.grown(0.25 * box.height, scan.stroke_width), graph):
                texts.append(fine_textbox(strokes, graph, box.angle))
    return texts


def straight_rows(hulls: Sequence[Array]) -> Iterator[Box]:
    """Rectangles that hold a string's elements, given in order. A square one is given both ways."""
    box = _narrowest(np.vstack(hulls))
    if box.width < STRAIGHT * box.height and len(hulls) <= 2:
        yield from (Box.around(np.vstack(hulls), angle) for angle in (0.0, math.pi / 2))
    elif len(hulls) == 1:
        yield from (Box.around(hulls[0], angle) for angle in sorted({0.0, math.pi / 2, box.angle}))
    elif len(hulls) == 2 or box.height <= STRAIGHT * max(np.ptp(hull @ box.axes[1]) for hull in hulls):
        yield box
    else:
        yield from straight_rows(hulls[: len(hulls) // 2])
        yield from straight_rows(hulls[len(hulls) // 2 :])


def _narrowest(points: Array) -> Box:
    degrees = np.arange(180)
    angles = np.radians(degrees)
    heights = np.ptp(points @ np.array([-np.sin(angles), np.cos(angles)]), axis=0)
    best = np.argmin(heights * np.where(degrees % 90 == 0, AXIS_PULL, 1.0))
    return Box.around(points, readable(float(angles[best])))
