"""Dashed, centre, phantom and dotted lines, each as one stroke.

Marks that face each other suggest a course. The ink along that course, not the marks, then decides the
pattern and the extent, since a mark that crosses or touches other ink is seldom a primitive of its own.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from cadconv.core.drawing import Layer, Stroke
from cadconv.core.patterns import Linetype
from cadconv.core.plane import Array, grown
from cadconv.core.scan import Scan
from cadconv.graph import Owner
from cadconv.patterns.by_hand import dashed_by_hand
from cadconv.patterns.chains import LONGEST_GAP, alike_pens, dash_rows, dot_rows
from cadconv.patterns.course import Course, fit_course
from cadconv.patterns.extending import extended
from cadconv.patterns.marks import Marks, norm
from cadconv.patterns.merging import merged
from cadconv.patterns.profile import profile_of, without_dots
from cadconv.patterns.rhythm import Reading, Rhythm, best_reading
from cadconv.vectorize.section import is_inked

FAMILIES = {1: "DASHED", 2: "CENTER", 3: "PHANTOM"}
"""By the number of marks in a period."""
LONGEST_DASH, LONGEST_MARK = 5.0, 25.0
"""In character heights: of a dashed line, and of a chain line."""
SLENDER, STUBBY = 3.0, 1.5
"""The least length of a dash, in pens: of a few, and of many, which film or a copier may have fattened."""
LOOKAHEAD = 6.0
"""Character heights of the course that are read beyond its known marks."""
MOST_LETTERING = 0.5
"""The share of a line's marks that may look like parts of characters, as its corners and crossings do."""
FEW_GAPS = 3
"""A line with no more gaps waits for the text if it runs close to a character; thrice that if all along."""
LETTER_GAP, WORD_GAP = 0.4, 0.9
"""In character heights."""
SHORTEST_SIDE = 1.5
"""In character heights."""
MOST_KNOWN = 5

Known = Sequence[tuple[Rhythm, float]]
"""The sheet's rhythms, each with its pen."""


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
    """Claim them, and return them with the `earlier` ones. Only a `bold` search takes marks close to text."""
    dotted = _dotted_lines(marks)
    wires = marks.free() & (marks.is_bar | marks.is_arc) & (marks.sweep < math.pi)
    wires &= marks.length < LONGEST_MARK * marks.height
    found: list[Stroke] = []
    known, doubtful = _with_rhythms([], earlier), []
    rows = deque(dash_rows(marks, np.flatnonzero(wires)))
    while rows:
        row = rows.popleft()
        wires[row] = False
        if not bold and len(row) <= FEW_GAPS and marks.beside_text(row, LETTER_GAP * marks.height).all():
            continue
        line = _trace(marks, row, known)
        if line and _is_evident(marks, line, bold):
            found += _claim(marks, line)
            known = _with_rhythms(known, found[-1:])
            rows.extendleft(_rest_of(row, line))
        elif line:
            doubtful.append((row, line, len(known)))
    # The sheet's own linetypes explain lines that show too little to be measured.
    lone = _lone_marks(marks, np.flatnonzero(wires & marks.free()), known)
    for row, line, known_then in [*doubtful, *((row, None, 0) for row in lone)]:
        if not line or known_then < len(known) or any(map(marks.graph.owner, line.members.tolist())):
            line = _trace(marks, row, known)
        if line and _is_likely(marks, line, known, bold):
            found += _claim(marks, line)
    found += dashed_by_hand(marks) if bold else []
    lines = merged([*earlier, *dotted, *found], marks.scan)
    return merged([extended(line, marks) for line in lines], marks.scan) if bold else lines


def _rest_of(row: Array, line: _Line) -> list[Array]:
    """The marks before and after the line, where its rhythm broke off within the row."""
    taken = np.flatnonzero(np.isin(row, line.members))
    return [rest for rest in (row[: taken[0]], row[taken[-1] + 1 :]) if len(rest) > 1] if len(taken) else []


