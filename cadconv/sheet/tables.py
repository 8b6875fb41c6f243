"""Parts lists, revision tables and other grids of cells, as rows and columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cadconv.core.arrays import components, nearest
from cadconv.core.plane import Array, Box
from cadconv.core.sheet import Table
from cadconv.sheet.captions import kind_of_table
from cadconv.sheet.cells import Cell, bounds_of_all

SAME_EDGE = 0.7
"""In character heights."""
FEWEST_TEXTS, LEAST_SHARE, TALLEST_ROW = 6, 0.5, 6
"""A grid without known headings is a table if so many of its cells and this share are lettered, and its
rows are no taller than so many characters."""


def find_tables(cells: Sequence[Cell], height: float) -> list[Table]:
    """A grid is made of blocks of four cells whose edges are in line."""
    if not cells:
        return []
    bounds = np.array([cell.bounds for cell in cells])
    right = _matching(bounds[:, [2, 1, 3]], bounds[:, [0, 1, 3]], height)
    above = _matching(bounds[:, [3, 0, 2]], bounds[:, [1, 0, 2]], height)
    corners = np.flatnonzero(
        (right >= 0) & (above >= 0) & (above[right] >= 0) & (above[right] == right[above])
    )
    ends = np.concatenate([right[corners], above[corners], above[right[corners]]])
    labels = components(len(cells), np.tile(corners, 3), ends)
    grids = (
        [cells[n] for n in np.flatnonzero(labels == label).tolist()] for label in np.unique(labels[corners])
    )
    return [table for grid in grids if (table := _table(grid, height))]


def _matching(edges: Array, others: Array, height: float) -> Array:
    """For each edge, the number of the other that it is; -1 for none."""
    found = nearest(edges, others, SAME_EDGE * height, np.inf)
    return np.where(found != np.arange(len(others)), found, -1)


def _places(values: Array, height: float) -> Array:
    """The rank of each value, where those that are close are one."""
    order = np.argsort(values)
    return np.concatenate([[0], np.cumsum(np.diff(values[order]) > SAME_EDGE * height)])[np.argsort(order)]


def _table(grid: Sequence[Cell], height: float) -> Table | None:
    left, bottom, _, top = np.transpose([cell.bounds for cell in grid])
    columns, lines = _places(left, height), _places(-top, height)
    rows = [[""] * (columns.max() + 1) for _ in range(lines.max() + 1)]
    for cell, line, column in zip(grid, lines, columns, strict=True):
        rows[line][column] = cell.text
    filled = [tuple(row) for row in rows if any(row)]
    kind = next((kind for row in filled if (kind := kind_of_table(list(row))) != "other"), "other")
    count = sum(bool(cell.texts) for cell in grid)
    is_lettered = (
        count >= max(FEWEST_TEXTS, LEAST_SHARE * len(grid)) and np.median(top - bottom) < TALLEST_ROW * height
    )
    if kind == "other" and not is_lettered:
        return None
    return Table(kind, tuple(filled), Box.around(np.reshape(bounds_of_all(grid), (2, 2)), 0.0))
