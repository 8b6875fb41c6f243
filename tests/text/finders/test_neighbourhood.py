import numpy as np
from drafting import Sheet, arc_points, plot, scanned

from cadconv.core.scan import Scan
from cadconv.text.finders.voronoi.elements import Kind
from cadconv.text.finders.voronoi.neighbourhood import group_elements, neighbourhood_graph

ZOOM = 300 / 25.4


def scan_of(sheet):
    darkness = 255 - scanned(plot(sheet), "bilevel", seed=2)
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    return Scan(darkness, 0.25 * ZOOM, 3.5 * ZOOM, ZOOM, np.eye(3), flip)


def groups_of(sheet):
    """Each as its kind and the number of its elements, dust aside."""
    groups = group_elements(scan_of(sheet))
    return sorted((g.kind, sum(e.size > 4 for e in g.elements)) for g in groups)


def test_elements_are_classed_by_their_hulls():
    sheet = Sheet(70, 30)
    sheet.ink([(5, 15), (5, 15)], 0.6)
    sheet.circle((12, 15), 3)
    sheet.ink([(20, 14), (23, 16)])
    sheet.text("R", (28, 13))
    sheet.rectangle((38, 4), (66, 26))
    elements = sorted(
        (e for e in neighbourhood_graph(scan_of(sheet))[0] if e.size > 5), key=lambda e: e.centre
    )
    assert [np.argmax(e.chances) for e in elements] == list(Kind)


def test_rows_of_text_are_strings_whatever_their_size_and_angle():
    sheet = Sheet(70, 50)
    sheet.text("UPPER ROW", (4, 42))
    sheet.text("LOWER", (4, 36))
    sheet.text("Ø12.5", (40, 8), 6, 50)
    assert groups_of(sheet) == [("string", 5), ("string", 5), ("string", 8)]


def test_a_curved_string_comes_back_in_order():
    sheet = Sheet(60, 40)
    for char, angle in zip("RIVERBANK", np.linspace(130, 50, 9), strict=True):
        sheet.text(char, arc_points((30, 8), 20, angle, angle)[0], angle=angle - 90, centred=True)
    (string,) = group_elements(scan_of(sheet))
    xs = [e.centre[0] for e in string.elements if e.size > 10]
    assert len(xs) == 9
    assert xs in (sorted(xs), sorted(xs, reverse=True))


def test_the_same_stroke_is_a_dash_in_a_line_and_a_letter_in_a_word():
    sheet = Sheet(50, 40)
    sheet.line((8, 4), (8, 34.5), "dashed", pen=0.35)
    sheet.text("PIPE III", (14, 18))
    assert groups_of(sheet) == [("dashed", 7), ("string", 7)]


def test_a_ring_within_a_ring_is_one_symbol():
    sheet = Sheet(40, 20)
    sheet.circle((10, 10), 3, pen=0.25)
    sheet.circle((10, 10), 1.5, pen=0.25)
    sheet.circle((28, 10), 3, pen=0.25)
    assert groups_of(sheet) == [("symbol", 2)]


def test_blank_paper_has_no_groups():
    assert group_elements(Scan(np.zeros((20, 20), np.uint8), 3, 30, 12, np.eye(3), np.eye(3))) == []
