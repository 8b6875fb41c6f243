"""A batch from start to end: decide what each file needs, keep the workers fed, enter what they did.

The unit of work is a page. A worker first opens a file to list its pages, since that too can crash or hang.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePath
from time import sleep
from typing import Any, Protocol

from cadconv import __version__, corrections, job, raster
from cadconv.atomic import check_replaceable
from cadconv.batch import catalogue, index, walk
from cadconv.batch.isolation import Progress
from cadconv.batch.record import FOLDER, Entry, Record, opened, stamp
from cadconv.batch.workers import Workers, result_of
from cadconv.errors import CadconvError, ClusterError, InputError, OptionError, OutputError
from cadconv.job import Job, Request

WAITING = "waiting for workers to join the cluster"
POLL_SECONDS = 1.0


@dataclass
class Tally:
    """Pages. A file counts as one until it has been opened."""

    total: int = 0
    converted: int = 0
    unchanged: int = 0
    failed: int = 0
    index: Path | None = None


class Observer(Protocol):
    """Whoever is told how a batch goes."""

    def note(self, message: str) -> None: ...
    def failure(self, error: CadconvError) -> None: ...
    def tally(self, tally: Tally) -> None: ...


@dataclass(frozen=True)
class Survey:
    """What is known of a file before any of its pages is converted."""

    pages_in_file: int
    pixels: dict[int, int]
    """Of each page that was asked for."""


@dataclass(frozen=True)
class _Page:
    job: Job
    pixels: int
    facts: Entry
    """What every line of the record says about it."""
    written: dict[str, list[int] | None] = field(default_factory=dict)
    """The files that earlier runs wrote for it, with their stamps."""


def survey(wanted: tuple[Path, str | None], progress: Progress) -> Survey:
    """Count a file's pages, and the pixels of those that are wanted."""
    source, pages = wanted
    progress("opening the file")
    if os.path.isdir(source):
        raise InputError(f"{source}: the folder cannot be listed; check its permissions")
    with job.explained(source):
        every = raster.select_pages(source)
        pixels = dict.fromkeys(raster.select_pages(source, pages) if pages else every, 0)
        for number in pixels:
            with suppress(CadconvError):  # it is raised again, for this page only, by the conversion
                pixels[number] = raster.page_pixels(source, number)
    return Survey(len(every), pixels)


def run_batch(
    inputs: Sequence[Path], request: Request, workers: AbstractContextManager[Workers], observer: Observer
) -> Tally:
    """Convert what is missing or changed. Without an output folder, results go beside their scans."""
    for kind, path in request.files.items():
        raise OptionError(f"{path}: with several inputs or a folder, --{kind} must name a folder")
    inputs = [_absolute(path) for path in inputs]
    root = walk.common_root(inputs)
    folders = {kind: _absolute(folder) for kind, folder in request.folders.items()}
    home = folders.get("output") or walk.common_root(inputs[:1])
    paths = {name: _absolute(path) for name, path in vars(request.options).items() if isinstance(path, Path)}
    options = replace(request.options, threads=1, **paths)  # type: ignore[arg-type]
    request = replace(request, options=options, folders={"output": root} | folders)
    if not any(map(os.path.exists, inputs)):
        raise InputError(f"{inputs[0]}: no such file or folder; check the name")
    for folder in folders.values():
        job.check_writable(folder / "*")
    with opened(home / FOLDER) as record:
        _sweep(record)
        ours = {name for entry in record for name in entry["written"]}

        def is_ours(path: Path) -> bool:
            return path.name == FOLDER or path in (options.debug, options.split) or record.name(path) in ours

        scans = walk.find_scans(inputs, is_ours)
        if not scans:
            raise InputError(f"{inputs[0]}: holds no image or PDF; name a folder of scans")
        batch = _Batch(walk.unique_names(scans, root), root, request, record, observer)
        try:
            with workers as running:
                batch.feed(running)
        finally:
            _sweep(record)
            record.compact()
            catalogue.write(record)
            batch.tally.index = index.write(record)
    return batch.tally


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))


