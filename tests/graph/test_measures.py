import math

import numpy as np
import pytest

from cadconv.core.axis import Axis
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar, Polyline
from cadconv.core.scan import Scan
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents_in, extents_in_each
from cadconv.graph.sheet import Sheet


def test_a_turned_box_places_and_holds_a_point():
    box = Box((10, 20), math.pi / 2, 8, 3)
    assert box.place_of((8, 25)) == pytest.approx((5, 2))
    assert [box.holds((8, 25)), box.holds((6, 25)), box.holds((6, 25), 1.5)] == [True, False, True]


def test_strokes_reach_as_far_in_many_boxes_at_once_as_in_each():
    shapes = [Bar((2, 3), (12, 3), 2), Arc((30, 9), 5, 0.3, 4, 1), Polyline(((0, 0), (4, 9), (9, 1)), 1)]
    graph, boxes = PrimitiveGraph(shapes), [Box((1, 1), angle, 40, 20) for angle in (0, 0.4, math.pi / 2)]
    numbers, strokes = np.indices((3, 3)).reshape(2, -1)
    found = extents_in_each(boxes, numbers, strokes, graph)
    assert found[0] == pytest.approx([0, 1, 12, 3])
    assert found == pytest.approx(np.vstack([extents_in(box, range(3), graph) for box in boxes]))
    assert extents_in_each(boxes, numbers[:0], strokes[:0], graph).shape == (0, 4)


@pytest.mark.parametrize(("gap", "limit", "reach"), [(4, 500, 189), (9, 500, 89), (4, 60, 60)])
def test_ink_runs_on_over_small_breaks_only(gap, limit, reach):
    darkness = np.zeros((40, 300), np.uint8)
    darkness[19:21, 10:100] = darkness[19:21, 100 + gap : 200] = 255
    sheet = Sheet(PrimitiveGraph([]), Scan(darkness, 2.0, 20.0, 10.0, np.eye(3), np.eye(3)), 20.0)
    assert sheet.reach(Axis((10.5, 20), 0), limit) == reach
