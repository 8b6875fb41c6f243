"""Draw a sheet, scan it and vectorise it, with no recogniser in between."""

import math
from dataclasses import dataclass

import numpy as np
from drafting import plot, scanned, sheet_to_pixel

from cadconv import raster, solve, vectorize
from cadconv.core.drawing import Stroke
from cadconv.core.plane import transform
from cadconv.core.scan import Scan


@dataclass
class Traced:
    shapes: list
    scan: Scan
    to_mm: np.ndarray

    def of(self, kind):
        return [shape for shape in self.shapes if isinstance(shape, kind)]

    def mm(self, points):
        return transform(self.to_mm, points)

    def size(self, pixels):
        return pixels * math.hypot(*self.to_mm[:2, 0])

    def miss(self, wire, start, end):
        """How far, in mm, the worse of a wire's ends is from these, either way round."""
        ends = self.mm([wire.start, wire.end])
        return min(np.hypot(*(ends - pair).T).max() for pair in ([start, end], [end, start]))


def traced(sheet, kind=None, dpi=300, skew=0.0, seed=0):
    grey = plot(sheet, dpi, skew)
    scan = raster.find_ink(raster.read_page(scanned(grey, kind, seed) if kind else grey, dpi=dpi))
    primitives, scan = vectorize.vectorize(scan, "sheet")
    strokes = solve.square_up([Stroke(p) for p in primitives], scan)
    to_sheet = scan.image_to_sheet @ scan.input_to_image @ sheet_to_pixel(sheet, dpi, skew)
    return Traced([s.shape for s in strokes], scan, np.linalg.inv(to_sheet))


def rounded(sheet, corners, radius):
    """Draw a polygon with every corner filleted."""
    corners, stops = np.array(corners, dtype=float), []
    for before, corner, after in zip(np.roll(corners, 1, 0), corners, np.roll(corners, -1, 0), strict=True):
        back, on = ((p - corner) / math.dist(p, corner) for p in (before, after))
        half = math.acos(back @ on) / 2
        centre = corner + (back + on) / np.hypot(*(back + on)) * radius / math.sin(half)
        ends = [corner + way * radius / math.tan(half) for way in (back, on)]
        first, last = (math.degrees(math.atan2(*(end - centre)[::-1])) for end in ends)
        turn = math.remainder(last - first, 360)
        sheet.arc(centre, radius, min(first, first + turn), max(first, first + turn))
        stops.append(ends)
    for number, (start, _) in enumerate(stops):
        sheet.line(stops[number - 1][1], start)


def slot(sheet, one, other, radius):
    angle = math.atan2(other[1] - one[1], other[0] - one[0])
    aside = radius * np.array([-math.sin(angle), math.cos(angle)])
    sheet.line(one + aside, other + aside)
    sheet.line(one - aside, other - aside)
    sheet.arc(one, radius, math.degrees(angle) + 90, math.degrees(angle) + 270)
    sheet.arc(other, radius, math.degrees(angle) - 90, math.degrees(angle) + 90)
