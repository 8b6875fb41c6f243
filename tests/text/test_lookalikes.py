import math

import pytest

from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.text.lookalikes import is_geometry

STEM = Bar((100, 100), (100, 130), 3)


def lone(string, confidence):
    return Textbox(Box((98, 100), 0, 4, 30), (0,), string=string, confidence=confidence)


@pytest.mark.parametrize(
    ("others", "is_a_dash"),
    [([], True), ([Bar((100, 20), (100, 88), 3)], True), ([Bar((40, 90), (160, 90), 3)], False)],
    ids=["scratch", "dash of a line", "over its dimension line"],
)
def test_a_lone_1_needs_company_that_it_does_not_continue(others, is_a_dash):
    assert is_geometry(lone("1", 0.7), 30, PrimitiveGraph([STEM, *others])) == is_a_dash


@pytest.mark.parametrize(
    ("string", "confidence", "is_a_mark"),
    [("◎", 0.99, True), ("+", 0.8, True), ("+", 0.95, False), ("B", 0.7, False)],
)
def test_holes_and_centre_marks_stay_with_the_part(string, confidence, is_a_mark):
    assert is_geometry(lone(string, confidence), 30, PrimitiveGraph([STEM])) == is_a_mark


@pytest.mark.parametrize(("rival", "is_an_outline"), [("83'", False), ("88", True)])
def test_closed_strokes_are_text_if_only_a_sign_of_their_reading_is_in_doubt(rival, is_an_outline):
    rings = PrimitiveGraph([Arc((x, 115), 12, 0, math.tau, 3) for x in (115, 145)])
    text = Textbox(
        Box((100, 100), 0, 60, 30), (0, 1), string="83", confidence=0.4, alternatives=((rival, 0.6),)
    )
    assert is_geometry(text, 30, rings) == is_an_outline
