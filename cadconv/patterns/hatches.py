"""Make hatches of the ruled patches of paper, and leave their gaps around text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cadconv.core.patterns import Hatch, Ruling
from cadconv.core.plane import Array, Box
from cadconv.core.scan import Scan
from cadconv.graph import Owner
from cadconv.patterns.course import Course
from cadconv.patterns.marks import Marks, cross, unit
from cadconv.patterns.walls import polygons_of, rings_of

SAME_REGION = 0.85
"""The share of the larger of two patches that they must have in common to be one hatch."""
TEXT_MARGIN = 0.2
"""In the text's heights."""


@dataclass(frozen=True)
class Patch:
    """A region with one ruling."""

    region: shapely.Polygon
    ruling: Ruling
    pen: float


def hatches_of(patches: Sequence[Patch]) -> Iterator[Hatch]:
    """Patches that cover the same region are one hatch with several rulings, in the outline of the first."""
    tree, taken = shapely.STRtree([patch.region for patch in patches]), set()
    for number, patch in enumerate(patches):
        if number in taken:
            continue
        region, rulings = patch.region, [patch.ruling]
        for other in sorted(tree.query(region).tolist()):
            its = patches[other].region
            if (
                other > number
                and other not in taken
                and (region & its).area > SAME_REGION * max(region.area, its.area)
            ):
                rulings.append(patches[other].ruling)
                taken.add(other)
        yield Hatch(rings_of(region), tuple(rulings), patch.pen)


def claim_scraps(marks: Marks, patch: Patch) -> None:
    """Free primitives that lie on the patch's lines."""
    near, ruling, pen = marks.near(patch.region.bounds), patch.ruling, patch.pen
    longest = ruling.dashes[0] + 3 * pen if ruling.dashes else np.inf
    near = near[
        (marks.width[near] < 1.4 * pen + 0.5) & ~marks.is_lettering[near] & (marks.length[near] < longest)
    ]
    rows = cross(unit(ruling.angle), marks.points[near] - ruling.origin) / ruling.spacing
    near = near[np.abs(rows - np.round(rows[:, 1:2])).max(axis=1, initial=0) * ruling.spacing < 0.6 * pen]
    if len(near):
        x, y = marks.points[near].T
        is_inside = shapely.contains_xy(patch.region.buffer(2 * pen, quad_segs=2), x, y).all(axis=0)
        is_clear = shapely.contains_xy(patch.region.buffer(-pen / 2), x[1], y[1])
        marks.graph.claim(near[is_inside & is_clear].tolist(), Owner.HATCH)


def ruled_points(ruling: Ruling, area: shapely.Geometry, step: float) -> Array:
    """Points `step` apart wherever the ruling draws in the area."""
    if area.is_empty:
        return np.zeros((0, 2))
    course = Course(np.array(ruling.origin), ruling.angle)
    along, aside = course.local(shapely.get_coordinates(area))
    rows = np.arange(np.ceil(aside.min() / ruling.spacing), aside.max() / ruling.spacing)[:, None]
    if ruling.dashes:
        period, marks = sum(ruling.dashes), np.arange(0, ruling.dashes[0] + 1e-9, step)
        starts = np.arange(along.min() // period - 1, along.max() / period) * period
        stations = (starts[:, None] + marks).ravel() + rows * ruling.stagger % period
    else:
        stations = np.arange(along.min(), along.max(), step)
    points = course.place(stations, rows * ruling.spacing)
    return points[shapely.contains_xy(area, points[..., 0], points[..., 1])]


def is_inked(scan: Scan, ruling: Ruling, area: shapely.Geometry, share: float = 0.8) -> bool:
    """Whether the scan has ink where the ruling would draw in the area, if it draws there at all."""
    points = ruled_points(ruling, area, scan.stroke_width)
    return not len(points) or bool((scan.sample(points) > 0.4).mean() > share)


def around_text(hatches: Sequence[Hatch], boxes: Sequence[Box], scan: Scan) -> Iterator[Hatch]:
    """Give each text that the lines stop short of a plain gap. Lines that run through a text stay."""
    gaps = [
        shapely.Polygon(box.grown(TEXT_MARGIN * box.height, TEXT_MARGIN * box.height).corners)
        for box in boxes
    ]
    tree = shapely.STRtree(gaps)
    for hatch in hatches:
        outline = shapely.Polygon(hatch.rings[0])
        holes, ruling, cleared = [shapely.Polygon(ring) for ring in hatch.rings[1:]], hatch.rulings[0], []
        for number in sorted(tree.query(outline, "intersects").tolist()):
            gap = gaps[number]
            if (gap & outline).area > gap.area / 2 and not is_inked(scan, ruling, gap & outline):
                cleared.append(gap)
        if not cleared:
            yield hatch
            continue
        # The ragged hole that the ends of the lines left gives way to the rectangle around it.
        for hole in holes:
            number = next(
                (n for n in sorted(tree.query(hole, "intersects").tolist()) if gaps[n] in cleared), None
            )
            is_text_gap = (
                number is not None
                and gaps[number].buffer(2 * ruling.spacing).contains(hole)
                and not _is_outlined(scan, hole)
            )
            if not is_text_gap:
                cleared.append(hole)
        for region in polygons_of(outline - shapely.union_all(cleared)):
            yield replace(hatch, rings=rings_of(region))


def _is_outlined(scan: Scan, hole: shapely.Polygon) -> bool:
    edge = shapely.get_coordinates(hole.exterior.segmentize(scan.stroke_width))
    return bool((scan.sample(edge) > 0.4).mean() > 0.7)
