"""The strings that a row may say, with their probabilities: from several looks at it, and from two
recognisers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from operator import itemgetter

import numpy as np

from cadconv.networks.alphabet import DENOMINATORS, FRACTION, NUMERATORS, is_ideograph, with_plain_fractions
from cadconv.networks.recognisers import Frames
from cadconv.text.decode import HOPELESS, likeliest, probabilities, words_of
from cadconv.text.phrases import keys, letters_of, with_phrases
from cadconv.text.scripts import Scripts, within
from cadconv.text.spelling import is_spelt_right, odds, steering

Chances = dict[str, float]
"""The likeliest first; never empty."""

SAY, DEAF, DEAF_TO_SIGNS = 0.8, 0.002, 0.1
"""The power with which the general recogniser's probability counts, and the least that it is taken to be:
usually, and where it has passed over a sign."""
UNTHOUGHT = 0.004
"""The least probability that our own recogniser is taken to give the other's reading."""
UNSEEN_WORDS = 0.2
"""The odds, by their spelling, of readings that the search dropped against the best one."""
MOST_ROWS, PHRASED = 24, 6
"""So many of a row's readings are kept, and so many compared with the stock phrases."""
SHARED = re.compile(r"[ -~À-žØ°±×]*")
"""What both recognisers can read."""
_TWINS = str.maketrans("OI×,", "01X.")
"""Doubt between characters that a pen draws alike is no doubt about the row."""
_BETWEEN_DIGITS, _LONE_L = re.compile(r" (?<=\d )(?=\d)"), re.compile(r"l(?<![^\W\d]l)(?![^\W\d])")
_IDLE_SIGN = re.compile(r"\.(?<=[^\W\d]\.)(?!\d)|-(?<='-)")
"""The stop after a word, and the dash after feet."""
_WORD = re.compile(r"[^\s.]+")
_HALF_FRACTION = re.compile(f"[{DENOMINATORS}]|(?<![0-9])[{NUMERATORS}]|[{NUMERATORS}].")
"""What is left of a string without its fractions may end in a raised digit, and have no other."""


@cache
def _fold(char: str) -> str:
    return char.upper()[:1].translate(_TWINS).strip()


@lru_cache(maxsize=20_000)
def sense(string: str) -> str:
    """Readings that mean the same have one sense. Case and spaces don't count, but `1 1/16` is not
    `11/16`."""
    string = _BETWEEN_DIGITS.sub("_", with_plain_fractions(string).replace("''", '"'))
    return "".join(map(_fold, _IDLE_SIGN.sub("", _LONE_L.sub("1", string))))


def in_order(chances: Mapping[str, float], most: int | None = None) -> Chances:
    """The likeliest first."""
    return dict(sorted(chances.items(), key=itemgetter(1), reverse=True)[:most]) or {"": 0.0}


def first(chances: Chances) -> tuple[str, float]:
    """The likeliest string with its probability."""
    return next(iter(chances.items()))


def of_views(views: Sequence[Frames], scripts: Scripts) -> list[Chances]:
    """For each view, with spelling and stock phrases heard."""
    return [_of_row(within(view, scripts), scripts) for view in views]


def _of_row(frames: Frames, scripts: Scripts) -> Chances:
    """Word by word, so that doubt about one leaves the search its whole width for the next."""
    found, total = {"": 1.0}, 1.0
    for piece in words_of(frames):
        words, unseen = _of_words(piece, scripts)
        total *= sum(words.values()) + unseen
        least = HOPELESS * first(found)[1] * max(words.values(), default=0)
        found = _continued(found, words, least)
    unseen = max(total - sum(found.values()), 0)
    found |= {} if any(map(is_ideograph, first(found)[0])) else _phrased(found, frames, scripts)
    total = sum(found.values()) + unseen
    return {s: p / total for s, p in found.items() if p and (s.isascii() or not _has_half_a_fraction(s))}


def _has_half_a_fraction(string: str) -> bool:
    return bool(_HALF_FRACTION.search(FRACTION.sub("", string)))


