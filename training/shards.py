"""Generated sheets as the networks see them, kept on disk so that both networks learn from each.

usage: python -m training.shards FOLDER FIRST LAST
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

import cv2
import numpy as np

from cadconv.atomic import write_atomic
from cadconv.core.plane import Array
from cadconv.networks.crop import crop
from cadconv.networks.maps import INKS
from cadconv.raster.darkness import normalised
from training.generator import draw_sheet
from training.generator.ageing import Scanned, scanned
from training.generator.sheet import Sheet, TrueRow, TrueTerminator

SHEETS = 50
"""In a shard."""
HEIGHT = 20.0
"""Of letters in pixels, at least: the product enlarges coarser scans too."""
SMALLEST, LEAST_INK = 6.5, 0.66
"""A row is legible if it was scanned at so many pixels, and has kept this share of its ink."""


@dataclass(frozen=True, eq=False)
class Example:
    packed: tuple[Array, Array]
    """PNG of the darkness, and of the ink's classes: 1 for lines, then a bit for each of `INKS`."""
    pixels: float
    """Of the darkness, for the sheet's unit."""
    rows: list[TrueRow]
    legible: list[TrueRow]
    """Those rows that are large enough, and that ageing has left enough of."""
    terminators: list[TrueTerminator]

    def image(self, number: int) -> Array:
        return np.asarray(cv2.imdecode(self.packed[number], cv2.IMREAD_GRAYSCALE))

    def to_image(self, rows: int) -> Array:
        return np.array([[self.pixels, 0, 0], [0, -self.pixels, rows], [0, 0, 1]])


def example(seed: int, split: str) -> Example:
    """A sheet that ageing has wiped out is scanned again."""
    sheet = draw_sheet(seed, split)
    for _ in range(5):
        scan = scanned(sheet, sheet.chance)
        darkness = _darkness(scan, sheet)
        if len(legible := _legible(sheet, scan, darkness)) >= 0.6 * len(sheet.rows):
            break
    classes = np.zeros_like(scan.grey)
    for bit, name in enumerate(("line", *INKS)):
        classes |= cv2.threshold(scan.layers[name], 50, 1 << bit, cv2.THRESH_BINARY)[1]
    packed = cv2.imencode(".png", darkness)[1], cv2.imencode(".png", classes)[1]
    return Example(packed, len(darkness) / sheet.height, sheet.rows, legible, sheet.terminators)


def _legible(sheet: Sheet, scan: Scanned, darkness: Array) -> list[TrueRow]:
    drawn = scan.layers["text"]
    left = cv2.min(drawn, cv2.multiply(cv2.resize(darkness, drawn.shape[::-1]), (2,) * 4))
    both, size = cv2.merge([drawn, left]), scan.letter_height
    to_image = np.array([[size, 0, 0], [0, -size, len(drawn)], [0, 0, 1]])
    sums = [crop(both, to_image, row.box, 64, 16).sum(axis=(0, 1)) for row in sheet.rows]
    return [
        row
        for row, (whole, kept) in zip(sheet.rows, sums, strict=True)
        if kept > LEAST_INK * whole and row.box.height * size >= SMALLEST
    ]


def _darkness(scan: Scanned, sheet: Sheet) -> Array:
    """As `raster` makes it, but from what is known of the sheet, which is quicker."""
    chance = sheet.chance
    sample = scan.grey[::4, ::4]
    contrast = cv2.subtract(np.full_like(scan.grey, np.percentile(sample, 45)), scan.grey)
    pen = max(sheet.style.thin * scan.letter_height, 1.3)
    if smoothing := chance.choice([0, 0.22, 0.22, 0.35] if scan.age != "jpeg" else [0, 0, 0.2]) * pen:
        contrast = cv2.GaussianBlur(contrast, (0, 0), smoothing)
    strokes = contrast[::2, ::2][scan.layers["text"][::2, ::2] > 110]
    floor = max(chance.uniform(0.5, 0.9) * (np.percentile(strokes, 70) if len(strokes) else 255), 20)
    zoom = max(HEIGHT / scan.letter_height, 1)
    if zoom > 1:
        contrast = cv2.resize(contrast, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
    sharpening = 0 if smoothing else chance.choice([0, 0.8, 1.6])
    return normalised(contrast, pen * zoom, round(floor), 0.8 * zoom, sharpening)


def write_shards(folder: Path, numbers: range, split: str = "train", sheets: int = SHEETS) -> None:
    """Those that are there already stay."""
    for number in numbers:
        if not (path := folder / f"{number:05}.shard").exists():
            examples = [vars(example(number * sheets + i, split)) for i in range(sheets)]
            write_atomic(path, pickle.dumps(examples), force=True)


def read_shard(path: Path) -> list[Example]:
    return [Example(**fields) for fields in pickle.loads(path.read_bytes())]


def examples(folder: Path, chance: Random) -> Iterator[Example]:
    """Without end, the shards that were used least first, among them any that are written meanwhile."""
    uses: dict[Path, int] = {}
    while paths := sorted(folder.glob("*.shard")):
        least = min(uses.values(), default=0)
        path = min(paths, key=lambda path: uses.setdefault(path, least) + chance.random())
        uses[path] += 1
        shard = read_shard(path)
        yield from chance.sample(shard, len(shard))
    raise FileNotFoundError(f"{folder} holds no generated sheets: run `make sheets`")


if __name__ == "__main__":
    cv2.setNumThreads(1)
    target = Path(sys.argv[1])
    write_shards(target, range(int(sys.argv[2]), int(sys.argv[3]) + 1), target.name)
