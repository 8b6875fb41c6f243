import math
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from drafting import Sheet, arc_points, plot, scanned
from PIL import Image
from pytest import approx

import cadconv
from cadconv.core.drawing import Doubt
from cadconv.core.plane import Box


def converted(sheet):
    return cadconv.convert(plot(sheet, 250), cadconv.Options(dpi=250))


def cut(drawing, folder):
    drawing.for_cutting().save(folder / "cut.dxf")
    return ezdxf.readfile(folder / "cut.dxf").modelspace()


def sizes(outlines):
    return sorted(
        np.ptp(list(ezdxf.path.make_path(o).flattening(0.01)), axis=0)[:2].tolist() for o in outlines
    )


def test_only_closed_contours_are_written_and_what_is_amiss_is_said(command):
    sheet = Sheet(130, 90)
    sheet.rectangle((15, 25), (85, 75))
    sheet.circle((50, 50), 7)
    sheet.line((36, 50), (64, 50), "center")
    sheet.polyline([(95, 25), (120, 25), (120, 70)])
    sheet.text("COVER", (15, 10))
    Image.fromarray(plot(sheet, 250)).save("a.png", dpi=(250, 250))
    code, lines = command("convert", "a.png", "--for", "cutting")
    hole, outline = sorted(ezdxf.readfile("a.dxf").modelspace(), key=lambda entity: entity.dxftype())
    assert (code, hole.dxf.radius, outline.closed, len(outline)) == (0, approx(7, abs=0.1), True, 4)
    size, left_open = (line for line in lines if "Warning" in line)
    assert "size of the paper" in size and "(95.0" in left_open and "is open" in left_open


def test_nothing_closed_is_an_error_and_no_empty_file():
    sheet = Sheet(80, 60)
    sheet.polyline([(10, 10), (70, 10), (70, 50)])
    with pytest.raises(cadconv.NoDrawingError, match="no contour is closed"):
        converted(sheet).for_cutting()


def test_a_solid_shape_gives_its_edge_and_its_hole(tmp_path):
    sheet = Sheet(100, 80)
    sheet.fill([(15, 15), (85, 15), (85, 45), (60, 65), (15, 65)])
    grey, hole = plot(sheet, 250), Sheet(100, 80)
    hole.fill(arc_points((40, 40), 9))
    model = cut(cadconv.convert(grey | ~plot(hole, 250), cadconv.Options(dpi=250)), tmp_path)
    (outline,), (circle,) = model.query("LWPOLYLINE"), model.query("CIRCLE")
    assert (len(outline), circle.dxf.radius) == (5, approx(9, abs=0.1))
    assert sizes([outline]) == [approx([70, 50], abs=0.25)]


def test_slots_that_repeat_are_geometry(tmp_path):
    sheet = Sheet(120, 60)
    sheet.rectangle((8, 8), (112, 52))
    for x in 25, 48, 71, 94:
        sheet.arc((x, 34), 3, 0, 180)
        sheet.arc((x, 26), 3, 180, 360)
        for side in -3, 3:
            sheet.line((x + side, 26), (x + side, 34))
        sheet.line((x - 5, 30), (x + 5, 30), pen=0.22)
        sheet.line((x, 21), (x, 39), pen=0.22)
    found = sizes(cut(converted(sheet), tmp_path).query("LWPOLYLINE"))
    assert np.array(found) == approx(np.array([*[(6, 14)] * 4, (104, 44)]), abs=0.25)


def test_drill_dots_stay():
    sheet = Sheet(90, 60)
    sheet.rectangle((8, 8), (82, 52))
    dots = [(20, 20), (45, 38), (70, 24)]
    for dot, size in zip(dots, (0.45, 0.6, 0.9), strict=True):
        sheet.fill(arc_points(dot, size))
    drawing = converted(sheet)
    centres = [
        np.multiply(s.shape.centre, drawing.scale.factor)
        for s in drawing.strokes
        if hasattr(s.shape, "centre")
    ]
    assert [min(math.dist(dot, centre) for centre in centres) for dot in dots] == approx([0] * 3, abs=0.2)


