"""From a recogniser's probabilities to strings, by the rules of connectionist temporal classification."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
from numba import njit

from cadconv.core.plane import Array
from cadconv.networks.recognisers import Frames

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
    class_of, number = _classes(frames.labels, fold)
    spelt = [
        [number.get(folded, len(number)) for folded in map(fold, string) if folded] for string in strings
    ]
    starts = np.cumsum([0, *map(len, spelt)])
    classes = np.fromiter(chain(*spelt), np.int64)
    return _forward(np.ascontiguousarray(frames.probabilities, np.float32), class_of, classes, starts)


@lru_cache(maxsize=8)
def _classes(labels: tuple[str, ...], fold: Callable[[str], str]) -> tuple[Array, dict[str, int]]:
    """The class of each label, and of each folded character. The blank's is 0."""
    number: dict[str, int] = {}
    return np.array([number.setdefault(label and fold(label), len(number)) for label in labels]), number


@njit(cache=True, nogil=True)
def _forward(probabilities: Array, class_of: Array, classes: Array, starts: Array) -> Array:
    """The forward algorithm, for each string of `classes` between two `starts`."""
    emitted = np.zeros((len(probabilities), len(class_of) + 1))
    for at in range(len(probabilities)):
        for label in range(len(class_of)):
            emitted[at, class_of[label]] += probabilities[at, label]
    found = np.zeros(len(starts) - 1)
    for n in range(len(found)):
        states = np.zeros(2 * (starts[n + 1] - starts[n]) + 3, np.int64)  # two to spare before the first
        for k in range(starts[n + 1] - starts[n]):
            states[2 * k + 3] = classes[starts[n] + k]
        forward = np.zeros(len(states))
        forward[2] = 1.0
        for at in range(len(emitted)):
            for k in range(len(states) - 1, 1, -1):
                skipped = forward[k - 2] if states[k] != states[k - 2] else 0.0
                forward[k] = (forward[k] + forward[k - 1] + skipped) * emitted[at, states[k]]
        found[n] = min(forward[-1] + forward[-2], 1.0)
    return found
