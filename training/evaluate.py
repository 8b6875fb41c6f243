"""Score the whole pipeline on generated sheets whose fonts training never saw.

usage: python -m training.evaluate [SHEETS]
"""

from __future__ import annotations

import math
import re
import sys
from collections import Counter, defaultdict

from cadconv import Options, pipeline
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Box
from cadconv.text import Reader
from training.generator.sheet import TrueDimension
from training.trials import Truth, is_same, trials

FIRST_SEED = 900_000
"""Calibration uses lower ones."""
SHARES = {
    "dimension rows read": ("dimension read", "dimension"),
    "notes read": ("note read", "note"),
    "Cyrillic rows read": ("cyrillic read", "cyrillic"),
    "wrong with no doubt": ("silent", "rows"),
    "right but doubted": ("doubted", "right"),
    "dimensions native and exact": ("native", "sets"),
    "dimensions wrong with no doubt": ("silent sets", "sets"),
}


def is_right(found: DimensionSet, true: TrueDimension, height: float) -> bool:
    """The same text, and the same ends; a radius or a diameter needs only its arrow's."""
    ends = true.tips[true.kind in ("radius", "diameter", "ordinate") :]
    is_in_place = all(min(math.dist(end, tip) for tip in found.figure.tips) < 0.6 * height for end in ends)
    return is_in_place and is_same(" ".join(row.string for row in found.figure.rows), true.text)


def tally(drawing: Drawing, truth: Truth) -> Counter[str]:
    def is_doubted(box: Box) -> bool:
        return any(doubt.box.contains(box.centre) for doubt in drawing.doubts)

    count = Counter(rows=len(truth.rows), sets=len(truth.dimensions))
    written = [*drawing.texts, *(row for found in drawing.dimensions for row in found.figure.rows)]
    pieces = defaultdict(list)
    for text in written:
        right, doubted = truth.bears_out(text.string, text.box), is_doubted(text.box)
        count.update(right=right, doubted=right and doubted, silent=not (right or doubted))
        for row in truth.under(text.box):
            pieces[row].append((row.box.local(text.box.centre)[0], text.string, right))
    for row in truth.rows:
        group = "cyrillic" if re.search("[\u0400-\u04ff]{2}", row.string) else row.role
        spelt = " ".join(string for _, string, _ in sorted(pieces[row]))
        is_within = any(right and row.string in string for _, string, right in pieces[row])
        count.update({group: 1, f"{group} read": is_within or is_same(spelt, row.string)})
    for found in drawing.dimensions:
        right = any(is_right(found, true, truth.height) for true in truth.dimensions)
        count.update({"native": right, "silent sets": not right and found.status != "doubtful"})
    return count


def evaluate(seeds: range, split: str = "validation") -> dict[str, Counter[str]]:
    """The counts of all sheets, and of those of each kind of ageing."""
    reader, options = Reader(), Options()
    counts: dict[str, Counter[str]] = defaultdict(Counter, all=Counter())
    for trial in trials(seeds, split):
        analysis = pipeline.analyse(trial.page, options, reader, lambda stage: None, trial.scan)
        count = tally(
            pipeline.finish(analysis, options, reader, lambda stage: None), trial.truth(analysis.scan)
        )
        for group in "all", trial.age:
            counts[group].update(count)
    return counts


def main() -> None:
    counts = evaluate(range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 60)))
    print(f"{'':32}" + "".join(f"{group:>11}" for group in counts) + "  out of")
    for name, (part, whole) in SHARES.items():
        shares = (
            f"{count[part] / count[whole]:11.3f}" if count[whole] else f"{'':11}" for count in counts.values()
        )
        print(f"{name:32}{''.join(shares)}{counts['all'][whole]:8}")


if __name__ == "__main__":
    main()
