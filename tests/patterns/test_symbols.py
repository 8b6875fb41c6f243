import math

import numpy as np
import pytest
import shapely
from drafting import THIN, Sheet
from drafting.sheet import unit
from patterned import patterns_on

from cadconv import patterns, solve
from cadconv.core.scan import Scan
from cadconv.graph import PrimitiveGraph

EARTH = [[(0, 5), (0, 0)], [(-3, 0), (3, 0)], [(-2, -1), (2, -1)], [(-1, -2), (1, -2)]]


def framed():
    sheet = Sheet(90, 40)
    sheet.rectangle((2, 2), (88, 38), pen=THIN)
    return sheet


def earth(sheet, at, angle=0):
    strokes = np.array(EARTH) @ [unit(angle), unit(angle + 90)] + at
    for stroke in strokes:
        sheet.ink(stroke)
    return shapely.multilinestrings(strokes)


def test_a_symbol_of_separate_parts_is_one_block_wherever_it_stands_and_however_turned():
    sheet = framed()
    drawn = [earth(sheet, (15, 18)), earth(sheet, (42, 18), 90), earth(sheet, (70, 18), 30)]
    found = patterns_on(sheet)
    (symbol,) = found.final.symbols
    assert len(symbol.parts) == 4
    for (at, angle), truth in zip(sorted(symbol.places), drawn, strict=True):
        axes = np.array([unit(math.degrees(angle)), unit(math.degrees(angle) + 90)])
        placed = shapely.MultiLineString([found.mm(part.sample(5) @ axes + at) for part in symbol.parts])
        assert shapely.hausdorff_distance(placed, truth) < 0.25
    assert found.loose() == 4


def test_a_figure_that_a_dimension_ends_on_is_of_the_part():
    sheet = framed()
    for x in 15, 42, 70:
        earth(sheet, (x, 18))
    (symbol,) = patterns_on(sheet, measured=[(45, 18)]).final.symbols
    assert len(symbol.places) == 2


def test_a_symbol_that_stands_once_stays_geometry():
    sheet = framed()
    earth(sheet, (15, 18))
    sheet.circle((50, 20), 3, pen=THIN)
    sheet.line((46, 16), (54, 24), pen=THIN)
    assert patterns_on(sheet).final.symbols == ()


def test_holes_slots_and_centre_marks_stay_plain():
    sheet = framed()
    for x in (15, 42, 70):
        sheet.circle((x - 5, 30), 3)
        sheet.circle((x - 5, 30), 2)
        sheet.circle((x + 7, 29), 2.5)
        sheet.line((x + 3, 29), (x + 11, 29), pen=THIN)
        sheet.line((x + 7, 25), (x + 7, 33), pen=THIN)
        sheet.arc((x - 3, 12), 2, 90, 270)
        sheet.arc((x + 3, 12), 2, -90, 90)
        for y in (10, 14):
            sheet.line((x - 3, y), (x + 3, y))
    assert patterns_on(sheet).final.symbols == ()


@pytest.mark.parametrize("finish", [False, True])
def test_a_sheet_without_primitives_has_no_patterns(finish):
    graph, scan = PrimitiveGraph([]), Scan(np.zeros((9, 9), np.uint8), 3, 30, 12, np.eye(3), np.eye(3))
    found = patterns.find_patterns(graph, scan)
    assert (
        patterns.finish_patterns(found, graph, scan, [], solve.square_up) if finish else found
    ) == patterns.Patterns()
