"""The outline of a sketched part, from the paper that its ink encloses.

In one pen, and traced in pieces, an edge cannot be told from the extension line that continues it. But only
edges enclose anything, once the dimension lines are cut.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np
import shapely

from cadconv.core.axis import Axis
from cadconv.core.dimension import DimensionSet, Figure
from cadconv.core.plane import Array, Box, transform
from cadconv.core.primitives import Arc
from cadconv.core.scan import Scan
from cadconv.graph.sheet import BOW, SAME_PEN
from cadconv.solve.sketch_holes import play

LEVELS = np.geomspace(220, 25, 20)
"""Of darkness, once it is blurred by a pen's width."""
CUTS = 0.25, 0.5, 0.75
"""Along a dimension line. Its text or an arrowhead may bridge some of them."""
SMALLEST = 3.0
"""In character heights, the side of a square. Less is a letter, an arrowhead or a cell between lines."""
SMALLEST_WINDOW, AS_HEAVY = 1.8, 0.7
"""The same for a cut-out; and the least share of the outline's darkness that its edge has."""
GAPS = 0.0, 0.5, 1.0, 1.8
"""In character heights: of an outline that is worn, or that the hand has not closed."""
ENOUGH_PIXELS = 2_500_000
PAPER, FLOODED = 0, 2


def silhouettes(
    lengths: Sequence[DimensionSet], holes: Sequence[Arc], scan: Scan, reach: float
) -> shapely.Geometry:
    """Of the views, to the middle of their outlines."""
    blurred = _blurred(scan)
    views = _views(blurred, lengths, holes, reach)
    if not (notches := list(_notches(views, [each.figure for each in lengths], holes, scan, reach))):
        return views
    for _, sides in notches:
        for side in sides:
            _erase(blurred, np.array(side.buffer(2 * reach, cap_style="flat").exterior.coords))
    notched = _views(blurred, lengths, holes, reach)
    lost = (views.area - notched.area) / sum(cell.area for cell, _ in notches)
    return notched if 0.5 < lost < 1.5 else views


