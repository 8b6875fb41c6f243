"""Small drawings of known geometry, scanned in simulation and converted."""

import math
from dataclasses import replace
from functools import cache

import pytest
from drafting import Label, Sheet, angular, diameter, leader, linear, ordinate, plot, radius, scanned

from cadconv import Options, pipeline, raster
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Source
from cadconv.text import Reader

DPI = 300
reader = cache(Reader)


def analysed(sheet):
    page = raster.read_page(scanned(plot(sheet, DPI, skew=0.4), "grey", seed=1), dpi=DPI)
    return pipeline.analyse(page, Options(), reader(), lambda stage: None)


def finished(analysis, **options):
    analysis = replace(analysis, graph=analysis.graph.copy())
    return pipeline.finish(analysis, Options(**options), reader(), lambda stage: None)


def by_text(drawing):
    return {dimension.text.replace(" ", ""): dimension for dimension in drawing.dimensions}


def plate(standard="ISO", arrowheads="filled", labels=("120", "60", "50", "70")):
    """60 by 30 mm of paper, with a chain of two beneath it. The usual labels put it at 1:2."""
    sheet = Sheet(110, 80, standard, arrowheads=arrowheads)
    sheet.rectangle((25, 25), (85, 55))
    sheet.line((50, 25), (50, 55))
    linear(sheet, (25, 55), (85, 55), 10, labels[0])
    linear(sheet, (25, 25), (25, 55), 11, labels[1])
    linear(sheet, (25, 25), (50, 25), -12, labels[2])
    linear(sheet, (50, 25), (85, 25), -12, labels[3])
    return sheet


@pytest.fixture(scope="module")
def iso_plate():
    return analysed(plate())


@pytest.mark.parametrize("style", ["filled", "open", "hollow", "tick", "dot"])
def test_each_style_of_arrowhead(style):
    drawing = finished(analysed(plate(arrowheads=style)))
    assert sorted(d.nominal for d in drawing.dimensions) == [50, 60, 70, 120]
    for dimension in drawing.dimensions:
        assert (dimension.kind, dimension.status) == ("linear", "verified")
        assert dimension.measured == pytest.approx(dimension.nominal, abs=0.2)
        assert [head.style for head in dimension.figure.arrowheads] == [style, style]


def test_only_the_part_is_left_as_geometry_and_at_true_size(iso_plate):
    drawing = finished(iso_plate)
    assert (drawing.standard, drawing.scale.units, drawing.scale.basis) == ("ISO", "mm", "dimensions")
    lengths = sorted(stroke.shape.length * drawing.scale.factor for stroke in drawing.strokes)
    assert lengths == pytest.approx([60, 60, 60, 120, 120], abs=0.2)
    assert not drawing.texts and not drawing.doubts


def test_definition_points_are_corners_of_the_part(iso_plate):
    drawing = finished(iso_plate)
    ends = {end for stroke in drawing.strokes for end in (stroke.shape.start, stroke.shape.end)}
    origins = [origin for dimension in drawing.dimensions for origin in dimension.figure.origins]
    assert len(origins) == 2 * len(drawing.dimensions) > 0
    assert all(min(math.dist(origin, end) for end in ends) < 1e-9 for origin in origins)


def test_options_overrule_standard_scale_and_units(iso_plate):
    drawing = finished(iso_plate, standard="ansi", scale="1:1", units="in")
    assert (drawing.standard, drawing.standard_confidence) == ("ANSI", 1)
    assert (drawing.scale.basis, drawing.scale.factor) == ("option", pytest.approx(1 / DPI, rel=1e-3))
    assert by_text(drawing)["120"].measured == pytest.approx(120, abs=0.2)
    assert "times as large" in drawing.notes[-1]


def retyped(analysis, old, **fields):
    texts = tuple(replace(text, **fields) if text.string == old else text for text in analysis.texts)
    return replace(analysis, texts=texts)


def test_the_measurement_chooses_among_readings_that_the_ink_supports(iso_plate):
    unsure = retyped(iso_plate, "120", string="128", confidence=0.5, alternatives=(("120", 0.9),))
    dimension = by_text(finished(unsure))["120"]
    assert dimension.status == "corrected" and "128" in dimension.reason


@pytest.mark.parametrize(("string", "nominals"), [("120", [50, 60, 70, 120]), ("145", [50, 60, 70])])
def test_a_tentative_text_counts_only_where_the_measurement_bears_it_out(iso_plate, string, nominals):
    graph, [text] = iso_plate.graph.copy(), [text for text in iso_plate.texts if text.string == "120"]
    graph.release(text.strokes)
    tentative = replace(text, string=string, alternatives=(), is_read=False, is_tentative=True)
    others = tuple(other for other in iso_plate.texts if other is not text)
    drawing = finished(replace(iso_plate, graph=graph, texts=others, tentative=(tentative,)))
    assert sorted(d.nominal for d in drawing.dimensions) == nominals
    assert not drawing.texts


@pytest.mark.parametrize(("typed", "nominal"), [("128", 128), ("L", None)])
def test_typed_text_is_taken_as_it_is_and_verified_again(iso_plate, typed, nominal):
    drawing = finished(
        retyped(iso_plate, "120", string=typed, source=Source.TYPED, alternatives=(("120", 0.9),))
    )
    assert (by_text(drawing)[typed].nominal, by_text(drawing)[typed].status) == (nominal, "doubtful")


