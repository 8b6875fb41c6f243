"""Run the segmenter over a sheet's inked tiles, at the size of lettering that it was trained on."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from cadconv.core.plane import Array, transform
from cadconv.core.scan import Scan
from cadconv.core.segmentation import MarkedRow, MarkedTerminator, Segmentation
from cadconv.errors import LimitError
from cadconv.networks import maps
from cadconv.networks.cores import rows_of
from cadconv.networks.runtime import own
from cadconv.raster.bands import on_all_cores

TILE, CONTEXT = 704, 32
"""In pixels of the input: a tile's side, and what the network sees around it."""
FAINTEST = 40
"""A tile that is nowhere darker is blank."""
LEAST_CORE, LEAST_TIP = 0.4, 0.15
MOST_TRIES = 3
FEW_ROWS, ENOUGH_ROWS, FAR_OFF = 3, 8, 2.0
"""So many sure rows show the height of the lettering; so few, only that it was measured too large by this
factor."""
RIGHT, ABOUT_RIGHT, QUICK = (0.8, 1.3), (0.68, 1.45), 1_000_000
"""Rows between these multiples of `maps.LETTER_HEIGHT` need no other zoom: the first pair on an image of up
to so many pixels, where another try costs little."""
LARGE, COARSER = 1.9, 2.6
"""Rows of more than the first times the usual height are looked for again, the second times smaller."""
AS_COARSE = 1.2
"""An earlier try whose zoom was within this factor of that serves as that look."""
RATHER_LARGE = 1.5
"""From this size on, neither look is always the better."""
MOST_PIXELS = 40_000_000
MOST_ROWS, MOST_TERMINATORS = 30_000, 30_000


@dataclass(frozen=True, eq=False)
class _Tile:
    cells: Array
    """(n, 2): the row and column of each cell in a core."""
    said: Array
    """(n, channels) at those cells."""
    terminators: list[MarkedTerminator]


def segment(scan: Scan) -> Segmentation:
    """In the image's pixels, with y up from its lower edge."""
    height, tries = scan.char_height, {}
    for _ in range(MOST_TRIES):  # the sizes of components mislead on a dirty sheet, or where letters touch
        image, usual = _zoomed(scan.lettering, height), height
        fine = tries[height] = _segmented(image, scan.darkness.shape)
        if faint := _faint_height(fine, height):
            nearer = _segmented(enlarged := _zoomed(scan.lettering, faint), scan.darkness.shape)
            if _sure_rows(nearer) >= FEW_ROWS:
                image, fine, height, usual = enlarged, nearer, faint, faint
        small, usual_ratio = (_height_at(fine, share) / height for share in (0.2, 0.55))
        ratio = usual_ratio if usual_ratio < 1 else max(small, 1.0)  # large rows have a pass of their own
        least, most = ABOUT_RIGHT if image.size > QUICK else RIGHT
        if not ratio or least < ratio < most:
            break
        height *= ratio * (0.92 if ratio < 1 else 1)  # it takes small letters for larger than they are
    earlier = (found for at, found in tries.items() if 1 / AS_COARSE < at / usual / COARSER < AS_COARSE)
    size = [max(int(side / COARSER), 1) for side in image.shape[::-1]]
    far = next(earlier, None) or _segmented(
        cv2.resize(image, size, interpolation=cv2.INTER_AREA), scan.darkness.shape
    )
    found = _with_large_rows(fine, far, LARGE * usual)
    rivals = (row for row in far.rows if row.box.height > RATHER_LARGE * usual and row not in found.rows)
    return replace(found, rivals=tuple(row for row in rivals if row.score > 0.6))


def check_marks(found: Segmentation, source: str) -> None:
    """Raise `LimitError` for a sheet that would take an hour to read."""
    for count, most, name in (
        (len(found.rows), MOST_ROWS, "rows of text"),
        (len(found.terminators), MOST_TERMINATORS, "arrowheads"),
    ):
        if count > most:
            raise LimitError(
                f"{source}: it has about {count:,} {name}, and the limit is {most:,}. Cut it into parts."
            )


