"""The straight edges and the arcs that a wavering outline was meant to have.

They are found in its heading. That keeps level along an edge however far the edge strays, climbs evenly
round an arc, and jumps at a corner.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadconv.core.axis import Axis, bearing, slant, turn
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar, resample
from cadconv.solve.meeting import Plain, aside
from cadconv.vectorize.fit import circle_through

MOST_STEPS = 600
PIECE_COST, STATED = 0.8, 1.5
"""Of one more piece, against the squares of the radians by which each step leaves its piece; and what an arc
gains that has a radius on it."""
SHORTEST_ARC, LEAST_SWEEP = 5, 0.45
"""In steps, and in radians. A shorter one is a blunt corner, and a flatter one an edge."""
NEAR_END = 12
"""So many steps show where a wavering edge points."""
SHARPEST_FILLET = 2.4
"""In radians. The end of a slot turns further."""
LEAST_BEND = 0.22
"""In radians: two edges that turn by less are one."""


@dataclass(frozen=True)
class _Piece:
    start: int
    stop: int
    is_arc: bool


def edges_of(ring: Array, step: float, pen: float, rounded: Sequence[Point] = ()) -> list[Plain]:
    """End to end, from a closed ring of points. Nothing shorter than about two `step`s is kept. `rounded` are
    the places that a radius points at."""
    step = max(step, np.hypot(*np.diff(ring, axis=0).T).sum() / MOST_STEPS)
    tips = np.reshape(rounded, (-1, 1, 2))
    points = resample(ring, step)[:-1]
    points = points[(np.linalg.norm(points - tips, axis=2) > 2 * step).all(axis=0)]  # a head makes a bump
    ahead, behind = np.roll(points, -2, axis=0) - points, points - np.roll(points, 2, axis=0)
    is_plain = (np.linalg.norm(points - tips, axis=2) > 8 * step).all(axis=0)
    sharpest = (np.abs(np.angle((ahead @ (1, 1j)) / (behind @ (1, 1j)))) * is_plain).argmax()
    points = resample(np.roll(points, -sharpest, axis=0)[[*range(len(points)), 0]], step)
    apart = np.linalg.norm(points - tips, axis=2)
    pointed_at = [int(each.argmin()) for each in apart if each.min() < 3 * step]
    pieces = _pieces(np.unwrap(np.angle(np.diff(points, axis=0) @ (1, 1j))), pointed_at)
    if len(pieces) < 2:
        return [Arc(*circle_through(points), 0.0, math.tau, pen)]
    runs = _merged([(points[each.start : each.stop + 1], each.is_arc) for each in pieces], step)
    corners = [_corner(runs[n - 1], run, step) for n, run in enumerate(runs)]
    middles = [point(run[len(run) // 2]) if is_arc else None for run, is_arc in runs]
    for number in (n for n, (_, is_arc) in enumerate(runs) if is_arc):
        after = (number + 1) % len(runs)
        if fillet := _fillet(runs[number - 1], runs[number][0], runs[after], step):
            corners[number], middles[number], corners[after] = fillet
    return [
        _arc(start, middle, end, pen) if middle else Bar(start, end, pen)
        for start, middle, end in zip(corners, middles, [*corners[1:], corners[0]], strict=True)
    ]


def _pieces(headings: Array, pointed_at: Sequence[int]) -> list[_Piece]:
    """The cheapest split into level and sloping stretches, by dynamic programming."""
    places = np.arange(len(headings), dtype=float)
    terms = np.column_stack([headings, headings**2, headings * places])
    sums = np.vstack([np.zeros(3), terms.cumsum(axis=0)])
    costs, lasts = np.zeros(len(sums)), list[_Piece]()
    for stop in range(1, len(sums)):
        count, (total, squares, moment) = stop - places[:stop], (sums[stop] - sums[:stop]).T
        level = squares - total**2 / count
        spread = np.maximum(count * (count**2 - 1) / 12, 1e-9)
        slope = (moment - total * (places[:stop] + stop - 1) / 2) / spread
        can_bend = (count >= SHORTEST_ARC) & (np.abs(slope) * count > LEAST_SWEEP)
        is_stated = places[:stop] < max((at for at in pointed_at if at < stop - 1), default=0)
        sloping = np.where(can_bend, level - slope**2 * spread - STATED * is_stated, np.inf)
        options = np.stack([np.where(count > 1, level, np.inf), sloping]) + PIECE_COST + costs[:stop]
        is_arc, start = divmod(int(options.argmin()), stop)
        costs[stop] = options[is_arc, start]
        lasts.append(_Piece(start, stop, bool(is_arc)))
    found = [lasts[-1]]
    while found[-1].start:
        found.append(lasts[found[-1].start - 1])
    return found[::-1]


Run = tuple[Array, bool]
"""The points of a piece, and whether it is an arc."""


def _line(run: Array) -> Axis:
    """Its last points may be of the next piece already."""
    inner = run[1:-1] if len(run) > 4 else run
    return Axis.through(point(inner[0]), point(inner[-1]))


def _merged(runs: list[Run], step: float) -> list[Run]:
    """A slight bend parts no edge, and neither a bump nor the ring's start parts an arc."""
    for number, ((before, was_arc), (after, is_arc)) in enumerate(zip([runs[-1], *runs], runs, strict=False)):
        both = np.vstack([before, after[1:]])
        if was_arc and is_arc:
            centre, radius = circle_through(both)
            is_one = np.abs(np.hypot(*(both - centre).T) - radius).max() < step / 2
        elif was_arc or is_arc:  # a tangent extension line leaves a spur
            is_one = len(before if is_arc else after) < SHORTEST_ARC
        else:
            is_one = turn(_line(before).angle, _line(after).angle) < LEAST_BEND
        if is_one and len(runs) > 2:
            return _merged([(both, was_arc or is_arc), *[*runs[number + 1 :], *runs[:number]][:-1]], step)
    return runs


