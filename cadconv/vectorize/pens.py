"""A sheet is drawn with a few pens, whatever widths its strokes measure."""

from __future__ import annotations

import numpy as np

from cadconv.core.plane import Array

SPREAD = 0.17
"""Of one pen's widths, as a natural logarithm: half the step of the ISO 128 series."""
OTHER_PEN = 1.4
"""The ratio of widths from which two strokes were not drawn with one pen."""
MOST_PENS = 5
LEAST_SHARE = 0.015
SLENDER = 10
"""Length over width from which ink is surely a pen's stroke."""


def thickest_pen(widths: Array, lengths: Array, stroke: float) -> float:
    """The width that all but a few hundredths of the slender strokes' length stays within."""
    slender = lengths > SLENDER * widths
    if not slender.any():
        return 2 * stroke
    return max(
        float(np.quantile(widths[slender], 0.93, weights=lengths[slender], method="inverted_cdf")), stroke
    )


def pen_widths(widths: Array, lengths: Array) -> Array:
    """For each stroke the width of its pen: the nearest peak of the widths, weighted by length.

    A stroke that is far broader than that, and too rare to make a peak, keeps its breadth in whole steps.
    """
    girths = np.log(np.maximum(widths, 0.1))
    order = np.argsort(girths, kind="stable")
    rising, weights = girths[order], lengths[order].astype(float)
    low, high = np.searchsorted(rising, rising - SPREAD / 2), np.searchsorted(rising, rising + SPREAD / 2)
    pens: list[float] = []
    while len(pens) < MOST_PENS and weights.any():
        running = np.concatenate([[0], weights.cumsum()])
        support = running[high] - running[low]
        peak = support.argmax()
        if pens and support[peak] < LEAST_SHARE * lengths.sum():
            break
        pens.append(np.average(rising[low[peak] : high[peak]], weights=weights[low[peak] : high[peak]]))
        weights[np.abs(rising - pens[-1]) < 1.6 * SPREAD] = 0
    if not pens:
        return widths
    nearest = np.array(pens)[np.abs(girths[:, None] - pens).argmin(axis=1)]
    steps = np.round((girths - nearest) / (2 * SPREAD))
    return np.exp(nearest + np.where(steps >= 2, steps * 2 * SPREAD, 0))
