"""A plate of 80 by 45 with a rounded corner and two holes, dimensioned in full. Places are on its paper."""

from functools import cache

import ezdxf
import numpy as np
from drafting import Sheet, diameter, linear, plot, radius, scanned

import cadconv

LABELS = "80", "45", "12.5", "40", "20", "Ø9", "R10"
EXACTLY = {"abs": 1e-6}


def dimensioned_plate(labels=LABELS, width=80.0, first_hole=12.5):
    sheet, (x, y) = Sheet(165, 110), (35, 38)
    right, holes = x + width, [(x + first_hole, y + 20), (x + first_hole + 40, y + 20)]
    sheet.polyline([(right - 10, y + 45), (x, y + 45), (x, y), (right, y), (right, y + 35)])
    sheet.arc((right - 10, y + 35), 10, 0, 90)
    for hole in holes:
        sheet.circle(hole, 4.5)
    linear(sheet, (x, y), (right, y), -20, labels[0])
    linear(sheet, (x, y), (x, y + 45), 20, labels[1])
    linear(sheet, (x, y), holes[0], -10, labels[2], angle=0)
    linear(sheet, *holes, -30, labels[3])
    linear(sheet, (x, y), holes[0], 10, labels[4], angle=90)
    diameter(sheet, holes[1], 9, 50, labels[5])
    radius(sheet, (right - 10, y + 35), 10, 45, labels[6])
    return sheet


def converted(sheet, **options):
    return cadconv.convert(
        scanned(plot(sheet, 250, 0.4), "grey", seed=2), cadconv.Options(dpi=250, **options)
    )


@cache
def converted_plate():
    return converted(dimensioned_plate())


def cut(drawing, folder):
    """The outline's corners and bulges, and the holes' centres and diameters, from its lower left corner."""
    drawing.for_cutting().save(folder / "cut.dxf")
    model = ezdxf.readfile(folder / "cut.dxf").modelspace()
    (outline,) = model.query("LWPOLYLINE")
    assert outline.closed
    corners = np.array(outline.get_points("xy"))
    origin = corners.min(axis=0)
    holes = sorted((*(np.array(c.dxf.center.vec2) - origin), 2 * c.dxf.radius) for c in model.query("CIRCLE"))
    return np.array(sorted((corners - origin).round(7).tolist())), np.array(holes)
