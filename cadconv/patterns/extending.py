"""Carry a broken line on over marks that have lost its rhythm: clogged gaps, worn dashes, a hasty hand."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from cadconv.core.drawing import Stroke
from cadconv.core.plane import Array, grown
from cadconv.core.primitives import Arc, Bar
from cadconv.graph import Owner
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.course import Course
from cadconv.patterns.marks import Marks

WIDEST_GAP, LONGEST_MARK = 1.6, 2.3
"""In gaps of the linetype, with any dots between them, and in its periods."""


def extended(line: Stroke, marks: Marks) -> Stroke:
    """Claims the marks that it takes. Extension lines look the same, so dimensions must have theirs first."""
    shape, linetype = line.shape, line.linetype
    if not linetype or linetype.family == "DOTTED":
        return line
    if isinstance(shape, Bar):
        course = Course(np.array(shape.start), shape.angle)
    elif isinstance(shape, Arc) and not shape.is_circle:
        course = Course(np.array(shape.centre), shape.start_angle, shape.radius)
    else:
        return line
    period = sum(linetype.pattern)
    gap, ends = WIDEST_GAP * (period - linetype.pattern[0]), [0.0, shape.length]
    for side, way in enumerate((-1, 1)):
        while (onward := _next_mark(marks, course, ends[side], way, gap, period, shape.width)) is not None:
            ends[side] = onward
    if ends == [0.0, shape.length]:
        return line
    is_closed = 0 < math.tau * course.radius < ends[1] - ends[0] + gap
    return replace(line, shape=course.wire(ends[0], ends[1] + 2 * gap * is_closed, shape.width))


def _next_mark(
    marks: Marks, course: Course, end: float, way: int, gap: float, period: float, pen: float
) -> float | None:
    """Claim the free mark that follows the end after a gap, and tell where that ends."""
    low = min(end, end + way * gap)
    near = marks.near(grown(course.wire(low, low + gap, pen).bounds, pen))
    near = near[(marks.is_bar | marks.is_arc)[near] & ~marks.is_lettering[near]]
    along, aside = course.local(marks.points[near])
    ahead = way * _wrapped(along - end, course)
    start, stop = ahead.min(axis=1), ahead.max(axis=1)
    fits = (np.abs(aside).max(axis=1) < 0.6 * pen + 0.5) & alike_pens(marks.width[near], pen)
    fits &= (start > pen) & (start < gap) & (stop - start < LONGEST_MARK * period)
    if not fits.any():
        return None
    first = np.where(fits, start, np.inf).argmin()
    marks.graph.claim([int(near[first])], Owner.LINETYPE)
    return end + way * float(stop[first])


def _wrapped(lengths: Array, course: Course) -> Array:
    turn = math.tau * course.radius
    return (lengths + turn / 2) % turn - turn / 2 if turn else lengths