def _sweep(record: Record) -> None:
    """Remove the temporary files of workers that were killed while they wrote."""
    unfinished = (entry for entry in record if entry["status"] != "converted")
    for folder in {record.locate(name).parent for entry in unfinished for name in entry["files"].values()}:
        with suppress(OSError):
            for partial in folder.glob(".cadconv-*.part"):
                partial.unlink()


class _Batch:
    def __init__(
        self, names: dict[Path, PurePath], root: Path, request: Request, record: Record, observer: Observer
    ) -> None:
        self.root = root
        self.names, self.request, self.record, self.observer = names, request, record, observer
        self.tally = Tally(total=len(names))
        self.unopened = deque(names)
        self.waiting: deque[_Page] = deque()
        self.running: dict[Future[Any], Path | _Page] = {}
        options = request.options
        model = options.ocr_model and stamp(options.ocr_model)
        self.settings = [__version__, asdict(options), asdict(request.style), model]

    def feed(self, workers: Workers) -> None:
        while self.unopened or self.waiting or self.running:
            self.observer.tally(self.tally)
            room = workers.room()
            while len(self.running) < room and self.start_next(workers):
                pass
            if not room:
                self.observer.note(WAITING)
                sleep(POLL_SECONDS)
            for future in wait(self.running, POLL_SECONDS, FIRST_COMPLETED).done:
                self.collect(future, self.running.pop(future))
        self.observer.tally(self.tally)

    def start_next(self, workers: Workers) -> bool:
        """False if there is nothing to start until something ends."""
        if self.waiting:
            held = sum(work.pixels for work in self.running.values() if isinstance(work, _Page))
            if held and held + self.waiting[0].pixels > workers.most_pixels:
                return False
            page = self.waiting.popleft()
            try:
                self.check_files(page)
            except OutputError as error:
                self.enter_failure(page.job.source, page.job.page, error, page.facts, page.written)
                return True
            claimed = page.written | dict.fromkeys(page.facts["files"].values())
            self.record.put(page.job.source, page.job.page, status="started", **page.facts, written=claimed)
            self.running[workers.submit(job.run, page.job)] = page
        elif self.unopened:
            source = self.unopened.popleft()
            if count := self.pages_if_all_done(source):
                self.tally.total += count - 1
                self.tally.unchanged += count
                self.observer.tally(self.tally)
            else:
                self.running[workers.submit(survey, (source, self.request.pages))] = source
        else:
            return False
        return True

    def collect(self, future: Future[Any], work: Path | _Page) -> None:
        source = work if isinstance(work, Path) else work.job.source
        try:
            result = result_of(future, source)
        except (OptionError, ClusterError):
            raise  # every other page would meet it too
        except CadconvError as error:
            if isinstance(work, Path):
                self.enter_failure(source, None, error, {"files": {}}, {})
            else:
                self.enter_failure(source, work.job.page, error, work.facts, self.stamps(work))
        else:
            if isinstance(work, Path):
                self.queue_pages(source, result)
            else:
                self.enter_success(work, result)

    def queue_pages(self, source: Path, found: Survey) -> None:
        self.record.keep_pages(source, found.pages_in_file)
        entries, fingerprint = self.record.pages(source), self.fingerprint(source)
        self.tally.total += len(found.pixels) - 1
        for number, pixels in found.pixels.items():
            entry = entries.get(number, {})
            page = self.plan(source, number, found.pages_in_file, fingerprint)
            if self.is_done(page, entry):
                self.tally.unchanged += 1
            else:
                self.waiting.append(replace(page, pixels=pixels, written=entry.get("written", {})))

    def plan(self, source: Path, number: int, pages_in_file: int, fingerprint: str) -> _Page:
        name = job.page_name(self.names[source], number, pages_in_file)
        work = self.request.job(source, number, name, alone=False)
        digest = hashlib.sha256(f"{self.record.name(source)!a} {number}".encode()).hexdigest()
        thumbnail = self.record.folder / "thumbnails" / digest[:2] / f"{digest[2:20]}.png"
        # Whether a file may be replaced is settled here, not by the worker, which Dask may start twice.
        work = replace(work, files=work.files | {"thumbnail": thumbnail}, force=True, name=self.shown(source))
        files = {kind: self.record.name(path) for kind, path in work.files.items()}
        return _Page(work, 0, {"pages_in_file": pages_in_file, "files": files, "fingerprint": fingerprint})

    def shown(self, source: Path) -> str:
        """Results are passed on, so they name a scan from the top of the archive."""
        return (self.names[source].parent / source.name).as_posix()

    def without_folders(self, message: str) -> str:
        folders = {self.root, *self.request.folders.values(), self.record.folder.parent}
        for folder in sorted((f for f in folders if f.name), key=lambda folder: -len(str(folder))):
            message = message.replace(f"{folder}{os.sep}", "")
        return message

    def fingerprint(self, source: Path) -> str:
        """Changes with anything that could change a page's result."""
        corrected = None
        with suppress(OSError):
            corrected = hashlib.sha256(corrections.path_for(source).read_bytes()).hexdigest()
        facts = json.dumps([self.settings, stamp(source), corrected], default=str)
        return hashlib.sha256(facts.encode()).hexdigest()[:20]

    def pages_if_all_done(self, source: Path) -> int:
        """The file's page count if the record shows that nothing is left to do for it, else 0."""
        entries = self.record.pages(source)
        if self.request.pages or not entries or set(entries) != set(range(1, len(entries) + 1)):
            return 0
        count, fingerprint = len(entries), self.fingerprint(source)
        pages = range(1, count + 1)
        is_all_done = all(self.is_done(self.plan(source, n, count, fingerprint), entries[n]) for n in pages)
        return count if is_all_done else 0

    def is_done(self, page: _Page, entry: Entry) -> bool:
        """A result that has been edited since counts as done, unless the user gives it up with --force."""
        same = ("pages_in_file", "fingerprint")
        if entry.get("status") != "converted" or any(entry[key] != page.facts[key] for key in same):
            return False
        for kind, name in page.facts["files"].items():
            now = stamp(page.job.files[kind])
            if entry["files"].get(kind) != name or not now:
                return False
            if self.request.force and now != entry["written"][name]:
                return False
        return True

    def check_files(self, page: _Page) -> None:
        """Without --force, a file is replaced only if it is just as this batch left it."""
        for kind, name in page.facts["files"].items():
            path = page.job.files[kind]
            now = stamp(path)
            if not now or kind == "thumbnail" or (name in page.written and page.written[name] in (None, now)):
                continue
            if _identity(path) in self.inputs:
                raise OutputError(f"{path}: is an input, which is never overwritten; choose another folder")
            check_replaceable(path, force=self.request.force)

    @cached_property
    def inputs(self) -> set[tuple[int, int] | None]:
        return set(map(_identity, self.names))

    def stamps(self, page: _Page) -> dict[str, list[int] | None]:
        now = {page.facts["files"][kind]: stamp(path) for kind, path in page.job.files.items()}
        return {name: seen for name, seen in (page.written | now).items() if seen}

    def enter_success(self, page: _Page, summary: job.Summary) -> None:
        written = self.stamps(page)
        if page.facts["files"]["output"] not in written:
            problem = "a worker wrote it, but it is not here; share the folder with every worker"
            error = OutputError(f"{page.job.files['output']}: {problem}")
            return self.enter_failure(page.job.source, page.job.page, error, page.facts, written)
        facts = asdict(summary) | page.facts | {"name": page.job.name}
        self.record.put(page.job.source, page.job.page, status="converted", **facts, written=written)
        self.tally.converted += 1

    def enter_failure(
        self, source: Path, page: int | None, error: CadconvError, facts: Entry, written: dict[str, Any]
    ) -> None:
        cause = {"error": self.without_folders(str(error)), "exit_code": int(error.exit_code)}
        self.record.put(source, page, status="failed", **cause, **facts, written=written)
        self.tally.failed += 1
        self.observer.failure(job.on_page(error, page) if page and facts["pages_in_file"] > 1 else error)


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
