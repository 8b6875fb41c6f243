"""Look for a leader set's text where the standards put it.

The text finder knows nothing of dimensions. It may cut their text at a crossing line, run it together with
the next, read a dimension line as a dash, or miss it. A leader set tells its place and its angle.

slot   a band along a line, in which one row of text may stand
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from cadconv.dimensions.arrowheads import Head
from cadconv.dimensions.assembly import Match
from cadconv.dimensions.claims import is_under
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.leaders import Span, readable
from cadconv.dimensions.placement import PARALLEL, bare_cost
from cadconv.dimensions.sheet import LETTERING, Axis, Sheet, around, bearing, runs, slant
from cadconv.dimensions.stacks import split_stack
from cadconv.dimensions.textboxes import is_typed
from cadconv.model.plane import Array, Box, Point
from cadconv.model.primitives import Arc, Bar
from cadconv.model.text import Textbox
from cadconv.text import Reader
from cadconv.text.reading import CLEAR, read_texts
from cadconv.text.refine import fine_textbox

# In character heights.
LONGEST_STROKE = 1.9
BASELINES = {"above": (0.0, 1.5), "gap": (-0.85, -0.15)}
"""Where a row's baseline may lie, from the line."""
WORD_GAP = 0.95
OVERHANG = 4.0
"""How far past a tip or the end of a guide text is looked for."""
LEAST_INK = 0.85
ROW_HEIGHT = (0.45, 1.55)

FIRM = 1.0
"""The most that a leader set may cost for its text to be looked for."""
ROWS_A_SLOT = 2
HEAVIER_PEN = 1.35
"""Strokes heavier than the lettering of the other dimensions by this factor are geometry."""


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
) -> dict[Span, list[Textbox]]:
    """New rows for each span that lacks a sure text, or has lettering to spare beside it.

    They may share strokes with each other and with the finder's rows.
    """
    sure = {m.span: m for m in matches if m.verdict.agrees or is_typed(m.label.rows[0])}
    served = {side for span in sure for side in span.sides}
    wanting = [
        s for s in spans if s not in sure and s.cost <= FIRM and served.isdisjoint(s.sides) and _is_drawn(s)
    ]
    wanting += [span for span, match in sure.items() if not is_typed(match.label.rows[0])]
    heads = dict.fromkeys(head for span in wanting for head in span.heads)
    leaders = {number for head in heads for number in _strokes_of(head, sheet)}
    taken = {number for match in sure.values() for row in match.label.parts for number in row.strokes}
    taken.update(number for text in texts if is_typed(text) for number in text.strokes)
    pens = [
        sheet.graph[number].width for number in sorted(taken) if sheet.graph[number].length > sheet.height / 2
    ]
    heaviest = HEAVIER_PEN * median([*pens, sheet.pen])
    known = {frozenset(text.strokes): text.box.angle for text in texts if text.confidence > CLEAR}
    words = {frozenset(text.strokes) for text in texts if text.confidence > CLEAR and len(text.string) > 1}
    values = {
        i: text for text in texts if text.confidence > CLEAR and parse(text.string) for i in text.strokes
    }
    rows: dict[tuple[frozenset[int], int], Textbox] = {}
    keys: dict[Span, list[tuple[frozenset[int], int]]] = defaultdict(list)
    for span in wanting:
        own = {number for row in sure[span].label.parts for number in row.strokes} if span in sure else set()
        others = (taken - own) | leaders
        for slot in [_slot_of(sure[span])] if own else _slots(span):
            for strokes in _new_rows(slot, own, others, sheet):
                is_known = abs(known.get(strokes, math.inf) - slot.axis.angle) < PARALLEL / 4
                if _pen_of(strokes, sheet) > heaviest:
                    continue
                if is_known or strokes == own or _is_fragment(strokes, values, span):
                    continue
                if strokes in words and slant(known[strokes], slot.axis.angle) > math.pi / 4:
                    continue
                key = strokes, round(slot.axis.angle / PARALLEL)
                row = rows.get(key) or fine_textbox(sorted(strokes), sheet.graph, slot.axis.angle)
                if ROW_HEIGHT[0] < row.box.height / sheet.height < ROW_HEIGHT[1] and key not in keys[span]:
                    rows[key] = row
                    keys[span].append(key)
    read = read_texts(list(rows.values()), sheet.graph, sheet.scan, reader, either_way=False)
    rows = dict(zip(rows, read, strict=True))
    return {span: [rows[key] for key in found] for span, found in keys.items() if found}


def _pen_of(strokes: frozenset[int], sheet: Sheet) -> float:
    shapes = [sheet.graph[number] for number in sorted(strokes)]
    return sum(shape.width * shape.length for shape in shapes) / sum(shape.length for shape in shapes)


def _is_fragment(strokes: frozenset[int], values: Mapping[int, Textbox], span: Span) -> bool:
    """Of a clearly read value. That is only cut where a reference runs through it."""
    whole = values.get(min(strokes))
    if whole is None or not strokes < set(whole.strokes):
        return False
    return not any(0 < whole.box.local(tip)[0] < whole.box.width for tip in span.tips)


def _strokes_of(head: Head, sheet: Sheet) -> Iterator[int]:
    """The short strokes of a head, and the stubs of its dimension line."""
    for number in sheet.graph.near(around(*head.shape.outline, margin=sheet.pen)):
        shape = sheet.graph[number]
        if shape.length < 2 * LONGEST_STROKE * sheet.height:
            points = shape.sample(sheet.pen)
            is_stub = np.abs(Box(head.tip, head.shape.angle, 0, 0).local(points)[:, 1]).max() < sheet.pen
            if is_stub or is_under(points, shape, head.shape, sheet).mean() > 0.8:
                yield number


