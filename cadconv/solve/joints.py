"""Bring ends that meet to the very same point, and ends that meet a wire onto it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar
from cadconv.solve.meeting import (
    Plain,
    aside,
    beyond,
    crossing,
    foot,
    heading_at,
    is_closed,
    nearer_end,
    points_at,
    tip,
)
from cadconv.solve.relations import Tangent, ink_overlap

ASIDE = 0.7
"""How far to its side a wire's end may be taken, in its own widths."""
GLANCING = 0.17
"""The sine of the least angle at which two wires' crossing can be placed."""


def _may_end_at(wire: Plain, end: int, at: Point, other: Plain) -> float | None:
    """How far the end would move to a crossing with the other wire, if the other's ink hides that much."""
    sine = max(abs(math.sin(heading_at(wire, at) - heading_at(other, at))), GLANCING)
    past, hidden = beyond(wire, end, at), (wire.width + other.width) / 2 / sine
    return (
        past
        if -min(hidden + 0.2 * wire.width, 0.6 * wire.length) < past < hidden + 0.6 * wire.width
        else None
    )


def _meeting(wire: Plain, end: int, other: Plain) -> tuple[float, Point] | None:
    """Where an end would meet another wire, and the cost of believing so."""
    own = tip(wire, end)
    at = crossing(wire, other, own)
    if at is not None and (past := _may_end_at(wire, end, at, other)) is not None:
        other_end = nearer_end(other, at)
        if not is_closed(other) and _may_end_at(other, other_end, at, wire) is not None:
            return abs(past) - wire.width / 2, at
        if is_closed(other) or beyond(other, other_end, at) < 0:
            return abs(past), at
    theirs = tip(other, nearer_end(other, own))
    pen = max(wire.width, other.width)
    is_in_line = abs(aside(wire, theirs)) < ASIDE * wire.width
    if not is_closed(other) and math.dist(own, theirs) < 1.5 * pen and is_in_line:
        middle = (own[0] + theirs[0]) / 2, (own[1] + theirs[1]) / 2
        return pen + math.dist(own, middle), foot(max(wire, other, key=_firmness), middle)
    return None


def _firmness(wire: Plain) -> tuple[bool, float, float]:
    """Which of the wires at a joint should give way last."""
    is_square = isinstance(wire, Bar) and (wire.start[0] == wire.end[0] or wire.start[1] == wire.end[1])
    return is_square, round(wire.width), wire.length


def _smooth_joints(wires: Sequence[Plain], tangents: Sequence[Tangent]) -> dict[int, Point]:
    """Each tangent arc ends at its point of contact, and so does a wire that stops under its ink."""
    places = {tangent.end: tangent.at for tangent in tangents}
    for tangent in tangents:
        arc, other, at = wires[tangent.end // 2], wires[tangent.other], tangent.at
        if not is_closed(other):
            outwards = math.cos(heading_at(arc, at) - heading_at(other, at)) * (1 if tangent.end % 2 else -1)
            end = int(outwards < 0)
            hidden = ink_overlap(arc, other, at) * (1.1 if isinstance(other, Arc) else 0.8)
            if -min(hidden, 0.9 * other.length) < beyond(other, end, at):
                places.setdefault(2 * tangent.other + end, at)
    return places


def joined(
    wires: Sequence[Plain], near: dict[int, list[int]], tangents: Sequence[Tangent]
) -> list[Plain | None]:
    """The wires with their ends in place; None for one that shrinks to nothing."""
    places = _smooth_joints(wires, tangents)
    smooth = set(places)
    for end, others in near.items():
        if end not in smooth:
            meetings = (_meeting(wires[end // 2], end % 2, wires[other]) for other in others)
            if best := min(filter(None, meetings), default=None):
                places[end] = best[1]
    settled: dict[int, Point] = {}
    for end in sorted(places, key=lambda e: (e in smooth, _firmness(wires[e // 2])), reverse=True):
        if end in settled:
            continue
        at, joint = places[end], [end]
        for other in (2 * wire + side for wire in near.get(end, ()) for side in (0, 1)):
            pen = max(wires[end // 2].width, wires[other // 2].width)
            is_free = other in places and other not in settled and other ^ 1 not in joint
            is_free = is_free and abs(aside(wires[other // 2], at)) < ASIDE * wires[other // 2].width
            if is_free and math.dist(at, places[other]) < (1e-3 if other in smooth else 0.7 * pen):
                joint.append(other)
        for wire in sorted((wires[e // 2] for e in joint), key=_firmness):
            if _firmness(wire)[0]:
                at = _onto(wire, at)
        settled.update(dict.fromkeys(joint, at))
    return [between(wire, settled.get(2 * n), settled.get(2 * n + 1)) for n, wire in enumerate(wires)]


def _onto(square: Plain, p: Point) -> Point:
    return (square.start[0], p[1]) if square.start[0] == square.end[0] else (p[0], square.start[1])


def between(wire: Plain, start: Point | None, end: Point | None) -> Plain | None:
    """The wire with the ends that are given; None if that leaves nothing of it."""
    if start is None and end is None:
        return wire
    start, end = start or wire.start, end or wire.end
    length = wire.length + beyond(wire, 0, start) + beyond(wire, 1, end)
    if length < 0.3 * wire.width:
        return None
    if isinstance(wire, Bar):
        if _firmness(wire)[0]:
            start, end = _onto(wire, start), _onto(wire, end)
        return Bar(start, end, wire.width)
    chord = Bar(start, end, 0.0)
    if chord.length < 0.3 * wire.width or length >= math.tau * wire.radius:
        return Arc(wire.centre, wire.radius, 0.0, math.tau, wire.width) if wire.sweep > math.pi else None
    (mx, my), (dx, dy) = points_at(chord, [0.5])[0], chord.direction
    shift = (mx - wire.centre[0]) * dx + (my - wire.centre[1]) * dy
    if abs(shift) * min(wire.sweep, 1.0) > wire.width:  # all but closed: its chord says nothing of its centre
        shift = 0.0
    x, y = wire.centre[0] + shift * dx, wire.centre[1] + shift * dy
    first, last = (math.atan2(p[1] - y, p[0] - x) for p in (start, end))
    arc = Arc((x, y), math.dist((x, y), start), first % math.tau, (last - first) % math.tau, wire.width)
    return arc if abs(arc.length - length) < 0.5 * length else wire