def _continued(heads: Chances, words: Chances, least: float) -> Chances:
    """The likeliest of the heads with each word after them. One far down both lists cannot be among those."""
    ranked = sorted(words.items(), key=itemgetter(1), reverse=True)
    longer = {
        f"{head} {word}".strip(): p * q
        for rank, (head, p) in enumerate(heads.items(), 1)
        for word, q in ranked[: MOST_ROWS // rank]
        if p * q > least
    }
    return in_order(longer, MOST_ROWS)


def _of_words(frames: Frames, scripts: Scripts) -> tuple[Chances, float]:
    """The weights of the readings that the search finds, and of all that it drops."""
    found = likeliest(frames, steering(frames.labels, scripts))
    best = odds(next(iter(found), ""), scripts)
    weighed: Chances = defaultdict(float)
    for string, chance in found.items():
        weighed[string.strip()] += chance * odds(string, scripts)
    return weighed, max(1 - sum(found.values()), 1e-12) * (best * UNSEEN_WORDS if best != 1 else 1)


def _phrased(found: Chances, frames: Frames, scripts: Scripts) -> Chances:
    """The weights of the stock phrases that the best reading is like.

    Where one wins, its rivals get it too, or the words beside a phrase would seem to be beyond doubt.
    """

    def weighed(phrased: Mapping[str, float]) -> Chances:
        chances = probabilities(frames, list(phrased), letters_of).tolist() if phrased else []
        return {
            s: max(chance * odds(s, scripts), found.get(s, 0)) * gain
            for (s, gain), chance in zip(phrased.items(), chances, strict=True)
        }

    (best, weight), *rivals = list(found.items())[:PHRASED]
    phrased = weighed(with_phrases(best))
    winner, its_weight = first(in_order(phrased))
    if its_weight < weight or letters_of(winner) in keys():
        return phrased
    others = (item for rival, _ in rivals for item in with_phrases(rival).items())
    words = len(_WORD.findall(winner))
    return phrased | weighed({s: gain for s, gain in others if len(_WORD.findall(s)) == words})


def mean(views: Sequence[Chances]) -> Chances:
    """With each sense under its likeliest spelling."""
    senses: dict[str, Chances] = defaultdict(dict)
    for view in views:
        for string, chance in view.items():
            spellings = senses[sense(string)]
            spellings[string] = spellings.get(string, 0.0) + chance / len(views)
    return in_order(
        {_spaced(max(each, key=each.__getitem__)): sum(each.values()) for each in senses.values()}
    )


def _spaced(string: str) -> str:
    return " ".join(string.replace("№", " №").split())


def combined(own: Chances, own_frames: Frames, opinions: Chances, general: Frames) -> Chances:
    """Each recogniser scores the other's readings too.

    Both go wrong mostly by leaving a sign out, so neither is believed for that alone.
    """
    known, best = set(map(sense, own)), first(own)[0]
    new = [s for s in list(opinions)[:3] if sense(s) not in known and SHARED.fullmatch(s)]
    least = [UNTHOUGHT * (not _lacks_signs_of(string, best)) for string in new]
    chances = np.array([*own.values(), *probabilities(own_frames, ["", *new], _fold)[1:] + least])
    deaf = DEAF_TO_SIGNS if _lacks_signs_of(first(opinions)[0], best) else DEAF
    joint = chances * (probabilities(general, [*own, *new], _fold) + deaf) ** SAY
    total = joint.sum() + max(1 - chances.sum(), 0) * deaf**SAY
    opinion = first(opinions)[0]
    strings = [with_spaces_of(opinion, _in_likelier_case(s, opinion, own_frames, general)) for s in own]
    return in_order(dict(zip([*strings, *new], (joint / total).tolist(), strict=True)))


def with_spaces_of(opinion: str, string: str) -> str:
    """Both recognisers miss a narrow space after a word far more often than they invent one, unless that is
    within a word of the dictionary."""
    if sense(string) != sense(opinion) or len(string.replace(" ", "")) != len(opinion.replace(" ", "")):
        return string
    ends = {
        len(opinion[: word.end()].replace(" ", "")) for word in re.finditer(r"[^\W\d]{2}(?= \S)", opinion)
    }
    for word in re.finditer(r"[A-Za-z]+", string):
        if is_spelt_right(word[0]):
            start = len(string[: word.start()].replace(" ", ""))
            ends.difference_update(range(start + 1, start + len(word[0])))
    letters = re.findall(r"\S ?", string)
    return "".join(letter.rstrip() + " " if n in ends else letter for n, letter in enumerate(letters, 1))


def _lacks_signs_of(string: str, fuller: str) -> bool:
    signs = [len(re.findall(r"[^\w\s]|Ø", each)) for each in (string, fuller)]
    return signs[0] < signs[1]


def _in_likelier_case(string: str, opinion: str, own_frames: Frames, general: Frames) -> str:
    if sense(string) != sense(opinion) or string.replace(" ", "") == opinion.replace(" ", ""):
        return string
    own, other = (
        probabilities(frames, [string, opinion], str.strip) + DEAF for frames in (own_frames, general)
    )
    return opinion if (own**0.7 * other).argmax() and len(re.findall(r"[A-Za-z]", string)) > 1 else string
