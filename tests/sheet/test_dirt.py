import math

import numpy as np
import pytest

from cadconv.core.primitives import Arc, Fill
from cadconv.core.scan import Scan
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.sheet import claim_dirt


@pytest.mark.parametrize(("evidence", "dirt"), [([0.9, 0.2, 0.5, 0.1], [0, 1, 2, 3]), ([0.7, 0, 0.1, 0], [])])
def test_specks_that_lie_together_are_dirt_or_stippling_together(evidence, dirt):
    scan = Scan(np.zeros((2000, 2000), np.uint8), 3.0, 30.0, 12.0, np.eye(3), np.eye(3))
    graph = PrimitiveGraph(
        [Fill((((x, 900), (x + 4, 900), (x + 4, 904), (x, 904)),)) for x in range(900, 948, 12)]
    )
    graph.evidence[:, 2] = evidence
    claim_dirt(graph, scan)
    assert graph.owned_by(Owner.DIRT) == dirt


def test_a_small_hole_that_looks_like_a_stain_stays_on_a_clean_sheet():
    graph = PrimitiveGraph([Arc((200, 200), 11, 0, math.tau, 5), Arc((100, 200), 11, 0, 3, 5)])
    graph.evidence[:, 2] = 0.9
    claim_dirt(
        graph, Scan(np.zeros((400, 400), np.uint8), 3.0, 36.0, 12.0, np.eye(3), np.eye(3), largest_dust=5)
    )
    assert graph.owned_by(Owner.DIRT) == [1]
