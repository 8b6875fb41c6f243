"""The set packing problem: the most gain from options of which no two need the same thing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

MOST_NODES = 2000
"""Of the search, so that its time is bounded and its result does not depend on the machine's speed."""


def best_packing(needs: Sequence[set[object]], gains: Sequence[float]) -> list[int]:
    """The numbers of the options that are taken, in rising order."""
    users = defaultdict(list)
    for option, things in enumerate(needs):
        for thing in things:
            users[thing].append(option)
    contested = sorted({tuple(options) for options in users.values() if len(options) > 1})
    if not contested:
        return list(range(len(needs)))
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import
    from scipy.sparse import csr_array

    # The solver of scipy 1.13 takes no wider indices.
    starts = np.cumsum([0, *map(len, contested)], dtype=np.int32)
    options = np.concatenate(contested, dtype=np.int32)
    matrix = csr_array((np.ones(starts[-1]), options, starts), (len(contested), len(needs)))
    found = milp(
        -np.array(gains),
        constraints=LinearConstraint(matrix, ub=1),
        integrality=np.ones(len(needs)),
        bounds=Bounds(0, 1),
        options={"node_limit": MOST_NODES},
    )
    return np.flatnonzero(found.x > 0.5).tolist()
