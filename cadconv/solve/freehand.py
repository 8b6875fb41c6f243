"""What redrawing a sketch needs beyond exact geometry: square edges, springs and ruled dimensions."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.dimension import DimensionSet
from cadconv.core.figure_lines import Hand, with_arrows, with_extensions, with_gaps
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Bar
from cadconv.solve.sketch import QUARTER, Sketch

FREEHAND = 4.0
"""In grains: how far the ends and the extension lines of a sketch miss what they are meant to meet."""
KINK = 0.3
"""In radians: an arc that leaves a line at less was meant to be tangent to it."""
TRUE, FEWEST_TRUE = 0.005, 5
"""A length that misses its value by less than this share was measured out, unless so few do."""
STILL = 1e-4
"""Of a move of about one pixel."""
LEANING = math.radians(6)
"""A line this close to level or plumb is meant to be so, unless a dimension gives its angle."""


def is_ruled(dimensions: Sequence[DimensionSet]) -> bool:
    """No free hand draws most lengths true. The lines of such a drawing are as they were meant."""
    misses = [abs(d.measured / d.nominal - 1) for d in dimensions if d.nominal and d.measured]
    return sum(miss < TRUE for miss in misses) >= max(FEWEST_TRUE, 0.6 * len(misses))


def meant_square(dimensions: Sequence[DimensionSet], reach: float) -> Callable[[Bar], bool]:
    """A test of whether a sketched bar was meant to be level or plumb."""
    legs = [
        max((Axis.through(vertex, tip) for tip in d.figure.tips), key=lambda leg: _lean(leg.angle))
        for d in dimensions
        if (vertex := d.figure.vertex) and d.nominal and d.nominal % 90
    ]

    def is_square(bar: Bar) -> bool:
        on_a_leg = (max(abs(leg.local(end)[1]) for end in (bar.start, bar.end)) < reach for leg in legs)
        return _lean(bar.angle) < LEANING and not any(on_a_leg)

    return is_square


def _lean(angle: float) -> float:
    return min(slant(angle, 0.0), slant(angle, QUARTER))


def is_length(dimension: DimensionSet) -> bool:
    """Whether it measures along a straight line between two extension lines."""
    return dimension.kind in ("linear", "aligned") and not dimension.figure.vertex


def ruled(dimension: DimensionSet, pen: float) -> DimensionSet:
    """A length's wavering lines no longer meet what has been redrawn, so it gets straight ones."""
    figure = dimension.figure
    if not is_length(dimension) or "BASIC" in dimension.modifiers:
        return dimension
    hand, angle = Hand(figure.rows[0].box.height, pen), bearing(*figure.tips)
    lines = with_extensions(with_arrows(replace(figure, angle=angle), dimension.box.centre, hand), hand)
    return replace(dimension, figure=replace(with_gaps(lines, figure.rows, hand.height), angle=figure.angle))


def unfixed(sketch: Sketch, wires: Collection[int], play: Array) -> list[Point]:
    """The corners and centres of these wires that no dimension holds, given a move that keeps all that hold.

    A place is held, across or up, if another place moves that way just as it does.
    """
    firm = [number for number in wires if not sketch.is_loose(number)]
    holes = [sketch.circles[n] for n in firm if n in sketch.circles and not sketch.circles[n].ends]
    corners = (node for n in firm if n in sketch.lines for node in sketch.ends[n])
    nodes = np.array([*dict.fromkeys([*corners, *(hole.centre for hole in holes)])], int).reshape(-1, 2)
    places, is_free = np.array(sketch.system.values)[nodes], np.zeros(len(nodes), bool)
    for moves, along in zip(play[nodes].T, places.T, strict=True):
        for number, (move, at) in enumerate(zip(moves, along, strict=True)):
            is_free[number] |= not ((np.abs(moves - move) < STILL) & (np.abs(along - at) > 1)).any()
    is_free &= np.ptp(places, axis=0).max() > 1 if len(nodes) else False  # a round part has one place
    unsized = [sketch.place(hole.centre) for hole in holes if abs(play[hole.radius]) > STILL]
    return [*dict.fromkeys([*map(point, places[is_free]), *unsized])]


def springs(sketch: Sketch) -> sparse.spmatrix | None:
    """Between neighbouring nodes, the stiffer the closer, so that what has no dimension keeps its place
    among what has."""
    from scipy.spatial import Delaunay, QhullError  # slow to import, and few sheets are redrawn

    ends = dict.fromkeys(node for pair in sketch.ends.values() for node in pair)
    nodes = np.reshape([*ends, *(circle.centre for circle in sketch.circles.values())], (-1, 2))
    places = np.array(sketch.system.values)[nodes]
    try:
        corners = Delaunay(places, qhull_options="QJ").simplices
    except (QhullError, ValueError):
        return None
    a, b = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    stiffness = np.tile(10 / (np.hypot(*(places[a] - places[b]).T) + 10), 2)
    size = len(sketch.system.values)
    ties = sparse.coo_matrix((stiffness, (nodes[a].T.ravel(), nodes[b].T.ravel())), (size, size))
    return sparse.csgraph.laplacian(ties + ties.T).tocsc()
