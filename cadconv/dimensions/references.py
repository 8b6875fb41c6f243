"""References. One that is drawn only for its dimension is an extension line; the others are geometry."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from cadconv.core.axis import Axis, slant
from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar
from cadconv.dimensions.leaders import LeaderSet
from cadconv.graph import Owner
from cadconv.graph.sheet import SAME_PEN, Sheet

LONGEST_OVERSHOOT = 2.5
"""Of an extension line past its outermost dimension line, in character heights."""
SHORTEST_EDGE = 0.8
"""In character heights."""
OBLIQUE = math.radians(2), 0.5
"""A reference that is off square by this angle, and by so many character heights, is an edge of the part."""

Extensions = dict[tuple[int, Point], Bar]
"""By the number of a bar and a tip on it: the stretch of it from the geometry to its free end."""


def extension_lines(sets: Iterable[LeaderSet], sheet: Sheet) -> Extensions:
    """One bar may be an edge, and run on as an extension line at either end."""
    tips: dict[int, list[Point]] = defaultdict(list)
    tails: set[int] = set()
    edges: set[int] = set()
    for leaders in sets:
        tails.update(end.tail for end in leaders.terminators if end.tail is not None)
        for tip, reference in zip(leaders.tips, leaders.references, strict=True):
            if reference and leaders.kind in ("linear", "angular", "arc"):
                tips[reference.number].append(tip)
                edges.update([reference.number] * _is_an_edge(reference.number, leaders))
    free_ends = {n: _free_ends(n, places, tails, sheet) for n, places in tips.items() if n not in edges}
    found: Extensions = {}
    for number, ends in free_ends.items():
        for axis in ends:
            bar = sheet.graph[number]
            reach = min([bar.length, *_corners(number, axis, tails, free_ends, sheet)])
            places = {tip: at for tip in tips[number] if (at := axis.local(tip)[0]) < reach - 2 * sheet.pen}
            if places:
                start = axis.at(bar.length if reach > bar.length - 2 * sheet.pen else reach)
                line = Bar(start, axis.at(min(0.0, *places.values())), bar.width)
                found = dict.fromkeys([(number, tip) for tip in places], line) | found
    return found


def _is_an_edge(number: int, leaders: LeaderSet) -> bool:
    """By its look: an extension line is a plain bar in the dimension's pen, and square to it."""
    bar, sheet = leaders.sheet.graph[number], leaders.sheet
    if not isinstance(bar, Bar) or sheet.graph.owner(number) in (Owner.LINETYPE, Owner.HATCH):
        return True
    skew = 0.0 if leaders.vertex else math.pi / 2 - slant(bar.angle, leaders.axis.angle)
    is_oblique = skew > OBLIQUE[0] and skew * bar.length > OBLIQUE[1] * sheet.height
    return is_oblique or bar.width >= SAME_PEN * leaders.line.width


def _free_ends(number: int, tips: list[Point], tails: set[int], sheet: Sheet) -> list[Axis]:
    """From each end that runs out into the open just past a tip, along the bar; the nearer to a tip first."""
    bar = sheet.graph[number]
    assert isinstance(bar, Bar)
    axes = [Axis.through(bar.start, bar.end), Axis.through(bar.end, bar.start)]
    overshoots = {axis: min(axis.local(tip)[0] for tip in tips) for axis in axes}
    return [
        axis
        for axis in sorted(axes, key=overshoots.__getitem__)
        if overshoots[axis] < LONGEST_OVERSHOOT * sheet.height
        and not _meets_an_edge(axis, max(min(overshoots[axis] / 2, sheet.height), sheet.pen), tails, sheet)
    ]


def _meets_an_edge(end: Axis, within: float, tails: set[int], sheet: Sheet) -> bool:
    return any(
        crossing.number not in tails
        and sheet.graph.owner(crossing.number) is None
        and sheet.graph.evidence[crossing.number, 1] < 0.3
        and sheet.graph[crossing.number].length > 1.5 * sheet.height
        and slant(crossing.angle, end.angle) > 0.3
        for crossing in sheet.crossings(end, -sheet.pen, within, sheet.pen)
    )


def _corners(
    number: int, axis: Axis, tails: set[int], free_ends: Mapping[int, list[Axis]], sheet: Sheet
) -> Iterable[float]:
    """Where edges end on the bar. From there on it is an edge too."""
    graph, width = sheet.graph, sheet.graph[number].width
    for other in graph.touching(number):
        edge = graph[other]
        if other in tails or graph.owner(other) is not None or not isinstance(edge, Bar | Arc):
            continue
        if edge.length < SHORTEST_EDGE * sheet.height or graph.evidence[other, :2].max() > 0.3:
            continue
        if slant(edge.angle, axis.angle) < 0.1 if isinstance(edge, Bar) else edge.is_circle:
            continue
        for end in {edge.start, edge.end} - {free.origin for free in free_ends.get(other, ())}:
            along, aside = axis.local(end)
            if abs(aside) < width + 0.5:
                yield along