def _trace(marks: Marks, row: Array, known: Known) -> _Line | None:
    """Read the ink along the row, take in the marks that the reading reaches, and read again."""
    scan, line = marks.scan, None
    members = np.array([i for i in row.tolist() if marks.graph.owner(i) is None], dtype=np.intp)
    if len(members) < min(len(row), 2):
        return None
    pen = median(marks.width[members].tolist())
    rhythms = [rhythm for rhythm, its_pen in known if alike_pens(pen, its_pen)]
    while course := fit_course(marks.points[members].reshape(-1, 2), scan.grain):
        along, aside = course.local(marks.points[members, 1])
        first, last = (along - marks.length[members] / 2).min(), (along + marks.length[members] / 2).max()
        margin = max(LOOKAHEAD * marks.height, 2 * median(marks.length[members].tolist()), (last - first) / 2)
        stations = np.arange(first - margin, last + margin)
        order, turn = np.argsort(along), math.tau * course.radius or None
        beside = np.interp(stations, along[order], aside[order], period=turn)
        profile = profile_of(scan, course, stations, beside, pen)
        reading = _reading(profile, (int(margin), int(margin + last - first)), pen, marks.height, rhythms)
        if not reading:
            break
        low, high = stations[0] + reading.low - 0.5, stations[0] + reading.high - 0.5
        reached = _on_course(marks, course, (low, high), pen, (stations, beside))
        line = _Line(course, reached, pen, reading, low, high)
        reached = reached[~marks.is_fill[reached] & (marks.length[reached] < 2 * reading.rhythm.marks[0])]
        has_ended = margin / 2 < reading.low and reading.high < len(profile) - margin / 2
        if len(reached) <= (1.3 if has_ended else 1) * len(members):
            break
        members = reached
    return line


def _reading(
    profile: str, span: tuple[int, int], pen: float, height: float, known: Sequence[Rhythm]
) -> Reading | None:
    """The dots of a chain line are the first thing to wear away, so it is also read without them."""
    whole = best_reading(profile, *span, pen, LONGEST_GAP * height, known)
    if whole and len(whole.rhythm.marks) == 1 and whole.rhythm.marks[0] < LONGEST_DASH * height / 2:
        return whole
    bare = without_dots(profile, pen)
    worn = whole if bare == profile else best_reading(bare, *span, pen, LONGEST_GAP * height, ())
    if not worn or worn.gaps < 2 or len(worn.rhythm.marks) > 1 or worn.rhythm.gap < SLENDER * pen:
        return whole
    (mark,), ends = worn.rhythm.marks, slice(int(worn.low), int(worn.high))
    has_dots = bare[ends] != profile[ends]
    is_chain = mark > 2 * worn.rhythm.gap if has_dots else mark > LONGEST_DASH * height and worn.gaps > 2
    if not is_chain or (
        whole and len(whole.rhythm.marks) > 1 and whole.high - whole.low > worn.high - worn.low - mark / 2
    ):
        return whole
    return replace(worn, rhythm=Rhythm((mark, pen), (worn.rhythm.gap - pen) / 2))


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
    # A hole may start, end and have its middle on its own centre line.
    sweep = marks.sweep[near]
    off[(sweep > math.pi) & (np.abs(marks.length[near] - sweep * course.radius) > 6 * pen)] = np.inf
    near = near[(off < 0.5 * pen + 0.5) & (marks.width[near] < np.where(is_scrap, 2.0, 1.4) * pen + 0.3)]
    starts, ends = _spans(marks, course, near, sum(span) / 2)
    overlap = np.minimum(ends, span[1]) - np.maximum(starts, span[0])
    is_part_of_a_letter = marks.is_letter[near] & (marks.length[near] < marks.height / 3)
    return near[(overlap > np.minimum(0.5 * marks.length[near], 2 * pen)) & ~is_part_of_a_letter]


def _is_plausible(marks: Marks, line: _Line, bold: bool) -> bool:
    reading, lengths = line.reading, marks.length[line.members]
    longest = (LONGEST_DASH if len(reading.rhythm.marks) == 1 else LONGEST_MARK) * marks.height
    starts, ends = _spans(marks, line.course, line.members, (line.low + line.high) / 2)
    turns_corner = marks.is_corner[line.members] & (
        (starts == starts.min(initial=np.inf)) | (ends == ends.max(initial=-np.inf))
    )
    lettering = lengths[marks.is_lettering[line.members] & ~turns_corner].sum()
    shortest = (SLENDER if reading.gaps <= FEW_GAPS else STUBBY) * line.pen
    is_slender = shortest < reading.rhythm.marks[0] < longest
    extent = min(line.high - line.low, math.tau * line.course.radius or math.inf)
    is_drawn = len(lengths) > 1 and lengths.sum() > 0.35 * extent
    if not (is_slender and is_drawn and lettering < MOST_LETTERING * lengths.sum()):
        return False
    if reading.gaps <= 2 * FEW_GAPS and any(_is_a_side(marks, number) for number in line.members.tolist()):
        return False
    if marks.are_sides(line.members):
        return False
    return _crosses(marks, line) < max(len(lengths) / 2, 2) and (bold or not _may_be_text(marks, line))


