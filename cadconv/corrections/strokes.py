"""Corrections to one line: draw it, move an end of it, or give it another layer and linetype."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.axis import Axis, bearing
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.patterns import Linetype, usual_linetype
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar, Polyline, Wire
from cadconv.corrections.covering import clear_of_line
from cadconv.corrections.entities import Entities, NotApplicable, plus, without

SQUARE = 1.5
"""In pens: a drawn line whose ends are no further out of level or plumb is made so."""
LAYERS = {"DASHED": Layer.HIDDEN, "DOTTED": Layer.HIDDEN, "CENTER": Layer.CENTER, "PHANTOM": Layer.CENTER}


def restyled(entities: Entities, outline: Array, layer: str, family: str) -> Drawing:
    """The stroke along the outline, on another layer or in another linetype."""
    drawing, old = entities.drawing, entities.needed(outline, "stroke").item
    linetype = old.linetype if old.linetype and old.linetype.family == family else _linetype(drawing, family)
    if old.layer is Layer.UNREAD and layer == Layer.TEXT:
        drawing = _as_lettering(drawing, outline)
    return plus(without(drawing, [old]), Stroke(old.shape, Layer(layer), linetype))


def _as_lettering(drawing: Drawing, outline: Array) -> Drawing:
    """Strokes that are to stay as they are, as a signature's, are no longer in doubt for being unread."""
    read, middle = {text.box for text in drawing.texts}, outline.mean(axis=0)
    doubts = (d for d in drawing.doubts if d.kind != "text" or d.box in read or not d.box.holds(middle))
    return replace(drawing, doubts=tuple(doubts))


def _linetype(drawing: Drawing, family: str) -> Linetype | None:
    """A broken line takes the pattern that its family has on the sheet."""
    if family not in LAYERS:
        return None
    alike = (s.linetype for s in drawing.strokes if s.linetype and s.linetype.family == family)
    return next(alike, usual_linetype(family, drawing.scan.char_height))


def stretched(entities: Entities, outline: Array, to: Point) -> Drawing:
    """The end at the outline's last point moves. An arc keeps to its circle and a line to its direction,
    unless it is taken to the end of another, or the line aside."""
    drawing, old = entities.drawing, entities.needed(outline, "stroke").item
    shape, pen = old.shape, drawing.scan.stroke_width
    if not isinstance(shape, Bar | Arc):
        raise NotApplicable("only a line or an arc has ends to move")
    fixed, moved = sorted((shape.start, shape.end), key=lambda end: -math.dist(end, outline[-1]))
    if isinstance(shape, Bar):
        axis = Axis.through(fixed, moved)
        keeps_its_way = abs(axis.local(to)[1]) < SQUARE * pen and not entities.has_end_at(to, old)
        shape = Bar(fixed, axis.foot(to) if keeps_its_way else to, shape.width)
    else:
        first, last = (bearing(shape.centre, at) for at in (fixed, to)[:: 1 if fixed == shape.start else -1])
        shape = replace(shape, start_angle=first % math.tau, sweep=(last - first) % math.tau)
        if entities.has_end_at(to, old):
            middle = shape.at(shape.start_angle + shape.sweep / 2)
            shape = replace(arc(entities, fixed, middle, to), width=shape.width)
    if shape.length < pen:
        raise NotApplicable("its ends are too close")
    return plus(clear_of_line(entities.of(without(drawing, [old])), shape), replace(old, shape=shape))


def drawn(entities: Entities, shape: Wire, family: str) -> Drawing:
    """On the usual layer of its linetype, in place of what lies on it."""
    stroke = Stroke(shape, LAYERS.get(family, Layer.GEOMETRY), _linetype(entities.drawing, family))
    return plus(clear_of_line(entities, shape), stroke)


def line(entities: Entities, start: Point, end: Point) -> Bar:
    """Made level or plumb if it nearly is, unless that would part it from the end of another."""
    drawing = entities.drawing
    if math.dist(start, end) < drawing.scan.stroke_width / 2:
        raise NotApplicable("its ends are too close")
    entities = entities.of(clear_of_line(entities, Bar(start, end, drawing.scan.stroke_width)))
    if entities.has_end_at(end) and not entities.has_end_at(start):
        start, end = end, start
    square = min((start[0], end[1]), (end[0], start[1]), key=lambda at: math.dist(at, end))
    slack = min(SQUARE * drawing.scan.stroke_width, math.dist(start, end) / 2)
    return Bar(
        start,
        square if math.dist(square, end) < slack and not entities.has_end_at(end) else end,
        _pen(drawing),
    )


def circle(entities: Entities, centre: Point, rim: Point) -> Arc:
    """In the drawing's usual pen."""
    return Arc(centre, math.dist(centre, rim), 0.0, math.tau, _pen(entities.drawing))


def arc(entities: Entities, start: Point, through: Point, end: Point) -> Arc:
    """Through three points, in the drawing's usual pen."""
    drawing = entities.drawing
    bulge = Axis.through(start, end).local(through)[1]
    if abs(bulge) < drawing.scan.stroke_width / 10 or start == end:
        raise NotApplicable("its three points are in line")
    first, last = (end, start) if bulge > 0 else (start, end)
    one, other = (
        Axis(point(np.add(at, through) / 2), bearing(at, through) + math.pi / 2) for at in (start, end)
    )
    if (along := one.meets(other)) is None:
        raise NotApplicable("its three points are in line")
    centre = one.at(along)
    sweep = (bearing(centre, last) - bearing(centre, first)) % math.tau
    return Arc(centre, math.dist(centre, first), bearing(centre, first) % math.tau, sweep, _pen(drawing))


def curve(entities: Entities, *points: Point) -> Polyline:
    """The spline through the points. One that repeats the last, as a double click does, is dropped."""
    pen = entities.drawing.scan.stroke_width
    kept = (points[0], *(at for before, at in pairwise(points) if math.dist(before, at) > pen / 2))
    if len(set(kept)) < 2:
        raise NotApplicable("its ends are too close")
    return Polyline(kept, _pen(entities.drawing), smooth=len(kept) > 2)


def _pen(drawing: Drawing) -> float:
    outlines = (s.shape for s in drawing.strokes if s.layer is Layer.GEOMETRY and isinstance(s.shape, Bar))
    return max(
        outlines, key=lambda bar: bar.length, default=Bar((0, 0), (0, 0), drawing.scan.stroke_width)
    ).width
