"""A generated sheet: what is drawn on it, and the truth about it. Lengths are in the height of its digits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random
from typing import Any

import cv2
import numpy as np

from cadconv.core.plane import Array, Box, Point, point
from training.generator.lettering import Hand, Lettered, letter
from training.generator.style import Style

CELLS = 4
"""Of the map of what is taken, along one letter height."""
INKED = 1
DASHES = {"hidden": (1.0, 0.35), "centre": (4.5, 0.35, 0.5, 0.35), "phantom": (4, 0.3, 0.4, 0.3, 0.4, 0.3)}


@dataclass(frozen=True)
class TrueRow:
    string: str
    box: Box
    """From the baseline to the top of the capitals, and from end to end of the ink."""
    role: str
    """`dimension`, `note`, `frame` or `finish`."""


@dataclass(frozen=True)
class TrueTerminator:
    kind: str
    tip: Point
    angle: float
    length: float


@dataclass(frozen=True)
class TrueDimension:
    kind: str
    text: str
    tips: tuple[Point, Point]
    rows: tuple[TrueRow, ...]


@dataclass(frozen=True)
class TrueLine:
    """An outline, or a hidden or centre line, that is straight or a circle."""

    points: Array
    linetype: str


@dataclass(frozen=True)
class Stroke:
    lines: Sequence[Array]
    pen: float
    is_filled: bool = False


@dataclass(frozen=True)
class Placed:
    """A lettered row in a block, which starts at (`x`, `y`) and is `size` high."""

    string: str
    ink: Lettered
    x: float
    y: float
    size: float

    @property
    def end(self) -> float:
        return self.x + self.ink.width * self.size


def extent(block: Sequence[Placed]) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of a block's ink."""
    return (
        min(row.x for row in block),
        min(row.y + min(row.ink.bottom, 0) * row.size for row in block),
        max(row.end for row in block),
        max(row.y + max(row.ink.top, 1) * row.size for row in block),
    )


def heading(angle: float) -> Array:
    return np.array([math.cos(angle), math.sin(angle)])


def arc(centre: Point | Array, radius: float, start: float = 0.0, sweep: float = math.tau) -> Array:
    turns = start + np.linspace(0, sweep, int(abs(sweep) * (2.5 + 2.5 * math.sqrt(radius))) + 3)
    return np.column_stack([np.cos(turns), np.sin(turns)]) * radius + centre


def rectangle(left: float, bottom: float, right: float, top: float) -> Array:
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])