def _is_drawn(span: Span) -> bool:
    middle, half = span.line.length / 2, 3 * span.sheet.height
    return span.is_callout or bare_cost(span, (middle - half, middle + half)) < FIRM


def _slot_of(match: Match) -> Slot:
    """The row of a text that is already found."""
    box = match.label.rows[0].box
    return Slot(Axis(Axis(box.origin, box.angle).at(0, box.height / 2), box.angle), 0.0, box.width, "gap")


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
        blanks = runs(~span.drawn)
        if (breaks := blanks[np.diff(blanks)[:, 0] > 0.25 * span.sheet.height]).size:
            yield Slot(Axis(_along(line, (breaks.min() + breaks.max()) / 2), 0.0), -overhang, overhang, "gap")


def _along(line: Bar | Arc, distance: float) -> Point:
    if isinstance(line, Arc):
        return line.at(line.start_angle + distance / line.radius)
    return Axis(line.start, line.angle).at(distance)


def _slots_along(start: Point, end: Point, margin: float, *, is_closed: bool = False) -> Iterator[Slot]:
    axis = Axis(start, readable(bearing(start, end)))
    low, high = sorted((0.0, axis.local(end)[0]))
    for mode in BASELINES:
        yield Slot(axis, low - margin, high + margin, mode, is_closed)


def _lettering(slot: Slot, taken: set[int], sheet: Sheet) -> tuple[Array, Array, Array]:
    """The short strokes in a slot: their numbers, their bounds along and across it, and their lengths."""
    height, (lowest, highest) = sheet.height, BASELINES[slot.mode]
    low, high = (lowest - (0.7 if slot.mode == "gap" else 0.3)) * height, (highest + 1.6) * height
    start, stop = slot.start - OVERHANG * height, slot.stop + OVERHANG * height
    band = Box(slot.axis.at(start, low), slot.axis.angle, stop - start, high - low)
    near = np.array(sheet.graph.near(around(*band.corners.tolist(), margin=0)), dtype=int)
    bounds = sheet.graph.bounds[near]
    is_short = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) < LONGEST_STROKE * height
    rows = []
    for number in near[is_short & band.contains((bounds[:, :2] + bounds[:, 2:]) / 2)].tolist():
        if number in taken or sheet.graph.owner(number) not in (None, *LETTERING):
            continue
        local = np.add(band.local(sheet.graph[number].sample(sheet.pen)), (start, low))
        rows.append((number, *local.min(axis=0), *local.max(axis=0), sheet.graph[number].length))
    table = np.array(rows).reshape(-1, 6)
    return table[:, 0].astype(int), table[:, 1:5], table[:, 5]


def _new_rows(slot: Slot, own: set[int], others: set[int], sheet: Sheet) -> Iterator[frozenset[int]]:
    """A span that has its text looks only for lettering that runs on from it, or for a stack in it."""
    for rows in _rows(slot, others, sheet):
        strokes = frozenset().union(*rows)
        more = sum(sheet.graph[number].length for number in sorted(strokes - own))
        if not own or (
            not own.isdisjoint(strokes) and (len(rows) > 1 or more > LEAST_INK * sheet.height / 2)
        ):
            yield from rows


def _rows(slot: Slot, taken: set[int], sheet: Sheet) -> Iterator[list[frozenset[int]]]:
    """Runs of strokes along the slot, on the baseline with the most ink; and the parts of stacks."""
    height = sheet.height
    numbers, bounds, lengths = _lettering(slot, taken, sheet)
    middles = (bounds[:, 0] + bounds[:, 2]) / 2
    inside = (middles > slot.start) & (middles < slot.stop)
    if lengths[inside].sum() < LEAST_INK * height:
        return
    baselines = np.linspace(*BASELINES[slot.mode], 12)[:, None] * height
    snug = (bounds[:, 1] > baselines - 0.08 * height) & (bounds[:, 3] < baselines + 1.08 * height)
    baseline = baselines[((snug & inside) @ lengths).argmax(), 0]
    in_row = (bounds[:, 1] > baseline - 0.35 * height) & (bounds[:, 3] < baseline + 1.3 * height)
    words = _words(np.flatnonzero(in_row & (inside | (not slot.is_closed))), bounds, height)
    words = [word for word in words if inside[word].any()]
    for word in sorted(words, key=lambda run: -lengths[run].sum())[:ROWS_A_SLOT]:
        if lengths[word].sum() > LEAST_INK * height:
            yield [frozenset(numbers[word].tolist())]
            block = (bounds[:, 1] > baseline - 1.4 * height) & (bounds[:, 3] < baseline + 2.5 * height)
            for run in _words(np.flatnonzero(block), bounds, height):
                if word[0] in run:
                    yield [
                        frozenset(numbers[run[part]].tolist()) for part in split_stack(bounds[run], height)
                    ]


def _words(strokes: Array, bounds: Array, height: float) -> list[Array]:
    order = strokes[np.argsort(bounds[strokes, 0], kind="stable")]
    gaps = bounds[order[1:], 0] - np.maximum.accumulate(bounds[order[:-1], 2])
    return np.split(order, np.flatnonzero(gaps > WORD_GAP * height) + 1)
