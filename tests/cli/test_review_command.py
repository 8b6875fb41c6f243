import json
from pathlib import Path

import pytest
from plates import files_in, save_plates, width_of

from cadconv import ExitCode, review
from cadconv.review.round import Round
from cadconv.review.session import Foreign

LINE = {"action": "line", "points": [[100, 100], [300, 200]]}


@pytest.fixture
def reviewed(command, monkeypatch):
    """Runs the command as far as its server, and gives the sheets that it would serve."""

    def run(*words):
        rounds = []
        monkeypatch.setattr(
            review, "serve", lambda jobs, saved, **_: rounds.append(Round.of(jobs, saved, len))
        )
        assert command("review", *words) == (0, [])
        return rounds[0]

    return run


def test_each_save_writes_the_page_as_the_flags_say(reviewed):
    save_plates("a.tif", 30, 40)
    session = reviewed("a.tif", "--page", 2, "-o", "out", "--scale", "1:2", "--dxf-version", "R12").session
    session.save(), session.save()
    assert files_in("out") == ["a-p2.dxf"] and width_of("out/a-p2.dxf") == pytest.approx(80, abs=0.5)
    assert "AC1009" in Path("out/a-p2.dxf").read_text()


def test_what_convert_or_an_earlier_review_wrote_is_replaced_unasked(reviewed, command):
    save_plates("a.png"), command("convert", "a.png")
    written = [Path("a.dxf").read_bytes()]
    for shift in 0, 40:
        session = reviewed("a.png").session
        session.add([LINE | {"points": [[100, 100 + shift], [300, 200]]}])
        session.save()
        written.append(Path("a.dxf").read_bytes())
    assert len(set(written)) == 3


def test_a_file_that_was_edited_elsewhere_is_replaced_only_when_asked(reviewed):
    save_plates("a.png"), Path("a.dxf").write_text("edited in CAD")
    session = reviewed("a.png").session
    session.add([LINE])
    with pytest.raises(Foreign, match=r"a\.dxf was edited"):
        session.save()
    assert Path("a.dxf").read_text() == "edited in CAD" and Path("a.png.corrections.json").exists()
    session.save(overwrite=True)
    assert "ENTITIES" in Path("a.dxf").read_text()


def test_a_batch_is_reviewed_from_its_most_doubtful_sheet_and_runs_on_afterwards(reviewed, command):
    save_plates("in/a.png"), save_plates("in/b.png")
    command("convert", "in", "-o", "out", "--report", "out", "--jobs", 1)
    record = Path("out/cadconv-batch/record.jsonl")
    first, second = map(json.loads, record.read_text().splitlines())
    record.write_text(f"{json.dumps(first)}\n{json.dumps(second | {'severity': 9})}\n")
    sheets = reviewed("out")
    assert (sheets.count, sheets.session.source.name) == (2, "b.png")
    before = json.loads(Path("out/b.json").read_text())["counts"]["strokes"]["GEOMETRY"]
    sheets.session.add([LINE])
    sheets.session.save()
    assert json.loads(Path("out/b.json").read_text())["counts"]["strokes"]["GEOMETRY"] == before + 1
    sheets.turn_to(1)
    assert sheets.session.source.name == "a.png"
    assert command("convert", "in", "-o", "out", "--report", "out", "--jobs", 1)[0] == 0


def test_a_folder_that_no_batch_wrote_is_refused(command):
    Path("out").mkdir()
    code, (line,) = command("review", "out")
    assert code == ExitCode.BAD_INPUT and "no batch" in line
