import csv
import json
import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest

from cadconv.sheet.frames import cells_in
from training.generator.sheet import rectangle
from training.generator.terminators import terminate


def boxed(sheet, cells, x, y):
    edges = [x]
    for cell in cells:
        row = sheet.row(cell)
        sheet.write([row], (edges[-1] + 0.5, y + 0.5), 0, "frame", 1, 0)
        edges.append(edges[-1] + row.end + 1)
    for left, right in pairwise(edges):
        sheet.line(rectangle(left, y, right, y + 2))


def ticked(sheet, value, x, y):
    sheet.line(np.array([(0.7, 1.2), (-0.7, 1.2), (0, 0), (1.6, 2.8)]) + np.array([x, y]))
    sheet.terminators.clear()
    row = sheet.row(value, size=0.9)
    sheet.write([row], (x + 0.5 - row.end, y + 1.5), 0, "finish", 1, 0)


@pytest.fixture
def drawing(blank, converted):
    sheet = blank(46, 30)
    sheet.line(rectangle(4, 8, 24, 18), sheet.style.thick)
    boxed(sheet, ["⊥", "0.08", "B"], 29, 12)
    sheet.line([(29, 13), (24, 13)])
    terminate(sheet, np.array([24, 13]), math.pi, "filled", 1.2)
    boxed(sheet, ["⌖", "Ø0.25 Ⓜ", "B", "C"], 26, 24)
    boxed(sheet, ["B"], 12, 3)
    boxed(sheet, ["47.5"], 30, 4)
    ticked(sheet, "6.3", 10, 18)
    sheet.write([sheet.row("GROUND FACES")], (3, 26), 0, "note")
    return converted(sheet)


def test_frames_datums_and_marks_are_read_and_a_boxed_number_is_none(drawing, tmp_path):
    drawing.save_report(tmp_path / "a.json")
    report = json.loads((tmp_path / "a.json").read_text("utf8"))
    found = {key: [each["text"] for each in report[key]] for key in ("frames", "datums", "finishes")}
    assert found == {"frames": ["⌖|Ø0.25 Ⓜ|B|C", "⊥|0.08|B"], "datums": ["B"], "finishes": ["6.3"]}
    assert sorted(text.string for text in drawing.texts) == ["47.5", "GROUND FACES"]
    assert np.divide(report["frames"][1]["tip"], 30 * drawing.scale.factor) == pytest.approx(
        [24, 13], abs=0.3
    )
    assert report["title_block"] is None


def test_each_is_one_block_and_leaves_no_line_among_the_geometry(drawing, tmp_path):
    drawing.save(tmp_path / "a.dxf")
    model = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    words = [[text.dxf.text for text in insert.block().query("TEXT")] for insert in model.query("INSERT")]
    assert sorted(words) == [["0.08", "B"], ["6.3"], ["B"], ["M", "Ø0.25", "B", "C"]]
    assert len(model.query("*[layer=='GEOMETRY']")) == 8  # the part, and the box of the number


def test_the_inspection_list_and_the_balloons_have_the_same_numbers(drawing, tmp_path):
    drawing.save_inspection(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["kind"], row["maximum"], row["datums"]) for row in rows] == [
        ("position", "0.25", "B C"),
        ("perpendicularity", "0.08", "B"),
        ("surface", "6.3", ""),
    ]
    drawing.with_balloons().save(tmp_path / "a.dxf")
    numbers = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("TEXT[layer=='BALLOONS']")
    places = np.array([(float(row["x"]), float(row["y"])) for row in rows])
    nearest = [rows[np.hypot(*(places - text.dxf.insert.vec2).T).argmin()]["number"] for text in numbers]
    assert nearest == [text.dxf.text for text in numbers] == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("written", "cells"),
    [
        ("∥ C .012", "∥|C|.012"),
        ("-.008", "⏤|.008"),
        ("⌖.014DIA", "⌖|.014 DIA"),
        ("◎0,2ⓂAB", "◎|0,2 Ⓜ|A|B"),
        ("11.5", None),
        ("0.5", None),
    ],
)
def test_a_frame_without_dividers_is_parted_by_its_grammar(written, cells):
    assert cells_in(written) == cells


def test_the_legs_of_a_surface_mark_are_drawn_where_they_were(blank, converted):
    sheet = blank(30, 14)
    sheet.line([(2, 3), (28, 3)], 0.16)
    for x in 6, 15, 23.4:
        sheet.line(np.add([(0.87, 1.5), (-0.87, 1.5), (0, 0), (2.2, 3.81)], (x, 3)))
        sheet.write([sheet.row("3.2")], (x - 1.6, 4.8), 0.0, "finish", 0.3)
    drawing = converted(sheet)
    leans = [math.degrees(leg.angle) for mark in drawing.finishes for leg in mark.wires[:2]]
    assert leans == pytest.approx([120, 60] * 3, abs=0.7) and len(drawing.strokes) == 1


def test_the_large_mark_for_all_other_surfaces_is_found_by_its_value(blank, converted):
    sheet = blank(46, 30)
    sheet.line(rectangle(4, 16, 24, 26), 0.16)
    for y in 4, 7, 10:
        sheet.write([sheet.row("GROUND FACES 20")], (3, y), 0, "note")
    sheet.line(np.add([(1.5, 2.6), (-1.5, 2.6), (0, 0), (3.3, 5.7), (14, 5.7)], (28, 4)), 0.14)
    sheet.write([sheet.row("Ra 6.3", size=2)], (32, 7.2), 0, "finish", 1, 0)
    assert [mark.text for mark in converted(sheet).finishes] == ["Ra 6.3"]
