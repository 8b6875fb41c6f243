"""The few pens, linetypes and letter heights that a sheet was drawn with, as a DXF's layers carry them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from ezdxf.lldxf import const

from cadconv.core.drawing import Drawing, Layer
from cadconv.core.patterns import Linetype
from cadconv.export.linetypes import NAMES, scale_of, sheet_linetypes
from cadconv.export.text import type_box

Attributes = dict[str, Any]

FAMILIES: dict[str, str] = {Layer.HIDDEN: "DASHED", Layer.CENTER: "CENTER"}
SAME_HEIGHT = 0.16
"""Heights whose logarithms differ by less are one. The standard heights lie twice as far apart."""


@cache
def _nearest_lineweight(hundredths: int) -> int:
    return min(const.VALID_DXF_LINEWEIGHTS[1:], key=lambda weight: abs(weight - hundredths))


def usual_heights(heights: Sequence[float]) -> list[float]:
    """The commonest height stands for all that are near it, then the commonest of the rest."""
    left, found = np.sort(np.log(heights)), []
    while len(left):
        low, high = (np.searchsorted(left, left + way * SAME_HEIGHT / 2) for way in (-1, 1))
        best = (high - low).argmax()
        found.append(float(np.median(left[low[best] : high[best]])))
        left = left[np.abs(left - found[-1]) > SAME_HEIGHT]
    return [math.exp(log) for log in found]


class Pens:
    """A sheet's lineweights and linetypes, for its layers and its entities."""

    def __init__(self, drawing: Drawing) -> None:
        self.factor, self._pixels_per_mm = drawing.scale.factor, drawing.scan.pixels_per_mm
        self.linetypes = sheet_linetypes(drawing.strokes, drawing.scan.char_height)
        """By family."""
        used: dict[str, Counter[int]] = defaultdict(Counter)
        for stroke in (stroke for stroke in drawing.strokes if stroke.shape.width):
            used[stroke.layer][self.lineweight(stroke.shape.width)] += 1
        used[Layer.HATCH].update(self.lineweight(hatch.width) for hatch in drawing.hatches)
        thinnest = self.lineweight(drawing.scan.stroke_width)
        self.lineweights: dict[str, int] = {
            layer: max(used[layer], key=used[layer].__getitem__, default=thinnest) for layer in Layer
        }
        """By layer."""
        rows = [*drawing.texts, *(row for each in drawing.dimensions for row in each.figure.rows)]
        rows += [row for each in drawing.requirements for row in each.rows]
        self._heights = usual_heights([type_box(row.string, row.box).height for row in rows])

    def lineweight(self, width: float) -> int:
        """In hundredths of a millimetre on paper, the nearest to a pen's width in pixels."""
        return _nearest_lineweight(round(100 * width / self._pixels_per_mm))

    def attributes(self, layer: str, width: float, linetype: Linetype | None = None) -> Attributes:
        """Only what the layer does not say already."""
        attributes: Attributes = {"layer": str(layer)}
        if (linetype.family if linetype else None) != FAMILIES.get(layer):
            attributes["linetype"] = NAMES[linetype.family] if linetype else "Continuous"
        if (weight := self.lineweight(width)) != self.lineweights.get(layer):
            attributes["lineweight"] = weight
        if linetype and (scale := scale_of(linetype, self.linetypes[linetype.family])) != 1:
            attributes["ltscale"] = scale
        return attributes

    def text_height(self, measured: float) -> float:
        """In drawing units, for a height in pixels: the sheet's nearest, as a round number."""
        usual = min(self._heights, key=lambda height: abs(math.log(height / measured)), default=measured)
        is_near = abs(math.log(usual / measured)) < 1.5 * SAME_HEIGHT
        return float(f"{(usual if is_near else measured) * self.factor:.3g}")
