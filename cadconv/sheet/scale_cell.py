"""Read a scale where it must stand. Its few thin strokes touch the cell's rules, and are often missed as
text."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from cadconv.core.plane import Box, point
from cadconv.core.scan import Scan
from cadconv.core.sheet import Entry
from cadconv.sheet.captions import caption_of
from cadconv.sheet.cells import Cell
from cadconv.text import read_as

LEAST_CHANCE = 0.25
CAPTION_SHARES = 0.0, 0.3, 0.4
"""How much of the cell's width may be the caption's."""
_ENDING = re.compile(r"(?:^|\D)([1-9]\d{0,2}) ?([:/]) ?([1-9]\d{0,2})\W?$")


def _as_ratio(string: str) -> str | None:
    found = _ENDING.search(re.sub(r"[Il|]", "1", string))
    return "".join(found.groups()) if found else None


def scale_in(block: Sequence[Cell], scan: Scan) -> Entry | None:
    """Of the cells of one row's height that have the caption."""
    found = []
    for cell in block:
        for caption in (text for text in cell.texts if caption_of(text)[0] == "scale"):
            whole = Box.around(np.reshape(cell.bounds, (2, 2)), caption.box.angle)
            whole = whole.grown(-0.2 * whole.height, -0.2 * whole.height)
            for share in CAPTION_SHARES if whole.height < 3 * caption.box.height else ():
                origin = point(whole.origin + share * whole.width * whole.axes[0])
                row = Box(origin, whole.angle, (1 - share) * whole.width, whole.height)
                found += [Entry(text, chance, row) for text, chance in read_as(scan, row, _as_ratio).items()]
    best = max(found, key=lambda entry: entry.confidence, default=None)
    return best if best and best.confidence > LEAST_CHANCE else None
