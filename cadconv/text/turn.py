"""Which way up a sheet is, from the ways that the segmenter's rows face."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cadconv.model.segmentation import MarkedRow

WORDS = 5.0
"""A row of so many heights is more likely a note than a dimension."""


def quarter_turns(rows: Sequence[MarkedRow]) -> int:
    """How many anticlockwise quarter turns of the sheet would make it upright.

    On an upright sheet words read from the bottom, dimensions also from the right, and little otherwise.
    """
    support = [0.0] * 4
    for row in rows:
        quarters, length = row.box.angle / (math.pi / 2), row.box.width / row.box.height
        if abs(quarters - round(quarters)) < 0.1:
            votes = row.score * row.facing * min(max(length - 0.7, 0), 3 * WORDS)
            support[-round(quarters) % 4] += votes
            support[(1 - round(quarters)) % 4] += votes * (0.3 if length > WORDS else 0.75)
    best = support.index(max(support))
    return best if support[best] > 1.25 * support[0] + 2 else 0
