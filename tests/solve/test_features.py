import pytest

from cadconv.core.axis import Axis
from cadconv.core.primitives import Bar
from cadconv.solve.features import Features
from cadconv.solve.sketch import Sketch

LINE, ORIGIN = Axis((0.0, 0.0), 0.0), (100.0, 60.0)
"""A level dimension line, and the start of an extension line over it."""


def feature_x(bars, **options):
    sketch = Sketch(bars)
    found = Features(sketch, reach=3, height=30, lean=0).at(ORIGIN, LINE, **options)
    return found and sketch.place(found.node)[0]


def plumb(x, low, high, width=3):
    return Bar((x, low), (x, high), width)


@pytest.mark.parametrize(("width", "start", "found"), [(8, 65, 104), (3, 65, None), (8, 400, None)])
def test_an_extension_line_may_run_on_from_the_side_of_a_broad_edge(width, start, found):
    assert feature_x([plumb(104, start, start + 200, width)]) == found


@pytest.mark.parametrize(("is_stub", "found"), [(True, 101), (False, 99)])
def test_a_stub_points_at_the_nearer_edge_on_either_side(is_stub, found):
    assert feature_x([plumb(101, -400, -120), plumb(99, 500, 700)], is_stub=is_stub) == found


def test_the_rest_of_a_chain_is_no_feature():
    assert feature_x([Bar((100, 0), (150, 0), 3), plumb(102, 700, 900)]) == 102
