"""Ways of dimensioning that old drawings have, each beside three plain dimensions that give the scale."""

import math
from dataclasses import replace
from functools import cache

import ezdxf
import numpy as np
import pytest
from drafting import Label, Sheet, angular, arrowhead, linear, plot, scanned
from drafting.sheet import arc_points, unit
from hypothesis import given, settings
from hypothesis import strategies as st

import cadconv
from cadconv import Options, pipeline, raster
from cadconv.core.plane import transform
from cadconv.core.primitives import Bar
from cadconv.core.scan import Scan
from cadconv.core.text import Source
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.verify import has_wide_tolerance
from cadconv.text import Reader

reader = cache(Reader)


def block(standard="ISO", labels=("60", "30", "22")):
    """60 by 30 at full size. There is room above it and to its right."""
    sheet = Sheet(170, 115, standard)
    sheet.rectangle((25, 30), (85, 60))
    sheet.line((47, 30), (47, 60))
    linear(sheet, (25, 30), (85, 30), -20, labels[0])
    linear(sheet, (25, 30), (25, 60), 12, labels[1])
    linear(sheet, (25, 30), (47, 30), -10, labels[2])
    return sheet


def analysed(sheet):
    page = raster.read_page(scanned(plot(sheet, 200), "grey", seed=1), dpi=200)
    return pipeline.analyse(page, Options(), reader(), lambda stage: None)


def finished(analysis):
    return pipeline.finish(
        replace(analysis, graph=analysis.graph.copy()), Options(), reader(), lambda stage: None
    )


def the_one(sheet, text):
    drawing = finished(analysed(sheet))
    (found,) = [d for d in drawing.dimensions if d.text.replace(" ", "") == text]
    assert len(drawing.dimensions) == 4
    return found


def line_over(sheet, heads="filled", style="solid"):
    """A dimension line over the block's right part, 38 long."""
    for x, way in (47, 180), (85, 0):
        sheet.ink([(x, 61), (x, 77)])
        if heads == "circle":
            sheet.ink(arc_points((x, 75), 0.7))
        elif heads:
            arrowhead(sheet, (x, 75), way, heads)
    for start in np.arange(47, 85, 2.0) if style == "dashed" else ():
        sheet.ink([(start, 75), (start + 1.3, 75)])
    if style == "solid":
        sheet.ink([(47, 75), (85, 75)])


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


@pytest.mark.parametrize(("place", "text"), [((58, 81.3), "Ø38"), ((70, 78.6), "Ø38H8")])
def test_a_fit_that_is_left_beside_a_size_or_lacks_the_one_under_it_is_a_doubt(place, text):
    line_over(sheet := block())
    sheet.text("Ø38", (60, 76.5))
    sheet.text("H8", place)
    assert "lettering beside it" in the_one(sheet, text).reason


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


def test_a_hole_that_is_a_little_smaller_than_its_leader_says_is_in_doubt():
    sheet, tip = block(), np.array([115, 45]) + unit(45) * 3.2
    sheet.circle((115, 45), 3.2)
    arrowhead(sheet, tip, 225)
    sheet.ink([tip, (130, 60), (150, 60)])
    sheet.text("Ø7", (134, 61.2))
    found = the_one(sheet, "Ø7")
    assert (found.status, found.measured) == ("doubtful", pytest.approx(6.4, abs=0.05))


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


def test_a_sheet_that_does_not_settle_its_unit_says_so():
    drawing = finished(analysed(block("ANSI", ("30", "15", "11"))))
    assert drawing.scale.basis == "dimensions"
    assert ["--units" in doubt.reason for doubt in drawing.doubts] == [True]


def test_verified_vouches_for_the_tolerance_too():
    analysis = analysed(block(labels=(Label("60", "+0.4", "-0.2"), "30", "22")))
    assert [d.status for d in finished(analysis).dimensions if d.nominal == 60] == ["verified"]
    for fields in {"confidence": 0.5, "alternatives": (("+0.1", 0.8),)}, {"string": "", "is_read": False}:
        texts = tuple(replace(text, **fields) if text.string == "+0.4" else text for text in analysis.texts)
        found = next(d for d in finished(replace(analysis, texts=texts)).dimensions if d.nominal == 60)
        assert found.status == "doubtful" and "value agrees" in found.reason


def test_a_reason_gives_the_same_measurement_as_its_row():
    linear(sheet := block(), (47, 60), (85, 60), 15, "52")
    found = the_one(sheet, "52")
    assert f"measures {found.measured:.4g}:" in found.reason


def test_edges_in_the_dimensions_pen_stay_the_parts():
    sheet = block()
    for y in 30, 45, 70:
        sheet.ink([(105, y), (145, y)])
    for x in 105, 145:
        sheet.ink([(x, 25), (x, 75)])
    linear(sheet, (140, 45), (140, 70), 0, "25")
    drawing = finished(analysed(sheet))
    shelves = [
        s.shape for s in drawing.strokes if isinstance(s.shape, Bar) and abs(math.sin(s.shape.angle)) < 0.1
    ]
    assert len(drawing.dimensions) == 4
    assert [round(bar.length * drawing.scale.factor) for bar in shelves].count(40) == 3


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


@pytest.mark.parametrize(
    ("text", "is_wide"),
    [("3.412 3.987", True), ("3.412 3.418", False), (".11 .13", False), ("31,5 34,5", True)],
)
def test_limits_far_apart_may_be_two_dimensions(text, is_wide):
    assert has_wide_tolerance(parse(text)) == is_wide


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


