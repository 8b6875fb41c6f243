"""The first step of Dori and Liu: short strokes that touch are merged into coarse charboxes.

A charbox is known by how far its ink reaches in each of `DIRECTIONS`, so that its extent along and
across a row of any slant is a look-up.

loose      touches nothing else; may be of any size that suits its pen
attached   what is left of a larger figure without its long strokes: a character that touches graphics
scrap      one stroke of a tangle too large for a character; it may join a row but starts none
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import cv2
import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Array
from cadconv.model.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.model.scan import Scan
from cadconv.text.links import ink_links, linked, meeting_pairs

DIRECTIONS = 120
QUARTER = DIRECTIONS // 4
STEP = math.tau / DIRECTIONS
LONGEST_STROKE = 1.7
"""Of a character that touches graphics, in the sheet's character heights."""
LONGEST_IN_PENS = 14
"""Larger lettering has a wider pen: its strokes are as long as so many of their widths."""
LARGEST_IN_PENS = 28
"""No loose character, however light its face, is taller than so many pens."""
LARGEST = 20
"""Nor than so many of the sheet's character heights."""


class Kind(Enum):
    LOOSE = auto()
    ATTACHED = auto()
    SCRAP = auto()


@dataclass(frozen=True, slots=True)
class Charbox:
    strokes: tuple[int, ...]
    kind: Kind
    is_plain: bool
    """One straight stroke or one blot, as a dash, a tick or an arrowhead is too."""
    pen: float


Extent = tuple[float, float, float, float]
"""Left, right, bottom and top, in the axes of a row."""


class Charboxes:
    """A sheet's charboxes. A small loose figure is here twice, whole and without its long strokes."""

    def __init__(self, graph: PrimitiveGraph, scan: Scan) -> None:
        self.all = list(_merged(graph, scan))
        self.reach = _reach([[graph[i] for i in box.strokes] for box in self.all])
        """(charboxes, DIRECTIONS)."""
        breadths = self.reach[:, : 2 * QUARTER] + self.reach[:, 2 * QUARTER :]
        self.sizes = breadths.max(axis=1)
        self._extents: dict[int, Array] = {}
        self._neighbours = self._find_neighbours()

    def __len__(self) -> int:
        return len(self.all)

    def __getitem__(self, number: int) -> Charbox:
        return self.all[number]

    def extent(self, number: int, direction: int) -> Extent:
        if direction not in self._extents:
            sides = (direction + QUARTER * np.array([2, 0, 3, 1])) % DIRECTIONS
            self._extents[direction] = self.reach[:, sides] * np.array([-1, 1, -1, 1], np.float32)
        return self._extents[direction][number].tolist()

    def neighbours(self, number: int) -> list[int]:
        """The charboxes near enough to come next in a row."""
        return self._neighbours[number]

    def _find_neighbours(self) -> list[list[int]]:
        if not self.all:
            return []
        bounds = self.reach[:, [2 * QUARTER, 3 * QUARTER, 0, QUARTER]] * np.array([-1, -1, 1, 1])
        narrow = (bounds[:, 2:] - bounds[:, :2]).min(axis=1)
        first, second = meeting_pairs(
            bounds, 1.1 * np.minimum(self.sizes, 2 * narrow + np.median(self.sizes))
        )
        return [part.tolist() for part in np.split(second, np.flatnonzero(np.diff(first)) + 1)]


def is_plain(strokes: list[Primitive], size: float) -> bool:
    marked = [stroke for stroke in strokes if stroke.length > 0.15 * size]
    if len(marked) != 1:
        return not marked
    if isinstance(marked[0], Fill):
        ring = np.array(marked[0].rings[0], np.float32)
        is_convex = cv2.contourArea(ring) >= 0.8 * cv2.contourArea(cv2.convexHull(ring))
        return len(marked[0].rings) == 1 and is_convex
    return marked[0].length < 1.05 * math.dist(marked[0].start, marked[0].end)


def pen_of(strokes: list[Primitive]) -> float:
    """The width that half the ink's length is drawn with at most."""
    widths = sorted((_stem(stroke), stroke.length) for stroke in strokes)
    left = sum(length for _, length in widths) / 2
    return next(width for width, length in widths if (left := left - length) <= 1e-9)


