"""DXF, SVG, PDF, pictures and the report. Each format's writer is imported when first needed."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from cadconv.atomic import check_replaceable, write_atomic
from cadconv.core.drawing import Drawing, Layer
from cadconv.errors import OptionError, OutputError
from cadconv.export.backdrop import Backdrop, png, sheet_bounds
from cadconv.export.layers import is_empty, only, parse_layers
from cadconv.export.report import report_bytes
from cadconv.export.text import printable

DXF_VERSIONS = ("R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018")
DEFAULT_DXF_VERSION = "R2010"
FORMATS = (".dxf", ".svg", ".pdf")
PREVIEW_FORMATS = (".png", ".svg")
LARGEST_PREVIEW = 6000
"""Pixels along the longer side."""


def check_output(
    path: str | Path,
    *,
    dxf_version: str = DEFAULT_DXF_VERSION,
    layers: str | Iterable[str] | None = None,
    underlay: bool = False,
) -> None:
    """Raise the `OptionError` that `save` would, before any time goes into a conversion."""
    suffix = _suffix(path, FORMATS)
    parse_layers(layers)
    if dxf_version.upper() not in DXF_VERSIONS:
        raise OptionError(f"--dxf-version: {dxf_version!r} is not one of {', '.join(DXF_VERSIONS)}.")
    if underlay and (suffix != ".dxf" or dxf_version.upper() == "R12"):
        raise OptionError(f"{path}: only a DXF of R2000 or later can hold --underlay. Leave one of them out.")


def _suffix(path: str | Path, known: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise OptionError(f"{path}: cadconv cannot write this format. End the name in {' or '.join(known)}.")
    return suffix


def underlay_path(path: Path) -> Path:
    """Where `save` puts the picture that the DXF at `path` refers to."""
    return path.with_name(f"{printable(path.stem)}.underlay.png")


def save(
    drawing: Drawing,
    path: str | Path,
    *,
    force: bool = False,
    dxf_version: str = DEFAULT_DXF_VERSION,
    layers: str | Iterable[str] | None = None,
    join: bool = False,
    underlay: bool = False,
) -> None:
    """Write DXF, SVG or PDF, as the extension says."""
    path, chosen = Path(path), parse_layers(layers)
    check_output(path, dxf_version=dxf_version, underlay=underlay)
    check_replaceable(path, force=force)
    suffix, join = path.suffix.lower(), join or drawing.is_joined
    if layers is None and (suffix != ".dxf" or dxf_version.upper() == "R12"):
        chosen -= {Layer.REVIEW, Layer.DIRT}  # these formats would plot them
    drawing = only(drawing, chosen)
    if layers is not None and is_empty(drawing):
        raise OutputError(f"{path}: nothing lies on {', '.join(sorted(chosen))}; name more with --layers")
    if suffix == ".svg":
        from cadconv.export.svg import svg_bytes

        data = svg_bytes(drawing, join=join)
    elif suffix == ".pdf":
        from cadconv.export.pdf import pdf_bytes

        data = pdf_bytes(drawing, join=join)
    else:
        from cadconv.export.dxf import dxf_bytes

        picture = (underlay_path(path).name, Backdrop.of(drawing)) if underlay else None
        data = dxf_bytes(drawing, dxf_version.upper(), join=join, underlay=picture)
        if picture:
            write_atomic(underlay_path(path), png(picture[1].grey), force=force)
    write_atomic(path, data, force=force)


def for_cutting(drawing: Drawing) -> Drawing:
    """Only the part's closed contours, with warnings for its notes."""
    from cadconv.export.cutting import only_contours

    return only_contours(drawing)


def save_report(drawing: Drawing, path: str | Path, *, force: bool = False) -> None:
    """Write the JSON report."""
    write_atomic(Path(path), report_bytes(drawing), force=force)


def save_preview(
    drawing: Drawing, path: str | Path, *, force: bool = False, width: int | None = None
) -> None:
    """The result over the scan, coloured by layer, as PNG or SVG. `width` is in pixels."""
    left, bottom, right, top = sheet_bounds(drawing)
    zoom = width / (right - left) if width else 1.0
    zoom = min(zoom, LARGEST_PREVIEW / max(right - left, top - bottom))
    if _suffix(path, PREVIEW_FORMATS) == ".svg":
        from cadconv.export.svg import svg_bytes

        data = svg_bytes(drawing, backdrop=Backdrop.of(drawing).reduced(zoom))
    else:
        from cadconv.export.pdf import preview_pixels

        data = png(preview_pixels(drawing, zoom))
    write_atomic(Path(path), data, force=force)
