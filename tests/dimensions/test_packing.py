from cadconv.dimensions.packing import best_packing


def test_two_good_options_beat_a_better_one_that_excludes_both():
    assert best_packing([{"a"}, {"a", "b"}, {"b"}, {"c"}], [2, 3, 2, 0.1]) == [0, 2, 3]


def test_nothing_to_choose_from():
    assert best_packing([], []) == []
