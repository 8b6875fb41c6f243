"""Section hatching, single or crossed.

wall   a primitive that may bound a hatch: any but its own lines and those that it runs across
cell   a piece of paper between walls and hatch lines; it is hatched if it lies beside a hatch line and is
       too narrow for another
band   half a spacing to each side of a hatch line, which stands in where no wall closes a cell
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cadconv.graph import Owner
from cadconv.model.drawing import Stroke
from cadconv.model.patterns import Hatch, Ruling
from cadconv.model.plane import Array, point
from cadconv.model.primitives import Primitive
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.course import Course
from cadconv.patterns.families import Family, find_families, mean_angle, parallel
from cadconv.patterns.marks import Marks, cross, norm, unit
from cadconv.patterns.regions import centre_lines, faces, polygons_of, rings_of, without_pinholes

WIDEST_CELL = 1.4
"""In spacings."""
SQUARE = 0.35
"""Lines meet a wall squarely, as rows, treads and threads do, where the cosine between them is less."""
OBLIQUE = 0.17
"""The sine of twice the least angle that tells a slanting line from a level or upright one."""
THINNER = 1.35
"""A wall is drawn with a thicker pen than the hatch if it is so many times as wide."""


@dataclass(frozen=True)
class _Patch:
    region: shapely.Polygon
    ruling: Ruling
    pen: float
    lines: Array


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


def find_hatches(marks: Marks, broken_lines: Sequence[Stroke]) -> list[Hatch]:
    """Claim the lines of each hatched region."""
    bars = marks.free() & marks.is_bar & ~marks.is_lettering & (marks.length > 2.5 * marks.width)
    outlines = [stroke.shape for stroke in broken_lines]
    index = shapely.STRtree(centre_lines(outlines, 0))
    patches: list[_Patch] = []
    for family in find_families(marks, np.flatnonzero(bars)):
        members = np.array([i for i in family.members if marks.graph.owner(i) is None], dtype=np.intp)
        if len(members) < (2 if _is_oblique(family) else 6):
            continue
        family = replace(family, members=members)
        window = _window(marks, family)
        around = _surroundings(marks, family, window, [outlines[i] for i in sorted(index.query(window))])
        if around and _is_hatching(marks, family, around):
            for patch in _patches(marks, family, around):
                marks.graph.claim(patch.lines.tolist(), Owner.HATCH)
                patches.append(patch)
    for patch in patches:
        marks.graph.claim(_scraps(marks, patch), Owner.HATCH)
    return list(_crossed(patches))


def _is_oblique(family: Family) -> bool:
    return bool(abs(np.sin(2 * family.angle)) > OBLIQUE)


def _window(marks: Marks, family: Family) -> shapely.Polygon:
    hull = shapely.multipoints(marks.points[family.members].reshape(-1, 2)).convex_hull
    return hull.buffer(2 * family.spacing + 3 * family.pen, quad_segs=2)


def _surroundings(
    marks: Marks, family: Family, window: shapely.Polygon, outlines: Sequence[Primitive]
) -> _Surroundings | None:
    stroke = marks.scan.stroke_width
    near = np.setdiff1d(marks.near(window.bounds, free=False), family.members)
    near = near[~marks.is_lettering[near] & ~marks.is_dot[near]]
    # A bar in the hatch's own pen and direction is a piece of it that found no neighbour.
    near = near[
        ~(
            marks.is_bar[near]
            & parallel(marks, near, family.angle)
            & alike_pens(marks.width[near], family.pen)
        )
    ]
    shapes = [*(marks.graph[i] for i in near), *outlines]
    if not shapes:
        return None
    lines, widths = centre_lines(shapes, stroke), np.array([shape.width for shape in shapes])
    tree, ends = shapely.STRtree(lines), marks.points[family.members][:, ::2].reshape(-1, 2)
    end, wall = tree.query(shapely.points(ends), "dwithin", widths.max() / 2 + 2 * stroke)
    meets = shapely.distance(shapely.points(ends[end]), lines[wall]) < widths[wall] / 2 + 1.5 * stroke
    end, wall = end[meets], wall[meets]
    spans = ends.reshape(-1, 2, 2)
    inset = (
        unit(marks.angle[family.members])
        * np.minimum(4 * stroke, marks.length[family.members] / 2.1)[:, None]
    )
    _, crossed = tree.query(shapely.linestrings(spans + inset[:, None] * [[1], [-1]]), "intersects")
    ending, crossing = np.bincount(wall, minlength=len(lines)), np.bincount(crossed, minlength=len(lines))
    is_wall = crossing <= 3 * ending
    end, wall = end[is_wall[wall]], wall[is_wall[wall]]

    at = shapely.line_locate_point(lines[wall], shapely.points(ends[end]))
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[wall], np.maximum(at + step, 0)))
        for step in (-stroke, stroke)
    )
    is_square = np.abs((after - before) @ unit(family.angle)) < SQUARE * norm(after - before)

    def share(chosen: Array) -> float:
        return len(np.unique(chosen)) / len(ends)

    return _Surroundings(
        window,
        lines[is_wall],
        np.delete(ends, end, axis=0),
        share(end[shapely.length(lines[wall]) > 0.8 * family.spacing]),
        share(end[is_square]),
        share(end[widths[wall] > THINNER * family.pen]),
    )


def _is_hatching(marks: Marks, family: Family, around: _Surroundings) -> bool:
    rows = _rows(marks, family, family.members).max() + 1
    if around.square > 0.7 * around.on_walls or around.on_walls < 0.5:
        return False
    if not _is_oblique(family):
        return bool(rows >= 6 and around.thinner > 0.7 and around.square < 0.4)
    return bool(rows >= 5 or (rows >= 2 and around.thinner > 0.7))


def _rows(marks: Marks, family: Family, numbers: Array) -> Array:
    """Which line of the ruling, counted from 0, each bar is on."""
    offsets = cross(unit(family.angle), marks.points[numbers, 1])
    order = np.argsort(offsets)
    rows = np.zeros(len(numbers))
    rows[order[1:]] = np.round(np.diff(offsets[order]) / family.spacing).cumsum()
    return rows


def _patches(marks: Marks, family: Family, around: _Surroundings) -> Iterator[_Patch]:
    stroke, members = marks.scan.stroke_width, family.members
    lines = centre_lines([marks.graph[i] for i in members], stroke)
    cells = faces(np.concatenate([around.walls, lines]), around.window)
    corners, cell = shapely.get_coordinates(cells, return_index=True)
    offsets, firsts = cross(unit(family.angle), corners), np.flatnonzero(np.diff(cell, prepend=-1))
    widths = np.maximum.reduceat(offsets, firsts) - np.minimum.reduceat(offsets, firsts)
    tree = shapely.STRtree(cells)
    # Probes stand close to each line, on both sides, clear of its ends.
    counts = (marks.length[members] / (3 * stroke)).astype(int) + 1
    which = np.repeat(members, counts)
    share = (np.arange(len(which)) - np.repeat(counts.cumsum() - counts, counts) + 0.5) / np.repeat(
        counts, counts
    )
    stations = marks.points[which, 0] + (marks.points[which, 2] - marks.points[which, 0]) * share[:, None]
    probes = stations + unit(family.angle + np.pi / 2) * np.array([0.5, -0.5])[:, None, None]
    beside = np.unique(tree.query(shapely.points(probes.reshape(-1, 2)), "intersects")[1])
    is_closed = shapely.contains_properly(around.window.buffer(-0.5), cells[beside])
    is_narrow = is_closed & (widths[beside] < WIDEST_CELL * family.spacing + 1)
    pieces = list(cells[beside[is_narrow]])
    wide = cells[beside[~is_narrow]]
    if len(wide):
        ruling = _ruling(marks, family, members)
        is_ruled = np.array(
            [
                closed and _is_ruled(marks, ruling, c)
                for c, closed in zip(wide, is_closed[~is_narrow], strict=True)
            ]
        )
        pieces += list(wide[is_ruled])
        open_cells = wide[~is_ruled & shapely.dwithin(wide, shapely.multipoints(around.free_ends), stroke)]
        if len(open_cells):
            pieces += polygons_of(_bands(marks, family) & shapely.union_all(open_cells))
    whole = shapely.union_all(pieces).buffer(0.5, join_style="mitre").buffer(-0.5, join_style="mitre")
    for region in polygons_of(whole):
        region = without_pinholes(region, (3 * stroke) ** 2).simplify(0.25 * stroke)
        inner = region.buffer(-1, join_style="mitre")
        inside = shapely.length(
            shapely.intersection(shapely.linestrings(marks.points[members][:, ::2]), inner)
        )
        own = members[
            inside > np.minimum(0.7 * marks.length[members], marks.length[members] - 3 * stroke).clip(1)
        ]
        if len(own):
            yield _Patch(region, _ruling(marks, family, own), family.pen, own)


def _bands(marks: Marks, family: Family) -> shapely.Geometry:
    spans = shapely.linestrings(marks.points[family.members][:, ::2])
    bands = shapely.union_all(shapely.buffer(spans, 0.6 * family.spacing, cap_style="flat"))
    return bands.buffer(family.pen, join_style="mitre").simplify(0.3 * family.spacing)


def _ruling(marks: Marks, family: Family, numbers: Array) -> Ruling:
    """The lines that fit the bars' ends best."""
    rows, weights = _rows(marks, family, numbers), np.sqrt(marks.length[numbers])
    middle = np.average(marks.points[numbers, 1], axis=0, weights=weights)
    angle = mean_angle(marks.angle[numbers], marks.length[numbers] ** 3)
    if np.cos(angle - family.angle) < 0:
        angle -= np.pi
    if rows.max() == 0:
        return Ruling(angle, family.spacing, point(middle))
    offsets = cross(unit(angle), marks.points[numbers, 1] - middle)
    spacing, first = np.polyfit(rows, offsets, 1, w=weights)
    return Ruling(angle, float(spacing), point(middle + unit(angle + np.pi / 2) * first))


