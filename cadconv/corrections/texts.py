"""Corrections to text. They come before dimensions are assembled, so a retyped one is verified again."""

from __future__ import annotations

from dataclasses import replace

from cadconv.core.drawing import Stroke
from cadconv.core.plane import Box
from cadconv.core.text import Source, Textbox
from cadconv.corrections.file import Correction
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.pipeline import Analysis
from cadconv.text import Reader, without_strokes
from cadconv.text.refine import fine_textbox, strokes_within

LETTERING = (None, Owner.TEXT, Owner.UNREAD)
"""The owners of strokes that may turn out to be text."""
MARGIN = 0.25
"""How far, in its heights, strokes may stick out of a box."""
LEAST_COVER = 0.6
"""The share of a box's length that ink must span for the text to be there still."""


class TextEditor:
    """Edits a copy of an analysis."""

    def __init__(self, analysis: Analysis, reader: Reader | None) -> None:
        self._analysis, self._reader = analysis, reader
        self._graph, self._texts = analysis.graph.copy(), list(analysis.texts)
        self._not_text: dict[int, bool] = {}
        """For each stroke that is said to be no text, whether it stays as graphics."""

    def apply(self, correction: Correction, box: Box) -> bool:
        """False, with nothing changed, where the box holds no text."""
        strokes = self._strokes_of(box)
        if not strokes or not _spans(strokes, box, self._graph):
            return False
        self._texts = without_strokes(
            self._texts, strokes, box, self._graph, self._analysis.scan, self._reader
        )
        if correction.action != "text":
            self._not_text |= dict.fromkeys(strokes, correction.action == "graphics")
            return True
        for stroke in strokes:
            self._not_text.pop(stroke, None)
        found = fine_textbox(sorted(strokes), self._graph, box.angle)
        self._add(
            replace(found, box=box, string=correction.text, confidence=1.0, is_read=True, source=Source.TYPED)
        )
        return True

    def result(self) -> Analysis:
        # Out of the graph, so that no later stage can take them for text again.
        self._graph.replace(self._not_text, [])
        graphics = tuple(Stroke(self._graph[number]) for number, stays in self._not_text.items() if stays)
        return replace(self._analysis, graph=self._graph, texts=tuple(self._texts), graphics=graphics)

    def _strokes_of(self, box: Box) -> set[int]:
        """Those of each text in the box, and any others in it but the edge of a neighbouring text."""
        margin = MARGIN * box.height
        near = set(self._graph.near(box.bounds))
        texts = [text for text in self._texts if not near.isdisjoint(text.strokes)]
        whole = {n for text in texts if box.contains(text.box.corners, margin).all() for n in text.strokes}
        crossing = {n for text in texts if not box.contains(text.box.centre) for n in text.strokes}
        loose = strokes_within(box.grown(margin, margin), self._graph, LETTERING)
        inside = strokes_within(box.grown(margin / 2, margin / 2), self._graph, LETTERING)
        return whole | set(inside) | (set(loose) - crossing)

    def _add(self, text: Textbox) -> None:
        self._graph.claim(text.strokes, Owner.TEXT if text.is_read else Owner.UNREAD)
        self._texts.append(text)


def _spans(strokes: set[int], box: Box, graph: PrimitiveGraph) -> bool:
    return fine_textbox(sorted(strokes), graph, box.angle).box.width >= LEAST_COVER * box.width
