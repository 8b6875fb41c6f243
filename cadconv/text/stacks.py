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
BAR = 0.7, 0.2
"""Its least length and its greatest breadth."""


def split_stack(bounds: Array, height: float) -> list[Array]:
    """`bounds` are left, bottom, right and top of each stroke, in order of left.

    Returns a mask for the nominal (none for limits), the upper and the lower row; nothing for a single row.
    Of the white columns right of which the ink parts in two, the widest is where the stack starts. Where
    none does, a bar may, as between the fits of hole and shaft; it is in no mask.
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
    return _split_at_a_bar(bounds, height)


def _split_at_a_bar(bounds: Array, height: float) -> list[Array]:
    (wide, tall), (x, y) = (bounds[:, 2:] - bounds[:, :2]).T, (bounds[:, 2:] + bounds[:, :2]).T / 2
    for bar in np.flatnonzero((wide > BAR[0] * height) & (tall < BAR[1] * height)).tolist():
        is_bar, off = np.arange(len(bounds)) == bar, np.abs(y - y[bar])
        stems = (off + tall / 2 > 0.75 * height) & (x > bounds[bar, 0])  # they reach past the nominal's row
        stack = (x > bounds[stems, 0].min(initial=np.inf)) & (off > 0.35 * tall) & ~is_bar
        upper, lower, nominal = stack & (y > y[bar]), stack & (y <= y[bar]), ~stack & ~is_bar
        if upper.any() and lower.any() and nominal.any() and _are_rows(bounds[upper], bounds[lower], height):
            return [nominal, upper, lower]
    return []


def _are_rows(upper: Array, lower: Array, height: float) -> bool:
    sizes = [(row[:, 3].max() - row[:, 1].min()) / height for row in (upper, lower)]
    return bool(
        upper[:, 1].min() > lower[:, 3].max() - TOUCH * height
        and abs(upper[0, 0] - lower[0, 0]) < RAGGED * height
        and ROW_HEIGHT[0] < min(sizes)
        and max(sizes) < min(ROW_HEIGHT[1], 1.5 * min(sizes))
    )
