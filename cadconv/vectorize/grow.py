"""Grow seeds into whole wires along the ink itself, since the skeleton lies near junctions, corners and ends.

A wire is followed station by station, a pixel apart. The ink's cross-section at a station is one of:

clean     as wide as the pen and centred: it supports the fit
shared    clean, but an earlier wire already draws it
covered   wider, yet with room for the pen: a crossing, an arrowhead, a neighbour that blends in
faint     paler than ink, darker than paper: a fading stroke
astray    ink that the pen does not fit
blank     paper

A wire runs on through anything short that has clean stations beyond it. It ends where the pen stops fitting.
"""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.core.sampling import darkness_at
from cadconv.core.scan import EDGE
from cadconv.vectorize.fit import SUMS, Course, add_point, along, best_circle, best_line, line_error, station
from cadconv.vectorize.section import FAINT_INK, STEADY, WIDTH, X, Y, to_edge, unit_of
from cadconv.vectorize.segment import CURVED, FIRST, LAST, PEN, TAPER

CLEAN, SHARED, COVERED, FAINT, ASTRAY, BLANK = range(6)
LONGEST_BLOT = 30
"""Grains of ink on both sides that a wire may cross: two arrowheads back to back."""
LEAST_SAG = 0.3
"""Units by which an arc must leave its chord."""
WEDGE = 0.1
"""A seed whose width changes by more than this for each pixel of length is part of a blot."""


@in_place()
def _section(
    darkness: Array, drawn: Array, course: Course, t: float, pen: float, grain: float, slack: float
) -> tuple[int, float, float, float, float]:
    """The station's kind, the ink's centre, its width, and its lesser reach to either side."""
    x, y, nx, ny = station(course, t)
    here, shift = darkness_at(darkness, x, y), 0.0
    if here < EDGE:
        one, other = darkness_at(darkness, x + nx, y + ny), darkness_at(darkness, x - nx, y - ny)
        here, shift = max(here, one, other), 1.0 if one > other else -1.0
        if here < EDGE:
            return FAINT if here > FAINT_INK else BLANK, x, y, 0.0, 0.0
    limit = 2.5 * pen + 2
    left = to_edge(darkness, x + nx * shift, y + ny * shift, nx, ny, here, limit) + shift
    right = to_edge(darkness, x + nx * shift, y + ny * shift, -nx, -ny, here, limit) - shift
    width, offset, reach = left + right, (left - right) / 2, min(left, right)
    if abs(width - pen) < 0.18 * pen + 0.2 * grain and abs(offset) < slack:
        kind = SHARED if drawn[int(y + 0.5), int(x + 0.5)] else CLEAN
    elif width > pen and reach > 0.42 * pen - slack:
        kind = COVERED
    else:
        kind = ASTRAY
    return kind, x + nx * offset, y + ny * offset, width, reach


