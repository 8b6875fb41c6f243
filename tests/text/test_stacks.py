import numpy as np

from cadconv.text.stacks import split_stack


def parts(*strokes):
    return [np.flatnonzero(mask).tolist() for mask in split_stack(np.array(strokes, dtype=float), 10)]


def test_a_nominal_with_two_deviations():
    assert parts((0, 0, 6, 10), (8, 0, 14, 10), (18, 6, 23, 13), (18, -3, 23, 4), (25, 6, 30, 13)) == [
        [0, 1],
        [2, 4],
        [3],
    ]


def test_limits_that_touch():
    assert parts((0, 10, 6, 20), (0, 0, 6, 10.4), (8, 10, 14, 20), (8, 0, 14, 10)) == [[0, 2], [1, 3]]


def test_one_row_is_not_split_at_the_waist_of_an_eight():
    assert parts((0, 0, 6, 10), (8, 0, 14, 5), (8, 5, 14, 10)) == []


def test_fits_that_touch_their_nominal_are_cut_at_their_bar():
    nominal, bar = [(0, 0, 6, 10), (8, 0, 15, 10)], (14, 4.5, 26, 5.5)
    assert parts(*nominal, bar, (14.5, -4, 19, 4.6), (14.6, 5.4, 20, 14), (21, 6, 26, 14)) == [
        [0, 1],
        [4, 5],
        [3],
    ]
