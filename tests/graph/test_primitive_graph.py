import math
import pickle

import pytest

from cadconv.core.primitives import Arc, Bar, Fill
from cadconv.graph import Owner, PrimitiveGraph


@pytest.fixture
def graph():
    """A cross, a circle that the cross's level bar reaches, and a triangle inside the circle."""
    return PrimitiveGraph(
        [
            Bar((0, 50), (150, 50), 3),
            Bar((50, 0), (50, 100), 3),
            Arc((200, 50), 48, 0, math.tau, 3),
            Fill((((190, 40), (210, 40), (200, 60)),)),
        ]
    )


def test_only_ink_that_meets_touches(graph):
    assert [graph.touching(number) for number in range(4)] == [[1, 2], [0], [0], []]


def test_near_goes_by_bounds(graph):
    assert graph.near((195, 45, 205, 55)) == [2, 3]


def test_a_primitive_has_one_owner(graph):
    graph.claim([0, 1], Owner.TEXT)
    with pytest.raises(ValueError, match="belongs to TEXT"):
        graph.claim([1], Owner.HATCH)
    graph.release([1])
    assert (graph.free(), graph.owned_by(Owner.TEXT)) == ([1, 2, 3], [0])


def test_pieces_take_the_place_of_a_cut_wire(graph):
    left, right = graph.replace([0], [Bar((0, 50), (100, 50), 3), Bar((100, 50), (150, 50), 3)])
    assert graph.free() == [1, 2, 3, left, right]
    assert (graph.touching(left), graph.touching(right)) == ([1, right], [2, left])
    assert graph.near((5, 45, 10, 55)) == [left]


@pytest.mark.parametrize("duplicate", [PrimitiveGraph.copy, lambda g: pickle.loads(pickle.dumps(g))])
def test_a_copy_is_independent(graph, duplicate):
    twin = duplicate(graph)
    twin.replace([0], [])
    assert (twin.near((5, 45, 10, 55)), graph.near((5, 45, 10, 55))) == ([], [0])


def test_an_empty_graph_has_nothing_near():
    assert PrimitiveGraph([]).near((0, 0, 9, 9)) == []
