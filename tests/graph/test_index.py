import numpy as np

from cadconv.core.index import Index, close_pairs


def test_what_is_added_is_found_like_the_rest():
    corners = np.random.default_rng(4).uniform(0, 100, (60, 2))
    bounds = np.hstack([corners, corners + 8])
    index = Index(bounds[:20])
    for count, added in enumerate(bounds[20:], 21):
        index.add(added)
        meeting = (bounds[:count, :2] <= 60).all(axis=1) & (bounds[:count, 2:] >= 30).all(axis=1)
        assert index.meeting((30, 30, 60, 60)) == np.flatnonzero(meeting).tolist()


def test_an_empty_index_can_be_asked_and_added_to():
    index = Index([])
    assert index.meeting((0, 0, 9, 9)) == []
    index.add((9, 9, 9, 9))
    assert index.meeting((0, 0, 9, 9)) == [0]


def test_points_pair_with_themselves_and_with_those_in_reach():
    points = np.array([[0, 0], [9, 9], [2, -2]])
    assert close_pairs(np.hstack([points, points]), 2).tolist() == [[0, 0], [0, 2], [1, 1], [2, 0], [2, 2]]
