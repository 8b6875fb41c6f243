"""Where bars and arcs meet, taking each as its whole line or circle.

end    0 for a wire's start and 1 for its end; end `e` of wire `i` is numbered `2 * i + e`
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from cadconv.core.index import diagonals
from cadconv.core.plane import Array, Point
from cadconv.core.primitives import Arc, Bar

Plain = Bar | Arc


def tip(wire: Plain, end: int) -> Point:
    """A wire's start for 0, and its end for 1."""
    return wire.end if end else wire.start


def points_at(wire: Plain, shares: Sequence[float]) -> list[Point]:
    """The points at these shares of the way from start to end."""
    if isinstance(wire, Arc):
        return [wire.at(wire.start_angle + share * wire.sweep) for share in shares]
    (x0, y0), (x1, y1) = wire.start, wire.end
    return [(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for share in shares]


def points_on(wires: Sequence[Plain], numbers: Array, shares: Array) -> Array:
    """As `points_at` for many at once: (n, 2), each at its share of the way along the wire of its number."""
    rows = [
        (*w.centre, 0, 0, w.radius, w.start_angle, w.sweep)
        if isinstance(w, Arc)
        else (*w.start, *w.end, 0, 0, 0)
        for w in wires
    ]
    x, y, x1, y1, radius, first, sweep = np.reshape(rows, (-1, 7))[numbers].T
    angles = first + shares * sweep
    on_arcs = x + radius * np.cos(angles), y + radius * np.sin(angles)
    return np.where(radius, on_arcs, (x + shares * (x1 - x), y + shares * (y1 - y))).T


def heading_at(wire: Plain, p: Point) -> float:
    """The way that a wire runs abreast of a point."""
    if isinstance(wire, Bar):
        return wire.angle
    return math.atan2(p[0] - wire.centre[0], wire.centre[1] - p[1])


def outwards(wire: Plain, end: int) -> float:
    """The heading with which the wire leaves one of its ends."""
    return heading_at(wire, tip(wire, end)) + (0 if end else math.pi)


def aside(wire: Plain, p: Point) -> float:
    """How far a point lies to the left of the wire's line, or inside its circle."""
    if isinstance(wire, Arc):
        return wire.radius - math.dist(p, wire.centre)
    (x0, y0), (x1, y1) = wire.start, wire.end
    return ((x1 - x0) * (p[1] - y0) - (y1 - y0) * (p[0] - x0)) / math.hypot(x1 - x0, y1 - y0)


def beyond(wire: Plain, end: int, p: Point) -> float:
    """How far a point lies past one end, along the wire; negative where it falls short."""
    if isinstance(wire, Arc):
        turn = math.atan2(p[1] - wire.centre[1], p[0] - wire.centre[0]) - wire.start_angle
        return math.remainder(turn - wire.sweep if end else -turn, math.tau) * wire.radius
    (x0, y0), (x1, y1) = (wire.start, wire.end) if end else (wire.end, wire.start)
    return ((x1 - x0) * (p[0] - x1) + (y1 - y0) * (p[1] - y1)) / math.hypot(x1 - x0, y1 - y0)


def nearer_end(wire: Plain, p: Point) -> int:
    """0 if the wire's start is nearer to the point, and 1 if its end is."""
    return int(math.dist(p, wire.end) < math.dist(p, wire.start))


def foot(wire: Plain, p: Point) -> Point:
    """The nearest point of the wire's line or circle."""
    heading, distance = heading_at(wire, p), aside(wire, p)
    return p[0] + distance * math.sin(heading), p[1] - distance * math.cos(heading)


def nearest(wire: Plain, p: Point) -> Point:
    """The nearest point of the wire itself."""
    end = nearer_end(wire, p)
    return foot(wire, p) if is_closed(wire) or beyond(wire, end, p) < 0 else tip(wire, end)


def crossing(a: Plain, b: Plain, near: Point) -> Point | None:
    """Of the points that the two have in common, the one nearest to `near`."""
    if isinstance(a, Arc) and isinstance(b, Bar):
        a, b = b, a
    if isinstance(b, Bar):
        assert isinstance(a, Bar)
        first, last = aside(b, a.start), aside(b, a.end)
        return points_at(a, [first / (first - last)])[0] if abs(first - last) > 1e-6 else None
    if isinstance(a, Bar):
        (x, y), (dx, dy) = foot(a, b.centre), a.direction
    else:
        apart = math.dist(a.centre, b.centre)
        if apart < 1e-6:
            return None
        dy, dx = (b.centre[0] - a.centre[0]) / apart, (a.centre[1] - b.centre[1]) / apart
        reach = (apart**2 + a.radius**2 - b.radius**2) / (2 * apart)
        x, y = a.centre[0] + reach * dy, a.centre[1] - reach * dx
    square = b.radius**2 - math.dist((x, y), b.centre) ** 2
    if square < -1e-6 * b.radius:
        return None
    half = math.copysign(math.sqrt(max(square, 0.0)), (near[0] - x) * dx + (near[1] - y) * dy)
    return x + half * dx, y + half * dy


class WireIndex:
    """Answers, for many points at once, which wires pass near."""

    def __init__(self, wires: Sequence[Plain]) -> None:
        self.widths = np.array([w.width for w in wires])
        self.tips = np.array([at for w in wires for at in (*w.start, *w.end)]).reshape(-1, 2, 2)
        self._arcs, bounds = np.zeros((len(wires), 5)), np.sort(self.tips, axis=1).reshape(-1, 4)
        if arcs := {n: w for n, w in enumerate(wires) if isinstance(w, Arc)}:
            self._arcs[[*arcs]] = [(*w.centre, w.radius, w.start_angle, w.sweep) for w in arcs.values()]
            bounds[[*arcs]] = [w.bounds for w in arcs.values()]
        self._tree = shapely.STRtree(diagonals(bounds + self.widths[:, None] / 2 * (-1, -1, 1, 1)))

    def near(self, points: Array, reach: Array | float) -> tuple[Array, Array, Array]:
        """For each point within `reach` of a wire's ink: its number, the wire's, and the paper between."""
        reach = np.broadcast_to(reach, len(points))
        if not len(points) or not len(self.widths):
            return np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        point, wire = self._tree.query(
            diagonals(np.hstack([points - reach[:, None], points + reach[:, None]]))
        )
        p, start, end = points[point], self.tips[wire, 0], self.tips[wire, 1]
        way = end - start
        share = np.clip(((p - start) * way).sum(axis=1) / ((way**2).sum(axis=1) + 1e-12), 0, 1)
        distance = np.hypot(*(p - start - share[:, None] * way).T)
        bent = np.flatnonzero(self._arcs[wire, 2])
        p, (x, y, radius, first, sweep) = p[bent], self._arcs[wire[bent]].T
        distance[bent] = np.where(
            (np.arctan2(p[:, 1] - y, p[:, 0] - x) - first) % math.tau <= sweep,
            np.abs(np.hypot(p[:, 0] - x, p[:, 1] - y) - radius),
            np.minimum(np.hypot(*(p - start[bent]).T), np.hypot(*(p - end[bent]).T)),
        )
        gap = distance - self.widths[wire] / 2
        kept = np.flatnonzero(gap <= reach[point])
        kept = kept[np.lexsort((wire[kept], point[kept]))]
        return point[kept], wire[kept], gap[kept]


def neighbours(wires: Sequence[Plain], margin: float, *, circles: bool = False) -> dict[int, list[int]]:
    """For each end, the other wires whose ink comes within its own width and `margin` of it.

    A circle has no ends, unless `circles` asks that its seam count as one.
    """
    index = WireIndex(wires)
    ends, others, _ = index.near(index.tips.reshape(-1, 2), np.repeat(index.widths, 2) + margin)
    found: dict[int, list[int]] = {}
    for end, other in zip(ends.tolist(), others.tolist(), strict=True):
        if other != end // 2 and (circles or not is_closed(wires[end // 2])):
            found.setdefault(end, []).append(other)
    return found


def is_closed(wire: Plain) -> bool:
    """Whether it is a whole circle."""
    return isinstance(wire, Arc) and wire.is_circle
