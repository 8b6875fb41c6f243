from cadconv.text.charboxes import linked


def test_merging_is_not_bound_by_the_recursion_limit():
    chain = {i: [j for j in (i - 1, i + 1) if 0 <= j < 5000] for i in range(5000)}
    assert list(linked(chain, chain)) == [list(range(5000))]


def test_strokes_left_out_part_the_rest():
    chain = {0: [1], 1: [0, 2], 2: [1, 3], 3: [2]}
    assert sorted(linked([0, 2, 3], chain)) == [[0], [2, 3]]