def _corner(before: Run, after: Run, step: float) -> Point:
    """Two edges meet where their nearer ends point, as the ink blunts a corner."""
    joint = point(after[0][0])
    one, other = _line(before[0][-NEAR_END:]), _line(after[0][:NEAR_END])
    if before[1] or after[1] or slant(one.angle, other.angle) < 2 * LEAST_BEND:
        return joint
    corner = one.at(one.meets(other) or 0.0)
    return corner if math.dist(corner, joint) < 3 * step else joint


def _fillet(before: Run, run: Array, after: Run, step: float) -> tuple[Point, Point, Point] | None:
    """The start, middle and end of an arc that is tangent to the edges on both sides of it, if the run was
    meant to be one."""
    one, other = _line(before[0][-2 * NEAR_END :]), _line(after[0][: 2 * NEAR_END])
    bend = math.remainder(other.angle - one.angle, math.tau)
    if before[1] or after[1] or abs(bend) < LEAST_SWEEP:
        return None
    if abs(bend) > SHARPEST_FILLET:
        return _round_end(one, run, other)
    corner = one.at(one.meets(other) or 0.0)
    back, on = (Axis.through(corner, point(far)) for far in (before[0][0], after[0][-1]))
    depth = float(np.hypot(*(run - corner).T).min())
    room = 0.8 * min(math.dist(corner, before[0][0]), math.dist(corner, after[0][-1]))
    setback = min(max(depth / math.tan(abs(bend) / 4), 3 * step), room)
    start, end = back.at(setback), on.at(setback)
    half = math.dist(start, end) / 2
    middle = Axis.through(start, end).at(half, -half * math.tan(bend / 4))
    is_even = max(math.dist(start, run[0]), math.dist(end, run[-1])) < 0.5 * setback + 3 * step
    return (start, middle, end) if is_even else None


def _round_end(one: Axis, run: Array, other: Axis) -> tuple[Point, Point, Point] | None:
    """The same between edges that hardly meet, as a slot's."""
    centre, radius = circle_through(run)
    gaps = [abs(line.local(centre)[1]) for line in (one, other)]
    if max(abs(gap - radius) for gap in gaps) > 0.3 * radius:
        return None
    outward = Axis(centre, one.angle + math.remainder(other.angle + math.pi - one.angle, math.tau) / 2)
    centre = outward.at(radius - sum(gaps) / 2)
    start, end = one.foot(centre), other.foot(centre)
    middle = (outward.local(start)[1] + outward.local(end)[1]) / 2
    return start, outward.at(radius, middle), end


def _arc(start: Point, middle: Point, end: Point, pen: float) -> Plain:
    chord = Bar(start, end, pen)
    if abs(bulge := aside(chord, middle)) < 0.5:
        return chord
    centre, radius = circle_through(np.array([start, middle, end]))
    first, last = (bearing(centre, at) for at in ((start, end) if bulge < 0 else (end, start)))
    return Arc(centre, radius, first % math.tau, (last - first) % math.tau, pen)
