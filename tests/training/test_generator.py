from random import Random

import numpy as np
import pytest

from cadconv.networks.alphabet import ALPHABET, as_classes
from cadconv.networks.crop import crop
from training.generator import draw_sheet
from training.generator.ageing import AGES, scanned
from training.generator.fonts import HERE, OWN
from training.shards import example


def test_a_seed_gives_the_same_sheet_and_another_seed_another():
    first, again, other = (example(seed, "own") for seed in (5, 5, 6))
    assert first.rows == again.rows != other.rows
    assert np.array_equal(first.image(0), again.image(0))


def test_every_true_string_is_in_the_recognisers_alphabet():
    strings = [row.string for seed in range(12) for row in draw_sheet(seed, "own").rows]
    assert len(strings) > 200 and set(as_classes("".join(strings))) <= set(ALPHABET)


def test_our_hand_has_all_digits_and_both_alphabets():
    wanted = [*"0123456789Ø±°×", *map(chr, [*range(65, 91), *range(97, 123), *range(0x410, 0x450)])]
    assert [char for char in wanted if not OWN.forms(char)] == []


def test_no_font_is_in_both_splits():
    files = [
        file
        for line in (HERE / "fonts.txt").read_text().splitlines()[2:]
        for file in line.split(" | ")[4].split(", ")
    ]
    assert len({file.lstrip("!") for file in files}) == len(files) > 60


@pytest.mark.parametrize("age", AGES)
def test_true_boxes_hold_the_lettering(age):
    sheet = draw_sheet(2, "own")
    scan = scanned(sheet, Random(0), age, 20)
    to_image = np.array([[20, 0, 0], [0, -20, len(scan.grey)], [0, 0, 1]])
    assert min(crop(scan.layers["text"], to_image, row.box, 64, 16).mean() for row in sheet.rows) > 10
    assert scan.grey[scan.layers["text"] > 200].mean() < 0.85 * np.median(scan.grey)


def test_dimensions_to_scale_state_their_length():
    stated = []
    for sheet in (draw_sheet(seed, "own", to_scale=1.0) for seed in range(12)):
        for true in sheet.dimensions:
            if true.kind == "linear" and true.text.isdigit():
                length = np.hypot(*np.subtract(*true.tips)) * sheet.style.scale
                stated.append(abs(int(true.text) - length) / sheet.style.notation.step)
    assert len(stated) > 5 and max(stated) < 1
