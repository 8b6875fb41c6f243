import math

import numpy as np
import pytest
from drafting import THIN, Sheet, linear
from drafting.sheet import LINETYPES, arc_points, unit
from patterned import patterns_on
from tracing import slot

from cadconv.core.drawing import Layer
from cadconv.graph import Owner


def framed(width=90, height=60):
    """A sheet with enough on it for its pens and its skew to be measured."""
    sheet = Sheet(width, height)
    sheet.rectangle((2, 2), (width - 2, height - 2), pen=THIN)
    return sheet


def assert_runs(found, line, start, end, within=0.3):
    ends = sorted(map(tuple, found.mm([line.shape.start, line.shape.end])), key=lambda p: math.dist(p, start))
    assert np.array(ends) == pytest.approx(np.array([start, end]), abs=within)


@pytest.mark.parametrize("style", LINETYPES)
@pytest.mark.parametrize(("angle", "kind"), [(0, "bilevel"), (33, "faded")])
def test_a_broken_line_is_one_stroke_with_the_pattern_that_was_drawn(style, angle, kind):
    pattern = LINETYPES[style]
    length = 70 // sum(pattern) * sum(pattern) + pattern[0]
    sheet, start = framed(), np.array([6.0, 8.0])
    sheet.line(start, start + unit(angle) * length, style)
    found = patterns_on(sheet, kind)
    (line,) = found.early.broken_lines
    assert line.linetype.family == style.upper()
    assert line.layer == (Layer.HIDDEN if len(pattern) == 2 else Layer.CENTER)
    assert np.array(line.linetype.pattern) * found.pixel == pytest.approx(pattern, abs=0.2)
    assert_runs(found, line, start, start + unit(angle) * length)
    assert found.loose(0.6) == 4


@pytest.mark.parametrize(("style", "radius"), [("dashed", 5), ("dashed", 24), ("center", 20), ("dotted", 12)])
def test_a_broken_circle_is_one_circle(style, radius):
    sheet = framed(60, 60)
    sheet.circle((30, 30), radius, style)
    found = patterns_on(sheet)
    (circle,) = found.early.broken_lines
    assert circle.linetype.family == style.upper()
    assert circle.shape.is_circle
    assert (*found.mm(circle.shape.centre), circle.shape.radius * found.pixel) == pytest.approx(
        (30, 30, radius), abs=0.1
    )


def test_the_long_gaps_of_stock_cad_linetypes_do_not_end_a_line():
    sheet = framed(110, 30)
    sheet.text("BASE 125", (6, 6))
    sheet.line((6, 20), (95, 20), "dashed", pattern=(12.7, 6.35))
    found = patterns_on(sheet)
    (line,) = found.early.broken_lines
    assert_runs(found, line, (6, 20), (95, 20))


def test_a_dashed_arc_keeps_its_ends():
    sheet = framed(60, 50)
    sheet.arc((30, 15), 20, 20, 150, "dashed")
    (arc,) = patterns_on(sheet).early.broken_lines
    assert np.degrees([arc.shape.start_angle, arc.shape.sweep]) == pytest.approx([20, 130], abs=1.5)


@pytest.mark.parametrize("style", ["dashed", "center"])
@pytest.mark.parametrize("seed", range(3))
def test_lines_that_cross_anywhere_do_not_break_it(style, seed):
    rng, sheet = np.random.default_rng(seed), framed(90, 40)
    sheet.line((6, 20), (84, 20), style)
    for x, angle in zip(np.arange(12, 80, 8) + rng.uniform(-2, 2, 9), rng.uniform(60, 120, 9), strict=True):
        sheet.line((x, 20) - unit(angle) * 9, (x, 20) + unit(angle) * 9)
    found = patterns_on(sheet, seed=seed)
    (line,) = found.early.broken_lines
    assert line.linetype.family == style.upper()
    assert_runs(found, line, (6, 20), (84, 20))


@pytest.mark.parametrize("thickness", [8, 12.5])
def test_two_or_three_dashes_between_edges_are_a_hidden_line(thickness):
    sheet = framed(50, 40)
    sheet.rectangle((10, 12), (40, 12 + thickness))
    sheet.line((20, 12), (20, 12 + thickness), "dashed")
    found = patterns_on(sheet)
    (line,) = found.early.broken_lines
    assert_runs(found, line, (20, 12), (20, 12 + thickness))


