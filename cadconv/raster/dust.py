"""Remove dust. A speck is as large as a decimal point, so only its surroundings tell them apart."""

from __future__ import annotations

import numpy as np

from cadconv.model.plane import Array
from cadconv.model.scan import EDGE
from cadconv.raster.components import Components

LARGEST_SPECK = 2.0
"""In pens."""
SMALLEST_DOT = 0.7
"""In pens: no pen leaves a smaller mark."""
REACH = 0.55
"""In character heights: how far a dot lies from the characters or dashes that it belongs to."""
DIRECTIONS = 24


def remove_dust(darkness: Array, components: Components, pen: float, char_height: float) -> None:
    """Clears, in place, the specks that have no ink near them or are smaller than the pen."""
    is_speck = components.sizes <= LARGEST_SPECK * pen + 1
    specks, centres = components.boxes[is_speck], components.centres[is_speck]
    angles = np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    hits = np.zeros((len(specks), DIRECTIONS), bool)
    radius = components.sizes[is_speck] * 0.71 + 1
    for distance in np.arange(0, REACH * char_height, pen / 2):
        at = (centres[:, None] + (radius + distance)[:, None, None] * ways).astype(np.intp)
        hits |= (
            darkness[at[..., 1].clip(0, darkness.shape[0] - 1), at[..., 0].clip(0, darkness.shape[1] - 1)]
            >= EDGE
        )
    is_dust = ~hits.any(axis=1) | (components.sizes[is_speck] < SMALLEST_DOT * pen)
    for left, top, width, height in specks[is_dust].tolist():
        darkness[top : top + height, left : left + width] = 0
