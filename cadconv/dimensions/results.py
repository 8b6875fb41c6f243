"""What the assembly has accepted, as the drawing's dimensions, doubts and scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from cadconv.core.axis import slant
from cadconv.core.dimension import DimensionSet, Figure
from cadconv.core.drawing import MILLIMETRES, Doubt, Scale
from cadconv.core.text import Textbox
from cadconv.dimensions.scale import SKETCHED, Ratio
from cadconv.dimensions.score import Conventions
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.units import doubt_of_points, guess_units
from cadconv.dimensions.verify import Verdict, against_scale, has_wide_tolerance
from cadconv.graph.sheet import Sheet
from cadconv.options import Options
from cadconv.text.doubt import CLEAR

PAPER_SIZE = "Too few dimensions agree on a scale, so the drawing is at paper size."
UNUSED_SIZE = "it reads as a size, but no dimension has it, so nothing was redrawn to it"


@dataclass(frozen=True)
class Accepted:
    """A dimension that has been chosen, and is yet to be measured on the geometry."""

    kind: str
    textbox: LogicalTextbox
    verdict: Verdict
    figure: Figure
    sureness: float
    """The probability that its whole text is right."""
    is_basic: bool = False
    is_measured: bool = True
    is_whole: bool = True
    """False where lettering that may be a part of it lies against it."""


@dataclass(frozen=True)
class SheetScale:
    """The size and the unit of a sheet, with what its user must be told of them."""

    scale: Scale
    """The DXF's."""
    ratio: Ratio | None
    """What the sheet's dimensions are measured with."""
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Of the whole sheet."""


def sheet_scale(
    accepted: Sequence[Accepted],
    conventions: Conventions,
    texts: Sequence[Textbox],
    sheet: Sheet,
    options: Options,
    known: Scale | None,
    stated: float | None,
) -> SheetScale:
    """From the dimensions, unless the user has given a scale."""
    ordinates = [each.verdict.ratio for each in accepted if each.kind == "ordinate" and each.verdict.ratio]
    ratio, pixels_per_mm = next(iter([*conventions.ratios, *ordinates]), None), sheet.scan.pixels_per_mm
    if ratio:
        views = [each.verdict.ratio for each in accepted if each.verdict.agrees and each.kind != "angular"]
        ratio = replace(ratio, agreeing=sum(view is not None and _is_same(view, ratio) for view in views))
    elif options.geometry == "dimensions":
        ratio = _rough_ratio(accepted)
    units, doubt = options.units, ""
    readings = [each.verdict.reading for each in accepted if each.kind != "angular"]
    on_paper = ratio.value_per_pixel * pixels_per_mm if ratio else None
    on_part = on_paper / stated if on_paper and stated else None
    ticked = sum(any(not head.points_somewhere for head in each.figure.arrowheads) for each in accepted)
    building = on_paper if 2 * ticked > len(accepted) else None
    if units == "auto" and known:
        units = known.units
    elif units == "auto":
        units, is_settled = guess_units(readings, texts, conventions.standard, building, on_part)
        other = "mm" if units == "in" else "in"
        doubt = f"the sheet does not state its unit, and {units} was assumed; if not, use --units {other}"
        doubt *= not is_settled
    if options.part_per_paper is not None:
        known = Scale(options.part_per_paper / pixels_per_mm / MILLIMETRES[units], units, "option")
    if known is None and ratio is None:
        units = "mm" if options.units == "auto" else units
        notes = (PAPER_SIZE,) if accepted else ()
        return SheetScale(Scale(1 / pixels_per_mm / MILLIMETRES[units], units, "paper"), None, notes)
    if ratio is None:
        assert known is not None
        return SheetScale(known, Ratio(known.factor, SKETCHED / 2, 0))
    if known is None:
        digits = sheet.height * ratio.value_per_pixel * MILLIMETRES[units]
        doubts = tuple(filter(None, ("" if building else doubt_of_points(readings, digits, on_part), doubt)))
        warnings = tuple(f"{each[0].upper()}{each[1:]}." for each in doubts)
        scale = Scale(ratio.value_per_pixel, units, "dimensions", ratio.agreeing)
        return SheetScale(scale, ratio, warnings, doubts)
    times = known.factor / ratio.value_per_pixel
    if abs(times - 1) < ratio.spread:
        return SheetScale(known, replace(ratio, value_per_pixel=known.factor))
    if abs(times - 1) < SKETCHED:
        return SheetScale(replace(known, agreeing=ratio.agreeing), ratio)
    note = f"At the scale given, the part is {times:.3g} times as large as its dimensions say."
    return SheetScale(known, ratio, (note,))


def _rough_ratio(accepted: Sequence[Accepted]) -> Ratio | None:
    """For a sketch that is to be redrawn: the scale at which least has to move."""
    ratios = [
        value.nominal / each.figure.extent
        for each in accepted
        if (value := each.verdict.reading.value) and value.nominal and not value.is_angle and each.is_measured
    ]
    return Ratio(median(ratios), SKETCHED, 0) if ratios else None


def dimension_set(accepted: Accepted, ratio: Ratio | None, sheet: Sheet) -> DimensionSet:
    """`ratio` is the sheet's. The figure is measured here, once, where it has been put on the geometry."""
    verdict, figure, kind = accepted.verdict, accepted.figure, accepted.kind
    value = verdict.reading.value
    view = verdict.ratio if verdict.ratio and ratio and not _is_same(verdict.ratio, ratio) else ratio
    measured: float | None = figure.extent
    if kind != "angular":
        figure = replace(figure, value_per_pixel=view.value_per_pixel if view else None)
        measured = figure.extent * view.value_per_pixel if view and accepted.is_measured else None
        is_round = kind in ("radius", "diameter")  # it may have been given its size before its arc was found
        if value and value.nominal and view and (is_round or not verdict.agrees):
            verdict = against_scale(verdict.reading, figure.extent, [view], sheet.pen)
    marks = ["BASIC"] * accepted.is_basic + ["ARC"] * (kind == "arc")
    if kind == "arc" or (kind == "linear" and 1e-9 < slant(figure.angle, 0.0) < math.pi / 2 - 1e-9):
        kind = "aligned"
    status, reason = "doubtful", _reason_to_doubt(replace(accepted, verdict=verdict), measured)
    if not reason:
        where = "" if view is ratio else " at the scale of its own view"
        status, reason = "verified", f"agrees with the measurement{where}"
        if verdict.reading.odds < 1:
            first = accepted.textbox.spelt([row.string for row in accepted.textbox.rows])
            status = "corrected"
            reason = f"first read as {first}; the ink also allows this, which agrees{where}"
    return DimensionSet(
        kind=kind,
        text=verdict.reading.text,
        nominal=value.nominal if value else None,
        upper=value.upper if value else None,
        lower=value.lower if value else None,
        modifiers=tuple(dict.fromkeys([*(value.modifiers if value else ()), *marks])),
        measured=measured,
        status=status,
        reason=reason,
        is_clear=accepted.is_whole and max(accepted.sureness, verdict.reading.probability) >= CLEAR,
        box=accepted.textbox.box,
        figure=figure,
    )


