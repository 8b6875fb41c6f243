"""Hold a DXF and its report against the truth of a drawn sheet. Nothing here imports cadconv."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from drafting import arc_points
from ezdxf import path as paths
from ezdxf.entities import DXFGraphic

TOLERANCE = 0.3
"""Millimetres of paper by which an entity may stray anywhere along its length."""
TEXT_REACH = 3.0
"""Millimetres between a text's start and the true one's."""
HATCH_OVERLAP = 0.9
"""Of the union of a hatch and the true region, the share that both must cover."""
KINDS = {"LINE": "line", "ARC": "arc", "CIRCLE": "circle", "ELLIPSE": "curve", "SPLINE": "curve"}
LAYERS = {
    "solid": "GEOMETRY",
    "dashed": "HIDDEN",
    "dotted": "HIDDEN",
    "center": "CENTER",
    "phantom": "CENTER",
}
Record = dict[str, Any]


@dataclass(frozen=True)
class Count:
    """How many true things there are, those of them that did not come back, and what came in addition."""

    true: int
    missed: list[str]
    false: list[str]

    @property
    def found(self) -> int:
        return self.true - len(self.missed)


def score(dxf: Path, report: Path, truth: Path) -> dict[str, Count]:
    """By kind. An entity counts only if it is whole; a text or a dimension only if it reads exactly right."""
    facts, true = (json.loads(path.read_text(encoding="utf8")) for path in (report, truth))
    pixel_to_model = np.vstack([facts["pixel_to_model"], [0, 0, 1]])
    to_paper = np.linalg.inv(pixel_to_model @ true["sheet_to_pixel"])

    def on_paper(points: Any) -> np.ndarray:
        return np.array([[*tuple(point)[:2], 1] for point in points]) @ to_paper[:2].T

    def chain(path: paths.Path) -> np.ndarray:
        return on_paper(path.flattening(0.01 / np.hypot(*to_paper[0, :2])))

    entities = list(_exploded(ezdxf.readfile(dxf).modelspace().query("*[layer!='REVIEW']")))
    strokes = [
        (KINDS[e.dxftype()], shapely.LineString(points), e.dxf.layer)
        for e in entities
        if e.dxftype() in KINDS and len(points := chain(paths.make_path(e))) > 1
    ]
    drawn = [(item["kind"], _shape(item), LAYERS[item["style"]]) for item in true["geometry"]]
    hatches = [
        ("hatch", _region([chain(ring) for ring in paths.from_hatch(e)]))
        for e in entities
        if e.dxftype() == "HATCH" and e.has_pattern_fill
    ]
    texts = [
        (_squeezed(e.plain_text()), shapely.Point(on_paper([e.dxf.insert])[0]))
        for e in entities
        if e.dxftype() in ("TEXT", "MTEXT")
    ]
    dimensions = [
        (_squeezed(item["text"]), shapely.Polygon(on_paper(item["box"])).centroid)
        for item in facts.get("dimensions", [])
    ]
    return {
        "entities": _match([item[:2] for item in drawn], [item[:2] for item in strokes], _is_along),
        "linetypes": _match(_broken(drawn), _broken(strokes), _is_along),
        "hatches": _match([("hatch", _region(item["rings"])) for item in true["hatches"]], hatches, _covers),
        "texts": _match(
            [(_squeezed(item["string"]), shapely.Point(item["box"][0])) for item in true["texts"]],
            texts,
            _is_near,
        ),
        "dimensions": _match(
            [(_squeezed(item["text"]), shapely.Polygon(item["box"]).centroid) for item in true["dimensions"]],
            dimensions,
            _is_near,
        ),
    }


def _exploded(entities: Any) -> Iterator[DXFGraphic]:
    for entity in entities:
        if entity.dxftype() in ("LWPOLYLINE", "POLYLINE", "INSERT"):
            yield from _exploded(entity.virtual_entities())
        else:
            yield entity


def _shape(item: Record) -> shapely.LineString:
    if item["kind"] == "line":
        return shapely.LineString([item["start"], item["end"]])
    return shapely.LineString(
        arc_points(item["centre"], item["radius"], item["start_angle"], item["end_angle"])
    )


def _broken(strokes: list[tuple[str, Any, str]]) -> list[tuple[str, Any]]:
    return [(f"{layer} {kind}", shape) for kind, shape, layer in strokes if layer in ("HIDDEN", "CENTER")]


def _region(rings: Any) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(rings[0], rings[1:]))


def _squeezed(string: str) -> str:
    return "".join(string.split())


def _is_along(true: shapely.Geometry, found: shapely.Geometry) -> bool:
    return true.hausdorff_distance(found) < TOLERANCE


def _is_near(true: shapely.Geometry, found: shapely.Geometry) -> bool:
    return true.distance(found) < TEXT_REACH


def _covers(true: shapely.Geometry, found: shapely.Geometry) -> bool:
    return (true & found).area > HATCH_OVERLAP * (true | found).area


def _match(true: list[tuple[str, Any]], found: list[tuple[str, Any]], agree: Any) -> Count:
    """One to one, between shapes of the same name."""
    spare, missed = list(found), []
    for name, shape in true:
        partner = next((item for item in spare if item[0] == name and agree(shape, item[1])), None)
        if partner:
            spare.remove(partner)
        else:
            missed.append((name, shape))
    return Count(len(true), _described(missed), _described(spare))


def _described(items: list[tuple[str, Any]]) -> list[str]:
    return [f"{name} at {np.round(shape.bounds, 1).tolist()}" for name, shape in items]
