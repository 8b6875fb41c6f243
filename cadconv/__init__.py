"""Turn scanned engineering drawings into editable DXF.

drawing = cadconv.convert("scan.tif")
drawing.dimensions[0].nominal
drawing.save("scan.dxf")
"""

import os
from typing import TYPE_CHECKING

from cadconv import compiling
from cadconv.errors import (
    CadconvError,
    ExitCode,
    InputError,
    LimitError,
    NoDrawingError,
    OptionError,
    OutputError,
)
from cadconv.options import Options

if TYPE_CHECKING:
    from cadconv.api import Drawing, convert, convert_pages

__version__ = "0.2.0"
__all__ = [
    "CadconvError",
    "Drawing",
    "ExitCode",
    "InputError",
    "LimitError",
    "NoDrawingError",
    "OptionError",
    "Options",
    "OutputError",
    "convert",
    "convert_pages",
]

compiling.find_cache()
# onnxruntime reports its use to its maker unless this is set before it is imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")


def __getattr__(name: str) -> object:
    """The pipeline takes a second to import, which `cadconv --help` must not pay."""
    if name not in __all__:
        raise AttributeError(f"module 'cadconv' has no attribute {name!r}")
    from cadconv import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
