"""A dimension as an equation between features of the sketch, and its figure once that is met."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.dimension import Figure
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.solve.meeting import aside
from cadconv.solve.sketch import QUARTER, Node, Sketch
from cadconv.solve.system import FIXED, SIZE, Direction, Term, along, negated

FARTHEST_FEATURE = 60.0
"""In character heights. On plans the extension lines stop far short of the walls."""
WIDEST_OFFSET = 2.0
"""Between an extension line and a feature that its definition point is put on, in character heights."""
NEARNESS = 0.25
"""What each character height to a feature costs, where lying as far aside as it may costs 1."""
SKETCHED_RIM = 1.5
"""What the side of a hole costs in a sketch, where an extension line may miss the centre by a radius."""
SKETCHED_SCRAP = 4.0
"""What a line with a loose end costs in a sketch, where it is likely a piece of a dimension's."""
NEAREST_PAIR, MOST_EDGES = 4.0, 12
"""Two edges whose middle is meant are within so many character heights, and among so many nearest ones."""
ASKEW = 0.03
"""In radians, between a line and the dimension's line that stands for it."""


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


@dataclass(frozen=True)
class _Feature:
    node: Node
    radius: int = FIXED
    side: float = 0.0
    """Of a circle, 1 or -1 along the dimension."""
    edge: Direction | None = None
    """Of the line that it lies on, if that runs across the dimension."""
    twin: Node | None = None
    """Of a second edge, where the middle between the two is meant."""
    mirror: Node | None = None
    """Of an axis, where the image on the other side of that is meant."""
    passes: bool = False
    """Whether its edge runs on past the dimension's origin, which is then on it already."""

    def terms(self, direction: Direction) -> list[Term]:
        if self.mirror:
            return [*along(direction, *self.mirror, 2), *negated(replace(self, mirror=None).terms(direction))]
        if self.twin:
            return [*along(direction, *self.node, 0.5), *along(direction, *self.twin, 0.5)]
        return [*along(direction, *self.node), Term(self.side, self.radius)]


