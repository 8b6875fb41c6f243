import cv2
import numpy as np
import pytest

from cadconv.graph.voronoi import neighbours
from cadconv.text.finders.voronoi.run_graph import RunGraph


@pytest.mark.parametrize("share", [0.0, 0.2, 0.45, 1.0])
def test_runs_lose_nothing_and_connect_as_the_pixels_do(share):
    ink = np.random.default_rng(1).random((600, 37)) < share
    runs = RunGraph.of(ink.astype(np.uint8), 1)
    pixels = [[y, x] for y, *run in zip(runs.rows, runs.starts, runs.stops, strict=True) for x in range(*run)]
    assert pixels == np.argwhere(ink).tolist()
    count, labels = cv2.connectedComponents(ink.astype(np.uint8), connectivity=8)
    assert len(set(runs.components())) == count - 1
    assert len(set(zip(runs.components(), labels[runs.rows, runs.starts], strict=True))) == count - 1


def test_nodes_are_where_the_ink_ends_or_forks():
    fork = np.array([[1, 0, 1], [1, 0, 1], [0, 1, 0], [0, 1, 0], [0, 1, 0]], np.uint8)
    assert RunGraph.of(fork, 1).nodes().tolist() == [True, True, False, False, True, False, True]


def test_an_element_between_two_others_keeps_them_from_being_neighbours():
    wall = [(40, y) for y in range(0, 101, 2)]
    points = np.array([(30, 50), *wall, (55, 50)], dtype=float)
    pairs, gaps = neighbours(points, np.array([0, *[1] * len(wall), 2]), 2)
    assert pairs.tolist() == [[0, 1], [1, 2]]
    assert gaps == pytest.approx([10, 15], abs=0.3)
