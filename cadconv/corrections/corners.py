"""Corrections where two lines meet: join them, or round their corner."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Point, grown, point
from cadconv.core.primitives import Arc, Bar
from cadconv.corrections.covering import IN_LINE
from cadconv.corrections.entities import SAME_STROKE, Entities, NotApplicable, plus, track, without
from cadconv.corrections.strokes import arc as arc_through
from cadconv.solve.meeting import foot

FILLET_REACH = 3.0
"""In character heights: how far from the middle of a fillet its lines are looked for."""
OUT_OF_ROUND = 0.05
"""In radii: how far joined arcs may stray from the circle that stands for them."""
SHARPEST = 0.3
"""In radians: lines that differ by less make no corner to round."""


def joined(entities: Entities, first: Point, second: Point) -> Drawing:
    """The lines at two points, the longer one's layer and direction holding; or else the arcs there."""
    if arcs := _arcs_at(entities, first, second):
        return _one_arc(entities, *arcs)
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


def _arcs_at(entities: Entities, *points: Point) -> list[Stroke]:
    """The stroke nearest to each point, if each is an arc of its own."""
    found, reach = [], SAME_STROKE * entities.drawing.scan.stroke_width
    for at in points:
        nearby = entities.near(grown((*at, *at), reach), ["stroke"])
        found += sorted(nearby, key=lambda e: shapely.LineString(e.outline).distance(shapely.Point(at)))[:1]
    arcs = list(dict.fromkeys(each.item for each in found if isinstance(each.item.shape, Arc)))
    return arcs if len(arcs) == len(points) else []


def _one_arc(entities: Entities, *strokes: Stroke) -> Drawing:
    """The best fit to both that keeps their outer ends, over the smaller gap; a circle if there is none."""
    pen, long = entities.drawing.scan.stroke_width, max(strokes, key=lambda stroke: stroke.shape.length)
    arcs = [stroke.shape for stroke in strokes if isinstance(stroke.shape, Arc)]
    first, last = min(arcs, arcs[::-1], key=lambda pair: math.dist(pair[0].end, pair[1].start))
    is_closed = math.dist(last.end, first.start) < 2 * pen
    points = np.vstack([first.sample(pen), last.sample(pen)])
    weights = np.ones(len(points))
    weights[[0, -1]] = 1 if is_closed else len(points)
    terms = np.column_stack([2 * points, np.ones(len(points))]) * weights[:, None]
    x, y, rest = np.linalg.lstsq(terms, (points**2).sum(axis=1) * weights, rcond=None)[0].tolist()
    radius = math.sqrt(rest + x * x + y * y)
    if np.abs(np.hypot(*(points - (x, y)).T) - radius).max() > max(2 * pen, OUT_OF_ROUND * radius):
        raise NotApplicable("they are not of one circle")
    whole = Arc((x, y), radius, 0.0, math.tau, pen)
    if not is_closed:
        whole = arc_through(entities, first.start, foot(whole, point(points[len(points) // 2])), last.end)
    return plus(
        without(entities.drawing, strokes), replace(long, shape=replace(whole, width=long.shape.width))
    )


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
