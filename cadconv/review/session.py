"""One page under review: its corrections, their history, and the drawing that they give."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cadconv import corrections, pipeline
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, Box, transform
from cadconv.core.text import Textbox
from cadconv.corrections import Correction
from cadconv.corrections.apply import Corrector, Outcome
from cadconv.corrections.entities import Entities, apart, ring
from cadconv.errors import OutputError
from cadconv.export.backdrop import Backdrop
from cadconv.options import Options
from cadconv.review.rescuing import row_among
from cadconv.review.tiles import Pyramid, lost_ink

Edits = tuple[Correction, ...]

SAME_PLACE = 0.4
"""In its own heights: a correction to text this close to an earlier one takes its place."""


@dataclass(frozen=True)
class Output:
    """Where a review is saved."""

    path: Path
    write: Callable[[Drawing], object]
    is_as_written: Callable[[Drawing], bool] | None = None
    """Whether the file holds this drawing and nothing else. None where it may be replaced unasked."""


class Foreign(OutputError):
    """The output is not as cadconv left it."""


@dataclass(frozen=True)
class Result:
    """The drawing that some corrections give. The slower parts are worked out when they are wanted."""

    edits: Edits
    outcome: Outcome
    options: Options

    @property
    def entities(self) -> Entities:
        return self.outcome.entities

    @cached_property
    def solved(self) -> Drawing:
        return pipeline.solved(self.outcome.drawing, self.options, lambda stage: None)

    @cached_property
    def lost(self) -> Pyramid:
        return Pyramid(lost_ink(self.outcome.drawing), keep_specks=True)


class Session:
    """Edits are taken at once; the drawing is worked out when it is asked for."""

    def __init__(
        self, source: Path, corrector: Corrector, saved: Sequence[Correction], output: Output
    ) -> None:
        self.source, self.corrector, self.output = source, corrector, output
        self._saved: Edits = tuple(saved)
        self._history, self._position, self._revision = [self._saved], 0, 0
        self._editing, self._working = threading.RLock(), threading.RLock()
        self.latest = self._written = self._work_out(self._saved)
        """What the page shows; it may be behind the edits."""

    @cached_property
    def backdrop(self) -> tuple[Backdrop, Pyramid]:
        backdrop = Backdrop.of(self.latest.outcome.drawing)
        return backdrop, Pyramid(backdrop.grey)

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
        on_input = transform(np.linalg.inv(self.corrector.input_to_sheet), np.reshape(on_sheet, (-1, 2)))
        return Correction.from_record(record | page | {"points": on_input.round(1).tolist()})

    def _supersedes(self, new: Correction, old: Correction) -> bool:
        if {new.action, old.action} & {"scale", "unit", "field"}:
            return (new.action, new.name) == (old.action, old.name)
        if old.action == "accept":  # of a dimension, which this one changes
            changes_it = (
                new.edits_text
                or new.what == "dimension"
                or new.action in ("accept", "explode", "length", "round")
            )
            points = self.corrector.place(new)
            at = points[-1] if len(points) == 3 else points.mean(axis=0)
            return changes_it and self.corrector.box(old).holds(at)
        if not (new.edits_text and old.edits_text) or old is not self.edits[-1]:
            return False  # a later one may build on it
        box = self.corrector.box(new)
        return apart(ring(box), ring(self.corrector.box(old))) < SAME_PLACE * box.height

    def _work_out(self, edits: Edits) -> Result:
        return Result(edits, self.corrector.finish(edits, lambda stage: None), self.corrector.options)

    def result(self) -> Result:
        with self._working:
            if (edits := self.edits) != self.latest.edits:
                self.latest = self._work_out(edits)
            return self.latest

    def save(self, *, overwrite: bool = False) -> None:
        """The corrections first: the drawing can be made again from them.

        Raises `Foreign` if the output has been edited elsewhere, unless it is to be overwritten.
        """
        with self._working:
            result, output = self.result(), self.output
            corrections.store(self.source, self.corrector.analysis.page.number, result.edits)
            if not overwrite and output.is_as_written and not output.is_as_written(self._written.solved):
                raise Foreign(
                    f"{output.path.name} was edited since cadconv wrote it, or written with other options"
                )
            output.write(result.solved)
            self._saved, self._written = result.edits, result

    def read(self, corners: Array) -> Textbox | None:
        """The likeliest row of text among the strokes in a box."""
        analysis = self.corrector.analysis
        with self._working:
            return row_among(
                Box.around(corners, 0), analysis.graph, analysis.scan, self.corrector.reader, analysis.texts
            )
