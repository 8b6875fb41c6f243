"""One page from its file to the files asked for: what the command and every batch worker do."""

from __future__ import annotations

import gc
import os
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path, PurePath
from typing import Any

from cadconv import export, raster
from cadconv.atomic import check_not_input, check_replaceable
from cadconv.core.drawing import Drawing
from cadconv.errors import CadconvError, LimitError, OptionError, writing
from cadconv.export.inspection import save_dimensions, save_inspection
from cadconv.export.report import title_record
from cadconv.options import Options

SUFFIXES = {
    "output": export.FORMATS,
    "report": (".json",),
    "preview": export.PREVIEW_FORMATS,
    "dimensions": (".csv",),
    "inspection": (".csv",),
}
"""Each kind of result, by the flag that asks for it. The first extension is the one used in a folder."""
IN_A_FOLDER = {"inspection": ".inspection.csv"}
THUMBNAIL_WIDTH = 480


@dataclass(frozen=True)
class Style:
    """How the drawing is written."""

    dxf_version: str = export.DEFAULT_DXF_VERSION
    layers: str | None = None
    join: bool = False
    underlay: bool = False
    for_cutting: bool = False
    balloons: bool = False


@dataclass(frozen=True)
class Job:
    """All that it takes to convert one page and write its files."""

    source: Path
    page: int
    options: Options
    style: Style
    files: dict[str, Path]
    """By kind: those of `SUFFIXES`, `underlay` and `thumbnail`."""
    force: bool = False
    name: str | None = None
    """What its results call the source, where not by its path."""


@dataclass(frozen=True)
class Summary:
    """What is left to say of a page once its drawing has been written."""

    counts: dict[str, int]
    scale: dict[str, Any]
    standard: str | None
    doubts: int
    severity: float
    """The sum over the doubts."""
    notes: list[str]
    seconds: float
    title_block: dict[str, str | None] | None = None
    words: str = ""
    """All that was read, for searching."""


@dataclass(frozen=True)
class Request:
    """What the user asked for, for every page alike. Making one refuses what could never be written."""

    options: Options = field(default_factory=Options)
    style: Style = Style()
    files: dict[str, Path] = field(default_factory=dict)
    """The kinds of result that were given a file's name."""
    folders: dict[str, Path] = field(default_factory=dict)
    """The kinds that were given a folder, in which they are named after the input."""
    pages: str | None = None
    force: bool = False

    def __post_init__(self) -> None:
        for kind, path in self.files.items():
            if path.suffix.lower() not in SUFFIXES[kind]:
                known = " or ".join(SUFFIXES[kind])
                raise OptionError(f"{path}: --{kind} takes a name ending in {known}, or a folder ending in /")
        for (one, path), (other, its_path) in combinations(self.files.items(), 2):
            if os.path.realpath(path) == os.path.realpath(its_path):
                raise OptionError(f"{its_path}: is both --{one} and --{other}; rename one of them")
        export.check_output(
            self.files.get("output", "drawing.dxf"),
            dxf_version=self.style.dxf_version,
            layers=self.style.layers,
            underlay=self.style.underlay,
        )
        if self.pages is not None:
            raster.parse_pages(self.pages)
        if self.options.ocr_model and not os.path.isfile(self.options.ocr_model):
            raise OptionError(f"{self.options.ocr_model}: no such file; give --ocr-model an ONNX file")

    def job(self, source: Path, page: int, name: PurePath, *, alone: bool) -> Job:
        """`name` is the page's in a folder. Unless it is `alone` in the run, named files get its number."""
        files = {
            kind: folder / f"{name}{IN_A_FOLDER.get(kind, SUFFIXES[kind][0])}"
            for kind, folder in self.folders.items()
        }
        for kind, path in self.files.items():
            files[kind] = path if alone else path.with_stem(f"{path.stem}-p{page}")
        if self.style.underlay:
            files["underlay"] = export.underlay_path(files["output"])
        options = self.options
        if not alone:
            debug, split = (folder and folder / name for folder in (options.debug, options.split))
            options = replace(options, debug=debug, split=split)
        return Job(source, page, options, self.style, files, self.force)


def page_name(name: PurePath, page: int, pages_in_file: int) -> PurePath:
    """What a page's results are called: after its file, with its number if that has several."""
    return name if pages_in_file == 1 else name.with_name(f"{name.name}-p{page}")


def on_page(error: CadconvError, page: int) -> CadconvError:
    """The same error, naming the page."""
    return type(error)(f"page {page}: {error}")


