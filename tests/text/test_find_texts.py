"""From a drawn sheet to its strings."""

import math
from dataclasses import replace

import numpy as np
import pytest
from drafting import Label, Sheet, arrowhead, linear, plot
from lettered import traced
from PIL import Image, ImageDraw, ImageFont

from cadconv import pipeline
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Page
from cadconv.core.text import Textbox
from cadconv.errors import OptionError
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.networks.recognisers import lettering_frames
from cadconv.raster import find_ink
from cadconv.text import Reader, find_texts, looking_ahead, read_boxes
from cadconv.text.crew import Crew
from cadconv.text.finders import propose
from cadconv.text.select import select
from cadconv.text.turn import turns_for

HEIGHT = 3.5


def framed(width=110, height=70):
    sheet = Sheet(width, height)
    sheet.rectangle((2, 2), (width - 2, height - 2))
    sheet.text("STEEL FLANGE", (6, 5), HEIGHT)
    return sheet


def strings(texts):
    return sorted(text.string.replace(" ", "") for text in texts if text.is_read)


def lettered_strings(sheet):
    return sorted(record["string"].replace(" ", "") for record in sheet.texts)


def found_on(sheet, reader, **scanning):
    page = traced(sheet, **scanning)
    return page, find_texts(page.graph, page.scan, reader)


@pytest.fixture(scope="module")
def assorted():
    sheet = framed()
    sheet.text("Ø25", (8, 58), HEIGHT)
    sheet.text("12.5±0.1", (30, 58), HEIGHT)
    sheet.text("45°", (65, 58), HEIGHT)
    sheet.text("1:1", (85, 58), HEIGHT)
    sheet.text("48.6", (12, 20), HEIGHT, 90)
    sheet.text("R32", (22, 25), HEIGHT, 40)
    sheet.text("BORE", (40, 40), HEIGHT, -30)
    sheet.text("PLAN", (65, 40), 8)
    sheet.text("DEPTH 6", (65, 28), HEIGHT, slant=15)
    sheet.text("3'-10\"", (65, 16), HEIGHT)
    return sheet


@pytest.mark.parametrize("scanning", [{}, {"kind": "bilevel"}, {"kind": "faded", "dpi": 200}])
def test_signs_sizes_and_angles_are_read(assorted, reader, scanning):
    assert strings(found_on(assorted, reader, **scanning)[1]) == lettered_strings(assorted)


def test_boxes_lie_on_the_lettering_and_all_its_strokes_are_claimed(assorted, reader):
    page, texts = found_on(assorted, reader)
    for record in assorted.texts:
        true = page.box(record)
        text = next(text for text in texts if true.contains(text.box.centre))
        assert text.box.angle == pytest.approx(true.angle, abs=math.radians(4))
        assert np.abs(text.box.corners - true.corners).max() < 0.25 * true.height
    assert [round(page.graph[i].length / page.scan.pixels_per_mm, -1) for i in page.graph.free()] == [
        110,
        110,
        70,
        70,
    ]


def test_threads_do_not_change_the_result(assorted):
    page = traced(assorted)
    one, two = (find_texts(page.graph.copy(), page.scan, Reader(threads=n)) for n in (1, 2))
    assert one == two


def test_looks_taken_ahead_are_not_taken_again_and_do_not_change_the_result(assorted, monkeypatch):
    page, reader, seen = traced(assorted), Reader(threads=2), []
    usual = find_texts(page.graph.copy(), page.scan, reader)
    monkeypatch.setattr(
        "cadconv.text.reading.lettering_frames",
        lambda scan, row: seen.append(row) or lettering_frames(scan, row),
    )
    monkeypatch.setattr(Crew, "offer", lambda crew, tasks: [task.result() for task in tasks])  # at once
    with looking_ahead(page.graph, page.scan, reader) as looks:
        early = set(seen)
        seen.clear()
        assert find_texts(page.graph, page.scan, reader, looks=looks) == usual
    assert len(early) >= len(usual) and early.isdisjoint(seen)


