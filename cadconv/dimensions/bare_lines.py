"""Leader sets that lack a terminator or both: a line by a number, between the references that cross it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from cadconv.core.axis import Axis, bearing, readable, slant, turn
from cadconv.core.plane import Array, Box, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.dimensions.candidates import OFF_RADIUS, callouts, end_features
from cadconv.dimensions.leaders import ASKEW, LONGEST_GUIDE, LeaderSet, guide_along
from cadconv.dimensions.terminators import Terminator, head_on_arc, implied
from cadconv.graph import Owner
from cadconv.graph.sheet import Crossing, Sheet

NEAR = 1.6
"""A dimension line comes this close to its text, in character heights."""
AXIS_SHORT = 5.0
"""A half diameter's line ends just past the axis, which may stop so many character heights short of it."""
MOST_STATIONS = 4
"""On each side of the text, beside the line's end."""


@dataclass(frozen=True)
class Station:
    """A place on a line where a dimension may end."""

    along: float
    terminator: Terminator | None
    reference: Crossing | None
    is_crossed: bool = False
    """Whether the reference runs on at both sides of the line, as an extension line does."""


def bare_sets(
    box: Box, ends: Sequence[Terminator], tips: Array, sheet: Sheet, lengths: Sequence[float] = ()
) -> Iterator[LeaderSet]:
    """For one text, which may stand for one of the `lengths`. Sets with two terminators are left out. `tips`
    are those of the `ends`."""
    for axis in _lines_by(box, sheet):
        half = float(np.abs(axis.of(box.corners)[0]).max())
        low, high = (-_run(Axis(axis.origin, axis.angle + math.pi), half, sheet), _run(axis, half, sheet))
        along, aside = axis.of(tips)
        on_line = (np.abs(aside) < sheet.pen + 0.2 * sheet.height) & (along > low) & (along < high)
        stations = _stations(axis, low, high, [ends[i] for i in np.flatnonzero(on_line).tolist()], sheet)
        places = np.array([station.along for station in stations])
        middle, last = int((places < 0).sum()), len(places) - 1
        near = [n for n in range(last + 1) if -MOST_STATIONS <= n - middle < MOST_STATIONS or n in (0, last)]
        misses = np.abs(places[middle:] - places[:middle, None] - np.reshape(lengths, (-1, 1, 1)))
        fitting = np.argwhere(misses < sheet.pen)[:MOST_STATIONS, 1:] + np.array([0, middle])
        for one, other in sorted({*combinations(near, 2), *map(tuple, fitting.tolist())}):
            first, second = _own_heads(stations[one], stations[other], axis)
            count = bool(first.terminator) + bool(second.terminator)
            length = second.along - first.along
            is_in_place = first.along < 0 <= second.along or length < 2 * (half + sheet.height)
            is_bare = not count and is_in_place and first.is_crossed and second.is_crossed
            if (count == 1 or is_bare) and length > 2 * sheet.pen:
                between = stations[one + 1 : other]
                yield (found := _between(first, second, between, axis, (low, high), sheet))
                if count and (second if first.terminator else first).is_crossed:
                    yield _mirrored(found)


def _own_heads(first: Station, second: Station, axis: Axis) -> tuple[Station, Station]:
    """Of two heads that point the same way, the hinder one is that of the next dimension in a chain."""
    heads = [end.shape for end in (first.terminator, second.terminator) if end and end.shape.points_somewhere]
    if len(heads) < 2 or turn(heads[0].angle, heads[1].angle) > math.pi / 2:
        return first, second
    if turn(heads[0].angle, axis.angle) < math.pi / 2:
        return replace(first, terminator=None), second
    return first, replace(second, terminator=None)


def bare_callouts(box: Box, ends: Sequence[Terminator], sheet: Sheet) -> Iterator[LeaderSet]:
    """For a radius or a diameter: where its line meets an arc squarely, and where it ends.

    A head that the ink does not show is supposed only on an arc that was fitted.
    """
    heads, unseen = list[Terminator](), list[Terminator]()
    for axis in _lines_by(box, sheet):
        for way in Axis(axis.origin, axis.angle), Axis(axis.origin, axis.angle + math.pi):
            half = float(np.abs(way.of(box.corners)[0]).max())
            reach = _run(way, half, sheet) - 0.5 * sheet.height
            guide = guide_along(Axis(way.at(max(reach - sheet.height, half)), way.angle), sheet)
            legs = pairwise((way.at(half), *guide[1:]))
            for tip, angle in [tip for leg in legs for tip in _rounds_met(*leg, sheet)][: 2 * MOST_STATIONS]:
                head = head_on_arc(tip, angle, ends, sheet)
                (heads if head.score else unseen).append(head)
            if math.dist(guide[-1], box.centre) > half + sheet.height:
                heads.append(implied(guide[-1], bearing(*guide[-2:]), ends, sheet))
    yield from callouts(heads, sheet)
    yield from (each for each in callouts(unseen, sheet) if each.kind != "callout")


