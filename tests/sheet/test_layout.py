from collections import Counter
from dataclasses import replace
from itertools import pairwise
from random import Random

import ezdxf
import numpy as np
import pytest

from cadconv import Options, pipeline, raster
from cadconv.core.drawing import Layer
from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.sheet.border import find_border
from cadconv.sheet.cells import Cell
from cadconv.sheet.stated_scale import scale_with_loose_ink
from cadconv.sheet.title_block import entries_in
from cadconv.text import Reader
from cadconv.text.refine import fine_textbox
from training.generator import title_blocks
from training.generator.ageing import scanned
from training.generator.sheet import arc, rectangle

ENTRIES = {"number": "482.715.36", "title": "END COVER", "scale": "1:5", "material": "BRASS", "revision": "E"}


def titled(blank, monkeypatch, layout, entries):
    monkeypatch.setattr(title_blocks, "LAYOUTS", {"en": [layout]})
    monkeypatch.setattr(title_blocks, "_entry", lambda sheet, field, room: entries.get(field, "WORKS"))
    title_blocks.titled(sheet := blank(76, 48, language="en"))
    sheet.line(rectangle(10, 26, 36, 40), sheet.style.thick)
    sheet.line(arc((23, 33), 4), sheet.style.thick)
    return sheet


@pytest.mark.parametrize("layout", ["ANSI", "ISO", "DIN", "GOST"])
def test_fields_are_read_and_only_the_part_is_geometry(blank, converted, monkeypatch, layout, tmp_path):
    entries = ENTRIES | ({"title": "КРЫШКА", "material": "БРОНЗА"} if layout == "GOST" else {})
    sheet = titled(blank, monkeypatch, getattr(title_blocks, layout), entries)
    drawing = converted(sheet)
    assert len(sheet.fields) >= 4
    assert {name: getattr(drawing.title_block, name) for name in sheet.fields} == sheet.fields
    assert Counter(stroke.layer for stroke in drawing.strokes)[Layer.GEOMETRY] == 5
    assert any("--scale 1:5" in note for note in drawing.notes) and drawing.scale.basis == "paper"
    drawing.save(tmp_path / "a.dxf")
    assert ezdxf.readfile(tmp_path / "a.dxf").header.custom_vars.get("Number") == ENTRIES["number"]


def test_a_plain_rectangle_is_no_frame_and_has_no_title_block(blank, converted):
    sheet = blank(40, 30)
    sheet.line(rectangle(2, 2, 38, 28), sheet.style.thick)
    sheet.write([sheet.row("MATERIAL BRASS")], (8, 14), 0, "note")
    drawing = converted(sheet)
    assert (drawing.title_block, {stroke.layer for stroke in drawing.strokes}) == (None, {Layer.GEOMETRY})


def test_a_parts_list_comes_out_as_rows_and_columns(blank, converted):
    rows = [("ITEM", "DESCRIPTION", "QTY"), ("24", "WASHER", "6"), ("25", "SPINDLE", "2"), ("26", "", "8")]
    sheet, edges = blank(36, 20), [3, 10, 25, 32]
    for line, cells in enumerate(rows):
        for left, right, cell in zip(edges, edges[1:], cells, strict=False):
            sheet.line(rectangle(left, y := 14 - 2.6 * line, right, y + 2.6))
            if cell:
                sheet.write([sheet.row(cell)], (left + 1.2, y + 0.8), 0, "note", 1, 0)
    (table,) = converted(sheet).tables
    assert (table.kind, list(table.rows)) == ("parts", rows)


def test_filing_holes_and_the_scanners_border_are_set_aside_and_switched_off(blank, converted, tmp_path):
    sheet = blank(50, 36)
    sheet.line(rectangle(14, 8, 40, 26), sheet.style.thick)
    sheet.write([sheet.row("BACK PLATE")], (14, 30), 0, "note")
    for y in 8, 28:
        sheet.fill(arc((3, y), 0.8))
    sheet.fill(rectangle(49.2, -1, 51, 37))
    drawing = converted(sheet)
    kept = np.array([s.shape.bounds for s in drawing.strokes if s.layer is not Layer.DIRT]) / 30
    assert [kept[:, 0].min(), kept[:, 2].max()] == pytest.approx([14, 40], abs=0.3)
    assert any("DIRT layer" in note for note in drawing.notes)
    drawing.save(tmp_path / "a.dxf")
    assert ezdxf.readfile(tmp_path / "a.dxf").layers.get("DIRT").is_off()


def test_the_axis_of_a_long_part_is_no_side_of_the_border():
    sides = [((5, 5), (195, 5)), ((5, 5), (5, 135)), ((195, 5), (195, 135)), ((5, 135), (195, 135))]
    part = [((15, 115), (185, 115)), *(((x, 105), (x, 125)) for x in range(20, 190, 20))]
    border = find_border(
        np.array([*sides, *part], float), (0, 0, 200, 140), (120, 5, 195, 30), [], np.zeros((0, 2)), 3
    )
    assert border == (5, 5, 195, 135)


def test_a_scale_whose_strokes_escaped_the_text_finder_is_read(blank):
    sheet = blank(30, 12)
    sheet.line(rectangle(2, 2, 28, 10))
    sheet.write([sheet.row("SCALE")], (5, 5), 0, "note")
    sheet.write([sheet.row("1:25")], (11.5, 5), 0, "note")
    page = raster.read_page(scanned(sheet, Random(3), "plot", 30).grey, dpi=200)
    analysis = pipeline.analyse(page, Options(), Reader(), lambda stage: None)
    graph, strokes = analysis.graph, [stroke for text in analysis.texts for stroke in text.strokes]
    ratio = [stroke for stroke in strokes if graph.bounds[stroke, 0] > 11 * 30]
    caption = replace(fine_textbox(sorted({*strokes} - {*ratio}), graph, 0.0), string="SCALE")
    block = [Cell(analysis.scan.bounds, (caption,))]
    assert scale_with_loose_ink(block, analysis.graph, analysis.scan) is None
    graph.release(ratio)
    assert scale_with_loose_ink(block, analysis.graph, analysis.scan).text == "1:25"


def test_the_edges_of_the_film_do_not_hide_a_border():
    sides = np.array(list(pairwise(rectangle(150, 100, 850, 600))))
    film = np.array([[(x, 0), (x, 700)] for x in (40, 70, 100, 900, 930, 960)])
    border = find_border(
        np.vstack([sides, film]), (0, 0, 1000, 700), (600, 100, 850, 200), [], np.zeros((0, 2)), 10
    )
    assert border == (150, 100, 850, 600)


def test_a_scrawl_that_may_be_a_caption_does_not_hide_the_number_under_it():
    def row(string, x, y, height=10, **more):
        return Textbox(Box((x, y), 0, 8 * len(string), height), string=string, **{"confidence": 0.9} | more)

    scrawl = row("Hcmb", 205, 45, confidence=0.02, alternatives=(("Finish", 0.3),))
    block = [
        *(
            Cell((0, y, 100, y + 20), (row(word, 5, y + 5),))
            for y, word in ((0, "DRAWN"), (20, "DATE"), (40, "SIZE"))
        ),
        Cell((100, 0, 200, 60), (row("55120", 105, 20, 12),)),
        Cell((200, 0, 400, 60), (scrawl, row("78-431", 205, 10, 24))),
    ]
    assert entries_in(block, 10)["number"].text == "78-431"
