"""Propose leader sets, before any text has chosen among them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cadconv.core.axis import Axis, around, bearing, is_readable, slant, turn
from cadconv.core.plane import Array, Box, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.dimensions.leaders import ASKEW, Features, LeaderSet
from cadconv.dimensions.terminators import TIP_ERROR, Terminator, tips_of
from cadconv.graph.sheet import Crossing, Sheet

OUT_OF_LINE, BOW, FREEHAND = 0.2, 0.012, 0.1
"""By how many character heights, beside a pen, two tails of a pair may miss each other, and by what share of
their distance: on a ruled drawing, and in a sketch."""
MOST_SKIPPED = 2
"""Dimensions may overlap on one line, so a pair may reach past so many other terminators."""
OFF_RADIUS = math.radians(25)
MOST_WINDING = 12
"""An arc's length over its chord: 330 degrees."""
CRAMPED, WIDEST_GAP, LARGEST_RADIUS = 6, 20, 400
"""In character heights: the most of a line that is left out between outside heads, and for text; an angle's
arc."""
NEAREST = 12
"""So many terminators around a text in degrees are tried as the ends of its arc."""
FARTHEST_ARC = 10
"""From the line that gives its length, in character heights."""
ARC_SEEN = math.radians(50)
DASHED = 0.7
"""An arc that is inked for this share of its way is there, though it has gaps, as a pitch circle has."""
ACROSS, BESIDE = 0.4, 3
"""In pens: where an arc's ink is looked for, and how far to its sides there should be paper."""
SMALLEST_ARC = 5
"""In pens. The ink shows nothing of a smaller radius."""
SKETCHED_ARC = 8
"""In character heights, the largest radius that is looked for in the ink."""
_RINGS = np.add.outer([0, -BESIDE, BESIDE], [-ACROSS, 0, ACROSS])
"""The offsets at which an arc is looked at, in threes: on it, inside it and outside it."""
_FAN = np.array([(math.cos(angle), math.sin(angle)) for angle in np.linspace(-ARC_SEEN, ARC_SEEN, 65)])
_HALVES = sliding_window_view(np.arange(len(_FAN)), len(_FAN) // 2 + 1)
"""The numbers of the rays in each unbroken half of the fan."""


def end_features(
    ends: Sequence[Terminator | None], references: Sequence[Crossing | None], way: float
) -> Features:
    """What the terminators and references at a set's ends say for it."""
    scores = [end.score for end in ends if end]
    skews = [math.pi / 2 - slant(reference.angle, way) for reference in references if reference]
    return {
        "faint_terminators": sum(max(0.6 - score, 0) for score in scores),
        "missing_terminators": len(ends) - len(scores),
        "mixed_terminators": len({end.shape.points_somewhere for end in ends if end}) > 1,
        "missing_references": len(references) - len(skews),
        "oblique_references": sum(skew > 2 * ASKEW for skew in skews),
    }


def pairs(ends: Sequence[Terminator], sheet: Sheet) -> Iterator[LeaderSet]:
    """Heads on one line that point apart or at each other; ticks and dots pair with anything."""
    tips = tips_of(ends)
    angles = np.array([end.shape.angle for end in ends])
    for i, end in enumerate(ends):
        along, aside = end.axis.of(tips)
        is_parallel = np.abs(np.sin(angles - angles[i])) < 3 * ASKEW
        in_line = (is_parallel & (np.abs(aside) < _play(end, along, sheet))).nonzero()[0]
        for way in (1, -1):
            ahead = sorted(zip((way * along[in_line]).tolist(), in_line.tolist(), strict=True))
            others = [(far, j) for far, j in ahead if far > 1.5 * sheet.pen][: 2 * MOST_SKIPPED + 2]
            for far, j in others:
                if j > i and _are_partners(end, ends[j], sheet):
                    skipped = sum(ends[k].score for nearer, k in others if nearer < far - 1.5 * sheet.pen)
                    found = _pair(end, ends[j], min(skipped, MOST_SKIPPED), sheet)
                    if found.has_outside_heads or not found.lacks(WIDEST_GAP):
                        yield found


def _play(end: Terminator, along: Array | float, sheet: Sheet) -> Array:
    """How far aside of a head's line its partner may lie, at a distance. A long tail tells the line well, if
    it was ruled."""
    spread = FREEHAND if sheet.is_freehand else BOW if end.straight > 3 * sheet.height else ASKEW
    return np.asarray(sheet.pen + OUT_OF_LINE * sheet.height + np.abs(along) * spread)


def _are_partners(a: Terminator, b: Terminator, sheet: Sheet) -> bool:
    are_arrows, (along, aside) = a.shape.points_somewhere and b.shape.points_somewhere, b.axis.local(a.tip)
    point_one_way = are_arrows and turn(a.shape.angle, b.shape.angle) < math.pi / 2
    return not point_one_way and bool(abs(aside) < _play(b, along, sheet))


def _pair(a: Terminator, b: Terminator, skipped: float, sheet: Sheet) -> LeaderSet:
    if not is_readable(bearing(a.tip, b.tip)):
        a, b = b, a
    references, way = (a.reference, b.reference), max(a, b, key=lambda end: end.straight).shape.angle
    features = end_features((a, b), references, way) | {"skipped_terminators": skipped}
    features["heavy_line"] = min(a.pen, b.pen) > 1.6 * sheet.pen
    features["dots"] = {a.shape.style, b.shape.style} <= {"dot", "circle"}  # as on a circuit diagram
    is_straight = not (features["missing_references"] or features["oblique_references"])
    is_straight = is_straight and all(r and isinstance(sheet.graph[r.number], Bar) for r in references)
    middle = point(np.add(a.tip, b.tip) / 2)
    is_round = not is_straight and any(_has_circle(middle, end.tip, sheet) for end in (a, b))
    if is_round:
        features |= {"missing_references": 0, "oblique_references": 0}
    kind = "diameter" if is_round else "linear"
    return LeaderSet(kind, (a, b), (a.tip, b.tip), references, features, sheet, angle=way)


def _has_circle(centre: Point, tip: Point, sheet: Sheet) -> bool:
    radius = math.dist(centre, tip)
    play = sheet.pen + 0.03 * radius
    near = (sheet.graph[i] for i in sheet.graph.near(around(tip, margin=sheet.pen)))
    arcs = (arc for arc in near if isinstance(arc, Arc))
    return any(math.dist(a.centre, centre) < 1.5 * play and abs(a.radius - radius) < play for a in arcs)


def callouts(ends: Sequence[Terminator], sheet: Sheet) -> Iterator[LeaderSet]:
    """Single leaders: on each arc that they meet squarely, and on an arc that has not been fitted."""
    error = TIP_ERROR * sheet.height + sheet.pen
    for head in ends:
        features = end_features([head], [], 0.0) | {"callout": 1.0, "implied_head": float(not head.is_marked)}
        blank = LeaderSet(
            "callout", (None, head), (head.tip, head.tip), (None, None), features, sheet, is_callout=True
        )
        yield blank
        for crossing in sheet.crossings(head.axis, -error, error, sheet.pen):
            arc = sheet.graph[crossing.number]
            skew = math.pi / 2 - slant(crossing.angle, head.shape.angle)
            smallest = 0.0 if head.shape.points_somewhere else head.shape.length  # or it is the ring itself
            largest = 2 * max(sheet.scan.darkness.shape)
            if isinstance(arc, Arc) and skew < OFF_RADIUS and smallest < arc.radius < largest:
                more = {"off_radius": skew / OFF_RADIUS + abs(crossing.along) / error}
                for kind in "radius", "diameter":
                    yield _about(blank, kind, arc.centre, head.axis.at(crossing.along), more)


def _about(callout: LeaderSet, kind: str, centre: Point, tip: Point, more: Features) -> LeaderSet:
    start = centre if kind == "radius" else (2 * centre[0] - tip[0], 2 * centre[1] - tip[1])
    return replace(callout, kind=kind, tips=(start, tip), features=callout.features | more)


def sized(callout: LeaderSet, kind: str, length: float) -> LeaderSet:
    """On an arc of the size that its text states, on the side where the ink shows one best.

    The ink is looked at in a fixed number of places, whatever that size is.
    """
    head, sheet = callout.terminators[0], callout.sheet
    radius, options = length if kind == "radius" else length / 2, []
    for way in 1, -1:
        centre = head.axis.at(way * radius)
        rays = _FAN @ Box(centre, head.shape.angle + math.pi * (way > 0), 0, 0).axes
        rings = sheet.scan.sample((radius + _RINGS * sheet.pen)[..., None, None] * rays + centre).max(axis=1)
        seen, *beside = rings.mean(axis=1).tolist()
        clear = 1 - max(min(beside) - 0.3, 0)  # in hatching any arc is inked
        options.append((clear * float(rings[0, _HALVES].min(axis=1).max()), clear * seen, centre))
    unbroken, seen, centre = max(options, key=lambda option: option[0] + option[1])
    is_measured = (unbroken > 0.5 or seen > DASHED) and radius > SMALLEST_ARC * sheet.pen
    more = {"unfitted_arc": 1.0, "unseen_arc": 1 - seen}
    return replace(_about(callout, kind, centre, head.tip, more), is_measured=is_measured)


def on_its_arc(callout: LeaderSet, kind: str) -> LeaderSet:
    """For a sketch, whose texts say little of the sizes drawn: on the arc that the ink shows best."""
    sheet = callout.sheet
    radii = np.geomspace(SMALLEST_ARC * sheet.pen + 1, SKETCHED_ARC * sheet.height, 32)
    options = (sized(callout, kind, radius * (1 if kind == "radius" else 2)) for radius in radii.tolist())
    return min(options, key=lambda option: option.features["unseen_arc"])


def on_chamfer(callout: LeaderSet) -> LeaderSet | None:
    """Across the short slanted edge that it points at."""
    reference, sheet = callout.terminators[0].reference, callout.sheet
    edge = sheet.graph[reference.number] if reference else None
    if not isinstance(edge, Bar) or abs(math.sin(2 * edge.angle)) < 0.7:
        return None
    return replace(callout, kind="linear", tips=(edge.start, (edge.end[0], edge.start[1])))


def arc_lengths(ends: Sequence[Terminator], sheet: Sheet) -> Iterator[LeaderSet]:
    """Pairs on a curved line, each measuring an arc of the part that has the same centre."""
    curved = [end for end in ends if end.tail is not None and isinstance(sheet.graph[end.tail], Arc)]
    for found in angles(curved, [end.tip for end in curved], sheet):
        line = found.line
        assert isinstance(line, Arc)
        if sheet.is_freehand and line.sweep < ARC_SEEN:  # any line of a sketch bows
            continue
        outward = Axis(line.centre, line.start_angle + line.sweep / 2)
        way = line.radius - FARTHEST_ARC * sheet.height, line.radius - sheet.height
        features = found.features | {"arc_length": 1.0}
        for arc in (sheet.graph[crossing.number] for crossing in sheet.crossings(outward, *way, 0)):
            if (
                isinstance(arc, Arc)
                and math.dist(arc.centre, line.centre) < 2 * sheet.pen + 0.05 * arc.radius
            ):
                yield replace(found, kind="arc", radius=arc.radius, features=features)


def angles(ends: Sequence[Terminator], places: Sequence[Point], sheet: Sheet) -> Iterator[LeaderSet]:
    """Pairs with an arc for a tail, near the places where degrees were read."""
    tips = tips_of(ends)
    nearest = (np.argsort(np.hypot(*(tips - at).T), kind="stable")[:NEAREST].tolist() for at in places)
    near = {pair for some in nearest for pair in permutations(some, 2)}
    return filter(None, (_angle(ends[i], ends[j], sheet) for i, j in sorted(near)))


def _radius_through(end: Terminator, sheet: Sheet) -> Axis:
    """The line on which the vertex lies: the reference, or else the normal of the head."""
    if end.reference and isinstance(sheet.graph[end.reference.number], Bar):
        return Axis(end.tip, end.reference.angle)
    if end.tail is not None and isinstance(tail := sheet.graph[end.tail], Arc):
        return Axis.through(end.tip, tail.centre)
    return Axis(end.axis.at(-end.shape.length / 2), end.shape.angle + math.pi / 2)


def _angle(a: Terminator, b: Terminator, sheet: Sheet) -> LeaderSet | None:
    """From `a` anticlockwise to `b`."""
    first = _radius_through(a, sheet)
    if (along := first.meets(_radius_through(b, sheet))) is None:
        return None
    vertex = first.at(along)
    radii = [math.dist(vertex, end.tip) for end in (a, b)]
    is_round = abs(radii[0] - radii[1]) <= 3 * sheet.pen + 0.1 * radii[0]
    if not (is_round and 1 < min(radii) / sheet.height < LARGEST_RADIUS):
        return None
    ways = [math.cos(end.shape.angle - bearing(vertex, end.tip) - math.pi / 2) for end in (a, b)]
    if min(map(abs, ways)) < math.cos(OFF_RADIUS) or (ways[0] * ways[1] > 0 and a.shape.points_somewhere):
        return None
    references = a.reference, b.reference
    features = end_features((a, b), references, 0.0) | {"oblique_references": 0.0, "angle": 1.0}
    found = LeaderSet("angular", (a, b), (a.tip, b.tip), references, features, sheet, vertex)
    if found.line.length > MOST_WINDING * math.dist(a.tip, b.tip):
        return None
    return None if found.lacks(CRAMPED if found.has_outside_heads else WIDEST_GAP / 2) else found
