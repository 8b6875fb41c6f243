"""The result of a conversion."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from cadconv.core.dimension import DimensionSet, Leader
from cadconv.core.patterns import Hatch, Linetype, Symbol
from cadconv.core.plane import Array, Box
from cadconv.core.primitives import Primitive
from cadconv.core.scan import Page, Scan
from cadconv.core.sheet import Requirement, Table, TitleBlock
from cadconv.core.text import Textbox

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
"""In each unit that a drawing may have."""


class Layer(StrEnum):
    """The layers of the DXF."""

    GEOMETRY = "GEOMETRY"
    HIDDEN = "HIDDEN"
    CENTER = "CENTER"
    HATCH = "HATCH"
    TEXT = "TEXT"
    DIMENSIONS = "DIMENSIONS"
    SYMBOLS = "SYMBOLS"
    FRAME = "FRAME"
    UNREAD = "UNREAD"
    DIRT = "DIRT"
    BALLOONS = "BALLOONS"
    REVIEW = "REVIEW"


@dataclass(frozen=True, slots=True)
class Stroke:
    """A primitive as it is exported."""

    shape: Primitive
    layer: Layer = Layer.GEOMETRY
    linetype: Linetype | None = None


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something for a person to check, with its place and its reason."""

    kind: str
    """`text`, `dimension`, `frame`, `finish`, `title` or `correction`."""
    box: Box
    reason: str
    severity: float
    """From 0 to 1; the worst is looked at first."""
    reading: str = ""
    measured: float | None = None


@dataclass(frozen=True, slots=True)
class Scale:
    """How large the DXF is drawn, and on what grounds."""

    factor: float
    """Drawing units for one pixel of the sheet frame."""
    units: str
    """`mm`, `in`, or another unit that the dimensions are written in (`cm`, `m`)."""
    basis: str
    """`dimensions`, `option` or `correction` where the drawing is at true size, else `paper`."""
    agreeing: int = 0
    """How many dimensions bear it out."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Drawing:
    """All that was found on one page. The API's class adds the methods that write it."""

    page: Page = field(repr=False)
    scan: Scan = field(repr=False)
    scale: Scale
    standard: str | None = None
    """`ISO`, `ANSI`, or None where the sheet has no dimensions."""
    standard_confidence: float = 0.0
    strokes: tuple[Stroke, ...] = field(default=(), repr=False)
    hatches: tuple[Hatch, ...] = field(default=(), repr=False)
    symbols: tuple[Symbol, ...] = field(default=(), repr=False)
    texts: tuple[Textbox, ...] = field(default=(), repr=False)
    """The texts that were read, leaders' notes among them, but for those of dimensions."""
    dimensions: tuple[DimensionSet, ...] = field(default=(), repr=False)
    leaders: tuple[Leader, ...] = field(default=(), repr=False)
    requirements: tuple[Requirement, ...] = field(default=(), repr=False)
    title_block: TitleBlock | None = field(default=None, repr=False)
    tables: tuple[Table, ...] = field(default=(), repr=False)
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    """Sentences for the summary and the report."""
    is_joined: bool = field(default=False, repr=False)
    """Whether its outlines are written as polylines even without being asked to."""
    is_ballooned: bool = field(default=False, repr=False)
    """Whether the items of its inspection list are numbered on it."""

    @property
    def frames(self) -> tuple[Requirement, ...]:
        return tuple(each for each in self.requirements if each.kind == "frame")

    @property
    def finishes(self) -> tuple[Requirement, ...]:
        return tuple(each for each in self.requirements if each.kind == "finish")

    @property
    def input_to_model(self) -> Array:
        """3x3, from the user's image to DXF coordinates."""
        factor = self.scale.factor
        return np.diag([factor, factor, 1.0]) @ self.scan.image_to_sheet @ self.scan.input_to_image
