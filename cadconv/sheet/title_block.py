"""Find the title block among a sheet's cells, and tell its fields by their captions and by the usual
layouts."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Array, Bounds, Box
from cadconv.core.sheet import Entry
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import is_ideograph
from cadconv.sheet.captions import caption_in, caption_of
from cadconv.sheet.cells import Cell

RATIO = re.compile(r"(?:M|М)? ?(\d{1,4}(?:[.,]\d)?) ?[:/：] ?(\d{1,5}(?:[.,]\d)?)")
FORMS: dict[str, Callable[[str], object]] = {
    "number": lambda text: re.search(r"\d", text) and len(text) > 1,
    "title": lambda text: re.search(r"[^\W\d]{3}|[\u2e80-\uffff]{2}", text),
    "scale": lambda text: re.search(r"\d ?[:/：=] ?\d|FULL|HALF|NONE|N\.?T\.?S|NOTED|SHOWN", text.upper()),
    "material": lambda text: len(text) > 1,
    "revision": lambda text: re.fullmatch(r"[\w.-]{1,4}", text),
}
_DATE = re.compile(r"\d{1,4}([./-])\d{1,2}\1\d{1,4}|(?:19|20)\d\d")
_MATERIAL = re.compile(r"(?:HT|QT|Q|ZG|ZL|SUS|SS|St|S)\d{2,3}\S*|\d\d(?:Cr|Mn)\S*|45#?|\S*[钢铝铜]\S*")
LARGEST_CELL = 0.07
"""The share of the sheet that a cell of a title block may take."""
FARTHEST = 22
"""In character heights: how far a cell may lie from the captions of its block."""
FEWEST_CAPTIONS = 3
"""A block with fewer must have a title and a number."""
SCRAWL = 0.06
"""What reads with less confidence is likelier a signature than a field, and no sure caption."""
SAME_SIZE = 0.66
"""Rows that are smaller than this share of the largest in their cell are no part of a title."""


def block_among(cells: Sequence[Cell], sheet: Bounds, height: float) -> list[Cell]:
    """The cells that hang together with the most captions, if those lie towards an edge of the sheet."""
    size = np.subtract(sheet[2:], sheet[:2])
    bounds = np.reshape([cell.bounds for cell in cells], (-1, 4))
    extents = bounds[:, 2:] - bounds[:, :2]
    is_small = (extents.prod(axis=1) < max(LARGEST_CELL * size.prod(), 450 * height**2)) & (
        extents.min(axis=1) < 16 * height
    )
    names = [
        {caption_of(text)[0] for text in cell.texts} - {""} if small else set()
        for cell, small in zip(cells, is_small, strict=True)
    ]
    is_free, best, most = is_small.copy(), np.zeros(len(cells), bool), 0.0
    for seed in (number for number, own in enumerate(names) if own):
        if not is_free[seed]:
            continue
        is_near = is_small & (_gaps(bounds, bounds[seed]) < 5 * FARTHEST * height)
        block, edge = np.arange(len(cells)) == seed, [seed]
        while edge:
            found = is_near & ~block & (_gaps(bounds, bounds[edge.pop()]) < 0.6 * height)
            block |= found
            edge += np.flatnonzero(found).tolist()
        is_free &= ~block
        captioned = [number for number in np.flatnonzero(block) if names[number]]
        middle = bounds[captioned].reshape(-1, 2).mean(axis=0)
        from_edge = (np.minimum(middle - sheet[:2], sheet[2:] - middle) / size).min()
        merit = len(captioned) + len(set().union(*(names[number] for number in captioned)))
        if from_edge < 0.3 and merit > most:
            is_close = np.any([_gaps(bounds, bounds[n]) < FARTHEST * height for n in captioned], axis=0)
            best, most = block & is_close, merit
    return [cell for cell, flag in zip(cells, best, strict=True) if flag]


def _gaps(bounds: Array, one: Array) -> Array:
    return np.asarray(np.maximum(bounds[:, :2] - one[2:], one[:2] - bounds[:, 2:]).max(axis=1))


def entries_in(block: Sequence[Cell], height: float) -> dict[str, Entry] | None:
    """Captions first. GOST's and GB's main cells have none, nor has the title in many US forms.

    None where the cells turn out to be no title block.
    """
    if not any(cell.texts for cell in block):
        return None
    turns: Counter[int] = Counter()
    for text in (text for cell in block for text in cell.texts):
        turns[round(text.box.angle / math.pi * 2) % 4] += len(text.string)
    angle = turns.most_common(1)[0][0] * math.pi / 2
    cells = [
        replace(
            cell.seen_from(angle), texts=tuple(t for t in cell.texts if math.cos(t.box.angle - angle) > 0.7)
        )
        for cell in block
    ]
    bare = [cell for cell in cells if not any(caption_of(text)[0] for text in cell.texts)]
    found: dict[str, tuple[Cell, list[Textbox]]] = {}

    def enter(name: str, options: list[tuple[Cell, list[Textbox]]]) -> None:
        taken = [cell for cell, _ in found.values() if cell in bare]
        valid = [(c, rows) for c, rows in options if rows and c not in taken and FORMS[name](_joined(rows))]
        valid = [(cell, rows) for cell, rows in valid if max(row.confidence for row in rows) > SCRAWL]
        if valid and name not in found:
            found[name] = max(valid, key=lambda option: _prominence(*option))

    for name in FORMS:
        enter(name, [option for cell in cells for option in _captioned(name, cell, bare, height)])
    for stage in (cell for cell in cells if caption_in(cell.text)[0] == "stage"):
        over = [c for c in bare if c.bounds[3] > stage.bounds[3] and _is_stacked(c, stage, height)]
        enter("material", [(cell, list(cell.texts)) for cell in over])
    enter("scale", [(cell, list(cell.texts)) for cell in bare if RATIO.fullmatch(cell.text)])
    enter("material", [(cell, list(cell.texts)) for cell in bare if _MATERIAL.fullmatch(cell.text)])
    usual = float(np.median([text.box.height for cell in cells for text in cell.texts]))
    large = [
        (cell, _largest(cell.texts))
        for cell in cells
        if not any(caption_of(text)[0] for text in cell.texts if text.confidence > SCRAWL)
        if any(t.box.height > 1.1 * usual or _is_chinese(t) for t in cell.texts)
        or (cell.texts and len(_largest(cell.texts)) < len(cell.texts))  # under small print, as an answer is
    ]
    enter("number", [(cell, rows) for cell, rows in large if _is_a_code(_joined(rows))])
    wordy = [(cell, rows) for cell, rows in large if not _is_a_code(_joined(rows))]
    if "number" in found:
        enter("title", [option for option in wordy if _is_stacked(option[0], found["number"][0], height)])
    enter("title", wordy)
    if "title" in found and re.search("[Ѐ-ӿ]", _joined(found["title"][1])):
        title = found["title"][0]
        found["title"] = title, list(title.texts)
        under = [c for c in bare if c.bounds[1] < title.bounds[1] and _is_stacked(c, title, height)]
        enter("material", [(c, list(c.texts)) for c in under if abs(c.bounds[2] - title.bounds[2]) < height])
    if len(cells) - len(bare) < FEWEST_CAPTIONS and not {"title", "number"} <= found.keys():
        return None
    return {name: entry_of(rows) for name, (_, rows) in found.items()}


def entry_of(rows: Sequence[Textbox]) -> Entry:
    """A field of these rows, as sure as the least sure of them."""
    box = Box.around(np.vstack([row.box.corners for row in rows]), rows[0].box.angle)
    return Entry(_joined(rows), min(row.confidence for row in rows), box)


def _captioned(
    name: str, cell: Cell, bare: Sequence[Cell], height: float
) -> list[tuple[Cell, list[Textbox]]]:
    """What may answer the cell's caption: the rest of the cell, or else the cell beside or under it."""
    parts = [(text, *caption_of(text)) for text in cell.texts]
    starts = [number for number, (_, asked, _) in enumerate(parts) if asked == name]
    if not starts:
        return []
    caption, _, rest = parts[starts[-1]]
    rows = [replace(caption, string=rest)] if rest else []
    rows += [
        text
        for text, asked, _ in parts[: starts[0]]
        if not asked and text.box.height > 1.3 * caption.box.height
    ]
    for text, asked, _ in parts[starts[-1] + 1 :]:
        if asked:
            break
        rows.append(text)
    if rows:
        return [(cell, _largest(rows[:1] if name == "scale" and RATIO.fullmatch(rows[0].string) else rows))]
    left, bottom, right, top = cell.bounds
    if top - bottom > 3.2 * caption.box.height + height / 2 and _is_high(caption.box, cell):
        return []  # there was room for the answer, and it was left blank
    beside = [c for c in bare if np.allclose(np.take(c.bounds, [0, 1, 3]), (right, bottom, top), 0, height)]
    under = [c for c in bare if np.allclose(np.take(c.bounds, [0, 2, 3]), (left, right, bottom), 0, height)]
    return [(other, _largest(other.texts)) for other in (*beside, *under) if other.texts]


