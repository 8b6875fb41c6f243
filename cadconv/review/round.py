"""The sheets of one review, of which one is open at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from cadconv import corrections, job, pipeline, raster
from cadconv.core.drawing import Drawing
from cadconv.corrections.apply import Corrector
from cadconv.job import Job, Summary
from cadconv.review.session import Output, Session
from cadconv.text import Reader

Saved = Callable[[Job, Summary], None]
"""Told of each save."""


def open_session(work: Job, saved: Saved, progress: pipeline.Progress) -> Session:
    """Convert a page, and apply the corrections that it has."""

    def write(drawing: Drawing) -> None:
        saved(work, job.summary_of(drawing, job.write(drawing, replace(work, force=True)), 0.0))

    source, options = work.source, work.options
    progress("reading the page")
    read = raster.read_page(source, work.page, dpi=options.dpi)
    edits = corrections.load_page(source, work.page)
    reader = Reader(options.ocr_model, options.threads) if options.ocr else None
    corrector = Corrector(pipeline.analyse(read, options, reader, progress), options, reader)
    progress("assembling dimensions")
    output = Output(
        work.files["output"], write, None if work.force else lambda old: job.is_as_written(old, work)
    )
    return Session(source, corrector, edits, output)


class Round:
    """`open_sheet` makes the session of a sheet, by its number from 0."""

    def __init__(self, count: int, open_sheet: Callable[[int], Session]) -> None:
        self.count, self._open, self._turning = count, open_sheet, threading.Lock()
        self.number, self.session = 0, open_sheet(0)

    @classmethod
    def of(cls, jobs: Sequence[Job], saved: Saved, tell: Callable[[str], None]) -> Round:
        def open_sheet(number: int) -> Session:
            work = jobs[number]
            with job.explained(work.source):
                return open_session(work, saved, lambda stage: tell(f"{work.source}: {stage}"))

        return cls(len(jobs), open_sheet)

    def turn_to(self, number: int) -> None:
        """If that sheet cannot be opened, the one that is open stays."""
        with self._turning:
            self.session, self.number = self._open(number), number
