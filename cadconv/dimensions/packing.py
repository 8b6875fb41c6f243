"""The set packing problem: the most gain from options of which no two need the same thing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cadconv.core.arrays import linked

FEW = 24
"""Among so many options that depend on each other, trying every choice is quicker than loading a solver."""
MOST_NODES = 2000
"""Of the search, so that its time is bounded and its result does not depend on the machine's speed."""


def best_packing(needs: Sequence[set[object]], gains: Sequence[float]) -> list[int]:
    """The numbers of the options that are taken, in rising order. No gain is negative."""
    users = defaultdict(set)
    for option, things in enumerate(needs):
        for thing in things:
            users[thing].add(option)
    rivals = {n: {n}.union(*(users[thing] for thing in things)) for n, things in enumerate(needs)}
    while _drop_the_beaten(rivals, gains):
        pass
    groups = linked(list(rivals), ((option, rival) for option in rivals for rival in rivals[option]))
    taken = [option for group in groups if len(group) <= FEW for option in _tried({*group}, rivals, gains)]
    tangled = {option for group in groups if len(group) > FEW for option in group}
    contested = sorted(
        {tuple(sorted(left)) for options in users.values() if len(left := options & tangled) > 1}
    )
    return sorted(taken + (_searched(contested, gains) if contested else []))


def _drop_the_beaten(rivals: dict[int, set[int]], gains: Sequence[float]) -> bool:
    """An option beats a rival if it gains as much as that and all that could be taken beside that and not
    beside itself. On most sheets this leaves little to choose from. Returns whether any was dropped."""
    count = len(rivals)
    for option in sorted(rivals, key=lambda option: -gains[option]):
        for rival in sorted(rivals.get(option, set()) - {option}):
            if gains[option] >= gains[rival] + sum(gains[other] for other in rivals[option] - rivals[rival]):
                for other in rivals.pop(rival) - {rival}:
                    rivals[other].remove(rival)
    return len(rivals) < count


def _tried(options: set[int], rivals: dict[int, set[int]], gains: Sequence[float]) -> list[int]:
    """The better of the best choices with and without the option that has the most rivals."""
    count, option = max(((len(rivals[option] & options), option) for option in options), default=(0, 0))
    if count < 2:
        return sorted(options)
    choices = (
        [option, *_tried(options - rivals[option], rivals, gains)],
        _tried(options - {option}, rivals, gains),
    )
    return max(choices, key=lambda choice: sum(gains[taken] for taken in choice))


def _searched(contested: Sequence[tuple[int, ...]], gains: Sequence[float]) -> list[int]:
    """The best choice of at most one option from each of these sets."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import
    from scipy.sparse import csr_array

    options, places = np.unique(np.concatenate(contested), return_inverse=True)
    # The solver of scipy 1.13 takes no wider indices.
    starts = np.cumsum([0, *map(len, contested)], dtype=np.int32)
    matrix = csr_array((np.ones(starts[-1]), places.astype(np.int32), starts))
    found = milp(
        -np.take(gains, options),
        constraints=LinearConstraint(matrix, ub=1),
        integrality=np.ones(len(options)),
        bounds=Bounds(0, 1),
        options={"node_limit": MOST_NODES},
    )
    return list(options[found.x > 0.5].tolist())
