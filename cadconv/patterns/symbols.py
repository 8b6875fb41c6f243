"""Symbols: small figures of several parts that stand on the sheet more than once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely
import shapely.affinity

from cadconv.core.arrays import components, members
from cadconv.core.axis import around
from cadconv.core.drawing import Stroke
from cadconv.core.patterns import Symbol
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Primitive
from cadconv.core.scan import Scan
from cadconv.graph import Owner
from cadconv.graph.extents import bounds_of_each
from cadconv.graph.voronoi import neighbours
from cadconv.patterns.marks import Marks, cross, norm, unit

SMALLEST, LARGEST = 0.8, 5.0
"""A symbol's size, in character heights."""
WIDEST_GAP = 0.5
"""Between the parts of one symbol, in character heights."""
WIDEST_OFFSET = 0.7
"""Between an extension line and what it measures, in character heights."""
MOST_PARTS = 40
MOST_CONNECTIONS = 2
"""Long wires that a symbol may touch. What touches more is a detail of a view."""
SAME_SIZE = 0.06
MISFIT = 0.7
"""Stroke widths by which a copy may differ anywhere."""


@dataclass(frozen=True, eq=False)
class _Figure:
    parts: Array
    centre: Array
    outline: shapely.MultiLineString
    """The parts' centre lines, about the centre."""
    spread: float
    """The radius of gyration, which turning does not change."""
    angles: tuple[float, ...]
    """Of its longest bars, the longest first."""


Squaring = Callable[[Sequence[Stroke], Scan], list[Stroke]]


def find_symbols(marks: Marks, square_up: Squaring, measured: Sequence[Point] = ()) -> list[Symbol]:
    """Claim the strokes of every copy. A figure that stands alone stays free, as do plain geometry and what a
    dimension ends on, at one of the `measured` points."""
    reach = WIDEST_OFFSET * marks.height
    of_the_part = {number for at in measured for number in marks.graph.near(around(at, margin=reach))}
    groups = (parts for parts in _groups(marks) if of_the_part.isdisjoint(parts.tolist()))
    figures = [_figure(marks, parts) for parts in groups if not _is_plain(marks, parts)]
    # The copy in the fewest pieces was vectorised best, and stands for the others.
    figures.sort(key=lambda figure: len(figure.parts))
    spreads, lengths = np.array([(f.spread, f.outline.length) for f in figures]).reshape(-1, 2).T
    is_left = np.ones(len(figures), bool)
    symbols: list[Symbol] = []
    for number, model in enumerate(figures):
        if not is_left[number]:
            continue
        is_left[number] = False
        places, parts = [(point(model.centre), 0.0)], model.parts.tolist()
        alike = (np.abs(spreads / spreads[number] - 1) < SAME_SIZE) & (
            np.abs(lengths / lengths[number] - 1) < 2 * SAME_SIZE
        )
        for other in np.flatnonzero(is_left & alike).tolist():
            if place := _place(model, figures[other], MISFIT * marks.scan.grain):
                is_left[other] = False
                places.append(place)
                parts += figures[other].parts.tolist()
        if len(places) > 1:
            marks.graph.claim(parts, Owner.SYMBOL)
            drawn = square_up([Stroke(marks.graph[i]) for i in model.parts.tolist()], marks.scan)
            shapes = tuple(_moved(stroke.shape, -model.centre) for stroke in drawn)
            symbols.append(Symbol(f"SYMBOL{len(symbols) + 1}", shapes, tuple(places)))
    return symbols


def _groups(marks: Marks) -> Iterator[Array]:
    """Short free primitives that touch, or are close neighbours in the area Voronoi tessellation."""
    graph, largest, stroke = marks.graph, LARGEST * marks.height, marks.scan.stroke_width

    def size(numbers: Array) -> float:
        left, bottom, right, top = graph.bounds[numbers].T.tolist()
        return float(max(max(right) - min(left), max(top) - min(bottom)))

    sizes = (graph.bounds[:, 2:] - graph.bounds[:, :2]).max(axis=1)[: len(marks.width)]
    short = np.flatnonzero(marks.free() & (sizes < largest) & ~(marks.is_dot & (sizes < 2 * stroke))).tolist()
    pieces = [piece for piece in graph.pieces(short) if len(piece) <= MOST_PARTS]
    spans = np.ptp(bounds_of_each(pieces, graph).reshape(-1, 2, 2), axis=1).max(axis=1)
    pieces = list(compress(pieces, spans < largest))
    if len(pieces) < 2:
        return
    cell = WIDEST_GAP * marks.height / 2
    points = [np.vstack([graph[i].sample(cell) for i in piece]) for piece in pieces]
    pairs, gaps = neighbours(
        np.vstack(points), np.repeat(np.arange(len(pieces)), [len(p) for p in points]), cell
    )
    for group in members(components(len(pieces), *pairs[gaps < WIDEST_GAP * marks.height + stroke].T)):
        if len(whole := np.array([number for i in group for number in pieces[i]])) < 2:
            continue
        for parts in [whole] if size(whole) < largest else [np.array(pieces[i]) for i in group]:
            if 1 < len(parts) <= MOST_PARTS and size(parts) > SMALLEST * marks.height:
                yield parts


