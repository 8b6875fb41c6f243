"""The open tools that come nearest to cadconv's job: RapidOCR for the text, then AutoTrace's centre lines.

usage: python scripts/peer.py IMAGE DXF REPORT
Needs `pip install pyautotrace`. The DXF is in pixels; the report holds only `pixel_to_model`.
"""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import autotrace
import cv2
import ezdxf
import numpy as np
from PIL import Image

CORE, MARGIN = 1800, 100
"""RapidOCR shrinks what is over 2000 pixels, so it gets tiles: a core, whose texts count, in a margin."""


def read_texts(grey: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each with its corners, clockwise from the top left."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    from rapidocr import RapidOCR

    engine = RapidOCR(params={"Global.log_level": "error"})
    rows, columns = grey.shape
    padded = np.pad(grey, (MARGIN, CORE + MARGIN), constant_values=255)
    for top, left in product(range(0, rows, CORE), range(0, columns, CORE)):
        height, width = (
            max(min(CORE, rest), CORE // 2) + 2 * MARGIN for rest in (rows - top, columns - left)
        )
        found = engine(padded[top : top + height, left : left + width])
        for string, corners in zip(found.txts, found.boxes - MARGIN, strict=True) if found.txts else ():
            if all(0 <= middle < CORE for middle in corners.mean(axis=0)):
                yield string, np.add(corners, (left, top))


def convert(image: Path, dxf: Path, report: Path) -> None:
    Image.MAX_IMAGE_PIXELS = None
    grey = np.asarray(Image.open(image).convert("L"))
    _, bilevel = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)
    doc = ezdxf.new()
    space, rows = doc.modelspace(), len(grey)
    for string, corners in read_texts(grey):
        cv2.fillConvexPoly(bilevel, corners.round().astype(np.int32), 255)
        top_left, _, end, start = corners * (1, -1) + (0, rows)
        rotation = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
        space.add_text(string, height=0.7 * math.dist(start, top_left), rotation=rotation).dxf.insert = start
    white = (255, 255, 255)
    traced = autotrace.Bitmap(cv2.merge([bilevel] * 3)).trace(centerline=True, background_color=white)
    for spline in (spline for path in traced.paths for spline in path.splines):
        controls = [(point.x, point.y) for point in spline.points]
        if spline.degree == autotrace.PolynomialDegree.CUBIC:
            space.add_open_spline(controls)
        else:
            space.add_line(controls[0], controls[-1])
    doc.saveas(dxf)
    report.write_text(json.dumps({"pixel_to_model": [[1, 0, 0], [0, -1, rows]]}))


if __name__ == "__main__":
    convert(*map(Path, sys.argv[1:]))
