"""Section hatching: which families of parallel bars are hatches, and what region each one fills.

Lines that are square to their edges are never a hatch: they are table rows, stairs and threads.

cell   a piece of paper between walls and hatch lines; it is hatched if it lies beside a hatch line and is
       too narrow for another
band   half a spacing to each side of a hatch line, which stands in where no wall closes a cell
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cadconv.core.arrays import places_within
from cadconv.core.patterns import Ruling
from cadconv.core.plane import Array, point
from cadconv.graph import Owner
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.families import BY_HAND, UNEVEN, Family, find_families, mean_angle, parallel
from cadconv.patterns.hatches import Patch, claim_scraps, is_inked
from cadconv.patterns.marks import Marks, cross, norm, unit
from cadconv.patterns.walls import Walls, bar_lines, faces, offset, polygons_of, regions_of, sealed

WIDEST_CELL = 1 + BY_HAND
"""In spacings."""
SQUARE = 0.35
"""Lines meet a wall squarely, as rows, treads and threads do, where the cosine between them is less."""
OBLIQUE = 0.17
"""The sine of twice the least angle that tells a slanting line from a level or upright one."""
THINNER = 1.35
"""A wall is drawn with a thicker pen than the hatch if it is so many times as wide."""
FEWEST_ROWS = 5
"""Fewer lines are a hatch only between thicker walls, or beside a hatch with the same ruling."""
USUAL_SPACING = 2.0
"""In character heights. A few lines further apart are bracing."""
NEARBY = 8
"""In spacings."""


@dataclass(frozen=True)
class _Surroundings:
    window: shapely.Polygon
    walls: Array
    free_ends: Array
    """The ends of hatch lines that meet no wall."""
    on_walls: float
    square: float
    thinner: float
    """The shares of the ends that meet a wall, that meet it squarely, and that meet a thicker pen."""


def find_ruled(marks: Marks, walls: Walls) -> list[Patch]:
    """Claim the lines of each region that is ruled with unbroken lines."""
    bars = marks.is_bar & ~marks.is_lettering & (marks.length > 2.5 * marks.width)
    patches: list[Patch] = []
    for family in find_families(marks, np.flatnonzero(bars & marks.free())):
        patches += _claim(marks, walls, family, is_known=False)
    # A corner of a section may hold too few lines to show a ruling of its own.
    for patch in sorted(patches, key=lambda patch: -patch.region.area):
        ruling = patch.ruling
        if patch.region.area < FEWEST_ROWS * ruling.spacing**2:
            continue
        near = marks.near(patch.region.buffer(NEARBY * ruling.spacing, quad_segs=1).bounds)
        near = near[
            bars[near] & parallel(marks, near, ruling.angle) & alike_pens(marks.width[near], patch.pen)
        ]
        rows = cross(unit(ruling.angle), marks.points[near, 1] - ruling.origin) / ruling.spacing
        near = near[np.abs(rows - np.round(rows)) < UNEVEN / 2]
        patches += _claim(marks, walls, Family(near, ruling.angle, ruling.spacing, patch.pen), is_known=True)
    patches = _united(patches, marks.scan.grain)
    for patch in patches:
        claim_scraps(marks, patch)
    return patches


def _united(patches: list[Patch], grain: float) -> list[Patch]:
    """Patches that touch and continue each other's lines are one region."""
    left = dict(enumerate(sorted(patches, key=lambda patch: -patch.region.area)))
    tree = shapely.STRtree([patch.region for patch in left.values()])
    for number in range(len(patches)):
        waiting = [number] if number in left else []
        while waiting:
            for other in sorted(tree.query(tree.geometries[waiting.pop()], "dwithin", 0.5).tolist()):
                if other > number and other in left and _continues(left[number], left[other], grain):
                    whole = regions_of([left[number].region, left[other].region], grain)
                    if len(whole) == 1:
                        left[number] = replace(left[number], region=whole[0])
                        del left[other]
                        waiting.append(other)
    return list(left.values())


def _continues(patch: Patch, other: Patch, grain: float) -> bool:
    corners = shapely.get_coordinates(other.region)
    offsets = [cross(unit(r.angle), corners - r.origin) / r.spacing for r in (patch.ruling, other.ruling)]
    shift = offsets[0] - offsets[1] * np.sign(math.cos(patch.ruling.angle - other.ruling.angle))
    return bool(np.abs(shift - round(shift.mean())).max() * patch.ruling.spacing < 0.6 * grain)


