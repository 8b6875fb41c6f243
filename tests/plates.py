"""A scan small enough to convert many times, and the means to check what comes of it."""

import os
import sys
from functools import cache
from pathlib import Path

import ezdxf
import numpy as np
from drafting import Sheet, plot
from PIL import Image

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "cadconv"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
DPI = 300
BLANK = None


@cache
def plate(width=40, label=""):
    """A plate so many millimetres wide and 30 high, with a hole of radius 6; for `BLANK`, bare paper."""
    sheet = Sheet(70, 55)
    if width is not BLANK:
        sheet.rectangle((10, 15), (10 + width, 45))
        sheet.circle((22, 30), 6)
    if label:
        sheet.text(label, (10, 6))
    return plot(sheet, DPI)


def save_plates(path, *widths, label=""):
    """A page for each width."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    first, *more = (Image.fromarray(plate(width, label)) for width in widths or [40])
    resolution = {"resolution": DPI} if path.suffix == ".pdf" else {"dpi": (DPI, DPI)}
    first.save(path, **resolution, **({"save_all": True, "append_images": more} if more else {}))
    return path


def width_of(dxf):
    """Of the plate in a DXF, to the nearest unit."""
    lines = ezdxf.readfile(dxf).modelspace().query("LINE[layer=='GEOMETRY']")
    return round(np.ptp([end.x for line in lines for end in (line.dxf.start, line.dxf.end)]))


def files_in(folder):
    """All but a batch's own."""
    paths = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return sorted(path.as_posix() for path in paths if "cadconv-batch" not in path.parts)
