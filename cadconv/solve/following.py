"""What the solver knows nothing of moves as the nearest wire has."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from cadconv.core.arrays import places_within
from cadconv.core.dimension import DimensionSet, Figure, Leader
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, Box, Point, point
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Polyline, Primitive
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox
from cadconv.solve.meeting import Plain, points_on

Move = Callable[[Any], Array]
"""From points (n, 2) to their new places."""
MOST_SAMPLES = 200


def nearest_wire(before: Sequence[Plain], after: Sequence[Plain], step: float) -> Move:
    """Each point moves as the nearest of the points `step` apart along the wires."""
    counts = np.array([min(int(wire.length / step) + 2, MOST_SAMPLES) for wire in before])
    numbers, shares = (
        np.repeat(np.arange(len(counts)), counts),
        places_within(counts) / (counts - 1).repeat(counts),
    )
    old, new = (points_on(wires, numbers, shares) for wires in (before, after))
    tree, shifts = shapely.STRtree(shapely.points(old)), new - old
    return lambda points: points + shifts[tree.nearest(shapely.points(points))]


def _all(points: Any, move: Move) -> tuple[Point, ...]:
    return tuple(map(point, move(np.array(points))))


def moved_shape(shape: Primitive, move: Move) -> Primitive:
    """A primitive that follows the solved geometry."""
    match shape:
        case Bar():
            return Bar(*_all([shape.start, shape.end], move), shape.width)  # type: ignore[call-arg, arg-type]
        case Arc() | Ellipse():
            rim = shape.sample(shape.length / 8 + 1)
            return replace(shape, centre=point(shape.centre + (move(rim) - rim).mean(axis=0)))
        case Polyline():
            return replace(shape, points=_all(shape.points, move))
    return Fill(tuple(_all(ring, move) for ring in shape.rings))


def between_ends(curve: Polyline | Ellipse, start: Point, end: Point) -> Polyline | Ellipse:
    """Moved, turned and scaled so that it has these ends."""
    old = complex(*curve.start)
    change = (complex(*end) - complex(*start)) / (complex(*curve.end) - old)

    def moved(at: Point) -> Point:
        return (new := complex(*start) + change * (complex(*at) - old)).real, new.imag

    if isinstance(curve, Polyline):
        return replace(curve, points=(start, *map(moved, curve.points[1:-1]), end))
    major = change * complex(*curve.major)
    return replace(curve, centre=moved(curve.centre), major=(major.real, major.imag))


def moved_box(box: Box, move: Move) -> Box:
    """Shifted as its centre is."""
    return replace(box, origin=point(box.origin + move(np.array([box.centre]))[0] - box.centre))


def moved_text(text: Textbox, move: Move) -> Textbox:
    """Shifted whole, with its charboxes."""
    box = moved_box(text.box, move)
    shift = np.subtract(box.origin, text.box.origin)
    return replace(
        text, box=box, charboxes=tuple(moved_box(c, lambda at: at + shift) for c in text.charboxes)
    )


def moved_requirement(old: Requirement, move: Move) -> Requirement:
    """In one piece, with the point where it touches the part."""
    tip = np.array([old.tip or old.box.centre])
    shift = (move(tip) - tip)[0]
    return replace(
        old,
        box=moved_box(old.box, lambda at: at + shift),
        rows=tuple(moved_text(row, lambda at: at + shift) for row in old.rows),
        wires=tuple(Bar(point(w.start + shift), point(w.end + shift), w.width) for w in old.wires),
        arrowhead=old.arrowhead and replace(old.arrowhead, tip=point(tip[0] + shift)),
    )


def with_figure(dimension: DimensionSet, figure: Figure, *, with_text: bool) -> DimensionSet:
    """The lines and heads of its old figure are drawn along with the tips."""
    old = np.array(dimension.figure.tips)
    shifts, span = figure.tips - old, old[1] - old[0]

    def move(points: Array) -> Array:
        share = ((points - old[0]) @ span / (span @ span or 1)).clip(0, 1)[:, None]
        return np.asarray(points + shifts[0] + share * (shifts[1] - shifts[0]))

    def as_one(points: Array) -> Array:
        return np.asarray(points + move(middle) - middle)

    middle, stretched = (
        np.array([dimension.box.centre]),
        dict(zip(dimension.figure.origins, figure.origins, strict=True)),
    )
    wires = [moved_shape(wire, move) for wire in figure.wires]
    figure = replace(
        figure,
        wires=tuple(
            replace(new, start=stretched[was.start])
            if isinstance(new, Bar) and was.start in stretched
            else new  # type: ignore[misc]
            for was, new in zip(figure.wires, wires, strict=True)
        ),
        arrowheads=tuple(replace(head, tip=_all([head.tip], move)[0]) for head in figure.arrowheads),
        rows=tuple(moved_text(row, as_one) for row in figure.rows) if with_text else figure.rows,
    )
    return replace(
        dimension, figure=figure, box=moved_box(dimension.box, as_one) if with_text else dimension.box
    )


def moved_figure(figure: Figure, move: Move) -> Figure:
    """Of a dimension that has moved nothing itself."""
    origins = np.array(figure.origins)
    shifts = move(origins) - origins
    if figure.vertex:
        shifts[:] = shifts.mean(axis=0)
    beside = np.array([-math.sin(figure.angle), math.cos(figure.angle)])
    level = (
        shifts
        if figure.tips == figure.origins
        else shifts + np.outer(shifts.mean(0) @ beside - shifts @ beside, beside)
    )
    (first, second), (start, end) = map(point, origins + shifts), map(point, figure.tips + level)
    vertex = figure.vertex and point(figure.vertex + shifts[0])
    return replace(figure, origins=(first, second), tips=(start, end), vertex=vertex)


def with_patterns_moved(drawing: Drawing, move: Move) -> Drawing:
    """Its hatches, symbols and the tips of its leaders."""

    def leader(old: Leader) -> Leader:
        tip = _all(old.points[:1], move)[0]
        return replace(old, points=(tip, *old.points[1:]), arrowhead=replace(old.arrowhead, tip=tip))

    return replace(
        drawing,
        hatches=tuple(replace(h, rings=tuple(_all(ring, move) for ring in h.rings)) for h in drawing.hatches),
        symbols=tuple(
            replace(symbol, places=tuple((_all([at], move)[0], angle) for at, angle in symbol.places))
            for symbol in drawing.symbols
        ),
        leaders=tuple(map(leader, drawing.leaders)),
    )
