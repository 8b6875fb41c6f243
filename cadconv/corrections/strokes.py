"""Corrections to lines: draw one, join two, or give one another layer and linetype."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.patterns import usual_linetype
from cadconv.core.plane import Array, Point, grown, point
from cadconv.core.primitives import Arc, Bar
from cadconv.corrections.entities import SAME_STROKE, Entities, NotApplicable, track, without

IN_LINE = 0.1
"""In radians: lines that differ by less are joined into one, and others at their corner."""
SQUARE = 1.5
"""In pens: a drawn line whose ends are no further out of level or plumb is made so."""


def _with(drawing: Drawing, *strokes: Stroke) -> Drawing:
    return replace(drawing, strokes=(*drawing.strokes, *strokes))


def restyled(entities: Entities, outline: Array, layer: str, family: str) -> Drawing:
    """A broken line takes the pattern that its family has on the sheet."""
    drawing, old = entities.drawing, entities.needed(outline, "stroke").item
    alike = (s.linetype for s in (old, *drawing.strokes) if s.linetype and s.linetype.family == family)
    linetype = (
        None if family == "CONTINUOUS" else next(alike, usual_linetype(family, drawing.scan.char_height))
    )
    return _with(without(drawing, [old]), Stroke(old.shape, Layer(layer), linetype))


def with_line(entities: Entities, start: Point, end: Point) -> Drawing:
    drawing = entities.drawing
    x, y = (
        a if abs(a - b) < SQUARE * drawing.scan.stroke_width else b for a, b in zip(start, end, strict=True)
    )
    if (x, y) == start:
        raise NotApplicable("its ends are too close")
    return _drawn(entities, Bar(start, (x, y), _pen(drawing)))


def with_circle(entities: Entities, centre: Point, rim: Point) -> Drawing:
    return _drawn(entities, Arc(centre, math.dist(centre, rim), 0.0, math.tau, _pen(entities.drawing)))


def with_arc(entities: Entities, start: Point, through: Point, end: Point) -> Drawing:
    drawing = entities.drawing
    bulge = Axis.through(start, end).local(through)[1]
    if abs(bulge) < drawing.scan.stroke_width / 2 or start == end:
        raise NotApplicable("its three points are in line")
    first, last = (end, start) if bulge > 0 else (start, end)
    one, other = (
        Axis(point(np.add(at, through) / 2), bearing(at, through) + math.pi / 2) for at in (start, end)
    )
    if (along := one.meets(other)) is None:
        raise NotApplicable("its three points are in line")
    centre = one.at(along)
    sweep = (bearing(centre, last) - bearing(centre, first)) % math.tau
    arc = Arc(centre, math.dist(centre, first), bearing(centre, first) % math.tau, sweep, _pen(drawing))
    return _drawn(entities, arc)


def _drawn(entities: Entities, shape: Bar | Arc) -> Drawing:
    """It replaces the pieces that lie on it."""
    reach = SQUARE * shape.width
    band = shapely.LineString(track(shape)).buffer(reach)
    nearby = entities.strokes_near(grown(shape.bounds, reach))
    pieces = [stroke for stroke in nearby if shapely.contains_xy(band, track(stroke.shape)).all()]
    return _with(without(entities.drawing, pieces), Stroke(shape))


def _pen(drawing: Drawing) -> float:
    outlines = (s.shape for s in drawing.strokes if s.layer is Layer.GEOMETRY and isinstance(s.shape, Bar))
    return max(
        outlines, key=lambda bar: bar.length, default=Bar((0, 0), (0, 0), drawing.scan.stroke_width)
    ).width


def line_at(entities: Entities, at: Point) -> tuple[Stroke, Bar]:
    """The straight line that passes nearest a point."""
    reach = SAME_STROKE * entities.drawing.scan.stroke_width
    lines = [
        (shapely.Point(at).distance(shapely.LineString([s.shape.start, s.shape.end])), s, s.shape)
        for s in entities.strokes_near(grown((*at, *at), reach))
        if isinstance(s.shape, Bar)
    ]
    if not lines or min(away for away, *_ in lines) > reach:
        raise NotApplicable("there is no straight line there")
    return min(lines, key=lambda line: line[0])[1:]


def joined(entities: Entities, first: Point, second: Point) -> Drawing:
    """The lines at two points, the longer one's layer and direction holding."""
    (long, bar), (short, other) = sorted(
        (line_at(entities, at) for at in (first, second)), key=lambda pair: -pair[1].length
    )
    if long is short:
        raise NotApplicable("they are one line already")
    axis, rest = Axis(bar.start, bar.angle), without(entities.drawing, [long, short])
    if slant(bar.angle, other.angle) < IN_LINE:
        if abs(axis.local(other.start)[1]) > entities.drawing.scan.char_height:
            raise NotApplicable("they are parallel, and not in line")
        along = [axis.local(end)[0] for each in (bar, other) for end in (each.start, each.end)]
        return _with(rest, replace(long, shape=Bar(axis.at(min(along)), axis.at(max(along)), bar.width)))
    corner = point(axis.at(axis.meets(Axis(other.start, other.angle)) or 0.0))

    def reaching(stroke: Stroke, line: Bar) -> Stroke:
        far = max(line.start, line.end, key=lambda end: math.dist(end, corner))
        return replace(stroke, shape=Bar(far, corner, line.width))

    return _with(rest, reaching(long, bar), reaching(short, other))
