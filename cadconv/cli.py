"""The command line."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import cadconv

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.callback()
def about() -> None:
    """Turn scanned engineering drawings into editable DXF."""


@app.command()
def convert(
    source: Path,
    output: Annotated[Path | None, typer.Option("--output", "-o")] = None,
    report: Path | None = None,
    preview: Path | None = None,
    pages: str | None = None,
    force: bool = False,
    dpi: float | None = None,
    text_finder: str = "auto",
    ocr: bool = True,
    debug: Path | None = None,
    split: Path | None = None,
) -> None:
    """Convert a scan."""
    from cadconv import raster

    options = cadconv.Options(dpi=dpi, text_finder=text_finder, ocr=ocr, debug=debug, split=split)
    numbers = raster.select_pages(source, pages)
    for number in numbers:
        drawing = cadconv.convert(source, options, page=number)
        writers = drawing.save, drawing.save_report, drawing.save_preview
        for path, save in zip((output or source.with_suffix(".dxf"), report, preview), writers, strict=True):
            if path:
                save(path.with_stem(f"{path.stem}-p{number}") if len(numbers) > 1 else path, force=force)


def main() -> None:
    try:
        app()
    except cadconv.CadconvError as error:
        print(f"cadconv: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
