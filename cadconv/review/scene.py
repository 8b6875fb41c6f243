"""What the page draws and lists, as JSON. Coordinates are in the sheet frame."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Doubt, Layer
from cadconv.core.plane import Array, Point, bounds_of, grown, point
from cadconv.core.primitives import Arc, Fill
from cadconv.core.text import Textbox
from cadconv.corrections.entities import Entity, ring
from cadconv.export.layers import LOOKS
from cadconv.export.marks import Marks, Path, marks_of, paths_of
from cadconv.export.svg import path_data
from cadconv.review.session import Result

Record = dict[str, Any]

CELL = 1000
"""Paths that start in one square of this many pixels are drawn, or skipped, together."""


def scene(result: Result) -> Record:
    drawing = result.outcome.drawing
    dimensions = {dimension.box: dimension for dimension in drawing.dimensions}
    doubts = sorted(drawing.doubts, key=lambda doubt: -doubt.severity)
    return {
        "layers": [_layer(layer, marks) for layer, marks in marks_of(drawing).items()],
        "doubts": [_doubt(doubt, dimensions.get(doubt.box), result) for doubt in doubts],
        "scale": {name: getattr(drawing.scale, name) for name in ("factor", "units", "basis", "agreeing")},
        "texts": len(drawing.texts),
        "dimensions": len(drawing.dimensions),
    }


def _points(points: Array | Sequence[float]) -> Any:
    return np.round(points, 2).tolist()


def _layer(layer: Layer, marks: Marks) -> Record:
    labels = [
        {
            "text": label.string,
            "origin": _points(label.box.origin),
            "angle": label.box.angle,
            "size": _points((label.box.width, label.box.height)),
        }
        for label in marks.labels
    ]
    return {"name": layer, "colour": LOOKS[layer].colour, "batches": list(_batches(marks)), "labels": labels}


def _batches(marks: Marks) -> Iterator[Record]:
    for pen, paths in marks.strokes.items():
        cells = defaultdict(list)
        for path in paths:
            cells[path.points[0][0] // CELL, path.points[0][1] // CELL].append(path)
        yield from (_batch(cell) | {"width": pen.width, "dashes": pen.dashes} for cell in cells.values())
    yield from map(_batch, marks.fills)


def _batch(paths: list[Path]) -> Record:
    return {"path": path_data(paths), "bounds": _points(bounds_of([at for p in paths for at in p.points]))}


def row(text: Textbox) -> Record:
    return {"text": text.string, "points": _points(text.box.corners)}


def text_card(text: Textbox) -> Record:
    outline = _points(ring(text.box))
    return {"what": "text", "outline": outline, "rows": [row(text)], "confidence": text.confidence}


def _dimension_card(dimension: DimensionSet) -> Record:
    return {
        "what": "dimension",
        "outline": _points(ring(dimension.box)),
        "rows": [row(text) for text in dimension.figure.rows],
        **{name: getattr(dimension, name) for name in ("kind", "measured", "status", "reason")},
    }


def _doubt(doubt: Doubt, dimension: DimensionSet | None, result: Result) -> Record:
    if correction := result.outcome.stale.get(doubt):
        card = {"what": "correction", "outline": _points(ring(doubt.box)), "correction": correction.record()}
    elif dimension:
        card = _dimension_card(dimension)
    else:
        card = text_card(Textbox(doubt.box, string=doubt.reading)) | {"confidence": None}
    return card | {
        "doubt": doubt.kind,
        "reading": doubt.reading,
        "measured": doubt.measured,
        "reason": doubt.reason,
        "severity": doubt.severity,
    }


def pick(result: Result, at: Point, reach: float, hidden: Collection[str]) -> Record | None:
    """The card of what was clicked: a text under the pointer, else the nearest entity within reach."""
    place = shapely.Point(at)

    def distance(entity: Entity) -> float:
        if entity.what in ("stroke", "leader"):
            return (
                max(place.distance(shapely.LineString(entity.outline)) - _pen(entity) / 2, 0.0) + reach / 100
            )
        outside = float(place.distance(shapely.Polygon(entity.outline)))
        return outside + (reach / 2 if entity.what == "symbol" else 0.99 * reach * (entity.what == "hatch"))

    nearby = [e for e in result.entities.near(grown((*at, *at), reach)) if e.layer not in hidden]
    entity = min(nearby, key=distance, default=None)
    if entity is None or distance(entity) > reach:
        shown = () if Layer.DIMENSIONS in hidden else result.outcome.drawing.dimensions
        return next((_dimension_card(d) for d in shown if _has_wire_at(d, place, reach)), None)
    if entity.what == "text":
        return text_card(entity.item)
    if entity.what == "dimension":
        return _dimension_card(entity.item)
    line = shapely.LineString(entity.outline).simplify(result.outcome.drawing.scan.stroke_width / 4)
    return {"what": entity.what, "layer": entity.layer, "outline": _points(shapely.get_coordinates(line))}


def _has_wire_at(dimension: DimensionSet, place: shapely.Point, reach: float) -> bool:
    lines = (shapely.LineString(paths_of(wire)[0].flattened()) for wire in dimension.figure.wires)
    return any(place.distance(line) <= reach for line in lines)


def _pen(entity: Entity) -> float:
    return float((entity.item.shape if entity.what == "stroke" else entity.item).width)


def snap(result: Result, at: Point, reach: float) -> Point:
    """The nearest end of a stroke or centre of an arc within reach; else the point itself."""
    nearby = result.entities.near(grown((*at, *at), reach))
    shapes = [entity.item.shape for entity in nearby if entity.what == "stroke"]
    wires = [shape for shape in shapes if not isinstance(shape, Fill)]
    points = [end for wire in wires for end in (wire.start, wire.end)]
    points += [wire.centre for wire in wires if isinstance(wire, Arc)]
    nearest = min(points, key=lambda other: math.dist(other, at), default=at)
    return point(nearest) if math.dist(nearest, at) <= reach else at