def test_a_row_that_reads_well_is_not_tried_crosswise(reader):
    page = traced(framed())
    (row,) = (text for text in propose(page.graph, page.scan) if text.likeness)
    along, across = (
        replace(row, box=Box.around(row.box.corners, turn), likeness=0) for turn in (0, math.pi / 2)
    )
    looks = reader.looks_at(page.scan)
    assert reader.worth_reading(looks, [row, along, across]) == [row, along]
    misplaced = replace(row, box=replace(row.box, origin=row.box.at(0, 4 * row.box.height)))
    assert reader.worth_reading(looks, [misplaced, across]) == [misplaced, across]


def test_text_that_touches_lines_is_read_and_the_lines_stay_geometry(reader):
    sheet = framed()
    sheet.text("SECTION", (10, 55), HEIGHT)
    sheet.line((5, 54.65), (45, 54.65))
    sheet.text("2580", (60, 55), HEIGHT)
    sheet.line((55, 45), (75, 66))
    sheet.line((10, 30), (60, 30))
    sheet.text("5", (30, 26.3), HEIGHT)
    page, texts = found_on(sheet, reader)
    assert strings(texts) == lettered_strings(sheet)
    assert sum(page.graph[i].length > 25 * page.scan.pixels_per_mm for i in page.graph.free()) == 7


def test_table_cells_and_balloons_are_texts_of_their_own(reader):
    sheet = framed()
    for k in range(4):
        sheet.line((10, 30 + 7 * k), (45, 30 + 7 * k))
    for x in (10, 16, 22, 45):
        sheet.line((x, 30), (x, 51))
    for k, row in enumerate([("1", "4", "NUT"), ("2", "1", "BOLT"), ("3", "6", "WASHER")]):
        for string, x in zip(row, (12.5, 17.3, 23.5), strict=True):
            sheet.text(string, (x, 31.7 + 7 * k), HEIGHT)
    for string, x in ("9", 65), ("B", 85):
        sheet.circle((x, 45), 4.5)
        sheet.text(string, (x, 45), HEIGHT, centred=True)
    assert strings(found_on(sheet, reader)[1]) == lettered_strings(sheet)


@pytest.mark.parametrize("standard", ["ISO", "ANSI"])
def test_stacked_deviations_are_a_textbox_for_each_row(reader, standard):
    sheet = Sheet(90, 70, standard)
    sheet.text("STEEL FLANGE", (6, 5), HEIGHT)
    linear(sheet, (10, 35), (60, 35), 15, Label("40", "+0.2", "-0.1"))
    assert strings(found_on(sheet, reader)[1]) == ["+0.2", "-0.1", "40", "STEELFLANGE"]


def test_a_stacked_fraction_joins_its_whole_number(reader):
    sheet = framed()
    sheet.text("12", (20, 40), HEIGHT)
    sheet.text("3", (27.3, 43.7), 2.5, centred=True)
    sheet.ink([(26.1, 41.75), (28.5, 41.75)])
    sheet.text("8", (27.3, 39.8), 2.5, centred=True)
    sheet.text('"', (29.3, 41), HEIGHT)
    assert sorted(text.string for text in found_on(sheet, reader)[1]) == ['12 3/8"', "STEEL FLANGE"]


def test_rivets_hatching_dashes_and_arrowheads_are_not_text(reader):
    sheet = framed()
    for k in range(8):
        sheet.circle((10 + 4.5 * k, 60), 1.6)
        sheet.line((10 + 2.5 * k, 48), (10 + 2.5 * k, 51.5))
    sheet.hatch([(60, 50), (100, 50), (100, 54), (60, 54)], spacing=2)
    sheet.line((10, 38), (100, 38), "dashed")
    sheet.rectangle((80, 20), (83.5, 23.5))
    sheet.line((10, 25), (50, 25))
    arrowhead(sheet, (50, 25), 0)
    _, texts = found_on(sheet, reader)
    assert [text.string for text in texts] == ["STEEL FLANGE"]


