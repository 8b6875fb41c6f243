"""Hatches of dashes or dots, as for liquids, screed and lawn: one mark repeated on a lattice."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator

import cv2
import numpy as np
import shapely

from cadconv.graph import Owner
from cadconv.graph.voronoi import least_of_each
from cadconv.model.patterns import Hatch, Ruling
from cadconv.model.plane import Array, point
from cadconv.patterns.families import mean_angle
from cadconv.patterns.marks import Marks, close_pairs, cross, dot, norm, unit
from cadconv.patterns.regions import polygons_of, rings_of

WIDEST_PITCH = 3.0
"""In character heights."""
FEWEST_MARKS, FEWEST_ROWS = 24, 4
SPECK = 5.0
"""Stroke widths up to which a mark has no shape worth keeping but its length."""
OFF_SITE = 0.12
"""The share of the shorter pitch by which a mark may miss its site."""
NEIGHBOURS = [(i, j) for i in range(-2, 3) for j in range(-2, 3) if i or j]
"""The sites to which a lattice grows from a mark; two steps pass a line that hides a row."""


def find_lattices(marks: Marks) -> list[Hatch]:
    """Claim the marks of each lattice."""
    size = marks.element_size[marks.element]
    is_dash = marks.is_bar & ~marks.is_lettering & (size < marks.length + 2 * marks.width)
    loose = np.flatnonzero(marks.free() & (is_dash | (size < SPECK * marks.scan.stroke_width)))
    loose = loose[size[loose] < WIDEST_PITCH * marks.height]
    numbers = loose[least_of_each(marks.element[loose], -marks.length[loose])]
    bounds = marks.element_bounds[marks.element[numbers]]
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    hatches, tried = [], np.zeros(len(numbers), bool)
    for seed, basis in _seeds(centres, size[numbers], WIDEST_PITCH * marks.height):
        if tried[seed]:
            continue
        sites = _grow(seed, basis, centres, tried)
        tried[seed] = True
        chosen, indices = np.array(list(sites.values())), np.array(list(sites))
        if len(chosen) >= FEWEST_MARKS:
            tried[chosen] = True
            hatches += _hatches(marks, numbers[chosen], centres[chosen], indices)
    return hatches


def _seeds(centres: Array, sizes: Array, reach: float) -> Iterator[tuple[int, Array]]:
    """Marks with like marks at equal steps both ways in two directions, with those two steps."""
    a, b = close_pairs(centres, reach)
    alike = np.abs(sizes[a] - sizes[b]) < 0.3 * np.maximum(sizes[a], sizes[b]) + 3
    a, b = a[alike], b[alike]
    steps = centres[b] - centres[a]
    first, second = np.zeros((2, len(centres), 2))
    best = least_of_each(a, norm(steps))
    first[a[best]] = steps[best]
    across = np.flatnonzero(np.abs(cross(steps, first[a])) > 0.6 * norm(steps) * norm(first[a]))
    best = across[least_of_each(a[across], norm(steps[across]))]
    second[a[best]] = steps[best]
    slack = OFF_SITE * norm(first[a]) + 1
    wanted = [-first[a], -second[a], first[a] + second[a], -first[a] - second[a], first[a] - second[a]]
    hits = sum(np.bincount(a, norm(steps - step) < slack, len(centres)) > 0 for step in wanted)
    for seed in np.flatnonzero((hits == len(wanted)) & (norm(second) > 0)).tolist():
        yield seed, np.array([first[seed], second[seed]])


def _grow(seed: int, basis: Array, centres: Array, tried: Array) -> dict[tuple[int, int], int]:
    """The mark at each site that can be reached from the seed's."""
    slack = OFF_SITE * float(norm(basis).min()) + 1
    near = np.flatnonzero(~tried)
    cells = dict(
        zip(map(tuple, np.round(centres[near] / slack).astype(int).tolist()), near.tolist(), strict=True)
    )
    sites, queue, places = {(0, 0): seed}, deque([(0, 0)]), centres.tolist()
    (ux, uy), (vx, vy) = basis.tolist()
    while queue:
        site = queue.popleft()
        x, y = places[sites[site]]
        for i, j in NEIGHBOURS:
            if (other := (site[0] + i, site[1] + j)) in sites:
                continue
            at = x + i * ux + j * vx, y + i * uy + j * vy
            column, row = round(at[0] / slack), round(at[1] / slack)
            for key in ((column + m, row + n) for m in (0, -1, 1) for n in (0, -1, 1)):
                if key in cells and math.dist(places[cells[key]], at) < slack:
                    sites[other] = cells.pop(key)
                    queue.append(other)
                    break
    return sites


