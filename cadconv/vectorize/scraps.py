"""What is left beside whole wires: ink that they already draw, and blots that are really discs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.model.primitives import Arc, Fill, Primitive
from cadconv.vectorize.fit import circle_through
from cadconv.vectorize.meeting import Plain, WireIndex

SCRAP = 10
"""Stroke widths of length up to which a wire may be a scrap."""
WEB = 0.55
"""Stroke widths by which ink fills the angle between two strokes."""
DISC_CORNERS = 24


def drawn_by(wires: Sequence[Plain], shapes: Sequence[Primitive], stroke: float) -> list[bool]:
    """For each shape, whether wires that are longer, or else it is no wire, draw all of it."""
    if not shapes:
        return []
    samples = [shape.sample(stroke / 2) for shape in shapes]
    owner = np.repeat(np.arange(len(shapes)), [len(points) for points in samples])
    lengths = np.array([0.0 if isinstance(s, Fill) else s.length for s in shapes])
    reach = np.array([WEB * stroke - 0.25 * s.width if isinstance(s, Fill) else 0.1 * stroke for s in shapes])
    point, wire, _ = WireIndex(wires).near(np.vstack(samples), reach[owner])
    is_drawn = np.zeros(len(owner))
    is_drawn[point[np.array([w.length for w in wires])[wire] > 1.001 * lengths[owner[point]]]] = 1
    return (np.bincount(owner, is_drawn) >= 0.95 * np.bincount(owner)).tolist()


def as_disc(fill: Fill, stroke: float, pen: float) -> tuple[Arc, Fill] | None:
    """A round blot, wires' stubs aside, as the circle that a pen would run round it and its filling."""
    if fill.length < 2.4 * pen or any(Fill((hole,)).length > 1.5 * stroke for hole in fill.rings[1:]):
        return None
    rim = on_rim = fill.sample(1.0)
    for slack in (0.6, 0.4, 0.3):
        centre, radius = circle_through(on_rim)
        misses = np.abs(np.hypot(*(rim - centre).T) - radius)
        if len(on_rim := rim[misses < slack * stroke]) < 0.7 * len(rim) or math.isinf(radius):
            return None
    if misses.max() > pen + 0.1 * radius or len(on_rim) < 0.7 * math.tau * radius:
        return None
    circle = Arc(centre, radius + 0.5 - pen / 2, 0.0, math.tau, pen)
    corners = tuple(circle.at(math.tau * k / DISC_CORNERS) for k in range(DISC_CORNERS))
    return circle, Fill((corners,))
