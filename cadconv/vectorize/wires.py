"""From ink to primitives: thin, trace, cut into seeds, grow them, and sweep up what remains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Array, Point, transform
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.core.scan import Scan
from cadconv.errors import LimitError
from cadconv.vectorize.grow import grow_wires
from cadconv.vectorize.level import skew_of, turning
from cadconv.vectorize.pens import SLENDER, thickest_pen
from cadconv.vectorize.remains import fills, loose_strokes
from cadconv.vectorize.section import mark_steady, roughness, sections
from cadconv.vectorize.segment import PEN, SUPPORT, seeds
from cadconv.vectorize.skeleton import indices, thin
from cadconv.vectorize.trace import trace

MOST_PRIMITIVES = 500_000
WIDEST_STROKE = 16
"""In stroke widths; anything wider is a fill."""
PAPER_BOW = 0.003
"""Sag over length up to which a long line is bent by the paper and not by the drafter."""
RULER_BOW = 0.012
"""The same for a line whose sag is lost in its own width."""


def vectorize(scan: Scan, source: str, solids: Sequence[list[Array]] = ()) -> tuple[list[Primitive], Scan]:
    """All the ink as primitives in a level sheet frame, and the scan with that frame.

    `solids` are the rings, in columns and rows, of shapes that the scan shows only by their outlines.
    """
    darkness, stroke = np.ascontiguousarray(scan.darkness), float(scan.stroke_width)
    drawn = thin(darkness, round(WIDEST_STROKE * stroke))
    pixels = indices(drawn.view(np.bool_))
    path, starts = trace(drawn, pixels, round(4 * stroke))
    _check_count(len(starts) - 1, source)
    table, offsets = sections(darkness, path, starts, stroke, WIDEST_STROKE * stroke / 2)
    del path
    scan = replace(scan, roughness=roughness(table, offsets, stroke))
    grain = scan.grain
    mark_steady(table, offsets, grain)
    found = seeds(table, offsets, grain)
    _check_count(len(found), source)
    pen = thickest_pen(found[:, PEN], found[:, SUPPORT], stroke)
    drawn.reshape(-1)[pixels] = 0
    wires = grow_wires(darkness, drawn, table, _in_growing_order(found, pen), grain)
    loose = loose_strokes(drawn, table, offsets, grain, 1.3 * pen)
    regions = fills(drawn, darkness, stroke, grain, pen)

    lengths = wires[:, 5] - wires[:, 4]
    sags = np.abs(wires[:, 3]) * lengths**2 / 8
    straight = sags <= np.minimum(PAPER_BOW * lengths, 2.5 * grain)
    straight |= sags <= np.minimum(RULER_BOW * lengths, 0.6 * np.maximum(wires[:, 6], grain))
    long = lengths > 2 * SLENDER * stroke
    skew = skew_of(-wires[long & straight, 2], lengths[long & straight], lengths[long & ~straight].sum())
    scan = replace(scan, image_to_sheet=turning(scan, -skew) @ scan.image_to_sheet)
    to_sheet = scan.image_to_sheet @ np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])

    def placed(points: Array) -> tuple[Point, ...]:
        return tuple((x, y) for x, y in transform(to_sheet, points).tolist())

    wires[:, :2], wires[:, 2], wires[:, 3] = (
        transform(to_sheet, wires[:, :2]),
        -wires[:, 2] - skew,
        -wires[:, 3],
    )
    return [
        *(_bar(*w) if flat else _arc(*w) for w, flat in zip(wires[:, :7].tolist(), straight, strict=True)),
        *(Polyline(placed(points), width) for points, width in loose),
        *(Fill(tuple(map(placed, rings))) for rings in (*regions, *solids)),
    ], scan


def _check_count(count: int, source: str) -> None:
    if count > MOST_PRIMITIVES:
        raise LimitError(
            f"{source}: its ink breaks into {count:,} strokes, and the limit is {MOST_PRIMITIVES:,}. "
            "Crop away photographs and shading, or scan it again with less noise."
        )


def _in_growing_order(found: Array, pen: float) -> Array:
    """Longest first. Ink wider than the pens comes last, as it is often two wires that blend, or a fill."""
    width, support = found[:, PEN], found[:, SUPPORT]
    wide = width > 1.25 * pen
    order = np.lexsort((-support, wide))
    is_stroke = ~wide | (support > np.where(width < 2 * pen, 2, SLENDER / 2) * width)
    return found[order[is_stroke[order]]]


def _bar(
    x: float, y: float, heading: float, curvature: float, start: float, stop: float, width: float
) -> Bar:
    c, s, aside = math.cos(heading), math.sin(heading), curvature * (stop - start) ** 2 / 24
    x, y = x - s * aside, y + c * aside
    return Bar((x + c * start, y + s * start), (x + c * stop, y + s * stop), width)


def _arc(
    x: float, y: float, heading: float, curvature: float, start: float, stop: float, width: float
) -> Arc:
    centre = x - math.sin(heading) / curvature, y + math.cos(heading) / curvature
    first = heading - math.copysign(math.pi / 2, curvature) + min(start * curvature, stop * curvature)
    return Arc(
        centre, 1 / abs(curvature), first % math.tau, min((stop - start) * abs(curvature), math.tau), width
    )