def windows_in(views: shapely.Geometry, holes: Sequence[Arc], scan: Scan, reach: float) -> shapely.Geometry:
    """The slots and cut-outs: paper that is enclosed in ink as heavy as the outline's, and apart from it."""
    blurred, pen = _blurred(scan), scan.stroke_width
    rim = shapely.get_coordinates(shapely.segmentize(views.boundary, reach))
    level = 255 * AS_HEAVY * np.median(blurred.sample(rim))
    for ring in _around_holes(holes, scan, reach):
        _erase(blurred, ring)
    paper = cv2.morphologyEx(
        (blurred.darkness < level).view(np.uint8), cv2.MORPH_OPEN, _square(reach, blurred)
    )
    cells = (
        shapely.Polygon(transform(blurred.image_to_sheet, ring[:, 0] + 0.5)).buffer(0)
        for ring in cv2.findContours(paper, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        if len(ring) > 3 and cv2.contourArea(ring, oriented=True) < 0  # an outer one
    )
    inside = views.buffer(-reach - 2 * pen)
    grown = [cell.buffer(3 * pen, join_style="mitre") for cell in cells if inside.contains(cell)]
    parts = (shapely.Polygon(part.exterior) for part in shapely.get_parts(shapely.union_all(grown)))
    found = (part.buffer(-2 * pen, join_style="mitre") for part in parts)
    return shapely.union_all(
        [each for each in found if each.area > (SMALLEST_WINDOW * scan.char_height) ** 2]
    )


def _around_holes(holes: Sequence[Arc], scan: Scan, reach: float) -> list[Array]:
    """A large circle may be an outline."""
    small = (hole for hole in holes if hole.radius < SMALLEST * scan.char_height)
    return [replace(hole, radius=hole.radius + play(hole) + reach / 2).sample(reach) for hole in small]


def _blurred(scan: Scan) -> Scan:
    """By a pen's width, so that a heavier line is darker. A large one needs fewer pixels then."""
    zoom = min(max(math.sqrt(ENOUGH_PIXELS / scan.darkness.size), 1 / scan.stroke_width), 1.0)
    small = cv2.resize(scan.darkness, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    return replace(
        scan,
        darkness=cv2.GaussianBlur(small, (0, 0), zoom * scan.stroke_width),
        image_to_sheet=scan.image_to_sheet @ np.diag([1 / zoom, 1 / zoom, 1]),
    )


def _square(side: float, scan: Scan) -> Array:
    """`side` is on the sheet."""
    return np.ones((round(side * math.hypot(*scan.sheet_to_image[:2, 0])) | 1,) * 2, np.uint8)


def _views(
    scan: Scan, lengths: Sequence[DimensionSet], holes: Sequence[Arc], reach: float
) -> shapely.Geometry:
    """Each is the first to close as ever lighter ink counts: extension lines are thinner, or start with a
    gap. While a dimension has no view, wider gaps are closed."""
    lines = [(Axis.through(*each.figure.tips), each.figure.extent) for each in lengths]
    places = [line.at(share * extent) for line, extent in lines for share in CUTS]
    found: list[shapely.Geometry] = []
    for gap in (heights * scan.char_height for heights in GAPS if lengths):
        cut, square = _cut(scan, lengths, holes, reach, gap).darkness, _square(gap, scan)
        for level in LEVELS:
            walls = cv2.dilate((cut > level).view(np.uint8), square)
            paper = cv2.dilate(_around(walls, transform(scan.sheet_to_image, places)), square)
            for view in _enclosed(paper, scan, gap):
                if view.area > 2 * sum(other.area for other in found if other.intersects(view)):
                    found = [view, *(other for other in found if not other.intersects(view))]
        if all(any(_spans(view, line, extent) for view in found) for line, extent in lines):
            break
    return shapely.union_all(found)


def _notches(
    views: shapely.Geometry, figures: Sequence[Figure], holes: Sequence[Arc], scan: Scan, reach: float
) -> Iterator[tuple[shapely.Polygon, list[shapely.LineString]]]:
    """A notch's own extension lines close its corner, if they are in the part's pen and start with no gap.
    Yields each such cell of a width and a height, with the middles of its two outer sides."""
    centres = shapely.MultiPoint([hole.centre for hole in holes])
    for wide, high in combinations(figures, 2) if views else ():
        if abs(math.cos(wide.angle - high.angle)) > 0.2:
            continue
        ways = [[Axis(tip, each.angle + math.pi / 2) for tip in each.tips] for each in (wide, high)]
        grid = [[one.at(one.meets(other) or 0.0) for other in ways[1]] for one in ways[0]]
        is_inner = ~shapely.dwithin(views.boundary, shapely.points(grid), 3 * reach)
        n, k = np.unravel_index(is_inner.argmax(), (2, 2))
        inner, corner = shapely.Point(grid[n][k]), grid[1 - n][1 - k]
        if is_inner.sum() != 1 or not views.contains(inner) or centres.dwithin(inner, 3 * reach):
            continue
        sides = [Axis.through(corner, end) for end in (grid[1 - n][k], grid[n][1 - k])]
        lengths = [math.dist(corner, end) for end in (grid[1 - n][k], grid[n][1 - k])]
        beyond = [math.dist(corner, tip) for tip in (wide.tips[1 - n], high.tips[1 - k])]
        outline = min(_ink(side, length, scan, reach) for side, length in zip(sides, lengths, strict=True))
        extension = max(_ink(side, -length, scan, reach) for side, length in zip(sides, beyond, strict=True))
        if outline < SAME_PEN * extension:
            middles = (
                shapely.LineString([side.at(0.3 * length), side.at(0.7 * length)])
                for side, length in zip(sides, lengths, strict=True)
            )
            yield shapely.Polygon([*grid[0], *grid[1][::-1]]), list(middles)


def _ink(line: Axis, length: float, scan: Scan, reach: float) -> float:
    """The usual sum of the darkness across a line."""
    grid = line.grid(np.linspace(0.2, 0.8, 15) * length, np.arange(-2 * reach, 2 * reach))
    return float(np.median(scan.sample(grid).sum(axis=1)))


def _erase(scan: Scan, ring: Array) -> None:
    cv2.fillConvexPoly(scan.darkness, np.round(transform(scan.sheet_to_image, ring)).astype(np.int32), PAPER)


def _cut(scan: Scan, lengths: Sequence[DimensionSet], holes: Sequence[Arc], reach: float, gap: float) -> Scan:
    """Without the dimensions' texts and the holes, which their lines could close on, and with breaks in the
    dimension lines that are wider than `gap`."""
    rings = [each.box.grown(reach / 2, reach / 2).corners for each in lengths]
    for figure in (each.figure for each in lengths):
        line, aside = Axis.through(*figure.tips), max(2 * reach, BOW * figure.extent)
        half = min(gap / 2 + scan.stroke_width, 0.2 * figure.extent)
        for at in (share * figure.extent for share in CUTS):
            rings.append(Box(line.at(at - half, -aside), line.angle, 2 * half, 2 * aside).corners)
    rings += _around_holes(holes, scan, reach)
    cut = replace(scan, darkness=scan.darkness.copy())
    for ring in rings:
        _erase(cut, ring)
    return cut


def _spans(view: shapely.Geometry, line: Axis, extent: float) -> bool:
    """Whether it reaches from one extension line of a dimension to the other."""
    along = line.of(np.array(view.convex_hull.exterior.coords))[0]
    return bool(along.min() < 0.2 * extent and along.max() > 0.8 * extent)


def _around(walls: Array, places: Array) -> Array:
    """The stretch of paper that most of the places are on. The sheet's border may lie around it."""
    columns, rows = places.clip(0, np.subtract(walls.shape[::-1], 1)).astype(int).T
    for mark, (column, row) in zip(range(FLOODED, 256), zip(columns, rows, strict=True), strict=False):
        if walls[row, column] == PAPER:
            cv2.floodFill(walls, None, (int(column), int(row)), mark)
    return np.asarray(walls == np.bincount(walls[rows, columns]).argmax()).view(np.uint8)


def _enclosed(paper: Array, scan: Scan, gap: float) -> list[shapely.Geometry]:
    """The islands in it, without the lines that stand out from them."""
    square, pixel = _square(6 * scan.stroke_width + gap / 2, scan), math.hypot(*scan.image_to_sheet[:2, 0])
    rings, nesting = cv2.findContours(
        cv2.morphologyEx(paper, cv2.MORPH_CLOSE, square),
        cv2.RETR_CCOMP,
        cv2.CHAIN_APPROX_SIMPLE,
    )
    islands = (
        shapely.Polygon(transform(scan.image_to_sheet, ring[:, 0] + 0.5))
        for number, ring in enumerate(rings)
        if nesting[0, number, 3] >= 0 and cv2.contourArea(ring) > (SMALLEST * scan.char_height / pixel) ** 2
    )
    return [each.buffer(0).buffer(-scan.stroke_width / 2, join_style="mitre") for each in islands]
