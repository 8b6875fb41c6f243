import math
from dataclasses import replace

import cv2
import numpy as np
import pytest
from dimensioned import EXACTLY, converted, cut, dimensioned_plate
from drafting import Sheet, diameter, linear, plot, scanned
from pytest import approx

import cadconv
from cadconv.core.primitives import Arc, Bar, resample
from cadconv.solve.sketch_edges import edges_of
from training import sketches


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


def test_a_notch_is_cut_though_its_extension_lines_close_it_in_the_same_pen(tmp_path):
    sheet = notched_plate()
    sheet.wires[:] = [(points, 0.35) for points, _ in sheet.wires]
    sheet.ink([(112, 90), (135, 90), (135, 72)], 0.35)
    corners, _ = cut(redrawn(plot(sheet, 200), 200, 3, (80, 100), 1), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 65), (95, 47), (95, 65), (130, 0), (130, 47)]), **EXACTLY)


def test_a_gap_in_the_outline_is_closed(tmp_path):
    grey = plot(notched_plate(), 200)
    row, column = round((125 - 90) * 200 / 25.4), round(70 * 200 / 25.4)
    grey[row - 9 : row + 9, column : column + 20] = 255
    corners, _ = cut(redrawn(grey, 200, 3, (80, 100), 1), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 65), (95, 47), (95, 65), (130, 0), (130, 47)]), **EXACTLY)


def test_widths_that_agree_on_a_scale_of_their_own_are_no_other_view(tmp_path):
    labels = "32", "45", "5", "16", "20", "2×Ø9", "R10"  # the widths at two fifths
    corners, holes = cut(converted(dimensioned_plate(labels), geometry="dimensions", units="mm"), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 45), (22, 45), (32, 0), (32, 35)]), **EXACTLY)
    assert holes == approx(np.array([(5, 20, 9), (21, 20, 9)]), **EXACTLY)


def test_a_ruled_drawing_keeps_its_small_features_when_one_size_is_changed(tmp_path):
    sheet = dimensioned_plate(("95", "45", "12.5", "40", "20", "Ø9", "R10"))
    sheet.circle((95, 45), 0.8)
    corners, holes = cut(converted(sheet, geometry="dimensions"), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 45), (85, 45), (95, 0), (95, 35)]), **EXACTLY)
    assert holes[:, 2] == approx([9, 9, 1.6], abs=0.1)


def test_a_value_that_is_many_times_off_its_length_moves_nothing(tmp_path):
    sheet = dimensioned_plate(("80", "450", "12.5", "40", "20", "Ø9", "R10"))
    drawing = converted(sheet, geometry="dimensions")
    assert [each.text for each in drawing.dimensions if not each.is_exact] == ["450"]
    assert cut(drawing, tmp_path)[0].max(axis=0) == approx((80, 45), abs=0.1)


def test_most_generated_sketches_give_their_plate_and_no_other():
    outcomes = []
    for grey, plate in (sketches.picture(seed, "own") for seed in range(0, 24, 4)):
        drawing = cadconv.convert(grey, sketches.OPTIONS)
        other = replace(plate, holes=[(x + 1, *rest) for x, *rest in plate.holes])
        assert sketches.outcome(drawing, other) != "exact"
        outcomes.append(sketches.outcome(drawing, plate))
    assert outcomes.count("exact") >= 4


def test_cutting_names_the_sizes_that_a_sketch_was_not_redrawn_to():
    sheet = notched_plate()
    linear(sheet, (40, 90), (112, 90), 10, "90")  # 90 and 35 are not 130
    notes = converted(sheet, geometry="dimensions", units="mm").for_cutting().notes
    assert sum(note.startswith("Warning: the contours do not measure ") for note in notes) == 1


@pytest.mark.parametrize(("holes", "warnings"), [([], 0), ([(71, 70)], 1)])
def test_a_hole_that_no_dimension_places_is_a_warning(holes, warnings):
    sheet = notched_plate()
    for hole in holes:
        sheet.circle(hole, 5)
    cut = converted(sheet, geometry="dimensions", units="mm").for_cutting()
    named = [note for note in cut.notes if "no dimension fixes" in note]
    centres = [s.shape.centre for s in cut.strokes if isinstance(s.shape, Arc)]
    assert len(named) == warnings == len(centres)
    for note, centre in zip(named, centres, strict=True):
        assert note.endswith(" at ({:.1f}, {:.1f}).".format(*np.multiply(centre, cut.scale.factor)))


def test_a_wavering_ring_is_its_edges_and_its_fillet():
    turn = np.linspace(0, math.pi / 2, 20)
    fillet = np.column_stack([540 + 60 * np.cos(turn), 340 + 60 * np.sin(turn)])
    ring = resample(np.vstack([(0, 0), (600, 0), fillet, (0, 400), (0, 0)]), 2)
    edges = edges_of(ring + 6 * np.sin(ring[:, ::-1] / 90), 7, 3)
    (arc,) = (edge for edge in edges if isinstance(edge, Arc))
    assert (arc.radius, arc.sweep) == approx((60, math.pi / 2), rel=0.2)
    assert sorted(edge.length for edge in edges if edge is not arc) == approx([340, 400, 540, 600], abs=15)


def test_a_size_that_no_dimension_has_is_a_doubt_and_a_warning_for_cutting():
    (sheet := notched_plate()).text("Ø16", (60, 60))
    drawing = converted(sheet, geometry="dimensions", units="mm")
    assert [doubt.reading for doubt in drawing.doubts if doubt.kind == "text"] == ["Ø16"]
    assert "Warning: nothing was redrawn to Ø16, which no dimension has." in drawing.for_cutting().notes
