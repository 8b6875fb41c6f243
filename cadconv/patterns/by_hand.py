"""Broken lines that were dashed by eye: marks on one course, whose lengths and gaps keep no rhythm."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np

from cadconv.core.drawing import Layer, Stroke
from cadconv.core.patterns import Linetype
from cadconv.core.plane import Array
from cadconv.graph import Owner
from cadconv.patterns.chains import dash_rows
from cadconv.patterns.course import fit_course
from cadconv.patterns.marks import Marks

UNSTEADY = 2.5
"""How many times further a hand strays from its course than a ruled line does."""
FEWEST_DASHES = 4
LONGEST_DASH = 3.0
"""In character heights."""
INKED = 0.3, 0.8
"""The share of its way that a dashed line draws. With more it is a worn solid one."""
WIDEST_GAP = 3.0
"""In the line's usual gaps. Another line may hide a dash."""


def dashed_by_hand(marks: Marks) -> list[Stroke]:
    """Claim them, once every line with a rhythm has its marks."""
    is_dash = marks.free() & (marks.is_bar | marks.is_arc) & (marks.sweep < math.pi / 2)
    is_dash &= (marks.length < LONGEST_DASH * marks.height) & (marks.length > 0.7 * marks.width)
    numbers = np.flatnonzero(is_dash & ~marks.is_lettering)
    numbers = numbers[marks.graph.evidence[numbers].max(axis=1) < 0.7]
    numbers = numbers[np.array([not _is_crossed(marks, n) for n in numbers.tolist()], bool)]
    rough = copy(marks)
    rough.scan = replace(marks.scan, roughness=UNSTEADY * marks.scan.roughness)
    found = []
    for row in dash_rows(rough, numbers[marks.tips(numbers).any(axis=1)]):
        if len(row) >= FEWEST_DASHES and (line := _line(rough, row)):
            marks.graph.claim(row.tolist(), Owner.LINETYPE)
            found.append(line)
    return found


def _is_crossed(marks: Marks, number: int) -> bool:
    """By a stroke of about its own length, as the arm of a centre mark is."""
    lengths = (marks.graph[other].length / marks.length[number] for other in marks.graph.contacts[number])
    return any(0.6 < length < 1.7 for length in lengths)


def _line(marks: Marks, row: Array) -> Stroke | None:
    course = fit_course(marks.points[row].reshape(-1, 2), marks.scan.grain)
    if course is None or marks.tips(row).mean() < 0.75 or marks.are_sides(row):
        return None
    middles = course.local(marks.points[row, 1])[0]
    if course.radius:
        middles = np.unwrap(middles, period=math.tau * course.radius)
    order = np.argsort(middles)
    lengths, pen = marks.length[row][order], float(np.median(marks.width[row]))
    starts, ends = middles[order] - lengths / 2, middles[order] + lengths / 2
    gaps, span = starts[1:] - ends[:-1], float(ends[-1] - starts[0])
    gap = float(np.median(gaps))
    if not INKED[0] < (lengths.sum() + pen * len(gaps)) / span < INKED[1] or gaps.max() > WIDEST_GAP * gap:
        return None
    is_closed = 0 < math.tau * course.radius < span + WIDEST_GAP * gap
    wire = course.wire(float(starts[0]), float(ends[-1]) + span * is_closed, pen)
    return Stroke(wire, Layer.HIDDEN, Linetype("DASHED", (float(np.median(lengths)), gap)))