def _is_ruled(marks: Marks, ruling: Ruling, cell: shapely.Polygon) -> bool:
    """Whether a wide cell has ink on the ruling's lines: lines too short or crowded to have become bars."""
    course, stroke = Course(np.array(ruling.origin), ruling.angle), marks.scan.stroke_width
    along, aside = course.local(shapely.get_coordinates(cell))
    rows = np.arange(np.ceil(aside.min() / ruling.spacing + 0.3), aside.max() / ruling.spacing - 0.3)
    if len(rows) > 6:
        return False
    stations = course.place(np.arange(along.min(), along.max(), stroke), rows[:, None] * ruling.spacing)
    stations = stations[shapely.contains_xy(cell, stations[..., 0], stations[..., 1])]
    return len(stations) == 0 or bool((marks.scan.sample(stations) > 0.4).mean() > 0.8)


def _scraps(marks: Marks, patch: _Patch) -> list[int]:
    """Free primitives that lie on the patch's lines."""
    near, ruling = marks.near(patch.region.bounds), patch.ruling
    near = near[(marks.width[near] < 1.4 * patch.pen + 0.5) & ~marks.is_lettering[near]]
    rows = cross(unit(ruling.angle), marks.points[near] - ruling.origin) / ruling.spacing
    off = np.abs(rows - np.round(rows[:, 1:2])).max(axis=1, initial=0) * ruling.spacing
    near = near[off < 0.6 * patch.pen]
    points = marks.points[near]
    is_inside = shapely.contains_xy(
        patch.region.buffer(2 * patch.pen, quad_segs=2), points[..., 0], points[..., 1]
    )
    is_clear = shapely.contains_xy(patch.region.buffer(-patch.pen / 2), points[:, 1, 0], points[:, 1, 1])
    return near[is_inside.all(axis=1) & is_clear].tolist()


def _crossed(patches: Sequence[_Patch]) -> Iterator[Hatch]:
    """Patches that cover the same region are one hatch with several rulings."""
    tree, taken = shapely.STRtree([patch.region for patch in patches]), set()
    for number, patch in enumerate(patches):
        if number in taken:
            continue
        region, rulings = patch.region, [patch.ruling]
        for other in sorted(tree.query(region).tolist()):
            if other > number and other not in taken:
                its = patches[other].region
                if (region & its).area > 0.75 * max(region.area, its.area):
                    region = max(region, its, key=lambda polygon: polygon.area)
                    rulings.append(patches[other].ruling)
                    taken.add(other)
        yield Hatch(rings_of(region), tuple(rulings), patch.pen)