@compiled()
def _follow(
    darkness: Array,
    drawn: Array,
    course: Course,
    start: float,
    way: int,
    room: float,
    length: float,
    pen: float,
    grain: float,
    points: Array,
    edge: int,
) -> tuple[int, float]:
    """Walk on from `start`, at most `room`, adding clean stations to `points` beyond index `edge`.

    Returns the new edge and how far the pen fits. Stops early once it has gone as far again as the
    wire's `length`, so that a short wire is refitted before it is trusted further.
    """
    widths = np.zeros(int(5 * pen) + 8, np.int32)
    fits = pending = astray = blank = faint = shared = blot = kept = 0
    is_open = True
    for step in range(1, int(room) + 1):
        slack = 0.1 * grain + 0.06 * pen + 0.25 + min(0.5 * (step - kept) / length, 0.25 * pen)
        kind, x, y, width, reach = _section(darkness, drawn, course, start + way * step, pen, grain, slack)
        if kind == CLEAN and 0 < edge + way * (pending + 1) < len(points):
            pending += 1
            at = edge + way * pending
            points[at, X], points[at, Y], points[at, WIDTH] = x, y, width
            if pending >= (2 if is_open else pen + 2):
                edge, fits, kept, is_open = at, step, step, True
                pending = astray = blank = faint = shared = blot = 0
                widths[:] = 0
                if step > length:
                    break
            elif is_open:
                fits = step
            continue
        pending = 0
        astray, blank, faint = astray + (kind == ASTRAY), blank + (kind == BLANK), faint + (kind == FAINT)
        shared += kind == SHARED
        is_open = is_open and astray < 2 and blank + faint == 0 and shared < pen
        if is_open and kind != ASTRAY:
            fits = step
        if kind == COVERED and reach > 0.6 * pen:
            blot += 1
            size = int(width)
            widths[size] += width - 2 * reach < 0.3 * pen + 1
            if widths[size] + max(widths[size - 1], widths[size + 1]) > 2.5 * size + 4:  # a thicker pen
                return edge, kept + pen / 2 + width / 2
        may_break = length > 8 * pen
        if astray > 1.3 * pen + 1 or blot > LONGEST_BLOT * grain:
            break
        fading = min(astray + faint - 0.3 * pen, 0.6 * grain)  # a pen that was lifted leaves no taper
        dropout = max(fading, 0) + max(1.2 * grain - 1.3 * pen, 0)
        if blank > dropout * may_break or faint > (5 * grain if may_break else 1):
            break
    return edge, float(fits)