def _hatches(marks: Marks, numbers: Array, centres: Array, indices: Array) -> list[Hatch]:
    design = np.column_stack([indices, np.ones(len(indices))])
    fitted = np.linalg.lstsq(design, centres, rcond=None)[0]
    basis, origin = fitted[:2], fitted[2]
    if len(np.unique(indices[:, 0])) < FEWEST_ROWS or len(np.unique(indices[:, 1])) < FEWEST_ROWS:
        return []
    pen = float(np.median(marks.width[numbers]))
    ruling = _ruling(marks, numbers, basis, origin)
    if ruling is None:
        return []
    # A site counts as filled where there is ink on it, though that ink be part of something else.
    low = indices.min(axis=0) - 2
    grid = np.stack(np.meshgrid(*map(np.arange, low, indices.max(axis=0) + 3), indexing="ij"), axis=-1)
    own = np.zeros(grid.shape[:2], np.uint8)
    own[tuple((indices - low).T)] = 1
    inked = marks.scan.sample(grid @ basis + origin) > 0.4
    filled = (own > 0) | (inked & (cv2.dilate(own, np.ones((3, 3), np.uint8)) > 0))
    corners = grid[filled]
    squares = shapely.coverage_union_all(shapely.box(*(corners - 0.5).T, *(corners + 0.5).T))
    hatches = []
    for part in polygons_of(shapely.make_valid(squares).buffer(0.01, join_style="mitre")):
        part = shapely.Polygon(part.exterior, [r for r in part.interiors if shapely.Polygon(r).area > 2.5])
        region = shapely.transform(part.simplify(0.4), lambda ij: ij @ basis + origin)
        inside = shapely.contains_xy(region, *centres.T)
        if inside.sum() >= FEWEST_ROWS:
            near = marks.near(region.bounds)
            marks.graph.claim(
                near[np.isin(marks.element[near], marks.element[numbers[inside]])].tolist(), Owner.HATCH
            )
            hatches.append(Hatch(rings_of(region), (ruling,), min(pen, 1.5 * marks.scan.stroke_width)))
    return hatches


def _ruling(marks: Marks, numbers: Array, basis: Array, origin: Array) -> Ruling | None:
    """Dashed lines along the lattice's direction that the marks lie in."""
    steps = np.array(
        [(i, j) for i in range(4) for j in range(-3, 4) if math.gcd(i, j) == 1 and (i, j) > (0, 0)]
    )
    steps = steps[np.argsort(norm(steps @ basis), kind="stable")]
    length = float(np.median(np.where(marks.is_fill[numbers], 0, marks.length[numbers])))
    angle = mean_angle(marks.angle[numbers], marks.length[numbers])
    aside = np.abs(cross(unit(angle), steps @ basis)) / norm(steps @ basis) * length
    along = steps[aside < marks.scan.stroke_width] @ basis
    if not len(along) or norm(along[0]) < length:
        return None
    period = float(norm(along[0]))
    way, spacing = along[0] / period, abs(float(cross(*basis))) / period
    following = np.vstack([steps, -steps]) @ basis
    stagger = float(dot(way, following[np.argmin(np.abs(cross(way, following) - spacing))])) % period
    start = point(origin - way * length / 2)
    return Ruling(math.atan2(way[1], way[0]), spacing, start, (length, period - length), stagger)
