"""The outline of a sketched part, from the paper that its ink encloses.

In one pen, and traced in pieces, an edge cannot be told from the extension line that continues it. But only
edges enclose anything, once the dimension lines are cut.
"""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from cadconv.core.axis import Axis
from cadconv.core.dimension import Figure
from cadconv.core.plane import Array, transform
from cadconv.core.scan import Scan

LEVELS = np.geomspace(220, 25, 20)
"""Of darkness, once it is blurred by a pen's width."""
CUTS = 0.25, 0.5, 0.75
"""Along a dimension line. Its text or an arrowhead may bridge some of them."""
SMALLEST = 3.0
"""In character heights, the side of a square. Less is a letter, an arrowhead or a cell between lines."""
PAPER, FLOODED = 0, 2


def silhouettes(lengths: Sequence[Figure], scan: Scan, reach: float) -> shapely.Geometry:
    """Of the views, to the middle of their outlines. Each is the first to close as ever lighter ink counts:
    extension lines are thinner, or start with a gap."""
    weight, found = cv2.GaussianBlur(scan.darkness, (0, 0), scan.stroke_width), list[shapely.Geometry]()
    across = (
        [Axis.through(*each.tips).at(share * each.extent, side * 2 * reach) for side in (-1, 1)]
        for each in lengths
        for share in CUTS
    )
    cuts = [np.round(transform(scan.sheet_to_image, ends)).astype(np.int32) for ends in across]
    for level in LEVELS if cuts else ():
        walls = cv2.polylines((weight > level).astype(np.uint8), cuts, False, PAPER, 3)
        for view in _enclosed(_around(walls, np.mean(cuts, axis=1)), scan):
            if view.area > 2 * sum(other.area for other in found if other.intersects(view)):
                found = [view, *(other for other in found if not other.intersects(view))]
    return shapely.union_all(found)


def _around(walls: Array, places: Array) -> Array:
    """The stretch of paper that most of the places are on. The sheet's border may lie around it."""
    columns, rows = places.clip(0, np.subtract(walls.shape[::-1], 1)).astype(int).T
    for mark, (column, row) in zip(range(FLOODED, 256), zip(columns, rows, strict=True), strict=False):
        if walls[row, column] == PAPER:
            cv2.floodFill(walls, None, (int(column), int(row)), mark)
    return np.asarray(walls == np.bincount(walls[rows, columns]).argmax()).view(np.uint8)


def _enclosed(paper: Array, scan: Scan) -> list[shapely.Geometry]:
    """The islands in it, without the lines that stand out from them."""
    rings, nesting = cv2.findContours(
        cv2.morphologyEx(paper, cv2.MORPH_CLOSE, np.ones((round(6 * scan.stroke_width) | 1,) * 2, np.uint8)),
        cv2.RETR_CCOMP,
        cv2.CHAIN_APPROX_SIMPLE,
    )
    islands = (
        shapely.Polygon(transform(scan.image_to_sheet, ring[:, 0] + 0.5))
        for number, ring in enumerate(rings)
        if nesting[0, number, 3] >= 0 and cv2.contourArea(ring) > (SMALLEST * scan.char_height) ** 2
    )
    return [each.buffer(0).buffer(-scan.stroke_width / 2, join_style="mitre") for each in islands]
