"""What each sheet of a batch is: a table for spreadsheets, and the same for the index page to search."""

from __future__ import annotations

import json
import os
from pathlib import Path
from urllib.parse import quote

from cadconv.atomic import write_atomic
from cadconv.batch.record import Entry, Record
from cadconv.core.sheet import FIELDS
from cadconv.export.tables import csv_bytes
from cadconv.export.text import printable

COLUMNS = "source", "page", *FIELDS, "units", "doubts", "status", "output"
SEARCH = Path(__file__).with_name("static") / "search.js"


def write(record: Record) -> None:
    """Write `catalogue.csv` and the index's two scripts. A page opened from disk may load no JSON."""
    write_atomic(record.folder / "catalogue.csv", csv_bytes(COLUMNS, map(_row, record)), force=True)
    sheets = ",\n".join(json.dumps(_searched(entry)) for entry in record if entry["status"] == "converted")
    write_atomic(record.folder / "sheets.js", f"showSheets([\n{sheets}\n]);\n".encode(), force=True)
    write_atomic(record.folder / SEARCH.name, SEARCH.read_bytes(), force=True)


def name_of(entry: Entry) -> str:
    """The scan's path, without the steps up from the record's folder."""
    name: str = entry["source"]
    while name.startswith("../"):
        name = name.removeprefix("../")
    return name


def address(path: str) -> str:
    """A path as a relative URL."""
    return quote(os.fsencode(path))


def _row(entry: Entry) -> dict[str, object]:
    row = {key: entry.get(key) for key in ("source", "page", "doubts", "status")}
    if entry["status"] == "converted":
        row |= {"units": entry["scale"]["units"], "output": entry["files"]["output"]}
    return row | (entry.get("title_block") or {})


def _searched(entry: Entry) -> dict[str, str]:
    page = f", page {entry['page']}" if entry["pages_in_file"] > 1 else ""
    return {
        "name": printable(name_of(entry)) + page,
        "fields": " · ".join(filter(None, (entry.get("title_block") or {}).values())),
        "words": entry.get("words", ""),
        "scan": address(entry["source"]),
        **{kind: address(entry["files"][kind]) for kind in ("output", "thumbnail")},
    }
