"""Use the sheet to read the sheet: a drafter writes numbers in few forms, and uses the same words again."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from cadconv.networks.alphabet import FRACTION, with_plain_fractions
from cadconv.text.chances import Chances, first, in_order, sense

SAY = 0.7
"""The power with which the count of a number's form counts."""
SEEN_WORD = 4.0
"""The odds of a word that is read elsewhere on the sheet."""
SURE, USUAL_FRACTIONS = 0.9, 0.1
"""On a sheet where fewer than this share of the numbers surely are fractions, a stack is more likely
limits."""
WITNESS = 0.5
"""A row of this probability shows the sheet's habits."""
_FEET_AND_INCHES = re.compile(r"(?<=\d')[ -]?(?=\d[^'\"×xX]{0,7}\")")
"""What joins them. A dash there is easily lost in a line, and a drafter writes it always or never."""
_WHOLE, _LETTERS = re.compile(r"^\d+ (?=\d+/)"), re.compile(r"[^\W\d_Ø]+")
_DIGIT = re.compile(r"(?<![\d.])\d+|\d")
"""Each decimal place, and all the digits before the point together."""
_IDLE, _WORD = re.compile(r"(?<=9)A$|9/"), re.compile(r"[^\W_]{3,}")


@lru_cache(maxsize=20_000)
def _form(string: str) -> str:
    """Of the first word, if that has a digit: `.375` and `.125` have one form, and `375` another."""
    return _form_of(_WHOLE.sub("", with_plain_fractions(string)).partition(" ")[0].replace(",", "."))


@lru_cache(maxsize=20_000)
def _form_of(word: str) -> str:
    word = word.lstrip("ØR").removesuffix("°")  # what a dimension measures is no habit
    form = _DIGIT.sub("9", _LETTERS.sub("A", word))
    return _IDLE.sub("", form) if "9" in form else ""


@lru_cache(maxsize=20_000)
def _words(string: str) -> frozenset[str]:
    return frozenset(sense(word) for word in _WORD.findall(string) if not word.isdigit())


def with_habits(rows: Sequence[Chances]) -> list[Chances]:
    """Each row's readings, weighed by what the other rows say."""
    witnesses = [string if chance > WITNESS else "" for string, chance in map(first, rows)]
    forms = Counter(map(_form, witnesses))
    words = Counter(word for string in witnesses for word in _words(string))
    known, once = set(words), {word for word, count in words.items() if count == 1}
    fractions = sum(bool(FRACTION.search(string)) and chance > SURE for string, chance in map(first, rows))
    stacked = min((fractions + 0.3) / (USUAL_FRACTIONS * (len(rows) - forms[""]) + 0.3), 1.0)

    joins = Counter(found[0] for string in witnesses if (found := _FEET_AND_INCHES.search(string)))
    has_dashes = joins["-"] >= 3 * (joins.total() - joins["-"]) > 0

    def weighed(chances: Chances, own: str) -> Chances:
        if has_dashes:
            chances = {_FEET_AND_INCHES.sub("-", s): chance for s, chance in reversed(chances.items())}
            chances = in_order(chances)
        own_form, usual, only_here = _form(own), _form(first(chances)[0]), _words(own) & once
        odds = {}
        for string in chances:
            form = (_form(string) or usual) if usual else ""
            seen = len(_words(string).intersection(known) - only_here)
            odds[string] = (forms[form] - (form == own_form) + 1 if form else 1) ** SAY * SEEN_WORD**seen
            odds[string] *= 1 if string.isascii() or not FRACTION.search(string) else stacked
        unseen = max(1 - sum(chances.values()), 0) * odds[first(chances)[0]] ** 0.5
        total = sum(chance * odds[string] for string, chance in chances.items()) + unseen
        return in_order({string: chance * odds[string] / total for string, chance in chances.items()})

    return [weighed(chances, own) for chances, own in zip(rows, witnesses, strict=True)]
