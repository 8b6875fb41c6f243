import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.text.doubt import is_doubtful


@pytest.mark.parametrize(
    ("string", "confidence", "rival", "expected"),
    [
        ("BORE 17.5 DEEP", 0.8, "BORE 175 DEEP", True),
        ("BORE 17.5 DEEP", 0.8, "BORE Ø17.5 DEEP", True),
        ("BORE 17.5 DEEP", 0.8, "BORE 17.5 DEER", False),
        ("BORE 17.5 DEEP", 0.4, "BORE 17.5 DEER", True),
        ("BORE 17.5 DEEP", 0.95, "BORE 175 DEEP", False),
        ("17'", 0.8, "17", True),
        ("B", 0.8, "8", True),
        ("FLANGE", 0.6, "FLANCE", False),
        ("FLANGE", 0.4, "FLANCE", True),
    ],
)
def test_a_number_must_be_surer_than_a_word(string, confidence, rival, expected):
    text = Textbox(Box((0, 0), 0, 9, 1), string=string, confidence=confidence, alternatives=((rival, 0.2),))
    assert is_doubtful(text) == expected
