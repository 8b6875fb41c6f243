"""The R-tree that every stage looks up neighbours in."""

from collections.abc import Sequence

import numpy as np
import shapely

from cadconv.core.arrays import components, members
from cadconv.core.plane import Array, Bounds, point


class Index:
    """Of (n, 4) bounds, by their row numbers."""

    def __init__(self, bounds: Array | Sequence[Bounds]) -> None:
        self._tree = shapely.STRtree(diagonals(bounds))
        self._added: list[Bounds] = []

    def meeting(self, window: Bounds) -> list[int]:
        """In rising order."""
        left, bottom, right, top = window
        found: list[int] = sorted(self._tree.query(diagonals(window))[1].tolist())
        for number, (x0, y0, x1, y1) in enumerate(self._added, len(self._tree.geometries)):
            if x0 <= right and x1 >= left and y0 <= top and y1 >= bottom:
                found.append(number)
        return found

    def add(self, bounds: Bounds) -> None:
        """It takes the next number. The tree cannot grow, so it is built anew now and then."""
        self._added.append((*point(bounds[:2]), *point(bounds[2:])))
        if len(self._added) ** 2 > len(self._tree):
            self._tree = shapely.STRtree(np.concatenate([self._tree.geometries, diagonals(self._added)]))
            self._added = []


def diagonals(bounds: Array | Sequence[Bounds] | Bounds) -> Array:
    """To a tree they are as good as rectangles, and they are quicker to make."""
    return np.asarray(shapely.linestrings(np.asarray(bounds, float).reshape(-1, 2, 2)))


def pairs_within(bounds: Array, windows: Array | Sequence[Bounds]) -> Array:
    """(n, 2): the row number of each window, in order, with those of the bounds that meet it."""
    pairs = shapely.STRtree(diagonals(bounds)).query(diagonals(windows))
    return np.asarray(pairs.T[np.lexsort(pairs[::-1])])


def close_pairs(bounds: Array, reach: Array | float) -> Array:
    """(n, 2): each row number with those whose bounds lie within its `reach` along x and y, itself too."""
    return pairs_within(bounds, bounds + np.reshape(reach, (-1, 1)) * (-1, -1, 1, 1))


def close_points(points: Array, reach: float) -> Array:
    """(n, 2): the pairs of row numbers, the lower first, of points no further apart than `reach`."""
    pairs = shapely.STRtree(shapely.points(points)).query(
        diagonals(np.hstack([points - reach, points + reach]))
    )
    one, other = pairs = pairs[:, pairs[0] < pairs[1]]
    is_close = np.hypot(*(points[one] - points[other]).T) <= reach
    return np.asarray(pairs.T[is_close][np.lexsort((other[is_close], one[is_close]))])


def clusters(bounds: Array, reach: float) -> list[list[int]]:
    """The sets of row numbers that steps of at most `reach` along x and y connect."""
    return members(components(len(bounds), *close_pairs(bounds, reach).T))
