import math

import ezdxf
import pytest
from ezdxf.path import make_path
from pytest import approx
from shapely import Polygon

from cadconv import export
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.primitives import Arc, Bar, Polyline
from cadconv.export.join import join_outlines

SLOT = (
    Bar((100, 100), (300, 100), 5),
    Arc((100, 150), 50, math.pi / 2, math.pi, 5),
    Bar((100, 200), (300, 200), 5),
    Arc((300, 150), 50, -math.pi / 2, math.pi, 5),
)


def joined(*shapes):
    return join_outlines([Stroke(shape) for shape in shapes])


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 0, 3, 1), (1, 3, 0, 2)])
def test_a_slot_is_one_closed_polyline_with_bulges(sheet, written, order):
    (outline,) = written(sheet(strokes=tuple(Stroke(SLOT[i]) for i in order)), join=True).modelspace()
    assert (outline.closed, len(outline), outline.dxf.layer) == (True, 4, "GEOMETRY")
    area = Polygon([point.vec2 for point in make_path(outline).flattening(0.001)]).area
    assert area == approx(40 * 20 + math.pi * 10**2, rel=1e-3)


def test_an_open_chain_runs_from_end_to_end():
    corner = Polyline(((20, 10), (15, 5), (10, 0)), 1)
    (outline,), rest = joined(corner, Bar((0, 0), (10, 1e-6), 1), Bar((20, 10), (20, 30), 1))
    assert (outline.closed, rest) == (False, [])
    assert [vertex[0] for vertex in outline.vertices] == [0, 10, 15, 20, 20]


def test_a_bar_that_has_shrunk_away_is_not_written(sheet, tmp_path):
    strokes = Stroke(Bar((50, 50), (50, 50), 5)), Stroke(SLOT[0])
    export.save(sheet(strokes=strokes), tmp_path / "a.dxf")
    assert len(ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("LINE")) == 1


def test_two_lines_side_by_side_stay_two():
    outlines, rest = joined(Bar((0, 0), (200, 0), 5), Bar((0, 9), (200, 9), 5))
    assert (outlines, len(rest)) == ([], 2)


def test_an_arc_that_all_but_closes_keeps_its_round(sheet, written):
    ring = Stroke(Arc((150, 150), 50, 0.0, math.tau - 0.1, 5))
    (outline,) = written(sheet(strokes=(ring,)), join=True).modelspace()
    area = Polygon([point.vec2 for point in make_path(outline).flattening(0.001)]).area
    assert outline.closed and area == approx(math.pi * 10**2, rel=0.05)


def test_a_thin_line_from_a_corner_does_not_open_the_contour():
    spur = Bar((300, 100), (400, 100), 2)
    (outline,), rest = joined(spur, *SLOT)
    assert outline.closed
    assert rest == [Stroke(spur)]


def test_gaps_circles_and_other_layers_stay_apart():
    strokes = [
        Stroke(Bar((0, 0), (10, 0), 1)),
        Stroke(Bar((13, 0), (23, 0), 1)),
        Stroke(Arc((15, 0), 5, 0, math.tau, 1)),
        Stroke(Bar((0, 0), (0, 10), 1), Layer.UNREAD),
    ]
    assert join_outlines(strokes) == ([], strokes)


def test_a_free_curve_closes_an_outline_without_kinks_or_overshoot():
    wave = tuple((x, 200 + 40 * math.sin(x / 50)) for x in range(0, 401, 20))
    sides = Polyline((wave[0], (0, 0), (400, 0), (400, wave[-1][1] - 2)), 4)
    (outline,), rest = joined(Polyline(wave, 4, smooth=True), sides)
    assert (outline.closed, rest) == (True, [])
    bent = [(x, y) for x, y, bulge in outline.vertices if bulge]
    assert len(bent) > 3
    assert [y for _, y in bent] == approx([200 + 40 * math.sin(x / 50) for x, _ in bent], abs=2.1)
