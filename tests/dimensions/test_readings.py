from types import SimpleNamespace

import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.readings import Reading, readings_of
from cadconv.dimensions.sureness import heard
from cadconv.dimensions.textboxes import LogicalTextbox, logical_textboxes
from cadconv.dimensions.verify import Verdict


def test_a_size_that_the_sheet_repeats_is_surer_only_where_it_agrees():
    def verdict(text, probability, agrees):
        return Verdict(Reading((text,), text, parse(text), 1.0, probability), agrees)

    rivals = [verdict("2.8", 0.4, True)]
    alone, repeated = (heard(verdict("2.6", 0.6, True), rivals, 0.9, twins) for twins in (0, 2))
    assert (alone, repeated) == pytest.approx((0.6, 1.8 / 2.2))
    off_scale = verdict("2.6", 0.6, False)
    assert heard(off_scale, rivals, 0.9, 2) == pytest.approx(0.6)


@pytest.mark.parametrize(("string", "value"), [("14.5.", "14.5"), (".72.3", "72.3"), ("Ø9:", "Ø9")])
def test_a_point_where_no_value_has_one_may_be_dust(string, value):
    (reading,) = readings_of(
        LogicalTextbox((Textbox(Box((0, 0), 0, 60, 30), string=string, confidence=0.8),))
    )
    assert (reading.text, reading.probability) == (value, pytest.approx(0.4))


def test_two_fits_stacked_after_a_size_are_of_its_text():
    places = {"Ø38": (0, 0, 80, 30), "H8": (88, 18, 40, 22), "e7": (88, -10, 40, 22)}
    rows = [Textbox(Box((x, y), 0, *size), string=string) for string, (x, y, *size) in places.items()]
    groups = logical_textboxes(rows, SimpleNamespace(inked=lambda points: points[:, 0, 0] < 0))
    assert ["Ø38", "H8", "e7"] in [[row.string for row in group.rows] for group in groups]


def test_a_numbered_note_is_not_grouped_with_its_whole_paragraph():
    lines = [
        "4 HOLES",
        "TO BE REAMED AT ASSEMBLY WITH THE COVER",
        "AND THEN TO BE KEPT FREE OF PAINT AND OF PRIMER",
    ]
    rows = [Textbox(Box((0, -40 * n), 0, 20 * len(line), 30), string=line) for n, line in enumerate(lines)]
    groups = logical_textboxes(rows, SimpleNamespace(inked=lambda points: points[:, 0, 0] < -1e6))
    assert [len(group.rows) for group in groups if group.rows[0] is rows[0]] == [1, 2]


def test_spellings_that_say_the_same_add_their_chances():
    row = Textbox(Box((0, 0), 0, 60, 30), string="-27", confidence=0.4, alternatives=(("27", 0.5),))
    (reading,) = readings_of(LogicalTextbox((row,)))
    assert (reading.text, reading.probability) == ("27", pytest.approx(0.4))
