"""Names for a sheet's dash patterns."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from cadconv.model.drawing import Stroke
from cadconv.model.patterns import Linetype

SAME_PATTERN = 0.1
"""How far, as a share of their length, the marks and gaps of one linetype may differ."""


def name_linetypes(strokes: Iterable[Stroke]) -> dict[Linetype, str]:
    """The commonest pattern of a family is `DASHED`, the next `DASHED2`; one like it shares its name.

    The first linetype under each name is the one that defines it.
    """
    names: dict[Linetype, str] = {}
    defined: dict[str, list[Linetype]] = {}
    for linetype, _ in Counter(s.linetype for s in strokes if s.linetype).most_common():
        family = defined.setdefault(linetype.family, [])
        if twin := next((known for known in family if _alike(known, linetype)), None):
            names[linetype] = names[twin]
            continue
        family.append(linetype)
        stem = "DOT" if linetype.family == "DOTTED" else linetype.family
        names[linetype] = stem if len(family) == 1 else f"{stem}{len(family)}"
    return names


def _alike(a: Linetype, b: Linetype) -> bool:
    return len(a.pattern) == len(b.pattern) and all(
        math.isclose(x, y, rel_tol=SAME_PATTERN) for x, y in zip(a.pattern, b.pattern, strict=True)
    )


def signed(lengths: Iterable[float], factor: float) -> list[float]:
    """Mark, gap ... as DXF has them: gaps are negative."""
    return [length * factor * (-1) ** place for place, length in enumerate(lengths)]
