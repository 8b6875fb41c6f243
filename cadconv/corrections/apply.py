"""Finish a conversion with a person's corrections, each found again by its place on the scan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadconv import pipeline
from cadconv.core.drawing import Doubt, Drawing, Scale
from cadconv.core.plane import Array, Box, Point, corners_of, point, transform
from cadconv.corrections.entities import Entities, ring
from cadconv.corrections.file import Correction
from cadconv.corrections.texts import TextEditor
from cadconv.options import Options
from cadconv.text import Reader

SAME_SHAPE = 0.01
"""How far a page's proportions may differ from those of the page that was corrected."""

Failures = dict[Correction, str]
"""Why each could not be applied."""


@dataclass(frozen=True)
class Outcome:
    drawing: Drawing
    stale: dict[Doubt, Correction]
    """The corrections that no longer apply, under the doubts that report them."""


class Corrector:
    """Finishes one analysis, as often as is wanted."""

    def __init__(self, analysis: pipeline.Analysis, options: Options, reader: Reader | None) -> None:
        self.analysis, self.options, self.reader = analysis, options, reader
        page, scan = analysis.page, analysis.scan
        self.input_to_sheet = scan.image_to_sheet @ scan.input_to_image
        size = np.ptp(transform(np.linalg.inv(page.input_to_grey), corners_of(page.grey)), axis=0)
        self.page_size: Point = round(size[0]), round(size[1])
        self._last: tuple[list[Correction], Entities, Failures] | None = None

    def place(self, correction: Correction) -> Array:
        """Its points in the sheet frame."""
        zoom = np.divide(self.page_size, correction.page_size)
        return transform(self.input_to_sheet, np.array(correction.points) * zoom)

    def box(self, correction: Correction) -> Box:
        corners = self.place(correction)
        x, y = corners[1] - corners[0]
        return Box.around(corners, math.atan2(y, x))

    def finish(self, corrections: Sequence[Correction], progress: pipeline.Progress) -> Outcome:
        """A correction that cannot be applied becomes a doubt and a note."""
        failures = {c: "it was made on a scan of other proportions" for c in corrections if not self._fits(c)}
        usable = [correction for correction in corrections if correction not in failures]
        entities, failed = self._assemble(
            [c for c in usable if c.edits_text or c.action == "scale"], progress
        )
        failures |= failed
        drawing = self._delete(
            [c for c in usable if c.action == "delete" and not c.edits_text], entities, failures
        )
        for correction in usable:
            if correction.action == "accept":
                drawing = self._accept(correction, drawing, entities, failures)
        stale = {self._doubt(correction, why): correction for correction, why in failures.items()}
        applied = sum(correction not in failures for correction in corrections)
        notes = [f"Applied {applied} of {len(corrections)} corrections."] if corrections else []
        notes += [f"The {doubt.reason}." for doubt in stale]
        drawing = replace(drawing, doubts=(*stale, *drawing.doubts), notes=(*drawing.notes, *notes))
        return Outcome(drawing, stale)

    def _fits(self, correction: Correction) -> bool:
        across, down = np.divide(self.page_size, correction.page_size)
        return math.isclose(across, down, rel_tol=SAME_SHAPE)

    def _assemble(
        self, corrections: list[Correction], progress: pipeline.Progress
    ) -> tuple[Entities, Failures]:
        """The slow part, with the corrections that bear on it; it is not repeated for the same ones."""
        if self._last and self._last[0] == corrections:
            return self._last[1:]
        editor, scale, failures = TextEditor(self.analysis, self.reader), None, {}
        for correction in corrections:
            if correction.edits_text:
                if not editor.apply(correction, self.box(correction)):
                    failures[correction] = "there is no text there"
            elif self.options.part_per_paper:
                failures[correction] = "--scale overrides it"
            else:
                factor = correction.length / math.dist(*self.place(correction))
                scale = Scale(factor, correction.units, "correction")
        drawing = pipeline.finish(editor.result(), self.options, self.reader, progress, scale)
        self._last = corrections, Entities(drawing), failures
        return self._last[1:]

    def _delete(self, corrections: list[Correction], entities: Entities, failures: Failures) -> Drawing:
        unwanted = []
        for correction in corrections:
            if entity := entities.along(self.place(correction), correction.what):
                unwanted.append(entity)
            else:
                failures[correction] = f"there is no such {correction.what} there"
        return entities.without(unwanted)

    def _accept(
        self, correction: Correction, drawing: Drawing, entities: Entities, failures: Failures
    ) -> Drawing:
        """A dimension that is no longer in doubt needs no acceptance, but must still read the same."""
        entity = entities.along(ring(self.box(correction)), "dimension")
        if entity is None or entity.item.text.split() != correction.text.split():
            failures[correction] = (
                f"it now reads {entity.item.text}" if entity else "there is no dimension there"
            )
            return drawing
        dimension = entity.item
        accepted = replace(dimension, reason=f"{dimension.reason}; accepted in review", is_confirmed=True)
        return replace(
            drawing,
            dimensions=tuple(accepted if d is dimension else d for d in drawing.dimensions),
            doubts=tuple(doubt for doubt in drawing.doubts if doubt.box != dimension.box),
        )

    def _doubt(self, correction: Correction, why: str) -> Doubt:
        x, y = point(np.mean(correction.points, axis=0))
        named = f"{correction.action} {correction.what or correction.text}".strip()
        reason = f'correction "{named}" at pixel {x:.0f}, {y:.0f} was not applied: {why}'
        margin = self.analysis.scan.stroke_width
        box = Box.around(self.place(correction), 0).grown(margin, margin)
        return Doubt("correction", box, reason, 1.0, correction.text)
