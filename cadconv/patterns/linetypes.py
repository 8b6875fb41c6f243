"""Dashed, centre, phantom and dotted lines, each as one stroke.

Marks that face each other suggest a course. The ink along that course, not the marks, then decides the
pattern and the extent, since a mark that crosses or touches other ink is seldom a primitive of its own.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadconv.graph import Owner
from cadconv.model.drawing import Layer, Stroke
from cadconv.model.patterns import Linetype
from cadconv.model.plane import Array, grown
from cadconv.patterns.chains import LONGEST_GAP, alike_pens, dash_rows, dot_rows
from cadconv.patterns.course import Course, fit_course
from cadconv.patterns.marks import Marks
from cadconv.patterns.rhythm import Reading, Rhythm, best_reading, profile_of

FAMILIES = {1: "DASHED", 2: "CENTER", 3: "PHANTOM"}
"""By the number of marks in a period."""
LONGEST_DASH, LONGEST_MARK = 5.0, 25.0
"""In character heights: of a dashed line, and of a chain line."""
LOOKAHEAD = 8.0
"""Character heights of the course that are read beyond its known marks."""
MOST_LETTERING = 0.5
"""The share of a line's marks that may look like parts of characters, as its corners and crossings do."""


@dataclass(frozen=True)
class _Line:
    course: Course
    members: Array
    pen: float
    reading: Reading
    low: float
    high: float
    """The ends of its ink along the course."""


def find_broken_lines(marks: Marks, earlier: Sequence[Stroke] = (), *, bold: bool = False) -> list[Stroke]:
    """Claim them. Only a `bold` search, made once text has its strokes, takes two marks for a line."""
    found = _dotted_lines(marks)
    wires = marks.free() & (marks.is_bar | marks.is_arc) & (marks.sweep < math.pi)
    wires &= marks.length < LONGEST_MARK * marks.height
    rows = dash_rows(marks, np.flatnonzero(wires))
    doubtful = []
    for row in rows:
        line = _trace(marks, row, ())
        if line and _is_evident(marks, line):
            found.append(_claim(marks, line))
        else:
            doubtful.append(row)
    # The sheet's own linetypes explain lines that show too little to be measured.
    known = _commonest([*earlier, *found])
    for row in [*doubtful, *_lone_marks(marks, np.flatnonzero(wires & marks.free()), known)]:
        pen = float(np.median(marks.width[row]))
        rhythms = [rhythm for rhythm, its_pen in known if alike_pens(pen, its_pen)]
        line = _trace(marks, row, rhythms)
        if line and _is_likely(marks, line, rhythms, bold):
            found.append(_claim(marks, line))
    return found


def _trace(marks: Marks, row: Array, known: Sequence[Rhythm]) -> _Line | None:
    """Read the ink along the row, take in the marks that the reading reaches, and read again."""
    scan, line = marks.scan, None
    members = np.array([i for i in row.tolist() if marks.graph.owner(i) is None], dtype=np.intp)
    if len(members) < min(len(row), 2):
        return None
    pen = float(np.median(marks.width[members]))
    while course := fit_course(marks.points[members].reshape(-1, 2), scan.stroke_width):
        along, aside = course.local(marks.points[members, 1])
        first, last = (along - marks.length[members] / 2).min(), (along + marks.length[members] / 2).max()
        margin = max(LOOKAHEAD * marks.height, 2 * np.median(marks.length[members]), (last - first) / 2)
        stations = np.arange(first - margin, last + margin)
        order, turn = np.argsort(along), math.tau * course.radius or None
        beside = np.interp(stations, along[order], aside[order], period=turn)
        profile = profile_of(scan, course, stations, beside, pen)
        longest_gap = LONGEST_GAP * marks.height
        reading = best_reading(profile, int(margin), int(margin + last - first), pen, longest_gap, known)
        if not reading:
            break
        low, high = stations[0] + reading.low - 0.5, stations[0] + reading.high - 0.5
        reached = _on_course(marks, course, (low, high), pen, (stations, beside))
        line = _Line(course, reached, pen, reading, low, high)
        reached = reached[~marks.is_fill[reached] & (marks.length[reached] < 2 * reading.rhythm.marks[0])]
        if len(reached) <= len(members):
            break
        members = reached
    return line


