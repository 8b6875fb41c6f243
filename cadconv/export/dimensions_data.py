"""A dimension as data, for the report and the inspection list."""

from __future__ import annotations

from typing import Any

from cadconv.core.dimension import DimensionSet

DECIMALS = 4


def dimension_record(dimension: DimensionSet) -> dict[str, Any]:
    """Ready for JSON. docs/output.md describes each key."""

    def rounded(number: float | None) -> float | None:
        return None if number is None else round(number, DECIMALS) + 0.0

    return {
        "kind": dimension.kind,
        "text": dimension.text,
        "nominal": rounded(dimension.nominal),
        "upper": rounded(dimension.upper),
        "lower": rounded(dimension.lower),
        "general_tolerance": rounded(dimension.general),
        "modifiers": list(dimension.modifiers),
        "measured": rounded(dimension.measured),
        "status": dimension.status,
        "reason": dimension.reason,
        "exact": dimension.is_exact,
        "why_inexact": dimension.why_inexact or None,
    }