class Sizes:
    """Ties dimensions to the features of a sketch."""

    def __init__(self, sketch: Sketch, reach: float, height: float, lean: float = 0.0) -> None:
        """A feature may lie `reach` aside of its extension line, and the share `lean` of its distance more.
        With a lean it is a sketch, whose extension lines will be drawn anew. `height` is the characters'."""
        self.sketch, self.system = sketch, sketch.system
        self.reach, self.height, self.lean = reach, height, lean
        self._lines = list(sketch.lines.values())
        self._bars = np.reshape(
            [(sketch.wires[n].start, sketch.wires[n].end) for n in sketch.lines], (-1, 2, 2)
        )
        self._steps = self._bars[:, 1] - self._bars[:, 0]
        self._arcs = [
            (wire, circle) for n, circle in sketch.circles.items() if isinstance(wire := sketch.wires[n], Arc)
        ]
        self._rounds = np.reshape(
            [(*a.centre, a.radius, a.start_angle, a.sweep) for a, _ in self._arcs], (-1, 5)
        )
        self._nodes = [*dict.fromkeys(node for pair in sketch.ends.values() for node in pair)]
        self._nodes += [circle.centre for arc, circle in self._arcs if arc.sweep > 1]
        self._places = np.reshape([sketch.place(node) for node in self._nodes], (-1, 2))
        scraps = {n for n in sketch.ends if lean and sketch.is_loose(n)}
        firm = {node for n, pair in sketch.ends.items() if n not in scraps for node in pair}
        firm |= {circle.centre for n, circle in sketch.circles.items() if n not in scraps}
        self._line_costs = SKETCHED_SCRAP * np.array([n in scraps for n in sketch.lines])
        self._node_costs = SKETCHED_SCRAP * np.array([node not in firm for node in self._nodes])
        self._loose: dict[Point, Node] = {}

    def add(self, kind: str, figure: Figure, size: float | None = None, *, is_diameter: bool = False) -> Size:
        """`size` is in pixels, or in radians for an angle. Without one it only follows its features."""
        if kind in ("radius", "diameter"):
            return self._round(figure, kind == "radius", size)
        return self._angle(figure, size) if figure.vertex else self._length(figure, is_diameter, size)

    def _length(self, figure: Figure, is_diameter: bool, size: float | None) -> Size:
        line, system = Axis(figure.tips[1], figure.angle), self.system
        found = [self._feature(origin, line) for origin in figure.origins]
        if is_diameter and any(found) and not all(found):
            found = self._about_its_axis(found, figure, line)
        first, second = (
            feature or _Feature(self._loose.setdefault(origin, self.sketch.node(origin)))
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
        self, found: list[_Feature | None], figure: Figure, line: Axis
    ) -> list[_Feature | None]:
        """Half a view, or half a section, draws one side of a diameter. The other is its mirror image."""
        drawn = next(filter(None, found))
        axis = self._feature(point(np.mean(figure.origins, axis=0)), line)
        if not axis or not axis.edge or axis.twin or drawn.twin:
            return found
        return [feature or replace(drawn, mirror=axis.node) for feature in found]

    def _direction(self, first: _Feature, second: _Feature, line: Axis) -> Direction:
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

    def _feature(self, origin: Point, line: Axis) -> _Feature | None:
        """The edge, corner, centre or side of a circle that an extension line points at."""
        way, outward = np.array([math.cos(line.angle), math.sin(line.angle)]), line.local(origin)[1]
        ray = np.array([-way[1], way[0]]) * math.copysign(1, outward)

        def costs(ends: Array, bias: Array | float) -> Array:
            """Of features that reach between two points, (n, 2, 2)."""
            found, aside = np.full(len(ends), np.inf), np.abs(ends[:, 0] @ way - origin @ way)
            near = np.flatnonzero(aside < self.reach + self.lean * FARTHEST_FEATURE * self.height)
            ends, bias = ends[near], np.broadcast_to(bias, len(found))[near]
            off, out = np.abs((ends - origin) @ way).max(axis=1), (ends - origin) @ ray
            ahead, behind = out.min(axis=1).clip(0) / self.height, -out.max(axis=1).clip(max=0) / self.height
            far = ahead + behind * (1 if abs(outward) < self.reach else 4)
            cost = off / self.reach + np.log1p(NEARNESS * far) + bias
            is_in_line = off < self.reach + self.lean * (ahead + behind) * self.height
            found[near] = np.where(is_in_line & (ahead + behind < FARTHEST_FEATURE), cost, np.inf)
            return found

        is_across = np.abs(self._steps @ way) < ASKEW * np.abs(self._steps @ ray)
        options = [
            np.where(is_across, costs(self._bars, self._line_costs), np.inf),
            costs(self._places[:, None], 0.3 + self._node_costs),
        ]
        rim = 0.1 + SKETCHED_RIM * bool(self.lean) * (self._rounds[:, 4] > 6)
        for side in 1, -1:
            spoke = (line.angle + (side < 0) * math.pi - self._rounds[:, 3]) % math.tau
            extremes = self._rounds[:, :2] + side * self._rounds[:, 2:3] * way
            options.append(np.where(spoke <= self._rounds[:, 4], costs(extremes[:, None], rim), np.inf))
        cost, kind = min((float(each.min(initial=np.inf)), kind) for kind, each in enumerate(options))
        if math.isinf(cost):
            return self._middle(
                np.flatnonzero(is_across), (self._bars - origin) @ way, (self._bars - origin) @ ray
            )
        best = int(options[kind].argmin())
        if kind == 0:
            edge = self._lines[best]
            nearer = min(edge.start, edge.end, key=lambda node: math.dist(self.sketch.place(node), origin))
            low, high = sorted((self._bars[best] - origin) @ ray)
            return _Feature(nearer, edge=edge.direction, passes=low < -self.reach and high > self.reach)
        if kind == 1:
            return _Feature(self._nodes[best])
        return _Feature(self._arcs[best][1].centre, self._arcs[best][1].radius, 1 if kind == 2 else -1)

    def _middle(self, edges: Array, off: Array, out: Array) -> _Feature | None:
        """Plans give the middles of walls and openings: two edges side by side, as far off to either side.

        `off` and `out` (n, 2) place the ends of all bars beside the extension line and along it.
        """
        off, low, high = off.mean(axis=1), out.min(axis=1), out.max(axis=1)
        edges = edges[(low[edges] < NEAREST_PAIR * self.height) & (high[edges] > -self.height)]
        edges = edges[np.argsort(np.abs(off[edges]), kind="stable")][:MOST_EDGES]
        for one, other in combinations(edges.tolist(), 2):
            are_abreast = max(low[one], low[other]) < min(high[one], high[other])
            if abs(off[one] + off[other]) < self.reach and are_abreast:
                first, second = self._lines[one], self._lines[other]
                return _Feature(first.start, edge=first.direction, twin=second.start)
        return None

    def _round(self, figure: Figure, is_radius: bool, size: float | None) -> Size:
        start, tip = figure.tips
        centre = start if is_radius else point(np.add(start, tip) / 2)
        slack = self.reach / np.maximum(1 - np.cos(np.minimum(self._rounds[:, 4], math.pi) / 2), 0.1)
        apart = np.hypot(*(self._rounds[:, :2] - centre).T)
        off = np.abs(np.hypot(*(self._rounds[:, :2] - tip).T) - self._rounds[:, 2])
        fits = (off < 1.5 * self.reach) & (apart < 1.5 * slack)
        if is_found := bool(fits.any()):
            circle = self._arcs[np.where(fits, off + apart / 4, np.inf).argmin()][1]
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
