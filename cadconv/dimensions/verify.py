"""The paper's three steps: syntax, value against measured length, tolerance against nominal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cadconv.dimensions.grammar import Value
from cadconv.dimensions.leaders import LeaderSet
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.scale import NEARLY, TIP_ERROR, Ratio

ANGLE_ERROR = 1.5
"""In degrees."""
WIDEST_TOLERANCE = 0.25
"""As a share of the nominal."""
WIDEST_LIMITS, MOST_STEPS, COARSE = 0.02, 50, 0.5
"""Limits of a length are likelier the values of two dimensions if they are further from their mean than this
share, and than so many of their last place or than what is coarse even in millimetres."""
TELLING = 15
"""A length of fewer times its error agrees with a value by chance too often to count in full."""


class Verdict(NamedTuple):
    """What the measurement says of a reading."""

    reading: Reading
    agrees: bool = False
    ratio: Ratio | None = None
    """Of the view that it agrees with or is nearest to."""
    miss: float | None = None
    """If it agrees, in errors; else as the logarithm of a factor; None where there is nothing to check
    against."""
    sharpness: float = 0.0
    """From 0 to 1: how unlikely the agreement is to be chance."""


def verdicts(readings: Sequence[Reading], leaders: LeaderSet, ratios: Sequence[Ratio]) -> Iterator[Verdict]:
    """For each reading that is of the leader set's kind."""
    for reading in readings:
        value = reading.value
        if not suits(value, leaders):
            continue
        if value is None or not leaders.is_measured:
            yield Verdict(reading, ratio=next(iter(ratios), None))
        elif leaders.kind == "angular":
            error = ANGLE_ERROR + 2 * TIP_ERROR * leaders.sheet.pen * leaders.extent / leaders.line.length
            miss = _miss(value, leaders.extent) / error
            agrees = miss <= 1 and error < value.nominal / 2
            factor = abs(math.log(value.nominal / leaders.extent))
            yield Verdict(
                reading, agrees, None, miss if agrees else factor, _sharpness(leaders.extent / error)
            )
        else:
            yield against_scale(reading, leaders.extent, ratios, leaders.sheet.pen)


def suits(value: Value | None, leaders: LeaderSet) -> bool:
    """Whether a value is of a kind that the leader set could have."""
    if value is None:
        return len(leaders.terminators) == 2 and leaders.vertex is None
    if value.nominal == 0 or value.is_angle != (leaders.kind == "angular"):
        return False
    if leaders.kind in ("linear", "arc"):
        return not leaders.is_half or value.sign in ("Ø", "M")
    return not leaders.is_callout or value.sign.lstrip("S") in ("", "R" if leaders.kind == "radius" else "Ø")


def against_scale(reading: Reading, extent: float, ratios: Sequence[Ratio], pen: float) -> Verdict:
    """Only the recogniser's own reading may be of a detail view: with so many scales some rival would
    agree."""
    value = reading.value
    if not ratios or not value:
        return Verdict(reading)
    for ratio in ratios if reading.odds == 1 else ratios[:1]:
        measured, error = extent * ratio.value_per_pixel, ratio.error(extent, pen)
        miss, rounding = _miss(value, measured), min(value.step, value.nominal / 10) / 2 + error / 2
        if miss <= max(error, rounding):
            return Verdict(
                reading, True, ratio, min(miss / error, 1), _sharpness(measured / max(error, miss))
            )
    own = max(value.nominal, 1e-9) / max(extent, 1e-9)
    least = min(factors := [abs(math.log(own / ratio.value_per_pixel)) for ratio in ratios])
    return Verdict(reading, False, ratios[factors.index(least) if least < NEARLY else 0], least)


def _sharpness(errors: float) -> float:
    return min(math.log(max(errors, 1.5)) / math.log(TELLING), 1)


def _miss(value: Value, measured: float) -> float:
    """A part may be drawn anywhere between its limits."""
    slack = (value.upper or 0.0) if value.notation == "limits" else 0.0
    return max(abs(value.nominal - measured) - slack, 0.0)


def has_wide_tolerance(value: Value) -> bool:
    """Whether it is likelier misread, or two dimensions, than so loose."""
    widest = max(abs(value.upper or 0.0), abs(value.lower or 0.0))
    are_limits = value.notation == "limits" and not value.is_angle
    if are_limits and widest > max(WIDEST_LIMITS * value.nominal, min(MOST_STEPS * value.step, COARSE)):
        return True
    return widest > WIDEST_TOLERANCE * value.nominal
