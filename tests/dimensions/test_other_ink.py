"""What stands by a dimension, or looks like one, stays what it is."""

import math

import numpy as np
from blocks import analysed, block, finished, line_over
from drafting import Sheet, arrowhead, linear
from drafting.sheet import arc_points

from cadconv.core.plane import transform
from cadconv.core.primitives import Bar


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
