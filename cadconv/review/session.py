"""One page under review: its corrections, their history, and the drawing that they give."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from cadconv import corrections, pipeline
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, Box, transform
from cadconv.core.text import Textbox
from cadconv.corrections import Correction, Corrector, Outcome
from cadconv.corrections.entities import Entities, apart, ring
from cadconv.corrections.texts import LETTERING
from cadconv.review.tiles import Pyramid, lost_ink
from cadconv.text import read_boxes
from cadconv.text.refine import fine_textbox, readable, strokes_within

Edits = tuple[Correction, ...]

SAME_PLACE = 0.4
"""In its own heights: a correction to text this close to an earlier one takes its place."""
MOST_STROKES = 2000
"""A box that holds more is no row of text."""


@dataclass(frozen=True)
class Result:
    edits: Edits
    outcome: Outcome

    @cached_property
    def entities(self) -> Entities:
        return Entities(self.outcome.drawing)

    @cached_property
    def lost(self) -> Pyramid:
        return Pyramid(lost_ink(self.outcome.drawing), keep_specks=True)


class Session:
    """Edits are taken at once; the drawing, which can take seconds, is worked out when it is asked for."""

    def __init__(
        self,
        source: Path,
        corrector: Corrector,
        saved: Sequence[Correction],
        write: Callable[[Drawing], object],
    ) -> None:
        self.source, self.corrector, self._write = source, corrector, write
        self._saved: Edits = tuple(saved)
        self._history, self._position, self._revision = [self._saved], 0, 0
        self._editing, self._working = threading.RLock(), threading.RLock()
        self.latest = self._work_out(self._saved)
        """What the page shows; it may be behind the edits."""

    @property
    def edits(self) -> Edits:
        with self._editing:
            return self._history[self._position]

    def state(self) -> dict[str, Any]:
        with self._editing:
            return {
                "revision": self._revision,
                "corrections": len(self.edits),
                "unsaved": self.edits != self._saved,
                "can_undo": self._position > 0,
                "can_redo": self._position < len(self._history) - 1,
            }

    def add(self, records: Sequence[dict[str, Any]]) -> None:
        """As one step. The records are those of the file, with points in the sheet frame and no page."""
        added = [self._correction(record) for record in records]
        with self._editing:
            kept = [old for old in self.edits if not any(self._supersedes(new, old) for new in added)]
            self._push((*kept, *added))

    def discard(self, record: object) -> None:
        unwanted = Correction.from_record(record)
        with self._editing:
            self._push(tuple(correction for correction in self.edits if correction != unwanted))

    def step(self, by: int) -> None:
        """-1 undoes and 1 redoes."""
        with self._editing:
            self._position = min(max(self._position + by, 0), len(self._history) - 1)
            self._revision += 1

    def _push(self, edits: Edits) -> None:
        self._history[self._position + 1 :] = [edits]
        self.step(1)

    def _correction(self, record: dict[str, Any]) -> Correction:
        page = {"page": self.corrector.analysis.page.number, "page_size": self.corrector.page_size}
        on_sheet = Correction.from_record(record | page).points
        on_input = transform(np.linalg.inv(self.corrector.input_to_sheet), on_sheet)
        return Correction.from_record(record | page | {"points": on_input.round(1).tolist()})

    def _supersedes(self, new: Correction, old: Correction) -> bool:
        if "scale" in (new.action, old.action):
            return new.action == old.action
        if old.action == "accept":  # of a dimension, which this one changes
            changes_it = new.edits_text or new.action == "accept" or new.what == "dimension"
            return changes_it and bool(self.corrector.box(old).contains(self.corrector.box(new).centre))
        if not (new.edits_text and old.edits_text):
            return False
        box = self.corrector.box(new)
        return apart(ring(box), ring(self.corrector.box(old))) < SAME_PLACE * box.height

    def _work_out(self, edits: Edits) -> Result:
        return Result(edits, self.corrector.finish(edits, lambda stage: None))

    def result(self) -> Result:
        with self._working:
            if (edits := self.edits) != self.latest.edits:
                self.latest = self._work_out(edits)
            return self.latest

    def save(self) -> None:
        """The corrections first: the drawing can be made again from them."""
        with self._working:
            result = self.result()
            corrections.store(self.source, self.corrector.analysis.page.number, result.edits)
            self._write(pipeline.solved(result.outcome.drawing, self.corrector.options, lambda stage: None))
            self._saved = result.edits

    def read(self, corners: Array) -> Textbox | None:
        """The likeliest row of text among the strokes in a box, whichever way it runs."""
        analysis, reader = self.corrector.analysis, self.corrector.reader
        with self._working:
            strokes = strokes_within(Box.around(corners, 0), analysis.graph, LETTERING)
            if not 0 < len(strokes) <= MOST_STROKES:
                return None
            points = np.vstack([analysis.graph[number].sample(2.0) for number in strokes])
            _, (width, height), degrees = cv2.minAreaRect(points.astype(np.float32))
            longest = readable(math.radians(degrees + 90 * (height > width)))
            is_slanted = abs(math.sin(2 * longest)) > 0.15
            angles = [0.0, math.pi / 2, longest][: 2 + is_slanted]
            rows = [fine_textbox(strokes, analysis.graph, angle) for angle in angles]
            if reader:
                boxes = [Box.around(points, row.box.angle) for row in rows]
                readings = read_boxes(boxes, analysis.graph, analysis.scan, reader, analysis.texts)
                rows = [read if read.strokes else row for read, row in zip(readings, rows, strict=True)]
            return max(rows, key=lambda row: (round(row.confidence, 1), row.box.width / row.box.height))
