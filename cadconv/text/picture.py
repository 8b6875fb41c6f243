"""The upright picture of one row that the recogniser is shown."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from cadconv.graph import Owner, PrimitiveGraph
from cadconv.model.plane import Array, Box, point
from cadconv.model.primitives import Fill
from cadconv.model.scan import EDGE, Scan
from cadconv.model.text import Textbox

CAP_SHARE = 0.62
"""Of the picture's height that capitals take; the rest holds accents and descenders."""
SIDE_MARGIN = 0.2
"""Paper at either end, in cap heights."""
SLICE = 8
"""The recogniser takes its input in slices of so many columns."""
SUBPIXEL_BITS = 4
FRINGE = 1.25
"""Pixels of blur beside a stroke's edge."""


@dataclass(frozen=True)
class Mark:
    """A piece of ink. `left` and `right` are columns; heights are cap heights above the baseline."""

    label: int
    left: int
    right: int
    bottom: float
    top: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def height(self) -> float:
        return self.top - self.bottom


@dataclass(frozen=True, eq=False)
class Picture:
    darkness: Array
    frame: Box
    """What it shows of the sheet."""

    @property
    def cap_height(self) -> float:
        return len(self.darkness) * CAP_SHARE

    @cached_property
    def _components(self) -> tuple[Array, Array]:
        _, labels, stats, _ = cv2.connectedComponentsWithStats((self.darkness >= EDGE).view(np.uint8))
        return labels, stats

    @cached_property
    def marks(self) -> list[Mark]:
        """From left to right."""
        cap = self.cap_height
        baseline = (len(self.darkness) + cap) / 2
        marks = [
            Mark(label, x, x + width, (baseline - y - height) / cap, (baseline - y) / cap)
            for label, (x, y, width, height, _) in enumerate(self._components[1].tolist())
            if label
        ]
        return sorted(marks, key=lambda mark: mark.left)

    def ink_of(self, mark: Mark) -> Array:
        """A mask of the mark alone, cut to its bounds."""
        labels, stats = self._components
        x, y, width, height, _ = stats[mark.label]
        return labels[y : y + height, x : x + width] == mark.label

    def box(self, left: float, right: float, bottom: float, top: float) -> Box:
        """On the sheet, from measures such as a mark's."""
        column, cap = self.frame.width / self.darkness.shape[1], self.frame.height * CAP_SHARE
        offset = np.array([left * column, (self.frame.height - cap) / 2 + bottom * cap])
        origin = point(offset @ self.frame.axes + self.frame.origin)
        return Box(origin, self.frame.angle, (right - left) * column, (top - bottom) * cap)


def graphics_near(text: Textbox, graph: PrimitiveGraph) -> list[int]:
    """The primitives, not its own, that may show in a text's picture."""
    box = text.box
    near = set(graph.near(box.grown(0.6 * box.height, 0.35 * box.height).bounds)) - set(text.strokes)
    return [i for i in sorted(near) if not _lies_loose(i, box, graph)]


def picture_of(
    text: Textbox, graphics: Sequence[int], graph: PrimitiveGraph, scan: Scan, rows: int, aspect: float
) -> Picture:
    """The graphics' ink is erased, but not where the text's strokes cross it.

    Characters are stretched or squeezed towards `aspect`, their width over their height.
    """
    box = text.box
    zoom = rows * CAP_SHARE / box.height
    widths = sorted(char.width for char in text.charboxes if char.height > box.height / 2) or [box.width]
    usual = min(widths[len(widths) * 2 // 3], 0.8 * box.height)
    stretch = min(aspect * box.height / max(usual, 1.0), 1.3)
    columns = math.ceil((box.width * stretch + 2 * SIDE_MARGIN * box.height) * zoom / SLICE) * SLICE
    frame = box.grown((columns / zoom / stretch - box.width) / 2, (rows / zoom - box.height) / 2)
    darkness = scan.crop(frame, min(max(zoom, 1.0), 1.5))
    height, width = darkness.shape
    around = np.ones_like(darkness, bool)
    x = round(width * max(1 - (box.width + 0.1 * box.height) / frame.width, 0) / 2)
    around[round(height * (1 - CAP_SHARE) / 4) :, x : width - x] = False
    erased = _ink_mask(graphics, graph, frame, darkness.shape, FRINGE)
    if darkness[erased | around].max(initial=0) > EDGE / 2:
        # Where ink goes into a line and comes out on its other side, a stroke crosses it.
        reach = round((scan.stroke_width + 2 * FRINGE) * height / frame.height / 2) + 1
        disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
        crossings = cv2.morphologyEx(np.where(erased, 0, darkness), cv2.MORPH_CLOSE, disc)
        foreign = ~_ink_mask(text.strokes, graph, frame, darkness.shape, FRINGE / 2)
        darkness = np.where(erased & foreign, np.minimum(darkness, crossings), darkness)
        darkness[around & foreign] = 0
    blend = cv2.INTER_AREA if height > rows else cv2.INTER_LINEAR
    return Picture(cv2.resize(darkness, (columns, rows), interpolation=blend), frame)


def within_band(picture: Picture, fuller: Picture) -> Picture:
    """A picture with the fuller one's ink between its baseline and its cap height."""
    margin = round(len(picture.darkness) * (1 - CAP_SHARE) / 2)
    darkness = picture.darkness.copy()
    darkness[margin:-margin] = fuller.darkness[margin:-margin]
    return Picture(darkness, picture.frame)


def _lies_loose(number: int, box: Box, graph: PrimitiveGraph) -> bool:
    """A point or a hyphen in the box is the text's, though it was taken for part of a broken line."""
    is_alone = graph.owner(number) is Owner.LINETYPE and not graph.contacts.adj[number]
    return is_alone and bool(box.contains(graph.bounds[number].reshape(2, 2), 0.1 * box.height).all())


def _ink_mask(
    numbers: Iterable[int], graph: PrimitiveGraph, frame: Box, shape: tuple[int, ...], fringe: float
) -> Array:
    mask = np.zeros(shape, np.uint8)
    zoom = shape[0] / frame.height
    linear = frame.axes.T * (zoom, -zoom) * 2**SUBPIXEL_BITS
    shift = np.array([-0.5, shape[0] - 0.5]) * 2**SUBPIXEL_BITS - frame.origin @ linear
    by_thickness: dict[int, list[Array]] = defaultdict(list)
    for number in numbers:
        primitive = graph[number]
        if isinstance(primitive, Fill):
            rings = [(np.array(ring) @ linear + shift).astype(np.int32) for ring in primitive.rings]
            cv2.fillPoly(mask, rings, 1, shift=SUBPIXEL_BITS)
        thickness = max(round((primitive.width + 2 * fringe) * zoom) - 1, 1)  # OpenCV adds a pixel
        by_thickness[thickness].append(graph.chords(number))
    for thickness, chords in by_thickness.items():
        pieces = (np.concatenate(chords).reshape(-1, 2) @ linear + shift).astype(np.int32).reshape(-1, 2, 2)
        cv2.polylines(mask, list(pieces), False, 1, thickness, shift=SUBPIXEL_BITS)
    return mask.view(bool)
