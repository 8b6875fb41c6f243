"""The area Voronoi tessellation: each place on the paper belongs to the element whose ink is nearest."""

from __future__ import annotations

import cv2
import numpy as np

from cadconv.core.arrays import least_of_each
from cadconv.core.plane import Array


def neighbours(points: Array, owners: Array, cell: float) -> tuple[Array, Array]:
    """The pairs (n, 2) of elements whose areas share a border, and the least distance across each border.

    `points` outline the elements at most `cell` apart, and `owners` says whose each point is. The areas are
    found on a grid of that pitch. A pair has its lower number first, and the pairs are sorted.
    """
    if not len(points):
        return np.zeros((0, 2), np.intp), np.zeros(0)
    columns, rows = ((points - points.min(axis=0)) / cell).astype(np.intp).T
    paper = np.ones((rows.max() + 1, columns.max() + 1), np.uint8)
    paper[rows, columns] = 0
    nearest: Array = cv2.distanceTransformWithLabels(paper, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)[1]
    point_of = np.zeros(nearest.max() + 1, np.intp)
    point_of[nearest[rows, columns]] = np.arange(len(points))
    areas = owners[point_of].astype(np.int32)[nearest]
    across, down = areas[:, 1:] != areas[:, :-1], areas[1:] != areas[:-1]
    one = point_of[np.concatenate([nearest[:, 1:][across], nearest[1:][down]])]
    other = point_of[np.concatenate([nearest[:, :-1][across], nearest[:-1][down]])]
    pairs = np.sort(np.column_stack([owners[one], owners[other]]), axis=1)
    distances = np.hypot(*(points[one] - points[other]).T)
    keys = pairs[:, 0] * (int(owners.max()) + 1) + pairs[:, 1]
    closest = least_of_each(keys, distances)
    return pairs[closest], distances[closest]
