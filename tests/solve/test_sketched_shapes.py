"""Sketches of other shapes than a plain plate, in wavering lines and not to scale."""

import cv2
import numpy as np
import pytest
from drafting import Sheet, diameter, linear, plot, radius, scanned

import cadconv
from cadconv.core.primitives import Arc


def slot(sheet, left, right, y, r):
    for side in -r, r:
        sheet.line((left, y + side), (right, y + side))
    sheet.arc((left, y), r, 90, 270)
    sheet.arc((right, y), r, -90, 90)


def link(sheet):
    slot(sheet, 50, 110, 55, 15)
    for x in 50, 110:
        sheet.circle((x, 55), 5)
    linear(sheet, (50, 55), (110, 55), -28, "80")
    linear(sheet, (50, 40), (50, 70), 28, "24")
    radius(sheet, (110, 55), 15, 40, "R12")
    diameter(sheet, (50, 55), 10, 120, "2×Ø8")
    return (104, 24), [80, 80], [4, 4, 12, 12]


def slotted_plate(sheet):
    sheet.rectangle((40, 40), (130, 95))
    slot(sheet, 70, 100, 67, 7)
    linear(sheet, (40, 40), (130, 40), -22, "110")
    linear(sheet, (40, 40), (40, 95), 22, "60")
    linear(sheet, (40, 40), (70, 67), -11, "35", angle=0)
    linear(sheet, (70, 67), (100, 67), -38, "40")
    linear(sheet, (40, 40), (70, 67), 11, "30", angle=90)
    radius(sheet, (100, 67), 7, 40, "R6")
    return (110, 60), [40, 40, 60, 60, 110, 110], [6, 6]


def frame(sheet):
    sheet.rectangle((40, 40), (130, 95))
    sheet.rectangle((65, 55), (105, 80))
    linear(sheet, (40, 40), (130, 40), -22, "120")
    linear(sheet, (40, 40), (40, 95), 22, "60")
    linear(sheet, (40, 40), (65, 55), -11, "30", angle=0)
    linear(sheet, (65, 55), (105, 55), -26, "50")
    linear(sheet, (40, 40), (65, 55), 11, "20", angle=90)
    linear(sheet, (65, 55), (65, 80), 36, "25")
    return (120, 60), [25, 25, 50, 50, 60, 60, 120, 120], []


def rounded_plate(sheet):
    for x, y in (40, 40), (140, 100):
        sheet.line((48, y), (132, y))
        sheet.line((x, 48), (x, 92))
    for quarter, centre in enumerate([(132, 92), (48, 92), (48, 48), (132, 48)]):
        sheet.arc(centre, 8, 90 * quarter, 90 * quarter + 90)
    linear(sheet, (40, 48), (140, 48), -25, "120")
    linear(sheet, (48, 40), (48, 100), 25, "70")
    radius(sheet, (132, 92), 8, 45, "4×R10")
    return (120, 70), [50, 50, 100, 100], [10] * 4


def washer(sheet):
    for r, angle, label in (35, 30, "Ø80"), (14, 130, "Ø25"):
        sheet.circle((70, 60), r)
        diameter(sheet, (70, 60), 2 * r, angle, label)
    return (80, 80), [], [12.5, 40]


@pytest.mark.parametrize("shape", [link, slotted_plate, frame, rounded_plate, washer])
def test_its_contours_have_the_sizes_that_are_written_on_it(shape):
    size, lengths, radii = shape(sheet := Sheet(175, 125))
    grey = scanned(plot(sheet, 200), "grey", seed=1)
    y, x = np.indices(grey.shape, np.float32)
    x, y = x + 4 * np.sin(y / 90 + 1), y + 4 * np.sin(x / 120 + 1)
    grey = cv2.remap(grey, x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    cut = cadconv.convert(grey, cadconv.Options(dpi=200, geometry="dimensions", units="mm")).for_cutting()
    wires, factor = [stroke.shape for stroke in cut.strokes], cut.scale.factor
    assert np.ptp(np.vstack([w.sample(0.2) for w in wires]), axis=0) * factor == pytest.approx(size, abs=1e-3)
    assert sorted(w.length * factor for w in wires if not isinstance(w, Arc)) == pytest.approx(lengths)
    assert sorted(w.radius * factor for w in wires if isinstance(w, Arc)) == pytest.approx(radii)
