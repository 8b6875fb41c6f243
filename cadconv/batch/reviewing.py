"""A batch's pages for review, and their entries once a person has saved them."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

from cadconv.batch import catalogue, index
from cadconv.batch.record import FOLDER, Record, opened, stamp
from cadconv.errors import InputError
from cadconv.job import Job, Request, Summary


def jobs_in(folder: Path, request: Request) -> list[Job]:
    """Those that the batch converted, the most doubtful first, each with the files that it wrote."""
    record = Record(folder.absolute() / FOLDER)
    entries = sorted((e for e in record if e["status"] == "converted"), key=lambda entry: -entry["severity"])
    if not entries:
        raise InputError(
            f"{folder}: no batch has converted anything into it; name a scan, or a batch's output"
        )
    return [
        Job(
            record.locate(entry["source"]),
            entry["page"],
            request.options,
            request.style,
            {kind: record.locate(name) for kind, name in entry["files"].items()},
            request.force,
            entry.get("name") or catalogue.name_of(entry),
        )
        for entry in entries
    ]


def enter_saved(folder: Path, job: Job, summary: Summary) -> None:
    """So that the index shows the page as it now is, and the next run knows the files for its own."""
    with opened(folder.absolute() / FOLDER) as record:
        entry = record.pages(job.source)[job.page]
        written = entry["written"] | {record.name(path): stamp(path) for path in job.files.values()}
        facts = entry | asdict(summary) | {"seconds": entry["seconds"], "written": written}
        record.put(job.source, job.page, **{k: v for k, v in facts.items() if k not in ("source", "page")})
        record.compact()
        catalogue.write(record)
        index.write(record)