def _is_high(box: Box, cell: Cell) -> bool:
    _, bottom, _, top = cell.bounds
    return bool(
        Box((0, 0), round(box.angle / math.pi * 2) * math.pi / 2, 0, 0).local(box.centre)[1]
        > top - (top - bottom) / 3
    )


def _joined(rows: Sequence[Textbox]) -> str:
    return " ".join(row.string for row in rows)


def _largest(rows: Sequence[Textbox]) -> list[Textbox]:
    tallest = max(row.box.height for row in rows if len(row.string) > 1 or len(_joined(rows)) < 2 * len(rows))
    return [row for row in rows if SAME_SIZE * tallest < row.box.height < 1.5 * tallest]


def _prominence(cell: Cell, rows: Sequence[Textbox]) -> float:
    room = min(len(_joined(rows)), 24) * (cell.bounds[2] - cell.bounds[0])
    return float(max(row.box.height for row in rows) * room**0.3)


def _is_chinese(text: Textbox) -> bool:
    """GB forms letter the name no larger than the captions."""
    return sum(map(is_ideograph, text.string)) > 1 and not re.search("[张页]", text.string)


def _is_a_code(text: str) -> bool:
    digits, letters = len(re.findall(r"\d", text)), re.findall(r"[^\W\d]+", text)
    is_short = max(map(len, letters), default=0) <= 5 and len(text.split()) <= 4
    return (
        len(text) > 3
        and digits >= 0.3 * len(text.replace(" ", ""))
        and is_short
        and not (_DATE.fullmatch(text) or re.search(r"[^\w\s.,:/#№-]", text))
    )


def _is_stacked(one: Cell, other: Cell, height: float) -> bool:
    """Whether either stands on the other."""
    (left, bottom, right, top), (its_left, its_bottom, its_right, its_top) = one.bounds, other.bounds
    overlap = min(right, its_right) - max(left, its_left)
    return (
        overlap > min(right - left, its_right - its_left) / 2
        and min(abs(top - its_bottom), abs(its_top - bottom)) < height
    )
