"""The primitives as arrays, so that thousands can be compared at once."""

from __future__ import annotations

from functools import cached_property
from itertools import chain

import numpy as np
import shapely

from cadconv.core.plane import Array, Bounds
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.core.scan import Scan
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import bounds_of_each

LARGEST_CHARACTER = 2.0
"""In character heights."""
USUAL_PENS, LETTER_PENS = 10, 16
"""How many widths of its pen a character is high: as a rule, and at most."""
FAINTLY_MARKED = 0.2
"""What the segmenter gives less chance of being text is none."""
DOT_PENS = 3.0
"""A dot is at most so many stroke widths across."""


class Marks:
    """Row i describes primitive i, as the graph stood when the table was made."""

    def __init__(self, graph: PrimitiveGraph, scan: Scan) -> None:
        self.graph, self.scan = graph, scan
        self.height = max(scan.char_height, USUAL_PENS * scan.stroke_width)
        """The character height by which patterns are sized: small print does not make dashes small."""
        rows = np.array([_row(p) for p in graph.primitives]).reshape(-1, 10)
        self.points: Array = rows[:, :6].reshape(-1, 3, 2)
        """(n, 3, 2): start, middle and end."""
        self.width, self.length, self.sweep = rows[:, 6], rows[:, 7], rows[:, 8]
        self.is_bar, self.is_arc, self.is_fill = rows[:, 9] == 0, rows[:, 9] == 1, rows[:, 9] == 3
        chords = self.points[:, 2] - self.points[:, 0]
        self.angle: Array = np.arctan2(chords[:, 1], chords[:, 0])
        self.element, self.element_bounds = _elements(graph)
        """Which connected piece of ink each primitive is part of, and each piece's extent."""
        self.element_size: Array = (self.element_bounds[:, 2:] - self.element_bounds[:, :2]).max(axis=1)
        size = self.element_size[self.element]
        small = size < np.maximum(LARGEST_CHARACTER * self.height, LETTER_PENS * self.width * ~self.is_fill)
        # Each quarter turn of an arc counts as one more stroke.
        turns = (self.length > 2 * scan.stroke_width) * (1 + self.sweep / (np.pi / 2))
        strokes = np.bincount(self.element, turns)[self.element]
        marked, inked = (np.bincount(self.element, self.length * k) for k in (graph.evidence[:, 0], 1))
        self.is_lettering: Array = small & (strokes >= 2) & (marked >= FAINTLY_MARKED * inked)[self.element]
        """Part of something of a character's size that is more than a dash, and may be text by its looks."""
        self.is_corner: Array = self.is_lettering & (strokes < 2.8)
        """Two dashes that meet; or a `1`, an `L`, a `T`."""
        self.is_letter: Array = self.is_lettering & ~self.is_corner
        self.is_dot: Array = size < DOT_PENS * scan.stroke_width

    def free(self) -> Array:
        mask = np.zeros(len(self.graph), bool)
        mask[self.graph.free()] = True
        return mask[: len(self.width)]

    def near(self, bounds: Bounds, *, free: bool = True) -> Array:
        count, owner = len(self.width), self.graph.owner
        return np.array(
            [i for i in self.graph.near(bounds) if i < count and not (free and owner(i))], np.intp
        )

    def beside_text(self, numbers: Array, reach: float, *, level: bool = False) -> Array:
        """Whether each lies within `reach` of a character that none of them is part of.

        If `level`, that character must begin and end where the mark does, as the neighbours of a `1` do.
        """
        elements, tree = self._letters
        near, letters = tree.query(shapely.linestrings(self.points[numbers]), "dwithin", reach)
        own_elements = set(self.element[numbers].tolist())
        counts = np.array([element not in own_elements for element in elements[letters].tolist()], bool)
        if level:
            bounds, own = self.element_bounds[elements[letters]], numbers[near]
            way, length = unit(self.angle[own]), self.length[own]
            shift = dot(way, (bounds[:, :2] + bounds[:, 2:]) / 2 - self.points[own, 1])
            extent = dot(np.abs(way), bounds[:, 2:] - bounds[:, :2]) - self.width[own]
            counts &= np.abs(shift) + np.abs(extent - length) / 2 < 0.2 * length
        return np.bincount(near[counts], minlength=len(numbers)) > 0

    @cached_property
    def _letters(self) -> tuple[Array, shapely.STRtree]:
        elements = np.unique(self.element[self.is_lettering])
        elements = elements[self.element_size[elements] > self.height / 2]
        return elements, shapely.STRtree(shapely.box(*self.element_bounds[elements].T))

    def are_sides(self, numbers: Array) -> bool:
        """Whether other strokes carry nearly all of them on at both ends, as in a row of slots or teeth."""
        return sum(map(self.graph.is_linked, numbers.tolist())) > 0.75 * len(numbers)

    def outward(self, numbers: Array) -> Array:
        """(n, 2, 2): the unit vectors in which wires run out of their starts and their ends."""
        angle, half = self.angle[numbers], self.sweep[numbers] / 2
        return unit(np.column_stack([angle - half + np.pi, angle + half]))

    def tips(self, numbers: Array) -> Array:
        """(n, 2): whether wires start and end on bare paper, and not at a corner or on another line."""
        ways, reach = (
            self.outward(numbers),
            self.width[numbers, None, None] / 2 + self.scan.stroke_width * 0.6,
        )
        ends, sides = self.points[numbers][:, ::2], ways[..., ::-1] * (1, -1)
        around = np.stack([ends + way * reach for way in (1.2 * ways, sides, -sides)])
        return self.scan.sample(around).max(axis=0, initial=0) < 0.5


