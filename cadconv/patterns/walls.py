"""Walls: the lines that may bound a hatch, and the faces into which they cut the paper."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from cadconv.core.drawing import Stroke
from cadconv.core.plane import Array, Point
from cadconv.core.primitives import Bar, Fill, Primitive, Ring
from cadconv.graph.contact import chords
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.families import are_parallel
from cadconv.patterns.marks import Marks, unit

OVERSHOOT = 1.5
"""Stroke widths, beyond its own edge, by which a wire is lengthened so that it meets what it ends on."""


class Walls:
    """All primitives but characters and dots."""

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        chosen = ~marks.is_lettering & ~marks.is_dot
        bars, others = np.flatnonzero(chosen & marks.is_bar), np.flatnonzero(chosen & ~marks.is_bar)
        self.numbers: Array = np.concatenate([bars, others])
        """Each wall's primitive; -1 for a broken line."""
        self.widths: Array = marks.width[bars]
        self.lines: Array = bar_lines(marks, bars)
        self.angles: Array = marks.angle[bars]
        """Of the straight walls; NaN for the others."""
        self.lengths: Array = marks.length[bars]
        self._add([marks.graph[i] for i in others.tolist()])

    def add_broken_lines(self, lines: Sequence[Stroke]) -> None:
        """Each bounds a hatch as if it were whole."""
        self.numbers = np.append(self.numbers, np.full(len(lines), -1))
        self._add([line.shape for line in lines])

    def _add(self, shapes: Sequence[Primitive]) -> None:
        curves = [_centre_line(shape, self.marks.scan.stroke_width) for shape in shapes]
        self.widths = np.append(self.widths, [shape.width for shape in shapes])
        self.angles = np.append(self.angles, [s.angle if isinstance(s, Bar) else np.nan for s in shapes])
        self.lengths = np.append(self.lengths, [shape.length for shape in shapes])
        self.lines = np.append(self.lines, np.array(curves, dtype=object))
        self.tree = shapely.STRtree(self.lines)

    def around(self, window: shapely.Polygon, angle: float, pen: float) -> Array:
        """Those in a hatch's window, but for bars in its own pen and direction: they are pieces of it."""
        near = np.sort(self.tree.query(window, "intersects"))
        is_parallel = are_parallel(self.angles[near], angle, self.lengths[near], self.marks.scan.stroke_width)
        return near[~(is_parallel & alike_pens(self.widths[near], pen))]


def bar_lines(marks: Marks, bars: Array) -> Array:
    """Line strings that cross whatever the bars end on."""
    beyond = unit(marks.angle[bars]) * (OVERSHOOT * marks.scan.stroke_width + marks.width[bars, None] / 2)
    return np.asarray(shapely.linestrings(marks.points[bars][:, ::2] + beyond[:, None] * [[-1], [1]]))


def _centre_line(shape: Primitive, stroke: float) -> shapely.LineString:
    if isinstance(shape, Fill):
        return shapely.LineString([*shape.rings[0], shape.rings[0][0]])
    pieces, reach = chords(shape), OVERSHOOT * stroke + shape.width / 2

    def beyond(x0: float, y0: float, x1: float, y1: float) -> Point:
        steps = reach / (math.hypot(x1 - x0, y1 - y0) + 1e-9)
        return x1 + (x1 - x0) * steps, y1 + (y1 - y0) * steps

    first, last = beyond(*pieces[0][2:], *pieces[0][:2]), beyond(*pieces[-1])
    return shapely.linestrings([first, *(piece[:2] for piece in pieces), shape.end, last])


def sealed(lines: Array, stroke: float) -> Array:
    """With links from their ends to other lines that they pass closely, as a line does that meets an arc at a
    tangent."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    end, other = shapely.STRtree(lines).query(ends, "dwithin", stroke)
    is_other = end % max(len(lines), 1) != other
    links = shapely.get_coordinates(shapely.shortest_line(ends[end[is_other]], lines[other[is_other]]))
    start, stop = links[::2], links[1::2]
    return np.concatenate([lines, shapely.linestrings(np.stack([start, stop + (stop - start) / 10], axis=1))])


def faces(lines: Array, window: shapely.Polygon) -> tuple[Array, Array]:
    """The polygons into which the lines cut the window, and which of them the lines alone enclose."""
    clipped = shapely.clip_by_rect(lines, *window.buffer(1).bounds)
    network = shapely.union_all([*clipped, window.boundary])
    found = shapely.get_parts(shapely.polygonize([network]))
    inner = window.buffer(-0.5)
    shapely.prepare(inner)
    return found, shapely.contains_properly(inner, found)


def offset(region: shapely.Geometry, distance: float) -> shapely.Geometry:
    """Grown or shrunk with its corners kept sharp. GEOS lets those cross each other beside a narrow spike."""
    moved = region.buffer(distance, join_style="mitre")
    return moved if moved.is_valid else shapely.make_valid(moved, method="structure").buffer(0)


def regions_of(pieces: Sequence[shapely.Geometry], stroke: float) -> list[shapely.Polygon]:
    """The connected parts of the pieces' union, without seams, pinholes or needless corners."""
    whole = offset(offset(shapely.union_all(pieces), 0.5), -0.5)
    regions = []
    for part in polygons_of(whole):
        holes = [ring for ring in part.interiors if shapely.Polygon(ring).area > (3 * stroke) ** 2]
        regions.append(shapely.Polygon(part.exterior, holes).simplify(0.15 * stroke))
    return regions


def polygons_of(geometry: shapely.Geometry | Array) -> list[shapely.Polygon]:
    """Those parts of a geometry that have an area."""
    return [part for part in shapely.get_parts(geometry) if isinstance(part, shapely.Polygon) and part.area]


def rings_of(region: shapely.Polygon) -> tuple[Ring, ...]:
    """Its boundary, then its holes."""
    return tuple(tuple(ring.coords)[:-1] for ring in (region.exterior, *region.interiors))
