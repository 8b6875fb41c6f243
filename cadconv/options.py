"""The choices that steer a conversion. None is needed for a good result."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Options:
    dpi: float | None = None
    """Replaces the file's resolution tag."""
    scale: str = "auto"
    """`auto`, or paper to part such as `1:2`."""
    units: str = "auto"
    standard: str = "auto"
    text_finder: str = "auto"
    ocr: bool = True
    ocr_model: Path | None = None
    threads: int | None = None
    """None uses every core."""
    debug: Path | None = None
    """A folder for a picture of each stage."""
    split: Path | None = None
    """A folder for the text-only and graphics-only images."""

    @property
    def part_per_paper(self) -> float | None:
        """2.0 for `1:2`; None for `auto`."""
        if self.scale == "auto":
            return None
        paper, part = self.scale.split(":")
        return float(part) / float(paper)
