"""Any wire as the vertices of a DXF polyline, whose segments are straight or round."""

from __future__ import annotations

import cmath
import math
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar, Ellipse, Polyline, Wire

Vertex = tuple[float, float, float]
"""x, y and the bulge of the segment that starts there: the tangent of a quarter of its sweep."""
ELLIPSE_STEP = math.pi / 12
"""In its parameter, for each pair of arcs."""
WIDEST_SEGMENT = 4.0
"""In radians. A wider arc may be joined to its own end, and a closed polyline needs two vertices."""


def vertices_of(wire: Wire) -> list[Vertex]:
    """From its start to its end. A free curve becomes arcs that are tangent to each other."""
    match wire:
        case Bar():
            return [(*wire.start, 0.0), (*wire.end, 0.0)]
        case Arc() if wire.is_circle:
            return [(*wire.start, 1.0), (*wire.at(wire.start_angle + math.pi), 1.0), (*wire.start, 0.0)]
        case Arc() if wire.sweep > WIDEST_SEGMENT:
            half, middle = math.tan(wire.sweep / 8), wire.at(wire.start_angle + wire.sweep / 2)
            return [(*wire.start, half), (*middle, half), (*wire.end, 0.0)]
        case Arc():
            return [(*wire.start, math.tan(wire.sweep / 4)), (*wire.end, 0.0)]
        case Ellipse():
            at = wire.start_parameter + np.linspace(0, wire.sweep, math.ceil(wire.sweep / ELLIPSE_STEP) + 1)
            return _biarcs(wire.at(at), wire.at(at + math.pi / 2) - wire.centre)
        case Polyline() if wire.smooth:
            return _biarcs(np.array(wire.points), wire.tangents)
    return [(x, y, 0.0) for x, y in wire.points]


def _biarcs(points: Array, tangents: Array) -> list[Vertex]:
    """Two arcs from each point to the next, which meet over the middle of the chord."""
    vertices = []
    for (start, leaving), (end, arriving) in pairwise(zip(points @ (1, 1j), tangents @ (1, 1j), strict=True)):
        if chord := complex(end - start):
            first, last = cmath.phase(leaving / chord), cmath.phase(arriving / chord)
            lean = (first - last) / 4
            joint = start + chord / 2 * complex(1, math.tan(lean))
            vertices += [(start, math.tan((lean - first) / 2)), (joint, math.tan((last + lean) / 2))]
    return [*((float(at.real), float(at.imag), bulge) for at, bulge in vertices), (*point(points[-1]), 0.0)]


def backwards(vertices: list[Vertex]) -> list[Vertex]:
    """The same polyline from its other end."""
    bulges = [0.0, *(-bulge or 0.0 for _, _, bulge in vertices[:-1])]
    return [(x, y, bulge) for (x, y, _), bulge in zip(vertices, bulges, strict=True)][::-1]


def segment(start: Vertex, end: Point | Vertex, width: float) -> Bar | Arc:
    """The wire that one segment draws. An arc runs anticlockwise, whichever way the segment does."""
    (x0, y0, bulge), (x1, y1) = start, end[:2]
    if abs(bulge) < 1e-7:
        return Bar((x0, y0), (x1, y1), width)
    aside = (1 / bulge - bulge) / 4
    x, y = (x0 + x1) / 2 - aside * (y1 - y0), (y0 + y1) / 2 + aside * (x1 - x0)
    first = math.atan2(y0 - y, x0 - x) if bulge > 0 else math.atan2(y1 - y, x1 - x)
    return Arc((x, y), math.hypot(x0 - x, y0 - y), first % math.tau, 4 * math.atan(abs(bulge)), width)