def letter_height(found: Segmentation, measured: float) -> float:
    """The sheet's usual one. What was `measured` from components is finer, unless the letters touch."""
    usual, sure = _height_at(found, 0.5), _sure_rows(found)
    if sure < (FEW_ROWS if measured > FAR_OFF * usual else ENOUGH_ROWS):
        return measured
    return measured if RIGHT[0] < measured / usual < RIGHT[1] else usual


def _sure_rows(found: Segmentation) -> int:
    return sum(row.score > 0.8 for row in found.rows)


def _faint_height(found: Segmentation, assumed: float) -> float:
    """That of its rows, if all are faint and far smaller than was assumed; else 0. Where the few numbers of a
    sheet run into their lines, its holes are measured for letters."""
    if not found.rows or _height_at(found, 0.5):
        return 0.0
    height = float(np.median([row.box.height for row in found.rows]))
    return height if assumed > FAR_OFF * height else 0.0


def _height_at(found: Segmentation, share: float) -> float:
    """A quantile of its rows' heights, with little weight on long notes, which are often in small print; 0
    without any."""
    rows = [row for row in found.rows if row.score > 0.6]
    weights = [min(row.box.width / row.box.height, 2.5) * row.score**2 for row in rows]
    heights = [row.box.height for row in rows]
    return float(np.quantile(heights, share, weights=weights, method="inverted_cdf")) if rows else 0.0


def _zoomed(darkness: Array, height: float) -> Array:
    zoom = min(maps.LETTER_HEIGHT / height, math.sqrt(MOST_PIXELS / darkness.size))
    size = [max(round(side * zoom), 1) for side in darkness.shape[::-1]]
    while darkness.shape[1] > 2.4 * size[0]:  # halving is several times quicker than any other ratio
        rows, columns = darkness.shape[0] // 2, darkness.shape[1] // 2
        darkness = cv2.resize(
            darkness[: 2 * rows, : 2 * columns], (columns, max(rows, 1)), interpolation=cv2.INTER_AREA
        )
    return cv2.resize(darkness, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)


