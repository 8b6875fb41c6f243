"""Logical textboxes: the basic textboxes that make one dimension's text.

Lettering that stands close may be one logical textbox or several, and only the leaders can tell. So every
grouping that the grammar allows is offered, and each basic textbox ends up in at most one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadconv.dimensions.grammar import RAISED
from cadconv.dimensions.sheet import Axis, Sheet, turn
from cadconv.model.plane import Array, Box, Point
from cadconv.model.text import Textbox

# In heights of the nominal's row.
WORD_GAP = 1.3
ROW_GAP = 0.95

SAME_WAY = 0.2
MOST_ROWS = 5


@dataclass(frozen=True, eq=False)
class Label:
    """A logical textbox."""

    rows: tuple[Textbox, ...]
    """The nominal; what stands to its right, upper row first; then the rows beneath."""
    raised: Textbox | None = None
    """A raised last digit. CAD cannot write one, so it stays a text of its own."""

    @cached_property
    def box(self) -> Box:
        if len(self.rows) == 1:
            return self.rows[0].box
        return Box.around(np.vstack([row.box.corners for row in self.rows]), self.rows[0].box.angle)

    @property
    def parts(self) -> tuple[Textbox, ...]:
        return (*self.rows, self.raised) if self.raised else self.rows

    @cached_property
    def ink(self) -> frozenset[object]:
        """Two labels that share any of this cannot both stand."""
        return frozenset([*(row.box for row in self.parts), *(i for row in self.parts for i in row.strokes)])

    def spelt(self, strings: Sequence[str]) -> str:
        """On one line, given a string for each row."""
        raised = RAISED[int(self.raised.string)] if self.raised else ""
        return " ".join([strings[0] + raised, *strings[1:]])


def is_typed(row: Textbox) -> bool:
    return row.confidence >= 1


def logical_textboxes(
    texts: Sequence[Textbox], sheet: Sheet, only_with: Sequence[Textbox] | None = None
) -> list[Label]:
    """All of them, or those that have a row among `only_with`."""
    texts = [text for text in texts if text.string.strip()]
    wanted = {id(text) for text in (texts if only_with is None else only_with)}
    origins = np.array([text.box.origin for text in texts]).reshape(-1, 2)
    labels = []
    for text in texts:
        box = text.box
        labels.append(Label((text,)))
        if len(text.string) <= 2 or re.match(r"\W?\D{0,2}\W?\d", text.string):
            near = np.abs(origins - box.centre).max(axis=1) < box.width + 10 * box.height
            others = [
                texts[i] for i in np.flatnonzero(near) if turn(texts[i].box.angle, box.angle) < SAME_WAY
            ]
            if any(id(other) in wanted for other in others):
                labels += _grown(labels[-1], others, sheet)
                for stacked in _with_split_stack(text, others, sheet):
                    wanted.update(map(id, stacked.rows) if id(text) in wanted else ())
                    labels += [stacked, *_grown(stacked, others, sheet)]
    return [label for label in labels if any(id(row) in wanted for row in label.parts)]


def _with_split_stack(text: Textbox, others: list[Textbox], sheet: Sheet) -> Iterator[Label]:
    """One deviation of a stack may stand in the nominal's row. The other, over or under it, shows the cut."""
    found, box = re.fullmatch(r"(.*\w) ?([+\-±] ?[\d.,]+|(?<= )0)", text.string), text.box
    for other in others if found and not is_typed(text) else ():
        start, rise = box.local(other.box.origin)
        is_stacked = 0.5 * other.box.height < abs(rise) < 1.8 * box.height
        is_stacked = is_stacked and set(other.strokes).isdisjoint(text.strokes)
        if found and is_stacked and re.match(r"[+\-0]", other.string) and 0.2 < start / box.width < 0.85:
            cut = start - 0.1 * box.height
            nominal = _part_of(text, found[1], 0.0, cut - 0.1 * box.height, sheet)
            deviation = _part_of(text, found[2], cut, box.width, sheet)
            yield Label((nominal, other, deviation) if rise > 0 else (nominal, deviation, other))