def _claim(marks: Marks, walls: Walls, family: Family, *, is_known: bool) -> list[Patch]:
    family = replace(
        family, members=np.array([i for i in family.members if marks.graph.owner(i) is None], np.intp)
    )
    if len(family.members) < (1 if is_known else 2 if _is_oblique(family) else FEWEST_ROWS + 1):
        return []
    if not _meets_walls(marks, family, is_known):
        return []
    around = _surroundings(marks, walls, family)
    if not (is_known or _is_hatching(marks, family, around)):
        return []
    found = []
    for region in _regions(marks, family, around, is_known):
        spans = shapely.linestrings(marks.points[family.members][:, ::2])
        inside = shapely.length(shapely.intersection(spans, offset(region, -1)))
        lengths = marks.length[family.members]
        own = family.members[
            inside > np.minimum(0.8 * lengths, lengths - 3 * marks.scan.stroke_width).clip(1)
        ]
        is_enough = len(own) >= (1 if is_known or around.thinner > 0.7 else FEWEST_ROWS - 2)
        if is_enough and region.area > 0.8 * family.spacing**2:
            marks.graph.claim(own.tolist(), Owner.HATCH)
            found.append(Patch(region, _ruling(marks, family, own), family.pen))
    return found


def _is_oblique(family: Family) -> bool:
    return abs(math.sin(2 * family.angle)) > OBLIQUE


def _meets_walls(marks: Marks, family: Family, is_known: bool) -> bool:
    """A quick test that most of the lines touch something thicker or, if they are many, something long."""
    is_many = is_known or (len(family.members) >= FEWEST_ROWS and _is_oblique(family))
    count = 0
    for number in family.members.tolist():
        others = [i for i in marks.graph.contacts[number] if i < len(marks.width)]
        count += any(
            marks.width[i] > THINNER * family.pen or (is_many and marks.length[i] > 2 * family.spacing)
            for i in others
        )
    return 2 * count > len(family.members) or (is_known and count > 0)


def _surroundings(marks: Marks, walls: Walls, family: Family) -> _Surroundings:
    stroke, spans = marks.scan.stroke_width, marks.points[family.members][:, ::2]
    ends = spans.reshape(-1, 2)
    window = shapely.multipoints(ends).convex_hull.buffer(2 * family.spacing + 3 * family.pen, quad_segs=2)
    near = walls.around(window, family.angle, family.pen)
    near = near[~np.isin(walls.numbers[near], family.members)]
    lines, widths = walls.lines[near], walls.widths[near]
    tree, tips = shapely.STRtree(lines), shapely.points(ends)
    end, wall = tree.query(tips, "dwithin", widths.max(initial=0) / 2 + 1.5 * stroke)
    meets = shapely.distance(tips[end], lines[wall]) < widths[wall] / 2 + 1.5 * stroke
    end, wall = end[meets], wall[meets]
    inset = unit(marks.angle[family.members]) * np.minimum(
        4 * stroke, marks.length[family.members, None] / 2.1
    )
    crossed = tree.query(shapely.linestrings(spans + inset[:, None] * [[1], [-1]]), "intersects")[1]
    # What the lines run across, such as a centre line or the other lines of a crossed hatch, bounds nothing.
    ending, crossing = np.bincount(wall, minlength=len(lines)), np.bincount(crossed, minlength=len(lines))
    is_wall = crossing <= 3 * ending
    end, wall = end[is_wall[wall]], wall[is_wall[wall]]

    at = shapely.line_locate_point(lines[wall], tips[end])
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[wall], np.maximum(at + step, 0)))
        for step in (-stroke, stroke)
    )
    is_square = np.abs((after - before) @ unit(family.angle)) < SQUARE * norm(after - before)
    is_thicker = (widths[wall] > THINNER * family.pen) & (walls.lengths[near][wall] > 4 * widths[wall])
    is_long = (ending[wall] > 1) & (walls.lengths[near][wall] > family.spacing)
    chosen = (end[is_thicker | is_long], end[is_square], end[is_thicker])
    shares = (len(np.unique(each)) / len(ends) for each in chosen)
    return _Surroundings(window, lines[is_wall], np.delete(ends, end, axis=0), *shares)