def test_bold_filled_lettering_is_read(reader):
    image = Image.new("L", (900, 400), 255)
    draw = ImageDraw.Draw(image)
    draw.rectangle((10, 10, 890, 390), outline=0, width=3)
    draw.text((60, 60), "GEAR BOX", font=ImageFont.load_default(120), fill=0, stroke_width=3, stroke_fill=0)
    draw.text((60, 280), "Material: cast iron 250", font=ImageFont.load_default(44), fill=0)
    graph, scan = pipeline.traced(find_ink(Page("a", 1, np.asarray(image), 300)), "a")
    assert strings(find_texts(graph, scan, reader)) == [
        "GEARBOX",
        "Material:castiron250",
    ]


def ink_glyphs(sheet, glyphs, at, size, pitch):
    for k, glyph in enumerate(glyphs):
        for stroke in glyph.split(";"):
            points = np.array([point.split(",") for point in stroke.split()], dtype=float)
            sheet.ink(points * size / 10 + (at[0] + k * pitch, at[1]), 0.3)


def test_chinese_characters_of_several_parts_are_read(reader):
    sheet = framed()
    three = "1,9 9,9; 2,5 8,5; 0,0 10,0"
    small = "5,10 5,0 3.5,.5; 2.5,7 0,2; 7.5,7 10,2"
    craft = "1,9.5 9,9.5; 5,9.5 5,0; 0,0 10,0"
    big = "0,6.5 10,6.5; 5,10 5,6.5 3.5,2.5 0,0; 5,6.5 6.5,2.5 10,0"
    half = "0,3 10,3; 1,6 9,6; 5,10 5,0; 2,9.5 3,7.5; 8,9.5 7,7.5"
    ink_glyphs(sheet, [big, small, three, half, craft], (20, 40), 4.5, 5.5)
    assert strings(found_on(sheet, reader)[1]) == ["STEELFLANGE", "大小三半工"]


def test_one_cyrillic_word_on_an_english_sheet_is_read(reader):
    sheet = framed()
    sha, i, pe = "0,10 0,0 7,0 7,10; 3.5,10 3.5,0", "0,10 0,0 6,10 6,0", "0,0 0,10 6,10 6,0"
    en, de = "0,0 0,10; 6,0 6,10; 0,5 6,5", "0,-1 0,1 7,1 7,-1; 1,1 2.5,10 6,10 6,1"
    zhe = "3.5,0 3.5,10; 0,0 3.5,5 0,10; 7,0 3.5,5 7,10"
    ink_glyphs(sheet, [sha, pe, i, en, de, i, zhe], (20, 40), HEIGHT, 3.3)
    page, texts = found_on(sheet, reader)
    assert strings(texts) == ["STEELFLANGE", "ШПИНДИЖ"]
    assert len(page.graph.free()) == 4


def test_without_a_reader_rows_are_claimed_unread(assorted):
    page, texts = found_on(assorted, None)
    assert strings(texts) == []
    assert page.graph.owned_by(Owner.TEXT) == []
    for record in assorted.texts:
        assert any(page.box(record).contains(text.box.centre) for text in texts), record["string"]


@pytest.mark.parametrize("turns", range(4))
def test_a_sheet_fed_any_way_round_is_turned_back_before_it_is_read(assorted, turns):
    grey = np.ascontiguousarray(np.rot90(plot(assorted, 200), turns))
    _, scan = pipeline.traced(find_ink(Page("a", 1, grey, 200)), "a")
    title = min(scan.marks.rows, key=lambda row: row.box.centre[1]).box
    assert np.divide(title.centre, scan.pixels_per_mm) == pytest.approx((22, 6.75), abs=4)


def test_dimensions_that_read_from_the_right_do_not_turn_a_sheet():
    dimension, note = ((Box((0, 0), angle, 12, 3), 0.9) for angle in (math.pi / 2, 0))
    assert turns_for([dimension] * 6 + [note] * 2) == 0


