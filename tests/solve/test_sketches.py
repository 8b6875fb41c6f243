import math

import cv2
import numpy as np
import pytest
from dimensioned import EXACTLY, converted, cut, dimensioned_plate
from drafting import Sheet, diameter, linear, plot, scanned
from pytest import approx

import cadconv
from cadconv.core.primitives import Bar


def redrawn(grey, dpi, waver, waves, phase):
    y, x = np.indices(grey.shape, np.float32)
    x, y = x + waver * np.sin(y / waves[0] + phase), y + waver * np.sin(x / waves[1] + phase)
    grey = cv2.remap(grey, x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return cadconv.convert(grey, cadconv.Options(dpi=dpi, geometry="dimensions", units="mm"))


def test_a_sketch_that_is_not_to_scale_is_redrawn_to_its_sizes(tmp_path):
    sheet, hole = Sheet(150, 110), (55, 62)
    sheet.polyline([(30, 35), (110, 35.6), (109.5, 85), (30.4, 84.4), (30, 35)])
    sheet.circle(hole, 8)
    linear(sheet, (30, 35), (110, 35.6), -20, "120", angle=0)
    linear(sheet, (30, 35), (30.4, 84.4), 20, "50", angle=90)
    linear(sheet, (30, 35), hole, -10, "30", angle=0)
    linear(sheet, (30, 35), hole, 10, "25", angle=90)
    diameter(sheet, hole, 16, 40, "Ø12")
    drawing = converted(sheet, geometry="dimensions", units="mm")
    corners, holes = cut(drawing, tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 50), (120, 0), (120, 50)]), **EXACTLY)
    assert holes == approx(np.array([(30, 25, 12)]), **EXACTLY)
    assert any(note.startswith("Redrawn to its dimensions: lines moved by up to") for note in drawing.notes)


@pytest.mark.parametrize(
    ("waver", "waves", "phase"), [(4, (90, 110), 0), (4, (140, 70), 1), (4, (140, 70), 4), (6, (90, 110), 0)]
)
def test_a_sketch_in_wavering_lines_gives_its_plate(waver, waves, phase, tmp_path):
    grey = plot(dimensioned_plate(("90", "40", "15", "45", "18", "2×Ø10", "R12")), 250)
    drawing = redrawn(grey, 250, waver, waves, phase)
    corners, holes = cut(drawing, tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 40), (78, 40), (90, 0), (90, 28)]), **EXACTLY)
    assert holes == approx(np.array([(15, 18, 10), (60, 18, 10)]), **EXACTLY)
    for figure in (d.figure for d in drawing.dimensions if d.kind == "linear"):
        assert set(figure.origins) <= {wire.start for wire in figure.wires}
        assert [math.sin(2 * wire.angle) for wire in figure.wires] == approx(
            [0] * len(figure.wires), abs=1e-6
        )


def notched_plate():
    sheet = Sheet(180, 125)
    sheet.polyline([(40, 35), (135, 35), (135, 72), (112, 72), (112, 90), (40, 90), (40, 35)])
    linear(sheet, (40, 35), (135, 35), -18, "130")
    linear(sheet, (40, 35), (40, 90), 18, "65")
    linear(sheet, (112, 90), (135, 72), 10, "35", angle=0)
    linear(sheet, (135, 72), (112, 90), -12, "18", angle=90)
    return sheet


@pytest.mark.parametrize("phase", [0, 2, 4])
def test_an_outline_in_nearly_the_pen_of_its_dimensions_stays_whole(phase, tmp_path):
    grey = scanned(plot(notched_plate(), 150), "grey", seed=3)
    corners, _ = cut(redrawn(grey, 150, 3, (80, 100), phase), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 65), (95, 47), (95, 65), (130, 0), (130, 47)]), **EXACTLY)


def test_a_window_keeps_the_edge_that_lies_between_a_hole_and_its_dimension():
    sheet = notched_plate()
    sheet.rectangle((70, 42), (100, 56))
    sheet.circle((71, 75), 5)
    linear(sheet, (40, 35), (71, 75), -9, "42", angle=0)
    bars = [
        s.shape for s in converted(sheet, geometry="dimensions", units="mm").strokes if s.layer == "GEOMETRY"
    ]
    assert sum(isinstance(bar, Bar) for bar in bars) == 6 + 4


def test_a_size_that_no_dimension_has_is_a_doubt_and_a_warning_for_cutting():
    (sheet := notched_plate()).text("Ø16", (60, 60))
    drawing = converted(sheet, geometry="dimensions", units="mm")
    assert [doubt.reading for doubt in drawing.doubts if doubt.kind == "text"] == ["Ø16"]
    assert "Warning: nothing was redrawn to Ø16, which no dimension has." in drawing.for_cutting().notes
