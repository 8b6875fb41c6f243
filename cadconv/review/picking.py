"""What lies under the pointer, or in a box."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np
import shapely

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Layer
from cadconv.core.plane import Array, Box, Point, bounds_of, grown, point
from cadconv.core.primitives import Arc, Bar, Fill
from cadconv.corrections.entities import Entity, track
from cadconv.review.cards import Record, card_of, dimension_card, rounded
from cadconv.review.session import Result

MOST_CROSSING = 12
"""Lines by the pointer whose crossings are looked for."""
SCRAP = 1.2
"""The most that one measures across, in character heights."""


def pick(result: Result, at: Point, reach: float, hidden: Collection[str]) -> Record | None:
    """The card of what was clicked: a text under the pointer, else the nearest entity within reach."""
    place = shapely.Point(at)

    def distance(entity: Entity) -> float:
        if entity.what == "stroke" and isinstance(entity.item.shape, Fill):
            return float(place.distance(shapely.Polygon(entity.outline)) + reach / 50)
        if entity.what in ("stroke", "leader"):
            pen = (entity.item.shape if entity.what == "stroke" else entity.item).width
            return float(max(place.distance(shapely.LineString(entity.outline)) - pen / 2, 0.0) + reach / 100)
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
    """The cards of all that lies wholly in a box."""
    box, pen = Box.around(corners, 0.0), result.outcome.drawing.scan.stroke_width
    found = result.entities.near(bounds_of(corners))
    return [card_of(e, pen) for e in found if e.layer not in hidden and box.contains(e.outline).all()]


def scraps(result: Result, hidden: Collection[str]) -> list[Record]:
    """The cards of small strokes that are not round, join nothing at both ends, and cross nothing midway.

    So a fillet, a hole and its centre mark are none.
    """
    drawing, scan = result.outcome.drawing, result.outcome.drawing.scan
    shown = [s for s in drawing.strokes if s.layer not in hidden and s.layer is not Layer.DIRT]
    tracks = np.array([shapely.LineString(track(s.shape)) for s in shown], object)
    lengths, tree, found = shapely.length(tracks), shapely.STRtree(tracks), []
    for number, stroke in enumerate(shown):
        shape, size = stroke.shape, math.dist(stroke.shape.bounds[:2], stroke.shape.bounds[2:])
        is_round = isinstance(shape, Arc) and shape.is_circle and shape.radius > 1.5 * shape.width
        if size > SCRAP * scan.char_height or is_round or stroke.layer is Layer.TEXT:
            continue
        if not isinstance(shape, Fill):
            places = shapely.line_interpolate_point(tracks[number], [0, 1, 0.5], normalized=True)
            place, other = tree.query(places, "dwithin", scan.grain)
            is_held = np.isin([0, 1, 2], place[(other != number) & (lengths[other] > 0.6 * lengths[number])])
            if size > 3 * scan.grain and (is_held[:2].all() or (is_held[2] and not is_held[:2].any())):
                continue
        found.append(card_of(Entity("stroke", stroke.layer, stroke, track(shape)), scan.stroke_width))
    return found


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