def test_a_short_centre_line_has_its_own_pattern_beside_a_long_one():
    sheet = framed(90, 40)
    sheet.line((6, 8), (84, 8), "center")
    sheet.circle((40, 25), 4.5)
    sheet.line((31, 25), (49, 25), "center", pattern=(7, 1.25, 1.5, 1.25))
    found = patterns_on(sheet)
    _, short = found.early.broken_lines
    assert_runs(found, short, (31, 25), (49, 25))
    assert np.array(short.linetype.pattern) * found.pixel == pytest.approx((7, 1.25, 1.5, 1.25), abs=0.2)


def test_each_side_of_a_dashed_rectangle_is_a_line():
    sheet = framed(60, 40)
    sheet.rectangle((10, 10), (49.5, 22.5), "dashed")
    found = patterns_on(sheet)
    lengths = sorted(line.shape.length * found.pixel for line in found.final.broken_lines)
    assert lengths == pytest.approx([12.5, 12.5, 39.5, 39.5], abs=0.4)


def test_an_extension_line_that_carries_a_centre_line_on_is_left_free():
    sheet = framed(90, 30)
    sheet.line((6, 15), (45, 15), "center")
    sheet.line((45, 15), (84, 15), pen=THIN)
    found = patterns_on(sheet)
    (line,) = found.early.broken_lines
    assert_runs(found, line, (6, 15), (45, 15), within=0.5)
    assert pytest.approx(39, abs=0.6) in [found.graph[i].length * found.pixel for i in found.graph.free()]


def test_dashes_drawn_by_hand_need_not_be_even():
    rng, sheet, x = np.random.default_rng(4), framed(90, 30), 6.0
    while x < 78:
        sheet.ink(
            [(x, 15 + rng.normal(0, 0.03)), (end := x + rng.uniform(2.8, 4.4), 15 + rng.normal(0, 0.03))]
        )
        x = end + rng.uniform(1.0, 1.5)
    found = patterns_on(sheet)
    (line,) = found.early.broken_lines
    assert_runs(found, line, (6, 15), (end, 15), within=0.5)


def test_a_line_drawn_in_two_goes_is_one_line():
    sheet = framed(90, 30)
    sheet.line((6, 15), (45.5, 15), "dashed")
    sheet.line((45.3, 15), (84.8, 15), "dashed")
    found = patterns_on(sheet)
    (line,) = found.early.broken_lines
    assert_runs(found, line, (6, 15), (84.8, 15))
    assert found.loose() == 4


def test_text_and_dimension_lines_are_not_dashes():
    sheet = framed(90, 70)
    sheet.standard = "ANSI"
    for row in range(6):
        sheet.text(f"PART I-1-{row} LEFT TITLE", (8, 60 - 5 * row))
    linear(sheet, (20, 20), (50, 20), -10, "3'-1\"")
    found = patterns_on(sheet)
    assert found.early.broken_lines == found.early.hatches == ()
    assert found.graph.owned_by(Owner.LINETYPE) == []


@pytest.mark.parametrize("is_inked", [True, False])
def test_a_dashed_circle_closes_only_where_ink_stands_for_its_missing_dash(is_inked):
    sheet = framed(60, 60)
    sheet.arc((30, 30), 12, 18, 342, "dashed")
    if is_inked:
        for y in (28, 29.3, 30.6, 31.9):
            sheet.line((39, y), (46, y), pen=0.8)
    (arc,) = patterns_on(sheet).early.broken_lines
    assert arc.shape.is_circle == is_inked


def test_the_hyphens_in_a_chain_of_dimensions_are_not_the_short_dashes_of_a_centre_line():
    sheet = framed(190, 30)
    sheet.standard = "ANSI"
    for start in range(10, 150, 28):
        linear(sheet, (start, 22), (start + 28, 22), -10, "7'-7\"")
    assert patterns_on(sheet).early.broken_lines == ()


@pytest.mark.parametrize("angle", [0, 90])
def test_a_small_hole_is_no_dash_of_its_centre_line(angle):
    sheet, centre = framed(), np.array([45.0, 30.0])
    sheet.line(centre - unit(angle) * 24, centre + unit(angle) * 24, "center")
    sheet.circle(centre + unit(angle) * 3, 1.5, pen=THIN)
    found = patterns_on(sheet)
    assert found.loose(6) == 5  # the frame's sides and the hole


def test_a_row_of_crosses_is_no_dashed_line():
    sheet = framed()
    sheet.text("BASE 125", (6, 6))
    for x in range(10, 80, 10):
        sheet.line((x - 4, 30), (x + 4, 30), pen=THIN)
        sheet.line((x, 26), (x, 34), pen=THIN)
    assert not patterns_on(sheet).final.broken_lines


