"""Ways of dimensioning that old drawings have."""

import math
from dataclasses import replace
from functools import cache

import ezdxf
import numpy as np
import pytest
from blocks import analysed, block, finished, line_over, the_one
from drafting import angular, arrowhead, plot
from drafting.sheet import arc_points, unit
from hypothesis import given, settings
from hypothesis import strategies as st

import cadconv
from cadconv import Options
from cadconv.core.scan import Scan
from cadconv.core.text import Source


@pytest.mark.parametrize(("heads", "style"), [("circle", "solid"), ("", "solid"), ("open", "dashed")])
def test_a_line_between_references_with_a_number_that_fits(heads, style):
    line_over(sheet := block(), heads, style)
    sheet.text("38", (66, 78), centred=True)
    assert the_one(sheet, "38").status == "verified"


def test_text_under_the_line():
    line_over(sheet := block())
    sheet.text("38", (66, 72), centred=True)
    assert the_one(sheet, "38").measured == pytest.approx(38, abs=0.2)


def test_limits_above_and_below_the_line_are_one_dimension():
    line_over(sheet := block())
    sheet.text("38.15", (66, 77.7), centred=True)
    sheet.text("37.85", (66, 72.3), centred=True)
    found = the_one(sheet, "38.1537.85")
    assert (found.nominal, found.upper, found.status) == (38, 0.15, "verified")
    assert max(wire.length for wire in found.figure.wires) == pytest.approx(found.figure.extent, rel=0.02)


@pytest.mark.parametrize(
    ("upper", "lower", "deviations"), [("H8", "e7", None), ("+0.2", "-0.1", (0.2, -0.1))]
)
def test_the_lower_half_of_a_stack_may_stand_on_the_nominals_line(upper, lower, deviations):
    line_over(sheet := block())
    sheet.text("Ø38", (57, 76.5))
    sheet.text(upper, (66.5, 81.3))
    sheet.text(lower, (66.5, 76.5))
    found = the_one(sheet, f"Ø38{upper}{lower}")
    assert [row.string for row in found.figure.rows] == ["Ø38", upper, lower]
    assert (found.upper, found.lower) == (deviations or (None, None))


def test_equal_spaces_state_their_sum():
    line_over(sheet := block())
    sheet.text("2×19=38", (66, 78), centred=True)
    assert the_one(sheet, "2×19=38").nominal == 38


@pytest.mark.parametrize("axis_end", [155, 143])
def test_a_diameter_with_one_arrow_is_twice_its_way_to_the_axis(axis_end):
    sheet = block()
    sheet.polyline([(105, 45), (105, 63), (135, 63), (135, 45)])
    sheet.line((100, 45), (axis_end, 45), "center")
    sheet.ink([(136, 63), (149, 63)])
    sheet.ink([(147, 63), (147, 41)])
    arrowhead(sheet, (147, 63), 90)
    sheet.text("Ø36", (144, 52.5), angle=90, centred=True)
    assert the_one(sheet, "Ø36").measured == pytest.approx(36, abs=0.4)


def test_an_arc_length_is_measured_along_the_arc():
    sheet = block()
    sheet.arc((125, 45), 25, 30, 150)
    angular(sheet, (125, 45), 30, 150, 35, "52.4", legs=26)
    found = the_one(sheet, "52.4")
    assert (found.modifiers, found.measured) == (("ARC",), pytest.approx(52.4, abs=0.5))


def test_a_chamfer_on_a_leader():
    sheet = block()
    sheet.polyline([(105, 30), (105, 60), (124, 60), (130, 54), (130, 30)])
    arrowhead(sheet, (127, 57), 225)
    sheet.ink([(127, 57), (138, 68), (158, 68)])
    sheet.text("6×45°", (141, 69.2))
    found = the_one(sheet, "6×45°")
    assert (found.modifiers, found.measured) == (("×45°",), pytest.approx(6, abs=0.4))


@pytest.mark.parametrize("path", ["jogged", "curved"])
def test_a_radius_whose_leader_is_not_straight(path):
    sheet, tip = block("ANSI"), (115, 45) + 20 * unit(60)
    sheet.arc((115, 45), 20, 10, 120)
    arrowhead(sheet, tip, 240)
    if path == "jogged":
        points = tip + np.cumsum([(0, 0), 10 * unit(60), 5 * unit(-40), 9 * unit(60), (4, 0)], axis=0)
    else:
        points = arc_points(tip + 20 * unit(-30), 20, 90, 150)[::-1]
    sheet.ink(points)
    sheet.text("R20", points[-1] + (1.2, -1.75))
    assert the_one(sheet, "R20").kind == "radius"


def test_a_stacked_fraction_stays_stacked_in_the_dxf(tmp_path):
    sheet = block("ISO", ('6"', '3"', '2.2"'))
    sheet.line((62.5, 30), (62.5, 60))
    for x, way in (25, 180), (62.5, 0):
        sheet.ink([(x, 61), (x, 77)])
        arrowhead(sheet, (x, 75), way)
    sheet.ink([(25, 75), (62.5, 75)])
    sheet.text("3", (40, 79.5), centred=True)
    sheet.text("3", (44.2, 81.5), 2.6, centred=True)
    sheet.ink([(42.8, 79.5), (45.6, 79.5)])
    sheet.text("4", (44.2, 77.5), 2.6, centred=True)
    cadconv.convert(plot(sheet, 200), Options(dpi=200)).save(tmp_path / "a.dxf")
    blocks = ezdxf.readfile(tmp_path / "a.dxf").blocks
    assert [text.text for each in blocks for text in each.query("MTEXT")] == ["3{\\H0.7x;\\S3/4;}"]