def test_a_loose_box_is_read_and_tightened_and_an_empty_one_is_not(assorted, reader):
    page = traced(assorted)
    true = page.box(assorted.texts[2])
    text, nothing = read_boxes([true.grown(25, 20), Box((60, 550), 0, 90, 40)], page.graph, page.scan, reader)
    assert text.string == "12.5±0.1"
    assert text.box.height == pytest.approx(true.height, rel=0.15)
    assert (nothing.string, nothing.is_read) == ("", False)
    assert len(page.graph.free()) == len(page.graph)


def test_an_empty_graph_has_no_text(assorted, reader):
    assert find_texts(PrimitiveGraph([]), traced(assorted, 100).scan, reader) == []


def test_an_unknown_finder_is_refused(assorted):
    with pytest.raises(OptionError, match="no text finder 'guess'"):
        find_texts(PrimitiveGraph([]), traced(assorted, 100).scan, None, "guess")


def test_a_mark_over_a_row_that_is_no_accent_stays_geometry(reader):
    sheet = framed()
    sheet.text("PLATE 47", (20, 30), HEIGHT)
    sheet.line((24, 34.6), (25.6, 34.6), pen=0.25)
    page, texts = found_on(sheet, reader)
    assert strings(texts) == ["PLATE47", "STEELFLANGE"]
    assert len(page.graph.free()) == 5


def test_a_large_lone_figure_that_reads_badly_stays_geometry(reader):
    sheet = framed()
    sheet.text("8", (40, 30), 3 * HEIGHT)
    page = traced(sheet)
    figure = max(propose(page.graph, page.scan), key=lambda text: text.box.height)
    words = min(propose(page.graph, page.scan), key=lambda text: text.box.origin[1])
    words = replace(words, string="STEEL FLANGE", confidence=0.95, is_read=True)
    for confidence, count in (0.45, 1), (0.9, 2):
        read = replace(figure, string="8", confidence=confidence, likeness=0.9, is_read=True)
        assert len(select([words, read], page.graph)) == count


def test_a_row_takes_the_strokes_in_it_that_the_segmenter_missed(reader):
    page, (text,) = found_on(framed(), reader)
    page.graph.release(text.strokes)
    last = [n for n in text.strokes if page.graph.bounds[n, 0] > text.box.bounds[2] - text.box.height]
    page.graph.evidence[last] = 0
    (whole,) = select([replace(text, strokes=tuple(n for n in text.strokes if n not in last))], page.graph)
    assert last and whole.strokes == text.strokes


def test_circles_that_read_poorly_stay_circles():
    graph = PrimitiveGraph([Arc((x, 20), 20, 0, math.tau, 3) for x in (20, 70)])
    row = Textbox(Box((0, 0), 0, 90, 40), (0, 1), string='.00"', confidence=0.3, is_read=True, likeness=0.9)
    assert select([row], graph) == []


@pytest.mark.parametrize(
    ("upper", "lower", "chosen"),
    [
        ("6.42", "6.38", ["6.38", "6.42"]),
        ("7", "38", ["38", "7"]),
        ("+0.2", "-0.1", ["+0.2", "-0.1"]),
        ("+1", "-6", ["+1", "-6"]),
        ("13", "16", ["13/16"]),
    ],
)
def test_two_sure_rows_give_way_to_a_fraction_only_if_they_could_be_its_figures(upper, lower, chosen):
    graph = PrimitiveGraph([Bar((x, y), (x, y + 20), 3) for y in (0, 26) for x in (5, 25)])
    sure = {"confidence": 0.95, "is_read": True, "likeness": 0.95}
    rows = [Textbox(Box((0, 0), 0, 30, 20), (0, 1), string=lower, **sure)]
    rows += [Textbox(Box((0, 26), 0, 30, 20), (2, 3), string=upper, **sure)]
    whole = replace(rows[0], box=Box((0, 0), 0, 30, 46), strokes=(0, 1, 2, 3), string="13/16", confidence=0.4)
    assert strings(select([*rows, replace(whole, is_stacked=True)], graph)) == chosen
