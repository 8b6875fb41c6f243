"""The sheet as the search for dimensions sees it: along one line at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cadconv.core.axis import Axis, around, bearing, runs
from cadconv.core.plane import Array, Box
from cadconv.core.primitives import Arc, Bar
from cadconv.core.sampling import darkest_along
from cadconv.core.scan import Scan
from cadconv.graph import Owner, PrimitiveGraph

INK = 0.4
"""The darkness from which a faded line still counts as drawn."""
WIDEST_BREAK = 0.45
"""A line that is missing for fewer character heights has only faded, or is dashed."""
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

    @property
    def pen(self) -> float:
        return self.scan.stroke_width

    def inked(self, points: Array) -> Array:
        """For a grid from `Axis.grid`: whether each cross-section holds ink."""
        return self.scan.sample(points).max(axis=1) > INK

    def inked_along(self, axis: Axis, start: float, stop: float) -> Array:
        """A flag for each pixel of the way. A line may stray from the axis by its own width."""
        (x, y), count, scan = axis.at(start), max(math.ceil(stop - start), 0), self.scan
        angle, aside = float(axis.angle), 0.6 * self.pen
        return darkest_along(scan.darkness, scan.sheet_to_image, x, y, angle, count, aside) > INK

    def bridged(self, inked: Array) -> Array:
        """The flags of a line, with its faded spots and the gaps between its dashes filled."""
        inked = inked.copy()
        for start, stop in runs(~inked).tolist():
            inked[start:stop] = stop - start < WIDEST_BREAK * self.height
        return inked

    def is_line(self, number: int) -> bool:
        """Whether a primitive is free, or a dash, so that it may be a dimension's."""
        return self.graph.owner(number) in (None, Owner.LINETYPE)

    def reach(self, axis: Axis, limit: float = math.inf) -> float:
        """How far the ink runs on from the origin, over small breaks."""
        start, stride = 0, math.ceil(min(8 * self.height, limit))
        widest = max(self.pen + 1, WIDEST_BREAK * self.height / 2)
        while start < limit:
            blanks = runs(~self.inked_along(axis, start, start + stride + 2 * widest))
            ends = blanks[blanks[:, 1] - blanks[:, 0] > widest]
            if len(ends):
                return max(start + float(ends[0, 0]) - self.pen / 2, 0.0)
            start, stride = start + stride, 2 * stride
        return limit

    def crossings(self, axis: Axis, start: float, stop: float, slack: float) -> list[Crossing]:
        """The bars and arcs that cross a stretch of the axis, or end within `slack` of it."""
        found = []
        for number in self.graph.near(around(axis.at(start), axis.at(stop), margin=slack)):
            wire = self.graph[number]
            if self.graph.owner(number) in LETTERING and wire.length < 1.5 * self.height:
                continue
            if isinstance(wire, Bar):
                found += _bar_crossings(axis, wire, number)
            elif isinstance(wire, Arc):
                found += _arc_crossings(axis, wire, number)
        return [c for c in found if start <= c.along <= stop and c.shortfall <= slack]


def _bar_crossings(axis: Axis, bar: Bar, number: int) -> list[Crossing]:
    own = Axis(bar.start, bar.angle)
    along = axis.meets(own)
    if along is None:
        return []
    place = own.local(axis.at(along))[0]
    return [Crossing(along, number, own.angle, max(-place, place - bar.length, 0.0))]


def _arc_crossings(axis: Axis, arc: Arc, number: int) -> list[Crossing]:
    middle, aside = axis.local(arc.centre)
    if abs(aside) >= arc.radius:
        return []
    found = []
    for sign in (-1, 1):
        along = middle + sign * math.sqrt(arc.radius**2 - aside**2)
        angle = bearing(arc.centre, axis.at(along))
        past = (angle - arc.start_angle) % math.tau
        shortfall = max(min(past - arc.sweep, math.tau - past), 0.0) * arc.radius
        found.append(Crossing(along, number, angle + math.pi / 2, shortfall))
    return found
