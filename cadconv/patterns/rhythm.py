"""Read the rhythm of marks and gaps along a course.

A profile has one character for each pixel of the course:

    ' '   paper
    '-'   ink as wide as the line's pen
    '+'   ink that could hide a mark or a gap: a crossing, a thicker line, a faded stretch
    'x'   the same, where another stroke runs right across

Lengths here are those of the ink, so a mark is a pen's width longer than its centre line.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product, takewhile
from statistics import median
from typing import NamedTuple

import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import Scan
from cadconv.patterns.course import Course

ACROSS = np.array([-2.0, -1.0, -0.6, -0.25, 0.25, 0.6, 1.0, 2.0])
"""Where the ink is sampled, in pen widths to the left of the course."""
SHORTEST, LONGEST = 0.6, 1.5
"""How a mark or a gap may differ from the pattern's, as it does in a line drawn by hand."""
LONGEST_DOT = 2.5
"""In pens."""
CONTRAST = 1.9
"""A chain line's long marks are at least so many times its short ones."""
MOST_HIDDEN = 8
"""So many gaps in a row may lie under other ink; one that looks just like the line counts three times."""
MOST_KNOWN = 6
"""Of the sheet's rhythms, so many with the likeliest gaps are tried on a line."""
FAMILIAR = 0.7
"""The start, in gaps explained, that a rhythm has if other lines of the sheet have it."""


@dataclass(frozen=True)
class Rhythm:
    """The marks and the gap that a broken line repeats."""

    marks: tuple[float, ...]
    """One period: the long mark, then any short ones."""
    gap: float


@dataclass(frozen=True)
class Reading:
    """How far, and how well, a rhythm explains a profile."""

    rhythm: Rhythm
    """As measured on this line."""
    low: float
    high: float
    """The extent of the line's ink in the profile."""
    gaps: int
    """How many gaps show paper."""
    tips: int
    """How many marks end at a gap in the pen's plain tip, which corners and letters do not."""
    whole_ends: int
    """How many of the two outer marks are as long as the pattern has them."""
    score: float


class _Step(NamedTuple):
    """A mark and the gap after it."""

    kind: int
    start: int
    end: int
    next: int
    doubt: int
    """0 where the gap shows paper."""


class _Walk(NamedTuple):
    steps: list[_Step]
    start: int
    end: int
    """Of the last mark."""
    is_whole: bool


def profile_of(scan: Scan, course: Course, along: Array, aside: Array, pen: float) -> str:
    """The ink at these stations of a course, a character for each."""
    across = _sections(scan, course, along, aside, ACROSS * max(pen, 2.5))
    middle = np.maximum(across[:, 3], across[:, 4])
    width = across[:, 1:-1].mean(axis=1) * 2.4 * max(pen, 2.5)
    codes = np.full(len(along), ord("-"), np.uint8)
    codes[(width > 1.4 * pen + 0.3) | (np.maximum(across[:, 1], across[:, -2]) > 0.6)] = ord("+")
    codes[(across[:, :2].min(axis=1) > 0.5) | (across[:, -2:].min(axis=1) > 0.5)] = ord("x")
    codes[middle < 0.5] = ord("?")
    codes[middle < 0.2] = ord(" ")
    # Pale ink beside paper is a blurred tip; anywhere else it is a stroke that has faded.
    profile = codes.tobytes().decode()
    profile = re.sub(r"\?{0,3} +\?{0,3}", lambda run: " " * len(run[0]), profile).replace("?", "+")
    return re.sub(r"(?<!-)-(?!-)", "+", profile)


def without_dots(profile: str, pen: float) -> str:
    """The profile with paper in place of its dots."""
    dot = rf"(?<= )[-+]{{1,{math.ceil(LONGEST_DOT * pen)}}}(?= )"
    return re.sub(dot, lambda run: " " * len(run[0]), profile)


def _sections(scan: Scan, course: Course, along: Array, aside: Array, offsets: Array) -> Array:
    """The darkness at each station and offset."""
    middle, left = (course.place(along, aside + k) for k in (0, 1))
    return scan.sample(middle[:, None] + (left - middle)[:, None] * offsets[:, None])


