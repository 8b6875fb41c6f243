"""Notes on arrows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, around, slant
from cadconv.core.dimension import Leader
from cadconv.core.index import Index
from cadconv.core.plane import Point, point
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox
from cadconv.dimensions.figures import up_to_text
from cadconv.dimensions.leaders import ASKEW, guide_behind
from cadconv.dimensions.placement import FARTHEST_BEYOND, on_guide
from cadconv.dimensions.score import weighed
from cadconv.dimensions.terminators import Terminator
from cadconv.graph.sheet import Sheet, is_heavier

WORST_PLACE = -2.5
"""As `score` weighs a placement."""
FAINTEST_HEAD = 0.35
"""A lone head has no partner to tell it from a blot."""
SHORTEST_LEADER = 1.8
"""In lengths of its head."""


def notes_on_arrows(heads: Sequence[Terminator], texts: Sequence[Textbox], sheet: Sheet) -> list[Leader]:
    """For heads that no dimension took: those whose tail starts at the tip and ends at a text."""
    texts = [text for text in texts if text.is_read]
    index, leaders = Index([text.box.bounds for text in texts]), []
    for head in heads:
        if not _starts_a_line(head, sheet):
            continue
        guide = guide_behind(head, sheet)
        if not head.shape.points_somewhere and math.dist(*guide[:2]) < sheet.height:
            head = replace(head, shape=replace(head.shape, angle=head.shape.angle + math.pi))
            guide = guide_behind(head, sheet)
        if math.dist(guide[0], guide[-1]) < SHORTEST_LEADER * head.shape.length:
            continue
        window = around(guide[-1], margin=FARTHEST_BEYOND * sheet.height)
        options = [
            (found, texts[i])
            for i in index.meeting(window)
            for found in on_guide(texts[i].box, guide, sheet.height)
            if found.guide == guide and weighed(found.features) > WORST_PLACE
        ]
        if options:
            found, text = max(options, key=lambda option: weighed(option[0].features))
            if found.mode != "gap" and slant(head.shape.angle, 0.0) % (math.pi / 2 - ASKEW) < ASKEW:
                continue  # as likely a dimension line whose other head is lost
            points = up_to_text(guide, found.stretch, found.mode, sheet)
            if len(points) == 3 and _is_heavy(points[1], points[2], head.pen, sheet):
                points = points[:2]
            leaders.append(
                Leader(points=points, text=text.string, box=text.box, arrowhead=head.shape, width=head.pen)
            )
    return leaders


def _is_heavy(start: Point, end: Point, pen: float, sheet: Sheet) -> bool:
    """An underline in a heavier pen than the leader's stays a line of its own."""
    across = Axis(point(np.add(start, end) / 2), math.pi / 2)
    lines = sheet.crossings(across, -sheet.pen, sheet.pen, 0.0)
    return any(is_heavier(sheet.graph[line.number], pen) for line in lines)


def _starts_a_line(head: Terminator, sheet: Sheet) -> bool:
    """An arrow in the run of a line shows a direction, as of a current or a view."""
    if head.tail is None or head.score < FAINTEST_HEAD or head.shape.style in ("tick", "circle"):
        return False
    tail = sheet.graph[head.tail]
    beyond = max(head.axis.local(end)[0] for end in (tail.start, tail.end)) if isinstance(tail, Bar) else 0.0
    return beyond < 0.5 * head.shape.length or (head.reference is not None and beyond < 4 * sheet.height)
