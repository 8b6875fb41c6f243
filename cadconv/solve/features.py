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
    """Those of a sketch."""

    def __init__(self, sketch: Sketch, reach: float, height: float, lean: float) -> None:
        """One may lie `reach` aside of its extension line, and the share `lean` of its distance more."""
        self.sketch, self.reach, self.height, self.lean = sketch, reach, height, lean
        self._lines = list(sketch.lines.values())
        self._bars = np.reshape(
            [(sketch.wires[n].start, sketch.wires[n].end) for n in sketch.lines], (-1, 2, 2)
        )
        self._breadths = np.array([max(sketch.wires[n].width - reach, 0) / 2 for n in sketch.lines])
        self._steps = self._bars[:, 1] - self._bars[:, 0]
        self.arcs = [
            (wire, circle) for n, circle in sketch.circles.items() if isinstance(wire := sketch.wires[n], Arc)
        ]
        self.rounds = np.reshape(
            [(*a.centre, a.radius, a.start_angle, a.sweep) for a, _ in self.arcs], (-1, 5)
        )
        self._nodes = [*dict.fromkeys(node for pair in sketch.ends.values() for node in pair)]
        self._nodes += [circle.centre for arc, circle in self.arcs if arc.sweep > 1]
        self._places = np.reshape([sketch.place(node) for node in self._nodes], (-1, 2))
        scraps = {n for n in sketch.ends if lean and sketch.is_loose(n)}
        firm = {node for n, pair in sketch.ends.items() if n not in scraps for node in pair}
        firm |= {circle.centre for n, circle in sketch.circles.items() if n not in scraps}
        self._line_costs = SKETCHED_SCRAP * np.array([n in scraps for n in sketch.lines])
        self._node_costs = SKETCHED_SCRAP * np.array([node not in firm for node in self._nodes])

    def at(self, origin: Point, line: Axis, *, is_stub: bool = False) -> Feature | None:
        """For an extension line from `origin` to the dimension's `line`. A stub may point either way."""
        way, outward = np.array([math.cos(line.angle), math.sin(line.angle)]), line.local(origin)[1]
        ray = np.array([-way[1], way[0]]) * math.copysign(1, outward)

        def costs(ends: Array, bias: Array | float, breadth: Array | float = 0.0) -> Array:
            """Of features that reach between two points, (n, 2, 2). An extension line that starts at a broad
            one may run on from either side of its ink."""
            found, aside = np.full(len(ends), np.inf), np.abs(ends[:, 0] @ way - origin @ way)
            near = np.flatnonzero(aside < self.reach + breadth + self.lean * FARTHEST_FEATURE * self.height)
            bias, breadth = (np.broadcast_to(each, len(found))[near] for each in (bias, breadth))
            off, out = np.abs((ends[near] - origin) @ way).max(axis=1), (ends[near] - origin) @ ray
            ahead, behind = out.min(axis=1).clip(0) / self.height, -out.max(axis=1).clip(max=0) / self.height
            away, far = ahead + behind, ahead + behind * (1 if abs(outward) < self.reach else 4)
            if is_stub:
                beyond = behind - 2 * abs(outward) / self.height
                far = np.where(beyond > 0, beyond, far)
            is_in_line = off < self.reach + breadth * (away < 1) + self.lean * away * self.height
            if abs(outward) > 2 * self.reach:  # what lies on the dimension line is the rest of its chain
                is_in_line &= np.abs(out + abs(outward)).max(axis=1) > self.reach
            cost = off / self.reach + np.log1p(NEARNESS * far) + bias
            found[near] = np.where(is_in_line & (away < FARTHEST_FEATURE), cost, np.inf)
            return found

        is_across = np.abs(self._steps @ way) < ASKEW * np.abs(self._steps @ ray)
        options = [
            np.where(is_across, costs(self._bars, self._line_costs, self._breadths), np.inf),
            costs(self._places[:, None], 0.3 + self._node_costs),
        ]
        rim = 0.1 + SKETCHED_RIM * bool(self.lean) * (self.rounds[:, 4] > 6)
        for side in 1, -1:
            spoke = (line.angle + (side < 0) * math.pi - self.rounds[:, 3]) % math.tau
            extremes = self.rounds[:, :2] + side * self.rounds[:, 2:3] * way
            options.append(np.where(spoke <= self.rounds[:, 4], costs(extremes[:, None], rim), np.inf))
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
            return Feature(nearer, edge=edge.direction, passes=low < -self.reach and high > self.reach)
        if kind == 1:
            return Feature(self._nodes[best])
        return Feature(self.arcs[best][1].centre, self.arcs[best][1].radius, 1 if kind == 2 else -1)

    def _middle(self, edges: Array, off: Array, out: Array) -> Feature | None:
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
                return Feature(first.start, edge=first.direction, twin=second.start)
        return None