def _is_a_side(marks: Marks, number: int) -> bool:
    """With a corner at both ends it is an edge, and what lies in line with it are its extension lines."""
    others = np.array([n for n in marks.graph.touching(number) if n < len(marks.length)], np.intp)
    is_across = np.abs(np.sin(marks.angle[others] - marks.angle[number])) > 0.3
    ends = marks.points[others[is_across & (marks.length[others] > SHORTEST_SIDE * marks.height)], ::2]
    misses = norm(ends.reshape(-1, 1, 2) - marks.points[number, ::2]).min(axis=0, initial=np.inf)
    return bool(
        marks.length[number] > SHORTEST_SIDE * marks.height and (misses < 2 * marks.width[number]).all()
    )


def _crosses(marks: Marks, line: _Line) -> int:
    """How many dashes have one of their own length square across their middle, as in a field of holes."""
    if len(line.reading.rhythm.marks) > 1:
        return 0
    crosses = 0
    for number in line.members.tolist():
        others, length = marks.near(tuple(marks.graph.bounds[number]), free=False), marks.length[number]
        is_square = np.abs(np.cos(marks.angle[others] - marks.angle[number])) < 0.2
        is_centred = np.hypot(*(marks.points[others, 1] - marks.points[number, 1]).T) < 0.25 * length
        is_as_long = (0.6 * length < marks.length[others]) & (marks.length[others] < 1.7 * length)
        crosses += bool((is_square & is_centred & is_as_long).any())
    return crosses


def _may_be_text(marks: Marks, line: _Line) -> bool:
    """A column of `1`s or hyphens stands beside characters; a dimension line has them in its gap."""
    close = marks.beside_text(line.members, LETTER_GAP * marks.height)
    short = marks.length[line.members] < 1.2 * marks.height
    if short.any() and (close | marks.is_letter[line.members])[short].all():
        return True
    if close.any() and line.reading.gaps <= FEW_GAPS * (1 + 2 * close.mean()):
        return True
    return bool(marks.beside_text(line.members, WORD_GAP * marks.height, level=True).mean() > 0.5)


def _is_evident(marks: Marks, line: _Line, bold: bool) -> bool:
    reading = line.reading
    is_regular = reading.score > 0.6 * reading.gaps
    is_long = reading.gaps > 2 and reading.tips >= max(reading.gaps, 5)
    is_neat = reading.gaps == 2 and reading.tips == 4 and reading.whole_ends == 2
    return is_regular and (is_long or is_neat) and _is_plausible(marks, line, bold)


def _is_likely(marks: Marks, line: _Line, known: Known, bold: bool) -> bool:
    reading = line.reading
    is_known = any(_alike(reading.rhythm, rhythm) and alike_pens(line.pen, pen) for rhythm, pen in known)
    evidence = reading.gaps + reading.tips + reading.whole_ends
    if reading.gaps == 1 and len(reading.rhythm.marks) == 1:
        floats = bool((marks.element_size[marks.element[line.members]] < 2 * marks.height).all())
        is_tight = reading.rhythm.gap < 0.6 * reading.rhythm.marks[0]
        is_enough = is_tight and (bold or not floats) and evidence >= 5 + floats - is_known
    else:
        is_enough = 2 * min(reading.tips, reading.score) >= reading.gaps and evidence >= (
            4 if is_known else 7
        )
    return is_enough and _is_plausible(marks, line, bold)


def _alike(one: Rhythm, other: Rhythm) -> bool:
    pairs = zip((one.gap, *one.marks), (other.gap, *other.marks), strict=False)
    return len(one.marks) == len(other.marks) and all(math.isclose(*pair, rel_tol=0.3) for pair in pairs)


def _with_rhythms(known: Known, strokes: Sequence[Stroke]) -> Known:
    for stroke in strokes:
        if stroke.linetype and stroke.linetype.family != "DOTTED" and len(known) < MOST_KNOWN:
            pattern, pen = stroke.linetype.pattern, stroke.shape.width
            rhythm = Rhythm(tuple(mark + pen for mark in pattern[::2]), pattern[1] - pen)
            if not any(_alike(rhythm, other) and alike_pens(pen, its) for other, its in known):
                known = [*known, (rhythm, pen)]
    return known


