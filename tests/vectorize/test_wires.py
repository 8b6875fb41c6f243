import math

import numpy as np
import pytest
from drafting import THIN, Sheet
from drafting.sheet import unit
from hypothesis import given, settings
from hypothesis import strategies as st
from tracing import traced

from cadconv.core.primitives import Arc, Bar, Fill
from cadconv.core.scan import Scan
from cadconv.errors import LimitError
from cadconv.vectorize import turn_sheet, vectorize, wires

SCANS = st.fixed_dictionaries(
    {
        "kind": st.sampled_from([None, "grey", "bilevel", "faded"]),
        "dpi": st.sampled_from([200, 300, 400]),
        "skew": st.floats(-3, 3),
        "seed": st.integers(0, 99),
    }
)
MIDDLE = np.array([27.0, 27.0])


def sheet_with_margin_rules():
    """Two thin rules, which give the sheet its level and its thin pen."""
    sheet = Sheet(52, 52)
    sheet.line((5, 3), (49, 3), pen=THIN)
    sheet.line((3, 5), (3, 49), pen=THIN)
    return sheet


def drawn(result, kind):
    return [shape for shape in result.of(kind) if result.mm(shape.sample(5)).min() > 4]


@settings(max_examples=20)
@given(angle=st.floats(0, 180), length=st.floats(5, 40), scan=SCANS)
def test_a_line_comes_back_whole_at_any_angle(angle, length, scan):
    sheet = sheet_with_margin_rules()
    start, end = MIDDLE - unit(angle) * length / 2, MIDDLE + unit(angle) * length / 2
    sheet.line(start, end)
    result = traced(sheet, **scan)
    [line] = drawn(result, Bar | Arc)
    assert isinstance(line, Bar)
    assert result.miss(line, start, end) < 0.2


@settings(max_examples=20)
@given(first=st.floats(0, 360), sweep=st.floats(70, 300), radius=st.floats(4, 20), scan=SCANS)
def test_an_arc_comes_back_whole_at_any_angle(first, sweep, radius, scan):
    sheet = sheet_with_margin_rules()
    sheet.arc(MIDDLE, radius, first, first + sweep)
    result = traced(sheet, **scan)
    [arc] = drawn(result, Bar | Arc)
    assert result.size(arc.radius) == pytest.approx(radius, rel=0.05)
    assert result.miss(arc, MIDDLE + radius * unit(first), MIDDLE + radius * unit(first + sweep)) < 0.2


def test_lines_run_on_through_crossings():
    sheet = Sheet(60, 60)
    for at in (15, 25, 35, 45):
        sheet.line((5, at), (55, at))
        sheet.line((at, 5), (at, 55), pen=THIN)
    sheet.line((5, 10), (55, 52))
    result = traced(sheet, "bilevel", skew=1.0)
    assert len(result.shapes) == 9
    for line in sheet.geometry:
        assert min(result.miss(bar, line["start"], line["end"]) for bar in result.of(Bar)) < 0.2


@pytest.mark.parametrize("radius", [1.2, 4, 15])
def test_a_circle_crossed_by_centre_lines_is_one_circle(radius):
    sheet = sheet_with_margin_rules()
    sheet.circle(MIDDLE, radius)
    for angle in (0, 90):
        sheet.line(MIDDLE - unit(angle) * (radius + 4), MIDDLE + unit(angle) * (radius + 4), pen=THIN)
    result = traced(sheet, "bilevel")
    [circle] = result.of(Arc)
    assert circle.is_circle
    assert result.size(circle.radius) == pytest.approx(radius, abs=0.05)
    assert result.mm(circle.centre) == pytest.approx(MIDDLE, abs=0.05)


def test_an_edge_is_cut_where_it_runs_on_as_a_thin_line():
    sheet = sheet_with_margin_rules()
    sheet.line((10, 20), (30, 20))
    sheet.line((30, 20), (48, 20), pen=THIN)
    result = traced(sheet)
    thin, thick = sorted(drawn(result, Bar), key=lambda bar: bar.width)
    assert result.miss(thick, (10, 20), (30, 20)) < 0.3
    assert result.miss(thin, (30, 20), (48, 20)) < 0.3
    assert [result.size(bar.width) for bar in (thin, thick)] == pytest.approx([0.25, 0.5], abs=0.05)


def test_a_narrow_gap_between_full_strokes_stays():
    sheet = Sheet(52, 30)
    sheet.line((5, 10), (25, 10))
    sheet.line((25.85, 10), (47, 10))
    result = traced(sheet, "grey")
    assert [result.size(bar.length) for bar in result.shapes] == pytest.approx([20.5, 20.5], abs=1)


def test_a_shallow_arc_is_no_line():
    sheet = sheet_with_margin_rules()
    sheet.arc((27, -123), 150, 83, 97)
    result = traced(sheet, "grey")
    [arc] = drawn(result, Bar | Arc)
    assert result.size(arc.radius) == pytest.approx(150, rel=0.03)


def test_a_broad_ragged_arc_is_one_arc():
    sheet = sheet_with_margin_rules()
    rng = np.random.default_rng(0)
    for angle in range(0, 180, 2):
        sheet.arc(MIDDLE, 18 + rng.normal(0, 0.04), angle, angle + 2, pen=rng.normal(0.9, 0.07))
    result = traced(sheet, "bilevel")
    [arc] = drawn(result, Bar | Arc)
    assert result.size(arc.radius) == pytest.approx(18, abs=0.1)
    assert math.degrees(arc.sweep) == pytest.approx(180, abs=3)


def test_wide_ink_is_a_fill():
    sheet = sheet_with_margin_rules()
    sheet.fill([(20, 20), (28, 20), (28, 26), (20, 26)])
    result = traced(sheet)
    [fill] = drawn(result, Bar | Arc | Fill)
    corners = result.mm(fill.rings[0])
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([20, 20, 28, 26], abs=0.15)


@pytest.mark.parametrize("skew", [-4.0, 0.3, 9.0])
def test_skew_is_taken_out(skew):
    sheet = Sheet(80, 60)
    sheet.rectangle((12, 12), (68, 48))
    to_mm = traced(sheet, "bilevel", skew=skew).to_mm
    assert math.degrees(math.atan2(to_mm[1, 0], to_mm[0, 0])) == pytest.approx(0, abs=0.03)


def scan_of(darkness):
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    return Scan(darkness.astype(np.uint8), 3.0, 30.0, 10.0, np.eye(3), flip)


def test_no_ink_gives_no_primitives():
    assert vectorize(scan_of(np.zeros((20, 30))), "blank")[0] == []


def test_all_ink_is_one_fill():
    [fill], _ = vectorize(scan_of(np.full((80, 90), 255)), "black")
    assert fill.bounds == pytest.approx((1.5, 1.5, 88.5, 78.5))


def test_too_many_strokes_are_refused(monkeypatch):
    monkeypatch.setattr(wires, "MOST_PRIMITIVES", 3)
    darkness = np.zeros((60, 60))
    darkness[5:55:10, 5:55] = 255
    with pytest.raises(LimitError, match=r"ruled\.png: its ink breaks into 5 strokes"):
        vectorize(scan_of(darkness), "ruled.png")


def test_a_quarter_turn_keeps_the_sheet_in_the_first_quadrant():
    [bar], scan = turn_sheet([Bar((10, 5), (25, 5), 3)], scan_of(np.zeros((20, 30))), 1)
    assert [*bar.start, *bar.end] == pytest.approx([15, 10, 15, 25])
    assert scan.image_to_sheet @ (10, 15, 1) == pytest.approx((15, 10, 1))
