"""Make exact what is nearly so: level, plumb, parallel, in line, tangent, concentric, equal in radius.

The best measured wires go first, and each later one takes on their relations. A relation holds only
where it moves the wire by no more than the measurement's own error.
"""

from __future__ import annotations

import math
from bisect import bisect, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.solve.meeting import Plain, aside, beyond, foot, heading_at, points_at, tip

ERROR = 0.2
"""Of a fitted wire's place at its ends, in stroke widths."""
SET_SQUARE = (0.0, math.pi / 6, math.pi / 4, math.pi / 3, math.pi / 2)
SKEW_ERROR = math.radians(0.06)
SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)

End = tuple[Plain, int]


def _nearest(known: list[float], value: float) -> float:
    at = bisect(known, value)
    return min(known[max(at - 1, 0) : at + 1], key=lambda other: abs(other - value), default=math.inf)


def _adopted(known: list[float], value: float, error: float) -> float:
    """The nearest known value if it is within the error; else this one, which becomes known."""
    if abs((nearest := _nearest(known, value)) - value) <= error:
        return nearest
    insort(known, value)
    return value


def align_bars(wires: list[Plain], stroke: float) -> None:
    """Give bars the set square's angles or each other's, and put them in line."""
    angles, offsets = [*SET_SQUARE], dict[tuple[int, float], list[float]]()
    bars = [(number, wire) for number, wire in enumerate(wires) if isinstance(wire, Bar)]
    for number, bar in sorted(bars, key=lambda item: -item[1].length):
        quarters, tilt = divmod(bar.angle % math.pi, math.pi / 2)
        error = 2 * ERROR * stroke / bar.length
        if min(tilt, math.pi / 2 - tilt) < min(1.5 * error + SKEW_ERROR, math.radians(12)):
            quarters, tilt = (quarters + round(tilt / (math.pi / 2))) % 2, 0.0
        elif abs((usual := _nearest([*SET_SQUARE], tilt)) - tilt) < error:
            tilt = usual
        else:
            tilt = _adopted(angles, tilt, error)
        c, s = (-math.sin(tilt), math.cos(tilt)) if quarters else (math.cos(tilt), math.sin(tilt))
        (x0, y0), (x1, y1) = bar.start, bar.end
        measured = (c * (y0 + y1) - s * (x0 + x1)) / 2
        offset = _adopted(offsets.setdefault((int(quarters), tilt), []), measured, ERROR * stroke / 2)
        first, last = c * x0 + s * y0, c * x1 + s * y1
        start = c * first - s * offset, s * first + c * offset
        wires[number] = Bar(start, (c * last - s * offset, s * last + c * offset), bar.width)


def ink_overlap(a: Plain, b: Plain, at: Point) -> float:
    """How far to either side of a point of tangency the two strokes stay one."""
    bends = [1 / wire.radius if isinstance(wire, Arc) else 0.0 for wire in (a, b)]
    opposed = math.cos(heading_at(a, at) - heading_at(b, at)) < 0
    parting = max(abs(bends[0] + bends[1] if opposed else bends[0] - bends[1]), 1e-9)
    pen = max(a.width, b.width)
    return pen + math.sqrt(2 * pen / parting)


@dataclass(frozen=True)
class Tangent:
    """An arc's end that runs smoothly into another wire."""

    end: int
    other: int
    at: Point


@dataclass(frozen=True)
class _Touch:
    """The condition that a circle touches a wire from one side."""

    wire: Plain
    side: float
    """1 where the circle and the wire turn the same way round the point of contact, else -1."""

    def equation(self, circle: Array) -> tuple[list[float], float]:
        centre = circle[0], circle[1]
        heading = heading_at(self.wire, centre)
        row = [-math.sin(heading), math.cos(heading), 0.0]
        offset = aside(self.wire, centre)
        if isinstance(self.wire, Arc) and self.side > 0 and circle[2] > self.wire.radius:
            row, offset = [-row[0], -row[1], 0.0], 2 * self.wire.radius - offset
        row[2] = -self.side
        return row, self.side * circle[2] - offset

    def point(self, arc: Arc) -> Point:
        is_inside = isinstance(self.wire, Arc) and self.side > 0 and arc.radius > self.wire.radius
        return (
            foot(arc, self.wire.centre)
            if isinstance(self.wire, Arc) and is_inside
            else foot(self.wire, arc.centre)
        )


def _held_circle(
    points: Array, guess: Arc, touches: Sequence[_Touch], fixed: dict[int, float]
) -> tuple[Point, float] | None:
    """The circle nearest the points that meets the conditions; `fixed` maps 0, 1, 2 to x, y, radius."""
    circle = np.array([*guess.centre, guess.radius])
    count = len(touches) + len(fixed)
    system, right = np.zeros((3 + count, 3 + count)), np.zeros(3 + count)
    slopes = np.ones((len(points), 3))
    for _ in range(6):
        spokes = points - circle[:2]
        lengths = np.hypot(*spokes.T) + 1e-12
        slopes[:, :2] = spokes / lengths[:, None]
        system[:3, :3], right[:3] = slopes.T @ slopes, slopes.T @ (lengths - circle[2])
        for row, touch in enumerate(touches, 3):
            system[row, :3], right[row] = touch.equation(circle)
        for row, (which, value) in enumerate(fixed.items(), 3 + len(touches)):
            system[row, which], right[row] = 1.0, value - circle[which]
        system[:3, 3:] = system[3:, :3].T
        try:
            step = np.linalg.solve(system, right)[:3]
        except np.linalg.LinAlgError:
            return None
        circle += step
        if circle[2] <= 0 or np.abs(step).max() < 1e-5:
            break
    x, y, radius = circle.tolist()
    return ((x, y), radius) if radius > 0 and np.abs(step).max() < 1e-3 else None


