"""Set a fixture's scan and its conversion side by side, for the README."""

import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import cadconv

ROOT = Path(__file__).parent.parent
PICTURE = ROOT / "docs/images/flange.png"
HALF = (1000, 707)


def main() -> None:
    scan = ROOT / "fixtures/iso-flange.tif"
    picture = Image.new("RGB", (2 * HALF[0], HALF[1]))
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.png")
        cadconv.convert(scan).save_preview(result)
        for side, path in enumerate((scan, result)):
            with Image.open(path) as image:
                half = ImageOps.pad(image.convert("RGB"), HALF, Image.Resampling.LANCZOS, color="white")
            picture.paste(half, (side * HALF[0], 0))
    picture.quantize(128).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
