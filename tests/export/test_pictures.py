import math
from dataclasses import replace
from xml.etree import ElementTree

import cv2
import numpy as np
import pypdf
import pypdfium2
from pytest import approx

from cadconv import Options, export
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.patterns import Hatch, Ruling
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox
from cadconv.export.marks import marks_of
from cadconv.export.stage_pictures import StagePictures
from cadconv.graph import Owner, PrimitiveGraph


def paths_on(layer, drawing, **choices):
    (paths,) = marks_of(drawing, **choices)[layer].strokes.values()
    return paths


def test_a_joined_arc_is_drawn_on_its_circle_whichever_way_it_runs(sheet):
    strokes = Stroke(Bar((0, 90), (0, 50), 2)), Stroke(Arc((0, 0), 50, 0, math.pi / 2, 2))
    (path,) = paths_on(Layer.GEOMETRY, sheet(strokes=strokes), join=True)
    middle = np.array([1, 3, 3, 1]) / 8 @ np.array(path.points[-4:])
    assert path.points[-1] == approx((50, 0))
    assert middle == approx((50 * math.cos(math.pi / 8), 50 * math.sin(math.pi / 8)), abs=1e-3)


def test_dashed_hatch_lines_are_staggered(sheet):
    ring = (0, 5), (50, 5), (50, 25), (0, 25)
    hatch = Hatch((ring,), (Ruling(0, 10, (0, 0), (20, 10), 5),), 2)
    spans = [
        (a[1], a[0], b[0])
        for a, b in (path.points for path in paths_on(Layer.HATCH, sheet(hatches=(hatch,))))
    ]
    assert [span for span in spans if span[1] < span[2]] == [
        (10, 5, 25),
        (10, 35, 50),
        (20, 10, 30),
        (20, 40, 50),
    ]


def test_svg_has_the_size_of_the_part_and_a_group_for_each_layer(everything, tmp_path):
    export.save(everything, tmp_path / "a.svg")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (root.get("width"), root.get("viewBox")) == ("200.0000mm", "0.00 -800.00 1000.00 800.00")
    groups = {group.get("id"): group for group in root[0]}
    assert list(groups) == ["GEOMETRY", "HIDDEN", "CENTER", "HATCH", "TEXT", "SYMBOLS", "UNREAD"]
    assert groups["HIDDEN"][0].get("stroke-dasharray") == "40.00 15.00"
    assert groups["HIDDEN"][0][0].get("d") == "M100.00 150.00L580.00 150.00"


def test_pdf_has_the_size_of_the_paper_with_real_text(everything, tmp_path):
    # Without a Chinese font on the machine, PDFium finds only level Chinese text.
    level = tuple(replace(text, box=replace(text.box, angle=0)) for text in everything.texts)
    export.save(replace(everything, texts=level), tmp_path / "a.pdf")
    with pypdfium2.PdfDocument(tmp_path / "a.pdf") as document:
        page = document[0]
        assert np.multiply(page.get_size(), 25.4 / 72) == approx((100, 80))
        assert page.get_textpage().get_text_range().split() == ["Ø12", "±0.1", "<b>", "技术要求"]
        ink = page.render(scale=254 / 72, grayscale=True).to_numpy().squeeze() < 128
    assert ink[700, 100:600].all()
    assert ink[295, 405] and not ink[270, 430]


def test_the_preview_draws_the_layers_in_colour_over_the_scan(everything, tmp_path):
    everything.page.grey[20:40, 900:940] = 0
    export.save_preview(everything, tmp_path / "a.png")
    export.save_preview(everything, tmp_path / "small.png", width=250)
    export.save_preview(everything, tmp_path / "a.svg")
    picture = cv2.imread(str(tmp_path / "a.png"))
    assert picture[700, 300].tolist() == [208, 87, 11]
    assert picture[30, 920].tolist() == [178] * 3
    assert cv2.imread(str(tmp_path / "small.png")).shape == (200, 250, 3)
    assert ElementTree.parse(tmp_path / "a.svg").find(".//{*}image").get("width") == "1000"


def test_split_parts_text_from_graphics_and_shares_their_crossing(sheet, tmp_path):
    drawing = sheet()
    drawing.scan.darkness[398:402, 100:500] = drawing.scan.darkness[380:420, 298:302] = 255
    graph = PrimitiveGraph([Bar((100, 400), (500, 400), 4), Bar((300, 380), (300, 420), 4)])
    graph.claim([1], Owner.TEXT)
    StagePictures(Options(split=tmp_path), replace(drawing.page, number=2))("4-text", drawing.scan, graph, ())
    text, graphics = (
        cv2.imread(str(tmp_path / f"part.tif-p2-{name}.png"), 0) for name in ("text", "graphics")
    )
    places = [400, 385, 400], [150, 300, 300]
    assert text[places].tolist() == [255, 0, 0]
    assert graphics[places].tolist() == [0, 255, 0]


def test_a_pdf_embeds_a_font_with_cyrillic_and_accents(sheet, tmp_path):
    words = "Втулка Řez Ø12"
    export.save(sheet(texts=(Textbox(Box((100, 100), 0, 500, 40), string=words),)), tmp_path / "a.pdf")
    (page,) = pypdf.PdfReader(tmp_path / "a.pdf").pages
    assert page.extract_text().strip() == words
    assert all("/FontFile2" in font["/FontDescriptor"] for font in page["/Resources"]["/Font"].values())
