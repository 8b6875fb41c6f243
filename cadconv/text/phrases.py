"""The stock phrases of drawings. Forms print them small, and they wear away first."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

from cadconv.networks.alphabet import as_classes

ALIKE = 0.55
"""The share of its letters that a phrase has in common with words that may be a misreading of it."""
FOR_A_LETTER, MOST_ODDS = 2.5, 1000.0
"""The odds of a phrase against other words grow by the first factor with each letter, up to the second."""


@cache
def phrases() -> list[str]:
    lines = Path(__file__).with_suffix(".txt").read_text("utf8").splitlines()
    return [phrase for line in lines if not line.startswith("#") for phrase in line.split(" | ")]


def letters_of(string: str) -> str:
    """In one case, as the recogniser spells them, without spaces and stops."""
    return as_classes(re.sub(r"[\s.]", "", string).upper())


@cache
def keys() -> set[str]:
    return set(map(letters_of, phrases()))


@cache
def _listed() -> list[tuple[str, str, set[tuple[str, str]]]]:
    return [(phrase, key := letters_of(phrase), set(pairwise(f" {key} "))) for phrase in phrases()]


@lru_cache(maxsize=2048)
def with_phrases(string: str) -> dict[str, float]:
    """The string with a phrase in place of words that are like it, for each such phrase, with its odds."""
    found: dict[str, float] = {}
    pairs = {*pairwise(f" {letters_of(string)} "), *pairwise(as_classes(f" {string.upper()} "))}
    for phrase, key, own_pairs in _listed():
        if 4 * len(pairs & own_pairs) < len(own_pairs):
            continue
        likeness, start, stop = max(_runs_like(key, string), default=(0.0, 0, 0))
        if likeness > ALIKE:
            spelt = _in_case_of(string[start:stop], phrase)
            found[as_classes(string[:start] + spelt + string[stop:])] = min(
                FOR_A_LETTER ** len(key), MOST_ODDS
            )
    return found


def _runs_like(key: str, string: str) -> Iterator[tuple[float, int, int]]:
    """How like a phrase's letters each run of words of about their length is, and where it stands."""
    words = list(re.finditer(r"№|[^\s№:,;()]+", string))
    for number, first in enumerate(words):
        for last in words[number:]:
            letters = letters_of(string[first.start() : last.end()])
            if len(letters) > 1.25 * len(key) + 1:
                break
            if len(letters) >= 0.7 * len(key) and sum(map(str.isdigit, letters)) < len(letters) / 2:
                yield SequenceMatcher(None, key, letters, False).ratio(), first.start(), last.end()


def _in_case_of(words: str, phrase: str) -> str:
    """With a stop only if the words have one."""
    phrase = phrase.rstrip(".") + "." * words.endswith(".")
    if sum(map(str.isupper, words)) > 2 * sum(map(str.islower, words)):
        return phrase.replace("ß", "ss").upper()
    phrase = phrase.capitalize() if phrase.isupper() else phrase
    return phrase[0].lower() + phrase[1:] if words[0].islower() and words[0] > "\x7f" else phrase
