"""Things drawn as many strokes that a drafter means as one."""

from __future__ import annotations

from dataclasses import dataclass

from cadconv.core.plane import Point
from cadconv.core.primitives import Primitive, Ring

USUAL = {"DASHED": (1.0, 0.35), "CENTER": (4.0, 0.35, 0.6, 0.35), "DOTTED": (0.0, 0.35)}
USUAL["PHANTOM"] = (*USUAL["CENTER"], 0.6, 0.35)
"""In character heights, for a family that the sheet has not got."""


@dataclass(frozen=True, slots=True)
class Linetype:
    """The pattern of a broken line, as it was measured."""

    family: str
    """`DASHED`, `DOTTED`, `CENTER` or `PHANTOM`."""
    pattern: tuple[float, ...]
    """Mark, gap, mark, gap ... as lengths along the centre line; a dot's mark is 0."""


def usual_linetype(family: str, char_height: float) -> Linetype:
    """The family's pattern for a line that has none to measure."""
    return Linetype(family, tuple(size * char_height for size in USUAL[family]))


@dataclass(frozen=True, slots=True)
class Ruling:
    """One family of parallel hatch lines."""

    angle: float
    spacing: float
    origin: Point
    """A point on one of the lines."""
    dashes: tuple[float, ...] = ()
    """Mark, gap ...; empty for unbroken lines."""
    stagger: float = 0.0
    """How far the dashes shift along from one line to the next."""


@dataclass(frozen=True, slots=True)
class Hatch:
    """A region that is filled with rulings."""

    rings: tuple[Ring, ...]
    """The outer boundary, then islands and gaps around text."""
    rulings: tuple[Ruling, ...]
    width: float


@dataclass(frozen=True, slots=True)
class Symbol:
    """A multi-part symbol, drawn about (0, 0), and everywhere it stands."""

    name: str
    parts: tuple[Primitive, ...]
    places: tuple[tuple[Point, float], ...]
    """Each a position and an angle."""
