"""Whether a dimension has all of its text. A measurement cannot tell that a sign or a tolerance was lost."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, slant
from cadconv.core.index import Index
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import FIT, parse
from cadconv.dimensions.results import Accepted
from cadconv.dimensions.textboxes import SAME_WAY, LogicalTextbox
from cadconv.dimensions.verify import WIDEST_TOLERANCE
from cadconv.graph import Owner
from cadconv.graph.sheet import Sheet
from cadconv.text.doubt import is_doubtful

AGAINST, ASTRAY = (1.45, 0.9), (2.7, 1.35)
"""In heights, along a dimension's text and across it: figures within the first may be a part of it, and a
tolerance within the second."""
RAISED_FIT = 0.4
"""In heights. A fit that stands higher over the baseline is the upper one of two."""
FENCE = 3.0
"""In heights. The bar between two limits does not run on so far past them."""
UNSURE = 0.5
"""A dimension that is less sure may be a piece of its neighbour's number."""
_STRAY = re.compile(rf"[\d\W_ØR]+|{FIT}")


def with_wholeness(accepted: Sequence[Accepted], texts: Sequence[Textbox], sheet: Sheet) -> list[Accepted]:
    """One is whole if no loose ink, no unread row and no stray figure lies against it. The dimensions must
    have claimed their ink, and `texts` are those that they left."""
    loose = [*texts, *(each.textbox.rows[0] for each in accepted if each.sureness < UNSURE)]
    strays = [t for t in loose if not t.is_typed and (not t.is_read or _STRAY.fullmatch(t.string))]
    index, graph = Index([text.box.bounds for text in strays]), sheet.graph
    rows = (row for each in accepted if each.sureness >= UNSURE for row in each.textbox.parts)
    explained = {number for row in rows for number in row.strokes}
    explained.update(n for n in graph.owned_by(Owner.DIMENSION) if graph.evidence[n, 1] > 0.5)

    def is_whole(each: Accepted) -> bool:
        textbox, height = each.textbox, each.textbox.rows[0].box.height
        if all(row.is_typed for row in textbox.rows):
            return True
        if _has_half_a_fit(textbox) or any(row.loose_ink - explained for row in textbox.rows):
            return False
        near = index.meeting(textbox.box.grown(ASTRAY[0] * height, ASTRAY[1] * height).bounds)
        return not any(_may_be_its(strays[n], each, sheet) for n in near if strays[n].box not in textbox.ink)

    return [replace(each, is_whole=each.is_whole and is_whole(each)) for each in accepted]


def _has_half_a_fit(textbox: LogicalTextbox) -> bool:
    nominal, last = textbox.rows[0].box, textbox.rows[-1]
    is_raised = nominal.place_of(last.box.origin)[1] > RAISED_FIT * nominal.height
    return len(textbox.rows) == 2 and is_raised and bool(re.fullmatch(FIT, last.string))


def _may_be_its(text: Textbox, accepted: Accepted, sheet: Sheet) -> bool:
    height = accepted.textbox.rows[0].box.height
    is_tolerance = re.match("[±+.,]" if text.box.height < 0.85 * height else "[±+]", text.string)
    along, across = ASTRAY if is_tolerance else AGAINST
    around = accepted.textbox.box.grown(along * height, across * height)
    if not around.contains([*text.box.corners, text.box.centre]).any():
        return False
    return not (_is_another_number(text, accepted) or _is_fenced_off(text, accepted, sheet))


def _is_another_number(text: Textbox, accepted: Accepted) -> bool:
    """It is clearly read, stands in another row, and is of a size that suits no tolerance and no limit."""
    box, own, other = accepted.textbox.box, accepted.verdict.reading.value, parse(text.string)
    if not (own and other) or is_doubtful(text) or 0 < box.place_of(text.box.centre)[1] < 1.5 * box.height:
        return False
    return min(other.nominal, abs(other.nominal - own.nominal)) > WIDEST_TOLERANCE * own.nominal


def _is_fenced_off(text: Textbox, accepted: Accepted, sheet: Sheet) -> bool:
    """A line that is not the dimension's runs between the two rows, and on far past both their ends."""
    box, figure = accepted.textbox.box, accepted.figure
    own = [Axis(bar.start, bar.angle) for bar in figure.wires if isinstance(bar, Bar)]
    own = [a for a in (*own, Axis(figure.tips[0], figure.angle)) if slant(a.angle, box.angle) < SAME_WAY]
    across = Axis(box.centre, box.angle + math.copysign(math.pi / 2, box.place_of(text.box.centre)[1]))
    gap = box.height / 2, across.local(text.box.centre)[0] - text.box.height / 2
    spans = box.local(np.vstack([box.corners, text.box.corners]))[:, 0]
    for crossing in sheet.crossings(across, *gap, 0.0):
        line, at = sheet.graph[crossing.number], across.at(crossing.along)
        if isinstance(line, Bar) and slant(line.angle, box.angle) < SAME_WAY:
            low, high = sorted(box.place_of(end)[0] for end in (line.start, line.end))
            runs_on = min(spans.min() - low, high - spans.max()) > FENCE * sheet.height
            if runs_on and all(abs(axis.local(at)[1]) > 2 * sheet.pen for axis in own):
                return True
    return False
