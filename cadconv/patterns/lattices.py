"""Hatches of dashes or dots, as for liquids, screed and lawn: one mark repeated on a lattice.

Crosses on a lattice are no hatch, but a field of holes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from cadconv.core.arrays import least_of_each
from cadconv.core.patterns import Ruling
from cadconv.core.plane import Array, point
from cadconv.graph import Owner
from cadconv.patterns.families import mean_angle
from cadconv.patterns.hatches import Patch, claim_scraps, is_inked
from cadconv.patterns.marks import Marks, cross, delaunay_pairs, dot, norm, unit
from cadconv.patterns.walls import Walls, faces, offset, polygons_of, regions_of

WIDEST_PITCH = 4.0
"""In character heights."""
FEWEST_MARKS, FEWEST_ROWS = 20, 3
SPECK = 5.0
"""Stroke widths up to which a mark has no shape worth keeping but its length."""
OFF_SITE = 0.12
"""The share of the shorter pitch by which a mark may miss its site."""
NEIGHBOURS = np.array([(i, j) for i in range(-2, 3) for j in range(-2, 3) if i or j])
"""The sites to which a lattice grows from a mark; two steps pass a line that hides a row."""


def find_lattices(marks: Marks, walls: Walls) -> list[Patch]:
    """Claim the marks of each lattice."""
    size = marks.element_size[marks.element]
    ink = np.bincount(marks.element, marks.length)[marks.element]
    is_alone = (size < marks.length + 2 * marks.width) & (ink < 1.5 * marks.length)  # and no arm of a cross
    is_dash = marks.is_bar & ~marks.is_lettering & is_alone
    loose = np.flatnonzero(marks.free() & (is_dash | (size < SPECK * marks.scan.stroke_width)))
    loose = loose[size[loose] < WIDEST_PITCH * marks.height]
    numbers = loose[least_of_each(marks.element[loose], -marks.length[loose])]
    bounds = marks.element_bounds[marks.element[numbers]]
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    patches, tried, tree = [], np.zeros(len(numbers), bool), shapely.STRtree(shapely.points(centres))
    for seed, basis in _seeds(centres, size[numbers], WIDEST_PITCH * marks.height):
        if tried[seed]:
            continue
        chosen, sites = _grow(seed, basis, centres, tree, tried, marks.scan.grain)
        if len(chosen) >= FEWEST_MARKS and (np.ptp(sites, axis=0) >= FEWEST_ROWS - 1).all():
            patches += _patches(marks, walls, numbers[chosen], centres[chosen], sites)
    return patches


def _seeds(centres: Array, sizes: Array, reach: float) -> Iterator[tuple[int, Array]]:
    """Marks with like marks at equal steps both ways in two directions, as their neighbours have too."""
    a, b = delaunay_pairs(centres, reach)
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
    back, aside = (np.bincount(a, norm(steps + way[a]) < slack, len(centres)) for way in (first, second))
    is_regular = (back > 0) & (aside > 0)
    for seed in np.flatnonzero(is_regular & (np.bincount(a, is_regular[b], len(centres)) > 1)).tolist():
        yield seed, np.array([first[seed], second[seed]])


def _grow(
    seed: int, basis: Array, centres: Array, tree: shapely.STRtree, taken: Array, grain: float
) -> tuple[Array, Array]:
    """Take the marks on the lattice that can be reached from the seed; returns them and their sites."""
    slack = min(OFF_SITE * float(norm(basis).min()) + 1, 1.3 * grain)
    chosen, sites = np.array([seed]), np.zeros((1, 2), int)
    front, front_sites, taken[seed] = chosen, sites, True
    while len(front):
        wanted = (centres[front, None] + NEIGHBOURS @ basis).reshape(-1, 2)
        place, found = tree.query(shapely.box(*(wanted - slack).T, *(wanted + slack).T))
        front, first = np.unique(found[~taken[found]], return_index=True)
        front_sites = (front_sites[:, None] + NEIGHBOURS).reshape(-1, 2)[place[~taken[found]][first]]
        chosen, sites, taken[front] = np.append(chosen, front), np.vstack([sites, front_sites]), True
        if np.linalg.matrix_rank(sites) == 2:
            basis = _fit(sites, centres[chosen])[0]
    return chosen, sites


def _fit(sites: Array, centres: Array) -> tuple[Array, Array]:
    """The lattice's two steps and its origin."""
    fitted = np.linalg.lstsq(np.column_stack([sites, np.ones(len(sites))]), centres, rcond=None)[0]
    return fitted[:2], fitted[2]


def _patches(marks: Marks, walls: Walls, numbers: Array, centres: Array, sites: Array) -> list[Patch]:
    """In each face, the plainest outline that holds no empty site: the face, the marks' hull, their cells."""
    (basis, origin), stroke = _fit(sites, centres), marks.scan.stroke_width
    ruling = _ruling(marks, numbers, basis, origin)
    if ruling is None or np.median(norm(sites @ basis + origin - centres)) > stroke:
        return []
    if marks.beside_text(numbers, marks.height / 2).mean() > 0.5:  # the commas of a table
        return []
    # A site is filled where there is ink on it, though that ink be part of something else.
    around = np.unique(
        (sites[:, None] + NEIGHBOURS[np.abs(NEIGHBOURS).max(axis=1) == 1]).reshape(-1, 2), axis=0
    )
    filled = np.unique(np.vstack([sites, around[marks.scan.sample(around @ basis + origin) > 0.4]]), axis=0)
    squares = offset(offset(shapely.union_all(shapely.box(*(filled - 0.5).T, *(filled + 0.5).T)), 0.6), -0.6)
    covered = shapely.transform(squares.simplify(0.01), lambda site: site @ basis + origin)
    window = covered.convex_hull.buffer(2 * norm(basis).max(), quad_segs=2)
    pen = min(float(np.median(marks.width[numbers])), 1.5 * stroke)
    near = walls.around(window, ruling.angle, pen)
    near = near[shapely.length(walls.lines[near]) > ruling.dashes[0] + 8 * stroke]
    cells, is_closed = faces(walls.lines[near], window)
    pieces: list[shapely.Polygon] = []
    for number in np.unique(shapely.STRtree(cells).query(shapely.points(centres), "intersects")[1]):
        cell = cells[number]
        own = shapely.multipoints(centres[shapely.intersects_xy(cell, *centres.T)])
        hull = cell & own.convex_hull.buffer(
            ruling.dashes[0] / 2 + ruling.spacing / 2, join_style="mitre", mitre_limit=2
        )
        plain = (
            outline
            for outline in [cell] * int(is_closed[number]) + [hull]
            if is_inked(marks.scan, ruling, (outline - covered).buffer(-stroke), 0.5)
        )
        pieces += polygons_of(next(plain, cell & covered))
    patches = []
    for region in regions_of(pieces, stroke):
        inside = shapely.contains_xy(region, *centres.T)
        if inside.sum() >= FEWEST_ROWS:
            near = marks.near(region.bounds)
            own = near[np.isin(marks.element[near], marks.element[numbers[inside]])]
            marks.graph.claim(own.tolist(), Owner.HATCH)
            patches.append(Patch(region, ruling, pen))
            claim_scraps(marks, patches[-1])
    return patches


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
