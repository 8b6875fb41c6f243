import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from batches import Onlooker, batch, entries, pretend
from plates import COMMAND, ENVIRONMENT, files_in, save_plates, width_of

from cadconv import Options, OutputError, corrections, job
from cadconv.batch import record, run
from cadconv.job import Style


@pytest.fixture
def finished(pretending):
    save_plates("in/a.png"), save_plates("in/b.tif", 30, 40)
    assert batch() == (3, 0, 0)


def test_a_finished_batch_opens_no_file_again(finished, monkeypatch):
    monkeypatch.setattr(run, "survey", None)
    assert batch() == (0, 3, 0) == batch(force=True)


def test_only_what_is_missing_or_changed_is_redone(finished):
    os.remove("out/b-p2.dxf")
    assert batch() == (1, 2, 0)
    save_plates("in/a.png", 50)
    assert batch() == (1, 2, 0)
    save_plates("in/c.png")
    assert batch() == (1, 3, 0)


def test_corrections_count_as_a_change(finished):
    path = corrections.path_for(Path("in/b.tif"))
    for change in lambda: path.write_text("1"), lambda: path.write_text("2"), path.unlink:
        change()
        assert (batch(), batch()) == ((2, 1, 0), (0, 3, 0))


@pytest.mark.parametrize(
    "change",
    [
        {"options": Options(ocr=False, scale="1:2")},
        {"style": Style(join=True)},
        {"folders": {"report": Path("out")}},
    ],
)
def test_an_option_counts_as_a_change(finished, change):
    assert (batch(**change), batch(**change)) == ((3, 0, 0), (0, 3, 0))


def test_a_new_release_counts_as_a_change_but_jobs_and_pages_do_not(finished, monkeypatch):
    assert batch(options=Options(ocr=False, threads=7), pages="1") == (0, 2, 0)
    monkeypatch.setattr(run, "__version__", "99")
    assert batch() == (3, 0, 0)


def test_an_archive_moved_with_its_results_stays_done(finished):
    os.mkdir("moved"), os.rename("in", "moved/in"), os.rename("out", "moved/out")
    assert batch("moved/in", out="moved/out") == (0, 3, 0)


def test_a_mended_file_loses_its_failure_and_a_shortened_one_its_page(finished):
    Path("in/b.tif").write_text("broken")
    assert batch() == (0, 1, 1)
    save_plates("in/b.tif")
    assert batch() == (1, 1, 0)
    assert [(e["source"], e["page"]) for e in entries()] == [("../../in/a.png", 1), ("../../in/b.tif", 1)]


def test_a_result_that_someone_edited_is_replaced_only_by_force(finished):
    Path("out/a.dxf").write_text("edited in CAD")
    assert batch() == (0, 3, 0)
    save_plates("in/a.png", 50)
    for _ in range(2):
        onlooker = Onlooker()
        assert batch(onlooker=onlooker) == (0, 2, 1) and "a.dxf: already exists" in onlooker.failures[0]
    assert Path("out/a.dxf").read_text() == "edited in CAD"
    assert batch(force=True) == (1, 2, 0)


def test_another_archives_results_are_not_replaced(finished):
    save_plates("other/a.png")
    assert batch("other") == (0, 0, 1)


def test_no_input_is_overwritten_even_by_force(pretending):
    before = save_plates("in/a.png").read_bytes()
    assert batch(folders={"preview": Path("in")}, force=True) == (0, 0, 1)
    assert Path("in/a.png").read_bytes() == before and "is an input" in entries()[0]["error"]


def test_a_run_cut_off_at_any_moment_resumes(monkeypatch):
    save_plates("in/a.png"), save_plates("in/b.tif", 30, 40)
    moments = []

    def observed(work, progress):
        moments.append(shutil.copytree("out", f"{len(moments)}"))
        summary = pretend(work, progress)
        moments.append(shutil.copytree("out", f"{len(moments)}"))
        return summary

    monkeypatch.setattr(job, "run", observed)
    batch()
    monkeypatch.setattr(job, "run", pretend)
    for number, moment in enumerate(moments):
        Path(moment, ".cadconv-0123.part").touch()
        with open(f"{moment}/cadconv-batch/record.jsonl", "a") as journal:
            journal.write('{"format_version": 1, "sou')
        assert batch(out=moment) == (3 - number // 2, number // 2, 0)
        assert files_in(moment) == ["a.dxf", "b-p1.dxf", "b-p2.dxf"]
        assert [entry["status"] for entry in entries(moment)] == ["converted"] * 3
    assert len(moments) == 6


def test_the_command_resumes_after_a_real_kill(command):
    widths = range(30, 50, 2)
    for width in widths:
        save_plates(f"in/{width}.png", width)
    arguments = ["convert", "in", "-o", "out", "--no-ocr", "--jobs", "1"]
    process = subprocess.Popen([*COMMAND, *arguments], env=ENVIRONMENT)
    while not Path("out/32.dxf").exists():
        assert process.poll() is None
        time.sleep(0.002)
    process.kill()
    process.wait()
    first = os.stat("out/30.dxf")
    code, lines = command(*arguments)
    assert code == 0 and os.stat("out/30.dxf").st_mtime_ns == first.st_mtime_ns
    assert not lines[0].startswith("0 pages")
    assert {name: width_of(f"out/{name}") for name in files_in("out")} == {f"{w}.dxf": w for w in widths}


def test_two_runs_do_not_share_a_folder(finished):
    with record.opened(Path("out/cadconv-batch")), pytest.raises(OutputError, match="another run"):
        batch()


def test_a_newer_record_is_refused_and_kept(finished):
    path, line = Path("out/cadconv-batch/record.jsonl"), json.dumps({"format_version": 2})
    path.write_text(line)
    with pytest.raises(OutputError, match="a newer cadconv"):
        batch()
    assert path.read_text() == line
