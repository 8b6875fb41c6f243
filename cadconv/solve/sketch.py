"""The part's wires as variables, with the equations that keep them joined, square and tangent.

node   a point at which wires end, or about which arcs turn: the numbers of its variables x and y
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from cadconv.core.arrays import components
from cadconv.core.index import close_points
from cadconv.core.plane import Point
from cadconv.core.primitives import JOINED, Arc, Bar, Wire
from cadconv.solve.meeting import WireIndex, is_closed
from cadconv.solve.system import JOINT, Direction, System, Term, along

Node = tuple[int, int]
QUARTER = math.pi / 2
EXACTLY = 1e-6
"""In radians: what squaring up has made level or tangent is so within this."""
SMOOTH_LEVER = 0.4
"""A smooth joint slides along its wires, which moves little ink."""


@dataclass(frozen=True)
class Line:
    """A bar as variables."""

    start: Node
    end: Node
    direction: Direction


@dataclass(frozen=True)
class Circle:
    """An arc or a circle as variables."""

    centre: Node
    radius: int
    ends: tuple[Direction, ...]
    """Of the spokes to its start and its end; none for a whole circle."""


def _is_square(bar: Bar) -> bool:
    return abs(math.remainder(bar.angle, QUARTER)) * bar.length < JOINED


class Sketch:
    """The wires as variables, with the equations that keep them joined."""

    def __init__(
        self,
        wires: Sequence[Wire],
        reach: float = JOINED,
        is_square: Callable[[Bar], bool] = _is_square,
        kink: float = 1e-3,
    ) -> None:
        """Ends within `reach` of each other or of a wire are joined there, smoothly if they turn by less than
        `kink`."""
        self.wires, self.system = wires, System()
        self.ends = self._join_ends(reach)
        self.lines: dict[int, Line] = {}
        self.circles: dict[int, Circle] = {}
        self._headings: dict[Node, list[tuple[int, Direction]]] = defaultdict(list)
        for number, wire in enumerate(wires):
            if isinstance(wire, Bar):
                self._add_line(number, wire, is_square(wire))
            elif isinstance(wire, Arc):
                self._add_circle(number, wire)
        self._numbers = [*self.lines, *self.circles]
        self._index = WireIndex([replace(wires[n], width=0.0) for n in self._numbers])  # type: ignore[misc]
        nodes = list(dict.fromkeys(node for pair in self.ends.values() for node in pair))
        for node, number in self.wires_through(nodes, reach):
            if node not in self.ends.get(number, ()) and wires[number].length > 4 * reach:
                self._headings[node].append((number, self.put_on(node, number)))
        self._keep_tangents(kink)

    def place(self, node: Node) -> Point:
        return self.system.values[node[0]], self.system.values[node[1]]

    def is_loose(self, number: int) -> bool:
        """Whether a wire has an end that meets no other."""
        return any(len(self._headings[node]) < 2 for node in self.ends.get(number, ()))

    def node(self, at: Point, lever: float = 1.0) -> Node:
        return self.system.variable(at[0], lever), self.system.variable(at[1], lever)

    def wires_through(self, nodes: Sequence[Node], reach: float) -> list[tuple[Node, int]]:
        which, wires, _ = self._index.near(np.reshape([self.place(node) for node in nodes], (-1, 2)), reach)
        return [(nodes[i], self._numbers[j]) for i, j in zip(which.tolist(), wires.tolist(), strict=True)]

    def put_on(self, node: Node, number: int, rank: int = JOINT) -> Direction:
        """Keep a node on a wire's line or circle. Returns the wire's heading there."""
        if line := self.lines.get(number):
            self.abreast(line.start, node, line.direction.turned(QUARTER), rank)
            return line.direction
        circle = self.circles[number]
        (x, y), (cx, cy) = self.place(node), self.place(circle.centre)
        spoke = Direction(
            self.system.variable(math.atan2(y - cy, x - cx), 0.1 * math.hypot(x - cx, y - cy) + 1)
        )
        for axis, cosine in enumerate((spoke, spoke.turned(-QUARTER))):
            terms = [Term(1, circle.centre[axis]), Term(1, circle.radius, cosine), Term(-1, node[axis])]
            self.system.require(terms, rank=rank)
        return spoke.turned(QUARTER)

    def abreast(self, one: Node, other: Node, direction: Direction, rank: int = JOINT) -> None:
        """Neither lies further in the direction."""
        self.system.require([*along(direction, *one), *along(direction, *other, -1)], rank=rank)

    def _join_ends(self, reach: float) -> dict[int, tuple[Node, Node]]:
        numbers = [n for n, wire in enumerate(self.wires) if math.dist(wire.start, wire.end) > 1e-6]
        tips = np.reshape([(self.wires[n].start, self.wires[n].end) for n in numbers], (-1, 2))
        lengths = np.repeat([self.wires[n].length for n in numbers], 2)
        a, b = close_points(tips, reach).T
        close = np.hypot(*(tips[a] - tips[b]).T) < np.minimum(lengths[a], lengths[b]) / 3
        labels = components(len(tips), a[close], b[close])
        nodes = [self.node(tips[first].tolist()) for first in np.unique(labels, return_index=True)[1]]
        return {n: (nodes[labels[2 * k]], nodes[labels[2 * k + 1]]) for k, n in enumerate(numbers)}

    def _add_line(self, number: int, bar: Bar, is_square: bool) -> None:
        if number not in self.ends:
            return
        direction = Direction(phase=round(bar.angle / QUARTER) * QUARTER)
        if not is_square:
            direction = Direction(self.system.variable(bar.angle, 0.1 * bar.length))
        line = self.lines[number] = Line(*self.ends[number], direction)
        self.abreast(line.start, line.end, direction.turned(QUARTER))
        for node in self.ends[number]:
            self._headings[node].append((number, direction))

    def _add_circle(self, number: int, arc: Arc) -> None:
        lever = max(1 - math.cos(min(arc.sweep, math.pi) / 2), 0.02)
        circle = Circle(self.node(arc.centre, lever), self.system.variable(arc.radius, lever), ())
        self.circles[number], spokes = circle, []
        for node in () if is_closed(arc) else self.ends.get(number, ()):
            self._headings[node].append((number, heading := self.put_on(node, number)))
            spokes.append(heading.turned(-QUARTER))
        self.circles[number] = replace(circle, ends=tuple(spokes))

    def _keep_tangents(self, kink: float) -> None:
        system = self.system
        for node, headings in self._headings.items():
            for (a, one), (b, other) in combinations(headings, 2):
                radii = [system.values[self.circles[n].radius] for n in (a, b) if n in self.circles]
                if radii and abs(math.remainder(system.angle(one) - system.angle(other), math.pi)) < kink:
                    system.require_angle(one, other, 0.0, min(radii))
                    system.levers[node[0]] = system.levers[node[1]] = SMOOTH_LEVER

    def wire(self, number: int) -> Bar | Arc | None:
        """As the variables now have it; None for a free curve."""
        wire, system = self.wires[number], self.system
        if line := self.lines.get(number):
            (x0, y0), (x1, y1) = self.place(line.start), self.place(line.end)
            return Bar(
                (x0, y0), (x0 if abs(x1 - x0) < 1e-8 else x1, y0 if abs(y1 - y0) < 1e-8 else y1), wire.width
            )
        if not isinstance(wire, Arc):
            return None
        circle = self.circles[number]
        arc = replace(wire, centre=self.place(circle.centre), radius=system.values[circle.radius])
        if not circle.ends:
            return arc
        first, last = map(system.angle, circle.ends)
        sweep = wire.sweep + math.remainder(last - first - wire.sweep, math.tau)
        return replace(arc, start_angle=first % math.tau, sweep=min(max(sweep, EXACTLY), math.tau - EXACTLY))
