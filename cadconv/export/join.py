"""Chain wires whose ends meet into outlines."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cadconv.core.drawing import Layer, Stroke
from cadconv.core.index import close_points
from cadconv.core.primitives import JOINED, Fill, Wire
from cadconv.export.bulges import Vertex, backwards, vertices_of

WIDEST_GAP = 2.5
"""In their pens: ends that are left over meet across so much, where the pen was lifted or overshot."""
SIDE_BY_SIDE = math.cos(math.radians(5))
"""Two wires that leave their ends so nearly the same way are two lines, and make no corner."""

End = tuple[int, int]
"""A stroke's number, then 0 for its start or 1 for its end."""
Wires = dict[int, Wire]


@dataclass(frozen=True, slots=True)
class Outline:
    """Wires that follow each other, as one polyline."""

    vertices: tuple[Vertex, ...]
    closed: bool
    width: float
    members: tuple[int, ...] = ()
    """The numbers of the strokes that it is made of."""


def join_outlines(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """The outlines of two or more unbroken strokes on `GEOMETRY`, and the strokes that are in none."""
    wires = {number: wire for number, stroke in enumerate(strokes) if (wire := _joinable(stroke))}
    paths = {end: _entered(wires[end[0]], end[1]) for end in product(wires, (0, 1))}
    partners = _partners(paths, wires)
    outlines, used = [], set[int]()
    loose = [end for end in paths if end not in partners and _far(end) in partners]
    for first in [*loose, *partners]:
        if first[0] not in used:
            chain = list(_follow(first, partners))
            closed, members = first in partners, tuple(number for number, _ in chain)
            used.update(members)
            longest = max((wires[number] for number in members), key=lambda wire: wire.length)
            vertices = _chained([paths[end] for end in chain], closed)
            outlines.append(Outline(vertices, closed, longest.width, members))
    return outlines, [stroke for number, stroke in enumerate(strokes) if number not in used]


def _joinable(stroke: Stroke) -> Wire | None:
    shape = stroke.shape
    if stroke.layer is not Layer.GEOMETRY or stroke.linetype or isinstance(shape, Fill):
        return None
    return None if math.dist(shape.start, shape.end) <= JOINED else shape


def _entered(wire: Wire, side: int) -> list[Vertex]:
    return backwards(vertices_of(wire)) if side else vertices_of(wire)


def _far(end: End) -> End:
    return end[0], 1 - end[1]


def _heading(path: list[Vertex]) -> float:
    (x0, y0, bulge), (x1, y1, _) = path[:2]
    return math.atan2(y1 - y0, x1 - x0) - 2 * math.atan(bulge)


def _partners(paths: dict[End, list[Vertex]], wires: Wires) -> dict[End, End]:
    """The nearest ends go together, then the widest pens, then those that run on most smoothly."""
    ends = list(paths)
    places = np.reshape([paths[end][0][:2] for end in ends], (-1, 2))
    reach = WIDEST_GAP * max((wire.width for wire in wires.values()), default=0)
    ranked = []
    for i, j in close_points(places, reach).tolist():
        a, b, gap = ends[i], ends[j], math.dist(places[i], places[j])
        one, other = wires[a[0]], wires[b[0]]
        width, shorter = min(one.width, other.width), min(one.length, other.length)
        alike = math.cos(_heading(paths[a]) - _heading(paths[b]))
        if gap <= JOINED or (gap <= min(WIDEST_GAP * width, shorter / 3) and alike < SIDE_BY_SIDE):
            ranked.append((gap * (gap > JOINED), -width, alike, a, b))
    partners: dict[End, End] = {}
    for *_, a, b in sorted(ranked):
        if a not in partners and b not in partners:
            partners[a], partners[b] = b, a
    return partners


def _follow(first: End, partners: dict[End, End]) -> Iterator[End]:
    """The end by which the chain enters each of its wires."""
    end: End | None = first
    while end:
        yield end
        end = partners.get(_far(end))
        if end == first:
            return


def _chained(paths: list[list[Vertex]], closed: bool) -> tuple[Vertex, ...]:
    """Across a gap a curve gives way, so that straight edges stay where they were measured."""
    vertices: list[Vertex] = []
    for number, path in enumerate(paths):
        before = paths[number - 1]
        gives_way = (number or closed) and path[0][2] and not before[-2][2]
        vertices += [(*(before[-1] if gives_way else path[0])[:2], path[0][2]), *path[1:-1]]
    return tuple(vertices if closed else [*vertices, paths[-1][-1]])
