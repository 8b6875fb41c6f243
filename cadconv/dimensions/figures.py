"""The lines of an accepted dimension set, as they lie on the scan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.axis import Axis, runs
from cadconv.core.dimension import Arrowhead, Figure
from cadconv.core.plane import Array, Box, grown
from cadconv.core.primitives import Arc, Bar
from cadconv.dimensions.leaders import ASKEW, Guide, LeaderSet
from cadconv.dimensions.placement import Placement
from cadconv.dimensions.references import Extensions
from cadconv.dimensions.score import ScoredCandidate
from cadconv.dimensions.terminators import is_inked
from cadconv.graph.sheet import LETTERING, WIDEST_BREAK, Sheet

# In character heights.
LONGEST_STUB = 3.5
"""Of a line that runs on past its tip without leading to the text."""
FRAME_MARGIN = 1.1

OFF_SQUARE, UNSTEADY = 0.6, 3.0
"""In pens: a line that strays from level or plumb by less than the first was meant to be so, and by less than
the second from square to a longer reference."""


def figure_of(match: ScoredCandidate, extensions: Extensions, frame: tuple[Bar, ...]) -> Figure:
    """The wires, heads and rows that draw an accepted pairing."""
    leaders, placement, textbox = match.candidate.leaders, match.candidate.placement, match.candidate.textbox
    height = leaders.sheet.height
    wires = [
        *_between_tips(leaders, placement, textbox.is_ruled_off),
        *_beyond_tips(leaders, placement),
        *frame,
    ]
    origins, extended = [], []
    for tip, reference in zip(leaders.tips, leaders.references, strict=True):
        line = extensions.get((reference.number, tip)) if reference else None
        if line:
            runs_on = math.dist(tip, line.end) >= LONGEST_STUB * height
            wires.append(
                replace(line, end=Axis.through(tip, line.start).at(-height / 2)) if runs_on else line
            )
        origins.append(line.start if line else tip)
        extended.append(line is not None)
    rows = zip(textbox.rows, match.verdict.reading.strings, strict=True)
    return Figure(
        tips=leaders.tips,
        origins=(origins[0], origins[1]),
        angle=_direction(leaders),
        vertex=leaders.vertex,
        radius=leaders.radius,
        extended=(extended[0], extended[1]),
        wires=tuple(wires),
        arrowheads=(*(head.shape for head in leaders.terminators), *_lost_head(leaders)),
        rows=tuple(replace(row, string=string, is_read=True) for row, string in rows),
    )


def _lost_head(leaders: LeaderSet) -> list[Arrowhead]:
    """A lone head's twin at the other tip, where there is ink all over it."""
    has_two = not leaders.is_half and (leaders.kind == "diameter" or not leaders.is_callout)
    if len(leaders.terminators) != 1 or not leaders.is_measured or not has_two:
        return []
    shape = leaders.terminators[0].shape
    tip = max(leaders.tips, key=lambda tip: math.dist(tip, shape.tip))
    twin = replace(shape, tip=tip, angle=shape.angle + math.pi)
    return [twin] if is_inked(twin, leaders.sheet) else []


def _direction(leaders: LeaderSet) -> float:
    """In which it measures. A long reference, if nearly square to it, tells that better than a short line."""
    sheet, angle, own = leaders.sheet, leaders.axis.angle, max(leaders.line.length, leaders.sheet.height)
    turns = {own: 0.0}
    for bar in (sheet.graph[each.number] for each in leaders.references if each and leaders.kind == "linear"):
        if isinstance(bar, Bar):
            turn = math.remainder(bar.angle + math.pi / 2 - angle, math.pi)
            turns |= {bar.length: turn} if abs(turn) < min(ASKEW, UNSTEADY * sheet.pen / own) else {}
    longest = max(turns)
    return squared(angle + turns[longest], longest, sheet.pen)


def squared(angle: float, length: float, pen: float) -> float:
    """The angle, made level or plumb if a line of this length was meant to be."""
    quarter = round(angle / (math.pi / 2)) * math.pi / 2
    return quarter if abs(angle - quarter) < max(OFF_SQUARE * pen / length, 0.005) else angle


def _piece(leaders: LeaderSet, start: float, stop: float) -> Bar | Arc:
    line = leaders.line
    if isinstance(line, Arc):
        first = line.start_angle + start / line.radius
        return replace(line, start_angle=first, sweep=(stop - start) / line.radius)
    return Bar(leaders.axis.at(start), leaders.axis.at(stop), line.width)


