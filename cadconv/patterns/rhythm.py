"""Read the rhythm of marks and gaps in a profile.

Lengths here are those of the ink, so a mark is a pen's width longer than its centre line.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median

import numpy as np

from cadconv.core.plane import Array
from cadconv.patterns.walking import DOUBT, END, KIND, NEXT, START, scores, walked

CONTRAST = 1.9
"""A chain line's long marks are at least so many times its short ones."""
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
    if not (rhythms := [*known, *_own_rhythms(profile, around, size)]):
        return None
    sides = np.frombuffer((profile + profile[::-1]).encode(), np.uint8).reshape(2, -1)
    table = np.array([(r.gap, len(r.marks), *r.marks, 0, 0)[:5] for r in rhythms], float)
    score, seen = np.moveaxis(scores(sides, np.array(anchors), table, pen), -1, 0)
    score[: len(known)] += FAMILIAR * (seen[: len(known)] > 2)
    best, to_beat = None, -math.inf
    for (rhythm, anchor, phase), merit in zip(
        product(rhythms, anchors, range(score.shape[2])), score.ravel().tolist(), strict=True
    ):
        if merit > to_beat and (reading := _read(profile, sides, anchor, rhythm, phase, pen)):
            best, to_beat = reading, merit
            is_whole = best.low < low + pen and best.high > high - pen
            if is_whole and len(inside) > 2 and best.score > 0.85 * max(len(inside), best.gaps):
                break
    return best


def _gaps(profile: str) -> list[tuple[int, int]]:
    """Stretches of paper between marks, whatever crosses them."""
    return [run.span() for run in re.finditer(r" (?<=[^ ] ) *(?:\+{0,2}x+\+{0,2} +)?(?=[^ ])", profile)]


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
        counts = [bisect_right(lengths, 1.25 * size + 1) - n for n, size in enumerate(lengths)]
        first = counts.index(max(counts))
        sizes.append(median(lengths[first : first + counts[first]]))
        lengths = [other for other in lengths if not 0.8 * sizes[-1] <= other <= 1.25 * sizes[-1] + 1]
    for long in sizes:
        if long > 0.7 * gap:
            yield Rhythm((long,), gap)
        for short in sizes:
            if long > CONTRAST * short and long > 2 * gap and short < 3.5 * gap:
                yield Rhythm((long, short), gap)
                yield Rhythm((long, short, short), gap)


def _next(profile: str, char: str, start: int) -> int:
    return found if (found := profile.find(char, start)) >= 0 else len(profile)


def _read(
    profile: str, sides: Array, anchor: tuple[int, int], rhythm: Rhythm, phase: int, pen: float
) -> Reading | None:
    """Measure the rhythm on a walk; None where its marks turn out alike, though a chain line's differ."""
    period, mirrored, count = np.array(rhythm.marks, float), profile[::-1], len(rhythm.marks)
    score, ahead, behind, outer, first_gap = walked(
        sides, np.array(anchor), period, float(rhythm.gap), phase, pen
    )
    steps, (last, first) = ahead.tolist() + behind.tolist(), outer.tolist()
    seen = [step for step in steps if not step[DOUBT]]
    whole = [end - start for start, end, is_whole in (last, first) if is_whole]
    lengths = [[s[END] - s[START] for s in seen if s[KIND] == kind] for kind in range(count)]
    lengths[0] = lengths[0] or whole
    marks = [median(own) if own else mark for own, mark in zip(lengths, rhythm.marks, strict=True)]
    if count > 1 and marks[0] < CONTRAST * max(marks[1:]):
        return None
    tips = _tips(profile, *anchor, pen) + sum(
        _tips(profile if n < len(ahead) else mirrored, step[END], step[NEXT], pen)
        for n, step in enumerate(steps)
        if not step[DOUBT]
    )
    gap = median([first_gap, *(s[NEXT] - s[END] for s in seen)])
    # Stretch the rhythm to the line, so that its marks fall where they fell on the paper.
    stretch = (first_gap + sum(s[NEXT] - s[START] for s in steps)) / (
        gap + sum(marks[s[KIND]] + gap for s in steps)
    )
    measured = Rhythm(tuple(mark * stretch for mark in marks), gap * stretch)
    return Reading(measured, len(profile) - first[1], last[1], 1 + len(seen), tips, len(whole), score)
