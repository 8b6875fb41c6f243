"""How far primitives reach in turned axes, and which of them lie in a box."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.arrays import places_within
from cadconv.core.axis import Axis
from cadconv.core.plane import Array, Box
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.graph.primitive_graph import Owner, PrimitiveGraph


def outline(primitive: Primitive) -> list[tuple[float, float]]:
    """Points that span the primitive's centre line."""
    if isinstance(primitive, Bar):
        return [primitive.start, primitive.end]
    if isinstance(primitive, Polyline):
        return list(primitive.points)
    if isinstance(primitive, Fill):
        return list(primitive.rings[0])
    if isinstance(primitive, Arc):
        (x, y), radius, count = primitive.centre, primitive.radius, math.ceil(primitive.sweep * 2.5) + 1
        angles = [primitive.start_angle + primitive.sweep * k / count for k in range(count + 1)]
        return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
    return primitive.sample(primitive.length / 16 + 1).tolist()


def extents(strokes: Sequence[int], graph: PrimitiveGraph, angle: float) -> Array:
    """(n, 4): left, bottom, right and top of each stroke's ink in axes turned by `angle`."""
    if angle == 0:
        return graph.bounds[list(strokes)]
    axes = Box((0, 0), angle, 0, 0).axes
    if abs(math.sin(2 * angle)) < 1e-9:
        return np.sort(graph.bounds[list(strokes)].reshape(-1, 2, 2) @ axes.T, axis=1).reshape(-1, 4)
    outlines = [outline(graph[i]) for i in strokes]
    starts = np.cumsum([0, *map(len, outlines[:-1])])
    local = np.array([p for points in outlines for p in points]) @ axes.T
    half_pens = np.array([[graph[i].width / 2] for i in strokes])
    return np.hstack(
        [np.minimum.reduceat(local, starts) - half_pens, np.maximum.reduceat(local, starts) + half_pens]
    )


def extents_in(box: Box, strokes: Sequence[int], graph: PrimitiveGraph) -> Array:
    """As `extents`, along and up from the box's origin."""
    along, up = Axis((0.0, 0.0), box.angle).local(box.origin)
    return extents(strokes, graph, box.angle) - (along, up, along, up)


def extents_in_each(boxes: Sequence[Box], numbers: Array, strokes: Array, graph: PrimitiveGraph) -> Array:
    """As `extents_in`, for many pairs at once: `strokes[n]` in `boxes[numbers[n]]`."""
    x, y, angle = np.array([(*box.origin, box.angle) for box in boxes])[numbers].T
    origins, back = x + 1j * y, np.exp(-1j * angle)
    corners = (graph.bounds[strokes].view(complex) - origins[:, None]) * back[:, None]
    found = np.sort(corners.view(float).reshape(-1, 2, 2), axis=1).reshape(-1, 4)
    if (slanted := np.abs(np.sin(2 * angle)) >= 1e-9).any():
        found[slanted] = _extents_from(origins[slanted], back[slanted], strokes[slanted], graph)
    return found


def _extents_from(origins: Array, turns: Array, strokes: Array, graph: PrimitiveGraph) -> Array:
    """Each stroke has its own origin and turn, as complex numbers."""
    distinct, which = np.unique(strokes, return_inverse=True)
    outlines = [outline(graph[i]) for i in distinct.tolist()]
    sizes = np.array([*map(len, outlines)], np.intp)
    counts, points = sizes[which], np.reshape([at for each in outlines for at in each], (-1, 2))
    points = points[np.repeat((sizes.cumsum() - sizes)[which], counts) + places_within(counts)]
    local = (points @ (1, 1j) - origins.repeat(counts)) * turns.repeat(counts)
    local, starts = local.view(float).reshape(-1, 2), counts.cumsum() - counts
    half_pens = np.array([graph[i].width / 2 for i in distinct.tolist()])[which, None]
    return np.hstack(
        [np.minimum.reduceat(local, starts) - half_pens, np.maximum.reduceat(local, starts) + half_pens]
    )


def strokes_within(box: Box, graph: PrimitiveGraph, owners: Sequence[Owner | None] = (None,)) -> list[int]:
    """The strokes that lie wholly in a box."""
    bounds = box.bounds
    near = [i for i in graph.near(bounds) if graph.owner(i) in owners]
    left, bottom, right, top = bounds
    near = [
        stroke
        for stroke, (x0, y0, x1, y1) in zip(near, graph.bounds[near].tolist(), strict=True)
        if left <= x0 and bottom <= y0 and x1 <= right and y1 <= top
    ]
    if not near or abs(math.sin(2 * box.angle)) < 1e-3:
        return near
    local = extents_in(box, near, graph)
    inside = (local[:, :2] >= 0).all(axis=1) & (local[:, 2:] <= (box.width, box.height)).all(axis=1)
    return np.array(near)[inside].tolist()


def bounds_of_each(groups: Sequence[Sequence[int]], graph: PrimitiveGraph) -> Array:
    """(n, 4): the extent of each group's ink."""
    own = graph.bounds[[number for group in groups for number in group]]
    starts = np.cumsum([0, *map(len, groups)])[:-1]
    return np.hstack([np.minimum.reduceat(own[:, :2], starts), np.maximum.reduceat(own[:, 2:], starts)])