def _is_plain(marks: Marks, parts: Array) -> bool:
    """Outlines, stray characters, holes and slots with or without centre marks, and details of a view."""
    stroke = marks.scan.stroke_width
    others = {j for i in parts.tolist() for j in marks.graph.contacts[i] if marks.graph.owner(j) is None}
    if len(others - set(parts.tolist())) > MOST_CONNECTIONS:
        return True
    parts = parts[marks.length[parts] > 2 * stroke]
    circles, bars = parts[marks.sweep[parts] >= math.tau], parts[marks.is_bar[parts]]
    if len(parts) < (2 if len(circles) else 3):
        return True
    if not len(circles):
        own = parts.tolist()
        is_chain = all(len(marks.graph.contacts[number].intersection(own)) < 3 for number in own)
        is_a_character = marks.is_lettering[parts].all() and marks.length[parts].max() < 1.2 * marks.height
        if is_a_character or (is_chain and len(marks.graph.pieces(own)) == 1):
            return True
    parts = np.setdiff1d(parts, _centre_marks(marks, parts, bars))
    open_wires = parts[(marks.is_bar[parts] | marks.is_arc[parts]) & (marks.sweep[parts] < math.tau)]
    has_solid = (marks.is_fill[parts] & (marks.width[parts] > 3 * stroke)).any()
    return not (has_solid or marks.tips(open_wires).any())


def _centre_marks(marks: Marks, parts: Array, bars: Array) -> Array:
    """Bars that stick out of an outline, through its middle or the centres of its arcs."""
    free = bars[marks.tips(bars).any(axis=1)]
    outline = np.setdiff1d(parts, free)
    if len(free) < 1 + (marks.sweep[outline] >= math.tau).any() or not len(outline):
        return free[:0]
    corners = marks.graph.bounds[outline].reshape(-1, 2)
    arcs = (marks.graph[number] for number in outline.tolist())
    centres = np.array(
        [(corners.min(0) + corners.max(0)) / 2, *(a.centre for a in arcs if isinstance(a, Arc))]
    )
    misses = np.abs(cross(unit(marks.angle[free])[:, None], marks.points[free, 1][:, None] - centres))
    return free if (misses.min(axis=1) < marks.scan.stroke_width).all() else free[:0]


def _figure(marks: Marks, parts: Array) -> _Figure:
    chains = [marks.graph[i].sample(marks.scan.stroke_width) for i in parts.tolist()]
    outline = shapely.MultiLineString(chains)
    centre = shapely.get_coordinates(outline.centroid)[0]
    spread = float(np.sqrt((norm(np.vstack(chains) - centre) ** 2).mean()))
    bars = parts[marks.is_bar[parts]]
    angles = marks.angle[bars[np.argsort(-marks.length[bars], kind="stable")[:3]]]
    return _Figure(
        parts, centre, shapely.transform(outline, lambda xy: xy - centre), spread, tuple(angles.tolist())
    )


def _place(model: _Figure, copy: _Figure, misfit: float) -> tuple[Point, float] | None:
    """Where and how turned the model covers the copy, if it does. Quarter turns are tried first."""
    turns = [quarter * math.pi / 2 for quarter in range(4)]
    turns += [
        angle - first + half for first in model.angles[:1] for angle in copy.angles for half in (0, math.pi)
    ]
    for turn in turns:
        turned = shapely.affinity.rotate(model.outline, turn, origin=(0, 0), use_radians=True)
        bounds = np.subtract(turned.bounds, copy.outline.bounds)
        if np.abs(bounds).max() < misfit and shapely.hausdorff_distance(turned, copy.outline) < misfit:
            return point(copy.centre), turn % math.tau
    return None


def _moved(shape: Primitive, shift: Array) -> Primitive:
    def moved(points: tuple[Point, ...]) -> tuple[Point, ...]:
        return tuple(point(p + shift) for p in points)

    if isinstance(shape, Bar):
        return Bar(point(shape.start + shift), point(shape.end + shift), shape.width)
    if isinstance(shape, Arc | Ellipse):
        return replace(shape, centre=point(shape.centre + shift))
    if isinstance(shape, Fill):
        return Fill(tuple(map(moved, shape.rings)))
    return replace(shape, points=moved(shape.points))