@cache
def with_a_loose_leader():
    sheet = block()
    arrowhead(sheet, (70, 60), 240)
    sheet.ink([(70, 60), (80, 77.3), (95, 77.3)])
    sheet.text("R7", (83, 78.5))
    return analysed(sheet)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from(["R{}", "Ø{}", "{}", "{}°"]), st.integers(1, 10**12))
def test_the_ink_is_looked_at_no_more_often_for_a_larger_value(form, value):
    analysis, sample, counts = with_a_loose_leader(), Scan.sample, []
    typed = {"string": form.format(value), "source": Source.TYPED}
    texts = tuple(replace(text, **typed) if text.string in ("R7", "22") else text for text in analysis.texts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Scan, "sample", lambda scan, points: counts.append(np.size(points)) or sample(scan, points)
        )
        finished(replace(analysis, texts=texts))
    assert 0 < sum(counts) < 100_000


def test_dimensions_in_a_chain_share_a_head_where_one_is_worn_away():
    sheet = block()
    sheet.ink([(25, 75), (85, 75)])
    for x, way in (25, 180), (47, 180), (85, 0):
        sheet.ink([(x, 61), (x, 77)])
        arrowhead(sheet, (x, 75), way, "filled")
    sheet.text("22.0", (36, 78), centred=True)
    sheet.text("38", (66, 78), centred=True)
    measured = {d.text: d.measured for d in finished(analysed(sheet)).dimensions}
    assert (measured["22.0"], measured["38"]) == pytest.approx((22, 38), abs=0.2)


def test_a_small_raised_tolerance_belongs_to_its_value():
    line_over(sheet := block())
    sheet.text("38.0", (62, 78), centred=True)
    sheet.text("±0.2", (71, 80), 2.3, centred=True)
    found = the_one(sheet, "38.0±0.2")
    assert (found.upper, found.lower) == (0.2, -0.2)


def test_a_raised_digit_that_looked_like_geometry_belongs_to_its_value():
    line_over(sheet := block())
    sheet.text("37", (64, 78), centred=True)
    sheet.text("9", (70, 80), 2.4, centred=True)
    analysis = analysed(sheet)
    (digit,), (value,) = ([t for t in analysis.texts if t.string == string] for string in ("9", "37"))
    analysis.graph.release(digit.strokes)
    texts = [t for t in analysis.texts if t not in (digit, value)]
    texts.append(replace(value, loose_ink=frozenset(digit.strokes)))
    tentative = replace(digit, is_read=False, is_tentative=True, confidence=0.95)
    drawing = finished(replace(analysis, texts=tuple(texts), tentative=(tentative,)))
    (found,) = [d for d in drawing.dimensions if d.text == "37⁹"]
    assert (found.nominal, found.status) == (37.9, "verified")
    assert [text.string for text in drawing.texts] == ["9"]


def without_heads_near(analysis, box, reach):
    """As if the segmenter had missed them. `reach` is in heights of the box."""
    scan = analysis.scan
    marks = zip(scan.segmentation.terminators, scan.marks.terminators, strict=True)
    kept = tuple(mark for mark, placed in marks if math.dist(placed.tip, box.centre) > reach * box.height)
    return replace(analysis, scan=replace(scan, segmentation=replace(scan.segmentation, terminators=kept)))


@pytest.mark.parametrize("way", [230, 50])
def test_a_head_that_was_missed_is_found_where_a_bent_leader_meets_its_arc(way):
    sheet, centre = block(), np.array([120, 45])
    for radius in 9, 14, 20:
        sheet.arc(centre, radius, -20, 140)
    arrowhead(sheet, centre + 14 * unit(50), way)
    knee = centre + 26 * unit(50)
    sheet.ink([centre, knee, knee + np.array([12, 0])])
    sheet.text("R14", knee + np.array([2, 1]))
    analysis = analysed(sheet)
    (text,) = [t for t in analysis.texts if t.string == "R14"]
    drawing = finished(without_heads_near(analysis, text.box, 9))
    (found,) = [d for d in drawing.dimensions if d.text == "R14"]
    assert (found.status, found.measured) == ("verified", pytest.approx(14, abs=0.2))
    assert math.degrees(found.figure.arrowheads[0].angle) % 360 == pytest.approx(way, abs=3)


@pytest.mark.parametrize(("string", "radii"), [("R14", [14]), ("R17", [])])
def test_a_leader_with_no_head_stops_only_at_an_arc_of_its_size(string, radii):
    sheet, centre = block(), np.array([120, 45])
    for radius in 9, 14, 20:
        sheet.arc(centre, radius, -20, 140)
    knee = centre + 26 * unit(50)
    sheet.ink([centre, knee, knee + np.array([12, 0])])
    sheet.text(string, knee + np.array([2, 1]))
    analysis = analysed(sheet)
    (text,) = [t for t in analysis.texts if t.string == string]
    found = [d for d in finished(without_heads_near(analysis, text.box, 9)).dimensions if d.text == string]
    assert [d.measured for d in found] == pytest.approx(radii, abs=0.2)


def test_a_value_finds_its_own_references_among_many_that_cross_its_line():
    sheet = block()
    sheet.ink([(92, 75), (163, 75)])
    for x in 94, 98, 110, 113, 116, 119, 121, 157, 161:
        sheet.ink([(x, 55), (x, 78)])
    arrowhead(sheet, (157, 75), 0)
    sheet.text("59", (127, 78), centred=True)
    assert the_one(sheet, "59").measured == pytest.approx(59, abs=0.2)
