"""Filter a large image a band of rows at a time, which bounds memory and stays in the processor's cache."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import cv2
import numpy as np

from cadconv.core.plane import Array

BAND_PIXELS = 2_000_000
MOST_THREADS = 8

Result = TypeVar("Result")


def on_all_cores(work: Callable[[int], Result], tops: range) -> list[Result]:
    """OpenCV's simple filters use one core each, and let other threads run meanwhile."""
    with ThreadPoolExecutor(max(min(cv2.getNumThreads(), MOST_THREADS), 1)) as pool:
        return list(pool.map(work, tops))


@contextmanager
def meanwhile(work: Callable[[], Result]) -> Iterator[Future[Result]]:
    """Work on another core while the block, which spends its time outside the interpreter, runs."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        if cv2.getNumThreads() == 1:  # no other core is ours
            wait([future])
        yield future


def in_bands(image: Array, operation: Callable[[Array], Array], reach: int) -> Array:
    """`operation(image)` for an operation that keeps shape and type and looks `reach` rows up and down."""
    result = np.empty_like(image)
    step = max(BAND_PIXELS // image.shape[1], 8 * reach, 1)

    def filter_band(top: int) -> None:
        start = max(top - reach, 0)
        result[top : top + step] = operation(image[start : top + step + reach])[top - start :][:step]

    on_all_cores(filter_band, range(0, len(image), step))
    return result


def some_rows(image: Array) -> Array:
    """A few hundred evenly spaced rows, which are enough for any statistic of the whole."""
    return image[:: max(len(image) // 400, 1)]
