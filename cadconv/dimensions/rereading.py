"""Look for a leader set's text where the standards put it.

The text finder knows nothing of dimensions: it may cut their text at a crossing line, run it together with the
next one's, read a dimension line as a dash, or miss it. A leader set tells where the text is and how it is turned.

slot   a band along a line, in which one row of text may stand
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cadconv.dimensions.assembly import Match
from cadconv.dimensions.claims import is_under
from cadconv.dimensions.leaders import Span, readable
from cadconv.dimensions.placement import PARALLEL, bare_cost
from cadconv.dimensions.sheet import LETTERING, Axis, Sheet, around, bearing, slant
from cadconv.dimensions.textboxes import is_typed
from cadconv.model.plane import Array, Box, Point
from cadconv.model.primitives import Arc, Bar
from cadconv.model.text import Textbox
from cadconv.text import Reader
from cadconv.text.reading import read_texts
from cadconv.text.refine import fine_textbox

# In character heights.
LONGEST_STROKE = 1.9
BASELINES = {"above": (0.0, 1.5), "gap": (-0.85, -0.15)}
"""Where a row's baseline may lie, from the line."""
WORD_GAP = 0.95
OVERHANG = 4.0
"""How far past a tip or the end of a guide text is looked for."""
LEAST_INK = 0.85
ROW_HEIGHT = (0.65, 1.55)

FIRM = 1.0
"""The most that a leader set may cost for its text to be looked for."""
ROWS_A_SLOT = 2


@dataclass(frozen=True)
class Slot:
    axis: Axis
    """Along the line, the way that the text reads."""
    start: float
    stop: float
    mode: str
    is_closed: bool = False
    """Whether the row ends where the slot does, as between the ticks of a chain."""


def read_again(
    spans: Sequence[Span], matches: Sequence[Match], texts: Sequence[Textbox], sheet: Sheet, reader: Reader
) -> list[Textbox]:
    """New rows, which may share strokes with each other and with the finder's."""
    sure = {m.span: m for m in matches if m.verdict.agrees or is_typed(m.label.rows[0])}
    served = {side for span in sure for side in span.sides}
    taken = {number for match in sure.values() for row in match.label.parts for number in row.strokes}
    taken.update(number for text in texts if is_typed(text) for number in text.strokes)
    known = {frozenset(text.strokes): text.box.angle for text in texts}
    found: dict[tuple[frozenset[int], int], Textbox] = {}
    for span in spans:
        match = sure.get(span)
        if match is None and (span.cost > FIRM or not served.isdisjoint(span.sides) or not _is_drawn(span)):
            continue
        if match and is_typed(match.label.rows[0]):
            continue
        own = {number for row in match.label.parts for number in row.strokes} if match else set()
        for slot in _slots(span):
            for strokes in _rows(slot, span, taken - own):
                if match and (strokes <= own or strokes.isdisjoint(own)):
                    continue
                if strokes not in known or abs(known[strokes] - slot.axis.angle) > PARALLEL / 2:
                    row = fine_textbox(sorted(strokes), sheet.graph, slot.axis.angle)
                    if ROW_HEIGHT[0] < row.box.height / sheet.height < ROW_HEIGHT[1]:
                        found.setdefault((strokes, round(slot.axis.angle / PARALLEL)), row)
    return read_texts(list(found.values()), sheet.graph, sheet.scan, reader, either_way=False)


def _is_drawn(span: Span) -> bool:
    if span.is_callout:
        return span.kind == "radius"  # its twin, the diameter, has the same slots
    middle, half = span.line.length / 2, 3 * span.sheet.height
    return bare_cost(span, (middle - half, middle + half)) < FIRM


