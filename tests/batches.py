"""Run a batch without the command, and stand in for a conversion that goes wrong."""

import json
import os
import signal
import time
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path

from cadconv import Options
from cadconv.batch.run import run_batch
from cadconv.batch.workers import Workers
from cadconv.job import Request, Summary


class Onlooker:
    def __init__(self, on_tally=lambda tally: None):
        self.notes, self.failures, self.tally = [], [], on_tally
        self.note = self.notes.append

    def failure(self, error):
        self.failures.append(str(error))


def at_once(function, argument):
    """A worker that is this very process."""
    future = Future()
    try:
        future.set_result(function(argument, lambda stage: None))
    except Exception as error:
        future.set_exception(error)
    return future


def batch(*inputs, out="out", workers=None, onlooker=None, folders=(), **request):
    """The counts of pages converted, up to date and failed."""
    folders = dict(folders) | ({"output": Path(out)} if out else {})
    request = Request(**{"options": Options(ocr=False), "folders": folders} | request)
    workers = workers or nullcontext(Workers(at_once, lambda: 1))
    tally = run_batch([Path(path) for path in inputs or ["in"]], request, workers, onlooker or Onlooker())
    assert tally.total == tally.converted + tally.unchanged + tally.failed
    return tally.converted, tally.unchanged, tally.failed


def entries(out="out"):
    return [json.loads(line) for line in Path(out, "cadconv-batch/record.jsonl").read_text().splitlines()]


def pretend(job, progress):
    """In place of `job.run`. The scan's name says what befalls it, and each file tells who wrote it."""
    progress("pretending")
    if job.source.stem == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    if job.source.stem == "hangs":
        time.sleep(3600)
    for path in job.files.values():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{os.getpid()} {job.options.threads} {os.environ.get('OMP_NUM_THREADS')}")
    doubts = job.source.stem.count("?")
    scale = {"units": "mm", "basis": "paper", "agreeing": 0}
    return Summary({"strokes": 5}, scale, None, doubts, doubts / 2, ["<b>noted</b>"], 0.1)
