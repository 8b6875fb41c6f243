"""Draw sheets whose content is known, plot them, and simulate scanning them.

    sheet = Sheet(120, 80)                      # millimetres of paper, y up, angles in degrees
    sheet.rectangle((20, 20), (70, 50))
    linear(sheet, (20, 20), (70, 20), -10, "50")
    grey = scanned(plot(sheet, dpi=300, skew=0.5), "bilevel", seed=1)
    sheet.truth()                               # what a perfect reader would find

Nothing here imports cadconv, so the truth cannot share a mistake with the converter.
"""

from drafting.dimensioning import Label, angular, arrowhead, diameter, leader, linear, ordinate, radius
from drafting.plotting import plot, scanned, sheet_to_pixel
from drafting.sheet import THICK, THIN, Sheet, arc_points

__all__ = [
    "THICK",
    "THIN",
    "Label",
    "Sheet",
    "angular",
    "arc_points",
    "arrowhead",
    "diameter",
    "leader",
    "linear",
    "ordinate",
    "plot",
    "radius",
    "scanned",
    "sheet_to_pixel",
]
