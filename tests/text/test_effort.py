import numpy as np
import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import IDEOGRAPH
from cadconv.networks.recognisers import BLANK, Frames
from cadconv.text import Reader
from cadconv.text.crew import Crew
from cadconv.text.looks import Looks


def frames(string, sure):
    """What is not given to a character goes to a rival."""
    labels = BLANK, *sorted({*string, "7"})
    table = np.zeros((2 * len(string), len(labels)), np.float32)
    for n, char in enumerate(string):
        table[2 * n, labels.index(char)] = sure if char != " " else 1
        table[2 * n, labels.index("7")] += 1 - table[2 * n].sum()
        table[2 * n + 1, 0] = 1
    return Frames(labels, table)


def read(monkeypatch, own, other):
    """The reading of a row of 30 heights, its number of other views, and the heights that the other saw."""
    views, seen = [], []
    monkeypatch.setattr("cadconv.text.effort.lettering_frames", lambda *view: views.append(view) or own)
    looks = Looks(None, lambda *_: own, lambda _, box, guess: seen.append(box.width / 10) or other, Crew(0))
    (reading,) = Reader().read(looks, [Textbox(Box((0, 0), 0, 300, 10), likeness=0.9, facing=1.0)])
    return reading.string, len(views), seen


@pytest.mark.parametrize(("sure", "views", "seen"), [(0.8, 2, [30]), (0.995, 2, []), (0.9999, 0, [])])
def test_the_less_clear_a_number_the_more_looks_it_gets(monkeypatch, sure, views, seen):
    assert read(monkeypatch, frames("48.65", sure), frames("48.65", 0.99)) == ("48.65", views, seen)


def test_a_long_blot_costs_the_other_recogniser_only_a_sample(monkeypatch):
    assert read(monkeypatch, frames(IDEOGRAPH * 9, 0.9), frames("acemnorsuv", 0.55))[1:] == (0, [8])


def test_ideographs_that_a_sample_bears_out_are_read_whole(monkeypatch):
    assert read(monkeypatch, frames(IDEOGRAPH * 4, 0.9), frames("去除毛刺", 0.99)) == ("去除毛刺", 0, [8, 30])
