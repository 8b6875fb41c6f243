"""The readings of a logical textbox that the ink supports, and the first step of verification: syntax."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from cadconv.dimensions.grammar import Value, parse, tidy
from cadconv.dimensions.textboxes import Label, is_typed
from cadconv.model.scan import EDGE, Scan
from cadconv.model.text import Textbox

TWIN_ODDS, POINT_ODDS = 0.3, 0.2
"""Of a reading in which a look-alike is respelt, and of one with a point that is seen but was not read."""
DIGIT_ODDS = 0.05
"""Of a digit where a letter was read that no dimension can have there."""
LEAST_ODDS = 1e-3
MOST_FOR_A_ROW = 8
MOST_WORDS = 28
"""Characters after the value; more make it a note."""
POINT_SIZE = 0.35
"""The most that a decimal point measures, in character heights."""

_RESPELLINGS = [
    (re.compile(pattern), spelling)
    for pattern, spelling in [
        (r"(?<=[\d.,]) (?=[.,])|(?<=[.,]) (?=\d)", ""),
        (r"^[^\w.(+\-±□]+|[^\w.)°'\"*]+$", ""),
        (r"(?<=\d)[.,]$", ""),
        (r"(?<![A-Za-z])[Oo](?![A-Za-z])(?<!^.)", "0"),
        (r"(?<![A-Za-z])[Il|](?![A-Za-z])", "1"),
        (r"(?:^|(?<=^\d[-×xX*])|(?<=^\d[-×xX*] ))[0OoQ](?= ?\d)", "Ø"),
        (r"(?<=\d)[·:](?=\d)|^[·,](?=\d)", "."),
        (r"^(\d+)[\"°]?(-\d+(?: ?\d/\d+)?)['\"°]*$(?<=['\"])", "\\1'\\2\""),
        (r"^(\d+'-\d+(?: ?\d/\d+)?)['°]?$", '\\1"'),
        (r"^(\d+)'(\d)-", "\\1\\2'-"),
        (r"^(\d+') ?(\d+\")$", "\\1-\\2"),
    ]
]
"""Slips of a recogniser that does not know the grammar: stray marks, and letters or signs for their twins."""
_DIGITS = str.maketrans("LSsBZzGbTY￥Dq", "4558226677709")
_DIGIT_TWIN = re.compile(r"^[LSsBZzGbTY￥Dq](?=[\d.,a-h])|(?<=[\d.,])[LSsBZzGbTDq](?![\dA-Za-z])")


@dataclass(frozen=True)
class Reading:
    strings: tuple[str, ...]
    """One for each row."""
    text: str
    value: Value | None
    odds: float
    """Against the recogniser's own reading."""

    @property
    def words(self) -> str:
        """What it says besides a value, without spaces."""
        return (self.value.words if self.value else self.text).replace(" ", "")


def readings_of(label: Label, scan: Scan) -> list[Reading]:
    """Those that parse, likeliest first; or else the recogniser's own, without a value."""
    choices = [_spellings(row, scan) for row in label.rows]
    if len(choices) > 1:
        choices = [
            choices[0],
            *(others[:3] for others in choices[1:3]),
            *(others[:1] for others in choices[3:]),
        ]
    found = []
    for choice in product(*choices):
        strings, odds = tuple(string for string, _ in choice), math.prod(odds for _, odds in choice)
        text = label.spelt(strings)
        if odds >= LEAST_ODDS and (value := parse(text)) and _is_one_dimension(value, label):
            found.append(Reading(strings, text, value, odds))
    strings = tuple(row.string for row in label.rows)
    return sorted(found, key=lambda reading: -reading.odds) or [
        Reading(strings, label.spelt(strings), None, 1.0)
    ]


def _is_one_dimension(value: Value, label: Label) -> bool:
    """Its words hold no second value, and limits in two textboxes stand one over the other."""
    if len(value.words) > MOST_WORDS or re.search(r"[.,]\d|±|\d[-']|\d \d", value.words):
        return False
    if value.notation != "limits" or len(label.rows) == 1 or parse(label.rows[0].string) == value:
        return True
    upper, lower = label.rows[0].box, label.rows[1].box
    return bool(abs(upper.local(lower.corners[1])[0] - upper.width) < 0.6 * upper.height)


def _spellings(row: Textbox, scan: Scan) -> list[tuple[str, float]]:
    if is_typed(row):
        return [(row.string, 1.0)]
    found: dict[str, float] = {}
    for string, odds in [(row.string, 1.0), *row.alternatives, *_with_seen_point(row, scan)]:
        respelt = tidy(string)
        for pattern, spelling in _RESPELLINGS:
            respelt = pattern.sub(spelling, respelt)
        unspaced = re.sub(r"(?<=\d) (?=\d)(?!\d+/)", "", respelt)
        is_respelt = respelt != tidy(string)
        spellings = [(tidy(string), TWIN_ODDS if is_respelt else 1), (respelt, 1), (unspaced, TWIN_ODDS)]
        if not parse(respelt):
            spellings.append((_DIGIT_TWIN.sub(lambda twin: twin[0].translate(_DIGITS), respelt), DIGIT_ODDS))
        for each, share in spellings:
            if each:
                found[each] = max(found.get(each, 0.0), odds * share)
    return sorted(found.items(), key=lambda item: -item[1])[:MOST_FOR_A_ROW]


def _with_seen_point(row: Textbox, scan: Scan) -> list[tuple[str, float]]:
    """Look for a lost decimal point where it would be: a speck on the baseline, before or between digits."""
    string, height = row.string.replace(" ", ""), row.box.height
    if not re.fullmatch(r"[ØR]?\d+\D*", string):
        return []
    ink = scan.crop(row.box.grown(0.6 * height, 0.3 * height)) >= EDGE
    _, _, stats, centres = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    sizes, (x, y) = stats[1:, 2:4].max(axis=1), centres[1:].T
    is_speck = (sizes < POINT_SIZE * height) & (stats[1:, 4] > 0.5 * scan.stroke_width**2)
    specks = x[is_speck & (np.abs(y - 1.25 * height) < 0.12 * height)]
    places = np.searchsorted(np.sort(x[stats[1:, 3] > 0.6 * height]), specks).tolist()
    return [(f"{string[:i]}.{string[i:]}", POINT_ODDS) for i in places if string[i : i + 1].isdigit()]
