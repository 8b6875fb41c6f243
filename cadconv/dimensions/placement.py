"""How well a logical textbox sits on a leader set.

A cost of 0 is where the standards put text, 1 is unusual but seen on real drawings, and costs add up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from cadconv.dimensions.leaders import Guide, Span
from cadconv.dimensions.sheet import Axis, bearing, slant
from cadconv.dimensions.textboxes import Label
from cadconv.model.plane import Box
from cadconv.model.primitives import Arc

# In character heights.
USUAL_CLEARANCE, FARTHEST_ASIDE, FARTHEST_BEYOND = 0.9, 4.0, 5.0
GAP_MARGIN = 2.2
"""How far the gap in a dimension line may reach past its text."""

PARALLEL = 0.2
BELOW, BESIDE, OUTSIDE = 1.2, 1.0, 0.5


@dataclass(frozen=True)
class Placement:
    cost: float
    mode: str
    """`above`, `below`, `gap` (astride the line or in its run) or `beside` (level, by a line that is not)."""
    is_aligned: bool
    """Whether the text reads along the dimension line."""
    angle: float
    """Of the dimension line there."""
    stretch: tuple[float, float]
    """The bounding points: what the text takes of its line, from that line's start."""
    guide: Guide = ()
    """The way from a tip to the text; empty where the text is between the tips."""


def place(label: Label, span: Span) -> Placement | None:
    """The best of the places that the span has for text."""
    if (
        span.is_callout
        and label.box.contains(span.tips[0], span.sheet.pen)
        and span.extent < 2 * span.sheet.height
    ):
        return None  # the arc is one of its characters
    options = [] if span.is_callout else [_between_tips(label.box, span)]
    for guide in span.guides:
        if option := on_guide(label.box, guide, span.sheet.height):
            extra = 0.0 if span.is_callout else OUTSIDE * (span.kind == "linear") + bare_cost(span, None)
            options.append(replace(option, cost=option.cost + extra))
    return min(filter(None, options), key=lambda option: option.cost, default=None)


def on_guide(box: Box, guide: Guide, height: float) -> Placement | None:
    """Along a guide or off its end. Text on a shoulder counts as level text of the slanted line before it."""
    options, angle = [], bearing(*guide[:2])
    for leg, (start, end) in enumerate(pairwise(guide), 2):
        if math.dist(start, end) < 0.2 * height:
            continue
        if not (across := _across(box, Axis.through(start, end), height)):
            continue
        cost, mode, (low, high) = across
        beyond, length = (low - math.dist(start, end)) / height, math.dist(start, end) / height
        if low + high < 0 or beyond > FARTHEST_BEYOND:
            continue
        cost += 0.35 * max(beyond - 0.8, 0) + (0.5 * (beyond > 0) if mode != "gap" else 0.0)
        cost += min(0.15 * max(length - high / height - 1.5, 0), 1.0) + 0.02 * min(max(low, 0) / height, 15)
        options.append(
            Placement(cost, mode, slant(box.angle, angle) < PARALLEL, angle, (low, high), guide[:leg])
        )
    return min(options, key=lambda option: option.cost, default=None)


def _between_tips(box: Box, span: Span) -> Placement | None:
    line, height, axis, start = span.line, span.sheet.height, span.axis, 0.0
    if isinstance(line, Arc):
        middle = line.start_angle + line.sweep / 2
        angle = middle + math.remainder(bearing(line.centre, box.centre) - middle, math.tau)
        axis, start = Axis(line.at(angle), angle + math.pi / 2), (angle - line.start_angle) * line.radius
    if not (across := _across(box, axis, height, PARALLEL * (3 if isinstance(line, Arc) else 1))):
        return None
    cost, mode, stretch = across
    low, high = start + stretch[0], start + stretch[1]
    off_centre = abs((low + high - line.length) / 2)
    outside = (off_centre - line.length / 2) / height
    if outside > (FARTHEST_BEYOND if isinstance(line, Arc) else 0.5 * (high - low) / height + 0.5):
        return None
    cost += 0.4 * min(2 * off_centre / line.length, 1) + (0.3 + 0.2 * outside if outside > 0 else 0.0)
    if mode == "gap" and not span.has_outside_heads and outside < 0:
        cost += min(0.5 * (max(-low, 0) + max(high - line.length, 0)) / height, 1.0)
    is_aligned = slant(box.angle, axis.angle) < PARALLEL
    return Placement(cost + bare_cost(span, (low, high)), mode, is_aligned, axis.angle, (low, high))


def _across(
    box: Box, axis: Axis, height: float, parallel: float = PARALLEL
) -> tuple[float, str, tuple[float, float]] | None:
    """The cost of the text's place across a line, its mode, and its stretch along the line."""
    is_aligned, is_level = slant(box.angle, axis.angle) < parallel, slant(box.angle, 0.0) < PARALLEL
    if not (is_aligned or is_level):
        return None
    along, aside = axis.local(box.centre)
    c, s = abs(math.cos(box.angle - axis.angle)), abs(math.sin(box.angle - axis.angle))
    half_along, half_aside = (c * box.width + s * box.height) / 2, (s * box.width + c * box.height) / 2
    stretch, clearance = (along - half_along, along + half_along), (abs(aside) - half_aside) / height
    if clearance > FARTHEST_ASIDE:
        return None
    if clearance < -0.25:
        return 0.4 * abs(aside) / half_aside, "gap", stretch
    cost = 0.15 * max(clearance, 0) + 0.9 * max(clearance - USUAL_CLEARANCE, 0)
    if not is_aligned:
        return cost + BESIDE, "beside", stretch
    is_above = aside * math.cos(box.angle - axis.angle) > 0
    return (cost, "above", stretch) if is_above else (cost + BELOW, "below", stretch)


def bare_cost(span: Span, stretch: tuple[float, float] | None) -> float:
    """The cost of paper between the tips that no text accounts for. Outside arrows need no line there."""
    height, length = span.sheet.height, len(span.drawn)
    missing = span.paper_before[-1]
    if stretch:
        start, stop = (
            min(max(round(at), 0), length)
            for at in (stretch[0] - GAP_MARGIN * height, stretch[1] + GAP_MARGIN * height)
        )
        missing -= span.paper_before[stop] - span.paper_before[start]
    bare = max(float(missing) - 0.15 * length, 0) / height
    if span.has_outside_heads:
        return 0.15 * max(bare - 3, 0) + 0.02 * min(length / height, 25)
    return 0.7 * bare