def _spans(marks: Marks, course: Course, numbers: Array, middle: float) -> tuple[Array, Array]:
    """Where wires on the course begin and end; on a circle, within half a turn of `middle`."""
    along = course.local(marks.points[numbers, 1])[0]
    if turn := math.tau * course.radius:
        along = (along - middle + turn / 2) % turn + middle - turn / 2
    return along - marks.length[numbers] / 2, along + marks.length[numbers] / 2


def _on_course(
    marks: Marks, course: Course, span: tuple[float, float], pen: float, drift: tuple[Array, Array]
) -> Array:
    """The free primitives that lie along the course and reach into the span."""
    near = marks.near(grown(course.wire(*span, pen).bounds, pen))
    along, aside = course.local(marks.points[near])
    off = np.abs(aside - np.interp(along, *drift)).max(axis=1, initial=0)
    is_scrap = marks.length[near] < 3 * pen
    near = near[(off < 0.5 * pen + 0.5) & (marks.width[near] < np.where(is_scrap, 2.0, 1.4) * pen + 0.3)]
    starts, ends = _spans(marks, course, near, sum(span) / 2)
    overlap = np.minimum(ends, span[1]) - np.maximum(starts, span[0])
    return near[overlap > np.minimum(0.5 * marks.length[near], 2 * pen)]


def _is_plausible(marks: Marks, line: _Line) -> bool:
    rhythm, lengths = line.reading.rhythm, marks.length[line.members]
    longest = (LONGEST_DASH if len(rhythm.marks) == 1 else LONGEST_MARK) * marks.height
    lettering = lengths[marks.is_lettering[line.members]].sum()
    is_slender = 3 * line.pen < rhythm.marks[0] < longest
    return is_slender and len(lengths) > 1 and lettering < MOST_LETTERING * lengths.sum()


def _is_evident(marks: Marks, line: _Line) -> bool:
    reading = line.reading
    is_regular = reading.score > 0.7 * reading.gaps
    is_long = reading.gaps > 2 and reading.tips >= max(reading.gaps, 5)
    is_neat = reading.gaps == 2 and reading.tips == 4 and reading.whole_ends == 2
    return is_regular and (is_long or is_neat) and _is_plausible(marks, line)


def _is_likely(marks: Marks, line: _Line, known: Sequence[Rhythm], bold: bool) -> bool:
    reading = line.reading
    if not _is_plausible(marks, line):
        return False
    is_known = any(_alike(reading.rhythm, rhythm) for rhythm in known)
    evidence = reading.gaps + reading.tips + reading.whole_ends
    if reading.gaps == 1 and len(reading.rhythm.marks) == 1:
        is_clear = bold or not (marks.is_lettering[line.members].any() or _floats(marks, line))
        is_tight = reading.rhythm.gap < 0.6 * reading.rhythm.marks[0]
        return is_clear and is_tight and evidence >= (4 if is_known else 5)
    return reading.tips > 0 and evidence >= (4 if is_known else 7)


def _floats(marks: Marks, line: _Line) -> bool:
    """Whether no mark touches anything larger than a character."""
    return bool((marks.element_size[marks.element[line.members]] < 2 * marks.height).all())


def _alike(one: Rhythm, other: Rhythm) -> bool:
    pairs = zip((one.gap, *one.marks), (other.gap, *other.marks), strict=False)
    return len(one.marks) == len(other.marks) and all(math.isclose(*pair, rel_tol=0.3) for pair in pairs)


