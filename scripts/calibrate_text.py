"""Print how often a reading is right at each confidence, on lettering from clear to illegible."""

from __future__ import annotations

import random
from itertools import pairwise

from drafting import Sheet
from lettered import traced

from cadconv.text import Reader, find_texts
from cadconv.text.reading import CLEAR, LEGIBLE

WORDS = "BORE FLANGE STEEL DEPTH THRU SECTION Material Weight chamfer holes M8 H7 REV".split()  # noqa: SIM905
SCANS = [(200, "grey"), (200, "bilevel"), (150, "faded"), (130, "bilevel"), (100, "faded"), (90, "grey")]
ROWS, COLUMNS = 12, 5


def some_string(chance: random.Random) -> str:
    number = str(chance.choice([chance.randint(2, 400), round(chance.uniform(1, 99), 1)]))
    word = chance.choice(WORDS)
    return chance.choice(
        [number, f"Ø{number}", f"R{number}", f"{number}°", f"{number}±0.1", word, f"{word} {number}"]
    )


def some_sheet(chance: random.Random) -> Sheet:
    """A third of the rows have a line through them."""
    sheet = Sheet(42 * COLUMNS + 20, 11 * ROWS + 20)
    sheet.rectangle((3, 3), (sheet.width - 3, sheet.height - 3))
    for x, y in ((12 + 42 * column, 12 + 11 * row) for column in range(COLUMNS) for row in range(ROWS)):
        sheet.text(some_string(chance), (x, y), chance.choice([2.5, 3.5]), slant=chance.choice([0, 0, 15]))
        if chance.random() < 1 / 3:
            sheet.ink([(x + chance.uniform(-3, 6), y - 3.5), (x + chance.uniform(0, 9), y + 7)])
    return sheet


def main() -> None:
    reader, chance, outcomes = Reader(), random.Random(0), []
    for seed, (dpi, kind) in enumerate(SCANS):
        sheet = some_sheet(chance)
        page = traced(sheet, dpi, kind, seed)
        rows = [(page.box(record), record["string"].replace(" ", "")) for record in sheet.texts]
        for text in find_texts(page.graph, page.scan, reader):
            is_right = any(
                box.contains(text.box.centre) and text.string.replace(" ", "") == s for box, s in rows
            )
            outcomes.append((text.confidence, is_right))
    print(f"{len(SCANS) * ROWS * COLUMNS} rows lettered\nconfidence    texts  exactly right")
    for low, high in pairwise([0, LEGIBLE, CLEAR, 0.99, 1]):
        band = [is_right for confidence, is_right in outcomes if low <= confidence < high]
        print(f"{low:.2f} to {high:.2f} {len(band):6} {sum(band) / max(len(band), 1):8.0%}")


if __name__ == "__main__":
    main()