def _part_of(text: Textbox, string: str, start: float, stop: float, sheet: Sheet) -> Textbox:
    box = text.box
    part = Box(Axis(box.origin, box.angle).at(start), box.angle, stop - start, box.height)

    def is_within(at: Array | Point) -> bool:
        return bool(-0.2 * box.height < part.local(at)[0] < part.width + 0.1 * box.height)

    strokes = tuple(i for i in text.strokes if is_within(sheet.graph.bounds[i].reshape(2, 2).mean(axis=0)))
    charboxes = tuple(charbox for charbox in text.charboxes if is_within(charbox.centre))
    return replace(text, box=part, strokes=strokes, charboxes=charboxes, string=string, alternatives=())


def _grown(
    label: Label, others: list[Textbox], sheet: Sheet, *, only_beneath: bool = False
) -> Iterator[Label]:
    """Every longer label that starts with this one."""
    others = [other for other in others if label.ink.isdisjoint([other.box, *other.strokes])]
    if len(label.rows) >= MOST_ROWS:
        return
    right = [] if only_beneath else _to_the_right(label, others)
    if len(label.parts) == len(right) == 1 and _is_raised_digit(right[0], label.box):
        yield Label(label.rows, right[0])
    elif right:
        yield (longer := Label((*label.rows, *right)))
        yield from _grown(longer, others, sheet)
    if (below := _beneath(label, others)) and not _is_ruled_off(label.box, below.box, sheet):
        yield (longer := Label((*label.rows, below)))
        yield from _grown(longer, others, sheet, only_beneath=True)


def _to_the_right(label: Label, others: list[Textbox]) -> list[Textbox]:
    """The next word, or a stack of two."""
    nominal, found = label.rows[0].box, []
    height, end = nominal.height, nominal.local(label.box.corners)[:, 0].max()
    seen: set[int] = set()
    for other in sorted(others, key=lambda row: -row.confidence * row.box.width):
        start, rise = nominal.local(other.box.origin)
        is_next = -0.4 * height < start - end < WORD_GAP * height and other.box.height < 1.4 * height
        if is_next and -0.35 * height < rise + other.box.height and rise < 1.8 * height:
            found += [(start, rise, other)] * seen.isdisjoint(other.strokes)
            seen.update(other.strokes)
    found.sort(key=lambda item: abs(item[1] + item[2].box.height / 2 - height / 2))
    if not found or found[0][1] > 1.2 * height:
        return []
    _, rise, nearest = found[0]
    for _, other_rise, other in found[1:]:
        are_figures = all(re.search(r"\d", row.string) for row in (nearest, other))
        if (
            are_figures
            and 0.6 * min(nearest.box.height, other.box.height) < abs(other_rise - rise) < 2 * height
        ):
            return [other, nearest] if other_rise > rise else [nearest, other]
    return [nearest]


def _is_raised_digit(row: Textbox, nominal: Box) -> bool:
    is_small = row.box.height < 0.9 * nominal.height
    return (
        bool(re.fullmatch("[1-9]", row.string))
        and is_small
        and nominal.local(row.box.origin)[1] > 0.3 * nominal.height
    )


def _beneath(label: Label, others: list[Textbox]) -> Textbox | None:
    """A lower limit, a tolerance or a word, close under the label and in its column."""
    box, height = label.box, label.rows[0].box.height
    for other in others:
        start, rise = box.local(other.box.origin)
        overlap = min(start + other.box.width, box.width) - max(start, 0)
        is_close = -0.3 * height < -rise - other.box.height < ROW_GAP * height
        if is_close and overlap > 0.6 * min(box.width, other.box.width) and other.box.height < 1.3 * height:
            return other
    return None


def _is_ruled_off(upper: Box, lower: Box, sheet: Sheet) -> bool:
    """A line between two rows parts them: they are the texts of two dimension lines, or cells of a table."""
    gap = -upper.local(lower.corners[3])[1]
    along, aside = np.arange(-0.5, 1.6, 0.25) * upper.width, -np.arange(1.0, max(gap, 1.5))
    return bool(sheet.inked(Axis(upper.origin, upper.angle).grid(along, aside)).all())
