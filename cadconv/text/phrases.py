"""The stock phrases of drawings. Forms print them small, and they wear away first."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, pairwise
from pathlib import Path

from cadconv.networks.alphabet import as_classes

ALIKE = 0.55
"""The share of its letters that a phrase has in common with words that may be a misreading of it."""
SHORTEST = 0.7
"""They are at least this share of its length."""
MOST_WORDS = 8
"""A misread phrase may have fallen apart into so many."""
FOR_A_LETTER, MOST_ODDS = 2.5, 1000.0
"""The odds of a phrase against other words grow by the first factor with each letter, up to the second."""


@cache
def phrases() -> list[str]:
    """Those of `phrases.txt`."""
    lines = Path(__file__).with_suffix(".txt").read_text("utf8").splitlines()
    return [phrase for line in lines if not line.startswith("#") for phrase in line.split(" | ")]


@lru_cache(maxsize=20_000)
def letters_of(string: str) -> str:
    """In one case, as the recogniser spells them, without spaces and stops."""
    return as_classes("".join(string.replace(".", "").split()).upper())


@cache
def keys() -> set[str]:
    """The letters of each phrase."""
    return set(map(letters_of, phrases()))


@cache
def _pair_bits() -> dict[tuple[str, str], int]:
    """A bit for each pair of letters that a phrase has, with a space before and after it."""
    pairs = {pair for key in keys() for pair in pairwise(f" {key} ")}
    return {pair: 1 << n for n, pair in enumerate(pairs)}


def _pairs_in(*strings: str) -> int:
    return sum({*filter(None, map(_pair_bits().get, chain(*(pairwise(f" {each} ") for each in strings))))})


@cache
def _listed() -> list[tuple[str, str, int, float]]:
    """Each phrase, its letters, their pairs, and how many of those a misreading keeps at least."""
    keyed = zip(phrases(), map(letters_of, phrases()), strict=True)
    return [(phrase, key, pairs := _pairs_in(key), pairs.bit_count() / 4) for phrase, key in keyed]


@lru_cache(maxsize=2048)
def with_phrases(string: str) -> dict[str, float]:
    """The string with a phrase in place of words that are like it, for each such phrase, with its odds."""
    found: dict[str, float] = {}
    runs = sorted(_runs_of_words(string), key=lambda run: len(run[0]))
    lengths = [len(letters) for letters, _, _ in runs]
    pairs = _pairs_in(letters_of(string), as_classes(string.upper())) if runs else 0
    for phrase, key, own_pairs, fewest in _listed() if pairs else ():
        if (pairs & own_pairs).bit_count() < fewest:
            continue
        as_long = runs[bisect_left(lengths, SHORTEST * len(key)) : bisect_right(lengths, 1.25 * len(key) + 1)]
        likeness, start, stop = max(
            [(in_common(key, letters), start, stop) for letters, start, stop in as_long], default=(0.0, 0, 0)
        )
        if likeness > ALIKE:
            spelt = _in_case_of(string[start:stop], phrase)
            found[as_classes(string[:start] + spelt + string[stop:])] = min(
                FOR_A_LETTER ** len(key), MOST_ODDS
            )
    return found


def _runs_of_words(string: str) -> Iterator[tuple[str, int, int]]:
    """The letters of each that is not mostly digits, and where it stands."""
    words = list(re.finditer(r"№|[^\s№:,;()]+", string))
    for number, first in enumerate(words):
        for last in words[number : number + MOST_WORDS]:
            letters = letters_of(string[first.start() : last.end()])
            if sum(map(str.isdigit, letters)) < len(letters) / 2:
                yield letters, first.start(), last.end()


@lru_cache(maxsize=20_000)
def in_common(key: str, letters: str) -> float:
    """The share of both that is their longest common subsequence, found a row of bits at a time (Hyyrö)."""
    places, row = _places(key), (full := (1 << len(key)) - 1)
    for own in filter(None, map(places.get, letters)):
        matched = row & own
        row = (row + matched | row - matched) & full
    return 2 * (len(key) - row.bit_count()) / (len(key) + len(letters))


@cache
def _places(key: str) -> dict[str, int]:
    return {letter: sum(1 << n for n, other in enumerate(key) if other == letter) for letter in key}


def _in_case_of(words: str, phrase: str) -> str:
    """With a stop only if the words have one."""
    phrase = phrase.rstrip(".") + "." * words.endswith(".")
    if words == phrase.lower():
        return words
    if sum(map(str.isupper, words)) > 2 * sum(map(str.islower, words)):
        return phrase.replace("ß", "ss").upper()
    phrase = phrase.capitalize() if phrase.isupper() else phrase
    return phrase[0].lower() + phrase[1:] if words[0].islower() and words[0] > "\x7f" else phrase
