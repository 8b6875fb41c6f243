import pytest

from cadconv.core.plane import Box
from cadconv.core.primitives import Bar
from cadconv.graph import PrimitiveGraph
from cadconv.review.rescuing import _to_its_ends


def test_a_rescued_row_reaches_the_letters_that_run_out_of_the_area_and_not_the_lines():
    loose, descending, ruled = (
        Bar((100, 0), (100, 30), 2),
        Bar((20, 30), (20, -25), 2),
        Bar((5, -90), (5, 90), 2),
    )
    graph = PrimitiveGraph([loose, descending, ruled])
    graph.evidence[:, 0] = 0.9, 0.9, 0.0
    row = _to_its_ends(Box((90, 0), 0, 20, 30), Box((0, -5), 0, 130, 40), graph)
    assert (*row.origin, row.width, row.height) == pytest.approx((20, 0, 90, 30))