def dashes(sheet, y, spans):
    for start, stop in spans:
        sheet.ink([(start, y), (stop, y)])


def test_a_chain_line_that_has_lost_most_of_its_dots_is_one_centre_line():
    sheet = framed(130, 30)
    sheet.text("BASE 125", (6, 6))
    dashes(sheet, 20, [(6, 25), (29, 50), (51.8, 52), (54, 72), (76.5, 99), (103, 122)])
    found = patterns_on(sheet)
    (line,) = found.final.broken_lines
    assert line.linetype.family == "CENTER"
    assert_runs(found, line, (6, 20), (122, 20))


def test_a_hidden_line_goes_on_where_its_gaps_have_clogged():
    sheet = framed(70, 30)
    sheet.text("BASE 125", (6, 6))
    dashes(sheet, 20, [*((x, x + 3) for x in range(6, 42, 4)), (42, 50.2), (51.2, 57.8)])
    found = patterns_on(sheet)
    (line,) = found.final.broken_lines
    assert_runs(found, line, (6, 20), (57.8, 20))


def test_dashes_that_a_copier_has_fattened_are_a_hidden_line():
    sheet = Sheet(70, 30)
    sheet.rectangle((2, 2), (68, 28), pen=0.5)
    for x in np.arange(6, 50, 2.6):
        sheet.ink([(x, 20), (x + 1.2, 20)], 0.7)
    (line,) = patterns_on(sheet).final.broken_lines
    assert line.linetype.family == "DASHED"


def test_a_centre_mark_is_no_hidden_line():
    sheet = framed(50, 50)
    sheet.circle((25, 25), 7)
    for low, high in (15.5, 20.5), (22.5, 27.5), (29.5, 34.5):
        sheet.ink([(low, 25), (high, 25)])
        sheet.ink([(25, low), (25, high)])
    lines = patterns_on(sheet).final.broken_lines
    assert [(line.layer, line.linetype) for line in lines] == [(Layer.CENTER, None)] * 6


def test_edges_in_line_with_their_extension_lines_are_no_broken_line():
    sheet = framed(90, 100)
    for bottom in 8, 50:
        sheet.rectangle((20, bottom + 17), (70, bottom + 31), pen=THIN)
        sheet.ink([(20, bottom + 2), (20, bottom + 15)])
    sheet.ink([(20, 41), (20, 50)])
    assert not patterns_on(sheet).early.broken_lines


def test_a_line_that_was_dashed_by_eye_is_one_hidden_line():
    sheet, x = framed(), 10.0
    for dash, gap, off in zip(
        (1.2, 3.4, 0.9, 2.0, 4.1, 1.0, 2.6),
        (2.2, 0.9, 2.5, 1.1, 2.4, 1.0, 0),
        (0, 2, -2, 1, -2, 2, 0),
        strict=True,
    ):
        sheet.line((x, 30 + off / 10), (x + dash, 30 + off / 10), pen=THIN)
        x += dash + gap
    found = patterns_on(sheet)
    (line,) = found.final.broken_lines
    assert line.linetype.family == "DASHED"
    assert_runs(found, line, (10, 30), (x, 30), within=0.5)


def test_a_small_field_of_dots_holds_no_dotted_line():
    sheet = framed()
    for x, y in np.ndindex(8, 2):
        sheet.fill(arc_points((20 + 1.5 * x, 30 + 2 * y), 0.25))
    assert patterns_on(sheet).final.broken_lines == ()


def test_a_hidden_line_that_ends_on_an_edge_takes_nothing_of_the_line_beyond():
    sheet, (dash, gap) = framed(), LINETYPES["dashed"]
    edge = 10 + 8 * (dash + gap) + dash
    sheet.line((10, 30), (edge, 30), "dashed")
    sheet.line((edge, 10), (edge, 50))
    sheet.ink([(edge + gap, 30), (85, 30)])
    found = patterns_on(sheet, "grey")
    (line,) = found.final.broken_lines
    assert_runs(found, line, (10, 30), (edge, 30))


def test_the_sides_of_a_row_of_slots_are_no_dashes():
    sheet = framed()
    for x in range(12, 80, 12):
        slot(sheet, np.array([x, 30.0]), np.array([x + 7.0, 30]), 1.1)
    assert not patterns_on(sheet).final.broken_lines
