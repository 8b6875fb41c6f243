"""From a recogniser's probabilities to strings, by the rules of connectionist temporal classification."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.networks.recognisers import Frames

BEAM = 16
SURE_SPACE = 0.8
FAINTEST = 1e-3
"""A character less likely than this in a slice is not followed up."""
HOPELESS = 1e-5
"""Nor is a prefix with less than this share of the merit of the best one."""
END = 0x10FFFF
"""The number of no label, and of no character."""
CLOSED, OPEN, WEIGHT, MERIT = range(4)
"""A prefix's probability where it ends in a blank and in its last character; the odds of its spelling; and
the product of the two."""
KEY, STEM, LAST, CONTEXT, LENGTH, LABELS = range(6)
"""A hash of a prefix, and of the same without its last label; that label; its last letters as a row of
`Steering.gains`; its length; and from there on its labels."""


@dataclass(frozen=True, eq=False)
class Steering:
    """What a search knows of spelling."""

    letters: Array
    """For each label its column of `gains`, where 0 ends a word."""
    gains: Array
    """The odds of each letter after those that are the digits of the row's number."""


def words_of(frames: Frames) -> list[Frames]:
    """Cut at the spaces that are beyond doubt."""
    spaces = frames.probabilities[:, frames.labels.index(" ")] if " " in frames.labels else np.zeros(1)
    cuts = pairwise([0, *(spaces > SURE_SPACE).nonzero()[0].tolist(), len(frames.probabilities)])
    return [Frames(frames.labels, frames.probabilities[start:stop]) for start, stop in cuts if start < stop]


def likeliest(frames: Frames, steering: Steering | None = None, width: int = BEAM) -> dict[str, float]:
    """The likeliest strings with their probabilities, the best first, by a search over prefixes.

    `width` prefixes are kept. The `steering` sets the order, but is not in the probabilities.
    """
    labels, seen = frames.labels, np.ascontiguousarray(frames.probabilities, np.float32)
    steering = steering or Steering(np.zeros(len(labels), np.int64), np.ones((1, 1), np.float32))
    chances = np.zeros((2, width + 1, MERIT + 1))
    prefixes = np.zeros((2, width + 1, LABELS + len(seen)), np.int64)
    count, side = _search(seen, steering.letters, steering.gains, chances, prefixes), len(seen) % 2
    strings = _in_a_row(prefixes[side, :count]).tobytes().decode("utf-32").translate(labels).split(chr(END))
    totals = chances[side, :count, CLOSED] + chances[side, :count, OPEN]
    return dict(zip(strings[:-1], totals.tolist(), strict=True))


@compiled()
def _in_a_row(prefixes: Array) -> Array:
    """The labels of each, and `END` after them."""
    codes, at = np.full(prefixes.size, END, np.uint32), 0
    for prefix in prefixes:
        for k in range(prefix[LENGTH]):
            codes[at + k] = prefix[LABELS + k]
        at += prefix[LENGTH] + 1
    return codes[:at]


@in_place()
def _search(seen: Array, letters: Array, gains: Array, chances: Array, prefixes: Array) -> int:
    """Each slice takes the beam from one side of the last two arrays to the other. Returns its size."""
    chances[0, 0, CLOSED] = chances[0, 0, WEIGHT] = 1.0
    count = 1
    for at in range(len(seen)):
        old, names, grown, filled = chances[at % 2], prefixes[at % 2], 1 - at % 2, 0
        for label in range(seen.shape[1]):
            for n in range(count if label == 0 or seen[at, label] > FAINTEST else 0):
                closed, weight, last = 0.0, old[n, WEIGHT], label or names[n, LAST]
                if label == 0:  # the prefix stays as it is, or its stem becomes it
                    closed, open_ = (old[n, CLOSED] + old[n, OPEN]) * seen[at, 0], old[n, OPEN]
                    for stem in range(count if last else 0):
                        if names[stem, KEY] == names[n, STEM]:
                            open_ += old[stem, CLOSED] + old[stem, OPEN] * (names[stem, LAST] != last)
                else:  # it grows, unless the beam has the longer one already
                    open_ = old[n, CLOSED] + old[n, OPEN] * (names[n, LAST] != last)
                    weight *= gains[names[n, CONTEXT], letters[label]]
                    for twin in range(count):
                        open_ *= names[twin, STEM] != names[n, KEY] or names[twin, LAST] != last
                open_ *= seen[at, last]
                place = _room_for((closed + open_) * weight, chances[grown], prefixes[grown], filled)
                if place >= 0:
                    new, filled = chances[grown, place], min(filled + 1, len(old) - 1)
                    new[CLOSED], new[OPEN], new[WEIGHT] = closed, open_, weight
                    _spell(prefixes[grown, place], names[n], label, letters[label], gains)
        count = filled
    return count


@in_place()
def _room_for(merit: float, chances: Array, prefixes: Array, count: int) -> int:
    """Move the worse prefixes down, and return the place that they leave; -1 if it has none in the beam."""
    if merit <= HOPELESS * chances[0, MERIT] * (count > 0):
        return -1
    while count and chances[count - 1, MERIT] < merit:
        for k in range(MERIT + 1):
            chances[count, k] = chances[count - 1, k]
        for k in range(LABELS + prefixes[count - 1, LENGTH]):
            prefixes[count, k] = prefixes[count - 1, k]
        count -= 1
    chances[count, MERIT] = merit
    return count if count < len(chances) - 1 else -1


@in_place()
def _spell(prefix: Array, stem: Array, label: int, letter: int, gains: Array) -> None:
    """Make the prefix the stem, with the label after it unless that is the blank."""
    for k in range(LABELS + stem[LENGTH]):
        prefix[k] = stem[k]
    if label:
        prefix[KEY], prefix[STEM], prefix[LAST] = stem[KEY] * 1_000_003 + label, stem[KEY], label
        prefix[CONTEXT] = (stem[CONTEXT] * gains.shape[1] + letter) % len(gains) if letter else 0
        prefix[LABELS + stem[LENGTH]], prefix[LENGTH] = label, stem[LENGTH] + 1


def probabilities(frames: Frames, strings: Sequence[str], fold: Callable[[str], str]) -> Array:
    """Of each string, where characters that `fold` spells alike are one, and those that it drops are
    blanks."""
    class_of, number = _classes(frames.labels, fold)
    folded = {ord(char): fold(char) for char in set("".join(strings))}
    codes = {code: number.get(char, len(number)) if char else None for code, char in folded.items()}
    spelt = [string.translate(codes) for string in strings]
    starts = np.fromiter(accumulate(map(len, spelt), initial=0), np.int64)
    classes = np.frombuffer("".join(spelt).encode("utf-32-le"), "<u4")
    return _forward(np.ascontiguousarray(frames.probabilities, np.float32), class_of, classes, starts)


@lru_cache(maxsize=8)
def _classes(labels: tuple[str, ...], fold: Callable[[str], str]) -> tuple[Array, dict[str, int]]:
    """The class of each label, and of each folded character. The blank's is 0."""
    number: dict[str, int] = {}
    return np.array([number.setdefault(label and fold(label), len(number)) for label in labels]), number


@compiled()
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
