"""Settle the size of the paper, where the file's resolution is missing or cannot be true."""

from __future__ import annotations

import math

from cadconv.core.scan import Page

MM_PER_INCH = 25.4
SOFTWARE_DEFAULTS = (72, 96)
"""Cameras and editors write these when they know no resolution."""
SCANNER_DPI = (75, 100, 150, 200, 300, 400, 600, 1200)
USUAL_DPI = 300
POSSIBLE_TEXT, LIKELY_TEXT, USUAL_TEXT = (0.9, 25.0), (1.5, 6.0), 3.0
"""Character heights in millimetres."""


def resolution(page: Page, char_height: float | None) -> tuple[float, str | None]:
    """The dpi of `page.grey`, and a note if it is assumed. `char_height` is in pixels of `page.grey`."""

    def fits(dpi: float, heights: tuple[float, float]) -> bool:
        return char_height is None or heights[0] <= char_height / dpi * MM_PER_INCH <= heights[1]

    if page.dpi is not None:
        heights = LIKELY_TEXT if round(page.dpi) in SOFTWARE_DEFAULTS else POSSIBLE_TEXT
        if page.dpi_is_given or fits(page.dpi, heights):
            return page.dpi, None
    dpi = USUAL_DPI
    if char_height is not None and not fits(dpi, LIKELY_TEXT):
        wanted = char_height / USUAL_TEXT * MM_PER_INCH
        dpi = min(SCANNER_DPI, key=lambda usual: abs(math.log(usual / wanted)))
    cause = "the file gives no resolution"
    if page.dpi is not None:
        cause = f"the file's {page.dpi:.0f} dpi does not suit the size of its lettering"
    return dpi, f"{cause}, so {dpi} dpi is assumed; --dpi sets another"
