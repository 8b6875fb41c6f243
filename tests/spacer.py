"""A small drawing with something for a person to put right. Places are in millimetres on its paper."""

from functools import cache

import numpy as np
from drafting import Sheet, linear, plot, sheet_to_pixel
from PIL import Image

from cadconv.core.plane import transform

DPI, SKEW = 300, 0.6
STRAY = (95, 30), (103, 42)
NOTE, TITLE, MISREAD = "DEBURR", "SPACER PLATE", "80"
"""The spacer is 30 high, where it says 80."""


@cache
def spacer():
    sheet = Sheet(120, 90)
    sheet.polyline([(25, 30), (85, 30), (85, 50), (65, 50), (65, 60), (25, 60), (25, 30)])
    linear(sheet, (25, 30), (85, 30), -9, "60")
    linear(sheet, (25, 60), (65, 60), 8, "40")
    linear(sheet, (65, 60), (85, 50), 8, "20", angle=0)
    linear(sheet, (25, 30), (25, 60), 9, MISREAD)
    sheet.line(*STRAY)
    sheet.text(TITLE, (25, 8))
    sheet.text(NOTE, (85, 78))
    return sheet


def save_spacer(path):
    Image.fromarray(plot(spacer(), DPI, SKEW)).save(path, dpi=(DPI, DPI))
    return path


def pixels(points):
    return transform(np.vstack([sheet_to_pixel(spacer(), DPI, SKEW)[:2], [0, 0, 1]]), points)


def box_of(string):
    """The corners of a text or a dimension's text."""
    rows = [*spacer().texts, *(row for dimension in spacer().dimensions for row in dimension["rows"])]
    return next(np.array(row["box"]) for row in rows if row["string"] == string)
