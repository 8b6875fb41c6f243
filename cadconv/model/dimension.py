"""Dimension sets and leaders."""

from __future__ import annotations

from dataclasses import dataclass

from cadconv.model.plane import Box, Point


@dataclass(frozen=True, kw_only=True)
class DimensionSet:
    kind: str
    """`linear`, `aligned`, `angular`, `radius`, `diameter` or `ordinate`."""
    text: str
    """As printed, on one line."""
    box: Box
    """The logical textbox."""
    nominal: float | None
    measured: float | None
    """In the units of `nominal`; None where the sheet's scale is unknown."""
    status: str
    """`verified`, `corrected` or `doubtful`."""
    reason: str


@dataclass(frozen=True, kw_only=True)
class Leader:
    """A note on an arrow."""

    points: tuple[Point, ...]
    """From the tip to the note."""
    text: str
    box: Box
