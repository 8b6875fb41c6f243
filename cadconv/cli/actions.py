"""What the subcommands do once their flags are parsed."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from time import perf_counter

from cadconv import compiling, job, machine, raster
from cadconv.cli.console import Console, showing
from cadconv.errors import CadconvError, ExitCode, OptionError
from cadconv.job import Job, Request, Style, Summary
from cadconv.options import Options, choose
from cadconv.wording import describe_counts, describe_scale, plural


def style(
    dxf_version: str | None,
    layers: str | None,
    join: bool,
    underlay: bool,
    purpose: str | None,
    balloons: bool,
) -> Style:
    """The flags that say how a drawing is written, checked."""
    is_cut = purpose is not None and bool(choose("--for", purpose, ["cutting"]))
    if is_cut and layers is not None:
        raise OptionError("--for cutting chooses what is written: leave out --layers")
    return Style(
        Style.dxf_version if dxf_version is None else dxf_version, layers, join, underlay, is_cut, balloons
    )


def request(
    options: Options, style: Style, places: Mapping[str, str | None], pages: str | None, force: bool
) -> Request:
    """A place is a folder if it is one already, ends in a slash or has no extension."""
    files: dict[str, Path] = {}
    folders: dict[str, Path] = {}
    for kind, place in places.items():
        if place in ("", "-"):
            raise OptionError(f"--{kind} cannot be {place!r}: name a file or a folder")
        if place is not None:
            is_folder = os.path.isdir(place) or place.endswith(("/", os.sep)) or not Path(place).suffix
            (folders if is_folder else files)[kind] = Path(place)
    return Request(options, style, files, folders, pages, force)


def convert(
    inputs: Sequence[str], request: Request, *, scheduler: str | None, timeout: int, quiet: bool
) -> ExitCode:
    """Convert the inputs as one page or as a batch, whichever they are."""
    if "" in inputs:
        raise OptionError("an input's name is empty: name a file or a folder")
    sources = [Path(name) for name in inputs]
    if len(sources) == 2 and sources[1].suffix.lower() == ".dxf":
        raise OptionError(f"{sources[1]}: is taken for a second scan; put -o before the output's name")
    machine.put_off_idle_imports()
    is_batch = len(sources) > 1 or os.path.isdir(sources[0]) or scheduler is not None
    with showing(quiet=quiet, is_batch=is_batch) as console:
        if is_batch:
            return _convert_batch(sources, request, scheduler, timeout, console)
        return _convert_file(sources[0], request, timeout, console)


def review(source: Path, request: Request, *, port: int, open_browser: bool) -> ExitCode:
    """Of one page, or of all that a batch has written into a folder."""
    from cadconv.batch import reviewing

    is_batch, console = os.path.isdir(source), Console(None, quiet=False)
    if is_batch and (request.files or request.folders):
        raise OptionError(f"{source}: a batch's sheets are saved where they are; leave out --output")
    if is_batch:
        jobs = reviewing.jobs_in(source, request)
    else:
        jobs = [replace(work, force=request.force) for work in _jobs(source, replace(request, force=True))]
    with job.explained(source), compiling.announced(console.stage):
        from cadconv.review import serve

        serve(
            jobs,
            partial(reviewing.enter_saved, source) if is_batch else lambda work, summary: None,
            port=port,
            open_browser=open_browser,
            progress=console.tell,
        )
    return ExitCode.OK


def _jobs(source: Path, request: Request) -> list[Job]:
    """One for each page asked for, all known to be writable before the first is begun."""
    with job.explained(source):
        every = raster.select_pages(source)
        pages = raster.select_pages(source, request.pages) if request.pages else every
    if "output" not in request.files | request.folders:
        request = replace(request, folders=request.folders | {"output": source.parent})
    names = {page: job.page_name(PurePath(source.stem), page, len(every)) for page in pages}
    jobs = [request.job(source, page, name, alone=len(pages) == 1) for page, name in names.items()]
    for work in jobs:
        job.check(work)
    return jobs


def _convert_file(source: Path, request: Request, timeout: int, console: Console) -> ExitCode:
    jobs, failed = _jobs(source, request), 0
    for work, summary in _started(jobs, timeout, console.stage):
        console.subject = f"{source}, page {work.page}" if len(jobs) > 1 else str(source)
        try:
            _summarise(work, summary(), console)
        except CadconvError as error:
            if request.options.debug and error.exit_code == ExitCode.INTERNAL:
                traceback.print_exception(error.__cause__)
            if len(jobs) == 1 or isinstance(error, OptionError):
                raise
            console.failure(job.on_page(error, work.page))
            failed += 1
    return _verdict(failed, len(jobs))


def _started(
    jobs: list[Job], timeout: int, progress: Callable[[str], None]
) -> Iterator[tuple[Job, Callable[[], Summary]]]:
    """Each job with what gives its summary. Several pages go to a worker each, as a batch's do."""
    if len(jobs) == 1 or jobs[0].options.debug or (jobs[0].options.threads or machine.cores()) == 1:
        yield from ((work, partial(job.run, work, progress)) for work in jobs)
    else:
        from cadconv.batch.pages import in_order

        yield from in_order(jobs, timeout, progress)


def _summarise(work: Job, summary: Summary, console: Console) -> None:
    console.tell(f"{console.subject}: {describe_counts(summary.counts)}")
    console.tell(f"  {describe_scale(summary.scale, summary.standard)}")
    for note in summary.notes:
        console.tell(f"  {note}")
    if summary.doubts:
        doubts = plural(summary.doubts, "doubt")
        console.tell(f"  {doubts} on the REVIEW layer; check with cadconv review")
    console.tell(f"  wrote {', '.join(map(str, work.files.values()))} in {summary.seconds:.1f} s")


def _convert_batch(
    sources: Sequence[Path], request: Request, scheduler: str | None, timeout: int, console: Console
) -> ExitCode:
    from cadconv.batch import workers
    from cadconv.batch.run import run_batch

    start = perf_counter()
    if scheduler is None:
        pool = workers.local(request.options.threads, timeout, console.stage)
    elif request.options.threads:
        raise OptionError("--jobs does not apply with --scheduler: size the cluster's workers instead")
    else:
        pool = workers.cluster(scheduler, timeout)
    tally = run_batch(sources, request, pool, console)
    pages = f"{plural(tally.converted, 'page')} converted, {tally.unchanged:,} up to date"
    console.tell(f"{pages}, {tally.failed:,} failed, in {perf_counter() - start:.1f} s")
    console.tell(f"  index: {tally.index}")
    return _verdict(tally.failed, tally.total)


def _verdict(failed: int, total: int) -> ExitCode:
    return ExitCode.OK if not failed else ExitCode.SOME_FAILED if failed < total else ExitCode.ALL_FAILED
