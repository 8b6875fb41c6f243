"""What an extension line points at: an edge, a corner, a centre, a circle's side or a wall's middle."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from cadconv.core.axis import Axis
from cadconv.core.plane import Array, Point
from cadconv.core.primitives import Arc
from cadconv.solve.sketch import Node, Sketch
from cadconv.solve.system import FIXED, Direction, Term, along, negated

FARTHEST_FEATURE = 60.0
"""In character heights. On plans the extension lines stop far short of the walls."""
NEARNESS = 0.25
"""What each character height to a feature costs, where lying as far aside as it may costs 1."""
CORNER, RIM = 0.3, 0.1
"""What a corner or a centre, and the side of a circle, cost more than an edge."""
SKETCHED_RIM = 1.5
"""What the side of a hole costs in a sketch, where an extension line may miss the centre by a radius."""
SKETCHED_SCRAP = 4.0
"""What a line with a loose end costs in a sketch, where it is likely a piece of a dimension's."""
NEAREST_PAIR, MOST_EDGES = 4.0, 12
"""Two edges whose middle is meant are within so many character heights, and among so many nearest ones."""
ASKEW = 0.03
"""In radians, between a line and the dimension's line that stands for it."""


@dataclass(frozen=True)
class Feature:
    """A place on the geometry that a length is measured from."""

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


class Features:
    """Those of a sketch, numbered through its edges, its corners and centres, and its circles' two sides."""

    def __init__(self, sketch: Sketch, reach: float, height: float, lean: float) -> None:
        """One may lie `reach` aside of its extension line, and the share `lean` of its distance more."""
        self.sketch, self.reach, self.height, self.lean = sketch, reach, height, lean
        self._lines = list(sketch.lines.values())
        self.arcs = [
            (wire, circle) for n, circle in sketch.circles.items() if isinstance(wire := sketch.wires[n], Arc)
        ]
        self.rounds = np.reshape(
            [(*a.centre, a.radius, a.start_angle, a.sweep) for a, _ in self.arcs], (-1, 5)
        )
        self._nodes = [*dict.fromkeys(node for pair in sketch.ends.values() for node in pair)]
        self._nodes += [circle.centre for arc, circle in self.arcs if arc.sweep > 1]
        bars = [sketch.wires[n] for n in sketch.lines]
        ends = [*((bar.start, bar.end) for bar in bars), *([sketch.place(node)] * 2 for node in self._nodes)]
        self._ends = np.reshape(ends, (-1, 2, 2))
        self._starts, self._steps = self._ends[:, 0].copy(), np.diff(self._ends[: len(bars)], axis=1)[:, 0]
        self._rims, self._sides = np.tile(self.rounds, (2, 1)), np.repeat([1, -1], len(self.rounds))
        scraps = {n for n in sketch.ends if lean and sketch.is_loose(n)}
        firm = {node for n, pair in sketch.ends.items() if n not in scraps for node in pair}
        firm |= {circle.centre for n, circle in sketch.circles.items() if n not in scraps}
        self._biases = np.r_[
            SKETCHED_SCRAP * np.array([n in scraps for n in sketch.lines]),
            CORNER + SKETCHED_SCRAP * np.array([node not in firm for node in self._nodes]),
            RIM + SKETCHED_RIM * bool(lean) * (self._rims[:, 4] > 6),
        ]
        self._breadths = np.zeros(len(self._biases))
        self._breadths[: len(bars)] = [max(bar.width - reach, 0) / 2 for bar in bars]

    def at(self, origin: Point, line: Axis, *, is_stub: bool = False) -> Feature | None:
        """For an extension line from `origin` to the dimension's `line`. A stub may point either way."""
        way, outward = np.array([math.cos(line.angle), math.sin(line.angle)]), line.local(origin)[1]
        ray = np.array([-way[1], way[0]]) * math.copysign(1, outward)
        is_across = np.abs(self._steps @ way) < ASKEW * np.abs(self._steps @ ray)
        spokes = (line.angle + math.pi * (self._sides < 0) - self._rims[:, 3]) % math.tau
        extremes = self._rims[:, :2] + self._sides[:, None] * self._rims[:, 2:3] * way
        aside = np.abs(np.concatenate([self._starts @ way, extremes @ way]) - origin @ way)
        is_open = np.concatenate([is_across, np.ones(len(self._nodes), bool), spokes <= self._rims[:, 4]])
        slack = self.reach + self._breadths + self.lean * FARTHEST_FEATURE * self.height
        near = np.flatnonzero(is_open & (aside < slack))
        fixed, turning = np.split(near, [near.searchsorted(len(self._ends))])
        ends = np.concatenate([self._ends[fixed], extremes[turning - len(self._ends), None].repeat(2, 1)])
        off, out = np.abs((ends - origin) @ way).max(axis=1), (ends - origin) @ ray
        costs = self._costs(off, out, self._breadths[near], abs(outward), is_stub) + self._biases[near]
        if np.isinf(costs).all():
            return self._middle(np.flatnonzero(is_across), origin, way, ray)
        best = int(near[costs.argmin()])
        if best < len(self._lines):
            edge = self._lines[best]
            nearer = min(edge.start, edge.end, key=lambda node: math.dist(self.sketch.place(node), origin))
            low, high = sorted(out[costs.argmin()])
            return Feature(nearer, edge=edge.direction, passes=low < -self.reach and high > self.reach)
        if best < len(self._ends):
            return Feature(self._nodes[best - len(self._lines)])
        rim = best - len(self._ends)
        circle = self.arcs[rim % len(self.arcs)][1]
        return Feature(circle.centre, circle.radius, int(self._sides[rim]))

    def _costs(self, off: Array, out: Array, breadths: Array, length: float, is_stub: bool) -> Array:
        """Of features that lie `off` beside an extension line of this `length`, with their ends `out` (n, 2)
        beyond its origin. One that starts at a broad feature may run on from either side of its ink."""
        ahead, behind = out.min(axis=1).clip(0) / self.height, -out.max(axis=1).clip(max=0) / self.height
        away, far = ahead + behind, ahead + behind * (1 if length < self.reach else 4)
        if is_stub:
            beyond = behind - 2 * length / self.height
            far = np.where(beyond > 0, beyond, far)
        is_in_line = off < self.reach + breadths * (away < 1) + self.lean * away * self.height
        if length > 2 * self.reach:  # what lies on the dimension line is the rest of its chain
            is_in_line &= np.abs(out + length).max(axis=1) > self.reach
        costs = off / self.reach + np.log1p(NEARNESS * far)
        return np.where(is_in_line & (away < FARTHEST_FEATURE), costs, np.inf)

    def _middle(self, edges: Array, origin: Point, way: Array, ray: Array) -> Feature | None:
        """Plans give the middles of walls and openings: two edges side by side, as far off to either side."""
        ends = self._ends[edges] - origin
        off, out = (ends @ way).mean(axis=1), ends @ ray
        low, high = out.min(axis=1), out.max(axis=1)
        near = np.flatnonzero((low < NEAREST_PAIR * self.height) & (high > -self.height))
        near = near[np.argsort(np.abs(off[near]), kind="stable")][:MOST_EDGES]
        for one, other in combinations(near.tolist(), 2):
            are_abreast = max(low[one], low[other]) < min(high[one], high[other])
            if abs(off[one] + off[other]) < self.reach and are_abreast:
                first, second = self._lines[edges[one]], self._lines[edges[other]]
                return Feature(first.start, edge=first.direction, twin=second.start)
        return None
