"""The outlines of hatched regions."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from cadconv.graph.contact import chords
from cadconv.model.plane import Array
from cadconv.model.primitives import Bar, Fill, Primitive, Ring
from cadconv.patterns.marks import norm

OVERSHOOT = 1.5
"""Stroke widths, beyond its own width, by which a wire is lengthened so that it meets what it ends on."""


def centre_lines(primitives: Iterable[Primitive], stroke: float) -> Array:
    """Line strings that cross each other wherever the primitives meet."""
    points, owners = [], []
    for number, primitive in enumerate(primitives):
        if isinstance(primitive, Fill):
            chain = np.array([*primitive.rings[0], primitive.rings[0][0]])
        else:
            pieces = np.array(chords(primitive))
            chain = np.vstack([pieces[:, :2], pieces[-1, 2:]])
            ways = chain[[0, -1]] - chain[[1, -2]]
            tips = chain[[0, -1]] + ways / (norm(ways)[:, None] + 1e-9) * (
                OVERSHOOT * stroke + primitive.width / 2
            )
            chain = tips if isinstance(primitive, Bar) else np.vstack([tips[0], chain, tips[1]])
        points.append(chain)
        owners += [number] * len(chain)
    return shapely.linestrings(np.vstack(points), indices=owners) if points else np.array([], dtype=object)


def faces(lines: Array, window: shapely.Polygon) -> Array:
    """The polygons into which the lines cut the window."""
    network = shapely.union_all(
        [*shapely.intersection(lines, window.buffer(1, quad_segs=1)), window.boundary]
    )
    return shapely.get_parts(shapely.polygonize([network]))


def polygons_of(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(geometry) if isinstance(part, shapely.Polygon) and part.area]


def rings_of(region: shapely.Polygon) -> tuple[Ring, ...]:
    return tuple(tuple(ring.coords)[:-1] for ring in (region.exterior, *region.interiors))


def without_pinholes(region: shapely.Polygon, area: float) -> shapely.Polygon:
    return shapely.Polygon(region.exterior, [r for r in region.interiors if shapely.Polygon(r).area > area])
