"""The lines and arrowheads of a dimension that a person has drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.dimension import Figure
from cadconv.core.figure_lines import CRAMPED, head_at, with_arrows, with_extensions
from cadconv.core.plane import Box, Point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox
from cadconv.corrections.covering import is_extension
from cadconv.graph.sheet import Sheet

ASKEW = 0.05
"""In radians."""
SHOULDER = 3.0
"""In character heights: the furthest from its text that a callout's leader bends."""


def length_between(first: Point, second: Point, place: Point, bars: Sequence[Bar], sheet: Sheet) -> Figure:
    """Level, plumb or aligned: along the line that is drawn by its text at `place`, else as CAD would
    choose."""
    height, options, along = sheet.height, [], bearing(first, second) % math.pi
    is_slanted = min(slant(along, 0.0), slant(along, math.pi / 2)) > ASKEW
    for angle in (0.0, math.pi / 2, along)[: 2 + is_slanted]:
        axis = Axis(place, angle)
        (low, one), (high, other) = sorted(map(axis.local, (first, second)))
        if high - low < max(sheet.pen, min(0.05 * math.dist(first, second), height / 3)):
            continue  # the points are in line but for the unsteadiness of a hand
        if max(abs(one), abs(other)) < height / 2:  # the points are its tips
            options.append((angle % (math.pi / 2), Axis(axis.at(0, (one + other) / 2), angle)))
        is_between = min(one, other) + height < 0 < max(one, other) - height
        options.append((3 * height + max(low, -high, 0) + height * is_between + angle % (math.pi / 2), axis))
        for bar in (bar for bar in bars if slant(bar.angle, angle) < ASKEW):
            (start, aside), (stop, _) = sorted(map(axis.local, (bar.start, bar.end)))
            is_edge = min(abs(aside - one), abs(aside - other)) < sheet.pen
            is_past_the_points = all(0 < each * aside < aside**2 for each in (one, other))
            if (
                abs(aside) < 1.6 * height
                and np.abs(np.subtract.outer((start, stop), (low, high))).min() < 2 * height
                and not (is_edge or is_past_the_points)
            ):
                options.append(
                    (abs(aside) + bar.length * slant(bar.angle, angle), Axis(axis.at(0, aside), angle))
                )
    line = min(options, key=lambda option: option[0], default=(0, Axis(place, 0.0)))[1]
    first, second = sorted((first, second), key=lambda at: line.local(at)[0])
    tips = line.foot(first), line.foot(second)
    figure = Figure(tips=tips, origins=(first, second), angle=line.angle)
    figure = with_arrows(figure, place, sheet.hand, _has_stub(figure, place, bars, sheet))
    return with_extensions(figure, sheet.hand)


def on_a_leader(
    first: Point, second: Point, rows: Sequence[Textbox], wires: Sequence[Bar | Arc], sheet: Sheet
) -> Figure | None:
    """A cramped length whose text stands aside, on a curved or slanting leader from between its tips."""
    text = shapely.union_all([shapely.Polygon(row.box.corners) for row in rows])
    for wire in wires if rows and math.dist(first, second) < CRAMPED * sheet.height else ():
        near, far = sorted((wire.start, wire.end), key=lambda end: text.distance(shapely.Point(end)))
        way = bearing(near, far)
        is_oblique = min(slant(way, 0.0), slant(way, math.pi / 2)) > 4 * ASKEW
        if is_oblique and text.dwithin(shapely.Point(near), sheet.height / 2):
            figure = length_between(first, second, far, (), sheet)
            along, aside = Axis(figure.tips[0], figure.angle).local(far)
            if sheet.pen / 2 < along < figure.extent - sheet.pen / 2 and abs(aside) < sheet.height / 2:
                return replace(figure, wires=(*figure.wires, replace(wire, width=sheet.pen)))
    return None


def _has_stub(figure: Figure, place: Point, bars: Sequence[Bar], sheet: Sheet) -> bool:
    """Whether a short line leads outwards from the tip further from the text, as an outside arrow's does."""
    near, far = sorted(figure.tips, key=lambda tip: math.dist(tip, place))
    axis = Axis(far, bearing(near, far))
    return any(
        abs(along.min()) < sheet.height / 2 and sheet.height < along.max() < 4 * sheet.height
        for along, aside in (axis.of(np.array([bar.start, bar.end])) for bar in bars)
        if np.abs(aside).max() < 2 * sheet.pen
    )


