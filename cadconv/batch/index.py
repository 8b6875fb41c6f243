"""The HTML index of a batch: failures, then the pages from the most doubtful to the least."""

from __future__ import annotations

from collections import Counter
from html import escape
from itertools import count
from pathlib import Path

from cadconv.atomic import write_atomic
from cadconv.batch.catalogue import address, name_of
from cadconv.batch.record import Entry, Record
from cadconv.errors import writing
from cadconv.export.text import printable
from cadconv.wording import describe_counts, describe_scale, plural

CARDS_PER_FILE = 200

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="script-src 'self' file:">
<title>cadconv batch</title>
<style>
body { margin: 2rem; background: #f4f5f7; color: #1d2430; font: 14px/1.45 system-ui, sans-serif }
h1 { margin: 0; font-size: 1.4rem }
h2 { margin: .5rem 0 0; font-size: 1rem }
p { margin: .25rem 0 0 }
a { color: #1558b0; text-decoration: none }
nav { margin: 1rem 0; word-spacing: .2rem }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 1rem }
article { padding: .75rem; background: #fff; border: 1px solid #d8dce3; border-radius: 6px;
  overflow-wrap: anywhere }
img { width: 100%; aspect-ratio: 1.414; object-fit: contain }
#search { box-sizing: border-box; width: min(100%, 32rem); margin-top: .75rem; padding: .5rem; font: inherit }
#found, .searching nav, .searching main { display: none }
.searching #found { display: grid; margin-top: 1rem }
.quiet { color: #5b6575 }
.doubts { color: #9a5b00; font-weight: 600 }
.failed { color: #b3261e }
</style>
<script defer src="search.js"></script>
"""
_SEARCH = """<input id="search" type="search" aria-label="Search" placeholder="Search all text">
<span id="count" class="quiet" role="status"></span> <a href="catalogue.csv">catalogue.csv</a>
<main id="found"></main>"""


def write(record: Record) -> Path:
    """Returns the first of the index's files."""
    statuses: Counter[str] = Counter()
    ranked = []
    for entry in record:
        statuses[entry["status"]] += 1
        rank = ("failed", "started", "converted").index(entry["status"]), -entry.get("severity", 0)
        ranked.append((rank, entry["source"], entry["page"]))
    ranked.sort(key=lambda item: item[0])
    totals = f"{plural(statuses['converted'], 'page')} converted, {statuses['failed']:,} failed"
    totals += f", {statuses['started']:,} unfinished" if statuses["started"] else ""
    starts = range(0, max(len(ranked), 1), CARDS_PER_FILE)
    for number, start in enumerate(starts, 1):
        cards = [
            _card(record.entry(source, page)) for _, source, page in ranked[start : start + CARDS_PER_FILE]
        ]
        turn = _navigation(number, len(starts))
        title = f'<h1>cadconv batch</h1>\n<p class="quiet">{totals}. The most doubtful come first.</p>'
        html = "\n".join([_HEAD + title, _SEARCH, turn, "<main>", *cards, "</main>", turn, "</html>\n"])
        write_atomic(record.folder / _file_name(number), html.encode(), force=True)
    for number in count(len(starts) + 1):
        if not (stale := record.folder / _file_name(number)).exists():
            break
        with writing(stale):
            stale.unlink()
    return record.folder / _file_name(1)


def _file_name(number: int) -> str:
    return "index.html" if number == 1 else f"index-{number}.html"


def _navigation(number: int, last: int) -> str:
    before = _link(_file_name(number - 1), "previous") if number > 1 else ""
    after = _link(_file_name(number + 1), "next") if number < last else ""
    return f"<nav>{before} {number} of {last} {after}</nav>" if last > 1 else "<nav></nav>"


def _card(entry: Entry) -> str:
    title = _link(entry["source"], name_of(entry)) + (
        f", page {entry['page']}" if entry.get("pages_in_file", 1) > 1 else ""
    )
    if entry["status"] != "converted":
        cause = entry.get("error", "The run ended before this page did. The same command resumes it.")
        return f'<article><h2>{title}</h2><p class="failed">{_text(cause)}</p></article>'
    files = dict(entry["files"])
    picture = f'<img loading="lazy" alt="" src="{address(files.pop("thumbnail"))}">'
    doubts = f'<p class="doubts">{plural(entry["doubts"], "doubt")}</p>' if entry["doubts"] else ""
    fields = " · ".join(filter(None, (entry.get("title_block") or {}).values()))
    facts = [fields, describe_counts(entry["counts"]), describe_scale(entry["scale"], entry["standard"])]
    links = " · ".join(_link(path, "DXF" if kind == "output" else kind) for kind, path in files.items())
    return (
        f"<article>{picture}<h2>{title}</h2>{doubts}"
        + "".join(f"<p>{_text(fact)}</p>" for fact in facts if fact)
        + "".join(f'<p class="quiet">{_text(note)}</p>' for note in entry["notes"])
        + f'<p>{links} <span class="quiet">· {entry["seconds"]:.1f} s</span></p></article>'
    )


def _link(path: str, label: str) -> str:
    return f'<a href="{address(path)}">{_text(label)}</a>'


def _text(string: str) -> str:
    return escape(printable(string))