def _lone_marks(marks: Marks, numbers: Array, known: Known) -> list[Array]:
    """Rows of one: wires in a known pen that run out of the graphics and end before a known gap."""
    numbers = numbers[marks.element_size[marks.element[numbers]] > LONGEST_DASH * marks.height]
    ends, ways, tips = marks.points[numbers][:, ::2], marks.outward(numbers), marks.tips(numbers)
    chosen = np.zeros(len(numbers), bool)
    for rhythm, pen in known:
        before_gap = (tips & (marks.scan.sample(ends + ways * (pen / 2 + 1.25 * rhythm.gap + 1)) > 0.5)).any(
            axis=1
        )
        is_long = marks.length[numbers] > 0.5 * rhythm.marks[0]
        chosen |= before_gap & is_long & alike_pens(marks.width[numbers], pen)
    numbers = numbers[chosen]
    return list(numbers[np.argsort(-marks.length[numbers], kind="stable"), None])


def _closes(line: _Line, scan: Scan) -> bool:
    """A broken arc is a circle if it lacks no long mark, or just one that has run into other ink."""
    rhythm, turn = line.reading.rhythm, math.tau * line.course.radius
    period, missing = sum(rhythm.marks) + len(rhythm.marks) * rhythm.gap, turn - (line.high - line.low)
    if missing < period - rhythm.marks[0] + rhythm.gap:
        return True
    return missing < 2 * period and is_inked(line.course.wire(line.high, line.low + turn, 0.0), scan, 0.35)


def _claim(marks: Marks, line: _Line) -> list[Stroke]:
    """A centre mark, which is a small cross with a dash beyond each arm, is no hidden line."""
    if line.reading.gaps == 2 and len(line.members) == 3 and _crosses(marks, line) == 1:
        marks.graph.claim(line.members.tolist(), Owner.LINETYPE)
        return [Stroke(marks.graph[number], Layer.CENTER) for number in line.members.tolist()]
    return [_whole(marks, line)]


def _whole(marks: Marks, line: _Line) -> Stroke:
    """A wire that runs on beyond a centre line, as an extension line does, is cut. A hidden line that has
    reached an edge takes nothing of it."""
    rhythm, pen, course = line.reading.rhythm, line.pen, line.course
    low, high = line.low + pen / 2, line.high - pen / 2
    if course.radius and _closes(line, marks.scan):
        high = low + 2 * math.tau * course.radius
        marks.graph.claim(line.members.tolist(), Owner.LINETYPE)
    else:
        members, (starts, ends) = line.members, _spans(marks, course, line.members, (low + high) / 2)
        is_dash = (starts > low - rhythm.marks[0]) & (ends < high + rhythm.marks[0])
        if len(rhythm.marks) == 1 and _ends_on_an_edge(marks, members, is_dash, starts):
            members, starts, ends = members[is_dash], starts[is_dash], ends[is_dash]
            low, high = max(low, starts.min()), min(high, ends.max())
        # The ink runs through an edge that the line ends on; its last wire stops within that edge.
        low, high = float(np.clip(starts.min(), low, low + pen)), float(np.clip(ends.max(), high - pen, high))
        for number, start, end in zip(members.tolist(), starts.tolist(), ends.tolist(), strict=True):
            outside = [span for span in ((start, low), (high, end)) if span[1] - span[0] > 3 * pen]
            if outside:
                inside = max(start, low), min(end, high)
                pieces = [course.wire(*span, float(marks.width[number])) for span in (inside, *outside)]
                number = marks.graph.replace([number], pieces)[0]
            marks.graph.claim([number], Owner.LINETYPE)
    pattern = tuple(size for mark in rhythm.marks for size in (max(mark - pen, 0.0), rhythm.gap + pen))
    layer = Layer.HIDDEN if len(rhythm.marks) == 1 else Layer.CENTER
    return Stroke(course.wire(low, high, pen), layer, Linetype(FAMILIES[len(rhythm.marks)], pattern))


def _ends_on_an_edge(marks: Marks, members: Array, is_dash: Array, starts: Array) -> bool:
    """Whether the dash before each longer wire stops at other ink."""
    order = np.argsort(starts)
    dashes = members[order][is_dash[order]]
    if not 1 < len(dashes) < len(members):
        return False
    return not marks.tips(dashes[[0, -1]][~is_dash[order[[0, -1]]]]).all(axis=1).any()


def _dotted_lines(marks: Marks) -> list[Stroke]:
    found = []
    for row in dot_rows(marks, np.flatnonzero(marks.is_dot & marks.free())):
        centres, pen = marks.points[row, 1], float(np.median(marks.width[row]))
        if course := fit_course(centres, marks.scan.grain):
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
