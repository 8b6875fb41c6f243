"""What the search has found, as the drawing's dimensions, doubts and scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cadconv.dimensions.scale import MILLIMETRES, SKETCHED, Ratio, guess_units
from cadconv.dimensions.sheet import Sheet, slant
from cadconv.dimensions.textboxes import Label
from cadconv.dimensions.verification import Verdict, agreement, outcome
from cadconv.model.dimension import DimensionSet, Figure
from cadconv.model.drawing import Doubt, Scale
from cadconv.model.text import Textbox
from cadconv.options import Options


@dataclass(frozen=True)
class Finding:
    kind: str
    label: Label
    verdict: Verdict
    figure: Figure
    is_basic: bool = False


def sheet_scale(
    findings: Sequence[Finding],
    ratios: Sequence[Ratio],
    texts: Sequence[Textbox],
    standard: str | None,
    sheet: Sheet,
    options: Options,
    known: Scale | None,
) -> tuple[Scale, Ratio | None, tuple[str, ...]]:
    """The DXF's scale, the ratio that the sheet's dimensions are measured with, and what to tell the user."""
    ordinates = [f.verdict.ratio for f in findings if f.kind == "ordinate" and f.verdict.ratio]
    ratio, pixels_per_mm = next(iter([*ratios, *ordinates]), None), sheet.scan.pixels_per_mm
    if ratio:
        views = [f.verdict.ratio for f in findings if f.verdict.agrees and f.kind != "angular"]
        ratio = replace(ratio, agreeing=sum(view is not None and _is_same(view, ratio) for view in views))
    units = options.units
    if units == "auto":
        units = known.units if known else _units(findings, texts, standard, ratio, pixels_per_mm)
    if options.part_per_paper is not None:
        known = Scale(options.part_per_paper / pixels_per_mm / MILLIMETRES[units], units, "option")
    if known is None and ratio is None:
        units = "mm" if options.units == "auto" else units
        notes = ("Too few dimensions agree on a scale, so the drawing is at paper size.",) if findings else ()
        return Scale(1 / pixels_per_mm / MILLIMETRES[units], units, "paper"), None, notes
    if ratio is None:
        assert known is not None
        return known, Ratio(known.factor, SKETCHED / 2, 0), ()
    if known is None:
        return Scale(ratio.value_per_pixel, units, "dimensions", ratio.agreeing), ratio, ()
    times = known.factor / ratio.value_per_pixel
    if abs(times - 1) < SKETCHED:
        return replace(known, agreeing=ratio.agreeing), ratio, ()
    return (
        known,
        ratio,
        (f"At the scale given, the part is {times:.3g} times as large as its dimensions say.",),
    )


def _units(
    findings: Sequence[Finding],
    texts: Sequence[Textbox],
    standard: str | None,
    ratio: Ratio | None,
    pixels_per_mm: float,
) -> str:
    readings = [f.verdict.reading for f in findings if f.verdict.reading.value and f.kind != "angular"]
    ticked = sum(any(not head.points_somewhere for head in f.figure.arrowheads) for f in findings)
    building = ratio.value_per_pixel * pixels_per_mm if ratio and 2 * ticked > len(findings) else None
    values = [reading.value for reading in readings if reading.value]
    notes = [text.string for text in texts if text.is_read]
    return guess_units([reading.text for reading in readings], values, notes, standard, building)


def dimension_set(
    finding: Finding, ratio: Ratio | None, texts: Sequence[Textbox], sheet: Sheet
) -> DimensionSet:
    """`ratio` is the sheet's, and `texts` are the rows as the finder had them."""
    verdict, figure, label, kind = finding.verdict, finding.figure, finding.label, finding.kind
    value, view = verdict.reading.value, ratio
    if verdict.ratio and ratio and not _is_same(verdict.ratio, ratio):
        view = verdict.ratio
    measured: float | None = figure.extent
    if kind != "angular":
        figure = replace(figure, value_per_pixel=view.value_per_pixel if view else None)
        measured = figure.extent * view.value_per_pixel if view else None
        if value and view:
            verdict = replace(verdict, agrees=agreement(value, figure.extent, view, sheet.pen) is not None)
    if kind == "linear" and 1e-9 < slant(figure.angle, 0.0) < math.pi / 2 - 1e-9:
        kind = "aligned"
    first_reading = label.spelt([_as_first_read(row, texts) for row in label.rows])
    status, reason = outcome(verdict, measured, first_reading, view is ratio)
    return DimensionSet(
        kind=kind,
        text=verdict.reading.text,
        nominal=value.nominal if value else None,
        upper=value.upper if value else None,
        lower=value.lower if value else None,
        modifiers=tuple(dict.fromkeys([*(value.modifiers if value else ()), *["BASIC"] * finding.is_basic])),
        measured=measured,
        status=status,
        reason=reason,
        box=label.box,
        figure=figure,
    )


def _as_first_read(row: Textbox, texts: Sequence[Textbox]) -> str:
    """A row that was read again may be one that the finder had too, with much the same strokes."""
    strokes = set(row.strokes)
    same = (
        text
        for text in texts
        if len(strokes.intersection(text.strokes)) > 0.8 * max(len(strokes), len(text.strokes))
    )
    return next(same, row).string


def _is_same(ratio: Ratio, other: Ratio) -> bool:
    return abs(ratio.value_per_pixel / other.value_per_pixel - 1) < SKETCHED


def doubt_about(dimension: DimensionSet) -> Doubt:
    """The further a value is from its measurement, the likelier it was misread."""
    severity = 0.9 if dimension.nominal is None else 0.3
    if dimension.nominal and dimension.measured:
        severity = min(0.5 + abs(math.log(dimension.nominal / dimension.measured)), 1.0)
    measured = None if dimension.measured is None else round(dimension.measured, 4)
    return Doubt("dimension", dimension.box, dimension.reason, severity, dimension.text, measured)
