"""Leader sets: the ways in which arrowheads may belong together, before any text has chosen among them.

leader   an arrowhead and its tail
span     a leader set with what it would measure: a pair of leaders, or one leader on an arc
guide    the line that runs on from a tip, and its level shoulder, to where text may stand
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

import numpy as np

from cadconv.dimensions.arrowheads import TIP_ERROR, Head, is_like
from cadconv.dimensions.sheet import Axis, Crossing, Sheet, around, bearing, slant, turn
from cadconv.model.plane import Array, Point, point
from cadconv.model.primitives import Arc, Bar

ASKEW = math.radians(5)
"""The most by which a head points off the line to its partner."""
OUT_OF_LINE, BOW = 1.8, 0.008
"""By how many pens the two tails of a pair may miss each other, and by what share of their length."""
MOST_SKIPPED = 2
"""Dimensions may overlap on one line, so a pair may reach past so many other heads."""
OFF_RADIUS = math.radians(20)
SHORTEST_SHOULDER, LONGEST_GUIDE = 0.5, 120
"""In character heights."""
MOST_WINDING = 12
"""An arc's length over its chord: 330 degrees."""
CRAMPED, WIDEST_ARC_GAP = 6, 12
"""In character heights, the most of an arc that is left out: between outside heads, and for text."""
NEAREST_HEADS = 30
"""So many around a text in degrees are tried as the ends of its arc."""

NO_REFERENCE, OBLIQUE_REFERENCE, SKIPPED_HEAD, MIXED_HEADS, BACKWARD_TICK = 0.7, 0.5, 1.0, 0.8, 0.7
LONE_LEADER, HEAVY_LINE = 0.5, 0.3
"""Costs, in the unit of `placement`."""

Guide = tuple[Point, ...]


@dataclass(frozen=True, eq=False)
class Span:
    kind: str
    """`linear`, `angular`, `radius` or `diameter`."""
    heads: tuple[Head, ...]
    tips: tuple[Point, Point]
    references: tuple[Crossing | None, Crossing | None]
    cost: float
    sheet: Sheet = field(repr=False)
    vertex: Point | None = None
    is_guess: bool = False
    """It was built to fit a value, so it stands only if that value is read."""

    @property
    def is_callout(self) -> bool:
        """A single leader on an arc, with no line between the tips."""
        return len(self.heads) == 1 and self.kind in ("radius", "diameter")

    @cached_property
    def line(self) -> Bar | Arc:
        """From the first tip to the second."""
        pen = min(head.pen for head in self.heads)
        if self.vertex is None:
            return Bar(*self.tips, pen)
        start, end = (bearing(self.vertex, tip) for tip in self.tips)
        radius = sum(math.dist(self.vertex, tip) for tip in self.tips) / 2
        return Arc(self.vertex, radius, start, (end - start) % math.tau, pen)

    @property
    def extent(self) -> float:
        """Degrees for an angle, else pixels."""
        return math.degrees(self.line.sweep) if isinstance(self.line, Arc) else self.line.length

    @cached_property
    def axis(self) -> Axis:
        """Tips close together tell the direction less well than the heads do."""
        through = Axis.through(*self.tips)
        head = max(self.heads, key=lambda head: self.sheet.graph[head.tail].length)
        if self.line.length > 3 * self.sheet.height or self.is_callout:
            return through
        return Axis(through.origin, through.angle + math.remainder(head.shape.angle - through.angle, math.pi))

    def inked(self, start: float, stop: float) -> Array:
        """A flag for each pixel along the line, from the first tip."""
        if not isinstance(arc := self.line, Arc):
            return self.sheet.inked_along(self.axis, start, stop)
        angles = arc.start_angle + np.arange(start, stop) / arc.radius
        radii = arc.radius + np.arange(-2, 3) * 0.7 * self.sheet.pen
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        return self.sheet.inked(rays[:, None] * radii[:, None] + arc.centre)

    @cached_property
    def drawn(self) -> Array:
        return self.inked(0, self.line.length)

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
            return ()
        if self.is_callout:
            tip, angle = self.tips[1], self.heads[0].shape.angle
            return guide_along(Axis(tip, angle + math.pi), self.sheet), guide_along(
                Axis(tip, angle), self.sheet
            )
        ways = self.axis.angle + math.pi, self.axis.angle
        return tuple(
            guide_along(self._tail_axis(*end), self.sheet) for end in zip(self.tips, ways, strict=True)
        )

    def _tail_axis(self, tip: Point, way: float) -> Axis:
        tail = self.sheet.graph[min(self.heads, key=lambda head: math.dist(head.tip, tip)).tail]
        if isinstance(tail, Bar) and tail.length > self.line.length:
            way += math.remainder(tail.angle - way, math.pi)
        return Axis(tip, way)

    @property
    def has_outside_heads(self) -> bool:
        return any(head.shape.points_somewhere and is_ahead for head, is_ahead in self.sides)

    @cached_property
    def sides(self) -> tuple[tuple[Head, bool], ...]:
        """Each head, and whether the span lies ahead of it. A head may serve a span on either side."""
        line = self.line
        if self.is_callout:
            return (self.heads[0], True), (self.heads[0], False)
        found = []
        for head in self.heads:
            is_first = math.dist(head.tip, self.tips[0]) < math.dist(head.tip, self.tips[1])
            onward = bearing(line.centre, head.tip) + math.pi / 2 if isinstance(line, Arc) else line.angle
            found.append((head, (turn(head.shape.angle, onward) < math.pi / 2) == is_first))
        return tuple(found)


