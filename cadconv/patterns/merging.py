"""Join the pieces of a broken line whose rhythm was lost for a while, or was drawn over by another's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.drawing import Stroke
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.course import Course, fit_circle, fit_line, leeway

LONGEST_BRIDGE = 3.0
"""In periods of the linetype."""


def merged(lines: Sequence[Stroke], scan: Scan) -> list[Stroke]:
    """A joined line has the linetype of its longest piece."""
    left = dict(enumerate(sorted(lines, key=lambda line: -line.shape.length)))
    tracks = [shapely.LineString(line.shape.sample(max(line.shape.length / 24, 1))) for line in left.values()]
    tree = shapely.STRtree(tracks)
    for number in range(len(lines)):
        waiting = [number] if number in left else []
        while waiting and (linetype := left[number].linetype):
            for other in sorted(
                tree.query(tracks[waiting.pop()], "dwithin", LONGEST_BRIDGE * sum(linetype.pattern)).tolist()
            ):
                if other > number and other in left and (whole := _joined(left[number], left[other], scan)):
                    left[number] = whole
                    del left[other]
                    waiting.append(other)
    return list(left.values())


def _joined(line: Stroke, piece: Stroke, scan: Scan) -> Stroke | None:
    one, other = line.shape, piece.shape
    if not (line.linetype and piece.linetype and line.linetype.family == piece.linetype.family):
        return None
    if isinstance(one, Bar) and isinstance(other, Bar):
        course, fit = Course(np.array(one.start), one.angle), fit_line
    elif isinstance(one, Arc) and isinstance(other, Arc | Bar):
        course, fit = Course(np.array(one.centre), 0.0, one.radius), fit_circle
    else:
        return None
    if course.strays(np.array([other.start, other.end])) > 4 * scan.grain or not alike_pens(
        one.width, other.width
    ):
        return None
    points = np.vstack([shape.sample((one.length + other.length) / 40) for shape in (one, other)])
    if (course := fit(points)).strays(points) > min(leeway(points, scan.grain), scan.grain):
        return None
    middle, its = (float(course.local(shape.sample(shape.length / 1.5)[1])[0]) for shape in (one, other))
    if turn := math.tau * course.radius:
        its = (its - middle + turn / 2) % turn + middle - turn / 2
    starts, ends = (sorted([middle + way * one.length / 2, its + way * other.length / 2]) for way in (-1, 1))
    if not _is_bridged(course, ends[0], starts[1], line.linetype.pattern, scan):
        return None
    is_closed = turn and _is_bridged(course, ends[1], starts[0] + turn, line.linetype.pattern, scan)
    return replace(line, shape=course.wire(starts[0], ends[1] + turn * is_closed, one.width))


def _is_bridged(course: Course, low: float, high: float, pattern: Sequence[float], scan: Scan) -> bool:
    """Whether the stretch is short, and has no more paper in one piece than a gap has."""
    if high - low > LONGEST_BRIDGE * sum(pattern):
        return False
    inked = np.flatnonzero(scan.sample(course.place(np.arange(low, high))) > 0.4)
    return bool(np.diff(inked, prepend=0, append=high - low).max() < 1.3 * pattern[1])
