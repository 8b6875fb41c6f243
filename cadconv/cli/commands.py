"""The subcommands and their flags. What they run is imported late, so that --help answers at once."""

from collections.abc import Callable
from dataclasses import fields
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cadconv import __version__
from cadconv.errors import ExitCode
from cadconv.options import GEOMETRIES, STANDARDS, TEXT_FINDERS, UNITS, Options

if TYPE_CHECKING:
    from cadconv.job import Request

Decorator = Callable[[Any], Any]
PATH, COUNT = click.Path(readable=False, path_type=Path), click.IntRange(min=1)
"""Paths are checked where they are used, so that the command and the API give one message."""
STYLE = "dxf_version", "layers", "join", "underlay", "purpose", "balloons"
PLACES = "output", "report", "preview", "dimensions", "inspection"


def _flag(names: str, value: str, text: str, **more: Any) -> Decorator:
    """Without a name for its `value` it is a switch."""
    if not value:
        return click.option(*names.split(), is_flag=True, help=text)
    return click.option(*names.split(), metavar=value, help=text, **more)


def _together(*flags: Decorator) -> Decorator:
    return lambda command: reduce(lambda made, flag: flag(made), reversed(flags), command)


_of_both_commands = _together(
    _flag("-o --output", "PATH", "A .dxf, .svg or .pdf file, or a folder. Default: a DXF beside the scan."),
    _flag("--force", "", "Replace files that exist."),
    _flag("--dpi", "N", "The scan's resolution, if its file lacks or misstates it.", type=float),
    _flag("--scale", "RATIO", "Paper to part, such as 1:2. Default: from the dimensions."),
    _flag("--units", "NAME", f"Of the dimensions: {', '.join(UNITS)}."),
    _flag("--standard", "NAME", f"Of the dimensions: {', '.join(STANDARDS)}."),
    _flag("--geometry", "NAME", f"Fit to the dimensions: {', '.join(GEOMETRIES)}. Default: exact."),
    _flag("--text-finder", "NAME", f"How text is found: {', '.join(TEXT_FINDERS)}."),
    _flag("--ocr-model", "FILE", "Another PP-OCR recogniser, in ONNX form.", type=PATH),
    _flag("--dxf-version", "VERSION", "R12, or R2000 to R2018."),
    _flag("--layers", "NAMES", "Write only these, such as GEOMETRY,HIDDEN."),
    _flag("--join", "", "Write connected outlines as polylines."),
    _flag("--for purpose", "USE", "cutting: write only the part's closed contours."),
    _flag("--underlay", "", "Attach the scan as an aligned image."),
    _flag("--balloons", "", "Number the items of the inspection list on the drawing."),
)


def _request(pages: str | None, flags: dict[str, Any]) -> "Request":
    """The flags that are named as fields of `Options` set those."""
    given = {each.name: flags[each.name] for each in fields(Options) if flags.get(each.name) is not None}
    options = Options(**given)
    from cadconv.cli import actions

    style = actions.style(**{name: flags[name] for name in STYLE})
    return actions.request(options, style, {kind: flags.get(kind) for kind in PLACES}, pages, flags["force"])


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="cadconv %(version)s", help="Show the version.")
def app() -> None:
    """Turn scanned engineering drawings into editable DXF."""


@app.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@_of_both_commands
@_flag("--pages", "RANGE", "Such as 1,3-5. Default: all.")
@_flag("--report", "PATH", "Also write what was found, as .json.")
@_flag("--preview", "PATH", "Also draw the result over the scan, as .png or .svg.")
@_flag("--dimensions", "PATH", "Also list the dimensions, as .csv.")
@_flag("--inspection", "PATH", "Also list every requirement with its limits, as .csv.")
@_flag("--no-ocr", "", "Read nothing: keep all text as strokes.")
@_flag("--split", "FOLDER", "Write text-only and graphics-only images.", type=PATH)
@_flag("--debug", "FOLDER", "Write a picture of each stage.", type=PATH)
@_flag("-j --jobs threads", "N", "Use at most so many cores. Default: all.", type=COUNT)
@_flag("--scheduler", "ADDRESS", "Run on the Dask cluster at tcp://host:8786.")
@_flag("--timeout", "SECONDS", "Give up a batch's page after so long. Default: 900.", type=COUNT, default=900)
@_flag("-q --quiet", "", "Say nothing but errors.")
def convert(
    inputs: tuple[str, ...], pages: str | None, scheduler: str | None, timeout: int, quiet: bool, **flags: Any
) -> ExitCode:
    """Convert scans to DXF.

    Each INPUT is an image, a PDF or a folder of them. A folder, or several inputs, make a batch: the results
    mirror the inputs' folders, each PATH must be a folder, and the same command resumes a run that was cut
    off.
    """
    request = _request(pages, flags | {"ocr": not flags["no_ocr"]})
    from cadconv.cli import actions

    return actions.convert(inputs, request, scheduler=scheduler, timeout=timeout, quiet=quiet)


@app.command()
@click.argument("source", metavar="INPUT", type=PATH)
@_of_both_commands
@_flag("--page", "N", "Default: 1.", type=COUNT, default=1)
@_flag("--port", "N", "Default: any that is free.", type=click.IntRange(0, 65535), default=0)
@_flag("--no-browser", "", "Only print the page's address.")
def review(source: Path, page: int, port: int, no_browser: bool, **flags: Any) -> ExitCode:
    """Check and correct a conversion in the browser.

    INPUT is an image, a PDF or a batch's output.
    """
    request = _request(str(page), flags)
    from cadconv.cli import actions

    return actions.review(source, request, port=port, open_browser=not no_browser)
