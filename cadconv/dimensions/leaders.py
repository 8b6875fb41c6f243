"""A leader set: terminators with their tails, and what they would measure.

guide    the line that runs on from a tip, round its bends, to where text may stand
callout  a single leader that points at an arc
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadconv.core.axis import Axis, around, bearing, slant, turn
from cadconv.core.plane import Array, Bounds, Point, point
from cadconv.core.primitives import Arc, Bar, Fill
from cadconv.dimensions.terminators import Terminator
from cadconv.graph.sheet import Crossing, Sheet

ASKEW = math.radians(5)
"""The most by which a head points off the line to its partner."""
SHORTEST_LEG, LONGEST_GUIDE = 0.5, 120
"""In character heights."""
MOST_BENDS = 3
SAMPLES = 4000
"""The most places at which a line's ink is looked at, however long it is."""

Guide = tuple[Point, ...]
Features = dict[str, float]
"""What speaks for or against a candidate, by the names that `score` has weights for."""


@dataclass(frozen=True, eq=False)
class LeaderSet:
    """The leaders of one possible dimension."""

    kind: str
    """`linear`, `angular`, `arc`, `radius` or `diameter`; `callout` while the size of its arc is not
    known."""
    ends: tuple[Terminator | None, Terminator | None]
    tips: tuple[Point, Point]
    references: tuple[Crossing | None, Crossing | None]
    features: Features
    sheet: Sheet = field(repr=False)
    vertex: Point | None = None
    angle: float | None = None
    """Of its line, where that is known better than the tips tell."""
    is_callout: bool = False
    """A single leader at the second tip, with no line between the tips."""
    radius: float | None = None
    """Of the arc whose length it gives."""
    is_half: bool = False
    """A diameter whose line is drawn from one side only, to just past the axis."""
    is_measured: bool = True
    """False where it was given the size that its text states, and the ink cannot bear that out."""

    @property
    def terminators(self) -> list[Terminator]:
        return [end for end in self.ends if end]

    @cached_property
    def line(self) -> Bar | Arc:
        """From the first tip to the second."""
        pen = min((end.pen for end in self.terminators), default=self.sheet.pen)
        if self.vertex is None:
            return Bar(*self.tips, pen)
        start, end = (bearing(self.vertex, tip) for tip in self.tips)
        radius = sum(math.dist(self.vertex, tip) for tip in self.tips) / 2
        return Arc(self.vertex, radius, start, (end - start) % math.tau, pen)

    @cached_property
    def extent(self) -> float:
        """Degrees for an angle, else pixels."""
        if isinstance(self.line, Bar):
            return self.line.length
        return self.line.sweep * self.radius if self.radius else math.degrees(self.line.sweep)

    @cached_property
    def axis(self) -> Axis:
        through = Axis.through(*self.tips)
        if self.angle is None or self.line.length > 3 * self.sheet.height:
            return through
        return Axis(through.origin, through.angle + math.remainder(self.angle - through.angle, math.pi))

    @cached_property
    def bounds(self) -> Bounds:
        """Of its tips and its references, with room for the gap between those and the part."""
        graph = self.sheet.graph
        corners = [point(at) for r in self.references if r for at in graph.bounds[r.number].reshape(2, 2)]
        return around(*self.tips, *corners, margin=self.sheet.height / 2)

    def inked(self, start: float, stop: float) -> Array:
        """A flag for each pixel along the line, from the first tip."""
        if not isinstance(arc := self.line, Arc):
            return self.sheet.inked_along(self.axis, start, stop, arc.length)
        count = max(math.ceil(stop - start), 0)
        step = count // SAMPLES + 1
        angles = arc.start_angle + np.arange(start, stop, step) / arc.radius
        radii = arc.radius + np.arange(-2, 3) * 0.7 * self.sheet.pen
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.repeat(self.sheet.inked(rays[:, None] * radii[:, None] + arc.centre), step)[:count]

    @cached_property
    def drawn(self) -> Array:
        """Where the line is drawn, its dashes and faded spots bridged."""
        return self.sheet.bridged(self.inked(0, self.line.length))

    @cached_property
    def paper_before(self) -> Array:
        """How many pixels of the line are missing, up to each."""
        return np.concatenate([[0], np.cumsum(~self.drawn)])

    def lacks(self, heights: float) -> bool:
        """Whether more of the line is missing than fading and a gap of so many character heights explain."""
        return bool(self.paper_before[-1] > 0.15 * self.line.length + heights * self.sheet.height)

    @cached_property
    def guides(self) -> tuple[Guide, ...]:
        """Outward from each tip; for a callout, both ways from its one."""
        if self.vertex is not None:
            line = self.line
            assert isinstance(line, Arc)
            ways = line.start_angle - math.pi / 2, line.start_angle + line.sweep + math.pi / 2
        elif self.is_callout:
            head = self.terminators[0]
            return guide_behind(head, self.sheet), guide_along(head.axis, self.sheet)
        else:
            ways = self.axis.angle + math.pi, self.axis.angle
        guides = []
        for tip, end, way in zip(self.tips, self.ends, ways, strict=True):
            if end and end.shape.points_somewhere and turn(end.shape.angle, way) > math.pi / 2:
                guides.append(guide_behind(end, self.sheet))
            else:
                guides.append(guide_along(Axis(tip, way), self.sheet))
        return tuple(guides)

    @cached_property
    def has_outside_heads(self) -> bool:
        return any(end.shape.points_somewhere and is_ahead for end, is_ahead in self.sides)

    @cached_property
    def sides(self) -> tuple[tuple[Terminator, bool], ...]:
        """Each terminator, and whether the set lies ahead of it. One may serve a set on either side."""
        if self.is_callout:
            return (self.terminators[0], True), (self.terminators[0], False)
        found = []
        for end, is_first in zip(self.ends, (True, False), strict=True):
            if end:
                onward = bearing(self.vertex, end.tip) + math.pi / 2 if self.vertex else self.axis.angle
                found.append((end, (turn(end.shape.angle, onward) < math.pi / 2) == is_first))
        return tuple(found)