def test_a_perforated_part_that_fills_the_page_is_no_negative(tmp_path):
    sheet, holes = Sheet(90, 70), Sheet(90, 70)
    sheet.fill([(6, 6), (84, 6), (84, 64), (6, 64)])
    for x in range(15, 80, 12):
        holes.fill(arc_points((x, 20), 1.5))
        holes.fill(arc_points((x, 45), 4))
    model = cut(cadconv.convert(plot(sheet, 250) | ~plot(holes, 250), cadconv.Options(dpi=250)), tmp_path)
    assert sizes(model.query("LWPOLYLINE")) == [approx([78, 58], abs=0.3)]
    assert sorted(hole.dxf.radius for hole in model.query("CIRCLE")) == approx([1.5] * 6 + [4] * 6, abs=0.15)


def test_teeth_are_no_lettering(tmp_path):
    sheet, teeth = Sheet(90, 90), 33
    turns = (np.arange(teeth)[:, None] + (0, 0.2, 0.45, 0.65)).ravel() * math.tau / teeth
    corners = 45 + np.tile([30, 35, 35, 30], teeth)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    sheet.polyline([*corners, corners[0]])
    (gear,) = cut(converted(sheet), tmp_path)
    assert gear.closed and sizes([gear]) == [approx([70, 70], abs=0.4)]


def test_a_doubtful_text_within_the_part_is_named_as_it_may_be_a_hole():
    sheet = Sheet(90, 70)
    sheet.rectangle((10, 10), (60, 60))
    drawing, pixels = converted(sheet), 250 / 25.4
    doubts = [Doubt("text", Box((x * pixels, 30 * pixels), 0, 0, 0), "", 0.5) for x in (30, 75)]
    _, warning = replace(drawing, doubts=tuple(doubts)).for_cutting().notes
    assert warning.endswith("may be holes, at (30.00, 30.00).")


@pytest.mark.parametrize(("ground", "part"), [(250, 150), (30, 220)], ids=["bare metal", "open lid"])
def test_a_part_laid_on_the_scanner_gives_its_edge(tmp_path, ground, part):
    sheet, hole = Sheet(100, 80), Sheet(100, 80)
    sheet.fill([(15, 15), (85, 15), (85, 45), (60, 65), (15, 65)])
    hole.fill(arc_points((40, 40), 6))
    grey = part + (ground - part) * ((plot(sheet, 250) | ~plot(hole, 250)) / 255)
    model = cut(cadconv.convert(grey.astype(np.uint8), cadconv.Options(dpi=250)), tmp_path)
    assert sizes(model.query("LWPOLYLINE")) == [approx([70, 50], abs=0.3)]
    assert [circle.dxf.radius for circle in model.query("CIRCLE")] == [approx(6, abs=0.15)]


def test_small_solid_parts_are_cut_once_each(tmp_path):
    sheet = Sheet(100, 60)
    sheet.fill(arc_points((20, 30), 5))
    sheet.fill([(40, 28), (52, 28), (52, 31), (40, 31)])
    sheet.fill([(70, 24), (82, 24), (82, 36), (70, 36)])
    model = cut(cadconv.convert(scanned(plot(sheet, 300), "grey"), cadconv.Options(dpi=300)), tmp_path)
    assert [circle.dxf.radius for circle in model.query("CIRCLE")] == [approx(5, abs=0.15)]
    assert sorted(tall for _, tall in sizes(model.query("LWPOLYLINE"))) == approx([3, 12], abs=0.3)


def test_lined_paper_leaves_neither_its_rules_nor_its_margin():
    sheet, rules = Sheet(120, 90), Sheet(120, 90)
    sheet.rectangle((15, 19), (105, 69))
    for y in range(4, 90, 8):
        rules.line((0, y), (120, y), pen=0.2)
    rules.line((25, 0), (25, 90), pen=0.2)
    grey = np.minimum(plot(sheet, 250), 190 + plot(rules, 250) * (65 / 255)).astype(np.uint8)
    drawing = cadconv.convert(grey, cadconv.Options(dpi=250))
    lengths = sorted(stroke.shape.length * drawing.scale.factor for stroke in drawing.strokes)
    assert lengths == approx([50, 50, 90, 90], abs=0.3)
