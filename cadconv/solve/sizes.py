"""A dimension as an equation between features of the sketch, and its figure once that is met."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.dimension import Figure
from cadconv.core.plane import Point, point
from cadconv.core.primitives import Bar
from cadconv.solve.features import ASKEW, Feature, Features
from cadconv.solve.meeting import aside
from cadconv.solve.sketch import QUARTER, Node, Sketch
from cadconv.solve.system import SIZE, Direction, Term, negated

WIDEST_OFFSET = 2.0
"""Between an extension line and a feature that its definition point is put on, in character heights."""


@dataclass(frozen=True)
class Size:
    """A dimension on the features that it measures."""

    equation: int | None
    """None for one that may move nothing."""
    is_on_geometry: bool
    """False where an end of it has no feature, and stands for itself."""
    figure: Callable[[], Figure]
    """With its definition points where the variables now have them."""

    @property
    def is_tied(self) -> bool:
        return self.is_on_geometry or self.equation is not None


class Sizes:
    """Ties dimensions to the features of a sketch."""

    def __init__(self, sketch: Sketch, reach: float, height: float, lean: float = 0.0) -> None:
        """A feature may lie `reach` aside of its extension line, and the share `lean` of its distance more.
        With a lean it is a sketch, whose extension lines will be drawn anew. `height` is the characters'."""
        self.sketch, self.system = sketch, sketch.system
        self.reach, self.height, self.lean = reach, height, lean
        self._features = Features(sketch, reach, height, lean)
        self._loose: dict[Point, Node] = {}

    def add(self, kind: str, figure: Figure, size: float | None = None, *, is_diameter: bool = False) -> Size:
        """`size` is in pixels, or in radians for an angle. Without one it only follows its features."""
        if kind in ("radius", "diameter"):
            return self._round(figure, kind == "radius", size)
        return self._angle(figure, size) if figure.vertex else self._length(figure, is_diameter, size)

    def _length(self, figure: Figure, is_diameter: bool, size: float | None) -> Size:
        line, system = Axis(figure.tips[1], figure.angle), self.system
        found = [self._features.at(start, line, is_stub=_is_stub(start, figure)) for start in figure.origins]
        if is_diameter and any(found) and not all(found):
            found = self._about_its_axis(found, figure, line)
        first, second = (
            feature or Feature(self._loose.setdefault(origin, self.sketch.node(origin)))
            for feature, origin in zip(found, figure.origins, strict=True)
        )
        direction = self._direction(first, second, line)
        terms = [*second.terms(direction), *negated(first.terms(direction))]
        equation = system.require(terms, math.copysign(size, system.value_of(terms)), SIZE) if size else None
        before = [self.sketch.place(feature.node) for feature in (first, second)]

        def placed() -> Figure:
            angle, origins, shifts = system.angle(direction), [], []
            for feature, origin, was in zip((first, second), figure.origins, before, strict=True):
                shifts.append(np.subtract(self.sketch.place(feature.node), was))
                is_close = abs(line.local(was)[1] - line.local(origin)[1]) < WIDEST_OFFSET * self.height
                on_it = was if (is_close or self.lean) and not feature.passes else origin
                beside = Axis((0.0, 0.0), angle).local(point(on_it + shifts[-1]))[1]
                origins.append(Axis((0.0, 0.0), angle).at(system.value_of(feature.terms(direction)), beside))
            moved = Axis(point(figure.tips[1] + np.mean(shifts, axis=0)), angle)
            tips = moved.foot(origins[0]), moved.foot(origins[1])
            return replace(figure, origins=(origins[0], origins[1]), tips=tips, angle=angle)

        return Size(equation, all(found), placed)

    def _about_its_axis(
        self, found: list[Feature | None], figure: Figure, line: Axis
    ) -> list[Feature | None]:
        """Half a view, or half a section, draws one side of a diameter. The other is its mirror image."""
        drawn = next(filter(None, found))
        axis = self._features.at(point(np.mean(figure.origins, axis=0)), line)
        if not axis or not axis.edge or axis.twin or drawn.twin:
            return found
        return [feature or replace(drawn, mirror=axis.node) for feature in found]

    def _direction(self, first: Feature, second: Feature, line: Axis) -> Direction:
        """A slanted length turns with the edge that it is measured from, or with its two points."""
        if slant(line.angle, 0.0) % QUARTER < 1e-9:
            return Direction(phase=line.angle)
        start, end = (line.local(self.sketch.place(feature.node)) for feature in (first, second))
        askew = min(ASKEW, 2 * self.reach / max(abs(end[0] - start[0]), 1))
        for edge in filter(None, (first.edge, second.edge)):
            square = edge.turned(round((line.angle - self.system.angle(edge)) / QUARTER) * QUARTER)
            if slant(self.system.angle(square), line.angle) < askew:
                return square
        if abs(end[1] - start[1]) > askew * abs(end[0] - start[0]):
            return Direction(phase=line.angle)
        turn = math.atan((end[1] - start[1]) / (end[0] - start[0] or 1))
        direction = Direction(self.system.variable(line.angle + turn))
        self.sketch.abreast(first.node, second.node, direction.turned(QUARTER))
        return direction

    def _round(self, figure: Figure, is_radius: bool, size: float | None) -> Size:
        (start, tip), rounds = figure.tips, self._features.rounds
        centre = start if is_radius else point(np.add(start, tip) / 2)
        slack = self.reach / np.maximum(1 - np.cos(np.minimum(rounds[:, 4], math.pi) / 2), 0.1)
        apart = np.hypot(*(rounds[:, :2] - centre).T)
        off = np.abs(np.hypot(*(rounds[:, :2] - tip).T) - rounds[:, 2])
        fits = (off < 1.5 * self.reach) & (apart < 1.5 * slack)
        if is_found := bool(fits.any()):
            circle = self._features.arcs[np.where(fits, off + apart / 4, np.inf).argmin()][1]
            node, variable = circle.centre, circle.radius
        else:
            node, variable = self.sketch.node(centre), self.system.variable(math.dist(centre, tip))
        spoke = bearing(self.sketch.place(node), tip)

        def placed() -> Figure:
            axis, now = Axis(self.sketch.place(node), spoke), self.system.values[variable]
            tips = axis.at(0.0 if is_radius else -now), axis.at(now)
            return replace(figure, tips=tips, origins=tips)

        equation = self.system.require([Term(1, variable)], size / (2 - is_radius), SIZE) if size else None
        return Size(equation, is_found, placed)

    def _angle(self, figure: Figure, size: float | None) -> Size:
        vertex, system = figure.vertex, self.system
        assert vertex is not None
        radius = math.dist(vertex, figure.tips[0])
        legs = [self._leg(vertex, tip) for tip in figure.tips]
        ways = [
            leg[1] if leg else Direction(system.variable(bearing(vertex, tip), radius / 4))
            for leg, tip in zip(legs, figure.tips, strict=True)
        ]

        def placed() -> Figure:
            one, other = (
                Axis(self.sketch.place(leg[0]) if leg else vertex, system.angle(way))
                for leg, way in zip(legs, ways, strict=True)
            )
            at = one.at(one.meets(other) or 0.0)
            tips = [Axis(at, axis.angle).at(radius) for axis in (one, other)]
            origins = [axis.foot(origin) for axis, origin in zip((one, other), figure.origins, strict=True)]
            return replace(figure, vertex=at, tips=(tips[0], tips[1]), origins=(origins[0], origins[1]))

        equation = system.require_angle(ways[0], ways[1], size, radius, SIZE) if size else None
        return Size(equation, all(legs), placed)

    def _leg(self, vertex: Point, tip: Point) -> tuple[Node, Direction] | None:
        """A node of the longest line along it, and that line's direction from the vertex outwards."""
        way, found = bearing(vertex, tip), []
        for number, line in self.sketch.lines.items():
            bar, angle = self.sketch.wires[number], self.system.angle(line.direction)
            assert isinstance(bar, Bar)
            off = max(abs(aside(bar, at)) for at in (vertex, tip))
            if slant(angle, way) < ASKEW and off < 2 * self.reach:
                found.append(
                    (bar.length, line.start, line.direction.turned(round((way - angle) / math.pi) * math.pi))
                )
        return max(found)[1:] if found else None


def _is_stub(origin: Point, figure: Figure) -> bool:
    """Whether its extension line is about as long on the other side of the dimension line, as on plans."""
    line = Axis(figure.tips[1], figure.angle)
    bars = (bar for bar in figure.wires if isinstance(bar, Bar) and math.dist(bar.start, origin) < 1)
    return any(abs(line.local(bar.start)[1]) < 2 * abs(line.local(bar.end)[1]) for bar in bars)