def guide_along(axis: Axis, sheet: Sheet) -> Guide:
    """The origin, the end of the ink from there, and the end of a level shoulder if it has one."""
    reach = sheet.reach(axis, LONGEST_GUIDE * sheet.height)
    end = axis.at(reach)
    if slant(axis.angle, 0.0) < ASKEW or reach < SHORTEST_SHOULDER * sheet.height:
        return axis.origin, end
    overrun = 2 * sheet.pen / math.sin(slant(axis.angle, 0.0))
    for crossing in sheet.crossings(axis, reach - overrun, reach + sheet.pen, overrun):
        bar, knee = sheet.graph[crossing.number], axis.at(crossing.along)
        if isinstance(bar, Bar) and slant(bar.angle, 0.0) < ASKEW:
            near, far = sorted((bar.start, bar.end), key=lambda at: math.dist(at, knee))
            if math.dist(near, knee) < overrun + sheet.pen and bar.length > 0.3 * sheet.height:
                return axis.origin, knee, far
    shoulders = [sheet.reach(Axis(end, way), LONGEST_GUIDE * sheet.height) for way in (0.0, math.pi)]
    if min(shoulders) < overrun < max(shoulders) - 0.2 * sheet.height:
        return (
            axis.origin,
            end,
            (end[0] + (shoulders[0] if shoulders[0] > shoulders[1] else -shoulders[1]), end[1]),
        )
    return axis.origin, end


def leader_pairs(heads: Sequence[Head], sheet: Sheet) -> list[Span]:
    """Heads on one line that point apart or at each other; ticks and dots pair with anything."""
    tips = np.array([head.tip for head in heads]).reshape(-1, 2)
    angles = np.array([head.shape.angle for head in heads])
    spans = []
    for i, head in enumerate(heads):
        offsets, (c, s) = tips - tips[i], (math.cos(angles[i]), math.sin(angles[i]))
        along, aside = offsets @ (c, s), offsets @ (-s, c)
        play = _play(head, along, sheet)
        in_line = (np.abs(aside) < play) & (np.abs(np.sin(angles - angles[i])) < 2 * ASKEW)
        for way in (1, -1):
            others = np.flatnonzero(in_line & (way * along > 1.5 * sheet.pen))
            others = others[np.argsort(way * along[others], kind="stable")][: 2 * MOST_SKIPPED + 2]
            for j in others.tolist():
                skipped = int((way * along[others] < way * along[j] - 1.5 * sheet.pen).sum())
                if j > i and _are_partners(head, heads[j], sheet):
                    spans.append(_pair(head, heads[j], min(skipped, MOST_SKIPPED), sheet))
    return spans


def _play(head: Head, along: Array | float, sheet: Sheet) -> Array:
    """How far aside of a head's line its partner may lie, at a distance. A long tail tells the line well."""
    tail = sheet.graph[head.tail]
    is_long = isinstance(tail, Bar) and tail.length > 3 * sheet.height
    return np.array(OUT_OF_LINE * sheet.pen + np.abs(along) * (BOW if is_long else ASKEW))


def _are_partners(a: Head, b: Head, sheet: Sheet) -> bool:
    if (
        a.shape.points_somewhere
        and b.shape.points_somewhere
        and turn(a.shape.angle, b.shape.angle) < math.pi / 2
    ):
        return False
    along, aside = b.axis.local(a.tip)
    return bool(abs(aside) < _play(b, along, sheet))


def _pair(a: Head, b: Head, skipped: int, sheet: Sheet) -> Span:
    if abs(readable(bearing(a.tip, b.tip)) - bearing(a.tip, b.tip)) > 1:
        a, b = b, a
    cost = SKIPPED_HEAD * skipped + MIXED_HEADS * (not is_like(a.shape, b.shape))
    references = a.reference, b.reference
    middle = point(np.add(a.tip, b.tip) / 2)
    is_straight = all(r and isinstance(sheet.graph[r.number], Bar) and _is_square(r, a) for r in references)
    if not is_straight and any(_has_circle(middle, head.tip, sheet) for head in (a, b)):
        return Span("diameter", (a, b), (a.tip, b.tip), references, cost, sheet)
    for head in (a, b):
        cost += (
            NO_REFERENCE if not head.reference else OBLIQUE_REFERENCE * (not _is_square(head.reference, head))
        )
        cost += BACKWARD_TICK / 2 * (head.shape.width < 0)
    cost += HEAVY_LINE * (min(a.pen, b.pen) > 1.6 * sheet.pen)
    is_guess = a.shape.style == b.shape.style == "dot"  # as on a circuit diagram
    return Span("linear", (a, b), (a.tip, b.tip), references, cost, sheet, is_guess=is_guess)