def _is_hatching(marks: Marks, family: Family, around: _Surroundings) -> bool:
    rows = _rows(marks, family, family.members).max() + 1
    if around.square > 0.7 * around.on_walls or around.on_walls < 0.6:
        return False
    if not _is_oblique(family):
        return bool(rows > FEWEST_ROWS and around.thinner > 0.7 and around.square < 0.4)
    return bool(
        rows >= FEWEST_ROWS
        or (rows >= 2 and around.thinner > 0.7 and family.spacing < USUAL_SPACING * marks.height)
    )


def _rows(marks: Marks, family: Family, numbers: Array) -> Array:
    """Which line of the ruling, counted from 0, each bar is on."""
    offsets = cross(unit(family.angle), marks.points[numbers, 1])
    order = np.argsort(offsets)
    rows = np.zeros(len(numbers))
    rows[order[1:]] = np.round(np.diff(offsets[order]) / family.spacing).cumsum()
    return rows


def _regions(marks: Marks, family: Family, around: _Surroundings, closed_only: bool) -> list[shapely.Polygon]:
    stroke, members = marks.scan.stroke_width, family.members
    lines = np.concatenate([sealed(around.walls, stroke), bar_lines(marks, members)])
    cells, is_closed = faces(lines, around.window)
    probes = shapely.STRtree(_probes(marks, family))
    beside = np.unique(probes.query(cells, "intersects")[0])
    cells, is_closed = cells[beside], is_closed[beside]
    if not len(cells):
        return []
    corners, cell = shapely.get_coordinates(cells, return_index=True)
    offsets, firsts = cross(unit(family.angle), corners), np.flatnonzero(np.diff(cell, prepend=-1))
    widths = np.maximum.reduceat(offsets, firsts) - np.minimum.reduceat(offsets, firsts)
    is_hatched = is_closed & (widths < WIDEST_CELL * family.spacing + 1)
    # A wider cell may hold lines that were too short or too crowded to become bars.
    ruling = _ruling(marks, family, members)
    for number in np.flatnonzero(is_closed & ~is_hatched & (widths < NEARBY * family.spacing)):
        is_hatched[number] = is_inked(marks.scan, ruling, cells[number].buffer(-0.7 * stroke, quad_segs=1))
    pieces = list(cells[is_hatched])
    if not closed_only and len(around.free_ends):
        leaking = cells[~is_hatched]
        leaking = leaking[shapely.dwithin(leaking, shapely.multipoints(around.free_ends), stroke)]
        if len(leaking):
            parts = polygons_of(shapely.intersection(_bands(marks, family), leaking))
            pieces += [part for part in parts if len(probes.query(part, "intersects"))]
    return regions_of(pieces, stroke)


def _probes(marks: Marks, family: Family) -> Array:
    """Points close to the lines, on both sides and all along."""
    counts = (marks.length[family.members] / (4 * marks.scan.stroke_width)).astype(int) + 1
    points = marks.points[np.repeat(family.members, counts)]
    share = (places_within(counts) + 0.5) / np.repeat(counts, counts)
    stations = points[:, 0] + (points[:, 2] - points[:, 0]) * share[:, None]
    aside = unit(family.angle + math.pi / 2) / 2
    return np.asarray(shapely.points(np.vstack([stations + aside, stations - aside])))


def _bands(marks: Marks, family: Family) -> shapely.Geometry:
    """Where one line runs on alone, as a leader does that happens to lie like the hatch, it has none."""
    spans, spacing = shapely.linestrings(marks.points[family.members][:, ::2]), family.spacing
    bands = shapely.union_all(shapely.buffer(spans, 0.6 * spacing, cap_style="flat"))
    core = offset(offset(bands, family.pen), -0.65 * spacing - family.pen)
    return (core.buffer(2 * spacing, quad_segs=2) & offset(bands, family.pen / 2)).simplify(0.3 * spacing)


def _ruling(marks: Marks, family: Family, numbers: Array) -> Ruling:
    """The lines that fit the bars best."""
    rows, weights = _rows(marks, family, numbers), np.sqrt(marks.length[numbers])
    middle = np.average(marks.points[numbers, 1], axis=0, weights=weights)
    if rows.max() == 0:
        return Ruling(family.angle, family.spacing, point(middle))
    angle = mean_angle(marks.angle[numbers], marks.length[numbers] ** 3)
    if math.cos(angle - family.angle) < 0:
        angle -= math.pi
    offsets = cross(unit(angle), marks.points[numbers, 1] - middle)
    spacing, first = np.polyfit(rows, offsets, 1, w=weights)
    return Ruling(angle, float(spacing), point(middle + unit(angle + math.pi / 2) * first))
