"""Find the scans under a batch's inputs, and give each a name that no other has."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePath

SCAN_SUFFIXES = frozenset({".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pdf", ".gif", ".webp", ".jp2"})
_PAGE_NUMBER = re.compile(r"(.*)-p\d+", re.DOTALL)


def common_root(inputs: Sequence[Path]) -> Path:
    """The deepest folder that holds all of the absolute `inputs`. The output mirrors what is below it."""
    return Path(os.path.commonpath([path if os.path.isdir(path) else path.parent for path in inputs]))


def find_scans(inputs: Sequence[Path], is_ours: Callable[[Path], bool]) -> list[Path]:
    """Files that are named, and those in the folders that look like scans and that cadconv did not write.

    A folder that cannot be listed stands for its files, so that it is reported and not passed over.
    """
    found: set[Path] = set()
    for path in inputs:
        found.update(_walk(path, is_ours) if os.path.isdir(path) else [path])
    return sorted(found)


def _walk(top: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    def is_wanted(path: Path) -> bool:
        return not path.name.startswith(".") and not is_ours(path)

    unlisted: list[OSError] = []
    for folder, subfolders, names in os.walk(top, onerror=unlisted.append):
        subfolders[:] = [name for name in subfolders if is_wanted(Path(folder, name))]
        paths = (Path(folder, name) for name in names)
        yield from (path for path in paths if path.suffix.lower() in SCAN_SUFFIXES and is_wanted(path))
    yield from (Path(error.filename) for error in unlisted)


def unique_names(scans: Sequence[Path], root: Path) -> dict[Path, PurePath]:
    """Each scan's path below `root`, less its extension unless a neighbour's results could take that name.

    Case is ignored, as it is on many of the disks that results are copied to.
    """
    taken: defaultdict[Path, Counter[str]] = defaultdict(Counter)
    for scan in scans:
        taken[scan.parent].update({scan.stem.casefold(), scan.name.casefold()})
    names = {}
    for scan in scans:
        stem, neighbours = scan.stem.casefold(), taken[scan.parent]
        page_of = _PAGE_NUMBER.fullmatch(stem)
        is_contested = neighbours[stem] > 1 or (page_of and page_of[1] in neighbours)
        names[scan] = PurePath(scan if is_contested else scan.with_name(scan.stem)).relative_to(root)
    return names
