"""Probabilities and ink to strings."""

import cv2
import numpy as np
import pytest

from cadconv.model.plane import Box
from cadconv.text.decode import decode, tidied
from cadconv.text.picture import Picture
from cadconv.text.reader import Frames

PITCH = 24


def shown(*characters):
    """Characters as their probabilities and the polylines of their ink, one to each three slices."""
    labels = ("", *sorted({label for odds, _ in characters for label in odds} - {""}))
    probabilities = np.zeros((3 * len(characters), len(labels)), np.float32)
    probabilities[:, 0] = 1
    darkness = np.zeros((48, PITCH * len(characters)), np.uint8)
    for k, (odds, strokes) in enumerate(characters):
        probabilities[3 * k + 1] = [odds.get(label, 0) for label in labels]
        cv2.polylines(
            darkness, [np.array(stroke) + np.array([PITCH * k, 0]) for stroke in strokes], False, 255, 2
        )
    return decode(Frames(labels, probabilities), Picture(darkness, Box((0, 0), 0, darkness.shape[1], 48)))


RING = [(4, 10), (20, 10), (20, 37), (4, 37), (4, 10)]
FIVE = ({"5": 1.0}, [[(20, 10), (4, 10), (4, 22), (20, 22), (20, 37), (4, 37)]])


def test_a_zero_with_a_stroke_through_it_is_the_diameter_sign():
    reading = shown(({"0": 1.0}, [RING, [(4, 37), (20, 10)]]), FIVE)
    assert reading.string == "Ø5"
    assert reading.alternatives[0][0] == "05"
    assert shown(({"0": 1.0}, [RING]), FIVE).string == "05"


def test_a_point_on_the_paper_is_restored():
    dotted = ({"5": 1.0}, [[(16, 10), (2, 10), (2, 22), (16, 22), (16, 37), (2, 37)], [(21, 37), (22, 37)]])
    spaced = ({"5": 1.0}, [[(20, 10), (6, 10), (6, 22), (20, 22), (20, 37), (6, 37)]])
    assert shown(dotted, spaced).string == "5.5"


def test_ticks_are_counted():
    assert shown(FIVE, ({"'": 1.0}, [[(6, 10), (6, 18)], [(14, 10), (14, 18)]])).string == '5"'
    assert shown(FIVE, ({'"': 1.0}, [[(9, 10), (9, 18)]])).string == "5'"


def test_an_open_four_is_no_l():
    four = [[(12, 10), (4, 30), (20, 30)], [(15, 23), (15, 37)]]
    assert shown(({"L": 1.0}, four), FIVE).string == "45"
    assert shown(({"L": 1.0}, [[(4, 10), (4, 37), (20, 37)]]), FIVE).string == "L5"


def test_rivals_become_alternatives_and_lower_the_confidence():
    reading = shown(({"3": 0.6, "8": 0.4}, [RING]), FIVE)
    assert (reading.string, reading.alternatives) == ("35", (("85", pytest.approx(2 / 3, abs=1e-3)),))
    assert reading.confidence == pytest.approx(0.6 ** (2**-0.5))


def test_doubt_between_twins_costs_no_confidence():
    assert shown(FIVE, ({"0": 0.55, "O": 0.45}, [RING])).confidence > 0.99


def test_ink_that_no_character_accounts_for_spoils_a_reading():
    assert shown(FIVE, ({"": 1.0}, [RING])).confidence < 0.5


@pytest.mark.parametrize(
    ("raw", "meant"),
    [
        ("1O.5", "10.5"),
        ("Rl2", "R12"),
        ("45。", "45°"),
        ("6''", '6"'),
        ("2一轴", "2-轴"),
        ("c", "C"),
        ("OIL", "OIL"),
    ],
)
def test_twins_are_settled_by_their_neighbours(raw, meant):
    assert tidied(raw) == meant
