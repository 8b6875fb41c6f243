"""Corrections where two lines meet: join them, or round their corner."""

from __future__ import annotations

import math
from dataclasses import replace

import shapely

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.corrections.covering import IN_LINE
from cadconv.corrections.entities import Entities, NotApplicable, plus, track, without

FILLET_REACH = 3.0
"""In character heights: how far from the middle of a fillet its lines are looked for."""
SHARPEST = 0.3
"""In radians: lines that differ by less make no corner to round."""


def joined(entities: Entities, first: Point, second: Point) -> Drawing:
    """The lines at two points, the longer one's layer and direction holding."""
    (long, bar), (short, other) = sorted(
        (entities.line_at(at) for at in (first, second)), key=lambda pair: -pair[1].length
    )
    if long is short:
        raise NotApplicable("they are one line already")
    axis, rest = Axis(bar.start, bar.angle), without(entities.drawing, [long, short])
    if slant(bar.angle, other.angle) < IN_LINE:
        if abs(axis.local(other.start)[1]) > entities.drawing.scan.char_height:
            raise NotApplicable("they are parallel, and not in line")
        along = [axis.local(end)[0] for each in (bar, other) for end in (each.start, each.end)]
        return plus(rest, replace(long, shape=Bar(axis.at(min(along)), axis.at(max(along)), bar.width)))
    corner = point(axis.at(axis.meets(Axis(other.start, other.angle)) or 0.0))

    def reaching(stroke: Stroke, line: Bar) -> Stroke:
        far = max(line.start, line.end, key=lambda end: math.dist(end, corner))
        return replace(stroke, shape=Bar(far, corner, line.width))

    return plus(rest, reaching(long, bar), reaching(short, other))


def rounded(entities: Entities, at: Point) -> Drawing:
    """The fillet through a point, between the two nearest outlines. It replaces what is in their corner."""
    scan, lines = entities.drawing.scan, _corner_by(entities, at)
    one, other = (Axis(bar.start, bar.angle) for _, bar in lines)
    corner = one.at(one.meets(other) or 0.0)
    legs = [
        Axis(corner, own.angle + math.pi * (across.local(at)[1] * math.sin(own.angle - across.angle) < 0))
        for own, across in ((one, other), (other, one))
    ]
    opening = math.remainder(legs[1].angle - legs[0].angle, math.tau)
    middle, half = Axis(corner, legs[0].angle + opening / 2), abs(opening) / 2
    away = middle.local(at)[0] / (1 - math.sin(half))
    centre, radius = middle.at(away), away * math.sin(half)
    if radius < scan.stroke_width / 2:
        raise NotApplicable("it is too close to the corner")
    ends = [leg.foot(centre) for leg in legs]
    start = bearing(centre, ends[opening > 0]) % math.tau
    arc = Arc(centre, radius, start, math.pi - 2 * half, lines[0][1].width)
    wedge = shapely.Polygon([corner, *track(arc)]).buffer(2 * scan.stroke_width)
    olds = [
        s for s in entities.strokes_near(wedge.bounds) if shapely.contains_xy(wedge, track(s.shape)).all()
    ]
    trimmed = [
        replace(stroke, shape=_up_to(bar, leg, end, scan.char_height))
        for (stroke, bar), leg, end in zip(lines, legs, ends, strict=True)
    ]
    return plus(without(entities.drawing, [*olds, *(stroke for stroke, _ in lines)]), *trimmed, Stroke(arc))


def _corner_by(entities: Entities, at: Point) -> list[tuple[Stroke, Bar]]:
    """The nearest outline, and the nearest across it. Short ones may be what the fillet was traced as."""
    scan = entities.drawing.scan
    lines = [
        (stroke, bar)
        for stroke, bar in entities.lines_by(at, FILLET_REACH * scan.char_height)
        if stroke.layer is Layer.GEOMETRY and bar.length > scan.char_height
    ]
    across = [line for line in lines if slant(line[1].angle, lines[0][1].angle) > SHARPEST]
    if not across:
        raise NotApplicable("no two lines make a corner there")
    return [lines[0], across[0]]


def _up_to(bar: Bar, leg: Axis, end: Point, overshoot: float) -> Bar:
    """A line that runs on well past the corner stays whole, as a shoulder's face does."""
    near, far = sorted((bar.start, bar.end), key=lambda each: leg.local(each)[0])
    return bar if leg.local(near)[0] < -overshoot / 2 else Bar(far, end, bar.width)
