"""When a dimension is a doubt, and when it is not."""

from dataclasses import replace

import numpy as np
import pytest
from blocks import analysed, block, finished, line_over, the_one
from drafting import Label, arrowhead, linear
from drafting.sheet import unit

from cadconv.dimensions.grammar import parse
from cadconv.dimensions.verify import has_wide_tolerance


@pytest.mark.parametrize(("place", "text"), [((58, 81.3), "Ø38"), ((70, 78.6), "Ø38H8")])
def test_a_fit_that_is_left_beside_a_size_or_lacks_the_one_under_it_is_a_doubt(place, text):
    line_over(sheet := block())
    sheet.text("Ø38", (60, 76.5))
    sheet.text("H8", place)
    assert "lettering beside it" in the_one(sheet, text).reason


def test_a_hole_that_is_a_little_smaller_than_its_leader_says_is_in_doubt():
    sheet, tip = block(), np.array([115, 45]) + unit(45) * 3.2
    sheet.circle((115, 45), 3.2)
    arrowhead(sheet, tip, 225)
    sheet.ink([tip, (130, 60), (150, 60)])
    sheet.text("Ø7", (134, 61.2))
    found = the_one(sheet, "Ø7")
    assert (found.status, found.measured) == ("doubtful", pytest.approx(6.4, abs=0.05))


def test_a_sheet_that_does_not_settle_its_unit_says_so():
    drawing = finished(analysed(block("ANSI", ("30", "15", "11"))))
    assert drawing.scale.basis == "dimensions"
    assert ["--units" in doubt.reason for doubt in drawing.doubts] == [True]


@pytest.mark.parametrize(
    ("labels", "is_doubted"), [(("2362", "1181", "866"), True), (("120", "60", "44"), False)]
)
def test_a_part_that_is_huge_for_lack_of_decimal_points_is_in_doubt(labels, is_doubted):
    drawing = finished(analysed(block("ANSI", labels)))
    assert drawing.scale.basis == "dimensions"
    assert any("decimal points" in doubt.reason for doubt in drawing.doubts) == is_doubted
    assert any("decimal points" in note for note in drawing.notes) == is_doubted


def test_verified_vouches_for_the_tolerance_too():
    analysis = analysed(block(labels=(Label("60", "+0.4", "-0.2"), "30", "22")))
    assert [d.status for d in finished(analysis).dimensions if d.nominal == 60] == ["verified"]
    for fields in {"confidence": 0.5, "alternatives": (("+0.1", 0.8),)}, {"string": "", "is_read": False}:
        texts = tuple(replace(text, **fields) if text.string == "+0.4" else text for text in analysis.texts)
        found = next(d for d in finished(replace(analysis, texts=texts)).dimensions if d.nominal == 60)
        assert found.status == "doubtful" and "value agrees" in found.reason


@pytest.mark.parametrize(("odds", "status"), [(0.02, "verified"), (0.3, "doubtful")])
def test_a_sheet_that_reads_well_does_not_settle_between_two_tolerances(odds, status):
    analysis = analysed(block(labels=(Label("60", "+0.4", "-0.2"), "30", "22")))
    unclear = {"confidence": 0.75, "alternatives": (("+0.1", odds),)}
    texts = [replace(t, **(unclear if t.string == "+0.4" else {"confidence": 0.99})) for t in analysis.texts]
    found = next(d for d in finished(replace(analysis, texts=tuple(texts))).dimensions if d.nominal == 60)
    assert (found.upper, found.status) == (0.4, status)


def test_a_reason_gives_the_same_measurement_as_its_row():
    linear(sheet := block(), (47, 60), (85, 60), 15, "52")
    found = the_one(sheet, "52")
    assert f"measures {found.measured:.4g}:" in found.reason


@pytest.mark.parametrize(
    ("text", "is_wide"),
    [("3.412 3.987", True), ("3.412 3.418", False), (".11 .13", False), ("31,5 34,5", True)],
)
def test_limits_far_apart_may_be_two_dimensions(text, is_wide):
    assert has_wide_tolerance(parse(text)) == is_wide


@pytest.mark.parametrize(("number", "status"), [("65", "verified"), ("7", "doubtful")])
def test_a_number_over_a_value_casts_doubt_only_if_it_could_be_a_part_of_it(number, status):
    line_over(sheet := block())
    sheet.text("38", (66, 78), centred=True)
    sheet.text(number, (66, 84), centred=True)
    assert the_one(sheet, "38").status == status


def test_a_number_beyond_a_long_line_is_no_part_of_a_value():
    line_over(sheet := block())
    sheet.text("38", (66, 77.5), centred=True)
    sheet.line((10, 80.6), (160, 80.6))
    sheet.text("7", (66, 83.7), centred=True)
    assert the_one(sheet, "38").status == "verified"


def test_a_figure_after_a_wide_gap_may_be_the_rest_of_the_number():
    line_over(sheet := block())
    sheet.text("38", (62, 78), centred=True)
    sheet.text("6", (71, 78), centred=True)
    assert "lettering beside it" in the_one(sheet, "38").reason


def test_a_lost_point_is_put_back_where_the_length_calls_for_it_and_is_in_doubt():
    line_over(sheet := block(labels=("60,0", "30,0", "22,0")))
    sheet.text("380", (66, 78), centred=True)
    assert the_one(sheet, "38,0").status == "doubtful"


def test_values_that_have_lost_their_points_do_not_make_the_part_ten_times_too_large():
    sheet = block()
    linear(sheet, (47, 60), (85, 60), 12, "3.8")
    linear(sheet, (25, 60), (85, 60), 24, "6.0")
    linear(sheet, (85, 30), (85, 60), -10, "3.0")
    drawing = finished(analysed(sheet))
    assert max(d.measured for d in drawing.dimensions) == pytest.approx(6, abs=0.03)
    assert sorted(d.text for d in drawing.dimensions if d.status == "verified") == ["3.0", "3.8", "6.0"]
