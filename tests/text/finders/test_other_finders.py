"""The regions, erase, hough and voronoi finders, each on the case that it exists for."""

import math

import numpy as np
import pytest
from drafting import Sheet, arrowhead, plot, sheet_to_pixel

from cadconv.core.plane import transform
from cadconv.core.primitives import Bar
from cadconv.core.scan import Page
from cadconv.graph import PrimitiveGraph
from cadconv.raster import find_ink
from cadconv.text.finders import erase, hough, regions, voronoi
from cadconv.vectorize import vectorize

FINDERS = [regions, erase, hough, voronoi]
HEIGHT = 3.5


def framed():
    sheet = Sheet(100, 70)
    sheet.rectangle((3, 3), (97, 67))
    sheet.text("SHEET28", (70, 6), HEIGHT)
    return sheet


class Traced:
    def __init__(self, sheet):
        primitives, self.scan = vectorize(find_ink(Page("a", 1, plot(sheet), 300)), "a")
        self.graph = PrimitiveGraph(primitives)
        self.matrix = self.scan.image_to_sheet @ self.scan.input_to_image @ sheet_to_pixel(sheet)
        self.mm = self.scan.pixels_per_mm

    def find(self, finder):
        return finder.find(self.graph, self.scan)

    def holds(self, texts, record):
        """Whether one of the textboxes has the corners of the lettered row."""
        corners = transform(self.matrix, record["box"])
        return any(
            np.linalg.norm(corners - np.roll(text.box.corners, turn, axis=0), axis=1).max() < 0.8 * self.mm
            for text in texts
            for turn in (0, 2)
        )

    def longest_stroke(self, texts):
        return max(self.graph[i].length for text in texts for i in text.strokes) / self.mm


@pytest.fixture(scope="module")
def plain():
    sheet = framed()
    sheet.circle((70, 42), 14)
    for string, at, angle in ("BORE25", (15, 55), 0), ("48.6", (12, 15), 90), ("R320", (25, 20), 40):
        sheet.text(string, at, HEIGHT, angle)
    sheet.text("8", (70, 40), HEIGHT)
    return sheet, Traced(sheet)


@pytest.mark.parametrize("finder", FINDERS)
def test_level_upright_slanted_and_single_characters_are_found_and_no_graphics(plain, finder):
    sheet, traced = plain
    texts = traced.find(finder)
    assert [traced.holds(texts, record) for record in sheet.texts] == [True] * 5
    assert traced.longest_stroke(texts) < 4 * HEIGHT
    assert len(traced.graph.free()) == len(traced.graph)


@pytest.mark.parametrize("finder", FINDERS)
def test_a_sheet_without_text_gives_none(finder):
    sheet = Sheet(60, 40)
    sheet.rectangle((5, 5), (55, 35))
    assert Traced(sheet).find(finder) == []


@pytest.mark.parametrize("finder", [regions, erase])
def test_text_that_a_line_crosses_is_found_without_the_line(finder):
    sheet = framed()
    record = sheet.text("2586", (30, 30), HEIGHT)
    sheet.line((10, 31), (70, 31), pen=0.25)
    traced = Traced(sheet)
    texts = traced.find(finder)
    assert traced.holds(texts, record) and traced.longest_stroke(texts) < 4 * HEIGHT


def test_regions_parts_stacked_rows():
    sheet = framed()
    rows = [sheet.text("25.08", (30, 35), HEIGHT), sheet.text("24.96", (30, 30.2), HEIGHT)]
    traced = Traced(sheet)
    texts = traced.find(regions)
    assert all(traced.holds(texts, row) for row in rows)


def test_regions_eliminates_short_wires_of_the_graphics():
    sheet = framed()
    sheet.polyline([(10, 50), (30, 50), (30, 46), (34, 46), (34, 50), (60, 50)])
    sheet.line((20, 27), (20, 32), pen=0.25)
    sheet.line((20, 30), (60, 30), pen=0.25)
    arrowhead(sheet, (20, 30), 180)
    traced = Traced(sheet)
    candidates = regions.text_wire_candidates(traced.graph, traced.scan)
    assert candidates and traced.graph.bounds[candidates, 3].max() < 12 * traced.mm
    assert sum(isinstance(p, Bar) and 3 < p.length / traced.mm < 5.5 for p in traced.graph.primitives) >= 4


@pytest.mark.parametrize("degrees", erase.DIRECTIONS)
def test_erase_takes_long_runs_in_eight_directions_and_leaves_short_ones(degrees):
    y, x = np.indices((120, 120)) - 60
    angle = math.radians(degrees)
    along, across = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
    long, short = (abs(along) < 50) & (abs(across) < 1.5), (abs(along) < 12) & (abs(across - 20) < 1.5)
    left = erase.erase_lines((long | short).astype(np.uint8)) > 0
    assert left[short].all() and not left[long & (abs(across) < 0.5)].any()


def chinese(sheet, x, y):
    """A character like 行, in four parts that do not touch."""
    parts = [
        [(0.3, 1), (0, 0.75)],
        [(0.32, 0.68), (0, 0.38), (0.17, 0.52), (0.17, 0)],
        [(0.5, 0.92), (0.95, 0.92)],
        [(0.46, 0.6), (1, 0.6), (0.8, 0.6), (0.8, 0), (0.62, 0.05)],
    ]
    for part in parts:
        sheet.ink(np.array(part) * HEIGHT + (x, y), 0.3)


@pytest.mark.parametrize("finder", [erase, hough])
def test_chinese_characters_in_several_parts_make_one_string(finder):
    sheet = framed()
    for i in range(3):
        chinese(sheet, 30 + 4.5 * i, 30)
    traced = Traced(sheet)
    assert traced.holds(traced.find(finder), {"box": [(30, 30), (42.5, 30), (42.5, 33.5), (30, 33.5)]})


def test_hough_gives_a_shared_character_to_the_longer_string():
    sheet = framed()
    long = sheet.text("DETERMINED", (20, 30), HEIGHT)
    shared = np.mean(long["charboxes"][4], axis=0)
    short = sheet.text("382", shared + np.array([HEIGHT / 2, HEIGHT / 2 + 1.2]), HEIGHT, 90)
    traced = Traced(sheet)
    texts = traced.find(hough)
    assert traced.holds(texts, long) and traced.holds(texts, short)


def test_hough_reads_a_paragraph_by_rows_though_its_columns_are_longer():
    sheet = framed()
    rows = [sheet.text("826", (30, 15 + 5.6 * i), HEIGHT) for i in range(8)]
    traced = Traced(sheet)
    texts = traced.find(hough)
    assert all(traced.holds(texts, row) for row in rows)


def test_voronoi_follows_a_widely_spaced_string_round_a_bend():
    sheet = framed()
    letters = []
    for i, letter in enumerate("RHONEBANKS"):
        angle = 140 - 11 * i
        at = np.array([50, 25]) + 25 * np.array(
            [math.cos(math.radians(angle)), math.sin(math.radians(angle))]
        )
        letters.append(sheet.text(letter, at, HEIGHT, angle - 90, centred=True))
    traced = Traced(sheet)
    rows = [text for text in traced.find(voronoi) if text.box.width > 1.5 * text.box.height]
    centres = transform(traced.matrix, [np.mean(letter["box"], axis=0) for letter in letters])
    assert all(any(row.box.contains(centre) for row in rows) for centre in centres)
    assert max(row.box.height for row in rows) < 1.5 * HEIGHT * traced.mm
