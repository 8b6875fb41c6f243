"""The figures of Dori and Velkovitch (1998), measured on our own drawings.

usage: python scripts/measure_dimensions.py

As in the paper, each step is counted over what the step before it got right.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from drafting import plot, scanned, sheet_to_pixel
from draw_fixtures import FIXTURES

from cadconv import pipeline, raster
from cadconv.model.plane import Array, Box, transform
from cadconv.model.text import Textbox
from cadconv.options import Options
from cadconv.text import Reader

SCANS = [
    ("grey", 300, 0.3),
    ("bilevel", 300, -1.1),
    ("bilevel", 400, 0.7),
    ("faded", 300, -0.5),
    ("faded", 200, 1.6),
]
"""Each a kind, a resolution and a skew in degrees."""
PLAY = 0.6
"""By which a corner of a textbox may be out, in character heights."""
PLAIN = str.maketrans({"x": "×", "X": "×", " ": None})


def is_box(box: Box, corners: Array, height: float) -> bool:
    return bool(np.hypot(*(box.corners - corners).T).max() < PLAY * height)


def characters_right(true: str, read: str) -> int:
    """A surplus character counts against the reading like a wrong one."""
    true, read = true.translate(PLAIN), read.translate(PLAIN)
    same = sum(block.size for block in SequenceMatcher(None, true, read).get_matching_blocks())
    return max(same - max(len(read) - len(true), 0), 0)


def first_reading(texts: Sequence[Textbox], corners: Array, height: float) -> str:
    """What the text stage made of a basic textbox, knowing nothing of dimensions."""
    row = Box.around(corners, float(np.arctan2(*(corners[1] - corners[0])[::-1])))
    inside = [text for text in texts if row.contains(text.box.centre, 0.1 * height)]
    return "".join(text.string for text in sorted(inside, key=lambda text: row.local(text.box.centre)[0]))


def count(source: Array, truth: dict[str, Any], reader: Reader) -> Counter[str]:
    analysis = pipeline.analyse(raster.read_page(source), Options(), reader, lambda stage: None)
    drawing = pipeline.finish(analysis, Options(), reader, lambda stage: None)
    to_pixel = np.vstack([np.array(truth["sheet_to_pixel"])[:2], [0, 0, 1]])
    to_sheet = drawing.scan.image_to_sheet @ drawing.scan.input_to_image @ to_pixel
    total: Counter[str] = Counter()
    for true in truth["dimensions"]:
        height = true["rows"][0]["height"] * np.hypot(*to_sheet[:2, 0])
        corners = transform(to_sheet, true["box"])
        found = next((each for each in drawing.dimensions if is_box(each.box, corners, height)), None)
        total.update(logical=1, logical_right=found is not None)
        for row in true["rows"] if found else ():
            corners = transform(to_sheet, row["box"])
            basic = next((each for each in found.figure.rows if is_box(each.box, corners, height)), None)
            total.update(basic=1, basic_right=basic is not None)
            if basic:
                total.update(
                    characters=len(row["string"].translate(PLAIN)),
                    before=characters_right(row["string"], first_reading(analysis.texts, corners, height)),
                    after=characters_right(row["string"], basic.string),
                )
    return total


def scans() -> Iterator[tuple[Array, dict[str, Any]]]:
    for draw, _ in FIXTURES.values():
        sheet = draw()
        for seed, (kind, dpi, skew) in enumerate(SCANS):
            truth = sheet.truth() | {"sheet_to_pixel": sheet_to_pixel(sheet, dpi, skew)}
            yield scanned(plot(sheet, dpi, skew), kind, seed), truth


def main() -> None:
    reader = Reader()
    total: Counter[str] = sum((count(source, truth, reader) for source, truth in scans()), Counter())
    for name, part, whole in (
        ("Logical textboxes", "logical_right", "logical"),
        ("Basic textboxes", "basic_right", "basic"),
        ("Characters before verification", "before", "characters"),
        ("Characters after verification", "after", "characters"),
    ):
        print(f"{name:32}{total[part] / total[whole]:7.1%}  {total[part]} of {total[whole]}")


if __name__ == "__main__":
    main()
