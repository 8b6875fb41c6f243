"""The choices that steer a conversion. None is needed for a good result.

The API and the command both build these, so both refuse the same values in the same words.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from cadconv.errors import OptionError

UNITS = ("auto", "mm", "in")
STANDARDS = ("auto", "iso", "ansi")
TEXT_FINDERS = ("auto", "vector", "regions", "erase", "voronoi", "hough")
GEOMETRIES = ("drawn", "exact", "dimensions")
LEAST_DPI, MOST_DPI = 10, 10_000

_NUMBER = r"(\d{1,6}(?:\.\d{1,6})?)"
_RATIO = re.compile(f"{_NUMBER}:{_NUMBER}", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to convert. Each field is the flag of that name."""

    dpi: float | None = None
    """Replaces the file's resolution tag."""
    scale: str = "auto"
    """`auto`, or paper to part such as `1:2`."""
    units: str = "auto"
    standard: str = "auto"
    geometry: str = "exact"
    """`drawn` moves nothing, `exact` no more than a pen's width, and `dimensions` as far as they say."""
    text_finder: str = "auto"
    ocr: bool = True
    ocr_model: Path | None = None
    threads: int | None = None
    """None uses every core."""
    debug: Path | None = None
    """A folder for a picture of each stage."""
    split: Path | None = None
    """A folder for the text-only and graphics-only images."""

    def __post_init__(self) -> None:
        named = {"units": UNITS, "standard": STANDARDS, "geometry": GEOMETRIES, "text_finder": TEXT_FINDERS}
        for name, choices in named.items():
            object.__setattr__(self, name, choose(name.replace("_", " "), getattr(self, name), choices))
        for name in "ocr_model", "debug", "split":
            if (path := getattr(self, name)) is not None:
                object.__setattr__(self, name, Path(path))
        if self.dpi is not None and not (isinstance(self.dpi, Real) and LEAST_DPI <= self.dpi <= MOST_DPI):
            raise OptionError(f"dpi cannot be {self.dpi!r}: give a number from {LEAST_DPI} to {MOST_DPI}")
        if self.threads is not None and not (isinstance(self.threads, Integral) and self.threads >= 1):
            raise OptionError(f"threads cannot be {self.threads!r}: give a whole number from 1")
        if self.scale != "auto":
            _ratio(self.scale)
        if self.ocr_model and not self.ocr:
            raise OptionError(
                f"{self.ocr_model}: an OCR model is of no use with OCR off: drop one of the two"
            )

    @property
    def part_per_paper(self) -> float | None:
        """2.0 for `1:2`; None for `auto`."""
        return None if self.scale == "auto" else _ratio(self.scale)


def choose(name: str, value: object, choices: Collection[str]) -> str:
    """The choice that `value` names, in either case."""
    for choice in choices:
        if choice.lower() == str(value).lower():
            return choice
    raise OptionError(f"{name} cannot be {value!r}: choose from {', '.join(choices)}")


def _ratio(scale: object) -> float:
    match = _RATIO.fullmatch(str(scale))
    paper, part = map(float, match.groups()) if match else (0, 0)
    if not (paper and part):
        raise OptionError(f"scale cannot be {scale!r}: give auto, or paper to part such as 1:2 or 5:1")
    return part / paper
