"""Count the generated hand sketches that `--geometry dimensions --for cutting` turns into their plate.

usage: python -m training.sketches [SKETCHES]
"""

from __future__ import annotations

import sys
from collections import Counter

import numpy as np

import cadconv
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array
from cadconv.core.primitives import Arc, Bar
from training.evaluate import FIRST_SEED
from training.generator.ageing import scanned
from training.generator.sketch import Plate, sketched_plate
from training.trials import LETTER_MM

AGES = "plot", "pencil", "jpeg", "bilevel"
HEIGHT = 26
"""Of letters in pixels."""
OPTIONS = cadconv.Options(dpi=HEIGHT * 25.4 / LETTER_MM, geometry="dimensions", units="mm")
ALWAYS = "Warning: check the size"
"""Every sketch gets this, since its values are not to scale. It does not count as a warning."""
SAME = 1e-5


def picture(seed: int, split: str = "validation") -> tuple[Array, Plate]:
    sheet, plate = sketched_plate(seed, split)
    return scanned(sheet, sheet.chance, AGES[seed % len(AGES)], HEIGHT).grey, plate


def is_the_plate(cut: Drawing, plate: Plate) -> bool:
    """Whether the contours have its corners and its holes, and nothing else."""
    wires = [stroke.shape for stroke in cut.strokes if isinstance(stroke.shape, Bar | Arc)]
    circles = [wire for wire in wires if isinstance(wire, Arc) and wire.is_circle]
    ends = np.reshape([(wire.start, wire.end) for wire in wires if wire not in circles], (-1, 2))
    if len(ends) != 2 * len(plate.corners) or len(circles) != len(plate.holes):
        return False
    origin, factor = ends.min(axis=0), cut.scale.factor
    holes = np.array(sorted((*(hole.centre - origin), 2 * hole.radius) for hole in circles)) * factor
    misses = np.abs((ends - origin)[:, None] * factor - plate.corners).max(axis=2)
    return bool(max(misses.min(axis=0).max(), np.abs(holes - plate.holes).max()) < SAME)


def outcome(drawing: cadconv.Drawing, plate: Plate) -> str:
    try:
        cut = drawing.for_cutting()
    except cadconv.NoDrawingError:
        return "refused"
    if is_the_plate(cut, plate):
        return "exact"
    is_named = any(not note.startswith(ALWAYS) for note in cut.notes)
    return "wrong, with a warning" if is_named else "wrong, with no warning"


def main() -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 100))
    counts = Counter(outcome(cadconv.convert(grey, OPTIONS), plate) for grey, plate in map(picture, seeds))
    for name, count in counts.most_common():
        print(f"{name:24}{count:4}")


if __name__ == "__main__":
    main()
