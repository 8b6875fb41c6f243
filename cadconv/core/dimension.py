"""Dimension sets and leaders."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from cadconv.core.plane import Box, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox


@dataclass(frozen=True, slots=True)
class Arrowhead:
    """What ends a dimension line. A tick or a dot is centred on `tip`, and `angle` runs along its line."""

    tip: Point
    angle: float
    """The way it points."""
    length: float
    width: float
    """Across the line; negative for a tick that leans the unusual way, as a backslash does."""
    style: str = "filled"
    """`filled`, `open`, `hollow`, `tick`, `dot` or `circle`."""

    @property
    def filled(self) -> bool:
        return self.style in ("filled", "dot")

    @property
    def points_somewhere(self) -> bool:
        return self.style not in ("tick", "dot", "circle")

    @property
    def outline(self) -> tuple[Point, ...]:
        """The polygon to fill, or the chain of strokes to draw."""
        back, side = -self.length, self.width / 2
        if self.style in ("dot", "circle"):
            local = [(side * math.cos(a), side * math.sin(a)) for a in np.arange(17) * math.tau / 16]
        elif self.style == "tick":
            local = [(back / 2, -side), (-back / 2, side)]
        else:
            local = [(back, side), (0.0, 0.0), (back, -side)]
            local += local[:1] if self.style == "hollow" else []
        return tuple(map(point, np.array(local) @ Box(self.tip, self.angle, 0, 0).axes + self.tip))


@dataclass(frozen=True, kw_only=True)
class Figure:
    """How a dimension set lies on the sheet."""

    tips: tuple[Point, Point]
    """The ends of what is measured, on the dimension line; anticlockwise for an angle. A radius starts at
    its centre, and an ordinate abreast of its datum."""
    origins: tuple[Point, Point]
    """The points of the geometry that the tips stand for."""
    angle: float = 0.0
    """The direction in which a length is measured."""
    vertex: Point | None = None
    """Of an angle, or the centre of an arc whose length it gives."""
    radius: float | None = None
    """Of that arc."""
    extended: tuple[bool, bool] = (False, False)
    """Whether an extension line leads from each origin to its tip."""
    wires: tuple[Bar | Arc, ...] = ()
    """Tails, guides, extension lines, and the frame of a basic dimension."""
    arrowheads: tuple[Arrowhead, ...] = ()
    rows: tuple[Textbox, ...] = ()
    """The basic textboxes, in reading order."""
    value_per_pixel: float | None = None
    """The scale of its view, in the unit of its text; None where that is unknown."""

    @property
    def extent(self) -> float:
        """What it measures: degrees for an angle, else pixels."""
        if self.vertex is None:
            return math.dist(*self.tips)
        return math.radians(self.degrees) * self.radius if self.radius else self.degrees

    @property
    def degrees(self) -> float:
        """From the first tip to the second, about the vertex."""
        assert self.vertex is not None
        first, second = (math.atan2(y - self.vertex[1], x - self.vertex[0]) for x, y in self.tips)
        return math.degrees(second - first) % 360


@dataclass(frozen=True, kw_only=True)
class DimensionSet:
    """One dimension: what it says, what it measures, and how it lies on the sheet."""

    kind: str
    """`linear`, `aligned`, `angular`, `radius`, `diameter` or `ordinate`."""
    text: str
    """As printed, on one line."""
    nominal: float | None
    """Degrees for an angle, inches for feet and inches, the mean of limits; None for a text without one."""
    upper: float | None = None
    """The upper deviation from the nominal."""
    lower: float | None = None
    """The lower deviation, with its sign."""
    general: float | None = None
    """How far it may be off either way by the sheet's general tolerances, if it has none of its own."""
    modifiers: tuple[str, ...] = ()
    """What else the text says, such as `4×`, `Ø`, `H7`, `REF` or `BASIC`."""
    measured: float | None
    """In the units of `nominal`; None where the sheet's scale is unknown."""
    status: str
    """`verified`, `corrected` or `doubtful`."""
    reason: str
    is_exact: bool = False
    """Whether the geometry measures the nominal to a millionth."""
    why_inexact: str = "the geometry is as it was drawn"
    is_clear: bool = field(repr=False, default=True)
    """Whether its whole text was read with confidence, whatever it measures."""
    is_confirmed: bool = field(repr=False, default=False)
    """Whether a person has vouched for it."""
    box: Box = field(repr=False)
    """The logical textbox."""
    figure: Figure = field(repr=False)
    """For export; not part of the public API."""


@dataclass(frozen=True, kw_only=True)
class Leader:
    """A note on an arrow."""

    points: tuple[Point, ...]
    """From the tip to the note."""
    text: str
    box: Box
    arrowhead: Arrowhead
    width: float
    """Of its pen."""