def best_reading(
    profile: str, low: int, high: int, pen: float, longest_gap: float, known: Sequence[Rhythm]
) -> Reading | None:
    """The rhythm, of the line's own or of the `known` ones, that best explains the ink around low..high."""
    gaps = [gap for gap in _gaps(profile) if 0.7 * pen < gap[1] - gap[0] < longest_gap]
    inside = [k for k, (start, end) in enumerate(gaps) if end > low - 2 * pen and start < high + 2 * pen]
    if not any(_tips(profile, *gaps[k], pen) for k in inside):
        return None
    around = gaps[max(inside[0] - 1, 0) : inside[-1] + 2]
    plain = [gaps[k] for k in inside if _tips(profile, *gaps[k], pen) == 2] or [gaps[k] for k in inside]
    size = median(end - start for start, end in plain)
    anchors = sorted(
        (gaps[k] for k in inside), key=lambda gap: (gap not in plain, abs(gap[1] - gap[0] - size))
    )[:2]
    if len(known) > MOST_KNOWN:
        likeliest = sorted(known, key=lambda rhythm: abs(rhythm.gap - size))[:MOST_KNOWN]
        known = [rhythm for rhythm in known if rhythm in likeliest]
    mirrored, best, to_beat = profile[::-1], None, -math.inf
    for rhythm in chain(known, _own_rhythms(profile, around, size)):
        for anchor, phase in product(anchors, range(len(rhythm.marks))):
            reading = _read(profile, mirrored, anchor, rhythm, phase, pen)
            if (
                reading
                and (merit := reading.score + FAMILIAR * (rhythm in known and reading.gaps > 2)) > to_beat
            ):
                best, to_beat = reading, merit
                is_whole = best.low < low + pen and best.high > high - pen
                if is_whole and len(inside) > 2 and best.score > 0.85 * max(len(inside), best.gaps):
                    return best
    return best


def _gaps(profile: str) -> list[tuple[int, int]]:
    """Stretches of paper between marks, whatever crosses them."""
    return [run.span() for run in re.finditer(r"(?<=[^ ]) +(?:\+{0,2}x+\+{0,2} +)?(?=[^ ])", profile)]


def _tips(profile: str, start: int, end: int, pen: float) -> int:
    tip = "-" * round(1.2 * pen)
    reach = len(tip) + 1
    return (tip in profile[max(start - reach, 0) : start]) + (tip in profile[end : end + reach])


def _own_rhythms(profile: str, gaps: list[tuple[int, int]], gap: float) -> Iterator[Rhythm]:
    marks = {(profile.rfind(" ", 0, start) + 1, start) for start, _ in gaps}
    marks |= {(end, _next(profile, " ", end)) for _, end in gaps}
    lengths = sorted(
        end - start for start, end in marks if profile[start:end].strip("x+") or end - start > gap
    )
    # The commonest lengths: gaps hidden under other ink make some marks seem longer.
    sizes: list[float] = []
    while lengths and len(sizes) < 3:
        mode = max(lengths, key=lambda size: sum(size <= other <= 1.25 * size + 1 for other in lengths))
        sizes.append(median(other for other in lengths if mode <= other <= 1.25 * mode + 1))
        lengths = [other for other in lengths if not 0.8 * sizes[-1] <= other <= 1.25 * sizes[-1] + 1]
    for long in sizes:
        if long > 0.7 * gap:
            yield Rhythm((long,), gap)
        for short in sizes:
            if long > CONTRAST * short and long > 2 * gap and short < 3.5 * gap:
                yield Rhythm((long, short), gap)
                yield Rhythm((long, short, short), gap)


def _seen_step(profile: str, start: int, kind: int, rhythm: Rhythm, slack: float) -> _Step | None:
    """The mark that begins at `start` and the paper after it, if the mark is within `slack` of its length."""
    mark, gap = rhythm.marks[kind], rhythm.gap
    paper = profile.find(" ", start)
    if not max(mark - slack, 0) <= paper - start <= mark + slack + gap:
        return None
    before, after = max(profile.rfind("-", start, paper) + 1, start), _next(profile, "-", paper)
    resumes = profile.rfind(" ", paper, min(round(paper + gap), after)) + 1
    while profile[resumes : resumes + 1] == " ":
        resumes += 1
    is_gap = resumes - paper <= LONGEST * gap + 1 and after - before >= SHORTEST * gap - 1
    end = min(max(round(start + mark), before, round(resumes - gap)), paper)
    if not is_gap or not 0 < resumes < len(profile) or end - start > mark + slack:
        return None
    return _Step(kind, start, end, max(min(round(end + gap), after), resumes), 0)


def _hidden_step(profile: str, start: int, kind: int, rhythm: Rhythm, slack: float) -> _Step | None:
    """The step that the rhythm predicts, if there is ink for its mark and for the next one to begin."""
    end = round(start + rhythm.marks[kind])
    following = round(start + rhythm.marks[kind] + rhythm.gap)
    if " " in profile[start : round(end - slack)]:
        return None
    inked = profile.rfind(" ", end, round(following + slack)) + 1
    if max(inked, following) >= len(profile) or profile[max(inked, following)] == " ":
        return None
    is_bare = profile.count("-", end, following) > 0.7 * rhythm.gap
    return _Step(kind, start, end, max(inked, following), 3 if is_bare else 1)


