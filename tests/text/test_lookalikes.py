import pytest

from cadconv.core.plane import Box
from cadconv.core.primitives import Bar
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
