"""From a recogniser's probabilities to strings, by the rules of connectionist temporal classification."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from cadconv.core.plane import Array
from cadconv.networks.recognisers import BLANK, Frames

BEAM = 12
SURE_SPACE = 0.8
FAINTEST = 1e-3
"""A character less likely than this in a slice is not followed up."""
HOPELESS, BELOW_THE_BEAM = 1e-5, 0.3
"""Nor is a prefix with less than these shares of the merit of the best one, and of the last one kept."""


def words_of(frames: Frames) -> list[Frames]:
    """Cut at the spaces that are beyond doubt."""
    spaces = frames.probabilities[:, frames.labels.index(" ")] if " " in frames.labels else np.zeros(1)
    cuts = np.flatnonzero(spaces > SURE_SPACE)
    return [Frames(frames.labels, part) for part in np.split(frames.probabilities, cuts) if len(part)]


def likeliest(
    frames: Frames, odds: Callable[[str], float] = lambda prefix: 1.0, width: int = BEAM
) -> dict[str, float]:
    """The likeliest strings with their probabilities, the best first, by a search over prefixes.

    `width` prefixes are kept. `odds` steers the search and sets the order, but is not in the
    probabilities.
    """
    beam = {"": (1.0, 0.0)}  # each prefix's probability where it ends in a blank, and in its last character
    weights = {"": 1.0}
    slices, columns = np.nonzero(frames.probabilities[:, 1:] > FAINTEST)
    seen = defaultdict(list)
    chances = frames.probabilities[slices, columns + 1].tolist()
    for at, column, chance in zip(slices.tolist(), columns.tolist(), chances, strict=True):
        seen[at].append((frames.labels[column + 1], chance))
    for at, blank in enumerate(frames.probabilities[:, 0].tolist()):
        if at not in seen:
            beam = {prefix: ((closed + open_) * blank, 0.0) for prefix, (closed, open_) in beam.items()}
            continue
        merits = [(closed + open_) * weights[prefix] for prefix, (closed, open_) in beam.items()]
        likeliest_step = max(blank, *(chance for _, chance in seen[at]))
        least = likeliest_step * max(HOPELESS * merits[0], BELOW_THE_BEAM * merits[-1] * (len(beam) == width))
        grown = {prefix: [(closed + open_) * blank, 0.0] for prefix, (closed, open_) in beam.items()}
        for char, chance in seen[at]:
            for merit, (prefix, (closed, open_)) in zip(merits, beam.items(), strict=True):
                if is_repeat := prefix.endswith(char):
                    grown[prefix][1] += open_ * chance
                if merit * chance > least or prefix + char in grown:
                    grown.setdefault(prefix + char, [0.0, 0.0])[1] += (
                        closed if is_repeat else closed + open_
                    ) * chance
        weights.update({prefix: odds(prefix) for prefix in grown if prefix not in weights})
        best = sorted([(-(a + b) * weights[prefix], prefix, a, b) for prefix, (a, b) in grown.items()])[
            :width
        ]
        beam = {prefix: (closed, open_) for _, prefix, closed, open_ in best}
    return {prefix: closed + open_ for prefix, (closed, open_) in beam.items() if closed + open_ > 0}


def probabilities(frames: Frames, strings: Sequence[str], fold: Callable[[str], str]) -> Array:
    """Of each string, where characters that `fold` spells alike are one, and those that it drops are
    blanks."""
    classes, class_of = np.unique([BLANK, *map(fold, frames.labels[1:])], return_inverse=True)
    emitted = np.array([np.bincount(class_of, each, len(classes) + 1) for each in frames.probabilities])
    number = {label: n for n, label in enumerate(classes.tolist())}
    spelt = [[number.get(fold(char), len(classes)) for char in string if fold(char)] for string in strings]
    states = np.zeros((len(strings), 2 * max(map(len, spelt)) + 1), int)
    for row, labels in zip(states, spelt, strict=True):
        row[1 : 2 * len(labels) : 2] = labels
    may_skip = states != np.pad(states, ((0, 0), (2, 0)))[:, :-2]
    forward = np.zeros((len(strings), states.shape[1] + 2))
    forward[:, 2] = 1
    for step in emitted[:, states]:
        forward[:, 2:] = (forward[:, 2:] + forward[:, 1:-1] + forward[:, :-2] * may_skip) * step
    ends = 2 * np.array([len(labels) for labels in spelt]) + 2
    each = np.arange(len(strings))
    return np.minimum(forward[each, ends] + forward[each, ends - 1], 1.0)
