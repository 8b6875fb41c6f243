"""Hatch the area round a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely

from cadconv.core.axis import slant
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.patterns import Hatch, Ruling
from cadconv.core.plane import Point, grown
from cadconv.core.primitives import Bar, Fill
from cadconv.corrections.entities import Entities, NotApplicable, track, without

WINDOWS = 8, 32, 128
"""In character heights: how far round the point its outline is looked for, in turn."""
SAME_WAY = 0.2
"""In radians."""


def hatched(entities: Entities, at: Point) -> Drawing:
    """Like the nearest hatch, and clear of texts. It replaces the hatches, hatch lines and blots there."""
    drawing, scan, place = entities.drawing, entities.drawing.scan, shapely.Point(at)
    usual = Hatch((), (Ruling(math.pi / 4, scan.char_height / 2, at),), scan.stroke_width)
    model = min(drawing.hatches, key=lambda h: place.distance(shapely.Polygon(h.rings[0])), default=usual)
    area, loose = _area_round(entities, at, model.rulings)
    inside = area.buffer(2 * scan.stroke_width)
    strokes = [stroke for stroke in loose if shapely.contains_xy(inside, track(stroke.shape)).all()]
    hatches = [h for h in drawing.hatches if area.contains(shapely.Polygon(h.rings[0]).point_on_surface())]
    for text in entities.near(area.bounds, ["text"]):
        area -= shapely.Polygon(text.item.box.grown(scan.stroke_width, scan.stroke_width).corners)
    new = (
        replace(model, rings=tuple(tuple(ring.coords[:-1]) for ring in shapely.get_rings(part)))
        for part in shapely.get_parts(area)
        if not part.is_empty
    )
    drawing = without(drawing, [*strokes, *hatches])
    return replace(drawing, hatches=(*drawing.hatches, *new))


def _area_round(
    entities: Entities, at: Point, rulings: Sequence[Ruling]
) -> tuple[shapely.Polygon, list[Stroke]]:
    """What the outlines enclose, over gaps of up to two pens, and the strokes about it that are none."""
    scan = entities.drawing.scan
    pen = scan.stroke_width
    for size in WINDOWS:
        bounds = grown((*at, *at), size * scan.char_height)
        solid = [s for s in entities.strokes_near(bounds) if s.layer is Layer.GEOMETRY and not s.linetype]
        loose = [s for s in solid if isinstance(s.shape, Fill) or _is_hatch_line(entities, s, rulings)]
        lines = [shapely.LineString(track(s.shape)) for s in solid if s not in loose]
        window = shapely.box(*bounds)
        for part in shapely.get_parts(window - shapely.union_all(shapely.buffer(lines, pen))):
            if part.distance(shapely.Point(at)) < pen / 2 and window.contains_properly(part):
                return part.buffer(1.01 * pen, join_style="mitre").simplify(pen / 10), loose
    raise NotApplicable("no outline closes round that point")


def _is_hatch_line(entities: Entities, stroke: Stroke, rulings: Sequence[Ruling]) -> bool:
    """A chamfer may run the same way, but is an edge."""
    bar = stroke.shape
    return (
        isinstance(bar, Bar)
        and any(slant(bar.angle, ruling.angle) < SAME_WAY for ruling in rulings)
        and not entities.is_an_edge(stroke)
    )