def _slots(span: Span) -> Iterator[Slot]:
    overhang, line = OVERHANG * span.sheet.height, span.line
    if isinstance(line, Arc):
        middle = line.start_angle + line.sweep / 2
        tangent, half = Axis(line.at(middle), middle + math.pi / 2), min(line.length / 2, overhang)
        yield from _slots_along(tangent.at(-half), tangent.at(half), 0.0)
    elif not span.is_callout:
        yield from _slots_along(line.start, line.end, 0.0, is_closed=True)
        yield from _slots_along(line.start, line.end, overhang / 2)
    if span.is_callout or span.has_outside_heads or line.length < overhang:
        for guide in span.guides:
            start, end = guide[-2:]
            if math.dist(start, end) > span.sheet.pen:
                reach = math.dist(start, end) if span.is_callout else min(math.dist(start, end), 3 * overhang)
                yield from _slots_along(start, Axis.through(start, end).at(reach + overhang), 0.0)
    if not span.is_callout and slant(bearing(*span.tips), 0.0) > PARALLEL:
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(span.drawn)).tolist(), len(span.drawn)]):
            if stop - start > span.sheet.height and not span.drawn[(start + stop) // 2]:
                yield Slot(Axis(_along(line, (start + stop) / 2), 0.0), -overhang, overhang, "gap")


def _along(line: Bar | Arc, distance: float) -> Point:
    if isinstance(line, Arc):
        return line.at(line.start_angle + distance / line.radius)
    return Axis(line.start, line.angle).at(distance)


def _slots_along(start: Point, end: Point, margin: float, *, is_closed: bool = False) -> Iterator[Slot]:
    axis = Axis(start, readable(bearing(start, end)))
    low, high = sorted((0.0, axis.local(end)[0]))
    for mode in BASELINES:
        yield Slot(axis, low - margin, high + margin, mode, is_closed)


def _lettering(slot: Slot, span: Span, taken: set[int]) -> tuple[Array, Array, Array]:
    """The short strokes in a slot: their numbers, their bounds along and across it, and their lengths."""
    sheet, height = span.sheet, span.sheet.height
    low, high = (np.array(BASELINES[slot.mode]) + (-0.3, 1.35)) * height
    start, stop = slot.start - OVERHANG * height, slot.stop + OVERHANG * height
    band = Box(slot.axis.at(start, low), slot.axis.angle, stop - start, high - low)
    near = np.array(sheet.graph.near(around(*band.corners.tolist(), margin=0)), dtype=int)
    bounds = sheet.graph.bounds[near]
    is_short = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) < LONGEST_STROKE * height
    rows = []
    for number in near[is_short & band.contains((bounds[:, :2] + bounds[:, 2:]) / 2)].tolist():
        if number in taken or sheet.graph.owner(number) not in (None, *LETTERING):
            continue
        shape = sheet.graph[number]
        points = shape.sample(sheet.pen)
        if not _is_leader(points, number, span):
            local = band.local(points) + (start, low)
            rows.append((number, *local.min(axis=0), *local.max(axis=0), shape.length))
    table = np.array(rows).reshape(-1, 6)
    return table[:, 0].astype(int), table[:, 1:5], table[:, 5]


def _is_leader(points: Array, number: int, span: Span) -> bool:
    """Part of a head, or a stub of the dimension line at its tip."""
    sheet = span.sheet
    for head in span.heads:
        if math.dist(points[0], head.tip) > head.shape.length + 2 * LONGEST_STROKE * sheet.height:
            continue
        if is_under(points, sheet.graph[number], head.shape, sheet).mean() > 0.8:
            return True
        along, aside = Box(head.tip, head.shape.angle, 0, 0).local(points).T
        if np.abs(aside).max() < sheet.pen and np.abs(along).min() < head.shape.length:
            return True
    return False


def _rows(slot: Slot, span: Span, taken: set[int]) -> Iterator[frozenset[int]]:
    """Runs of strokes along the slot, on the baseline that has the most ink above it."""
    height = span.sheet.height
    numbers, bounds, lengths = _lettering(slot, span, taken)
    middles = (bounds[:, 0] + bounds[:, 2]) / 2
    inside = (middles > slot.start) & (middles < slot.stop)
    if lengths[inside].sum() < LEAST_INK * height:
        return
    baselines = np.linspace(*BASELINES[slot.mode], 12)[:, None] * height
    snug = (bounds[:, 1] > baselines - 0.08 * height) & (bounds[:, 3] < baselines + 1.08 * height)
    baseline = baselines[((snug & inside) @ lengths).argmax(), 0]
    in_row = (bounds[:, 1] > baseline - 0.35 * height) & (bounds[:, 3] < baseline + 1.3 * height)
    order = np.flatnonzero(in_row & (inside | (not slot.is_closed)))
    order = order[np.argsort(bounds[order, 0], kind="stable")]
    gaps = bounds[order[1:], 0] - np.maximum.accumulate(bounds[order[:-1], 2])
    words = [run for run in np.split(order, np.flatnonzero(gaps > WORD_GAP * height) + 1) if inside[run].any()]
    for word in sorted(words, key=lambda run: -lengths[run].sum())[:ROWS_A_SLOT]:
        if lengths[word].sum() > LEAST_INK * height:
            yield frozenset(numbers[word].tolist())
