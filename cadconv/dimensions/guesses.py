"""At a known scale, a value tells where the rest of its dimension must be. The ink has to show it there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cadconv.dimensions.arrowheads import Head
from cadconv.dimensions.grammar import Value
from cadconv.dimensions.leaders import ASKEW, Span, callouts_about, readable
from cadconv.dimensions.placement import FARTHEST_ASIDE
from cadconv.dimensions.readings import readings_of
from cadconv.dimensions.scale import Ratio
from cadconv.dimensions.sheet import INK, Crossing, Sheet, slant, turn
from cadconv.dimensions.textboxes import Label
from cadconv.model.primitives import Arc

LOST_HEAD, LOST_ARC = 2.6, 1.1
"""Costs, in the unit of `placement`."""
FARTHEST_TEXT = 30
"""From the tip of its leader on an arc, in character heights."""
ARC_SEEN = math.radians(60)


def guessed_spans(label: Label, heads: Sequence[Head], ratio: Ratio, sheet: Sheet) -> Iterator[Span]:
    """For a head whose partner is lost in other ink, and for an arc too small to have been fitted well."""
    box = label.box
    dx, dy = (np.reshape([head.tip for head in heads], (-1, 2)) - box.centre).T
    angles, distances = np.array([head.shape.angle for head in heads]), np.hypot(dx, dy)
    is_in_line = np.abs(dy * np.cos(angles) - dx * np.sin(angles)) < FARTHEST_ASIDE * sheet.height + box.width
    values = {r.value.nominal: r.value for r in readings_of(label, sheet.scan)[2::-1] if r.value}
    for value in values.values():
        length = value.nominal / ratio.value_per_pixel
        if value.is_angle or length < 2 * sheet.pen:
            continue
        reach = length + box.width + (FARTHEST_TEXT if value.sign else FARTHEST_ASIDE) * sheet.height
        for head in (heads[i] for i in np.flatnonzero(is_in_line & (distances < reach)).tolist()):
            yield from _to_a_reference(head, length, ratio, sheet)
            yield from _on_inked_arc(head, value, length, sheet)


def _to_a_reference(head: Head, length: float, ratio: Ratio, sheet: Sheet) -> Iterator[Span]:
    error = ratio.error(length, sheet.pen) / ratio.value_per_pixel
    for along in (length, -length) if head.reference else ():
        for crossing in sheet.crossings(head.axis, along - error, along + error, 2 * sheet.pen):
            if slant(crossing.angle, head.shape.angle) > math.pi / 2 - ASKEW:
                tips = head.tip, head.axis.at(crossing.along)
                references: tuple[Crossing | None, Crossing | None] = head.reference, crossing
                if (turn(readable(head.shape.angle), head.shape.angle) < 1) != (along > 0):
                    tips, references = tips[::-1], references[::-1]
                yield Span("linear", (head,), tips, references, LOST_HEAD, sheet, is_guess=True)


def _on_inked_arc(head: Head, value: Value, length: float, sheet: Sheet) -> Iterator[Span]:
    if not head.shape.points_somewhere or value.sign.lstrip("S") not in ("R", "Ø"):
        return
    radius = length if "R" in value.sign else length / 2
    best, centre = INK, None
    for way in (1, -1):
        facing = head.shape.angle + (math.pi if way > 0 else 0.0)
        arc = Arc(head.axis.at(way * radius), radius, facing - ARC_SEEN / 2, ARC_SEEN, 0.0)
        wider = Arc(arc.centre, radius, facing - ARC_SEEN, 2 * ARC_SEEN, 0.0)
        seen = sheet.scan.sample(arc.sample(1.0)).min() * sheet.scan.sample(wider.sample(1.0)).mean()
        if seen > best:
            best, centre = seen, arc.centre
    if centre:
        yield from callouts_about(centre, head.tip, head, LOST_ARC, sheet, is_guess=True)
