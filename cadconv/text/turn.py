"""Which way up a sheet is, settled once before it is read."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.networks.recognisers import lettering_frames
from cadconv.raster.bands import on_all_cores

WORDS = 5.0
"""A row of so many heights is more likely a note than a dimension."""
WITNESSES = 24
"""So many rows, spread over those that are clear, are looked at both ways up."""


def facing(scan: Scan, row: Box) -> float:
    """From 1 for a row that is the right way up, to -1 for one that is upside down."""
    sure, row = [], replace(row, width=min(row.width, 2 * WORDS * row.height))
    for box in row, row.turned_over():
        chances = lettering_frames(scan, box).probabilities[:, 1:].max(axis=1)
        sure.append(np.sum(chances**4) + 1)
    return float((sure[0] - sure[1]) / sum(sure))


def quarter_turns(scan: Scan) -> int:
    """How many anticlockwise quarter turns of the sheet would make it upright."""
    rows = [
        row.box
        for row in scan.marks.rows
        if row.score > 0.8 and abs(math.sin(2 * row.box.angle)) < 0.3 and row.box.width > 1.2 * row.box.height
    ]
    rows = rows[:: len(rows) // WITNESSES + 1]
    return turns_for(on_all_cores(lambda n: (rows[n], facing(scan, rows[n])), range(len(rows))))


def turns_for(witnesses: list[tuple[Box, float]]) -> int:
    """On an upright sheet words read from the bottom, dimensions also from the right, and little
    otherwise."""
    support = [0.0] * 4
    for row, way in witnesses:
        quarters, length = round(row.angle / (math.pi / 2)) + 2 * (way < 0), row.width / row.height
        votes = abs(way) * min(length, 2 * WORDS)
        support[-quarters % 4] += votes
        support[(1 - quarters) % 4] += votes * (0.3 if length > WORDS else 0.75)
    best = support.index(max(support))
    return best if support[best] > 1.25 * support[0] + 1 else 0
