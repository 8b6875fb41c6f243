"""Searches for neighbours, against the distances of all pairs."""

import numpy as np
import pytest

from cadconv.core.arrays import nearest
from cadconv.core.index import close_points


@pytest.mark.parametrize("count", [0, 1, 80])
def test_close_points_are_those_within_a_circle(count):
    points = np.random.default_rng(count).integers(0, 30, (count, 2)).astype(float)
    is_close = np.linalg.norm(points[:, None] - points, axis=2) <= 5
    assert close_points(points, 5).tolist() == np.argwhere(np.triu(is_close, 1)).tolist()


@pytest.mark.parametrize("norm", [2, np.inf])
def test_each_row_gets_the_nearest_other_within_reach(norm):
    rows, others = np.random.default_rng(1).uniform(0, 20, (2, 60, 3))
    distances = np.linalg.norm(rows[:, None] - others, norm, axis=2)
    wanted = np.where(distances.min(axis=1) < 2.5, distances.argmin(axis=1), -1).tolist()
    assert nearest(rows, others, 2.5, norm).tolist() == wanted and 5 < wanted.count(-1) < 55
    assert nearest(rows, others[:0], 2.5, norm).tolist() == [-1] * 60