def _commonest(strokes: Sequence[Stroke]) -> list[tuple[Rhythm, float]]:
    """The few rhythms that the longest of these lines have, each with its pen."""
    known: list[tuple[Rhythm, float]] = []
    for stroke in sorted(strokes, key=lambda stroke: -stroke.shape.length):
        if stroke.linetype and stroke.linetype.family != "DOTTED" and len(known) < 6:
            pattern, pen = stroke.linetype.pattern, stroke.shape.width
            rhythm = Rhythm(tuple(mark + pen for mark in pattern[::2]), pattern[1] - pen)
            if not any(_alike(rhythm, other) and alike_pens(pen, its) for other, its in known):
                known.append((rhythm, pen))
    return known


def _lone_marks(marks: Marks, numbers: Array, known: Sequence[tuple[Rhythm, float]]) -> list[Array]:
    """Rows of one: wires in a known pen that end before a known gap."""
    numbers = numbers[~marks.is_lettering[numbers] & (marks.length[numbers] > 4 * marks.width[numbers])]
    ends, ways = marks.points[numbers][:, ::2], marks.outward(numbers)
    chosen = np.zeros(len(numbers), bool)
    for rhythm, pen in known:
        beyond = np.array([pen + 1, pen / 2 + rhythm.gap * 1.25 + 1])
        ink = marks.scan.sample(ends[:, :, None] + ways[:, :, None] * beyond[:, None])
        before_gap = ((ink[..., 0] < 0.5) & (ink[..., 1] > 0.5)).any(axis=1)
        chosen |= before_gap & alike_pens(marks.width[numbers], pen)
    numbers = numbers[chosen]
    return list(numbers[np.argsort(-marks.length[numbers], kind="stable"), None])


def _claim(marks: Marks, line: _Line) -> Stroke:
    """A wire that runs on beyond the line, as an extension line does from a centre line, is cut."""
    rhythm, pen, course = line.reading.rhythm, line.pen, line.course
    low, high = line.low + pen / 2, line.high - pen / 2
    if course.radius and line.high - line.low > math.tau * course.radius - 2 * rhythm.gap:
        high = low + 2 * math.tau * course.radius
        marks.graph.claim(line.members.tolist(), Owner.LINETYPE)
    else:
        starts, ends = _spans(marks, course, line.members, (low + high) / 2)
        # The ink runs through an edge that the line ends on; its last wire stops within that edge.
        low, high = float(np.clip(starts.min(), low, low + pen)), float(np.clip(ends.max(), high - pen, high))
        for number, start, end in zip(line.members.tolist(), starts.tolist(), ends.tolist(), strict=True):
            outside = [span for span in ((start, low), (high, end)) if span[1] - span[0] > 3 * pen]
            if outside:
                inside = max(start, low), min(end, high)
                pieces = [course.wire(*span, float(marks.width[number])) for span in (inside, *outside)]
                number = marks.graph.replace([number], pieces)[0]
            marks.graph.claim([number], Owner.LINETYPE)
    pattern = tuple(size for mark in rhythm.marks for size in (max(mark - pen, 0.0), rhythm.gap + pen))
    layer = Layer.HIDDEN if len(rhythm.marks) == 1 else Layer.CENTER
    return Stroke(course.wire(low, high, pen), layer, Linetype(FAMILIES[len(rhythm.marks)], pattern))


def _dotted_lines(marks: Marks) -> list[Stroke]:
    found = []
    for row in dot_rows(marks, np.flatnonzero(marks.is_dot & marks.free())):
        centres, pen = marks.points[row, 1], float(np.median(marks.width[row]))
        if course := fit_course(centres, marks.scan.stroke_width):
            along = np.sort(course.local(centres)[0])
            low, high = float(along[0]), float(along[-1])
            pitch = (high - low) / np.round(np.diff(along) / np.median(np.diff(along))).sum()
            if course.radius and high - low > math.tau * course.radius - 2.5 * pitch:
                high += math.tau * course.radius
            marks.graph.claim(row.tolist(), Owner.LINETYPE)
            found.append(
                Stroke(course.wire(low, high, pen), Layer.HIDDEN, Linetype("DOTTED", (0.0, float(pitch))))
            )
    return found
