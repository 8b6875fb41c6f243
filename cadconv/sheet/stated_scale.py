"""Read the title block's scale where it has escaped the text finder: 1/1 between two rules is only lines."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from cadconv.core.plane import Box, point
from cadconv.core.scan import Scan
from cadconv.core.sheet import Entry
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents_in
from cadconv.sheet.captions import caption_of
from cadconv.sheet.cells import Cell
from cadconv.text import read_as
from cadconv.text.chances import first

LEAST_CHANCE = 0.1
SHORTEST_CAPTION, LONGEST_ROW, TALLEST, SIZES = 2.5, 10, 3.0, (1.1, 1.5)
"""In heights of the caption: its own length, its row's, a stroke of the ratio, and the ratio's digits."""
MOST_STROKES = 6
USUAL = {1, 2, 3, 4, 5, 8, 10, 16, 20, 25, 40, 50, 100, 200, 500, 1000}
"""Against 1."""


def scale_with_loose_ink(block: Sequence[Cell], graph: PrimitiveGraph, scan: Scan) -> Entry | None:
    """The longest likely ratio in any run of the strokes that follow the caption."""
    captions = (text.box for cell in block for text in cell.texts if caption_of(text)[0] == "scale")
    rows = (row for caption in captions for row in _rows_after(caption, graph))
    found = (Entry(*first(read_as(scan, row, _ratio_in)), row) for row in rows)
    likely = (entry for entry in found if entry.confidence > LEAST_CHANCE)
    return max(likely, key=lambda entry: (len(entry.text), entry.confidence), default=None)


def _rows_after(caption: Box, graph: PrimitiveGraph) -> Iterator[Box]:
    """None unless one of the strokes is still free. That may have cut the caption's cell short."""
    height, row = caption.height, replace(caption, width=LONGEST_ROW * caption.height)
    near = [n for n in graph.near(row.bounds) if graph[n].length < 2 * TALLEST * height]
    if not near:
        return
    left, bottom, right, top = extents_in(row, near, graph).T
    follows = (left > SHORTEST_CAPTION * height) & (right < row.width) & (top - bottom < TALLEST * height)
    follows &= (bottom < height / 2) & (top > height / 2)
    is_free = follows & [graph.owner(number) is None for number in near]
    for start, end in product(np.sort(left[follows])[:MOST_STROKES], np.sort(right[follows])[-MOST_STROKES:]):
        if end - start > 1.5 * height and (is_free & (left >= start) & (right <= end)).any():
            for size in SIZES:
                origin = point(row.origin + np.array([start, (1 - size) * height / 2]) @ row.axes)
                yield Box(origin, row.angle, float(end - start), size * height)


def _ratio_in(string: str) -> str | None:
    found = re.fullmatch(r"(I|\d{1,3}) ?([:/]) ?(I|\d{1,4})", string)
    if not found:
        return None
    paper, sign, part = (each.replace("I", "1") for each in found.groups())
    return paper + sign + part if "1" in (paper, part) and {int(paper), int(part)} <= USUAL else None
