"""What lies under the pointer, or in a box."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np
import shapely

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Layer
from cadconv.core.plane import Array, Point, bounds_of, grown, point
from cadconv.core.primitives import Arc, Bar, Fill
from cadconv.corrections.entities import Entity, track
from cadconv.review.cards import Record, card_of, dimension_card, rounded
from cadconv.review.scraps import scraps_of
from cadconv.review.session import Result

MOST_CROSSING = 12
"""Lines by the pointer whose crossings are looked for."""


def pick(result: Result, at: Point, reach: float, hidden: Collection[str]) -> Record | None:
    """The card of what was clicked: a text under the pointer, else the nearest entity within reach."""
    place = shapely.Point(at)

    def distance(entity: Entity) -> float:
        if entity.what == "stroke" and isinstance(entity.item.shape, Fill):
            return float(place.distance(shapely.Polygon(entity.outline)) + reach / 50)
        if entity.what in ("stroke", "leader"):
            pen = (entity.item.shape if entity.what == "stroke" else entity.item).width
            return float(max(place.distance(shapely.LineString(entity.outline)) - pen / 2, 0.0) + reach / 100)
        if entity.what == "dimension" and not any(row.box.holds(at) for row in entity.item.figure.rows):
            return float(
                place.distance(shapely.Polygon(entity.outline)) + reach / 2
            )  # a text may stand there
        outside = float(place.distance(shapely.Polygon(entity.outline)))
        return outside + (reach / 2 if entity.what == "symbol" else 0.99 * reach * (entity.what == "hatch"))

    nearby = [e for e in result.entities.near(grown((*at, *at), reach)) if e.layer not in hidden]
    entity = min(nearby, key=distance, default=None)
    if entity is None or distance(entity) > reach:
        shown = () if Layer.DIMENSIONS in hidden else result.outcome.drawing.dimensions
        return next((dimension_card(d) for d in shown if _has_wire_at(d, place, reach)), None)
    return card_of(entity, result.outcome.drawing.scan.stroke_width)


def _has_wire_at(dimension: DimensionSet, place: shapely.Point, reach: float) -> bool:
    return any(place.distance(shapely.LineString(track(wire))) <= reach for wire in dimension.figure.wires)


def within(result: Result, corners: Array, hidden: Collection[str]) -> list[Record]:
    """The cards of all that lies wholly in a box or, as in CAD, that touches one dragged to the left."""
    bounds, pen = bounds_of(corners), result.outcome.drawing.scan.stroke_width
    box, takes = shapely.box(*bounds), shapely.intersects if corners[1, 0] < corners[0, 0] else shapely.covers
    found = (e for e in result.entities.near(bounds) if e.layer not in hidden)
    return [card_of(e, pen) for e in found if takes(box, shapely.LineString(e.outline))]


def scraps(result: Result, hidden: Collection[str]) -> list[Record]:
    """The cards of the small strokes that join nothing, on the layers that show."""
    drawing = result.outcome.drawing
    found = (Entity("stroke", s.layer, s, track(s.shape)) for s in scraps_of(drawing, hidden))
    return [card_of(entity, drawing.scan.stroke_width) for entity in found]


def snap(result: Result, at: Point, reach: float) -> Point:
    """The nearest end, centre, side of a circle or crossing within reach; else the nearest point of a wire;
    else the point itself."""
    height = result.outcome.drawing.scan.char_height
    nearby = result.entities.strokes_near(grown((*at, *at), reach))
    wires = [stroke.shape for stroke in nearby if not isinstance(stroke.shape, Fill)]
    place = shapely.Point(at)
    lines = sorted((shapely.LineString(track(wire)) for wire in wires), key=place.distance)[:MOST_CROSSING]
    marked = [end for wire in wires if wire.start != wire.end for end in (wire.start, wire.end)]
    for arc in (wire for wire in wires if isinstance(wire, Arc) and wire.radius > height / 8):
        quarters = [k * math.pi / 2 for k in range(4)]
        marked += [
            arc.centre,
            *(arc.at(a) for a in quarters if (a - arc.start_angle) % math.tau <= arc.sweep),
        ]
    marked += [point(xy) for a, b in combinations(lines, 2) for xy in shapely.get_coordinates(a & b)]
    on_wires = [
        point(shapely.get_coordinates(line.interpolate(line.project(place)))[0]) for line in lines[:1]
    ]
    for points in marked, on_wires:
        nearest = min(points, key=lambda other: math.dist(other, at), default=None)
        if nearest and math.dist(nearest, at) <= reach:
            return point(nearest)
    return at


def circle_at(result: Result, at: Point, reach: float) -> Record | None:
    """The centre and a point of the rim of the arc under the pointer."""
    nearby = (stroke.shape for stroke in result.entities.strokes_near(grown((*at, *at), reach)))
    arcs = [
        (shapely.Point(at).distance(shapely.LineString(track(a))), a) for a in nearby if isinstance(a, Arc)
    ]
    away, arc = min(arcs, key=lambda pair: pair[0], default=(math.inf, None))
    if arc is None or away > reach:
        return None
    rim = arc.at(Bar(arc.centre, at, 0).angle)
    return {"points": rounded(np.array([arc.centre, rim])), "is_circle": arc.is_circle}
