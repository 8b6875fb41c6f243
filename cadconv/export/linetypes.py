"""A linetype for each family of dash patterns, under a name that every reader knows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from cadconv.core.drawing import Stroke
from cadconv.core.patterns import Linetype, usual_linetype

NAMES = {"DASHED": "DASHED", "CENTER": "CENTER", "DOTTED": "DOT", "PHANTOM": "DIVIDE"}
"""LibreCAD goes by the name alone, and draws a line solid if it does not know it."""
SAME_PERIOD = 0.1
"""A line whose period differs by a smaller share from its linetype's needs no scale of its own."""


def sheet_linetypes(strokes: Iterable[Stroke], char_height: float) -> dict[str, Linetype]:
    """By family, the pattern of middling period. The layers need a dashed and a centre line."""
    drawn: dict[str, Counter[Linetype]] = defaultdict(Counter)
    for stroke in strokes:
        if stroke.linetype:
            drawn[stroke.linetype.family][stroke.linetype] += 1
    found = {family: usual_linetype(family, char_height) for family in ("DASHED", "CENTER")}
    for family, counts in drawn.items():
        in_order = sorted(counts.elements(), key=lambda linetype: sum(linetype.pattern))
        found[family] = in_order[len(in_order) // 2]
    return found


def scale_of(linetype: Linetype, defined: Linetype) -> float:
    """The factor at which a defined linetype draws a measured one."""
    scale = sum(linetype.pattern) / sum(defined.pattern)
    return 1.0 if abs(scale - 1) < SAME_PERIOD else round(scale, 2)


def signed(lengths: Iterable[float], factor: float) -> list[float]:
    """Mark, gap ... as DXF has them: gaps are negative."""
    return [length * factor * (-1) ** place for place, length in enumerate(lengths)]
