"""The readings of a logical textbox that the ink supports, and the first step of verification: syntax."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from operator import itemgetter

from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import Value, parse, tidy
from cadconv.dimensions.textboxes import LogicalTextbox

LEAST_ODDS = 2e-3
RIVALS_SHARE = 0.85
"""Of the chance that a row is misread, the share that is one of its rivals."""
STRAY_MARK = 0.5
"""The odds that a mark at the end of a row is dust, or a piece of the dimension line."""
LOST_POINT, SPECK = 0.035, 0.15
"""The odds that a whole number has lost a point of a kind that the sheet uses, and that a leading point of
another kind is dust."""
MOST_WORDS = 40
"""Characters after the value; more make it a note."""
_DUST = re.compile(r"^[.,] ?(?=[ØR(]|\d+[.,]\d)|(?<=\d) ?[.,:;]$")
"""A point where no value has one."""
_SECOND_VALUE = re.compile(r"[.,]\d|±|\d[-'\"°]|\d \d|(?<!NOTE )\b\d+$")
_LIKE_DIGITS = re.compile(r"(?<![^\W\d_RØ])[OoIl]+(?![^\W\d_])")
_DIGITS = str.maketrans("OoIl", "0011")
"""What a pen draws alike is one reading to the recogniser, and digits in a value."""


@dataclass(frozen=True)
class Reading:
    """One thing that a logical textbox may say."""

    strings: tuple[str, ...]
    """One for each row."""
    text: str
    value: Value | None
    odds: float
    """Against the recogniser's own reading."""
    probability: float
    """That every row is right, before the geometry is heard."""

    @property
    def words(self) -> str:
        """What it says besides a value, without spaces."""
        return (self.value.words if self.value else self.text).replace(" ", "")


def points_in(texts: Sequence[Textbox]) -> set[tuple[str, int]]:
    """The decimal signs that a sheet uses more than once, each with the number of places after it."""
    found = (re.search(r"([.,])(\d+)", text.string) for text in texts if text.is_read)
    counts = Counter((each[1], len(each[2])) for each in found if each)
    return {point for point, count in counts.items() if count > 1}


def readings_of(textbox: LogicalTextbox, points: Collection[tuple[str, int]] = ()) -> list[Reading]:
    """Those that parse, likeliest first; or else the recogniser's own, without a value."""
    choices = [_spellings(row)[: 8 if n == 0 else 4 if n < 3 else 1] for n, row in enumerate(textbox.rows)]
    for row, spellings in zip(textbox.rows[:2], choices, strict=False):
        spellings += [] if row.is_typed else _with_other_points(*spellings[0], points)
    if _shares_a_sign(textbox.rows):
        choices[0] = [(string.rstrip(" *±+-"), odds, chance) for string, odds, chance in choices[0]]
    found = []
    for choice in product(*choices):
        if math.prod(map(itemgetter(1), choice)) < LEAST_ODDS:
            continue
        strings, odds, chances = zip(*choice, strict=True)
        if (value := parse(text := textbox.spelt(strings))) and _is_one_dimension(value, textbox):
            found.append(Reading(strings, text, value, math.prod(odds), math.prod(chances)))
    strings = tuple(row.string for row in textbox.rows)
    own = Reading(
        strings, textbox.spelt(strings), None, 1.0, math.prod(row.confidence for row in textbox.rows)
    )
    distinct: dict[str, Reading] = {}
    for reading in sorted(found, key=lambda reading: -reading.odds):
        if (same := distinct.setdefault(reading.text, reading)) is not reading:
            distinct[same.text] = replace(same, probability=min(same.probability + reading.probability, 1.0))
    return list(distinct.values()) or [own]


def _with_other_points(
    string: str, odds: float, chance: float, points: Collection[tuple[str, int]]
) -> list[tuple[str, float, float]]:
    """A point that has faded or run into a line, or a speck in its place, leaves the recogniser nothing to
    doubt."""
    if re.fullmatch(r"[.,][1-9]\d*", string) and (string[0], len(string) - 1) not in points:
        return [(string[1:], SPECK * odds, SPECK * chance)]
    found = re.match(r"[ØR]?(\d{2,})(?![.,/'\d]| \d)", string)
    return [
        (string[:at] + sign + string[at:], LOST_POINT * odds, LOST_POINT * chance)
        for sign, places in sorted(points)
        if found and (at := found.end() - places) >= found.start(1) + (sign == ",")
    ]


def _shares_a_sign(rows: tuple[Textbox, ...]) -> bool:
    """The nominal's row may have taken in the sign of the deviation that follows it."""
    if len(rows) < 2 or rows[0].is_typed or not re.match(r"[+\-±]", rows[1].string):
        return False
    return rows[0].box.place_of(rows[1].box.origin)[0] > rows[0].box.width / 2


def _is_one_dimension(value: Value, textbox: LogicalTextbox) -> bool:
    """Its words hold no second value, and limits in two rows stand one over the other."""
    if len(value.words) > MOST_WORDS or _SECOND_VALUE.search(value.words):
        return False
    if textbox.raised and value.sign:  # only builders raise a digit
        return False
    if value.notation != "limits" or len(textbox.rows) == 1 or not (first := parse(textbox.rows[0].string)):
        return True
    upper, lower = textbox.rows[0].box, textbox.rows[1].box
    return first.notation == "limits" or upper.place_of(lower.origin)[0] < upper.width / 2


def _spellings(row: Textbox) -> list[tuple[str, float, float]]:
    """Each with its odds against the first, and its probability."""
    if row.is_typed:
        return [(row.string, 1.0, 1.0)]
    spare = RIVALS_SHARE * (1 - row.confidence) / max(sum(odds for _, odds in row.alternatives), 1e-9)
    rivals = [(string, odds, min(odds * row.confidence, odds * spare)) for string, odds in row.alternatives]
    bare = row.string.strip("-<> ")
    bare = bare if parse(bare) else _DUST.sub("", bare)
    if bare != row.string and (parse(bare) or bare.isalpha()):
        rivals.insert(0, (bare, STRAY_MARK, STRAY_MARK * row.confidence))
    return [
        (_in_digits(string), odds, chance)
        for string, odds, chance in [(row.string, 1.0, row.confidence), *rivals]
    ]


@lru_cache(maxsize=4096)
def _in_digits(string: str) -> str:
    return _LIKE_DIGITS.sub(lambda found: found[0].translate(_DIGITS), tidy(string))
