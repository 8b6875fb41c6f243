"""What is on the paper and is no part of the drawing."""

from __future__ import annotations

import numpy as np

from cadconv.core.index import close_pairs
from cadconv.core.plane import Array, transform
from cadconv.core.primitives import Fill
from cadconv.core.scan import Scan
from cadconv.graph import Owner, PrimitiveGraph

LIKELY = 0.6
"""The segmenter's evidence of dirt from which a stroke is set aside, together with all that it touches."""
DOT, DIRTY = 3.0, 12
"""On a sheet with fewer other stains than the second, dots are left to be told by their size and their
company: round ones, and any of fewer pens than the first."""
SPECK, CLOUD, LIKELY_TOGETHER = 0.6, 1.5, 0.35
"""Loose marks of less than the first size, within the second of each other, both in character heights, are
set aside from this mean evidence on."""
EDGE = 0.6
"""In character heights: what stays this close to the edge of the scan is the scanner's."""
FILING_HOLES, FILING_MARGIN = (4.5, 8.5), 22.0
"""In millimetres: their diameter, and how far in from the edge of the paper they are punched."""


def claim_dirt(graph: PrimitiveGraph, scan: Scan) -> None:
    """Free strokes that are specks, scratches, stains, filing holes or the scanner's border."""
    free = np.array(graph.free(), int)
    if not len(free):
        return
    corners = transform(
        scan.sheet_to_image, graph.bounds[free][:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)
    )
    size = np.array(scan.darkness.shape[::-1])
    low, high = corners.min(axis=1), corners.max(axis=1)
    nearest, farthest = np.minimum(low, size - high).min(axis=1), np.minimum(high, size - low).min(axis=1)
    extents = (high - low) / scan.pixels_per_mm
    is_fill = np.array([isinstance(graph[number], Fill) for number in free])
    is_hole = is_fill & (extents > FILING_HOLES[0]).all(axis=1) & (extents < FILING_HOLES[1]).all(axis=1)
    is_hole &= (farthest < FILING_MARGIN * scan.pixels_per_mm) & [
        not graph.contacts[number] for number in free
    ]
    is_broad = is_fill | [graph[number].width > DOT * scan.stroke_width for number in free]
    is_border = (is_broad & (nearest < 2) & (extents.max(axis=1) > 10)) | (farthest < EDGE * scan.char_height)
    sizes = np.sort(high - low, axis=1)
    is_closed = is_fill | [not graph.contacts[n] and graph.is_linked(n) for n in free.tolist()]
    is_dot = (sizes[:, 1] < 1.15 * sizes[:, 0] + 1) & is_closed & (sizes[:, 1] > scan.largest_dust + 1)
    is_dot |= sizes[:, 1] < DOT * scan.stroke_width
    is_suspect = graph.evidence[free, 2] > LIKELY
    suspects = free[is_suspect if (is_suspect & ~is_dot).sum() >= DIRTY else is_suspect & ~is_dot].tolist()
    alone = [n for n in suspects if all(graph.evidence[m, 2] > LIKELY / 2 for m in graph.contacts[n])]
    specks = [n for n in free[sizes[:, 1] < SPECK * scan.char_height].tolist() if not graph.contacts[n]]
    clouds = _in_clouds(np.array(specks, int), graph, CLOUD * scan.char_height)
    graph.claim([*alone, *clouds, *free[is_hole | is_border].tolist()], Owner.DIRT)


def _in_clouds(specks: Array, graph: PrimitiveGraph, reach: float) -> list[int]:
    """One speck looks like a dot of stippling. Several together show which they are."""
    if not len(specks):
        return []
    at = (graph.bounds[specks, :2] + graph.bounds[specks, 2:]) / 2
    each, near = close_pairs(np.hstack([at, at]), reach).T
    counts, sums = np.bincount(each), np.bincount(each, graph.evidence[specks[near], 2])
    return list(specks[(counts > 1) & (sums > LIKELY_TOGETHER * counts)].tolist())
