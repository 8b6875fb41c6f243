"""Read the title block's scale where it has escaped the text finder: 1/1 between two rules is only lines."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from cadconv.core.scan import Scan
from cadconv.core.sheet import Entry
from cadconv.graph import PrimitiveGraph
from cadconv.sheet.captions import caption_of
from cadconv.sheet.cells import Cell
from cadconv.text import read_as
from cadconv.text.chances import first
from cadconv.text.refine import extents_in

LEAST_CHANCE = 0.1
LONGEST_ROW = 12
"""In heights of the caption."""


def scale_with_loose_ink(block: Sequence[Cell], graph: PrimitiveGraph, scan: Scan) -> Entry | None:
    """The caption's row, read anew up to the last stroke that nobody has claimed in it."""
    for cell in block:
        for caption in (text.box for text in cell.texts if caption_of(text)[0] == "scale"):
            row = replace(caption, width=LONGEST_ROW * caption.height)
            left, bottom, right, top = cell.bounds
            free = [n for n in graph.near(row.bounds) if graph.owner(n) is None]
            middles = graph.bounds[free].reshape(-1, 2, 2).mean(axis=1)
            margin = caption.height / 4
            own = [
                number
                for number, (x, y) in zip(free, middles.tolist(), strict=True)
                if left + margin < x < right - margin
                and bottom + margin < y < top - margin
                and row.contains((x, y))
            ]
            if not own:
                continue
            strokes = [
                *own,
                *(n for text in cell.texts if row.contains(text.box.centre) for n in text.strokes),
            ]
            row = replace(row, width=float(extents_in(row, strokes, graph)[:, 2].max()))
            ratio, chance = first(read_as(scan, row, _ratio_in))
            if chance > LEAST_CHANCE:
                return Entry(ratio, chance, row)
    return None


def _ratio_in(string: str) -> str | None:
    found = re.search(r"(?<=[ :A-Z])([1-9I]\d{0,2}) ?([:/]) ?([1-9I]\d{0,3})$", string)
    return "".join(found.groups()).replace("I", "1") if found else None
