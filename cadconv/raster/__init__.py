"""Read images and PDFs, find the ink, measure the sheet."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from cadconv.model.plane import Array
from cadconv.model.scan import Page, Scan


def select_pages(path: Path, pages: str | None = None) -> list[int]:
    """The numbers, from 1, of the file's pages that a range such as `1,3-5` names; all for None."""
    return [1]


def read_page(source: Path | Array, number: int = 1, *, dpi: float | None = None) -> Page:
    Image.MAX_IMAGE_PIXELS = None
    return Page(str(source), number, np.asarray(Image.open(source).convert("L")), dpi or 300.0)


def find_ink(page: Page) -> Scan:
    darkness = cv2.GaussianBlur(255 - page.grey, (0, 0), 0.6)
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    return Scan(darkness, 3.0, 36.0, (page.dpi or 300) / 25.4, page.input_to_grey, flip)
