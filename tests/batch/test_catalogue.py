import csv
from dataclasses import replace
from pathlib import Path

import pytest
from batches import batch, pretend
from browsing import shown
from plates import save_plates

from cadconv import job

SHEETS = {"a": ("=CMD()", "PUMP COVER", "see the gasket"), "b": ("7021", "<b>GASKET</b>", "Деталь 40")}


@pytest.fixture
def archive(monkeypatch):
    def run(work, progress):
        number, title, words = SHEETS[work.source.stem]
        return replace(pretend(work, progress), title_block={"number": number, "title": title}, words=words)

    monkeypatch.setattr(job, "run", run)
    save_plates("in/a.png"), save_plates("in/b.png")
    batch()
    return Path("out/cadconv-batch").absolute()


def test_the_catalogue_has_a_row_for_each_sheet_and_no_formula(archive):
    with (archive / "catalogue.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["source"], row["number"], row["title"], row["output"]) for row in csv.DictReader(file)]
    assert rows == [
        ("../../in/a.png", "'=CMD()", "PUMP COVER", "../a.dxf"),
        ("../../in/b.png", "7021", "<b>GASKET</b>", "../b.dxf"),
    ]


def test_the_index_searches_fields_and_text_without_a_server(archive, browser):
    browser.get((archive / "index.html").as_uri())
    for words, names in ("gasket", ["in/b.png", "in/a.png"]), ("деталь 7O21", ["in/b.png"]), ("valve", []):
        field = browser.find_element("id", "search")
        field.clear(), field.send_keys(words)
        shown(browser, "count", f"{len(names)} of 2 sheets")
        assert [title.text for title in browser.find_elements("css selector", "#found h2")] == names
        assert browser.find_elements("tag name", "b") == []


def test_nothing_that_is_passed_on_holds_an_absolute_path(tmp_path):
    save_plates("in/deep/a.png"), Path("in/empty.png").touch()
    batch(tmp_path / "in", folders=dict.fromkeys(["report", "dimensions", "inspection"], tmp_path / "out"))
    files = [path for path in Path("out").rglob("*") if path.is_file()]
    assert {"a.json", "a.csv", "a.inspection.csv", "record.jsonl"} <= {path.name for path in files}
    assert [path for path in files if str(tmp_path).encode() in path.read_bytes()] == []
    assert '"source": "deep/a.png"' in Path("out/deep/a.json").read_text()