def _next(profile: str, char: str, start: int) -> int:
    return found if (found := profile.find(char, start)) >= 0 else len(profile)


def _walk(profile: str, start: int, kind: int, rhythm: Rhythm, way: int, pen: float) -> _Walk | None:
    """The steps from the mark at `start` on, as far as the line surely goes."""
    steps: list[_Step] = []
    hidden = 0
    while True:
        mark = rhythm.marks[kind]
        exact, by_hand = 0.08 * mark + pen, (LONGEST - 1) * mark + pen / 2
        step = _seen_step(profile, start, kind, rhythm, exact + hidden / 2)
        if not step:
            step = _hidden_step(profile, start, kind, rhythm, exact)
            if not hidden and (not step or step.doubt > 1 or _next(profile, " ", start) < step.next):
                step = _seen_step(profile, start, kind, rhythm, by_hand) or step
        if not step or hidden + step.doubt > MOST_HIDDEN:
            break
        steps.append(step)
        start, kind = step.next, (kind + way) % len(rhythm.marks)
        hidden = hidden + step.doubt if step.doubt else 0
    while True:
        mark, paper = rhythm.marks[kind], _next(profile, " ", start)
        end = paper if paper - start < 1.25 * mark + 2 * pen else round(start + mark)
        shows = profile.count("-", start, end) >= max(min(0.2 * mark, 3 * pen), pen)
        is_whole = end == paper and end - start > 0.75 * mark
        # A line ends on a long mark, and after a hidden gap only if the ink ends where that mark should.
        doubt = sum(step.doubt for step in takewhile(lambda step: step.doubt, reversed(steps)))
        if shows and kind == 0 and (not doubt or (is_whole and doubt < 3)):
            return _Walk(steps, start, end, is_whole)
        if not steps:
            return None
        last = steps.pop()
        start, kind = last.start, last.kind


def _read(
    profile: str, mirrored: str, anchor: tuple[int, int], rhythm: Rhythm, phase: int, pen: float
) -> Reading | None:
    """Walk both ways from the gap `anchor`, which follows the mark of kind `phase`."""
    size, count = len(profile), len(rhythm.marks)
    if anchor[1] - anchor[0] > LONGEST * rhythm.gap + 1:
        return None
    spare = max(round(rhythm.gap) - (anchor[1] - anchor[0]), 0)
    left = min(spare, anchor[0] - profile.rfind("-", 0, anchor[0]) - 1)
    right = min(spare - left, _next(profile, "-", anchor[1]) - anchor[1])
    if anchor[1] - anchor[0] + left + right < SHORTEST * rhythm.gap - 1:
        return None
    ahead = _walk(profile, anchor[1] + right, (phase + 1) % count, rhythm, 1, pen)
    behind = _walk(mirrored, size - anchor[0] + left, phase, rhythm, -1, pen)
    if not ahead or not behind:
        return None
    steps = ahead.steps + behind.steps
    tips = _tips(profile, *anchor, pen)
    for side, walk in ((profile, ahead), (mirrored, behind)):
        tips += sum(_tips(side, step.end, step.next, pen) for step in walk.steps if not step.doubt)
    seen = [step for step in steps if not step.doubt]
    misfit = sum(
        abs(s.end - s.start - rhythm.marks[s.kind]) / (rhythm.marks[s.kind] + pen)
        + abs(s.next - s.end - rhythm.gap) / (rhythm.gap + pen) / 2
        for s in seen
    )
    whole = ahead.is_whole + behind.is_whole
    score = 1 + len(seen) - misfit + 0.4 * whole - 0.1 * sum(step.doubt for step in steps)
    low, high = size - behind.end, ahead.end
    lengths = [[s.end - s.start for s in seen if s.kind == kind] for kind in range(count)]
    lengths[0] = lengths[0] or [walk.end - walk.start for walk in (ahead, behind) if walk.is_whole]
    marks = [median(own) if own else mark for own, mark in zip(lengths, rhythm.marks, strict=True)]
    if count > 1 and marks[0] < CONTRAST * max(marks[1:]):
        return None
    first_gap = anchor[1] - anchor[0] + left + right
    gap = median([first_gap, *(s.next - s.end for s in seen)])
    # Stretch the rhythm to the line, so that its marks fall where they fell on the paper.
    stretch = (first_gap + sum(s.next - s.start for s in steps)) / (
        gap + sum(marks[s.kind] + gap for s in steps)
    )
    measured = Rhythm(tuple(mark * stretch for mark in marks), gap * stretch)
    return Reading(measured, low, high, 1 + len(seen), tips, whole, score)
