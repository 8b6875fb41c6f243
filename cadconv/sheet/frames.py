"""Geometric tolerance frames and datum marks (ISO 1101, ASME Y14.5 and the older MIL-STD-8)."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Box, point
from cadconv.core.primitives import Bar
from cadconv.core.scan import Scan
from cadconv.core.sheet import CHARACTERISTICS, Requirement
from cadconv.core.text import Textbox
from cadconv.sheet.boxes import Boxed, boxes_around
from cadconv.text import read_as
from cadconv.text.chances import first

SIGNS = "".join(CHARACTERISTICS)
LOOKALIKES = {"-": "⏤", "_": "⏤", "//": "∥", "11": "∥", "II": "∥", "O": "○", "0": "○", "Ø": "⌖"}
"""What a sign is also read as. A nought counts only in a cell of its own."""
_VALUE = r"(?:S?Ø ?)?(?:\d{1,2}(?:[.,]\d{1,5})?|\.\d{1,5})(?:/\d+)?(?: ?(?:DIA|R|TIR|TOTAL))?(?: ?[ⓂⓁ])?"
_DATUM = r"[A-Z](?:-[A-Z])?(?: ?[ⓂⓁ])?"
_UNDIVIDED = re.compile(
    rf"(?P<sign>[{SIGNS}_-]|//|11(?=[ A-Z])|II|Ø(?=.*DIA)) ?"
    rf"(?P<old>{_DATUM})? ?(?P<value>{_VALUE})(?P<datums>(?: ?{_DATUM}){{0,3}})"
)
_SEED = re.compile(r"[.,]\d|^\d{1,4}\b|\d{3}|[ⓂⓁ]")
_LETTER = re.compile(r"-? ?([A-Z]) ?-?")
LEAST_CHANCE = 0.06
"""That the cells of a row of boxes say what a frame does."""
FORMLESS = 0.3
"""The odds of a reading that no frame could have."""
MOST_CELLS, MOST_CHARACTERS = 6, 24


def find_frames(texts: Sequence[Textbox], scan: Scan) -> list[Requirement]:
    """A boxed letter is a datum mark if it has dashes, or if a frame refers to it."""
    found: list[Requirement] = []
    for boxed in _boxed([text for text in texts if _SEED.search(text.string)], scan):
        if frame := _divided(boxed, texts, scan) if len(boxed.rows) > 1 else _undivided(boxed, texts, scan):
            found.append(frame)
    named = {
        letter for frame in found for row in frame.rows for letter in re.findall(r"\b[A-Z]\b", row.string)
    }
    for text in texts:
        letter = _LETTER.fullmatch(text.string)
        if letter and (letter[1] in named or text.string.count("-") == 2):
            for boxed in _boxed([text], scan):
                if len(boxed.rows) == 1 and not any(f.box.holds(boxed.outline.centre) for f in found):
                    is_dashed = boxed.rows[0].width > 1.8 * text.box.height
                    found.append(
                        _requirement(
                            "datum",
                            boxed,
                            boxed.rows,
                            [f"-{letter[1]}-" if is_dashed else letter[1]],
                            text.confidence,
                            scan,
                        )
                    )
    return found


def _boxed(texts: Sequence[Textbox], scan: Scan) -> Iterator[Boxed]:
    seen: list[Box] = []
    for text in (text for text in texts if len(text.string) <= MOST_CHARACTERS):
        box = text.box
        for along in [box.width / 2, box.width - 1.5 * box.height][: 1 + (box.width > 6 * box.height)]:
            at = np.array([along, box.height / 2]) @ box.axes + box.origin
            if not any(other.holds(at) for other in seen) and (boxed := boxes_around(box, along, scan)):
                seen.append(boxed.outline)
                if not boxed.is_in_a_table and len(boxed.rows) <= MOST_CELLS:
                    yield boxed


def _read(
    row: Box, form: Callable[[str], str | None], texts: Sequence[Textbox], scan: Scan
) -> tuple[str, float]:
    """The reading, and its probability given that it stands in a row of boxes."""
    fits = (t for t in texts if row.holds(t.box.centre) and abs(t.box.width - row.width) < row.height / 2)
    string, chance = first(chances := read_as(scan, row, form, next(fits, None)))
    return string, chance / (FORMLESS + (1 - FORMLESS) * sum(chances.values()))


def _tidy(value: str) -> str:
    return re.sub(r" ?(DIA|TIR|TOTAL|[ⓂⓁ])", r" \1", value.replace("Ø ", "Ø"))


def _as_digits(string: str) -> str:
    """A number that starts with its separator has a point, and a cell ends in none."""
    string = string.rstrip(".,'\" ")
    string = re.sub(r"(?<=[\d.,])[OoI]|^[Oo](?=[.,])", lambda found: "1" if found[0] == "I" else "0", string)
    return re.sub(r"(?<!\d),(?=\d)", ".", re.sub(r"(?<=[\d.,]) (?=\d)", "", string))


def _sign(string: str) -> str | None:
    string = string[:1] + string[1:].strip("-.")
    return string if string in CHARACTERISTICS else LOOKALIKES.get(string)


def _value_or_datum(string: str) -> str | None:
    string = _as_digits(string)
    return (
        _tidy(string) if re.fullmatch(f"{_VALUE}|{_DATUM}", string) and not re.match(r"0\d", string) else None
    )


def cells_in(string: str) -> str | None:
    """The cells of a frame that is written in one piece, joined by `|`."""
    found = _UNDIVIDED.fullmatch(_as_digits(string))
    if not found or not re.search("[.,]", found["value"]):
        return None
    cells = [found["old"], found["value"], *re.findall(_DATUM, found["datums"])]
    return "|".join([_sign(found["sign"]) or "", *map(_tidy, filter(None, cells))])


def _divided(boxed: Boxed, texts: Sequence[Textbox], scan: Scan) -> Requirement | None:
    sign, sure = _read(boxed.rows[0], _sign, (), scan)
    if sure < LEAST_CHANCE:
        return None
    cells, chances = zip(*(_read(row, _value_or_datum, texts, scan) for row in boxed.rows[1:]), strict=True)
    values = sum(bool(re.search(r"\d", cell)) for cell in cells)
    if not values or min(chances) < LEAST_CHANCE or (sign in "⏤○" and not re.search("[.,]", cells[0])):
        return None
    return _requirement("frame", boxed, boxed.rows, [sign, *cells], sure * math.prod(chances), scan)


def _undivided(boxed: Boxed, texts: Sequence[Textbox], scan: Scan) -> Requirement | None:
    (row,) = boxed.rows
    text, sure = _read(row, cells_in, texts, scan)
    cells = text.split("|")
    return (
        _requirement("frame", boxed, shared_out(row, cells), cells, sure, scan)
        if sure > LEAST_CHANCE
        else None
    )


def shared_out(row: Box, cells: Sequence[str]) -> list[Box]:
    """A part of the row for each cell, by its length."""
    edges = np.cumsum([0, *(max(len(cell), 1.4) + 0.4 for cell in cells)])
    unit = row.width / (edges[-1] - 0.4)
    return [
        replace(row, origin=point(row.origin + unit * start * row.axes[0]), width=unit * (stop - start - 0.4))
        for start, stop in pairwise(edges.tolist())
    ]


def _requirement(
    kind: str, boxed: Boxed, rows: Sequence[Box], cells: Sequence[str], sure: float, scan: Scan
) -> Requirement:
    box, pen = boxed.outline, scan.stroke_width
    ends = [((0, y), (box.width, y)) for y in (0, box.height)] + [
        ((x, 0), (x, box.height)) for x in boxed.posts
    ]
    placed = (np.array(pair) @ box.axes + box.origin for pair in ends)
    return Requirement(
        kind=kind,
        confidence=min(sure, 0.999),
        box=box,
        rows=tuple(Textbox(row, string=cell, is_read=True) for row, cell in zip(rows, cells, strict=True)),
        wires=tuple(Bar(point(start), point(end), pen) for start, end in placed),
    )
