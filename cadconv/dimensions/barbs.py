"""Open and hollow arrowheads: two short strokes, the barbs, spread from a tip to either side of a tail."""

from __future__ import annotations

import math
from itertools import pairwise, permutations

import numpy as np

from cadconv.dimensions.sheet import INK, Axis, Sheet, around, slant
from cadconv.graph import Owner
from cadconv.model.dimension import Arrowhead
from cadconv.model.plane import Array, Point, point
from cadconv.model.primitives import Arc, Bar, Polyline

BARB_LENGTH = (0.25, 2.0)
"""In character heights, of the part that stands clear of the tail."""
SPREAD = (math.radians(6), math.radians(48))
"""Between a barb and the tail."""
SHORTEST_TAIL = 0.5
"""In character heights."""


def barbed_heads(sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """One barb is looked for among the primitives, and its mirror image in the ink."""
    graph, found = sheet.graph, []
    for number in [*graph.free(), *graph.owned_by(Owner.UNREAD), *graph.owned_by(Owner.SYMBOL)]:
        if graph[number].length > 3 * BARB_LENGTH[1] * sheet.height:
            continue
        for barb in _straight_parts(graph[number]):
            if BARB_LENGTH[0] < barb.length / sheet.height < 2 * BARB_LENGTH[1]:
                found += _heads_of(barb, number, sheet)
    return found


def _straight_parts(shape: object) -> list[Bar]:
    if isinstance(shape, Polyline):
        return [Bar(start, end, shape.width) for start, end in pairwise(shape.points)]
    return [shape] if isinstance(shape, Bar) else []


def _heads_of(barb: Bar, number: int, sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    found = []
    for other in sheet.graph.near(around(barb.start, barb.end, margin=0.5 * sheet.height)):
        tail = sheet.graph[other]
        if other == number or tail.length < SHORTEST_TAIL * sheet.height:
            continue
        if sheet.graph.owner(other) in (Owner.TEXT, Owner.HATCH):
            continue
        if isinstance(tail, Bar):
            axis = Axis(tail.start, tail.angle)
        elif isinstance(tail, Arc) and tail.radius > 2 * sheet.height:
            angle = Axis.through(tail.centre, point(np.add(barb.start, barb.end) / 2)).angle
            axis = Axis(tail.at(angle), angle + math.pi / 2)
        else:
            continue
        if SPREAD[0] < slant(axis.angle, barb.angle) < SPREAD[1]:
            ends = permutations((axis.local(barb.start), axis.local(barb.end)))
            found += [(head, other) for near, far in ends if (head := _head(near, far, axis, sheet))]
    return found


def _head(near: Point, far: Point, tail: Axis, sheet: Sheet) -> Arrowhead | None:
    """From the ends of a barb along and aside of the tail. Where heads meet tip to tip, it runs through."""
    pen = sheet.pen
    if abs(far[1]) < 1.1 * pen or near[1] / far[1] > min(1.5 * pen / abs(far[1]), 0.8):
        return None
    tip = near[0] - near[1] * (far[0] - near[0]) / (far[1] - near[1])
    length, half = abs(far[0] - tip), abs(far[1])
    if not 1.5 * BARB_LENGTH[0] < math.hypot(length, half) / sheet.height < BARB_LENGTH[1]:
        return None
    back = Axis(tail.at(tip), tail.angle + (0.0 if far[0] > tip else math.pi))

    def darkness(along: Array, aside: Array) -> Array:
        return sheet.scan.sample(np.array([back.at(*place) for place in zip(along, aside, strict=True)]))

    past = 1 + max(2.5 * pen / math.hypot(length, half), 0.3)
    outside = 0.5 * half + 1.4 * pen * math.hypot(length, half) / length
    ink = np.array([(share * length, share * half) for share in (0.5, 0.7, 0.9)])
    paper = np.array([(past * length, past * half), (0.5 * length, outside)])
    for side in (1, -1):
        if darkness(*(ink * (1, side)).T).min() < INK or darkness(*(paper * (1, side)).T).max() > INK:
            return None
    if not sheet.inked_along(back, length, length + 0.4 * sheet.height).all():
        return None
    base, inside = darkness(
        np.array([1, 1, 0.8, 0.8]) * length, np.array([0.5, -0.5, 0.4, 0.0]) * half
    ).reshape(2, 2)
    if inside.min() > 1 - INK and base.min() > 1 - INK:
        return None
    style = "hollow" if base.min() > 1 - INK else "open"
    return Arrowhead(back.origin, back.angle + math.pi, length, 2 * half, style)
