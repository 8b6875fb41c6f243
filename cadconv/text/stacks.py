"""Divide a logical textbox into its basic textboxes: a nominal, and an upper and a lower row to its right."""

from __future__ import annotations

import numpy as np

from cadconv.core.plane import Array

# In character heights.
LOWEST_STACK = 1.15
ROW_HEIGHT = (0.4, 1.3)
TOUCH = 0.08
"""By which rows that touch may reach into each other."""
RAGGED = 0.95
"""By which one row may start after the other, as a 0 does under a signed deviation."""


def split_stack(bounds: Array, height: float) -> list[Array]:
    """`bounds` are left, bottom, right and top of each stroke, in order of left.

    Returns a mask for the nominal (none for limits), the upper and the lower row; nothing for a single row.
    Of the white columns right of which the ink parts in two, the widest is where the stack starts.
    """
    if bounds[:, 3].max() - bounds[:, 1].min() < LOWEST_STACK * height:
        return []
    gaps = np.concatenate([[np.inf], bounds[1:, 0] - np.maximum.accumulate(bounds[:-1, 2])])
    for first in np.argsort(-gaps, kind="stable")[: int((gaps > 0).sum())]:
        stack = np.arange(len(bounds)) >= first
        bottom, top = bounds[stack, 1].min(), bounds[stack, 3].max()
        upper = stack & (bounds[:, 1] + bounds[:, 3] > bottom + top)
        lower = stack & ~upper
        if (
            top - bottom > LOWEST_STACK * height
            and upper.any()
            and lower.any()
            and _are_rows(bounds[upper], bounds[lower], height)
        ):
            return [mask for mask in (~stack, upper, lower) if mask.any()]
    return []


def _are_rows(upper: Array, lower: Array, height: float) -> bool:
    sizes = [(row[:, 3].max() - row[:, 1].min()) / height for row in (upper, lower)]
    return bool(
        upper[:, 1].min() > lower[:, 3].max() - TOUCH * height
        and abs(upper[0, 0] - lower[0, 0]) < RAGGED * height
        and ROW_HEIGHT[0] < min(sizes)
        and max(sizes) < min(ROW_HEIGHT[1], 1.5 * min(sizes))
    )