def tangent_arc(points: Array, one: End, other: End, turn: float, width: float) -> Arc | None:
    """The arc nearest the points that leads smoothly from one end to the other, turning left by `turn`."""
    sense, chord = math.copysign(1.0, turn), Bar(point(points[0]), point(points[-1]), 0.0)
    radius, (dx, dy) = 0.6 * chord.length / math.sin(abs(turn) / 2), chord.direction
    x, y = points[len(points) // 2].tolist()
    guess = Arc((x - sense * radius * dy, y + sense * radius * dx), radius, 0.0, 0.0, width)
    touches = [
        _Touch(one[0], sense * (1 if one[1] else -1)),
        _Touch(other[0], sense * (-1 if other[1] else 1)),
    ]
    if not (circle := _held_circle(points, guess, touches, {})):
        return None
    (x, y), whole = circle[0], Arc(*circle, 0.0, math.tau, width)
    first, last = (math.atan2(p[1] - y, p[0] - x) for p in (t.point(whole) for t in touches[:: int(sense)]))
    sweep = (last - first) % math.tau
    return Arc(*circle, first, sweep, width) if abs(sweep - abs(turn)) < 1 else None


def _refitted(arc: Arc, touches: Sequence[_Touch], fixed: dict[int, float], error: float) -> Arc | None:
    """The arc under the conditions, if they move it by no more than the error."""
    points = points_at(arc, SHARES)
    if not (circle := _held_circle(np.array(points), arc, touches, fixed)):
        return None
    (x, y), radius = circle
    if any(abs(math.dist(p, (x, y)) - radius) > error for p in points):
        return None
    first, last = (math.atan2(p[1] - y, p[0] - x) for p in (arc.start, arc.end))
    sweep = arc.sweep + math.remainder(last - first - arc.sweep, math.tau)
    return Arc((x, y), radius, first, math.tau if arc.is_circle else sweep, arc.width)


def _touches(wires: Sequence[Plain], end: int, others: Sequence[int]) -> Iterator[tuple[int, _Touch]]:
    """The wires that an arc's end may run smoothly into, likeliest first."""
    arc, at = wires[end // 2], tip(wires[end // 2], end % 2)
    assert isinstance(arc, Arc)
    steepest = min(0.2 + 1.2 * math.sqrt(2 * arc.width / arc.radius), 1.0)
    ranked = []
    for other in others:
        turn = heading_at(arc, at) - heading_at(wires[other], at)
        if abs(math.remainder(turn, math.pi)) < steepest:
            unlike = abs(math.log(wires[other].width / arc.width))
            rank = abs(aside(wires[other], at)) / arc.width + abs(math.sin(turn)) + 2 * unlike
            ranked.append((rank, other, math.copysign(1.0, math.cos(turn))))
    return ((other, _Touch(wires[other], side)) for _, other, side in sorted(ranked))


def relate_arcs(wires: list[Plain], near: dict[int, list[int]], stroke: float) -> list[Tangent]:
    """Make arcs tangent to the wires at their ends, then concentric, then equal in radius."""
    arcs = [(number, wire) for number, wire in enumerate(wires) if isinstance(wire, Arc)]
    waiting = {number for number, _ in arcs}
    centres: dict[tuple[int, int], list[Point]] = {}
    radii: list[float] = []
    tangents, cell = [], 4 * stroke
    for number, arc in sorted(arcs, key=lambda item: -item[1].length * item[1].sweep):
        error, best = ERROR * stroke + 0.04 * arc.width, arc
        held: dict[int, tuple[int, _Touch]] = {}
        for end in (2 * number, 2 * number + 1):
            for other, touch in _touches(wires, end, [n for n in near.get(end, ()) if n not in waiting]):
                fit = _refitted(arc, [*(t for _, t in held.values()), touch], {}, 1.3 * error)
                if fit and _runs_into(arc, end % 2, fit, touch):
                    best, held[end] = fit, (other, touch)
                    break
        touches, fixed = [touch for _, touch in held.values()], {}
        column, row = int(best.centre[0] // cell), int(best.centre[1] // cell)
        around = (c for i in (-1, 0, 1) for j in (-1, 0, 1) for c in centres.get((column + i, row + j), ()))
        centre = min(around, key=lambda c: math.dist(c, best.centre), default=None)
        if centre and len(touches) < 2 and (fit := _refitted(arc, touches, dict(enumerate(centre)), error)):
            best, fixed = fit, dict(enumerate(centre))
        radius = _nearest(radii, best.radius)
        is_close = abs(radius - best.radius) * (1 - math.cos(min(arc.sweep, math.pi) / 2)) < error / 2
        if is_close and len(touches) + len(fixed) < 3:
            best = _refitted(arc, touches, fixed | {2: radius}, error) or best
        wires[number] = best
        waiting.remove(number)
        tangents += [Tangent(end, other, touch.point(best)) for end, (other, touch) in held.items()]
        if arc.sweep > math.pi / 4:
            centres.setdefault((column, row), []).append(best.centre)
            insort(radii, best.radius)
    return tangents


def _runs_into(measured: Arc, end: int, fit: Arc, touch: _Touch) -> bool:
    """Whether the point of tangency lies where the ink of both can account for it."""
    at, other = touch.point(fit), touch.wire
    reach = ink_overlap(fit, other, at)
    past = beyond(measured, end, at)
    if not -min(0.7 * reach, 0.4 * measured.length) < past < reach:
        return False
    if isinstance(other, Arc) and other.is_circle:
        return True
    other_end = int(math.dist(at, other.end) < math.dist(at, other.start))
    return beyond(other, other_end, at) < max(-past, 0) + 2 * other.width
