"""A sketch's holes as whole circles. A hand draws them out of round, so they are traced in pieces."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis
from cadconv.core.dimension import DimensionSet, Figure
from cadconv.core.plane import Point, point
from cadconv.core.primitives import Arc, Bar, Fill, Primitive
from cadconv.core.scan import Scan
from cadconv.graph.sheet import INK
from cadconv.solve.meeting import aside
from cadconv.vectorize.fit import circle_through

OUT_OF_ROUND = 0.12
"""By this share of its radius a sketched circle may stray."""
WHOLE = 0.85
"""The share of the way round that must be inked."""
SMALLEST = 1.5
"""A radius in pens. Less is a dot."""
_RAYS = np.column_stack([f(np.linspace(0, math.tau, 48, endpoint=False)) for f in (np.cos, np.sin)])
_ASIDE = np.linspace(-1, 1, 21)


def holes_of(shapes: Sequence[Primitive], dimensions: Sequence[DimensionSet], scan: Scan) -> list[Arc]:
    """The rings of ink that the traced curves, or the diameters, are parts of."""
    found: list[Arc] = []
    for centre, radius in _guesses(shapes, dimensions):
        if ring := _ring(centre, radius, scan):
            is_new = all(
                math.dist(ring.centre, old.centre) + abs(ring.radius - old.radius) > play(old)
                for old in found
            )
            found += [ring] * is_new
    return _equal(found, dimensions)


def on_its_hole(dimension: DimensionSet, holes: Sequence[Arc]) -> DimensionSet:
    """A diameter was measured on one traced piece of its circle."""
    figure = dimension.figure
    hole = min(holes, key=lambda hole: _off_rim(hole, figure), default=None)
    if dimension.kind != "diameter" or not hole or _off_rim(hole, figure) > play(hole):
        return dimension
    spoke = Axis.through(hole.centre, figure.tips[1])
    tips = spoke.at(-hole.radius), spoke.at(hole.radius)
    return replace(dimension, figure=replace(figure, tips=tips, origins=tips))


def play(hole: Arc) -> float:
    """How far its ink may lie from it."""
    return hole.width + OUT_OF_ROUND * hole.radius


def _guesses(
    shapes: Sequence[Primitive], dimensions: Sequence[DimensionSet]
) -> Iterator[tuple[Point, float]]:
    for shape in sorted(shapes, key=lambda shape: -shape.length):
        if not isinstance(shape, Bar | Fill) and math.dist(shape.start, shape.end) < 0.85 * shape.length:
            yield circle_through(shape.sample(shape.length / 24))
    for figure in (each.figure for each in dimensions if each.kind == "diameter"):
        yield point(np.mean(figure.tips, axis=0)), figure.extent / 2


def _ring(centre: Point, radius: float, scan: Scan) -> Arc | None:
    """Each round fits a circle to the ink that lies nearest to the last one. The last round only checks."""
    pen = scan.stroke_width
    for share in 3, 2, 1, 1, 1:
        if not SMALLEST * pen < radius < max(scan.darkness.shape):
            return None
        ring, reach = Arc(centre, radius, 0.0, math.tau, pen), pen / 2 + share * OUT_OF_ROUND * radius
        places = (radius + reach * _ASIDE)[None, :, None] * _RAYS[:, None] + centre
        darkness = scan.sample(places)
        is_inked = darkness.max(axis=1) > INK
        if is_inked.mean() < 0.5:
            return None
        weights = darkness[is_inked] * (1.2 - np.abs(_ASIDE))
        centre, radius = circle_through(places[is_inked, weights.argmax(axis=1)])
    is_hollow = (scan.sample(ring.radius / 2 * _RAYS + ring.centre) > INK).mean() < 0.7
    return ring if is_inked.mean() >= WHOLE and is_hollow else None


def _equal(holes: list[Arc], dimensions: Sequence[DimensionSet]) -> list[Arc]:
    """`4×Ø9` speaks for the four circles whose size is nearest to that of the one it points at."""
    found = list(holes)
    for each in (d for d in dimensions if d.kind == "diameter" and d.modifiers and holes):
        if count := re.fullmatch(r"(\d+)×", each.modifiers[0]):
            radius = min(holes, key=lambda hole: _off_rim(hole, each.figure)).radius
            alike = sorted(range(len(holes)), key=lambda n: abs(math.log(holes[n].radius / radius)))
            for number in alike[: int(count[1])]:
                found[number] = replace(holes[number], radius=radius)
    return found


def _off_rim(hole: Arc, figure: Figure) -> float:
    return abs(aside(hole, figure.tips[1]))