def _between_tips(leaders: LeaderSet, placement: Placement, is_ruled_off: bool) -> Iterator[Bar | Arc]:
    if leaders.is_callout:
        return
    height, length = leaders.sheet.height, leaders.line.length
    drawn = leaders.drawn.copy()
    has_gap = placement.mode == "gap" and not placement.guide
    low, high = (max(int(at), 0) for at in np.add(placement.stretch, (-leaders.sheet.pen, leaders.sheet.pen)))
    if not (leaders.has_outside_heads or leaders.is_half):  # it is whole, though it was dashed or has faded
        for start, stop in runs(~drawn).tolist():
            drawn[start:stop] = stop - start < height and not (has_gap and start < high and stop > low)
    if has_gap and not is_ruled_off:
        drawn[low:high] = False
    if isinstance(leaders.line, Bar):
        drawn &= ~_lettered(leaders.line, len(drawn), leaders.sheet)
    for start, stop in runs(drawn).tolist():
        if stop - start > (WIDEST_BREAK if start == 0 or stop == len(drawn) else 2) * height:
            yield _piece(leaders, start, min(stop, length))


def _lettered(line: Bar, count: int, sheet: Sheet) -> Array:
    """For each pixel of a line, whether all the ink there is of other rows, which stand in its gap too."""
    along_line = Box(line.start, line.angle, 0, 0)
    letters, bars = np.zeros((2, count), bool)
    for number in sheet.graph.near(grown(line.bounds, sheet.pen)):
        shape = sheet.graph[number]
        along, aside = along_line.local(shape.sample(shape.length / 4 + 1)).T
        low, high = max(int(along.min() - sheet.height / 3), 0), max(int(along.max() + sheet.height / 3), 0)
        if sheet.graph.owner(number) in LETTERING:
            letters[low:high] |= aside.min() < sheet.pen and aside.max() > -sheet.pen
        else:
            bars[low:high] |= np.abs(aside).max() < 2 * sheet.pen
    return letters & ~bars


def _beyond_tips(leaders: LeaderSet, placement: Placement) -> Iterator[Bar | Arc]:
    height = leaders.sheet.height
    if isinstance(leaders.line, Arc) and not placement.guide:
        yield from _arc_stubs(leaders, *placement.stretch)
        return
    for guide, tip in zip(leaders.guides, leaders.tips, strict=False):
        if placement.guide and guide[:2] == placement.guide[:2]:
            points = up_to_text(placement.guide, placement.stretch, placement.mode, leaders.sheet)
            yield from (Bar(start, end, leaders.line.width) for start, end in pairwise(points))
            continue
        guide = guide[0], guide[1 if len(guide) < 4 else 2]
        reach = math.dist(*guide)
        behind = [
            h for h in leaders.terminators if h.axis.local(guide[1])[0] < 0 and h.shape.points_somewhere
        ]
        tail = max((h.shape.length for h in behind if h.tip == tip or leaders.is_callout), default=0.0)
        has_stub = tail or (leaders.is_callout and leaders.kind == "diameter")
        longest = (tail or leaders.line.length * leaders.is_callout) + (
            LONGEST_STUB if has_stub else 1
        ) * height
        if (length := reach if reach < longest else 2 * tail) > 2 * leaders.sheet.pen:
            yield Bar(guide[0], Axis.through(*guide[:2]).at(length), leaders.line.width)


def up_to_text(guide: Guide, stretch: tuple[float, float], mode: str, sheet: Sheet) -> Guide:
    """The guide, less what runs into the text or on far past it."""
    length = math.dist(*guide[-2:])
    if mode == "gap":
        length = min(length, max(stretch[0] - sheet.pen, sheet.pen))
    elif length > stretch[1] + LONGEST_STUB * sheet.height:
        length = stretch[1]
    return *guide[:-1], Axis.through(*guide[-2:]).at(length)


def _arc_stubs(leaders: LeaderSet, low: float, high: float) -> Iterator[Bar | Arc]:
    length, stub = leaders.line.length, LONGEST_STUB * leaders.sheet.height
    before = leaders.inked(min(low, 0) - stub, 0)[::-1]
    after = leaders.inked(length, max(high, length) + stub)
    for flags, is_wanted, start, way in ((before, low < 0, 0.0, -1), (after, high > length, length, 1)):
        reach = int(np.minimum.accumulate(flags).sum())
        if (is_wanted or leaders.has_outside_heads) and reach > 2 * leaders.sheet.pen:
            yield _piece(leaders, *sorted((start, start + way * reach)))


def frame_around(box: Box, sheet: Sheet) -> tuple[Bar, ...]:
    """The rectangle that marks a basic dimension, if the text has one."""
    axis, margin, middle = Axis(box.centre, box.angle), FRAME_MARGIN * sheet.height, []
    for quarter in range(4):
        half = (box.width, box.height)[quarter % 2] / 2
        outward = Axis(box.centre, box.angle + quarter * math.pi / 2)
        sides = [
            crossing.along
            for crossing in sheet.crossings(outward, half, half + margin, 0.0)
            if abs(math.cos(crossing.angle - outward.angle)) < 0.1
            and sheet.graph[crossing.number].length < (box.height, box.width)[quarter % 2] + 2 * margin
        ]
        if not sides:
            return ()
        middle.append(min(sides))
    right, top, left, bottom = middle
    corners = axis.at(-left, -bottom), axis.at(right, -bottom), axis.at(right, top), axis.at(-left, top)
    return tuple(Bar(corners[i - 1], corners[i], sheet.pen) for i in range(4))
