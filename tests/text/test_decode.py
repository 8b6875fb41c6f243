import numpy as np
import pytest

from cadconv.networks.recognisers import BLANK, Frames
from cadconv.text.decode import likeliest, probabilities


def frames(*slices):
    labels = (BLANK, *sorted({label for chances in slices for label in chances} - {BLANK}))
    return Frames(labels, np.array([[chances.get(label, 0.0) for label in labels] for chances in slices]))


def test_a_repeated_character_is_one_unless_a_blank_parts_it():
    assert likeliest(frames({"1": 1}, {"1": 1}, {BLANK: 1}, {"1": 1})) == {"11": 1.0}


def test_all_paths_to_a_string_add_up():
    found = likeliest(frames({"7": 0.4, BLANK: 0.6}, {"7": 0.4, BLANK: 0.6}))
    assert list(found) == ["7", ""]
    assert found["7"] == pytest.approx(0.64)


def test_a_faint_point_is_a_rival_reading():
    found = likeliest(frames({".": 0.2, BLANK: 0.8}, {"4": 1}, {"5": 0.9, "6": 0.1}))
    assert found == pytest.approx({"45": 0.72, ".45": 0.18, "46": 0.08, ".46": 0.02})


def test_given_strings_are_scored_with_look_alikes_and_spaces_folded():
    seen = frames({"1": 1}, {" ": 0.5, BLANK: 0.5}, {"O": 0.7, "0": 0.2, "8": 0.1})
    chances = probabilities(seen, ["10", "1 8", "19", ""], lambda char: char.replace("O", "0").strip())
    assert chances == pytest.approx([0.9, 0.1, 0, 0])
