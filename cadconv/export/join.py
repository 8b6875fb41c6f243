"""Chain bars and arcs whose ends meet into outlines."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from cadconv.model.drawing import Layer, Stroke
from cadconv.model.plane import Point
from cadconv.model.primitives import Arc, Bar, Polyline

MEET = 0.01
"""Ends this close, in pixels, are one corner. Squaring up leaves ends that meet far closer."""

End = tuple[int, int]
"""A stroke's number, then 0 for its start or 1 for its end."""


@dataclass(frozen=True, slots=True)
class Outline:
    vertices: tuple[tuple[float, float, float], ...]
    """x, y and the bulge of the segment that starts there: the tangent of a quarter of its sweep."""
    closed: bool
    width: float


def join_outlines(strokes: Sequence[Stroke]) -> tuple[list[Outline], list[Stroke]]:
    """The outlines of two or more unbroken strokes on `GEOMETRY`, and the strokes that are in none."""
    wires = {number: wire for number, stroke in enumerate(strokes) if (wire := _joinable(stroke))}
    partners: dict[End, End] = {}
    for ends in _corners(wires):
        partners |= _pair_up(ends, wires)
    outlines, used = [], set[int]()
    loose = [end for end in product(wires, (0, 1)) if end not in partners and _far(end) in partners]
    for first in [*loose, *partners]:
        if first[0] not in used:
            chain = list(_follow(first, partners))
            used.update(number for number, _ in chain)
            outlines.append(_outline(chain, first in partners, wires))
    return outlines, [stroke for number, stroke in enumerate(strokes) if number not in used]


Wires = dict[int, Bar | Arc | Polyline]


def _joinable(stroke: Stroke) -> Bar | Arc | Polyline | None:
    shape = stroke.shape
    if stroke.layer is not Layer.GEOMETRY or stroke.linetype or not isinstance(shape, Bar | Arc | Polyline):
        return None
    is_smooth = isinstance(shape, Polyline) and shape.smooth
    return None if is_smooth or math.dist(shape.start, shape.end) <= MEET else shape


def _far(end: End) -> End:
    return end[0], 1 - end[1]


def _place(end: End, wires: Wires) -> Point:
    return wires[end[0]].end if end[1] else wires[end[0]].start


def _corners(wires: Wires) -> list[list[End]]:
    cells: dict[tuple[int, int], list[End]] = defaultdict(list)
    for number, side in product(wires, (0, 1)):
        x, y = (round(value / MEET) for value in _place((number, side), wires))
        nearby = product((x, x - 1, x + 1), (y, y - 1, y + 1))
        cells[next((cell for cell in nearby if cell in cells), (x, y))].append((number, side))
    return [ends for ends in cells.values() if len(ends) > 1]


def _heading(end: End, wires: Wires) -> float:
    """The way in which the wire leaves this end."""
    wire, side = wires[end[0]], end[1]
    if isinstance(wire, Arc):
        return wire.start_angle + (wire.sweep - math.pi / 2 if side else math.pi / 2)
    (x0, y0, _), (x1, y1, _) = _vertices(end, wires)[:2]
    return math.atan2(y1 - y0, x1 - x0)


def _pair_up(ends: list[End], wires: Wires) -> dict[End, End]:
    """Where more than two meet, the widest pens go together, then those that run on most smoothly."""

    def merit(pair: tuple[End, End]) -> tuple[float, float]:
        a, b = pair
        width = min(wires[a[0]].width, wires[b[0]].width)
        return -width, math.cos(_heading(a, wires) - _heading(b, wires))

    partners: dict[End, End] = {}
    for a, b in sorted(combinations(ends, 2), key=merit):
        if a[0] != b[0] and a not in partners and b not in partners:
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


def _vertices(entry: End, wires: Wires) -> list[tuple[float, float, float]]:
    wire, backwards = wires[entry[0]], entry[1]
    points = wire.points if isinstance(wire, Polyline) else (wire.start, wire.end)
    bulge = math.tan(wire.sweep / 4) if isinstance(wire, Arc) else 0.0
    if backwards:
        return [(x, y, -bulge or 0.0) for x, y in reversed(points)]
    return [(x, y, bulge) for x, y in points]


def _outline(chain: list[End], closed: bool, wires: Wires) -> Outline:
    vertices = [vertex for entry in chain for vertex in _vertices(entry, wires)[:-1]]
    if not closed:
        vertices.append((*_place(_far(chain[-1]), wires), 0.0))
    longest = max((wires[number] for number, _ in chain), key=lambda wire: wire.length)
    return Outline(tuple(vertices), closed, longest.width)
