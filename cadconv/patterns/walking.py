"""Walk along a profile's bytes in the steps of a rhythm. A step is a mark and the gap after it."""

from __future__ import annotations

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.patterns.profile import PAPER, PLAIN

SHORTEST, LONGEST = 0.6, 1.5
"""How a mark or a gap may differ from the pattern's, as it does in a line drawn by hand."""
MOST_HIDDEN = 8
"""So many gaps in a row may lie under other ink; one that looks just like the line counts three times."""
KIND, START, END, NEXT, DOUBT = range(5)
"""Of a step: which of the period's marks it has, that mark's ends, where the next begins, and 0 if its gap
shows paper."""
NO_STEP = -1
"""In place of a doubt."""


@in_place()
def _first(profile: Array, code: int, start: int) -> int:
    """The next place with this code, or the profile's length."""
    while start < len(profile) and profile[start] != code:
        start += 1
    return min(start, len(profile))


@in_place()
def _past_last(profile: Array, code: int, start: int, stop: int) -> int:
    """The place after the last with this code in a stretch, or 0."""
    stop = min(stop, len(profile))
    while stop > start and profile[stop - 1] != code:
        stop -= 1
    return stop if stop > start else 0


@in_place()
def _plain(profile: Array, start: int, stop: int) -> int:
    count = 0
    for at in range(start, min(stop, len(profile))):
        count += profile[at] == PLAIN
    return count


@in_place()
def _seen_step(profile: Array, start: int, mark: float, gap: float, slack: float) -> tuple[int, int, int]:
    """The mark that begins at `start` and the paper after it, if the mark is within `slack` of its length."""
    paper = _first(profile, PAPER, start)
    if paper == len(profile) or not max(mark - slack, 0) <= paper - start <= mark + slack + gap:
        return 0, 0, NO_STEP
    before, after = max(_past_last(profile, PLAIN, start, paper), start), _first(profile, PLAIN, paper)
    resumes = _past_last(profile, PAPER, paper, min(round(paper + gap), after))
    while resumes < len(profile) and profile[resumes] == PAPER:
        resumes += 1
    is_gap = resumes - paper <= LONGEST * gap + 1 and after - before >= SHORTEST * gap - 1
    end = min(max(round(start + mark), before, round(resumes - gap)), paper)
    if not is_gap or not 0 < resumes < len(profile) or end - start > mark + slack:
        return 0, 0, NO_STEP
    return end, max(min(round(end + gap), after), resumes), 0


@in_place()
def _hidden_step(profile: Array, start: int, mark: float, gap: float, slack: float) -> tuple[int, int, int]:
    """The step that the rhythm predicts, if there is ink for its mark and for the next one to begin."""
    end, following = round(start + mark), round(start + mark + gap)
    inked = max(_past_last(profile, PAPER, end, round(following + slack)), following)
    if _first(profile, PAPER, start) < round(end - slack) or inked >= len(profile) or profile[inked] == PAPER:
        return 0, 0, NO_STEP
    return end, inked, 3 if _plain(profile, end, following) > 0.7 * gap else 1


