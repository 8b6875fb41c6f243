import numpy as np
import pytest

from cadconv.core.primitives import Fill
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
