"""Assemble dimension sets, verify them against the geometry, and find the sheet's scale.

After Dori and Velkovitch (1998), on the recognition of dimensioning text in engineering drawings.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from cadconv.core.dimension import DimensionSet, Figure, Leader
from cadconv.core.drawing import Doubt, Scale, Stroke
from cadconv.core.index import Index
from cadconv.core.plane import Box, bounds_of, grown
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.dimensions.assemble import EVEN, LEAST_SCORE, Assembly, assemble
from cadconv.dimensions.claims import claim_lettering, claim_lines, is_dimension_line
from cadconv.dimensions.figures import figure_of, frame_around
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.notes import notes_on_arrows
from cadconv.dimensions.ordinates import ordinate_sets
from cadconv.dimensions.references import extension_lines
from cadconv.dimensions.results import (
    UNUSED_SIZE,
    Accepted,
    SheetScale,
    dimension_set,
    doubt_about,
    sheet_scale,
)
from cadconv.dimensions.score import weighed
from cadconv.dimensions.sureness import sureness_of
from cadconv.dimensions.terminators import find_terminators
from cadconv.dimensions.wholeness import with_wholeness
from cadconv.graph import PrimitiveGraph
from cadconv.graph.sheet import Sheet
from cadconv.options import Options
from cadconv.text.doubt import is_doubtful

__all__ = ["Dimensioning", "find_dimensions", "verified", "without_dimension_lines"]


@dataclass(frozen=True)
class Dimensioning:
    """A sheet's dimensions before its geometry is finished."""

    sheet: Sheet
    assembly: Assembly
    accepted: tuple[Accepted, ...]
    size: SheetScale
    texts: tuple[Textbox, ...]
    """The sheet's textboxes, read or not, that no dimension took."""
    leaders: tuple[Leader, ...]
    units: str
    """As the user gave them, or `auto`."""
    checked: tuple[DimensionSet, ...] = ()
    """What `verified` made of them."""


def find_dimensions(
    graph: PrimitiveGraph,
    scan: Scan,
    texts: Sequence[Textbox],
    options: Options,
    known_scale: Scale | None = None,
    stated_scale: float | None = None,
    tabulated: frozenset[Box] = frozenset(),
) -> Dimensioning:
    """Claim the strokes of each dimension set and leader. `stated_scale` is the title block's, as part per
    paper."""
    sheet = Sheet(graph, scan, _digit_height(texts, scan), tabulated, options.geometry == "dimensions")
    ends = find_terminators(sheet) if any(text.string for text in texts) else []
    assembly = assemble(ends, texts, sheet, None if options.standard == "auto" else options.standard.upper())
    accepted = _with_figures(assembly, sheet)
    texts = [text for text in texts if not text.is_tentative]
    taken = {row for each in accepted for row in each.textbox.ink}
    used = {end for each in assembly.accepted for end in each.candidate.leaders.terminators}
    ends = [end for end in ends if end not in used]
    spare = [text for text in texts if text.string and text.box not in taken]
    accepted += ordinate_sets(spare, ends, assembly.conventions.ratios, sheet)
    accepted.sort(key=lambda each: (-round(each.textbox.box.centre[1]), each.textbox.box.centre[0]))

    texts = claim_lettering([each.textbox for each in accepted], texts, sheet)
    drawn = {head for each in accepted for head in each.figure.arrowheads}
    leaders = notes_on_arrows([end for end in ends if end.shape not in drawn], texts, sheet)
    claim_lines(accepted, leaders, texts, sheet)

    accepted = with_wholeness(accepted, texts, sheet)
    size = sheet_scale(accepted, assembly.conventions, texts, sheet, options, known_scale, stated_scale)
    return Dimensioning(sheet, assembly, tuple(accepted), size, tuple(texts), tuple(leaders), options.units)


def without_dimension_lines(lines: Sequence[Stroke], found: Dimensioning) -> tuple[Stroke, ...]:
    """Old books draw dimension lines in dashes, which have passed for hidden lines."""
    figures = [each.figure for each in found.accepted if each.kind == "linear"]
    index = Index([bounds_of(figure.tips) for figure in figures])

    def near(line: Stroke) -> list[Figure]:
        return [figures[n] for n in index.meeting(grown(line.shape.bounds, 2 * found.sheet.pen))]

    return tuple(line for line in lines if not is_dimension_line(line.shape, near(line), found.sheet))


def _with_figures(assembly: Assembly, sheet: Sheet) -> list[Accepted]:
    sureness, found = sureness_of(assembly.accepted, assembly.conventions, sheet), []
    extensions = extension_lines((each.candidate.leaders for each in assembly.accepted), sheet)
    for each, sure in zip(assembly.accepted, sureness, strict=True):
        leaders, textbox = each.candidate.leaders, each.candidate.textbox
        frame = frame_around(textbox.box, sheet)
        figure = figure_of(each, extensions, frame)
        is_supposed = len(figure.arrowheads) < (2 if each.features.get("unfitted_arc") else 1)
        is_of_a_detail = each.features.get("in_a_detail") and not each.verdict.reading.words
        found_since = len(figure.arrowheads) - len(leaders.terminators)
        score = each.score - weighed({"missing_terminators": found_since})
        if (len(each.verdict.reading.text) == 1 or is_supposed or is_of_a_detail) and score < EVEN:
            # Some line, arc or view agrees with any stray number, so the pairing must vouch for itself.
            sure = min(sure, 1 / (1 + math.exp(LEAST_SCORE - score)))
        flags = bool(frame), leaders.is_measured, not each.features["deviation_left"]
        found.append(Accepted(leaders.kind, textbox, each.verdict, figure, sure, *flags))
    return found


def _digit_height(texts: Sequence[Textbox], scan: Scan) -> float:
    """Of the texts that could be dimensions. Notes and the title block are often lettered in other sizes."""
    heights = [t.box.height for t in texts if t.is_read and len(t.string) > 1 and parse(t.string)]
    return median(heights if len(heights) >= 3 else [t.box.height for t in texts] or [scan.char_height])


def verified(found: Dimensioning, figures: Sequence[Figure]) -> tuple[tuple[DimensionSet, ...], list[Doubt]]:
    """Measure each dimension by its figure on the finished geometry, and say what is in doubt."""
    dimensions = tuple(
        dimension_set(replace(each, figure=figure), found.size.ratio, found.sheet)
        for each, figure in zip(found.accepted, figures, strict=True)
    )
    doubts = [doubt_about(dimension) for dimension in dimensions if dimension.status == "doubtful"]
    reason = "it is a tolerance, and no dimension has it"
    strays = [t for t in found.texts if t.is_read and re.fullmatch(r"[±+] ?[\d.,]+", t.string)]
    doubts += [
        Doubt("text", t.box, reason, 0.5, t.string) for t in strays if dimensions and not is_doubtful(t)
    ]
    if found.sheet.is_freehand:
        loose = (t for t in found.texts if t.is_read and t.box not in found.sheet.tabulated)
        doubts += [Doubt("text", t.box, UNUSED_SIZE, 0.8, t.string) for t in loose if parse(t.string)]
    for reason in found.size.doubts:
        largest = max(dimensions, key=lambda each: (each.measured or 0) * (each.kind != "angular"))
        doubts.append(Doubt("dimension", largest.box, reason, 0.8, largest.text))
    return dimensions, doubts