def _reason_to_doubt(accepted: Accepted, measured: float | None) -> str:
    """Empty only where the measurement and the reading vouch for the whole text."""
    if (value := accepted.verdict.reading.value) is None:
        return "its text is not a dimension value"
    if not accepted.is_measured:
        return "its arc cannot be made out, so it could not be checked"
    if measured is None:
        return "too few dimensions agree on a scale to check it against"
    if not accepted.verdict.agrees:
        return f"reads {value.nominal:g} but measures {measured:.4g}: misread, or not drawn to scale"
    if has_wide_tolerance(value):
        return "its tolerance is not small against its nominal"
    if not accepted.is_whole:
        return "its value agrees, but lettering beside it may be a tolerance, a limit or a sign of it"
    if accepted.sureness < CLEAR:
        return f"its value agrees, but its whole text has a confidence of only {accepted.sureness:.2f}"
    return ""


def _is_same(ratio: Ratio, other: Ratio) -> bool:
    return abs(ratio.value_per_pixel / other.value_per_pixel - 1) < SKETCHED


def doubt_about(dimension: DimensionSet) -> Doubt:
    """The further a value is from its measurement, the likelier it was misread."""
    severity = 0.9 if dimension.nominal is None else 0.3
    if dimension.nominal and dimension.measured:
        severity = min(0.5 + abs(math.log(dimension.nominal / dimension.measured)), 1.0)
    measured = None if dimension.measured is None else round(dimension.measured, 4)
    return Doubt("dimension", dimension.box, dimension.reason, severity, dimension.text, measured)