def readable(angle: float) -> float:
    """The way along a line in which text reads from the bottom or the right."""
    return math.remainder(angle - 0.2, math.pi) + 0.2


def _is_square(reference: Crossing, head: Head) -> bool:
    return slant(reference.angle, head.shape.angle) > math.pi / 2 - 2 * ASKEW


def _has_circle(centre: Point, tip: Point, sheet: Sheet) -> bool:
    radius = math.dist(centre, tip)
    play = sheet.pen + 0.03 * radius
    arcs = (sheet.graph[i] for i in sheet.graph.near(around(tip, margin=sheet.pen)))
    return any(
        isinstance(arc, Arc)
        and math.dist(arc.centre, centre) < 1.5 * play
        and abs(arc.radius - radius) < play
        for arc in arcs
    )


def callouts(heads: Sequence[Head], sheet: Sheet) -> Iterator[Span]:
    """Single leaders that point along the radius of an arc. The text tells a radius from a diameter."""
    for head in heads:
        if not head.shape.points_somewhere:
            continue
        error = TIP_ERROR * head.shape.length
        for crossing in sheet.crossings(head.axis, -error, error, sheet.pen):
            arc = sheet.graph[crossing.number]
            skew = math.pi / 2 - slant(crossing.angle, head.shape.angle)
            if isinstance(arc, Arc) and skew < OFF_RADIUS:
                cost = LONE_LEADER + skew / OFF_RADIUS + abs(crossing.along) / error
                yield from callouts_about(arc.centre, head.axis.at(crossing.along), head, cost, sheet)


def callouts_about(
    centre: Point, tip: Point, head: Head, cost: float, sheet: Sheet, *, is_guess: bool = False
) -> Iterator[Span]:
    opposite = 2 * centre[0] - tip[0], 2 * centre[1] - tip[1]
    for kind, start in (("radius", centre), ("diameter", opposite)):
        yield Span(kind, (head,), (start, tip), (None, None), cost, sheet, is_guess=is_guess)


def arc_pairs(heads: Sequence[Head], places: Sequence[Point], sheet: Sheet) -> list[Span]:
    """Pairs with an arc for a tail, near the places where degrees were read."""
    tips = np.array([head.tip for head in heads]).reshape(-1, 2)
    pairs: set[tuple[int, int]] = set()
    for place in places:
        pairs.update(permutations(np.argsort(np.hypot(*(tips - place).T))[:NEAREST_HEADS].tolist(), 2))
    return [span for i, j in sorted(pairs) if (span := _arc_pair(heads[i], heads[j], sheet))]


def _radius_through(head: Head, sheet: Sheet) -> Axis:
    """The line on which the vertex lies: the reference, or else the normal of the head."""
    if head.reference and isinstance(sheet.graph[head.reference.number], Bar):
        return Axis(head.tip, head.reference.angle)
    tail = sheet.graph[head.tail]
    if isinstance(tail, Arc):
        return Axis.through(head.tip, tail.centre)
    return Axis(head.axis.at(-head.shape.length / 2), head.shape.angle + math.pi / 2)


def _arc_pair(a: Head, b: Head, sheet: Sheet) -> Span | None:
    """The angle from `a` anticlockwise to `b`."""
    first = _radius_through(a, sheet)
    along = first.meets(_radius_through(b, sheet))
    if along is None:
        return None
    vertex = first.at(along)
    radii = [math.dist(vertex, head.tip) for head in (a, b)]
    if min(radii) < sheet.height or abs(radii[0] - radii[1]) > 2 * sheet.pen + 0.03 * radii[0]:
        return None
    ways = [math.cos(head.shape.angle - bearing(vertex, head.tip) - math.pi / 2) for head in (a, b)]
    if min(map(abs, ways)) < math.cos(OFF_RADIUS) or (ways[0] * ways[1] > 0 and a.shape.points_somewhere):
        return None
    cost = NO_REFERENCE * ((not a.reference) + (not b.reference)) + MIXED_HEADS * (
        not is_like(a.shape, b.shape)
    )
    span = Span("angular", (a, b), (a.tip, b.tip), (a.reference, b.reference), cost, sheet, vertex)
    if span.line.length > MOST_WINDING * math.dist(a.tip, b.tip):
        return None
    return None if span.lacks(CRAMPED if span.has_outside_heads else WIDEST_ARC_GAP) else span
