"""What a sheet's dimensions are written in."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

from cadconv.core.drawing import MILLIMETRES
from cadconv.core.text import Textbox
from cadconv.dimensions.readings import Reading

SETTLED = 2.5
"""With less evidence than this either way, as the logarithm of the odds, the unit is a doubt."""
STATED = 4.0
"""The evidence for the unit in which the dimensions bear out the stated scale."""
TYPICAL = 18.0
"""A median value of this size speaks for neither unit."""
TALLEST_DIGITS = 60
"""In millimetres on the part: few machine parts are drawn smaller than about 1:15."""
TRUE_COPY = 0.02
"""By how much a print at full size may be off its stated scale, as a decimal logarithm."""
_HAS_PARTS = re.compile(r"[.,/]\d|'")
IN_VALUES = {
    r"(?<!\d)\.\d": 5.0,
    r"\d\.\d{3}": 2.5,
    r"\.\d*0(?!\d)": 1.0,
    r"\d,\d": -5.0,
    r"^\D?\d\d+$": -1.0,
    r"^M\d|\d ?[Hhgfk]\d": -3.0,
}
"""What speaks for inches if a sixth of the values have it, and how strongly; below 0, for millimetres."""
IN_NOTES = {
    r"\bINCH": 4.0,
    r"\bUN[CF]\b": 1.5,
    r"MILLIMET|(?<![A-Z])MM\b": -4.0,
    "[\u0400-\u04ff\u2e80-\u9fff]{2}": -4.0,
}


def guess_units(
    readings: Sequence[Reading],
    texts: Sequence[Textbox],
    standard: str | None,
    building: float | None,
    per_mm: float | None = None,
) -> tuple[str, bool]:
    """The unit, and whether the sheet settles it.

    `building` is the value for a millimetre of paper, where the dimension lines end in ticks: a plan at 1:50
    has 50 in millimetres, 5 in centimetres and 0.05 in metres. `per_mm` is the value for a millimetre of the
    part, by the scale that the sheet states.
    """
    readings = [reading for reading in readings if reading.value]
    values = [reading.value for reading in readings if reading.value]
    marked = Counter(value.unit or "in" * (value.notation == "fraction") for value in values)
    if 3 * marked[unit := max(MILLIMETRES, key=marked.__getitem__)] > len(values):
        return unit, True
    said = " ".join(text.string for text in texts if text.is_read).upper()
    evidence = sum(weight for words, weight in IN_NOTES.items() if re.search(words, said))
    for pattern, weight in IN_VALUES.items():
        evidence += weight * (6 * sum(bool(re.search(pattern, r.text)) for r in readings) > len(readings))
    if building is not None and evidence < SETTLED + 1:
        return "m" if building < 0.3 else "cm" if building < 3 else "mm", True
    if per_mm:
        evidence += STATED * ((abs(per_mm * MILLIMETRES["in"] - 1) < 0.1) - (abs(per_mm - 1) < 0.1))
    evidence += {"ANSI": 1.0, "ISO": -2.0}.get(standard or "", 0.0)
    if values:
        usual = max(median(value.nominal for value in values), 1e-3)
        evidence += max(min(1.2 * math.log(TYPICAL / usual), 2.0), -2.5)
    return "in" if evidence > 0 else "mm", abs(evidence) >= SETTLED


def doubt_of_points(readings: Sequence[Reading], digits: float, per_mm: float | None) -> str:
    """Values that have all lost their decimal points agree with each other, so only the size that they give a
    machine part can tell.

    `digits` is their height on the part in millimetres, and `per_mm` is as for `guess_units`.
    """
    if not readings or 10 * sum(bool(_HAS_PARTS.search(r.text)) for r in readings) > len(readings):
        return ""
    powers = [math.log10(per_mm * MILLIMETRES[unit]) for unit in ("mm", "in")] if per_mm else []
    stated = next((round(power) for power in powers if abs(power - round(power)) < TRUE_COPY), None)
    if stated is None and digits > TALLEST_DIGITS:
        size = "unusually large"
    elif stated and stated > 0:
        size = f"{10**stated} times as large as its stated scale gives"
    else:
        return ""
    return f"the values lack decimal points, and the part is {size}; check that the points have not faded"