@dataclass
class Sheet:
    width: float
    height: float
    style: Style
    chance: Random
    layers: dict[str, list[Stroke]] = field(
        default_factory=lambda: {"line": [], "text": [], "terminator": []}
    )
    rows: list[TrueRow] = field(default_factory=list)
    terminators: list[TrueTerminator] = field(default_factory=list)
    dimensions: list[TrueDimension] = field(default_factory=list)
    geometry: list[TrueLine] = field(default_factory=list)
    requirements: list[TrueRow] = field(default_factory=list)
    """Each tolerance frame as a whole, and the value of each surface mark."""
    fields: dict[str, str] = field(default_factory=dict)
    """Of the title block."""

    def __post_init__(self) -> None:
        self._taken = np.zeros((int(self.height * CELLS), int(self.width * CELLS)), np.uint8)
        self._lettered = np.zeros_like(self._taken)

    def line(
        self, points: Sequence[Any] | Array, pen: float = 0.0, linetype: str = "", layer: str = "line"
    ) -> None:
        """In the thin pen unless another is given."""
        chain = np.asarray(points, float)
        if (tremor := self.style.tremor) and layer == "line":
            chain = (
                chain
                + np.array([[self.chance.gauss(0, tremor) for _ in "xy"] for _ in chain[:2]])[
                    np.arange(len(chain)) * 2 // len(chain)
                ]
            )
        if layer == "line" and (linetype or pen == self.style.thick):
            radii = np.hypot(*(chain - chain[1:].mean(axis=0)).T)
            is_circle = len(chain) > 12 and np.ptp(radii) < 0.1 * radii.mean()
            self.geometry += [
                TrueLine(piece, linetype)
                for piece in ([chain] if is_circle else map(np.array, pairwise(chain)))
                if np.ptp(piece, axis=0).max() > 2
                and ((piece > 0) & (piece < (self.width, self.height))).all()
            ]
        self.lines(self.dashed(chain, linetype) if linetype else [chain], pen, layer)

    def lines(self, chains: Sequence[Array], pen: float = 0.0, layer: str = "line") -> None:
        if len(chains):
            self.layers[layer].append(Stroke(chains, pen or self.style.thin))
            cv2.polylines(self._taken, [(chain * CELLS).astype(np.int32) for chain in chains], False, INKED)

    def fill(self, ring: Array, layer: str = "line") -> None:
        self.layers[layer].append(Stroke([ring], 0.0, True))
        cv2.fillPoly(self._taken, [(ring * CELLS).astype(np.int32)], INKED)

    def dashed(self, chain: Array, linetype: str) -> list[Array]:
        along = np.concatenate([[0], np.hypot(*np.diff(chain, axis=0).T).cumsum()])
        pattern = np.array(DASHES[linetype]) * self.style.dash
        steps = np.tile(pattern, int(along[-1] / pattern.sum()) + 2)
        steps *= 1 + self.style.hand.wobble * 0.25 * np.sin(np.arange(len(steps)) ** 2 + along[-1])
        ends = np.concatenate([[0], steps.cumsum()])[:-1].reshape(-1, 2)
        starts, stops = ends[ends[:, 0] < along[-1]].T
        at = np.linspace(starts, stops, 2 if len(chain) == 2 else 5).T
        return list(np.stack([np.interp(at, along, axis) for axis in chain.T], axis=-1))

    def row(
        self, string: str, x: float = 0, y: float = 0, size: float = 1, hand: Hand | None = None
    ) -> Placed:
        hand = hand or self.style.hand
        pen = min(hand.pen / size**0.6, max(hand.pen, 0.19))
        ink = letter(string, hand if size == 1 else replace(hand, pen=pen), self.chance)
        return Placed(
            string.replace("ß", "ẞ").upper().replace("ẞ", "ß") if hand.small else string, ink, x, y, size
        )

    def write(
        self,
        block: Sequence[Placed],
        origin: Point | Array,
        angle: float,
        role: str,
        crossing: float = 0.0,
        margin: float = 0.35,
    ) -> bool:
        """Unless it would leave the sheet, come within `margin` of other lettering, or have more than the
        share `crossing` crossed."""
        axes = Box((0, 0), angle, 0, 0).axes
        outlines = []
        for row in block:
            low, high = (
                row.y + row.size * y for y in (min(row.ink.bottom, 0) + 0.1, max(row.ink.top, 1) - 0.1)
            )
            outline = (rectangle(row.x - margin, low, row.end + margin, high) @ axes + origin) * CELLS
            (left, bottom), (right, top) = (
                outline.min(axis=0).astype(int),
                outline.max(axis=0).astype(int) + 1,
            )
            if min(left, bottom) < 0 or top > len(self._taken) or right > self._taken.shape[1]:
                return False
            mask = np.zeros((top - bottom, right - left), np.uint8)
            cv2.fillConvexPoly(mask, (outline - (left, bottom)).astype(np.int32), 1)
            window = np.s_[bottom:top, left:right]
            if (self._lettered[window] & mask).any() or (
                self._taken[window] & mask
            ).sum() > crossing * mask.sum():
                return False
            outlines.append(outline.astype(np.int32))
        for row, outline in zip(block, outlines, strict=True):
            cv2.fillConvexPoly(self._lettered, outline, 1)
            self._ink(row, np.array([row.x, row.y]) @ axes + origin, angle, role)
        return True

    def _ink(self, row: Placed, start: Array, angle: float, role: str) -> None:
        angle += self.chance.gauss(0, 0.06) * self.style.hand.wobble / max(row.ink.width, 2)
        box = Box(point(start), angle, row.ink.width * row.size, row.size)
        points, at = row.ink.points @ (box.axes * row.size) + start, 0
        for glyph, pen in zip(row.ink.glyphs, row.ink.pens, strict=True):
            lines = []
            for count in glyph.counts:
                lines.append(points[at : at + count])
                at += count
            self.layers["text"].append(Stroke(lines, pen * row.size, glyph.is_filled))
        self.rows.append(TrueRow(row.string, box, role))

    def write_centred(
        self,
        block: Sequence[Placed],
        centre: Point | Array,
        angle: float,
        role: str,
        crossing: float = 0.0,
        margin: float = 0.35,
    ) -> bool:
        left, bottom, right, top = extent(block)
        middle = np.array([left + right, bottom + top]) / 2 @ Box((0, 0), angle, 0, 0).axes
        return self.write(block, centre - middle, angle, role, crossing, margin)

    def crosses_lettering(self, start: Point | Array, end: Point | Array) -> bool:
        x, y = (np.linspace(start, end, int(2 * math.dist(start, end)) + 2) * CELLS).astype(int).T
        rows, columns = self._lettered.shape
        return bool(self._lettered[y.clip(0, rows - 1), x.clip(0, columns - 1)].any())