def with_origins(old: Figure, first: Point, second: Point, sheet: Sheet) -> Figure | None:
    """A level or plumb dimension keeps its own line where one point slides along its extension line."""
    line = Axis(old.tips[0], old.angle)
    first, second = sorted((first, second), key=lambda at: math.dist(line.foot(at), old.tips[0]))
    tips = line.foot(first), line.foot(second)
    is_square = abs(math.sin(2 * old.angle)) < 1e-6
    is_dragged = min(map(math.dist, (first, second), old.origins)) < 0.5
    if old.vertex or not (is_square and is_dragged) or max(map(math.dist, tips, old.tips)) > sheet.pen:
        return None
    wires = tuple(wire for wire in old.wires if not is_extension(wire, old))
    return with_extensions(replace(old, tips=tips, origins=(first, second), wires=wires), sheet.hand)


def callout(
    circle: Arc, is_radius: bool, rows: Sequence[Textbox], bars: Sequence[Bar], sheet: Sheet
) -> Figure | None:
    """Along the longest line that points at the circle from beside its text, with a shoulder to that."""
    if not rows:
        return None
    box = Box.around(np.vstack([row.box.corners for row in rows]), rows[0].box.angle)
    leaders = [
        (bar.length, knee)
        for bar in bars
        for knee in [max(bar.start, bar.end, key=lambda end: math.dist(end, circle.centre))]
        if abs(Axis(bar.start, bar.angle).local(circle.centre)[1]) < circle.radius / 2 + sheet.pen
        and shapely.Polygon(box.corners).dwithin(shapely.Point(knee), SHOULDER * sheet.height)
        and math.dist(knee, circle.centre) > circle.radius + sheet.height
    ]
    if not leaders:
        return None
    knee = max(leaders)[1]
    axis, (_, up) = Axis.through(circle.centre, knee), box.place_of(knee)
    tips = axis.at(0.0 if is_radius else -circle.radius), axis.at(circle.radius)
    end = box.at(box.place_of(rows[0].box.centre)[0], up)
    wires = [Bar(tips[1], knee, sheet.pen), Bar(knee, end, sheet.pen)]
    return Figure(
        tips=tips,
        origins=tips,
        angle=axis.angle,
        wires=tuple(wire for wire in wires if wire.length > sheet.pen),
        arrowheads=(head_at(tips[1], axis.angle + math.pi, sheet.hand),),
    )


def size_of_circle(circle: Arc, is_radius: bool, place: Point, sheet: Sheet) -> Figure:
    """On the line from the centre to its text."""
    axis = Axis.through(circle.centre, place)
    tips = axis.at(0.0 if is_radius else -circle.radius), axis.at(circle.radius)
    figure = with_arrows(Figure(tips=tips, origins=tips, angle=axis.angle), place, sheet.hand)
    return replace(figure, arrowheads=figure.arrowheads[is_radius:])


def angle_between(legs: Sequence[tuple[Bar, Point]], place: Point, sheet: Sheet) -> Figure | None:
    """Between two lines, each with a point on the side that is meant, on the arc through its text."""
    one, other = (Axis(bar.start, bar.angle) for bar, _ in legs)
    if (along := one.meets(other)) is None:
        return None
    vertex, origins = one.at(along), [axis.foot(at) for axis, (_, at) in zip((one, other), legs, strict=True)]
    if (bearing(vertex, origins[1]) - bearing(vertex, origins[0])) % math.tau > math.pi:
        origins.reverse()
    (start, stop), radius = (bearing(vertex, at) for at in origins), math.dist(vertex, place)
    arc = Arc(vertex, radius, start % math.tau, (stop - start) % math.tau, sheet.pen)
    heads = tuple(
        head_at(tip, way, sheet.hand)
        for tip, way in ((arc.start, start - math.pi / 2), (arc.end, stop + math.pi / 2))
    )
    return Figure(
        tips=(arc.start, arc.end),
        origins=(origins[0], origins[1]),
        vertex=vertex,
        wires=(arc,),
        arrowheads=heads,
    )
