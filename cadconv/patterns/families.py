"""Families of parallel, evenly spaced bars: what a hatch is made of, and tables and stairs as well."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from cadconv.graph.voronoi import least_of_each
from cadconv.model.plane import Array
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.marks import Marks, cross, dot, unit

WIDEST_SPACING = 5.0
"""In character heights."""
UNEVEN = 0.2
"""The share by which one spacing may differ from the next, as it does when ruled by hand."""


@dataclass(frozen=True)
class Family:
    members: Array
    angle: float
    spacing: float
    pen: float


def mean_angle(angles: Array, weights: Array) -> float:
    """Of lines, which have no sense; from 0 to half a turn."""
    return float(np.angle((weights * np.exp(2j * angles)).sum()) / 2 % np.pi)


def parallel(marks: Marks, numbers: Array, angle: Array | float, length: Array | float = np.inf) -> Array:
    """Whether bars lie at an angle, as far as they and a bar of `length` can show it."""
    shorter = np.minimum(marks.length[numbers], length)
    return np.abs(np.sin(marks.angle[numbers] - angle)) < 0.03 + 0.6 * marks.scan.stroke_width / shorter


def find_families(marks: Marks, numbers: Array) -> list[Family]:
    """The largest first. A bar between two spacings belongs to the family of each."""
    first, second, spacing = _next_parallels(marks, numbers)
    # Two links are of one family where they share a bar and a spacing.
    bars, links = np.concatenate([first, second]), np.tile(np.arange(len(first)), 2)
    order = np.lexsort((spacing[links], bars))
    bars, links = bars[order], links[order]
    same = (np.diff(bars) == 0) & (np.diff(spacing[links]) < UNEVEN * spacing[links[:-1]] + 0.5)
    related = nx.empty_graph(len(first))
    related.add_edges_from(np.column_stack([links[:-1], links[1:]])[same].tolist())
    families = []
    for group in map(sorted, nx.connected_components(related)):
        members = np.union1d(first[group], second[group])
        angle = mean_angle(marks.angle[members], marks.length[members] ** 2)
        pen = float(np.median(marks.width[members]))
        families.append(Family(members, angle, float(np.median(spacing[group])), pen))
    return sorted(families, key=lambda family: -len(family.members))


def _next_parallels(marks: Marks, numbers: Array) -> tuple[Array, Array, Array]:
    """Pairs of bars that run side by side with no like bar between them, and how far apart."""
    bounds = marks.graph.bounds[numbers]
    reach = np.minimum(WIDEST_SPACING * marks.height, 2 * marks.length[numbers])[:, None]
    windows = shapely.box(*(bounds + reach * [-1, -1, 1, 1]).T)
    a, b = numbers[shapely.STRtree(shapely.box(*bounds.T)).query(windows)]
    alike = (marks.length[a] > marks.length[b]) | ((marks.length[a] == marks.length[b]) & (a < b))
    a, b = a[alike], b[alike]
    alike = parallel(marks, b, marks.angle[a]) & alike_pens(marks.width[a], marks.width[b])
    a, b = a[alike], b[alike]
    way, step = unit(marks.angle[a]), marks.points[b, 1] - marks.points[a, 1]
    aside = cross(way, step)
    # Across a narrow band, slanting lines lie beyond each other's ends.
    apart = np.abs(dot(way, step)) - (marks.length[a] + marks.length[b]) / 2
    beside = (np.abs(aside) > 1.3 * marks.width[a]) & (apart < 0.7 * np.abs(aside))
    beside &= np.abs(aside) < WIDEST_SPACING * marks.height
    a, b, aside, way = a[beside], b[beside], aside[beside], way[beside]
    seen_from_b = -aside * np.sign(dot(way, unit(marks.angle[b])))
    sides = np.concatenate([2 * a + (aside > 0), 2 * b + (seen_from_b > 0)])
    spacings = np.tile(np.abs(aside), 2)
    nearest = np.zeros(2 * len(marks.width))
    best = least_of_each(sides, spacings)
    nearest[sides[best]] = spacings[best]
    is_next = (spacings < (1 + UNEVEN) * nearest[sides] + 0.5).reshape(2, -1).all(axis=0)
    return a[is_next], b[is_next], np.abs(aside[is_next])