@in_place()
def _refit(points: Array, curved: bool, unit: float, sums: Array) -> tuple[Course, float, float, float]:
    """The best course through the points in their order, its two ends along it, and the error."""
    count = len(points)
    x0, y0 = float(points[count // 2, X]), float(points[count // 2, Y])
    sums[:] = 0
    for i in range(count):
        add_point(sums, points[i, X] - x0, points[i, Y] - y0, 1.0)
    straight = line_error(sums)
    error, cx, cy, radius = best_circle(sums)
    sag = math.sqrt(max(straight - error, 0.0)) / 0.3  # an arc's points spread 0.3 of its sag about a line
    if sag > LEAST_SAG * unit * (0.8 if curved else 1.3) and error < straight * (0.7 if curved else 0.3):
        turning = 0.0
        for i in range(1, count):
            ax, ay = points[i - 1, X] - x0 - cx, points[i - 1, Y] - y0 - cy
            bx, by = points[i, X] - x0 - cx, points[i, Y] - y0 - cy
            turning += math.atan2(ax * by - ay * bx, ax * bx + ay * by)
        sense = 1.0 if turning > 0 else -1.0
        middle = math.atan2(points[0, Y] - y0 - cy, points[0, X] - x0 - cx) + turning / 2
        x, y = x0 + cx + radius * math.cos(middle), y0 + cy + radius * math.sin(middle)
        half = abs(turning) * radius / 2
        return (x, y, middle + sense * math.pi / 2, sense / radius), -half, half, error
    x, y, heading = best_line(sums)
    if (points[-1, X] - points[0, X]) * math.cos(heading) + (points[-1, Y] - points[0, Y]) * math.sin(
        heading
    ) < 0:
        heading += math.pi
    course = (x0 + x, y0 + y, heading, 0.0)
    return (
        course,
        along(course, points[0, X], points[0, Y]),
        along(course, points[-1, X], points[-1, Y]),
        straight,
    )


@in_place()
def stamp(drawn: Array, x: float, y: float, radius: float) -> None:
    """Mark a disc as drawn."""
    for row in range(max(math.ceil(y - radius), 0), min(int(y + radius) + 1, drawn.shape[0])):
        half = math.sqrt(max(radius * radius - (row - y) ** 2, 0.0))
        for column in range(max(math.ceil(x - half), 0), min(int(x + half) + 1, drawn.shape[1])):
            drawn[row, column] = 1


@in_place()
def _gather(piece: Array, drawn: Array, pen: float, grain: float, points: Array) -> int:
    """Copy the seed's steady sections that no wire draws yet; returns how many."""
    count = 0
    for i in range(len(piece)):
        x, y, width = piece[i, X], piece[i, Y], piece[i, WIDTH]
        if (
            piece[i, STEADY]
            and abs(width - pen) < 0.25 * pen + 0.2 * grain
            and not drawn[int(y + 0.5), int(x + 0.5)]
        ):
            points[count, X], points[count, Y], points[count, WIDTH] = x, y, width
            count += 1
    return count


@compiled()
def _grow(
    darkness: Array,
    drawn: Array,
    piece: Array,
    curved: bool,
    pen: float,
    grain: float,
    points: Array,
    wire: Array,
) -> bool:
    """Fill `wire` with the course, its two ends, the pen and the number of clean stations."""
    sums, unit = np.empty(SUMS), unit_of(pen, grain)
    count = _gather(piece, drawn, pen, grain, points)
    if count < 2:
        return False
    course, start, stop, error = _refit(points[:count], curved, unit, sums)
    low = high = len(points) // 3
    for step in range(int(stop - start) + 1):
        kind, x, y, width, _ = _section(
            darkness, drawn, course, start + step, pen, grain, 0.2 * (grain + pen) + 0.2
        )
        if kind == CLEAN and high < len(points):
            points[high, X], points[high, Y], points[high, WIDTH] = x, y, width
            high += 1
    if high - low < max(0.6 * pen, 3):
        return False
    course, start, stop, error = _refit(points[low:high], course[3] != 0, unit, sums)
    while True:
        pen = points[low:high, WIDTH].mean()
        length = stop - start + 1
        room = math.tau / abs(course[3]) - length if course[3] else float(len(points))
        last, ahead = _follow(darkness, drawn, course, stop, 1, room, length, pen, grain, points, high - 1)
        room -= ahead if last >= high else 0
        first, behind = _follow(darkness, drawn, course, start, -1, room, length, pen, grain, points, low)
        if last + 1 - first == high - low:
            break
        longer = _refit(points[first : last + 1], course[3] != 0, unit, sums)
        if longer[2] - longer[1] < length or longer[3] > max(2 * error, (0.12 * unit) ** 2):
            if longer[2] - longer[1] < length - 1:
                ahead, behind = (0.0 if last >= high else ahead), (0.0 if first < low else behind)
            break
        (course, start, stop, error), low, high = longer, first, last + 1
    start, stop = start - behind, stop + ahead
    cap = min(0.4 * pen, (stop - start) / 3)
    if course[3] and stop - start > math.tau / abs(course[3]) - pen - 2:
        stop, cap = start + math.tau / abs(course[3]) + 1e-6, 0.0
    wire[0], wire[1], wire[2], wire[3] = course
    wire[4], wire[5], wire[6], wire[7] = start + cap, stop - cap, pen, high - low
    return True


@compiled()
def grow_wires(darkness: Array, drawn: Array, table: Array, seeds: Array, grain: float) -> Array:
    """Grow the seeds in their order, marking each wire's ink in `drawn`.

    Returns rows of x, y, heading, curvature, start, stop, width and support.
    """
    wires, count = np.empty((len(seeds), 8)), 0
    points = np.empty((6 * (darkness.shape[0] + darkness.shape[1]) + len(table) // 16, 3))
    for seed in seeds:
        piece, wire = table[int(seed[FIRST]) : int(seed[LAST]) + 1][: len(points)], wires[count]
        if seed[TAPER] > WEDGE and seed[PEN] > 1.5 * grain and seed[TAPER] * len(piece) > 0.25 * seed[PEN]:
            continue
        if _grow(darkness, drawn, piece, seed[CURVED] > 0, seed[PEN], grain, points, wire):
            course, steps = (wire[0], wire[1], wire[2], wire[3]), int((wire[5] - wire[4]) / 1.5) + 1
            for step in range(steps + 1):
                x, y, _, _ = station(course, wire[4] + (wire[5] - wire[4]) * step / steps)
                stamp(drawn, x, y, wire[6] / 2 + 0.3 * grain)
            count += 1
    return wires[:count]
