"""Make one wire of pieces that repeat or continue each other."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan
from cadconv.solve.meeting import (
    Plain,
    aside,
    beyond,
    foot,
    heading_at,
    nearer_end,
    neighbours,
    points_at,
    tip,
)
from cadconv.vectorize.fit import SUMS, add_point, best_circle, best_line
from cadconv.vectorize.pens import OTHER_PEN
from cadconv.vectorize.section import is_inked

SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
WANDER = 0.0025
"""Over its length, how far a ruled line strays on paper that has been folded and fed."""
STEP = 0.45
"""In grains."""
LONGEST_BREAK = 6
"""Stroke widths of faded or crowded ink between two pieces."""


def merged(
    wires: Sequence[Plain], styles: Sequence[Hashable], scan: Scan, dropout: float = 0.0
) -> dict[int, Plain]:
    """The whole wires, each under the number of its longest piece. Only pieces of one style are joined.

    `dropout` is how much bare paper may lie between two pieces.
    """
    whole, heir = dict(enumerate(wires)), list(range(len(wires)))
    pairs = set()
    for end, others in neighbours(wires, LONGEST_BREAK * scan.grain, circles=True).items():
        one = wires[end // 2]
        at = tip(one, end % 2)
        heading = heading_at(one, at)
        for other in others:
            if (
                abs(aside(wires[other], at)) < 1.5 * one.width
                and abs(math.sin(heading - heading_at(wires[other], at))) < 0.5
                and styles[other] == styles[end // 2]
            ):
                pairs.add((min(end // 2, other), max(end // 2, other)))
    for pair in sorted(pairs, key=lambda p: (-min(wires[p[0]].length, wires[p[1]].length), p)):
        a, b = sorted((_last_heir(heir, number) for number in pair), key=lambda n: (-whole[n].length, n))
        if a != b and (both := _union(whole[a], whole[b], scan, dropout)):
            whole[a], heir[b] = both, a
            del whole[b]
    return {number: _closed(wire, scan) for number, wire in whole.items()}


def _last_heir(heir: list[int], number: int) -> int:
    while heir[number] != number:
        number = heir[number]
    return number


def _union(long: Plain, short: Plain, scan: Scan, dropout: float) -> Plain | None:
    stroke, pen = scan.grain, max(long.width, short.width)
    if pen > OTHER_PEN * min(long.width, short.width) and short.length > 2.5 * pen:
        return None
    points = points_at(long, SHARES) + points_at(short, SHARES)
    length = long.length + short.length
    slack = max(
        0.2 * stroke + 0.05 * pen, min(WANDER * length, 0.6 * pen) * (1 if isinstance(long, Bar) else 0.5)
    )
    if short.length < 3 * pen and all(abs(aside(long, p)) < slack + 0.15 * pen for p in points[5:]):
        course: Plain | None = long
    else:
        course = _common_course(long, short, points, slack)
    if course is None or _is_a_step(long, short, stroke):
        return None
    both = _spanning(course, long, short)
    if both.length > length + 1.2 * pen:
        near = tip(short, nearer_end(short, points[2]))
        far = tip(long, nearer_end(long, near))
        gap = Bar(near, far, 0.0)
        if gap.length > LONGEST_BREAK * stroke + 2 * pen:
            return None
        is_worn = long.length > 3 * gap.length  # and no dash
        if not is_inked(gap, scan, min(0.8, 1 - is_worn * dropout / (gap.length + 1e-9))):
            return None
    return both


def _is_a_step(long: Plain, short: Plain, stroke: float) -> bool:
    """Paper bends a line little by little. Two that run alike and miss each other at their ends are two."""
    if not (isinstance(long, Bar) and isinstance(short, Bar)) or short.length < 6 * short.width:
        return False
    near, far = sorted((short.start, short.end), key=lambda at: math.dist(at, points_at(long, [0.5])[0]))
    is_end_to_end = abs(beyond(long, nearer_end(long, near), near)) < 2 * long.width
    step = aside(long, near)
    return is_end_to_end and abs(step) > STEP * stroke and abs(aside(long, far) - step) < 0.3 * abs(step)


def _common_course(long: Plain, short: Plain, points: list[Point], slack: float) -> Plain | None:
    """The line, or else the circle, that passes within `slack` of both."""
    sums, (x0, y0), weights = np.zeros(SUMS), points[2], (long.length, short.length)
    for n, (x, y) in enumerate(points):
        add_point(sums, x - x0, y - y0, weights[n // len(SHARES)])
    x, y, heading = best_line(sums)
    course: Plain = Bar((x0 + x, y0 + y), (x0 + x + math.cos(heading), y0 + y + math.sin(heading)), 0.0)
    if all(abs(aside(course, p)) < slack for p in points):
        return course
    if isinstance(long, Bar):
        return None
    _, x, y, radius = best_circle(sums)
    course = Arc((x0 + x, y0 + y), radius, 0.0, math.tau, 0.0)
    return course if all(abs(aside(course, p)) < slack for p in points) else None


def _spanning(course: Plain, long: Plain, short: Plain) -> Plain:
    """The stretch of the course that covers both."""
    if isinstance(course, Bar):
        tips = sorted((long.start, long.end, short.start, short.end), key=lambda p: beyond(course, 1, p))
        return Bar(foot(course, tips[0]), foot(course, tips[-1]), long.width)
    assert isinstance(long, Arc)
    cx, cy = course.centre
    spans = []
    for wire in (long, short):
        angles = [math.atan2(y - cy, x - cx) for x, y in points_at(wire, SHARES)]
        turn = sum(math.remainder(b - a, math.tau) for a, b in pairwise(angles))
        spans.append((angles[0] + turn / 2, abs(turn) / 2))
    (middle, half), (other, other_half) = spans
    other = math.remainder(other - middle, math.tau)
    low, high = min(-half, other - other_half), max(half, other + other_half)
    sweep = math.tau if long.is_circle else min(high - low, math.tau)
    return Arc(course.centre, course.radius, (middle + low) % math.tau, sweep, long.width)


def _closed(wire: Plain, scan: Scan) -> Plain:
    """An arc whose ends all but meet is a circle."""
    if isinstance(wire, Bar) or wire.sweep < 1.3 * math.pi or wire.is_circle:
        return wire
    rest = Arc(wire.centre, wire.radius, wire.start_angle + wire.sweep, math.tau - wire.sweep, 0.0)
    if rest.length < 1.2 * wire.width or is_inked(rest, scan):
        return Arc(wire.centre, wire.radius, 0.0, math.tau, wire.width)
    return wire
