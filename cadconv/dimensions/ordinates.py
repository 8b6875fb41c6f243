"""Ordinate and running dimensions: values at the ends of parallel lines, counted from the one marked zero."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cadconv.core.axis import Axis, around, slant
from cadconv.core.dimension import Figure
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox
from cadconv.dimensions.figures import squared
from cadconv.dimensions.readings import Reading, readings_of
from cadconv.dimensions.results import Accepted
from cadconv.dimensions.scale import Ratio, find_ratios
from cadconv.dimensions.sureness import heard
from cadconv.dimensions.terminators import Terminator
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.verify import Verdict, against_scale
from cadconv.graph.sheet import Sheet

# In character heights.
SHORTEST_LINE, WIDEST_GAP, FARTHEST_ASIDE = 1.5, 1.5, 1.3
OUT_OF_RANK = 3.0
"""By which a value that does not agree may stand out of line with the zero, and still be of its set."""
FEWEST_AGREEING = 2


@dataclass(frozen=True)
class Ordinate:
    """A value at the end of a line."""

    textbox: LogicalTextbox
    line: Bar
    """From the feature to the text."""
    readings: Sequence[Reading]
    nominal: float


def ordinate_sets(
    texts: Sequence[Textbox], heads: Sequence[Terminator], ratios: Sequence[Ratio], sheet: Sheet
) -> Iterator[Accepted]:
    """A set stands where at least two of its values agree with their distances from the zero line."""
    waiting = [found for text in texts if (found := _ordinate(LogicalTextbox((text,)), sheet))]
    for zero in [each for each in waiting if each.nominal == 0]:
        datum = Axis(zero.line.end, squared(zero.line.angle, zero.line.length, sheet.pen))
        others = [o for o in waiting if o.nominal and math.cos(o.line.angle - datum.angle) > 0.999]
        extents = [max(abs(datum.local(other.line.start)[1]), 1.0) for other in others]
        if not (scales := ratios or find_ratios([other.nominal for other in others], extents, sheet.pen)):
            continue
        ratio, members, agreeing = scales[0], [], 0
        for other, extent in zip(others, extents, strict=True):
            verdict = _verdict(other, extent, ratio, sheet)
            is_in_rank = abs(datum.local(other.line.end)[0]) < OUT_OF_RANK * sheet.height
            members += [(other, verdict)] * (verdict.agrees or is_in_rank)
            agreeing += verdict.agrees and is_in_rank
        if agreeing < FEWEST_AGREEING:
            continue
        for member, verdict in [(zero, Verdict(zero.readings[0], True, ratio)), *members]:
            if verdict.agrees or member.textbox.rows[0].is_read:
                waiting.remove(member)
                figure = _figure(member, zero, datum, verdict, heads)
                sure = 1.0 if member is zero else heard(verdict, [], 0.9)
                yield Accepted("ordinate", member.textbox, verdict, figure, sure)


def _ordinate(textbox: LogicalTextbox, sheet: Sheet) -> Ordinate | None:
    readings = readings_of(textbox)
    if (value := readings[0].value) is None or value.sign or value.is_angle:
        return None
    box, misfits = textbox.box, dict[Bar, float]()
    for number in sheet.graph.near(around(*box.corners.tolist(), margin=WIDEST_GAP * sheet.height)):
        bar = sheet.graph[number]
        if not isinstance(bar, Bar) or sheet.graph.owner(number) or bar.length < SHORTEST_LINE * sheet.height:
            continue
        far, near = sorted((bar.start, bar.end), key=lambda end: -math.dist(end, box.centre))
        along, aside = Axis(near, Axis.through(far, near).angle).local(box.centre)
        half = box.width / 2 if slant(bar.angle, box.angle) < math.pi / 4 else box.height / 2
        is_at_its_end = -half - sheet.height < along < half + WIDEST_GAP * sheet.height
        if is_at_its_end and abs(aside) < FARTHEST_ASIDE * sheet.height:
            misfits[Bar(far, near, bar.width)] = abs(aside) + 2 * sheet.height * slant(bar.angle, box.angle)
    return (
        Ordinate(textbox, min(misfits, key=misfits.__getitem__), readings, value.nominal) if misfits else None
    )


def _verdict(ordinate: Ordinate, extent: float, ratio: Ratio, sheet: Sheet) -> Verdict:
    verdicts = [against_scale(reading, extent, [ratio], sheet.pen) for reading in ordinate.readings]
    return next((verdict for verdict in verdicts if verdict.agrees), verdicts[0])


def _figure(
    member: Ordinate, zero: Ordinate, datum: Axis, verdict: Verdict, heads: Sequence[Terminator]
) -> Figure:
    """A running dimension also has an arrow onto its line, with a tail from the zero line."""
    line, own = member.line, Axis(member.line.start, datum.angle)
    arrows = [
        head.shape
        for head in heads
        if abs(own.local(head.tip)[1]) < line.width
        and 0 < own.local(head.tip)[0] < line.length
        and head.shape.points_somewhere
        and head.axis.local(datum.foot(head.tip))[0] < -head.shape.length
    ][:1]
    end = own.foot(line.end)
    return Figure(
        tips=(end if member is zero else datum.foot(end), end),
        origins=(line.start if member is zero else datum.foot(zero.line.start), line.start),
        angle=datum.angle + math.pi / 2,
        extended=(False, True),
        wires=(line, *(Bar(datum.foot(arrow.tip), arrow.tip, line.width) for arrow in arrows)),
        arrowheads=tuple(arrows),
        rows=(replace(member.textbox.rows[0], string=verdict.reading.strings[0], is_read=True),),
    )
