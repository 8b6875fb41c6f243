"""How a logical textbox sits on a leader set. Distances are in character heights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.plane import Box, seen_from
from cadconv.core.primitives import Arc
from cadconv.dimensions.leaders import Features, Guide, LeaderSet

USUAL_CLEARANCE, FARTHEST_ASIDE, FARTHEST_BEYOND = 0.9, 4.0, 5.0
GAP_MARGIN = 2.2
"""How far the gap in a dimension line may reach past its text."""
PARALLEL = 0.2
"""In radians."""


class Placement(NamedTuple):
    """One way in which a text may belong to a leader set."""

    features: Features
    """All are 0 where the standards put text."""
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


def placements(box: Box, leaders: LeaderSet) -> Iterator[Placement]:
    """The places that the leader set has for this text."""
    height = leaders.sheet.height
    if leaders.is_callout and box.holds(leaders.tips[1], leaders.sheet.pen):
        return
    if not leaders.is_callout and (between := _between_tips(box, leaders)):
        yield between
    for number, guide in enumerate(leaders.guides):
        for option in on_guide(box, guide[:2] if leaders.is_half else guide, height):
            more = {"past_the_tip": float(number)}
            if not leaders.is_callout:
                more = {"outside": 1.0, "room_inside": float(leaders.line.length > box.width + 3 * height)}
                more |= _bare(leaders, None)
            option.features.update(more)
            yield option


def on_guide(box: Box, guide: Guide, height: float) -> Iterator[Placement]:
    """Along a guide or off its end. Text on a shoulder counts as level text of the slanted line before it."""
    legs, total = _legs(guide)
    angle, passed = legs[0][0].angle, 0.0
    for leg, (axis, length) in enumerate(legs, 2):
        if length > 0.2 * height and (place := _place(box, axis, height)):
            low, high, aside, half_aside = place
            beyond = (low - length) / height
            if low + high > 0 and beyond < FARTHEST_BEYOND:
                features, mode = _across(box.angle, axis.angle, aside, half_aside, height)
                features |= {
                    "beyond_the_guide": max(beyond - 0.6, 0),
                    "off_the_guide": float(beyond > 0 and mode != "gap"),
                    "guide_runs_on": min(max(total - passed - high, 0) / height / 6, 1),
                    "long_guide": min((passed + max(low, 0)) / height / 15, 1),
                    "bends": min(leg - 2, 3) / 3,
                }
                yield Placement(
                    features, mode, slant(box.angle, angle) < PARALLEL, angle, (low, high), guide[:leg]
                )
        passed += length


@lru_cache(maxsize=16)
def _legs(guide: Guide) -> tuple[list[tuple[Axis, float]], float]:
    """Each with its length, and their sum. One guide is tried with many texts in turn."""
    legs = [(Axis.through(*leg), math.dist(*leg)) for leg in pairwise(guide)]
    return legs, sum(length for _, length in legs)


def _between_tips(box: Box, leaders: LeaderSet) -> Placement | None:
    line, height, axis, start = leaders.line, leaders.sheet.height, leaders.axis, 0.0
    if isinstance(line, Arc):
        middle = line.start_angle + line.sweep / 2
        angle = middle + math.remainder(bearing(line.centre, box.centre) - middle, math.tau)
        axis, start = Axis(line.at(angle), angle + math.pi / 2), (angle - line.start_angle) * line.radius
    if not (place := _place(box, axis, height)):
        return None
    low, high, length = start + place[0], start + place[1], line.length
    off_centre = abs((low + high - length) / 2)
    outside = (off_centre - length / 2) / height
    if outside > (FARTHEST_BEYOND if isinstance(line, Arc) else 0.5 * (high - low) / height + 0.5):
        return None
    parallel = PARALLEL * (3 if isinstance(line, Arc) else 1)
    features, mode = _across(box.angle, axis.angle, *place[2:], height, parallel)
    features |= {"off_centre": min(2 * off_centre / length, 1), "past_a_reference": max(outside, 0)}
    if mode == "gap" and not leaders.has_outside_heads:
        features["overflow"] = min((max(-low, 0) + max(high - length, 0)) / height, 2)
    is_aligned = slant(box.angle, axis.angle) < PARALLEL
    return Placement(features | _bare(leaders, (low, high)), mode, is_aligned, axis.angle, (low, high))


def _place(box: Box, axis: Axis, height: float) -> tuple[float, float, float, float] | None:
    """Where the text starts and ends along a line, how far its middle lies aside, and half its extent across;
    None if it is too far off."""
    along, aside = seen_from(axis.origin, axis.angle, box.origin)
    c, s = math.cos(box.angle - axis.angle), math.sin(box.angle - axis.angle)
    half_width, half_height = box.width / 2, box.height / 2
    aside, half_aside = aside + s * half_width + c * half_height, abs(s) * half_width + abs(c) * half_height
    if abs(aside) - half_aside > FARTHEST_ASIDE * height:
        return None
    along, half_along = along + c * half_width - s * half_height, abs(c) * half_width + abs(s) * half_height
    return along - half_along, along + half_along, aside, half_aside


def _across(
    reads: float, runs: float, aside: float, half_aside: float, height: float, parallel: float = PARALLEL
) -> tuple[Features, str]:
    """Of a text that `reads` at one angle, across a line that `runs` at another; with its mode."""
    clearance, is_aligned = (abs(aside) - half_aside) / height, slant(reads, runs) < parallel
    features = {"turned": float(not is_aligned and slant(reads, 0.0) > PARALLEL)}
    if clearance < -0.25:
        return features | {"astride": abs(aside) / half_aside}, "gap"
    features |= {"clearance": max(clearance, 0), "far_aside": max(clearance - USUAL_CLEARANCE, 0)}
    if not is_aligned:
        return features | {"beside": 1.0}, "beside"
    is_above = aside * math.cos(reads - runs) > 0
    return features | {"below": float(not is_above)}, "above" if is_above else "below"


def _bare(leaders: LeaderSet, stretch: tuple[float, float] | None) -> Features:
    """Paper between the tips that no text accounts for. Outside arrows need no line there."""
    height = leaders.sheet.height
    if leaders.has_outside_heads:
        return {"wide_for_outside_heads": math.log1p(max(math.ceil(leaders.line.length) / height - 3, 0))}
    length = len(leaders.drawn)
    missing = leaders.paper_before[-1] - length / 2 * leaders.is_half
    if stretch:
        reach = stretch[0] - GAP_MARGIN * height, stretch[1] + GAP_MARGIN * height
        start, stop = (min(max(round(at), 0), length) for at in reach)
        missing -= leaders.paper_before[stop] - leaders.paper_before[start]
    return {"missing_line": math.log1p(max(float(missing) - 0.1 * length, 0) / height)}
