"""The pages of one file on all cores, without a batch's record."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from cadconv import job, raster
from cadconv.batch import workers
from cadconv.batch.isolation import Progress
from cadconv.errors import CadconvError
from cadconv.job import Job, Summary


def in_order(
    jobs: Sequence[Job], timeout: float, progress: Progress
) -> Iterator[tuple[Job, Callable[[], Summary]]]:
    """Each job with what waits for its summary, or raises its error."""
    running: deque[tuple[Job, Future[Any], int]] = deque()

    def oldest() -> tuple[Job, Callable[[], Summary]]:
        work, future, _ = running.popleft()
        return work, partial(workers.result_of, future, work.source)

    with workers.local(jobs[0].options.threads, timeout, progress) as pool:
        for work in jobs:
            pixels = 0
            with suppress(CadconvError):  # the conversion raises it again, for this page only
                pixels = raster.page_pixels(work.source, work.page)
            while running and (
                len(running) > pool.room() or pixels + sum(p for *_, p in running) > pool.most_pixels
            ):
                yield oldest()
            alone = replace(work, options=replace(work.options, threads=1))
            running.append((work, pool.submit(job.run, alone), pixels))
        while running:
            yield oldest()