@compiled()
def _walk(
    profile: Array, start: int, kind: int, marks: Array, gap: float, way: int, pen: float
) -> tuple[Array, int, int, bool]:
    """The steps (n, 5) from the mark at `start` on, as far as the line surely goes; then where its last mark
    starts and ends, and whether that is whole. It ends at 0 if there is no line."""
    steps, count, hidden = np.empty((len(profile) + MOST_HIDDEN, 5), np.int64), 0, 0
    while True:
        mark = marks[kind]
        exact, by_hand = 0.08 * mark + pen, (LONGEST - 1) * mark + pen / 2
        end, following, doubt = _seen_step(profile, start, mark, gap, exact + hidden / 2)
        if doubt == NO_STEP:
            end, following, doubt = _hidden_step(profile, start, mark, gap, exact)
            if not hidden and (doubt != 1 or _first(profile, PAPER, start) < following):
                loose = _seen_step(profile, start, mark, gap, by_hand)
                end, following, doubt = (end, following, doubt) if loose[2] == NO_STEP else loose
        if doubt == NO_STEP or hidden + doubt > MOST_HIDDEN or count == len(steps):
            break
        step = steps[count]
        step[KIND], step[START], step[END], step[NEXT], step[DOUBT] = kind, start, end, following, doubt
        start, kind, count = following, (kind + way) % len(marks), count + 1
        hidden = hidden + doubt if doubt else 0
    while True:
        mark, paper = marks[kind], _first(profile, PAPER, start)
        end = paper if paper - start < 1.25 * mark + 2 * pen else round(start + mark)
        shows = _plain(profile, start, end) >= max(min(0.2 * mark, 3 * pen), pen)
        is_whole = end == paper and end - start > 0.75 * mark
        # A line ends on a long mark, and after a hidden gap only if the ink ends where that mark should.
        doubt, last = 0, count - 1
        while last >= 0 and steps[last, DOUBT]:
            doubt, last = doubt + steps[last, DOUBT], last - 1
        if shows and kind == 0 and (not doubt or (is_whole and doubt < 3)):
            return steps[:count], start, end, is_whole
        if not count:
            return steps[:0], 0, 0, False
        count -= 1
        start, kind = steps[count, START], steps[count, KIND]


@compiled()
def walked(
    sides: Array, anchor: Array, marks: Array, gap: float, phase: int, pen: float
) -> tuple[float, Array, Array, Array, int]:
    """Both ways from the gap `anchor`, which follows the mark of kind `phase`. `sides` are the profile and
    its mirror image.

    Returns a score, which is NaN where there is no line; the steps ahead and behind; for the last mark each
    way its start, its end and whether it is whole; and the length of the first gap.
    """
    start, stop, size, outer = anchor[0], anchor[1], sides.shape[1], np.zeros((2, 3), np.int64)
    spare = max(round(gap) - (stop - start), 0)
    left = min(spare, start - _past_last(sides[0], PLAIN, 0, start))
    right = min(spare - left, _first(sides[0], PLAIN, stop) - stop)
    first_gap = stop - start + left + right
    if stop - start > LONGEST * gap + 1 or first_gap < SHORTEST * gap - 1:
        return np.nan, outer[:0], outer[:0], outer, 0
    ways, score = [], 1.0
    for side in range(2):
        first, kind = (size - start + left, phase) if side else (stop + right, (phase + 1) % len(marks))
        steps, outer[side, 0], outer[side, 1], outer[side, 2] = _walk(
            sides[side], first, kind, marks, gap, 1 - 2 * side, pen
        )
        ways.append(steps)
        score += 0.4 * outer[side, 2] + _worth(steps, marks, gap, pen) if outer[side, 1] else np.nan
    return score, ways[0], ways[1], outer, first_gap


@in_place()
def _worth(steps: Array, marks: Array, gap: float, pen: float) -> float:
    """In gaps explained: a step that shows paper counts as far as it fits, and a hidden one costs."""
    worth = 0.0
    for step in steps:
        mark = marks[step[KIND]]
        misfit = abs(step[END] - step[START] - mark) / (mark + pen)
        misfit += abs(step[NEXT] - step[END] - gap) / (gap + pen) / 2
        worth += -0.1 * step[DOUBT] if step[DOUBT] else 1 - misfit
    return worth


@compiled()
def scores(sides: Array, anchors: Array, rhythms: Array, pen: float) -> Array:
    """(rhythms, anchors, phases, 2): the score of each walk, and its number of gaps that show paper.

    A row of `rhythms` has the gap, the number of marks, and those.
    """
    found = np.full((len(rhythms), len(anchors), rhythms.shape[1] - 2, 2), np.nan)
    for n in range(len(rhythms)):
        gap, marks = rhythms[n, 0], rhythms[n, 2 : 2 + int(rhythms[n, 1])]
        for k in range(len(anchors)):
            for phase in range(len(marks)):
                score, ahead, behind, _, _ = walked(sides, anchors[k], marks, gap, phase, pen)
                gaps = 1
                for steps in ahead, behind:
                    for step in steps:
                        gaps += not step[DOUBT]
                found[n, k, phase, 0], found[n, k, phase, 1] = score, gaps
    return found
