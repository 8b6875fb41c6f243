import math
from dataclasses import replace

import numpy as np
import pytest
from dimensioned import EXACTLY, LABELS, converted, converted_plate, cut, dimensioned_plate
from drafting import Sheet, arrowhead, linear
from pytest import approx

from cadconv.core.primitives import Arc, Bar
from cadconv.solve import moves, solve


def test_the_part_measures_what_its_dimensions_say(tmp_path):
    drawing = converted_plate()
    assert [dimension.is_exact for dimension in drawing.dimensions] == [True] * len(LABELS)
    assert "The geometry is exact to 7 of 7 dimensions." in drawing.notes
    corners, holes = cut(drawing, tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 45), (70, 45), (80, 0), (80, 35)]), **EXACTLY)
    assert holes == approx(np.array([(12.5, 20, 9), (52.5, 20, 9)]), **EXACTLY)


def test_the_outline_is_cut_exactly_where_other_edges_branch_from_it(tmp_path):
    sheet = dimensioned_plate()
    sheet.line((68, 38), (68, 83))
    corners, _ = cut(converted(sheet), tmp_path)
    assert corners == approx(np.array([(0, 0), (0, 45), (70, 45), (80, 0), (80, 35)]), **EXACTLY)


def test_a_solid_modeller_makes_a_face_of_the_solved_outline(tmp_path):
    cadquery = pytest.importorskip("cadquery")
    converted_plate().for_cutting().save(tmp_path / "cut.dxf")
    (face,) = cadquery.importers.importDXF(str(tmp_path / "cut.dxf")).faces().vals()
    assert face.isValid() and len(face.innerWires()) == 2
    assert face.Area() == approx(80 * 45 - 100 * (1 - math.pi / 4) - 2 * math.pi * 4.5**2, abs=1e-4)


def test_drawn_geometry_is_left_alone_and_exact_moves_less_than_a_pen():
    drawn = converted(dimensioned_plate(), geometry="drawn")
    assert not any(dimension.is_exact for dimension in drawn.dimensions)
    lengths = [math.dist(*move) / drawn.scan.pixels_per_mm for move in moves(drawn, solve(drawn))]
    assert 0 < max(lengths) < 0.5


def test_a_misread_value_moves_nothing(tmp_path):
    drawing = converted(dimensioned_plate(("86", *LABELS[1:])))
    (wrong,) = [dimension for dimension in drawing.dimensions if not dimension.is_exact]
    assert (wrong.text, wrong.why_inexact) == ("86", "it is in doubt")
    assert cut(drawing, tmp_path)[0][:, 0].max() == approx(80, abs=0.15)


def test_a_doubtful_reading_moves_nothing_even_where_it_nearly_agrees():
    drawn = converted(dimensioned_plate(), geometry="drawn")
    doubted = [replace(d, status="doubtful", nominal=80.2) if d.text == "80" else d for d in drawn.dimensions]
    solved = solve(replace(drawn, dimensions=tuple(doubted)))
    (overall,) = [d for d in solved.dimensions if d.text == "80"]
    assert overall.figure.extent * solved.scale.factor == approx(80, abs=0.1)


def test_a_chain_that_does_not_add_up_is_reported():
    sheet = Sheet(150, 100)
    sheet.polyline([(25, 40), (125, 40), (125, 60), (65, 60), (65, 75), (25, 75), (25, 40)])
    linear(sheet, (25, 40), (125, 40), -12, "100")
    linear(sheet, (25, 75), (65, 75), 10, "40")
    linear(sheet, (65, 75), (125, 60), 10, "60.2", angle=0)
    linear(sheet, (25, 40), (25, 75), 12, "35")
    drawing = converted(sheet)
    (doubt,) = drawing.doubts
    assert doubt.reason.startswith("it does not add up with")
    assert all(text in f"{doubt.reading} {doubt.reason}" for text in ("100", "40", "60.2"))
    assert sum(dimension.is_exact for dimension in drawing.dimensions) == 3


def test_a_radius_bends_the_short_bar_that_its_fillet_was_traced_as():
    drawn = converted(dimensioned_plate(), geometry="drawn")
    (fillet,) = [s for s in drawn.strokes if isinstance(s.shape, Arc) and not s.shape.is_circle]
    ends = (fillet.shape.at(math.radians(angle)) for angle in (38, 52))
    chord = replace(fillet, shape=Bar(*ends, fillet.shape.width))
    solved = solve(replace(drawn, strokes=tuple(chord if s is fillet else s for s in drawn.strokes)))
    arc = solved.strokes[drawn.strokes.index(fillet)].shape
    assert arc.radius * solved.scale.factor == approx(10, **EXACTLY)
    assert math.dist(arc.centre, fillet.shape.centre) < 2 and arc.sweep == approx(math.radians(14), abs=0.01)


def test_a_length_to_the_middle_of_a_wall_centres_the_wall_on_it():
    sheet = Sheet(150, 100)
    sheet.rectangle((25, 40), (115, 80))
    for x in 58.2, 62.05:
        sheet.line((x, 40), (x, 80))
    linear(sheet, (25, 40), (115, 40), -20, "90")
    linear(sheet, (25, 40), (25, 80), 12, "40")
    linear(sheet, (25, 40), (60.1, 40), -10, "35")
    drawing = converted(sheet)
    assert all(dimension.is_exact for dimension in drawing.dimensions)
    plumb = (s.shape for s in drawing.strokes if s.shape.start[0] == s.shape.end[0])
    left, one, other, _ = sorted(bar.start[0] * drawing.scale.factor for bar in plumb)
    assert (one + other) / 2 - left == approx(35, **EXACTLY)


def test_a_diameter_that_is_drawn_on_one_side_is_solved_from_its_axis():
    sheet = Sheet(150, 100)
    sheet.polyline([(25, 40), (25, 80), (115, 80), (115, 65.1), (70, 65.1)])
    sheet.line((20, 40), (135, 40), "center")
    linear(sheet, (25, 80), (115, 80), 8, "90")
    linear(sheet, (25, 40), (25, 80), 12, "40")
    linear(sheet, (70, 65.1), (115, 65.1), -8, "45")
    sheet.ink([(116, 65.1), (130, 65.1)])
    sheet.ink([(128, 36), (128, 65.1)])
    arrowhead(sheet, (128, 65.1), 90)
    sheet.text("Ø50", (125, 52.5), angle=90, centred=True)
    drawing = converted(sheet)
    assert [d.is_exact for d in drawing.dimensions if d.text == "Ø50"] == [True]
    bars = [stroke.shape for stroke in drawing.strokes if isinstance(stroke.shape, Bar)]
    levels = sorted({bar.start[1] for bar in bars if bar.start[1] == bar.end[1] and bar.length > 200})
    assert (np.array(levels) - levels[0]) * drawing.scale.factor == approx([0, 25, 40], **EXACTLY)


def test_a_doubtful_dimension_stays_on_its_circle_when_that_is_solved():
    drawn = converted(dimensioned_plate(), geometry="drawn")
    (hole,) = [d for d in drawn.dimensions if d.text == "Ø9"]
    solved = solve(replace(drawn, dimensions=(*drawn.dimensions, replace(hole, status="doubtful"))))
    assert solved.dimensions[-1].why_inexact == "it is in doubt"
    assert solved.dimensions[-1].figure.extent * solved.scale.factor == approx(9, **EXACTLY)
