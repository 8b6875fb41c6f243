"""Set two scans beside their conversions, for the README: a generated hand-lettered photocopy, and a plot.

usage: PYTHONPATH=. python scripts/draw_readme_picture.py
"""

import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

from PIL import Image, ImageOps

import cadconv
from training.generator import markings, views
from training.generator.ageing import scanned
from training.generator.sheet import Sheet
from training.generator.style import random_style

ROOT = Path(__file__).parent.parent
PICTURE = ROOT / "docs/images/conversions.png"
QUARTER = (900, 600)
SEED = 3


def old_paper(path: Path) -> Path:
    chance = Random(SEED)
    style = random_style(chance, "own")
    while (style.standard, style.notation.kind) != ("ANSI", "fraction") or style.hand.wobble < 0.5:
        style = random_style(chance, "own")
    sheet = Sheet(66, 44, replace(style, to_scale=1.0, scale=0.25, tolerances=0), chance)
    views.plate(sheet, (0, 8, 40, 44))
    views.shaft(sheet, (38, 10, 66, 36))
    markings.notes(sheet, (4, 1, 34, 7))
    Image.fromarray(scanned(sheet, chance, "photocopy", 24).grey).save(path, dpi=(200, 200))
    return path


def main() -> None:
    picture = Image.new("RGB", (2 * QUARTER[0], 2 * QUARTER[1]))
    with tempfile.TemporaryDirectory() as folder:
        for row, scan in enumerate((old_paper(Path(folder, "old.png")), ROOT / "fixtures/iso-flange.tif")):
            result = Path(folder, f"{row}.png")
            cadconv.convert(scan).save_preview(result)
            for side, path in enumerate((scan, result)):
                with Image.open(path) as image:
                    part = ImageOps.pad(
                        image.convert("RGB"), QUARTER, Image.Resampling.LANCZOS, color="white"
                    )
                picture.paste(part, (side * QUARTER[0], row * QUARTER[1]))
    picture.quantize(128).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