def test_a_figure_after_a_wide_gap_may_be_the_rest_of_the_number():
    line_over(sheet := block())
    sheet.text("38", (62, 78), centred=True)
    sheet.text("6", (71, 78), centred=True)
    assert "lettering beside it" in the_one(sheet, "38").reason


def test_numbers_in_a_table_are_no_dimensions_though_they_fit_their_cells():
    sheet = block()
    for column, row in np.ndindex(3, 3):
        x, y = 100 + 18 * column, 70 + 9 * row
        sheet.ink([(x, y), (x + 18, y), (x + 18, y + 9), (x, y + 9), (x, y)])
        sheet.text("18", (x + 9, y + 3.5), centred=True)
    assert sorted(d.text for d in finished(analysed(sheet)).dimensions) == ["22", "30", "60"]


def part_of(sheet):
    """The ends of the straight strokes that are left to the part, on the paper, and the other strokes."""
    drawing = finished(analysed(sheet))
    to_paper = [[25.4 / 200, 0, 0], [0, -25.4 / 200, 115], [0, 0, 1]] @ np.linalg.inv(
        drawing.scan.image_to_sheet @ drawing.scan.input_to_image
    )
    bars = [s for s in drawing.strokes if isinstance(s.shape, Bar) and not s.linetype]
    ends = [sorted(np.rint(transform(to_paper, [s.shape.start, s.shape.end])).tolist()) for s in bars]
    return ends, [s for s in drawing.strokes if s not in bars], drawing


def test_an_edge_between_other_references_stays_with_the_part():
    """One pen has drawn a rack, and its dimensions stand inside it."""
    sheet = block()
    for points in (
        [(110, 20), (110, 90)],
        [(150, 20), (150, 90)],
        [(110, 40), (150, 40)],
        [(110, 75), (150, 75)],
    ):
        sheet.ink(points)
    sheet.ink([(144, 40), (144, 75)])
    sheet.ink([(110, 28), (150, 28)])
    for tip, way in ((144, 40), 270), ((144, 75), 90), ((110, 28), 180), ((150, 28), 0):
        arrowhead(sheet, tip, way)
    sheet.text("35", (141, 57), angle=90, centred=True)
    sheet.text("40", (130, 31), centred=True)
    ends, _, drawing = part_of(sheet)
    assert {"35", "40"} <= {d.text for d in drawing.dimensions}
    assert [[110, 40], [150, 40]] in ends and [[110, 75], [150, 75]] in ends


def test_a_dimension_line_in_dashes_leaves_no_hidden_line():
    line_over(sheet := block(), "open", "dashed")
    sheet.text("38", (66, 78), centred=True)
    _, others, drawing = part_of(sheet)
    assert len(drawing.dimensions) == 4 and not [stroke for stroke in others if stroke.linetype]


def test_the_resistors_of_a_circuit_are_no_radii():
    sheet = Sheet(170, 115)
    for number, y in enumerate(range(20, 100, 16), 1):
        sheet.ink([(20, y), (48.8, y)])
        sheet.ink(arc_points((50, y), 1.2))
        sheet.ink([(51.2, y), (70, y)])
        sheet.rectangle((70, y - 2), (82, y + 2), pen=0.25)
        sheet.ink([(82, y), (140, y)])
        sheet.text(f"R{number}7", (55, y + 1.2))
        for x in 20, 140:
            sheet.fill(arc_points((x, y), 0.8))
    for x in 20, 140:
        sheet.ink([(x, 10), (x, 105)])
    drawing = finished(analysed(sheet))
    assert not drawing.dimensions and len(drawing.texts) == 5


def test_a_lost_point_is_put_back_where_the_length_calls_for_it_and_is_in_doubt():
    line_over(sheet := block(labels=("60,0", "30,0", "22,0")))
    sheet.text("380", (66, 78), centred=True)
    assert the_one(sheet, "38,0").status == "doubtful"


def test_a_dimension_line_stops_short_of_a_note_in_its_gap():
    sheet = block()
    for x, way, stop in (47, 180, 51), (85, 0, 81):
        sheet.ink([(x, 61), (x, 77)])
        sheet.ink([(x, 75), (stop, 75)])
        arrowhead(sheet, (x, 75), way)
    sheet.text("BETWEEN", (66, 75), centred=True)
    sheet.text("38", (66, 70), centred=True)
    drawing = finished(analysed(sheet))
    (found,), (note,) = [d for d in drawing.dimensions if d.nominal == 38], drawing.texts
    assert not any(note.box.contains(wire.sample(2.0)).any() for wire in found.figure.wires)


def test_values_that_have_lost_their_points_do_not_make_the_part_ten_times_too_large():
    sheet = block()
    linear(sheet, (47, 60), (85, 60), 12, "3.8")
    linear(sheet, (25, 60), (85, 60), 24, "6.0")
    linear(sheet, (85, 30), (85, 60), -10, "3.0")
    drawing = finished(analysed(sheet))
    assert max(d.measured for d in drawing.dimensions) == pytest.approx(6, abs=0.03)
    assert sorted(d.text for d in drawing.dimensions if d.status == "verified") == ["3.0", "3.8", "6.0"]


def test_a_value_finds_its_own_references_among_many_that_cross_its_line():
    sheet = block()
    sheet.ink([(92, 75), (163, 75)])
    for x in 94, 98, 110, 113, 116, 119, 121, 157, 161:
        sheet.ink([(x, 55), (x, 78)])
    arrowhead(sheet, (157, 75), 0)
    sheet.text("59", (127, 78), centred=True)
    assert the_one(sheet, "59").measured == pytest.approx(59, abs=0.2)