def _merged(graph: PrimitiveGraph, scan: Scan) -> Iterator[Charbox]:
    bounds = graph.bounds.tolist()
    spans = (graph.bounds[:, 2:] - graph.bounds[:, :2]).max(axis=1).tolist()
    free = graph.free()
    usual = LONGEST_STROKE * scan.char_height
    links = ink_links(
        graph, scan, [i for i in free if spans[i] <= max(usual, LONGEST_IN_PENS * graph[i].width)]
    )

    def sides(strokes: list[int]) -> list[float]:
        lefts, bottoms, rights, tops = zip(*(bounds[i] for i in strokes), strict=True)
        return sorted((max(rights) - min(lefts), max(tops) - min(bottoms)))

    def charbox(strokes: list[int], kind: Kind) -> Charbox:
        shapes = [graph[i] for i in strokes]
        return Charbox(tuple(strokes), kind, is_plain(shapes, sides(strokes)[1]), pen_of(shapes))

    wholes, others = [], []
    for figure in linked(free, links):
        narrow, wide = sides(figure)
        is_loose = all(graph.owner(other) is None for i in figure for other in links[i])
        if is_loose and narrow < LARGEST * scan.char_height:
            box = charbox(figure, Kind.LOOSE)
            is_word = narrow <= usual and all(spans[i] <= usual for i in figure)
            if is_word or wide < LARGEST_IN_PENS * box.pen:
                wholes.append((box, wide))
                continue
        others.append(figure)
    yield from (box for box, _ in wholes)

    # Small print may outnumber the lettering that matters.
    sizes = [size for box, size in wholes if not box.is_plain and size < 3 * scan.char_height]
    limit = max(usual, 1.2 * float(np.percentile(sizes or [0], 90)))
    frames = [list(box.strokes) for box, size in wholes if size > limit]
    for n, figure in enumerate(others + frames):
        longest = {i: max(limit, LONGEST_IN_PENS * graph[i].width) for i in figure}
        long = {i for i in figure if spans[i] > longest[i]}
        short = [i for i in figure if i not in long and not is_threaded(i, long, graph)]
        for piece in linked(short, links):
            if sides(piece)[0] > min(longest[i] for i in piece):
                yield from (charbox([i], Kind.SCRAP) for i in piece if n < len(others))
            elif len(piece) < len(figure) or n < len(others):
                yield charbox(piece, Kind.ATTACHED)


def is_threaded(number: int, long: set[int], graph: PrimitiveGraph) -> bool:
    """Whether it is a blot or a ring centred on a line: an arrowhead, a junction, a terminal or a hole."""
    shape = graph[number]
    if isinstance(shape, Fill):
        left, bottom, right, top = shape.bounds
        centre = (left + right) / 2, (bottom + top) / 2
    elif isinstance(shape, Arc) and shape.sweep > 0.9 * math.tau:
        centre = shape.centre
    else:
        return False
    for other in graph.contacts.adj[number]:
        if isinstance(bar := graph[other], Bar):
            (c, s), x, y = bar.direction, centre[0] - bar.start[0], centre[1] - bar.start[1]
            ends_there = (
                isinstance(shape, Arc)
                and min(math.dist(centre, bar.start), math.dist(centre, bar.end)) < bar.width
            )
            if ends_there or (other in long and abs(y * c - x * s) < 0.4 * bar.width):
                return True
    return False


def _stem(primitive: Primitive) -> float:
    """Bold lettering comes as fills: their mean thickness stands for the pen."""
    if not isinstance(primitive, Fill):
        return primitive.width
    rings = [np.array(ring, np.float32) for ring in primitive.rings]
    outer, *holes = map(cv2.contourArea, rings)
    return 2 * (outer - sum(holes)) / max(sum(cv2.arcLength(ring, True) for ring in rings), 1.0)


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


def _reach(groups: list[list[Primitive]]) -> Array:
    rows: list[tuple[float, float, float]] = []
    starts = []
    for group in groups:
        starts.append(len(rows))
        rows += [(x, y, stroke.width / 2) for stroke in group for x, y in outline(stroke)]
    reach = np.zeros((len(groups), DIRECTIONS), np.float32)
    if rows:
        x, y, half_pen = np.array(rows, np.float32).T.copy()
        for k in range(DIRECTIONS):
            reach[:, k] = np.maximum.reduceat(
                x * math.cos(k * STEP) + y * math.sin(k * STEP) + half_pen, starts
            )
    return reach
