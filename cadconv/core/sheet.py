"""What a sheet says of itself, and what it requires besides sizes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from cadconv.core.dimension import Arrowhead
from cadconv.core.plane import Box, Point
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox

FIELDS = "number", "title", "scale", "material", "revision", "tolerances"
CHARACTERISTICS = {
    "⏤": "straightness",
    "⏥": "flatness",
    "○": "roundness",
    "⌭": "cylindricity",
    "⌒": "line profile",
    "⌓": "surface profile",
    "∠": "angularity",
    "⊥": "perpendicularity",
    "∥": "parallelism",
    "⌖": "position",
    "◎": "concentricity",
    "⌯": "symmetry",
    "↗": "circular runout",
    "⌰": "total runout",
}


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A tolerance frame, a datum mark or a surface mark."""

    kind: str
    """`frame`, `datum` or `finish`."""
    confidence: float
    box: Box = field(repr=False)
    rows: tuple[Textbox, ...] = field(repr=False)
    """One for each cell of a frame; the value of a surface mark, if it has one."""
    wires: tuple[Bar, ...] = field(repr=False)
    arrowhead: Arrowhead | None = field(repr=False, default=None)
    """Of the leader to the feature."""

    @property
    def text(self) -> str:
        return "|".join(row.string for row in self.rows)

    @property
    def tip(self) -> Point | None:
        """Where it touches the part."""
        if self.kind == "finish" and self.wires:
            return self.wires[0].start
        return self.arrowhead.tip if self.arrowhead else None


@dataclass(frozen=True)
class Entry:
    """What is written in a field of the title block."""

    text: str
    confidence: float
    box: Box


@dataclass(frozen=True)
class TitleBlock:
    """The fields that were read in a sheet's title block."""

    entries: Mapping[str, Entry]
    """By the names in `FIELDS`."""

    def text(self, name: str) -> str | None:
        return self.entries[name].text if name in self.entries else None

    number = property(lambda self: self.text("number"))
    title = property(lambda self: self.text("title"))
    scale = property(lambda self: self.text("scale"))
    material = property(lambda self: self.text("material"))
    revision = property(lambda self: self.text("revision"))
    tolerances = property(lambda self: self.text("tolerances"))


@dataclass(frozen=True)
class Table:
    """A ruled table as rows of strings."""

    kind: str
    """`parts`, `revisions` or `other`."""
    rows: tuple[tuple[str, ...], ...]
    """From the top of the table down."""
    box: Box = field(repr=False)