def _segmented(image: Array, shape: tuple[int, ...]) -> Segmentation:
    """`shape` is that of the image before it was zoomed."""
    rows, columns = (math.ceil(side / maps.MULTIPLE) * maps.MULTIPLE for side in image.shape)
    padded = np.pad(image, ((0, rows - image.shape[0]), (0, columns - image.shape[1])))
    inks = np.zeros((rows // maps.CELL, columns // maps.CELL, len(maps.INKS)), np.uint8)
    tall, wide = (
        math.ceil(side / math.ceil(side / TILE) / maps.MULTIPLE) * maps.MULTIPLE for side in (rows, columns)
    )
    windows = [
        np.s_[y : y + tall, x : x + wide] for y in range(0, rows, tall) for x in range(0, columns, wide)
    ]
    tiles = [
        tile for tile in on_all_cores(lambda n: _tile(padded, windows[n], inks), range(len(windows))) if tile
    ]
    found: list[MarkedRow] = []
    if tiles:
        found = rows_of(np.vstack([tile.cells for tile in tiles]), np.vstack([tile.said for tile in tiles]))
    terminators = tuple(end for tile in tiles for end in tile.terminators)
    marked = Segmentation(tuple(found), terminators, inks, np.diag([1, -1, 1.0]))
    down, across = np.divide(shape, image.shape) * maps.CELL
    return marked.moved(np.array([[across, 0, 0], [0, down, shape[0]], [0, 0, 1]]))


def _tile(image: Array, window: tuple[slice, slice], inks: Array) -> _Tile | None:
    """Fills its part of `inks`. Places are in cells, with y up from the image's upper edge."""
    x, y, width, height = cv2.boundingRect((image[window] > FAINTEST).view(np.uint8))
    if not width:
        return None
    start = np.array([window[0].start, window[1].start])
    low = start + np.array([y, x]) // maps.MULTIPLE * maps.MULTIPLE
    high = start - np.array([-y - height, -x - width]) // maps.MULTIPLE * maps.MULTIPLE
    first, last = np.maximum(low - CONTEXT, 0), np.minimum(high + CONTEXT, image.shape)
    picture = image[first[0] : last[0], first[1] : last[1]] / np.float32(255)
    said = own("segmenter").run(None, {"darkness": picture[None, None]})[0][0]
    (top, left), (bottom, right) = (low - first) // maps.CELL, (high - first) // maps.CELL
    peaks = (said[maps.TIP] == cv2.dilate(said[maps.TIP], np.ones((3, 3), np.uint8)))[top:bottom, left:right]
    said, corner = said[:, top:bottom, left:right], low // maps.CELL
    part = inks[corner[0] : corner[0] + said.shape[1], corner[1] : corner[1] + said.shape[2]]
    part[:] = cv2.merge([(255.9 * maps.probability(logits)).astype(np.uint8) for logits in said[maps.INK]])
    cells = _places(said[maps.CORE] > maps.logit(LEAST_CORE))
    tips = _places(peaks & (said[maps.TIP] > maps.logit(LEAST_TIP)))
    return _Tile(cells + corner, said[:, *cells.T].T, [_terminator(said, cell, corner) for cell in tips])


def _places(mask: Array) -> Array:
    """As `np.argwhere`, which is slow in two dimensions."""
    return np.column_stack(np.divmod(np.flatnonzero(mask), mask.shape[1]))


def _terminator(said: Array, cell: Array, corner: Array) -> MarkedTerminator:
    top, left = np.maximum(cell - 1, 0)
    around = said[:, top : cell[0] + 2, left : cell[1] + 2]
    weights = maps.probability(around[maps.TIP]) ** 2
    y, x = (np.indices(weights.shape) * weights).sum(axis=(1, 2)) / weights.sum() + (top, left) + corner + 0.5
    mean = (around * weights).sum(axis=(1, 2)) / weights.sum()
    kind, (c, s) = maps.KINDS[mean[maps.KIND].argmax()], mean[maps.POINTING]
    angle = math.atan2(s, c) / (2 if kind in maps.TWO_WAY else 1)
    ahead = maps.TIP_SETBACK / maps.CELL * (kind in maps.ARROWHEADS)
    tip = float(x + ahead * math.cos(angle)), float(ahead * math.sin(angle) - y)
    length = math.exp(mean[maps.LENGTH]) * maps.LETTER_HEIGHT / maps.CELL
    return MarkedTerminator(kind, tip, angle, length, float(np.sqrt(weights.max())))


def _with_large_rows(fine: Segmentation, coarse: Segmentation, least: float) -> Segmentation:
    """A large row stands in place of whatever was seen of it close up, unless that was rows of usual size."""
    rows, inks = list(fine.rows), fine.inks
    for large in (row for row in coarse.rows if row.box.height > least and row.score > 0.7):
        centres = np.reshape([row.box.centre for row in rows], (-1, 2))
        inside = [row for row, flag in zip(rows, large.box.contains(centres), strict=True) if flag]
        small = [row.box for row in inside if row.box.height < 0.55 * large.box.height and row.score > 0.85]
        if sum(box.width for box in small) > 0.6 * large.box.width:
            continue
        rows = [*(row for row in rows if row not in inside), large]
        corners = transform(
            fine.to_inks, large.box.grown(0.2 * large.box.height, 0.35 * large.box.height).corners
        )
        (left, top), (right, bottom) = (
            corners.min(axis=0).astype(int).clip(0),
            corners.max(axis=0).astype(int) + 1,
        )
        part = inks[top:bottom, left:right]
        y, x = np.indices(part.shape[:2]).reshape(2, -1)
        points = transform(np.linalg.inv(fine.to_inks), np.column_stack([x + left, y + top]) + 0.5)
        part[:] = (255 * coarse.inks_at(points)).reshape(part.shape)
    return replace(fine, rows=tuple(rows))
