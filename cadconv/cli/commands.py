"""The subcommands and their flags. What they run is imported late, so that --help answers at once."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cadconv import __version__
from cadconv.errors import ExitCode
from cadconv.options import GEOMETRIES, STANDARDS, TEXT_FINDERS, UNITS, Options

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _flag(names: str, text: str, value: str | None = None, **more: Any) -> Any:
    return typer.Option(*names.split(), help=text, metavar=value, show_default=False, **more)


Output = Annotated[
    str | None,
    _flag("-o --output", "A .dxf, .svg or .pdf file, or a folder. Default: a DXF beside the scan.", "PATH"),
]
Force = Annotated[bool, _flag("--force", "Replace files that exist.")]
Dpi = Annotated[
    float | None, _flag("--dpi", "The scan's resolution, if its file lacks or misstates it.", "N")
]
Scale = Annotated[str, _flag("--scale", "Paper to part, such as 1:2. Default: from the dimensions.", "RATIO")]
Units = Annotated[str, _flag("--units", f"Of the dimensions: {', '.join(UNITS)}.", "NAME")]
Standard = Annotated[str, _flag("--standard", f"Of the dimensions: {', '.join(STANDARDS)}.", "NAME")]
Geometry = Annotated[
    str, _flag("--geometry", f"Fit to the dimensions: {', '.join(GEOMETRIES)}. Default: exact.", "NAME")
]
Purpose = Annotated[str | None, _flag("--for", "cutting: write only the part's closed contours.", "USE")]
TextFinder = Annotated[str, _flag("--text-finder", f"How text is found: {', '.join(TEXT_FINDERS)}.", "NAME")]
OcrModel = Annotated[Path | None, _flag("--ocr-model", "Another PP-OCR recogniser, in ONNX form.", "FILE")]
DxfVersion = Annotated[str | None, _flag("--dxf-version", "R12, or R2000 to R2018.", "VERSION")]
Layers = Annotated[str | None, _flag("--layers", "Write only these, such as GEOMETRY,HIDDEN.", "NAMES")]
Join = Annotated[bool, _flag("--join", "Write connected outlines as polylines.")]
Balloons = Annotated[bool, _flag("--balloons", "Number the items of the inspection list on the drawing.")]
Underlay = Annotated[bool, _flag("--underlay", "Attach the scan as an aligned image.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cadconv {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[bool, _flag("--version", "Show the version.", callback=_show_version)] = False,
) -> None:
    """Turn scanned engineering drawings into editable DXF."""


@app.command()
def convert(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT", help="Images, PDFs or folders of them.")],
    output: Output = None,
    force: Force = False,
    pages: Annotated[str | None, _flag("--pages", "Such as 1,3-5. Default: all.", "RANGE")] = None,
    report: Annotated[str | None, _flag("--report", "Also write what was found, as .json.", "PATH")] = None,
    preview: Annotated[
        str | None, _flag("--preview", "Also draw the result over the scan, as .png or .svg.", "PATH")
    ] = None,
    dimensions: Annotated[
        str | None, _flag("--dimensions", "Also list the dimensions, as .csv.", "PATH")
    ] = None,
    inspection: Annotated[
        str | None, _flag("--inspection", "Also list every requirement with its limits, as .csv.", "PATH")
    ] = None,
    balloons: Balloons = False,
    dpi: Dpi = None,
    scale: Scale = "auto",
    units: Units = "auto",
    standard: Standard = "auto",
    geometry: Geometry = "exact",
    text_finder: TextFinder = "auto",
    ocr_model: OcrModel = None,
    no_ocr: Annotated[bool, _flag("--no-ocr", "Read nothing: keep all text as strokes.")] = False,
    dxf_version: DxfVersion = None,
    layers: Layers = None,
    join: Join = False,
    purpose: Purpose = None,
    underlay: Underlay = False,
    split: Annotated[
        Path | None, _flag("--split", "Write text-only and graphics-only images.", "FOLDER")
    ] = None,
    debug: Annotated[Path | None, _flag("--debug", "Write a picture of each stage.", "FOLDER")] = None,
    jobs: Annotated[
        int | None, _flag("-j --jobs", "Use at most so many cores. Default: all.", "N", min=1)
    ] = None,
    scheduler: Annotated[
        str | None, _flag("--scheduler", "Run on the Dask cluster at tcp://host:8786.", "ADDRESS")
    ] = None,
    timeout: Annotated[
        int, _flag("--timeout", "Give up a page of a batch after so long. Default: 900.", "SECONDS", min=1)
    ] = 900,
    quiet: Annotated[bool, _flag("-q --quiet", "Say nothing but errors.")] = False,
) -> ExitCode:
    """Convert scans to DXF.

    A folder, or several inputs, make a batch: the results mirror the inputs' folders, each PATH must be a
    folder, and the same command resumes a run that was cut off.
    """
    options = Options(
        dpi=dpi,
        scale=scale,
        units=units,
        standard=standard,
        geometry=geometry,
        text_finder=text_finder,
        ocr=not no_ocr,
        ocr_model=ocr_model,
        threads=jobs,
        debug=debug,
        split=split,
    )
    from cadconv.cli import actions

    places = {
        "output": output,
        "report": report,
        "preview": preview,
        "dimensions": dimensions,
        "inspection": inspection,
    }
    style = actions.style(dxf_version, layers, join, underlay, purpose, balloons)
    request = actions.request(options, style, places, pages, force)
    return actions.convert(inputs, request, scheduler=scheduler, timeout=timeout, quiet=quiet)


@app.command()
def review(
    source: Annotated[
        Path, typer.Argument(metavar="INPUT", help="An image, a PDF or a batch's output.", readable=False)
    ],
    output: Output = None,
    force: Force = False,
    page: Annotated[int, _flag("--page", "Default: 1.", "N", min=1)] = 1,
    dpi: Dpi = None,
    scale: Scale = "auto",
    units: Units = "auto",
    standard: Standard = "auto",
    geometry: Geometry = "exact",
    text_finder: TextFinder = "auto",
    ocr_model: OcrModel = None,
    dxf_version: DxfVersion = None,
    layers: Layers = None,
    join: Join = False,
    purpose: Purpose = None,
    underlay: Underlay = False,
    balloons: Balloons = False,
    port: Annotated[int, _flag("--port", "Default: any that is free.", "N", min=0, max=65535)] = 0,
    no_browser: Annotated[bool, _flag("--no-browser", "Only print the page's address.")] = False,
) -> ExitCode:
    """Check and correct a conversion in the browser."""
    options = Options(
        dpi=dpi,
        scale=scale,
        units=units,
        standard=standard,
        geometry=geometry,
        text_finder=text_finder,
        ocr_model=ocr_model,
    )
    from cadconv.cli import actions

    style = actions.style(dxf_version, layers, join, underlay, purpose, balloons)
    request = actions.request(options, style, {"output": output}, str(page), force)
    return actions.review(source, request, port=port, open_browser=not no_browser)
