"""The sheet as a search for annotation sees it: along one line at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cadconv.core.axis import Axis, around, bearing, runs
from cadconv.core.figure_lines import Hand
from cadconv.core.plane import Array, Box, Point, point
from cadconv.core.primitives import Arc, Bar, Polyline, Primitive
from cadconv.core.sampling import darkest_along, first_break
from cadconv.core.scan import Scan
from cadconv.graph.primitive_graph import Owner, PrimitiveGraph

INK = 0.4
"""The darkness from which a faded line still counts as drawn."""
WIDEST_BREAK = 0.45
"""A line that is missing for fewer character heights has only faded, or is dashed."""
STRAY = 0.6
"""In pens: how far aside of an axis a line's ink is looked for."""
BOW, WIDEST_BOW = 0.03, 1.2
"""How far an unruled line leaves its chord: over its length, and at most, in character heights."""
SAME_PEN = 1.4
"""The most by which widths of one pen differ, as a factor."""
LETTERING = (Owner.TEXT, Owner.UNREAD)


@dataclass(frozen=True, slots=True)
class Crossing:
    """Where a wire meets an axis."""

    along: float
    number: int
    angle: float
    """Of the wire at that place."""
    shortfall: float
    """How far before the axis the wire ends."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """The ink and the primitives, for following lines."""

    graph: PrimitiveGraph
    scan: Scan
    height: float
    """Of the digits of its dimensions."""
    tabulated: frozenset[Box] = frozenset()
    """The texts that stand in a table or the title block."""
    is_freehand: bool = False
    """Whether the user has said that it is a sketch."""

    @property
    def pen(self) -> float:
        return self.scan.stroke_width

    @property
    def hand(self) -> Hand:
        return Hand(self.height, self.pen)

    def inked(self, points: Array) -> Array:
        """For a grid from `Axis.grid`: whether each cross-section holds ink."""
        return self.scan.sample(points).max(axis=1) > INK

    def inked_along(self, axis: Axis, start: float, stop: float, chord: float = 0.0) -> Array:
        """A flag for each pixel of the way. A line may stray from the axis by its own width, and in a sketch
        bow away from a `chord` of that length."""
        count, scan, aside = max(math.ceil(stop - start), 0), self.scan, STRAY * self.pen
        tracks = int(min(BOW * chord * self.is_freehand, WIDEST_BOW * self.height) / (2 * aside))
        inked = np.zeros(count, bool)
        for track in range(-tracks, tracks + 1):
            ray = *axis.at(start, 2 * aside * track), float(axis.angle)
            inked |= darkest_along(scan.darkness, scan.sheet_to_image, *ray, count, aside) > INK
        return inked

    def bridged(self, inked: Array) -> Array:
        """The flags of a line, with its faded spots and the gaps between its dashes filled."""
        inked = inked.copy()
        for start, stop in runs(~inked).tolist():
            inked[start:stop] = stop - start < WIDEST_BREAK * self.height
        return inked

    def is_line(self, number: int) -> bool:
        """Whether a primitive is free, or a dash, so that it may be a dimension's."""
        return self.graph.owner(number) in (None, Owner.LINETYPE)

    def reach(self, axis: Axis, limit: float) -> float:
        """How far the ink runs on from the origin, over small breaks."""
        ray, count, scan = (*point(axis.origin), float(axis.angle)), math.ceil(limit), self.scan
        widest = float(max(self.pen + 1, WIDEST_BREAK * self.height / 2))
        end = first_break(scan.darkness, scan.sheet_to_image, ray, count, STRAY * self.pen, INK, widest)
        return max(end - self.pen / 2, 0.0) if end < count else limit

    def crossings(self, axis: Axis, start: float, stop: float, slack: float) -> list[Crossing]:
        """The bars and arcs that cross a stretch of the axis, or end within `slack` of it."""
        found, graph = [], self.graph
        for number in graph.near(around(axis.at(start), axis.at(stop), margin=slack)):
            if not isinstance(wire := graph[number], Bar | Arc):
                continue
            for along in _meetings(axis, wire):
                if start <= along <= stop and not self._is_of_a_letter(number):
                    own, shortfall = tangent(wire, axis.at(along))
                    found += [Crossing(along, number, own.angle, shortfall)] if shortfall <= slack else []
        return found

    def _is_of_a_letter(self, number: int) -> bool:
        return self.graph.owner(number) in LETTERING and self.graph[number].length < 1.5 * self.height


def is_heavier(shape: Primitive, pen: float) -> bool:
    """Whether it is drawn with a heavier pen than this."""
    return shape.width > SAME_PEN * pen + 0.5


def tangent(wire: Bar | Arc | Polyline, near: Point) -> tuple[Axis, float]:
    """The wire's line at its place nearest to a point, and by how much the wire stops short of that place."""
    if isinstance(wire, Arc):
        angle = bearing(wire.centre, near)
        past = (angle - wire.start_angle) % math.tau
        shortfall = max(min(past - wire.sweep, math.tau - past), 0.0) * wire.radius
        return Axis(wire.at(angle), angle + math.pi / 2), shortfall
    if isinstance(wire, Polyline):
        points = np.array(wire.points)
        k = int(np.hypot(*((points[1:] + points[:-1]) / 2 - near).T).argmin())
        wire = Bar(point(points[k]), point(points[k + 1]), wire.width)
    axis = Axis(wire.start, wire.angle)
    along = axis.local(near)[0]
    return axis, max(-along, along - wire.length, 0.0)


def _meetings(axis: Axis, wire: Bar | Arc) -> list[float]:
    """How far along the axis it meets the wire's line or circle."""
    if isinstance(wire, Bar):
        along = axis.meets(Axis(wire.start, wire.angle))
        return [] if along is None else [along]
    middle, aside = axis.local(wire.centre)
    square = wire.radius**2 - aside**2
    return [middle - math.sqrt(square), middle + math.sqrt(square)] if square > 0 else []
