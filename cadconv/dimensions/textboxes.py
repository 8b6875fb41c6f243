"""Logical textboxes: the basic textboxes that make one dimension's text.

Lettering that stands close may be one logical textbox or several, and only the leaders can tell. So every
grouping is proposed, and each basic textbox ends up in at most one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter

import numpy as np

from cadconv.core.axis import Axis, turn
from cadconv.core.index import Index
from cadconv.core.plane import Box, grown
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import FIT, RAISED
from cadconv.graph.sheet import Sheet
from cadconv.text.doubt import CLEAR

# In heights of the nominal's row.
WORD_GAP = 1.4
ROW_GAP = 1.2

SAME_WAY = 0.2
MOST_ROWS, MOST_CHARACTERS = 5, 90
"""A dimension's text is no longer. Numbered notes start as one does, and would be tried in every spelling."""
_LIMIT, _WITH_REMARK = re.compile(r"[\d.,]+"), re.compile(r"(\S*\d) ?([^\W\d].*|×.*)")
"""A lower limit, and an upper one from which a remark runs on."""


@dataclass(frozen=True, eq=False)
class LogicalTextbox:
    """The rows of one dimension's text."""

    rows: tuple[Textbox, ...]
    """In reading order: the nominal or both limits; what stands to the right, upper row first; the rows
    beneath."""
    raised: Textbox | None = None
    """A raised last digit. CAD cannot write one, so it stays a text of its own."""
    is_ruled_off: bool = False
    """Whether a line runs between two of its rows, as it does between limits, and between two dimensions."""

    @cached_property
    def box(self) -> Box:
        if len(self.rows) == 1:
            return self.rows[0].box
        return Box.around(np.vstack([row.box.corners for row in self.rows]), self.rows[0].box.angle)

    @property
    def parts(self) -> tuple[Textbox, ...]:
        return (*self.rows, self.raised) if self.raised else self.rows

    @property
    def length(self) -> int:
        """In characters."""
        return sum(len(row.string) for row in self.rows)

    @cached_property
    def ink(self) -> frozenset[Box]:
        """Two that share any of this cannot both stand."""
        return frozenset(row.box for row in self.parts)

    def spelt(self, strings: Sequence[str]) -> str:
        """On one line, given a string for each row."""
        raised = RAISED[int(self.raised.string)] if self.raised else ""
        first, *rest = strings
        if rest and _LIMIT.fullmatch(rest[0]) and (remark := _WITH_REMARK.fullmatch(first)):
            return " ".join([remark[1], rest[0], remark[2], *rest[1:]])
        return " ".join([first + raised, *rest])


def logical_textboxes(texts: Sequence[Textbox], sheet: Sheet) -> list[LogicalTextbox]:
    """Every grouping of the rows that may be one dimension's text."""
    texts = [text for text in texts if text.string.strip()]
    index = Index([text.box.bounds for text in texts])
    found = []
    for text in texts:
        found.append(single := LogicalTextbox((text,)))
        if text.is_tentative:
            continue
        if len(text.string) <= 2 or re.match(r"\W{0,2}\D{0,2}\W?\d", text.string):
            near = (texts[i] for i in index.meeting(grown(text.box.bounds, 8 * text.box.height)))
            alike = [t for t in near if turn(t.box.angle, text.box.angle) < SAME_WAY and _may_follow(t, text)]
            found += [each for each in _grown(single, alike, sheet) if each.length <= MOST_CHARACTERS]
    return found


def _may_follow(text: Textbox, nominal: Textbox) -> bool:
    """A small digit is easily taken for geometry, but its place by a number speaks for it."""
    return not text.is_tentative or (text.confidence >= CLEAR and _is_raised_digit(text, nominal.box))


def _grown(start: LogicalTextbox, others: list[Textbox], sheet: Sheet) -> Iterator[LogicalTextbox]:
    """Every longer one that starts with this."""
    others = [other for other in others if other.box not in start.ink]
    if len(start.rows) >= MOST_ROWS:
        return
    right, others = _to_the_right(start, others), [other for other in others if not other.is_tentative]
    if len(start.parts) == len(right) == 1 and _is_raised_digit(right[0], start.box):
        yield LogicalTextbox(start.rows, right[0])
    elif right := _to_the_right(start, others):
        yield (longer := replace(start, rows=(*start.rows, *right)))
        yield from _grown(longer, others, sheet)
    if below := _beneath(start, others):
        is_ruled_off = start.is_ruled_off or _is_ruled_off(start.box, below.box, sheet)
        yield (longer := replace(start, rows=(*start.rows, below), is_ruled_off=is_ruled_off))
        yield from _grown(longer, others, sheet)


def _to_the_right(start: LogicalTextbox, others: list[Textbox]) -> list[Textbox]:
    """The next word, or a stack of two."""
    box, height, found, end = start.box, start.rows[0].box.height, [], math.inf
    for other in others:
        left, rise = box.place_of(other.box.origin)
        overlap = 0.5 + other.string.startswith(("+", "-", "±"))  # both rows may have taken in the sign
        is_next = -overlap * height < left - box.width < WORD_GAP * height and other.box.height < 1.4 * height
        if is_next and -0.35 * height < rise + other.box.height and rise < box.height + 0.8 * height:
            found.append((abs(rise + (other.box.height - box.height) / 2), rise, other))
            end = min(end, left + other.box.width)
    found = sorted((each for each in found if box.place_of(each[2].box.origin)[0] < end), key=itemgetter(0))
    if not found or found[0][1] > box.height + 0.2 * height:
        return []
    _, rise, nearest = found[0]
    for _, other_rise, other in found[1:]:
        are_figures = any(re.match(rf"[+\-±]|[\d.,Oo]+$|{FIT}$", row.string) for row in (nearest, other))
        least = 0.6 * min(nearest.box.height, other.box.height)
        if are_figures and least < abs(other_rise - rise) < 2 * height:
            return [other, nearest] if other_rise > rise else [nearest, other]
    return [nearest]


def _is_raised_digit(row: Textbox, nominal: Box) -> bool:
    is_raised = nominal.place_of(row.box.origin)[1] > 0.25 * nominal.height
    return bool(re.fullmatch("[1-9]", row.string)) and row.box.height < 0.95 * nominal.height and is_raised


def _beneath(start: LogicalTextbox, others: list[Textbox]) -> Textbox | None:
    """A lower limit, a tolerance or a word, close underneath and in its column."""
    box, height = start.box, start.rows[0].box.height
    for other in sorted(others, key=lambda row: -box.place_of(row.box.origin)[1]):
        left, rise = box.place_of(other.box.origin)
        overlap = min(left + other.box.width, box.width) - max(left, 0)
        is_close = -0.4 * height < -rise - other.box.height < ROW_GAP * height
        is_close = is_close and left < start.rows[0].box.width + 0.5 * height
        if is_close and overlap > 0.5 * min(box.width, other.box.width) and other.box.height < 1.35 * height:
            return other
    return None


def _is_ruled_off(upper: Box, lower: Box, sheet: Sheet) -> bool:
    gap = -upper.place_of(lower.corners[3])[1]
    along, aside = np.arange(-0.25, 1.3, 0.125) * upper.width, -np.arange(1.0, max(gap, 1.5))
    return bool(sheet.inked(Axis(upper.origin, upper.angle).grid(along, aside)).all())