def _rounds_met(start: Point, end: Point, sheet: Sheet) -> list[tuple[Point, float]]:
    """Where a leg of a leader meets an arc squarely, the nearest first, with the leg's angle. A small fillet
    has been traced as a short bar."""
    leg, found = Axis.through(start, end), []
    for crossing in sheet.crossings(leg, 0.0, math.dist(start, end) + sheet.pen, sheet.pen):
        wire = sheet.graph[crossing.number]
        is_round = isinstance(wire, Arc) or wire.length < sheet.height
        if is_round and math.pi / 2 - slant(crossing.angle, leg.angle) < OFF_RADIUS:
            found.append(crossing.along)
    return [(leg.at(along), leg.angle) for along in sorted(found)]


def _lines_by(box: Box, sheet: Sheet) -> list[Axis]:
    """Lines under, over or through a text. Each starts abreast of its middle."""
    found: list[Axis] = []
    reach = NEAR * sheet.height
    bars = [sheet.graph[i] for i in sheet.graph.near(box.grown(reach, reach).bounds) if sheet.is_line(i)]
    for bar in sorted((bar for bar in bars if isinstance(bar, Bar)), key=lambda bar: -bar.length):
        own = Axis(bar.start, bar.angle)
        along, aside = own.local(box.centre)
        is_parallel = slant(bar.angle, box.angle) < 2 * ASKEW
        is_by = abs(aside) < (box.height / 2 + reach if is_parallel else box.width / 2)
        is_by = is_by and (is_parallel or (slant(box.angle, 0.0) < 2 * ASKEW and not 0 < along < bar.length))
        axis = Axis(own.at(along), readable(bar.angle))
        is_new = all(
            slant(axis.angle, o.angle) > ASKEW or abs(o.local(axis.origin)[1]) > 2 * sheet.pen for o in found
        )
        if is_by and is_new and bar.length > 0.5 * sheet.height:
            found.append(axis)
    return found[:3]


def _run(axis: Axis, half: float, sheet: Sheet) -> float:
    """How far the line goes from the text's middle, past the gap for the text and a little further."""
    inked = sheet.inked_along(axis, half + 0.2 * sheet.height, half + 2.2 * sheet.height)
    start = half + 0.2 * sheet.height + float(inked.argmax())
    reach = sheet.reach(Axis(axis.at(start), axis.angle), LONGEST_GUIDE * sheet.height)
    return start + reach + 0.5 * sheet.height


def _stations(axis: Axis, low: float, high: float, ends: Sequence[Terminator], sheet: Sheet) -> list[Station]:
    ends = [end for end in ends if slant(end.shape.angle, axis.angle) < 3 * ASKEW]
    stations = [Station(axis.local(end.tip)[0], end, end.reference) for end in ends]
    for crossing in sheet.crossings(axis, low, high, AXIS_SHORT * sheet.height):
        is_broken = sheet.graph.owner(crossing.number) is Owner.LINETYPE
        is_by_an_end = min(high - crossing.along, crossing.along - low) < 2 * sheet.height
        if crossing.shortfall > 0.3 * sheet.height and not (is_broken and is_by_an_end):
            continue
        is_square = slant(crossing.angle, axis.angle) > math.pi / 2 - 2 * ASKEW
        is_line = sheet.is_line(crossing.number)
        # An axis is a station of its own, since a dash across the line is easily marked as a terminator.
        rivals = [station for station in stations if not (is_broken and station.terminator)]
        is_new = all(abs(station.along - crossing.along) > 1.5 * sheet.pen for station in rivals)
        wire = sheet.graph[crossing.number]
        is_ring = isinstance(wire, Arc) and wire.radius < 0.5 * sheet.height  # a terminator, if anything
        if is_square and is_line and is_new and not is_ring and wire.length > 0.5 * sheet.height:
            aside = 1.5 * sheet.pen + 0.05 * sheet.height
            across = np.array([axis.at(crossing.along, way * aside) for way in (-1, 1)])
            is_crossed = is_broken or bool(sheet.scan.sample(across).min() > 0.4)
            stations.append(Station(crossing.along, None, crossing, is_crossed))
    return sorted(stations, key=lambda station: station.along)


def _between(
    first: Station,
    second: Station,
    between: list[Station],
    axis: Axis,
    run: tuple[float, float],
    sheet: Sheet,
) -> LeaderSet:
    ends, references = (first.terminator, second.terminator), (first.reference, second.reference)
    bare = [
        (s, abs(s.along - limit)) for s, limit in zip((first, second), run, strict=True) if not s.terminator
    ]
    features = end_features(ends, references, axis.angle) | {
        "skipped_terminators": min(sum(s.terminator.score for s in between if s.terminator), 2),
        "skipped_references": min(sum(not s.terminator for s in between), 3),
        "line_runs_on": sum(beyond > 1.3 * sheet.height for _, beyond in bare),
    }
    tips = axis.at(first.along), axis.at(second.along)
    return LeaderSet("linear", ends, tips, references, features, sheet, angle=axis.angle)


def _mirrored(half: LeaderSet) -> LeaderSet:
    """The diameter that a line with one arrow gives, if the reference at its bare end is the axis."""
    first, second = half.tips
    references: tuple[Crossing | None, Crossing | None]
    if half.ends[0]:
        tips, references = (first, point(2 * np.array(second) - first)), (half.references[0], None)
    else:
        tips, references = (point(2 * np.array(first) - second), second), (None, half.references[1])
    features = half.features | {"half_diameter": 1.0, "line_runs_on": 0.0}
    return replace(half, tips=tips, references=references, features=features, is_half=True)
