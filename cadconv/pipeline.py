"""The stages in order. The API, the command, batches and the review page all run these."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from cadconv import dimensions, patterns, raster, sheet, solve, text, vectorize
from cadconv.core.drawing import Drawing, Layer, Scale, Stroke
from cadconv.core.scan import Page, Scan
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.networks.segmenter import check_marks, letter_height, segment
from cadconv.options import Options
from cadconv.raster.bands import meanwhile

Progress = Callable[[str], None]
"""Told the name of each stage as it starts."""


Watcher = Callable[[str, Scan, PrimitiveGraph | None, Sequence[Textbox]], None]
"""Shown the work after each stage."""


@dataclass(frozen=True)
class Analysis:
    """A page with its text read: the slow half of a conversion, and where corrections come in."""

    page: Page
    scan: Scan
    graph: PrimitiveGraph
    patterns: patterns.Patterns
    texts: tuple[Textbox, ...]
    requirements: tuple[Requirement, ...]
    watch: Watcher | None = None
    tentative: tuple[Textbox, ...] = ()
    """Texts that only a dimension may take."""


def traced(scan: Scan, source: str) -> tuple[PrimitiveGraph, Scan]:
    """The ink as primitives with the segmenter's evidence on them, level and upright."""
    with meanwhile(lambda: segment(scan)) as segmentation:
        drawn, solids = raster.outlined(scan)
        primitives, level = vectorize.vectorize(drawn, source, solids)
        graph = PrimitiveGraph(primitives)  # most sheets are upright
    check_marks(marks := segmentation.result(), source)
    level = replace(level, segmentation=marks, char_height=letter_height(marks, level.char_height))
    if turns := text.quarter_turns(level):
        primitives, level = vectorize.turn_sheet(primitives, level, turns)
        graph = PrimitiveGraph(primitives)
    graph.take_evidence(level.marks)
    return graph, level


def analyse(
    page: Page,
    options: Options,
    reader: text.Reader | None,
    progress: Progress,
    scan: Scan | None = None,
    watch: Watcher | None = None,
) -> Analysis:
    """`scan` is the page's ink, where the caller has found it already."""
    show = watch or (lambda *work: None)
    if scan is None:
        progress("finding the ink")
        scan = raster.find_ink(page)
    show("1-ink", scan, None, ())
    progress("vectorising")
    graph, scan = traced(scan, page.source)
    show("2-vectors", scan, graph, ())
    progress("reading text")
    with text.looking_ahead(graph, scan, reader) as looks:
        with graph.reserved(text.sure_lettering(graph, scan), Owner.TEXT):
            found = patterns.find_patterns(graph, scan)
        show("3-patterns", scan, graph, ())
        texts = text.find_texts(graph, scan, reader, options.text_finder, looks)
    tentative = tuple(each for each in texts if each.is_tentative)
    texts = [each for each in texts if not each.is_tentative]
    requirements, texts = sheet.find_requirements(graph, scan, texts, reader)
    show("4-text", scan, graph, texts)
    return Analysis(page, scan, graph, found, tuple(texts), tuple(requirements), watch, tentative)


def finish(
    analysis: Analysis,
    options: Options,
    reader: text.Reader | None,
    progress: Progress,
    known_scale: Scale | None = None,
) -> Drawing:
    """Claims more of the analysis's graph: to finish twice, pass a copy."""
    return assembled(analysis, options, reader, progress, known_scale)[0]


def assembled(
    analysis: Analysis,
    options: Options,
    reader: text.Reader | None,
    progress: Progress,
    known_scale: Scale | None,
) -> tuple[Drawing, dimensions.Dimensioning]:
    """As `finish`, with what was learnt of the dimensions on the way, which corrections build on."""
    graph, scan = analysis.graph, analysis.scan
    progress("assembling dimensions")
    layout = sheet.find_layout(graph, scan, analysis.texts, analysis.patterns.broken_lines)
    texts = [*analysis.texts, *analysis.tentative]
    measured = dimensions.find_dimensions(
        graph, scan, texts, options, known_scale, layout.stated_scale, layout.tabulated
    )
    requirements = sheet.with_their_lines(analysis.requirements, graph, scan, measured.texts)
    if analysis.watch:
        analysis.watch("5-dimensions", scan, graph, ())
    progress("squaring up")
    origins = [at for each in measured.accepted for at in each.figure.origins]
    found = patterns.finish_patterns(analysis.patterns, graph, scan, analysis.texts, solve.square_up, origins)
    sheet.claim_dirt(graph, scan)
    broken_lines = dimensions.without_dimension_lines(found.broken_lines, measured)
    strokes = solve.square_up([*(Stroke(graph[i]) for i in graph.free()), *broken_lines], scan)
    figures = solve.anchored([(each.kind, each.figure) for each in measured.accepted], strokes, scan)
    dimension_sets, doubts = dimensions.verified(measured, figures)
    conventions = measured.assembly.conventions
    lettering = Layer.UNREAD if reader else Layer.TEXT
    unread = [Stroke(graph[i], lettering) for i in graph.owned_by(Owner.UNREAD)]
    dirt = [Stroke(graph[i], Layer.DIRT) for i in graph.owned_by(Owner.DIRT)]
    doubts += [*(text.text_doubts(measured.texts) if reader else ()), *sheet.requirement_doubts(requirements)]
    drawing = Drawing(
        page=analysis.page,
        scan=scan,
        scale=measured.size.scale,
        standard=conventions.standard,
        standard_confidence=conventions.standard_confidence,
        strokes=(*strokes, *unread, *dirt),
        hatches=found.hatches,
        symbols=found.symbols,
        texts=tuple(t for t in measured.texts if t.is_read),
        dimensions=dimension_sets,
        leaders=measured.leaders,
        requirements=requirements,
        doubts=tuple(doubts),
        notes=(*scan.notes, *measured.size.notes),
    )
    drawing = sheet.with_layout(drawing, layout)
    drawing = solve.tidied(drawing) if options.geometry == "dimensions" else drawing
    return drawing, replace(measured, checked=drawing.dimensions)


def solved(drawing: Drawing, options: Options, progress: Progress) -> Drawing:
    """The last stage, after any corrections: they find things where they were drawn."""
    drawing = sheet.with_general_tolerances(drawing)
    if options.geometry == "drawn":
        return drawing
    progress("solving to the dimensions")
    return solve.solve(drawing, redraw=options.geometry == "dimensions")