def test_a_clear_reading_that_is_not_to_scale_stays_and_is_doubted():
    drawing = finished(analysed(plate(labels=("145", "60", "50", "70"))))
    dimension, [doubt] = by_text(drawing)["145"], drawing.doubts
    assert (dimension.status, dimension.measured) == ("doubtful", pytest.approx(120, abs=0.2))
    assert (doubt.kind, doubt.box, doubt.reading) == ("dimension", dimension.box, "145")


def test_dimensions_that_agree_on_nothing_leave_the_drawing_at_paper_size():
    drawing = finished(analysed(plate(labels=("145", "33", "97", "18"))))
    assert (drawing.scale.basis, drawing.scale.factor) == ("paper", pytest.approx(25.4 / DPI, rel=1e-3))
    assert [(d.status, d.measured) for d in drawing.dimensions] == [("doubtful", None)] * 4


def test_ansi_text_in_gaps_with_limits_and_a_lost_point():
    sheet = Sheet(120, 85, "ANSI")
    sheet.rectangle((35, 25), (95, 55))
    sheet.line((50, 25), (50, 55))
    linear(sheet, (35, 55), (95, 55), 14, Label("", "3.005", "2.995"))
    linear(sheet, (35, 25), (35, 55), 16, Label("1.50", boxed=True))
    linear(sheet, (35, 25), (50, 25), -12, ".75")
    linear(sheet, (50, 25), (95, 25), -12, "2.25±.01")
    drawing = finished(
        retyped(analysed(sheet), ".75", string="75", confidence=0.5, alternatives=((".75", 0.9),))
    )
    assert (drawing.standard, drawing.scale.units) == ("ANSI", "in")
    found = by_text(drawing)
    assert (found["3.0052.995"].nominal, found["3.0052.995"].upper) == (3, 0.005)
    assert (found["1.50"].modifiers, found[".75"].status, found["2.25±.01"].lower) == (
        ("BASIC",),
        "corrected",
        -0.01,
    )
    assert len(drawing.strokes) == 5


def test_every_kind_and_a_note_on_an_arrow():
    sheet = Sheet(170, 120, "ISO")
    sheet.polyline([(110, 80), (110, 30), (30, 30), (30, 60), (60, 90), (100, 90)])
    sheet.arc((100, 80), 10, 0, 90)
    sheet.circle((75, 55), 11)
    linear(sheet, (30, 30), (110, 30), -14, Label("80", "+0.2", "-0.1"))
    linear(sheet, (30, 30), (30, 60), 14, "30")
    linear(sheet, (30, 60), (60, 90), 10, "42.43")
    radius(sheet, (100, 80), 10, 45, "R10")
    diameter(sheet, (75, 55), 22, 35, "Ø22")
    sheet.line((110, 30), (140, 47.32))
    sheet.line((110, 30), (145, 30))
    angular(sheet, (110, 30), 0, 30, 28, "30°", legs=40)
    leader(sheet, (75, 90), (85, 108), "GRIND")
    drawing = finished(analysed(sheet))
    found = by_text(drawing)
    assert {text: dimension.kind for text, dimension in found.items()} == {
        "80+0.2-0.1": "linear",
        "30": "linear",
        "42.43": "aligned",
        "R10": "radius",
        "Ø22": "diameter",
        "30°": "angular",
    }
    assert all(d.measured == pytest.approx(d.nominal, abs=0.2) for d in drawing.dimensions)
    assert [row.string for row in found["80+0.2-0.1"].figure.rows] == ["80", "+0.2", "-0.1"]
    [note] = drawing.leaders
    assert note.text == "GRIND" == drawing.texts[0].string
    assert math.dist(*note.points[:2]) * drawing.scale.factor == pytest.approx(math.hypot(10, 18), abs=0.5)
    assert sorted(type(stroke.shape).__name__ for stroke in drawing.strokes).count(Arc.__name__) == 2
    assert sum(isinstance(stroke.shape, Bar) for stroke in drawing.strokes) <= 7


def test_ordinates_count_from_the_line_marked_zero():
    sheet = Sheet(110, 75, "ISO")
    sheet.rectangle((20, 15), (90, 40))
    for x in (20, 38, 65, 90):
        sheet.line((x, 15), (x, 40))
        ordinate(sheet, (x, 40), 90, 12, str(x - 20), x - 20)
    drawing = finished(analysed(sheet))
    assert sorted((d.kind, d.nominal) for d in drawing.dimensions) == [
        ("ordinate", n) for n in (0, 18, 45, 70)
    ]
    assert all(d.measured == pytest.approx(d.nominal, abs=0.15) for d in drawing.dimensions)


def test_numbers_by_plain_lines_are_no_dimensions():
    sheet = Sheet(100, 50, "ISO")
    sheet.rectangle((10, 10), (90, 40))
    for x, number in ((10, "25"), (35, "30"), (65, "25")):
        sheet.line((x, 10), (x, 40))
        sheet.text(number, (x + 10, 12))
    drawing = finished(analysed(sheet))
    assert (drawing.dimensions, drawing.standard, len(drawing.texts)) == ((), None, 3)