def guide_behind(head: Terminator, sheet: Sheet) -> Guide:
    """Along an arrowhead's tail, which may be curved."""
    if head.tail is None or head.straight or sheet.graph[head.tail].length > LONGEST_GUIDE * sheet.height / 8:
        return guide_along(Axis(head.tip, head.shape.angle + math.pi), sheet)
    points = _from(head.tip, head.tail, sheet)
    return _round_bends(
        (head.tip, *(at for at in points if head.axis.local(at)[0] < -sheet.pen or at == points[-1])), sheet
    )


def guide_along(axis: Axis, sheet: Sheet) -> Guide:
    """The origin, the end of the ink from there, and what goes on from that end."""
    reach = sheet.reach(axis, LONGEST_GUIDE * sheet.height)
    if reach < SHORTEST_LEG * sheet.height:
        return axis.origin, axis.at(max(reach, SHORTEST_LEG / 2 * sheet.height))
    if (lean := slant(axis.angle, 0.0)) > ASKEW:  # the ink of a shoulder carries a slanted line past its knee
        overrun = 2 * sheet.pen / math.sin(lean)
        for crossing in sheet.crossings(axis, reach - overrun, reach + sheet.pen, overrun):
            bar, knee = sheet.graph[crossing.number], axis.at(crossing.along)
            if isinstance(bar, Bar) and slant(bar.angle, 0.0) < ASKEW and bar.length > 0.3 * sheet.height:
                near, far = sorted((bar.start, bar.end), key=lambda at: math.dist(at, knee))
                if math.dist(near, knee) < overrun + sheet.pen:
                    return axis.origin, knee, far
    return _round_bends((axis.origin, axis.at(reach)), sheet)


def _round_bends(guide: Guide, sheet: Sheet) -> Guide:
    """Goes on along free wires that start where it ends."""
    play = 2 * sheet.pen + 0.1 * sheet.height
    for _ in range(MOST_BENDS):
        onward = []
        for number in sheet.graph.near(around(guide[-1], margin=play)):
            wire = sheet.graph[number]
            if (
                isinstance(wire, Fill)
                or sheet.graph.owner(number)
                or wire.length < SHORTEST_LEG * sheet.height
            ):
                continue
            points = _from(guide[-1], number, sheet)
            if (
                math.dist(points[0], guide[-1]) < play
                and turn(bearing(*guide[-2:]), bearing(*points[:2])) < 2.6
            ):
                onward.append(points[1:])
        if len(onward) != 1:
            break
        guide += onward[0]
    return guide


def _from(start: Point, number: int, sheet: Sheet) -> Guide:
    """A wire's points, from its end that is nearer to `start`."""
    wire = sheet.graph[number]
    if isinstance(wire, Bar):
        points: Guide = wire.start, wire.end
    else:
        points = tuple(map(point, wire.sample(max(0.7 * sheet.height, wire.length / 12) + 1e-6)))
    return points if math.dist(points[0], start) < math.dist(points[-1], start) else points[::-1]
