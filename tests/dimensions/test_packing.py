from itertools import combinations
from random import Random

import pytest

from cadconv.dimensions.packing import FEW, best_packing


def test_two_good_options_beat_a_better_one_that_excludes_both():
    assert best_packing([{"a"}, {"a", "b"}, {"b"}, {"c"}], [2, 3, 2, 0.1]) == [0, 2, 3]


def test_a_ring_in_which_no_option_beats_its_neighbour_is_searched():
    assert best_packing([{n, (n + 1) % 5} for n in range(5)], [1.0, 1.1, 1.2, 1.3, 1.05]) == [1, 3]


def test_a_ring_too_long_to_try_every_choice_goes_to_the_solver():
    count = 2 * FEW
    needs, gains = [{n, (n + 1) % count} for n in range(count)], [1 + n % 2 / 10 for n in range(count)]
    assert best_packing([*needs, {"apart"}], [*gains, 1]) == [*range(1, count, 2), count]


@pytest.mark.parametrize("few", [1, FEW], ids=["solved", "tried"])
def test_no_choice_gains_more(few, monkeypatch):
    monkeypatch.setattr("cadconv.dimensions.packing.FEW", few)
    chance = Random(5)
    for _ in range(60):
        needs = [set(chance.sample(range(9), chance.randint(1, 3))) for _ in range(9)]
        gains = [chance.choice([1.0, chance.random()]) for _ in needs]
        allowed = {
            choice: sum(gains[n] for n in choice)
            for count in range(10)
            for choice in combinations(range(9), count)
            if all(needs[a].isdisjoint(needs[b]) for a, b in combinations(choice, 2))
        }
        assert allowed[tuple(best_packing(needs, gains))] == pytest.approx(max(allowed.values()))


def test_nothing_to_choose_from():
    assert best_packing([], []) == []
