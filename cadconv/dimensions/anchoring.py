"""Put definition points on the finished geometry, so that CAD measures the part and not the annotation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, bearing
from cadconv.core.dimension import Figure
from cadconv.core.drawing import Stroke
from cadconv.core.plane import Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan

OFF_LINE = 0.7
"""How far aside of its extension line a feature may lie, in pens."""
WIDEST_OFFSET = 2.0
"""Between an extension line and its feature, in character heights."""


class Geometry:
    """The finished bars and arcs, as tables."""

    def __init__(self, strokes: Sequence[Stroke], scan: Scan) -> None:
        bars = [s.shape for s in strokes if isinstance(s.shape, Bar)]
        arcs = [s.shape for s in strokes if isinstance(s.shape, Arc)]
        self.pen, self.height = scan.stroke_width, scan.char_height
        self.bars = np.array([(bar.start, bar.end) for bar in bars]).reshape(-1, 2, 2)
        self.circles = np.array([(*arc.centre, arc.radius) for arc in arcs]).reshape(-1, 3)
        ends = [end for arc in arcs if not arc.is_circle for end in (arc.start, arc.end)]
        self.features = np.vstack([self.bars.reshape(-1, 2), self.circles[:, :2], np.reshape(ends, (-1, 2))])

    def feature_near(self, axis: Axis) -> Point | None:
        """The corner, centre or extreme of a circle that an extension line points at from its origin."""
        side = np.array([-math.sin(axis.angle), math.cos(axis.angle)])
        extremes = [self.circles[:, :2] + way * self.circles[:, 2:] * side for way in (1, -1)]
        points = np.vstack([self.features, *extremes])
        along, aside = axis.of(points)
        fits = (
            (np.abs(aside) < OFF_LINE * self.pen)
            & (along > -2 * self.pen)
            & (along < WIDEST_OFFSET * self.height)
        )
        return point(points[fits][np.abs(along[fits]).argmin()]) if fits.any() else None

    def on_edge(self, axis: Axis) -> Point | None:
        """The origin, moved onto a bar that runs along the axis there."""
        along, aside = axis.of(self.bars)
        fits = (
            (along.min(axis=1) < 0)
            & (along.max(axis=1) > 0)
            & (np.abs(aside).max(axis=1) < OFF_LINE * self.pen)
        )
        return Axis.through(*map(point, self.bars[fits][0])).foot(axis.origin) if fits.any() else None

    def circle_near(self, centre: Point, radius: float) -> tuple[Point, float] | None:
        misses = np.abs(self.circles - (*centre, radius)).max(axis=1)
        if not len(misses) or misses.min() > OFF_LINE * self.pen:
            return None
        return point(self.circles[misses.argmin()]), float(self.circles[misses.argmin(), 2])


def anchor(figure: Figure, kind: str, geometry: Geometry) -> Figure:
    """The figure with its origins on the features that it measures."""
    if kind in ("radius", "diameter"):
        return _on_circle(figure, kind == "radius", geometry)
    return figure if figure.vertex else _on_features(figure, geometry)


def _on_circle(figure: Figure, is_radius: bool, geometry: Geometry) -> Figure:
    start, tip = figure.tips
    centre = start if is_radius else point(np.add(start, tip) / 2)
    circle = geometry.circle_near(centre, math.dist(centre, tip))
    if circle is None:
        return figure
    axis, radius = Axis(circle[0], bearing(start, tip)), circle[1]
    tips = axis.at(0.0 if is_radius else -radius), axis.at(radius)
    return replace(figure, tips=tips, origins=tips)


def _on_features(figure: Figure, geometry: Geometry) -> Figure:
    line, origins = Axis(figure.tips[1], figure.angle), []
    for origin in figure.origins:
        away = Axis(origin, figure.angle + math.copysign(math.pi / 2, line.local(origin)[1]))
        is_on_line = abs(line.local(origin)[1]) < geometry.pen
        origins.append(
            (None if is_on_line else geometry.feature_near(away)) or geometry.on_edge(away) or origin
        )
    tips = line.foot(origins[0]), line.foot(origins[1])
    if abs(math.dist(*tips) - figure.extent) > 2 * geometry.pen:  # oblique extension lines
        return replace(figure, origins=figure.tips, extended=(False, False))
    return replace(figure, origins=(origins[0], origins[1]), tips=tips)