def unit(angles: Array | float) -> Array:
    """The unit vectors at these angles, in a last axis."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def cross(a: Array, b: Array) -> Array:
    """Of vectors in the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Array, b: Array) -> Array:
    """Of vectors in the last axis."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def norm(vectors: Array) -> Array:
    """The lengths of vectors in the last axis."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def delaunay_pairs(points: Array, reach: float) -> tuple[Array, Array]:
    """Indices i and j, in both orders, of the points within `reach` that the Delaunay triangulation links."""
    edges = shapely.get_coordinates(shapely.delaunay_triangles(shapely.multipoints(points), only_edges=True))
    keys = points[:, 0] + 1j * points[:, 1]
    order = np.argsort(keys)
    a, b = order[np.searchsorted(keys[order], edges[:, 0] + 1j * edges[:, 1])].reshape(-1, 2).T
    close = norm(points[a] - points[b]) < reach
    return np.concatenate([a[close], b[close]]), np.concatenate([b[close], a[close]])


def _row(p: Primitive) -> tuple[float, ...]:
    if isinstance(p, Bar):
        (x0, y0), (x1, y1) = p.start, p.end
        return x0, y0, (x0 + x1) / 2, (y0 + y1) / 2, x1, y1, p.width, p.length, 0, 0
    if isinstance(p, Arc):
        return *p.start, *p.at(p.start_angle + p.sweep / 2), *p.end, p.width, p.length, p.sweep, 1
    if isinstance(p, Fill):
        x0, y0, x1, y1 = p.bounds
        return *((x0 + x1) / 2, (y0 + y1) / 2) * 3, min(x1 - x0, y1 - y0), max(x1 - x0, y1 - y0), 0, 3
    points = p.points if isinstance(p, Polyline) else p.sample(p.length / 4).tolist()
    return *p.start, *points[len(points) // 2], *p.end, p.width, p.length, 0, 2


def _elements(graph: PrimitiveGraph) -> tuple[Array, Array]:
    pieces, labels = graph.pieces(range(len(graph))), np.zeros(len(graph), np.intp)
    labels[list(chain(*pieces))] = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    return labels, bounds_of_each(pieces, graph)
