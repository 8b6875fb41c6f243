"""Keep a signature, a stamp or a logo as the outline of its ink."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np
import shapely

from cadconv.core.axis import slant
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Box
from cadconv.core.primitives import Bar, Fill
from cadconv.core.scan import EDGE, Scan
from cadconv.corrections.entities import Entities, NotApplicable, plus, track, without

RULED = 3.0
"""In character heights: a level or plumb line that is longer is no stroke of a hand."""
ASKEW = 0.03
"""In radians."""
INSIDE = 0.5
"""The share of a stroke that must lie in the box."""
ZOOM = 2.0
MOST_PIXELS = 4e6
"""A larger box is traced more coarsely."""


def traced(entities: Entities, box: Box) -> Drawing:
    """The ink in the box replaces the strokes there, and their doubts. Ruled lines stay lines."""
    scan, nearby = entities.drawing.scan, entities.strokes_near(box.bounds)
    rules = [s.shape for s in nearby if isinstance(s.shape, Bar) and _is_ruled(s.shape, scan)]
    lines = [shapely.LineString(track(bar)).buffer(bar.width / 2 + scan.stroke_width / 3) for bar in rules]
    ink = shapely.get_parts(_ink_in(box, scan) - shapely.union_all(lines))
    fills = [
        Stroke(Fill(tuple(tuple(ring.coords[:-1]) for ring in shapely.get_rings(part))), Layer.TEXT)
        for part in ink[shapely.area(ink) > scan.stroke_width**2]
    ]
    if not fills:
        raise NotApplicable("there is no ink there")
    olds = [s for s in nearby if s.shape not in rules and box.contains(s.shape.sample(2.0)).mean() >= INSIDE]
    drawing = plus(without(entities.drawing, olds), *fills)
    doubts = (d for d in drawing.doubts if d.kind != "text" or not box.holds(d.box.centre))
    return replace(drawing, doubts=tuple(doubts))


def _is_ruled(bar: Bar, scan: Scan) -> bool:
    is_square = min(slant(bar.angle, 0.0), slant(bar.angle, np.pi / 2)) < ASKEW
    return is_square and bar.length > RULED * scan.char_height


def _ink_in(box: Box, scan: Scan) -> shapely.Geometry:
    zoom = min(ZOOM, (MOST_PIXELS / max(box.width * box.height, 1.0)) ** 0.5)
    ink = (scan.crop(box, zoom)[::-1] >= EDGE).astype(np.uint8)
    contours = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    rings = [
        shapely.LinearRing((c[:, 0] + 0.5) / zoom @ box.axes + box.origin) for c in contours if len(c) > 3
    ]
    area = shapely.build_area(shapely.union_all(rings))
    return area.buffer(0.5 / zoom).simplify(1 / zoom)  # a contour runs through the middle of its pixels