def check_writable(path: Path) -> None:
    """Try a byte in the nearest folder that exists, and leave nothing behind."""
    with writing(path):
        with suppress(FileNotFoundError):
            path.lstat()  # refuses a name that is too long
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\0")


def check(job: Job) -> None:
    """Raise the `OutputError` that would otherwise come after the work."""
    for path in job.files.values():
        check_not_input(path, job.source)
        check_replaceable(path, force=job.force)
        check_writable(path)
    for folder in job.options.debug, job.options.split:
        if folder:
            check_writable(folder / "*.png")


def run(job: Job, progress: Callable[[str], None]) -> Summary:
    """Convert the page and write its files."""
    start = time.perf_counter()
    gc.collect(1)  # the last page's cycles, which hold its pixels
    with explained(job.source):
        progress("starting")
        from cadconv import api

        drawing = api.convert(job.source, job.options, page=job.page, progress=progress)
        progress("writing")
        warnings = write(drawing, job)
    return summary_of(drawing, warnings, time.perf_counter() - start)


def summary_of(drawing: Drawing, warnings: Sequence[str], seconds: float) -> Summary:
    """What is told of a page that has been written."""
    return Summary(
        counts={
            "strokes": len(drawing.strokes),
            "hatches": len(drawing.hatches),
            "symbols": sum(len(symbol.places) for symbol in drawing.symbols),
            "texts": len(drawing.texts),
            "dimensions": len(drawing.dimensions),
            "leaders": len(drawing.leaders),
        },
        scale={
            "units": drawing.scale.units,
            "basis": drawing.scale.basis,
            "agreeing": int(drawing.scale.agreeing),
        },
        standard=drawing.standard,
        doubts=len(drawing.doubts),
        severity=round(float(sum(doubt.severity for doubt in drawing.doubts)), 3),
        notes=[*drawing.notes, *warnings],
        seconds=round(seconds, 2),
        title_block=title_record(drawing),
        words=" ".join(dict.fromkeys(_words(drawing))),
    )


def _words(drawing: Drawing) -> Iterator[str]:
    yield from (text.string for text in drawing.texts)
    yield from (dimension.text for dimension in drawing.dimensions)
    yield from (requirement.text for requirement in drawing.requirements)


def write(drawing: Drawing, job: Job) -> tuple[str, ...]:
    """Returns the warnings for whoever is to cut it."""
    files, force, style = job.files, job.force, job.style
    page = replace(drawing.page, source=job.name or drawing.page.source)
    drawing = replace(drawing, page=page, is_ballooned=style.balloons)
    written = export.for_cutting(drawing) if style.for_cutting else drawing
    export.save(
        written,
        files["output"],
        force=force,
        dxf_version=style.dxf_version,
        layers=style.layers,
        join=style.join,
        underlay=style.underlay,
    )
    warnings = written.notes if style.for_cutting else ()
    drawing = replace(drawing, notes=(*drawing.notes, *warnings))
    if "report" in files:
        export.save_report(drawing, files["report"], force=force)
    if "preview" in files:
        export.save_preview(drawing, files["preview"], force=force)
    if "dimensions" in files:
        save_dimensions(drawing, files["dimensions"], force=force)
    if "inspection" in files:
        save_inspection(drawing, files["inspection"], force=force)
    if "thumbnail" in files:
        export.save_preview(drawing, files["thumbnail"], force=force, width=THUMBNAIL_WIDTH)
    return warnings


def is_as_written(drawing: Drawing, job: Job) -> bool:
    """Whether the job's output is missing, or holds just what it would write of this drawing."""
    path = job.files["output"]
    if not os.path.exists(path):
        return True
    with tempfile.TemporaryDirectory() as folder, suppress(CadconvError, OSError):
        write(drawing, replace(job, files={"output": (twin := Path(folder, path.name))}))
        return twin.read_bytes() == path.read_bytes()
    return False


@contextmanager
def explained(source: Path) -> Iterator[None]:
    """Whatever goes wrong within it leaves as a `CadconvError` that names the file."""
    try:
        yield
    except CadconvError:
        raise
    except MemoryError as error:
        raise LimitError(f"{source}: out of memory; free some, or scan at a lower resolution") from error
    except Exception as error:
        if _was_interrupted(error):
            raise KeyboardInterrupt from None
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise CadconvError(
            f"{source}: internal error ({type(error).__name__}: {' '.join(str(error).split())[:300]},"
            f" at {Path(place.filename).name}:{place.lineno}); --debug FOLDER shows the traceback to report"
        ) from error


def _was_interrupted(error: BaseException | None) -> bool:
    """Ctrl-C during one of numba's loops comes out as the cause of a `SystemError`."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _was_interrupted(error.__cause__))
