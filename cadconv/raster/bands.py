"""Filter a large image a band of rows at a time, which bounds memory and stays in the processor's cache."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cadconv.model.plane import Array

BAND_PIXELS = 2_000_000


def in_bands(image: Array, operation: Callable[[Array], Array], reach: int) -> Array:
    """`operation(image)` for an operation that keeps shape and type and looks `reach` rows up and down."""
    result = np.empty_like(image)
    step = max(BAND_PIXELS // image.shape[1], 8 * reach, 1)
    for top in range(0, len(image), step):
        start = max(top - reach, 0)
        result[top : top + step] = operation(image[start : top + step + reach])[top - start :][:step]
    return result


def some_rows(image: Array) -> Array:
    """A few hundred evenly spaced rows, which are enough for any statistic of the whole."""
    return image[:: max(len(image) // 400, 1)]
