"""Assemble dimension sets, verify them against the geometry, and find the sheet's scale.

After Dori and Velkovitch (1998), on the recognition of dimensioning text in engineering drawings.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from cadconv.dimensions.anchoring import Geometry, anchor
from cadconv.dimensions.arrowheads import find_heads
from cadconv.dimensions.claims import claim_ink, claim_lettering
from cadconv.dimensions.figures import figure_of, frame_around
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.notes import notes_on_arrows
from cadconv.dimensions.ordinates import ordinate_sets
from cadconv.dimensions.references import extension_lines
from cadconv.dimensions.results import Finding, dimension_set, doubt_about, sheet_scale
from cadconv.dimensions.search import search
from cadconv.dimensions.sheet import Sheet
from cadconv.dimensions.textboxes import Label
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.model.dimension import DimensionSet, Leader
from cadconv.model.drawing import Doubt, Scale, Stroke
from cadconv.model.primitives import Bar
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.options import Options
from cadconv.text import Reader

__all__ = ["Dimensioning", "anchored", "find_dimensions"]


@dataclass(frozen=True)
class Dimensioning:
    scale: Scale
    texts: tuple[Textbox, ...]
    """The sheet's textboxes, read or not, that no dimension took."""
    dimensions: tuple[DimensionSet, ...] = ()
    leaders: tuple[Leader, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    standard: str | None = None
    standard_confidence: float = 0.0
    notes: tuple[str, ...] = ()


def find_dimensions(
    graph: PrimitiveGraph,
    scan: Scan,
    texts: Sequence[Textbox],
    reader: Reader | None,
    options: Options,
    known_scale: Scale | None = None,
) -> Dimensioning:
    """Claim the strokes of each dimension set and leader. A person typed a textbox with confidence 1."""
    sheet = Sheet(graph, scan, _digit_height(texts, scan))
    heads = find_heads(sheet, texts) if reader or any(text.string for text in texts) else []
    found = search(
        heads, texts, sheet, reader, None if options.standard == "auto" else options.standard.upper()
    )

    extensions = extension_lines((match.span for match in found.matches), sheet)
    findings = []
    for match in found.matches:
        frame = frame_around(match.label.box, sheet)
        figure = figure_of(match, extensions, frame)
        findings.append(Finding(match.span.kind, match.label, match.verdict, figure, is_basic=bool(frame)))
    taken = {ink for finding in findings for ink in finding.label.ink}
    used = {head for match in found.matches for head in match.span.heads}
    heads = [head for head in heads if head not in used and found.habits.has_like(head)]
    spare = [label for text in texts if text.string and taken.isdisjoint((label := Label((text,))).ink)]
    findings += [
        Finding("ordinate", *each) for each in ordinate_sets(spare, heads, found.habits.ratios, sheet, reader)
    ]
    findings.sort(key=lambda finding: (-round(finding.label.box.centre[1]), finding.label.box.centre[0]))

    first_texts, texts = texts, claim_lettering([finding.label for finding in findings], texts, sheet, reader)
    drawn = {head for finding in findings for head in finding.figure.arrowheads}
    leaders = notes_on_arrows([head for head in heads if head.shape not in drawn], texts, sheet)
    spared = {number for text in texts for number in text.strokes}
    marks = [mark for finding in findings for mark in (*finding.figure.wires, *finding.figure.arrowheads)]
    claim_ink(marks, Owner.DIMENSION, spared, sheet)
    for leader in leaders:
        tail = [
            Bar(start, end, leader.width)
            for start, end in zip(leader.points, leader.points[1:], strict=False)
        ]
        claim_ink([leader.arrowhead, *tail], Owner.LEADER, spared, sheet)

    scale, ratio, notes = sheet_scale(
        findings, found.habits.ratios, texts, found.habits.standard, sheet, options, known_scale
    )
    dimensions = tuple(dimension_set(finding, ratio, first_texts, sheet) for finding in findings)
    return Dimensioning(
        scale,
        tuple(texts),
        dimensions,
        tuple(leaders),
        tuple(doubt_about(dimension) for dimension in dimensions if dimension.status == "doubtful"),
        found.habits.standard,
        found.confidence,
        notes,
    )


def _digit_height(texts: Sequence[Textbox], scan: Scan) -> float:
    """Of the texts that could be dimensions. Notes and the title block are often lettered in other sizes."""
    heights = [
        text.box.height for text in texts if text.is_read and len(text.string) > 1 and parse(text.string)
    ]
    return median(heights) if len(heights) >= 3 else scan.char_height


def anchored(found: Dimensioning, strokes: Sequence[Stroke], scan: Scan) -> Dimensioning:
    """Put definition points on the finished geometry, whose ends have moved by a fraction of a stroke."""
    if not found.dimensions:
        return found
    geometry = Geometry(strokes, scan)
    return replace(found, dimensions=tuple(anchor(dimension, geometry) for dimension in found.dimensions))
