"""The Python API. The command and the batch workers convert through it too."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

import cv2
import numpy as np

from cadconv import compiling, export, machine, raster
from cadconv.atomic import check_not_input
from cadconv.core import drawing as core
from cadconv.core.plane import Array
from cadconv.export.inspection import save_dimensions, save_inspection
from cadconv.networks import runtime
from cadconv.options import Options
from cadconv.raster.bands import meanwhile

if TYPE_CHECKING:
    from cadconv.text import Reader

File = str | PathLike[str]
NEEDED_LAST = "cadconv.export.dxf"
"""Slow to import, which it is while the networks run."""


class Drawing(core.Drawing):
    """One converted page: what was found on it, and the means to write it."""

    def save(
        self,
        path: File,
        *,
        force: bool = False,
        dxf_version: str = export.DEFAULT_DXF_VERSION,
        layers: Collection[str] | None = None,
        join: bool = False,
        underlay: bool = False,
    ) -> None:
        """Write DXF, SVG or PDF, by the extension. An existing file is replaced only with `force`."""
        export.save(
            self,
            self._target(path),
            force=force,
            dxf_version=dxf_version,
            layers=layers,
            join=join,
            underlay=underlay,
        )

    def save_report(self, path: File, *, force: bool = False) -> None:
        """Write the JSON report."""
        export.save_report(self, self._target(path), force=force)

    def save_preview(self, path: File, *, force: bool = False) -> None:
        """Draw the result over the scan, as PNG or SVG by the extension."""
        export.save_preview(self, self._target(path), force=force)

    def save_dimensions(self, path: File, *, force: bool = False) -> None:
        """Write the dimensions as CSV."""
        save_dimensions(self, self._target(path), force=force)

    def save_inspection(self, path: File, *, force: bool = False) -> None:
        """Write every requirement as CSV: dimensions, tolerance frames and surface marks."""
        save_inspection(self, self._target(path), force=force)

    def with_balloons(self) -> Drawing:
        """The same drawing with the items of the inspection list numbered on it."""
        return replace(self, is_ballooned=True)

    def for_cutting(self) -> Drawing:
        """A drawing of the part's closed contours alone. Its `notes` are the warnings."""
        return cast(Drawing, export.for_cutting(self))

    def _target(self, path: File) -> Path:
        check_not_input(Path(path), Path(self.page.source))
        return Path(path)


def convert(
    source: File | Array,
    options: Options | None = None,
    *,
    page: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Drawing:
    """Convert one page of an image or PDF file, or an image array (rows, columns[, channels]).

    `progress` is told the name of each stage as it starts. Raises a `CadconvError` on bad input.
    """
    options, progress = options or Options(), progress or (lambda stage: None)
    if options.threads:
        cv2.setNumThreads(options.threads)
    given = source if isinstance(source, np.ndarray) else Path(source)
    with meanwhile(_load_pipeline):
        progress("reading the page")
        read = raster.read_page(given, page, dpi=options.dpi)
        progress("finding the ink")
        scan, read = raster.find_ink(read), read.packed()
    from cadconv import corrections, pipeline
    from cadconv.export.stage_pictures import StagePictures

    edits = corrections.load_page(given, page) if isinstance(given, Path) else []
    with (
        meanwhile(lambda: import_module(NEEDED_LAST)),
        compiling.announced(progress, is_shared=(options.threads or machine.cores()) > 1),
    ):
        reader = _reader(options.ocr_model, options.threads) if options.ocr else None
        pictures = StagePictures(options, read)
        analysis = pipeline.analyse(read, options, reader, progress, scan, pictures)
        if edits:
            from cadconv.corrections.apply import Corrector

            found = Corrector(analysis, options, reader).finish(edits, progress).drawing
        else:
            found = pipeline.finish(analysis, options, reader, progress)
        found = pipeline.solved(found, options, progress)
    return Drawing(**vars(found))


def convert_pages(
    source: File,
    options: Options | None = None,
    *,
    pages: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Iterator[Drawing]:
    """Convert a file's pages one at a time: all of them, or a range such as `1,3-5`."""
    numbers = raster.select_pages(Path(source), pages)
    return (convert(source, options, page=number, progress=progress) for number in numbers)


@lru_cache(maxsize=1)
def _reader(model: Path | None, threads: int | None) -> Reader:
    """A process loads the model once, however many pages it converts."""
    from cadconv.text import Reader

    return Reader(model, threads)


def _load_pipeline() -> None:
    """With its first network. It takes as long as a small sheet. A failure recurs where either is needed."""
    # Imported from deep among our modules, it crosses the end of a block of Python's stack thousands of
    # times, and takes twice as long.
    import_module("numba")
    import_module("cadconv.pipeline")
    runtime.own("segmenter")
