"""The record of a batch: a line of JSON for each page. docs/batch.md describes the keys.

During a run it is a journal, in which a page's later line replaces its earlier ones. A page is entered as
`started` before any of its files is written, so a killed run leaves no file unaccounted for.
"""

from __future__ import annotations

import json
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from cadconv.atomic import write_atomic
from cadconv.errors import OutputError, writing

FORMAT_VERSION = 1
FOLDER = "cadconv-batch"
Entry = dict[str, Any]


class Record:
    """What a batch has done so far, kept in its output folder so that it can resume."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / "record.jsonl"
        self._lines: defaultdict[str, dict[int | None, bytes]] = defaultdict(dict)
        """By source and page. They stay unparsed: a million dictionaries would take gigabytes."""
        with writing(self.path), suppress(FileNotFoundError), self.path.open("rb") as file:
            for line in file:
                self._load(line)

    def _load(self, line: bytes) -> None:
        try:
            entry = json.loads(line)
            if entry["format_version"] > FORMAT_VERSION:
                raise OutputError(f"{self.path}: a newer cadconv wrote it; upgrade, or choose another folder")
            self._lines[entry["source"]][entry["page"]] = line.rstrip()
        except (ValueError, KeyError, TypeError):
            pass  # a line that a kill or a full disk cut short; its page is converted again

    def name(self, path: Path) -> str:
        """Paths are kept relative to the record, so that an archive and its results can move together."""
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    def locate(self, name: str) -> Path:
        return Path(os.path.normpath(self.folder / name))

    def pages(self, source: Path) -> dict[int | None, Entry]:
        """A file that could not be opened has an entry under None."""
        return {page: json.loads(line) for page, line in self._lines.get(self.name(source), {}).items()}

    def entry(self, source: str, page: int | None) -> Entry:
        return json.loads(self._lines[source][page])

    def __iter__(self) -> Iterator[Entry]:
        return map(json.loads, self._in_order())

    def _in_order(self) -> Iterator[bytes]:
        for _, pages in sorted(self._lines.items()):
            yield from (pages[page] for page in sorted(pages, key=lambda page: page or 0))

    def put(self, source: Path, page: int | None, **facts: Any) -> None:
        name = self.name(source)
        line = json.dumps({"format_version": FORMAT_VERSION, "source": name, "page": page} | facts).encode()
        self._lines[name][page] = line
        with writing(self.path), self.path.open("ab") as file:
            file.write(line + b"\n")

    def keep_pages(self, source: Path, count: int) -> None:
        """The file opens and has so many pages: forget what the record says against that."""
        pages = self._lines[self.name(source)]
        for page in [page for page in pages if page is None or page > count]:
            del pages[page]

    def compact(self) -> None:
        write_atomic(self.path, b"".join(line + b"\n" for line in self._in_order()), force=True)


@contextmanager
def opened(folder: Path) -> Iterator[Record]:
    """The record in a folder, for one run at a time."""
    lock = FileLock(folder / "lock", blocking=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise OutputError(f"{folder}: another run is writing here; wait for it, or stop it") from None
    try:
        record = Record(folder)
        record.compact()
        yield record
    finally:
        lock.release()


def stamp(path: Path) -> list[int] | None:
    """Changes when the file does; None if it is not there."""
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]
