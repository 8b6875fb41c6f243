import math
from dataclasses import replace

import numpy as np
import pytest
from drafting import Sheet, linear
from lettered import traced
from plates import ROOT

import cadconv
from cadconv.core.plane import transform
from cadconv.networks import maps, segmenter
from cadconv.networks.cores import rows_of
from cadconv.networks.segmenter import segment


def core(rows, columns, middle):
    """Cells of a level row 6 cells high, whose middle line lies on the upper edge of the row of cells
    `middle`."""
    cells = np.array([(row, column) for row in rows for column in columns])
    said = np.zeros((len(cells), maps.CHANNELS))
    said[:, maps.CORE], said[:, maps.DIRECTION.start], said[:, maps.AXIS.start] = 5, 1, 1
    said[:, maps.TO_MIDDLE.stop - 1] = (cells[:, 0] + 0.5 - middle) / 6
    return cells, said


def test_cores_that_touch_are_parted_by_their_middle_lines():
    upper, lower = core(range(8, 13), range(10, 30), 10), core(range(13, 18), range(10, 30), 16)
    rows = rows_of(*(np.vstack(parts) for parts in zip(upper, lower, strict=True)))
    assert [(*row.box.centre, row.box.height) for row in rows] == [
        pytest.approx((20, -10, 6)),
        pytest.approx((20, -16, 6)),
    ]


@pytest.fixture(scope="module")
def page():
    sheet = Sheet(110, 70, "ISO")
    sheet.rectangle((20, 15), (90, 35))
    linear(sheet, (20, 35), (90, 35), 12, "70")
    sheet.text("COVER PLATE", (20, 58), 3.5)
    sheet.text("BRONZE", (10, 15), 3.5, 90)
    return traced(sheet)


def test_rows_are_found_though_the_height_of_letters_was_measured_far_too_large(page):
    marks = segment(replace(page.scan, char_height=3.2 * page.scan.char_height))
    assert sum(row.score > 0.8 for row in marks.rows) >= 3
    height = segmenter.letter_height(marks, 3.2 * page.scan.char_height)
    assert height == pytest.approx(page.scan.char_height, rel=0.2)


def test_a_first_try_from_too_far_off_serves_to_find_the_title(monkeypatch):
    sheet = Sheet(140, 80, "ISO")
    for n, words in enumerate(
        ["BREAK ALL EDGES", "PAINT AFTER WELDING", "STAMP THE NUMBER HERE", "SEE NOTE 4"]
    ):
        sheet.text(words, (10, 70 - 7 * n), 3)
    sheet.text("RAIL", (10, 15), 8)
    scan, looks, look = traced(sheet).scan, [], segmenter._segmented
    monkeypatch.setattr(segmenter, "_segmented", lambda *given: looks.append(1) or look(*given))
    rows = segment(replace(scan, char_height=2.6 * 3 * scan.pixels_per_mm)).rows
    heights = sorted(row.box.height / scan.pixels_per_mm for row in rows if row.score > 0.7)
    assert len(looks) == 2 and heights == pytest.approx([3, 3, 3, 3, 8], rel=0.15)


def test_arrowheads_are_marked_at_their_tips(page):
    heads = sorted((end for end in page.scan.marks.terminators if end.score > 0.6), key=lambda end: end.tip)
    tips = transform(np.linalg.inv(page.paper_to_sheet), [head.tip for head in heads])
    assert tips == pytest.approx(np.array([(20, 47), (90, 47)]), abs=0.8)
    assert [(head.kind, round(math.cos(head.angle))) for head in heads] == [("filled", -1), ("filled", 1)]


def test_primitives_carry_the_evidence(page):
    is_long = np.array([shape.length > 10 * page.scan.pixels_per_mm for shape in page.graph.primitives])
    assert page.graph.evidence[is_long, 0].max() < 0.2
    assert np.median(page.graph.evidence[~is_long, 0]) > 0.9


@pytest.mark.parametrize("error", [0.4, 2.0])
def test_rows_are_found_though_the_letter_height_was_misjudged(page, error):
    rows = segment(replace(page.scan, char_height=error * page.scan.char_height)).rows
    assert sorted(round(math.degrees(row.box.angle) / 10) for row in rows if row.score > 0.8) == [0, 0, 9]


def test_a_sheet_with_too_much_text_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr(segmenter, "MOST_ROWS", 3)
    with pytest.raises(cadconv.LimitError, match=r"iso-flange.*rows of text, and the limit is 3"):
        cadconv.convert(ROOT / "fixtures" / "iso-flange.tif")


def test_a_rather_large_row_is_proposed_whole_by_the_coarse_pass():
    sheet = Sheet(120, 70, "ISO")
    for n, words in enumerate(["BREAK ALL EDGES", "PAINT AFTER WELDING", "STAMP THE NUMBER HERE"]):
        sheet.text(words, (10, 60 - 7 * n), 3)
    sheet.text("GUIDE RAIL", (10, 15), 5.2)
    page = traced(sheet)
    heights = [row.box.height / page.scan.pixels_per_mm for row in page.scan.marks.rivals]
    assert heights == pytest.approx([5.2], abs=0.7)
