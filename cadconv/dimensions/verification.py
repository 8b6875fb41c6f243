"""The paper's three steps: syntax, value against measured length, tolerance against nominal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cadconv.dimensions.grammar import Value
from cadconv.dimensions.leaders import Span
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.scale import NEARLY, TIP_ERROR, Ratio

ANGLE_ERROR = 1.0
"""In degrees."""
WIDEST_TOLERANCE = 0.25
"""As a share of the nominal."""
TELLING = 15
"""A length of fewer times its error agrees with a value by chance too often to count in full."""
CLEAR_ODDS = 0.01
"""A reading that parses is clear, and no measurement overrules it, unless a rival has at least these odds."""

AGREES, IN_DETAIL, AGREES_ROUNDED, DISAGREES = -2.0, 0.4, -0.3, 0.6
NO_VALUE, WIDE_TOLERANCE, WORDY, PER_DECADE_OF_ODDS = 1.6, 0.6, 0.02, 0.55
"""Costs, in the unit of `placement`."""


@dataclass(frozen=True)
class Verdict:
    reading: Reading
    cost: float
    agrees: bool = False
    ratio: Ratio | None = None
    """Of the view that it agrees with, or else of the sheet."""


def judge(readings: Sequence[Reading], span: Span, ratios: Sequence[Ratio]) -> Verdict | None:
    """The best of the readings for this span; None if each says that it is of another kind."""
    fitting = [reading for reading in readings if _suits(reading.value, span)]
    verdicts = [_verdict(r, span, ratios) for r in fitting if r.odds >= CLEAR_ODDS * readings[0].odds]
    return min(verdicts, key=lambda verdict: verdict.cost, default=None)


def _suits(value: Value | None, span: Span) -> bool:
    if value is None:
        return len(span.heads) == 2 and span.kind != "angular"
    if value.nominal == 0:
        return False
    if span.is_callout:
        return value.sign.lstrip("S") == ("R" if span.kind == "radius" else "Ø") and len(value.words) < 12
    return value.is_angle == (span.kind == "angular")


def _verdict(reading: Reading, span: Span, ratios: Sequence[Ratio]) -> Verdict:
    value, cost = reading.value, -PER_DECADE_OF_ODDS * math.log10(reading.odds)
    sheet = ratios[0] if ratios else None
    if value is None:
        return Verdict(reading, NO_VALUE, ratio=sheet)
    cost += WIDE_TOLERANCE * has_wide_tolerance(value) + WORDY * len(value.words)
    if span.kind == "angular":
        error = ANGLE_ERROR + TIP_ERROR * span.sheet.pen * span.extent / span.line.length
        agrees = _miss(value, span.extent) <= error < value.nominal / 3
        return Verdict(reading, cost + (AGREES if agrees else DISAGREES), agrees, sheet)
    verdicts = [
        Verdict(reading, cost + gain + IN_DETAIL * (ratio is not sheet), True, ratio)
        for ratio in ratios
        if (gain := agreement(value, span.extent, ratio, span.sheet.pen)) is not None
        and (ratio is sheet or reading.odds == 1)
    ]
    if verdicts or not ratios:
        return min(verdicts, key=lambda verdict: verdict.cost, default=Verdict(reading, cost))
    misses = [abs(math.log(value.nominal / span.extent / ratio.value_per_pixel)) for ratio in ratios]
    nearest = ratios[misses.index(min(misses))] if min(misses) < NEARLY else sheet
    return Verdict(
        reading, cost + DISAGREES * (1 + (min(misses) > NEARLY) * (1 + bool(value.words))), ratio=nearest
    )


def agreement(value: Value, extent: float, ratio: Ratio, pen: float) -> float | None:
    """The cost, below zero, of a value that agrees with a length in pixels; None for one that does not."""
    miss, error = _miss(value, extent * ratio.value_per_pixel), ratio.error(extent, pen)
    if miss <= error:
        sharpness = math.log(max(extent * ratio.value_per_pixel / error, 2)) / math.log(TELLING)
        return AGREES * min(sharpness, 1) + 0.3 * miss / error
    return AGREES_ROUNDED if miss <= min(value.step, value.nominal / 10) / 2 + error / 2 else None


def _miss(value: Value, measured: float) -> float:
    """A part may be drawn at either of its limits."""
    slack = (value.upper or 0.0) if value.notation == "limits" else 0.0
    return max(abs(value.nominal - measured) - slack, 0.0)


def has_wide_tolerance(value: Value) -> bool:
    widest = max(abs(value.upper or 0.0), abs(value.lower or 0.0))
    return widest > WIDEST_TOLERANCE * value.nominal


def outcome(
    verdict: Verdict, measured: float | None, first_reading: str, is_main_view: bool
) -> tuple[str, str]:
    """The status and its reason."""
    reading, value = verdict.reading, verdict.reading.value
    if value is None:
        return "doubtful", "its text is not a dimension value"
    if measured is None:
        return "doubtful", "too few dimensions agree on a scale to check it against"
    if not verdict.agrees:
        return (
            "doubtful",
            f"reads {value.nominal:g} but measures {measured:.4g}: misread, or not drawn to scale",
        )
    if has_wide_tolerance(value):
        return "doubtful", "its tolerance is not small against its nominal"
    where = "" if is_main_view else " at the scale of its own view"
    if reading.text.replace(" ", "") != first_reading.replace(" ", ""):
        return "corrected", f"first read as {first_reading}; the ink also allows this, which agrees{where}"
    return "verified", f"agrees with the measurement{where}"
